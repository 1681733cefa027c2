"""Books as users hold them. All figures are made up: R is (40 − 2) / 40 = 0.95."""

import csv
import datetime as dt
import io
import json
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

from exday import Document, Ledger, Refused, plain
from exday.domain.rules.calendar import expiry_day
from tests.support import action, close, exday, facts, interest, option, product, saved, series

CUM, EX = "2026-06-05", "2026-06-08"
HEADER = "product,expiry,call_put,strike,quantity,price"


def dividend(cum=CUM, ex=EX, amount=2, price=40):
    return facts(
        action("special_dividend", ex_date=ex, amount=amount),
        close(price, cum),
        interest(1, "ABC", cum),
        interest(1, "ABCF", cum),
    )


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        opened.record(option(versions={"1": "103"}), product(), dividend())
        yield opened


def restated(ledger, content, keys, start=CUM, end=EX):
    document = Document("book", content.encode() if isinstance(content, str) else content)
    return [
        [row[key] for key in keys.split()]
        for row in plain(list(ledger.restate(document, start=start, end=end)))
    ]


def test_equalization_is_rounded_once_for_the_position(ledger):
    # 1.23 × (100 − 105 × 0.95) = 0.3075
    book = f"{HEADER},version\nABC,2026-12,C,40,1000,1.23,0\nABC,2026-12,C,40,-7,1.23,0"
    assert restated(ledger, book, "equalization") == [["307.50"], ["-2.15"]]


@pytest.mark.parametrize(
    ("cum", "ex", "margin"),
    [("2023-11-16", "2023-11-17", "22990.00"), ("2023-11-17", "2023-11-20", "22989.48")],
)
def test_variation_margin_was_rounded_for_each_contract_until_november_2023(ledger, cum, ex, margin):
    ledger.record(dividend(cum, ex))
    # (38.1234 − 37.905) × 105.2632 = 22.98948…
    assert restated(
        ledger,
        "product,expiry,quantity,price,ex_price\nABCF,2024-06,1000,39.90,38.1234",
        "variation_margin",
        cum,
        ex,
    ) == [[margin]]


def test_a_series_that_expires_before_the_ex_date_is_not_adjusted(ledger):
    ledger.record(dividend("2026-06-19", "2026-06-22", 4, 80))
    book = f"{HEADER},version\nABC,2026-06,C,40,1,1,0\nABC,2026-06-26,C,40,1,1,0"
    assert restated(ledger, book, "new_strike flags", "2026-06-19", "2026-06-22") == [
        ["40", ["expired"]],
        ["38.00", []],
    ]


def test_a_month_expires_the_day_before_good_friday():
    assert [str(expiry_day(month)) for month in ("2025-04", "2026-05", "2026-08")] == [
        "2025-04-17",
        "2026-05-15",
        "2026-08-21",
    ]


def test_weekly_series_keep_their_day_and_a_months_own_day_is_the_month(ledger):
    prices = (("2026-06-12", 1), ("2026-06-19", 2))
    ledger.record(
        *(
            series("ABC", CUM, expiry=day, call_put="C", strike=40, settlement_price=price)
            for day, price in prices
        )
    )
    book = "product,expiry,call_put,strike,quantity\nABC,2026-06-12,C,40,100\nABC,2026-06,C,40,100"
    assert restated(ledger, book, "expiry equalization") == [["2026-06-12", "25.00"], ["2026-06", "50.00"]]


def test_the_first_of_a_month_is_the_month_unless_other_days_stand_beside_it(ledger):
    book = "product,expiry,quantity\nABCF,2027-10-01,1\n"
    assert restated(ledger, book, "expiry") == [["2027-10"]]
    assert restated(ledger, book + "ABCF,2027-10-08,1", "expiry") == [["2027-10-01"], ["2027-10-08"]]


def test_a_side_gives_the_sign(ledger):
    rows = ["5,Verkauf", "-5,S", "5,Long", "-5,Buy", "5,maybe", "5,"]
    book = "product,quantity,Buy/Sell\n" + "\n".join(f"ABCF,{row}" for row in rows)
    positions = restated(ledger, book, "quantity problem")
    assert positions[:3] == [[-5, None], [-5, None], [5, None]]
    assert [bool(problem) for _, problem in positions[3:]] == [True] * 3


def test_a_strike_without_its_point_and_a_change_of_currency_are_not_placed(ledger):
    assert "may be 40.00" in restated(ledger, f"{HEADER}\nABC,2026-12,C,4000,1,", "problem")[0][0]
    ledger.record(option(as_of="2026-07-01", currency="USD"))
    assert (
        "EUR to USD" in restated(ledger, f"{HEADER}\nABC,2026-12,C,40,1,", "problem", end="2026-07-01")[0][0]
    )


CLEARING_6 = """Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance
ABC,20261218,C,40.00,,-3
"""
CLEARING_17 = """Product ID,Expiry Year,Expiry Month,Expiry Day,Contract Date,Contract Year,Contract Month,\
Version Number,Call Put Flag,Exercise Price,Instrument Type,Long Balance,Short Balance
ABC,,,,20261218,,,0,C,40,Option,1,4
"""
FLEX_CSV = """ClientAccountID,CurrencyPrimary,AssetClass,Symbol,TradeDate,Quantity,ListingExchange
U1,EUR,OPT,C ABC  20261218 40 M,20260101,-3,EUREX
ClientAccountID,AssetClass,Symbol,ListingExchange,Multiplier,Strike,Expiry,Put/Call,Quantity,LevelOfDetail
U1,OPT,C ABC  20261218 40 M,EUREX,100,40,12/18/26,C,-3,SUMMARY
U1,OPT,C ABC  20261218 40 M,EUREX,100,40,12/18/26,C,-3,LOT
U1,OPT,ABC   261218C00040000,CBOE,100,40,12/18/26,C,1,SUMMARY
U1,STK,ABC,IBIS,1,,,,0.5,SUMMARY
"""
_OPEN = (
    '<OpenPosition assetCategory="OPT" symbol="C ABC  DEC 26  4000" listingExchange="DTB" multiplier="100" '
)
FLEX_XML = f"""<?xml version="1.0"?>
<FlexQueryResponse><FlexStatements><FlexStatement><OpenPositions>
{_OPEN}expiry="18/12/2026" position="-3" side="Short" levelOfDetail="SUMMARY" />
{_OPEN}expiry="18/12/2026" position="-2" side="Short" levelOfDetail="LOT" />
</OpenPositions></FlexStatement></FlexStatements></FlexQueryResponse>
"""
DEGIRO = """Product,Symbool/ISIN,Aantal,Slotkoers,Lokale waarde,,Waarde in EUR
CASH & CASH FUND (EUR),,,,EUR,"1,50","1,50"
ABC C40.00 18DEC26,DE000C366JY4,-3,"1,23",EUR,"-369,00","-369,00"
ABC C40.00 18DEC26,NLENX0000001,1,"1,23",EUR,"123,00","123,00"
"""
ALTERED = {
    "clean": str.encode,
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "mark and empty lines": lambda text: text.replace("\n", "\n\n").encode("utf-8-sig"),
}


@pytest.mark.parametrize("alter", ALTERED)
@pytest.mark.parametrize(
    "book", [CLEARING_6, CLEARING_17, FLEX_CSV, FLEX_XML, DEGIRO], ids=["6", "17", "flex", "xml", "degiro"]
)
def test_each_layout_gives_the_one_position_that_it_holds(ledger, book, alter):
    positions = restated(
        ledger, ALTERED[alter](book), "product expiry quantity new_strike new_version new_contract_size"
    )
    assert positions == [["ABC", "2026-12", -3, "38.00", 1, "105"]]


@pytest.mark.parametrize("book", [CLEARING_6, CLEARING_17, DEGIRO], ids=["6", "17", "degiro"])
def test_columns_may_come_in_any_order_and_with_semicolons(ledger, book):
    rows = list(csv.reader(io.StringIO(book)))
    turned = "\n".join(";".join(reversed(row)).replace("40.00", "40,00") for row in rows)
    assert restated(ledger, turned, "expiry quantity new_strike") == [["2026-12", -3, "38.00"]]


def test_a_version_comes_from_the_multiplier_else_from_the_strike_else_it_is_flagged(ledger):
    ledger.record(series("ABC", CUM, expiry="2026-12", call_put="P", strike="38.83", version=1))
    rows = [
        "P ABC  20261218 30 M,103",
        "P ABC  20261218 38.83 M,",
        "P ABC  20261218 30 M,",
        "P ABC  20261218 30 M,77",
    ]
    book = "AssetClass,Symbol,Multiplier,Quantity\n" + "\n".join(f"OPT,{row},1" for row in rows)
    assert restated(ledger, book, "version flags") == [
        [1, ["no_price"]],
        [1, ["no_price"]],
        [0, ["version_assumed", "no_price"]],
        [0, ["unplaced"]],
    ]


def test_a_statement_of_several_days_counts_the_first_day_only(ledger):
    book = "AssetClass,Symbol,ReportDate,Quantity\n" + "".join(
        f"FUT,ABCF DEC 26,2026060{day},{day}\n" for day in (4, 5)
    )
    assert restated(ledger, book, "quantity") == [[5]]


def test_xml_with_entities_is_refused(ledger):
    with pytest.raises(Refused, match="entities"):
        restated(ledger, FLEX_XML.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "problem")


def test_what_excel_has_mangled_is_read_rightly_or_named(ledger):
    book = openpyxl.Workbook()
    book.active.append(["product", "expiry", "quantity"])
    for code, day, shown in (
        ("ABCF", (2026, 6, 27), "d-mmm"),
        ("ABCF", (2027, 6, 1), "mmm-yy"),
        ("ABCF", (2026, 10, 27), "yyyy-mm-dd"),
        (100, (2027, 6, 1), "mmm-yy"),
    ):
        book.active.append([code, dt.date(*day), 1])
        book.active.cell(book.active.max_row, 2).number_format = shown
    book.active["A5"].number_format = "0.00E+00"
    book.save(file := io.BytesIO())
    first, second, third, fourth = restated(ledger, file.getvalue(), "expiry problem")
    assert first == ["2027-06", None]
    assert second == ["2027-06", None]
    assert "cell B4" in third[1]
    assert "cell A5" in fourth[1]


BOOK = """Konto;Notiz;product;expiry;call_put;strike;version;quantity;price
A;=1+1;ABC;2026-12-18;C;40,5;0;-1000;1,23
B;<r>x</r>;ABC;2026-06-05;C;40;0;2;
B;;XYZ;2026-12;;;0;1;
""".replace("Konto", "account")


def test_a_workbook_keeps_the_users_rows_with_ours_beside_them(ledger):
    done = exday("restate", saved(BOOK, "book.csv"), "--from", CUM, "--to", EX, "--out", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    header, first, second, third = book["Positions"].values
    assert done.returncode == 1
    assert book["Positions"].freeze_panes == "A2"
    assert header[:2] == ("account", "Notiz")
    assert header[9] == "result"
    assert first[:12] == (
        "A",
        "=1+1",
        "ABC",
        dt.datetime.fromisoformat("2026-12-18"),
        "C",
        40.5,
        0,
        -1000,
        1.23,
        "changed",
        "ABC",
        38.48,
    )
    assert book["Positions"]["B2"].data_type == "s"
    assert second[1] == "<r>x</r>"
    assert second[9] == "unchanged"
    assert third[9] == "unplaced"
    assert len({book["Positions"].cell(row, 1).fill.fgColor.rgb for row in (2, 3, 4)}) == 3
    assert list(book["Totals"].values)[1] == ("A", "EUR", 1, -307.5, 0, 0)
    assert list(book["Actions"].values)[1][-2:] == (1, ledger.verify().digest)


def test_a_csv_result_is_written_as_the_book_was(ledger):
    exday("restate", saved(BOOK, "book.csv"), "--from", CUM, "--to", EX, "--out", "out.csv")
    assert (
        Path("out.csv")
        .read_text("utf-8-sig")
        .splitlines()[1]
        .startswith("A;'=1+1;ABC;2026-12-18;C;40,5;0;-1000;1,23;changed;ABC;38,48;")
    )


def test_a_failed_run_leaves_the_old_file_and_no_half_one(ledger):
    saved("old", "out.xlsx")
    done = exday(
        "restate", saved(BOOK.replace("=1+1", "x" * 40_000), "book.csv"), "--from", CUM, "--out", "out.xlsx"
    )
    assert done.returncode == 2
    assert Path("out.xlsx").read_text() == "old"
    assert list(Path().glob(".*")) == []
    assert exday("restate", "book.csv", "--from", CUM, "--out", "book.csv").returncode == 2


@pytest.mark.parametrize(
    ("command", "out"),
    [(["ahead"], "./book.csv"), (["restate", "--from", CUM, "--scenario", "other.csv"], "other.csv")],
)
def test_a_result_never_replaces_a_file_that_it_was_read_from(ledger, command, out):
    saved(BOOK, "book.csv")
    saved(f"product,date,open_interest\nABCF,{EX},5", "other.csv")
    before = Path(out).read_bytes()
    done = exday(*command, "book.csv", "--out", out)
    assert done.returncode == 2
    assert "Give another name" in done.stderr
    assert Path(out).read_bytes() == before


def test_worksheets_and_status_lists_go_into_workbooks(ledger):
    exday("replay", "ABCF", "--out", "a.xlsx")
    exday("status", "--on", EX, "--out", "b.xlsx")
    assert ("R", 0.95) in [row[2:4] for row in openpyxl.load_workbook("a.xlsx")["Calculation"].values]
    assert list(openpyxl.load_workbook("b.xlsx").active.values)[2][:4] == (
        "ABCF",
        "future",
        "run_off",
        105.2632,
    )


def test_ahead_names_the_positions_that_an_action_will_touch_and_what_is_unknown(ledger):
    ledger.record(action("split", ex_date="2026-09-01", announced="2026-05-01", terms="unknown"))
    book = saved(
        f"{HEADER},version\nABC,2026-06-05,C,40,1,,0\nABC,2026-08,C,40,1,,0\nABCF,2026-12,,,1,,0", "book.csv"
    )
    positions = json.loads(exday("ahead", book, "--on", "2026-06-01", "--format", "json").stdout)
    assert [(t["place"], t["ex_date"], t["new_contract_size"], t["awaiting"]) for t in positions] == [
        ("line 3", EX, "105", []),
        ("line 4", EX, "105.2632", []),
        ("line 4", "2026-09-01", None, ["terms", "open_interest"]),
    ]


@settings(max_examples=40)
@given(st.integers(1, 3_000), st.integers(100, 9_999), st.integers(-5_000, 5_000))
def test_a_position_keeps_its_value_up_to_the_payments_and_the_roundings(cents, price, quantity):
    quote = Fraction(price, 100)
    with Ledger(f"{uuid.uuid4()}.db") as ledger:
        ledger.record(option(), product(), dividend(amount=Decimal(cents) / 100))
        book = (
            f"{HEADER}\nABC,2026-12,C,40,{quantity},{float(quote)}\nABCF,2026-12,,,{quantity},{float(quote)}"
        )
        rows = restated(ledger, book, "new_contract_size reference_price equalization")
    for (size, after, paid), size_error in zip(rows, (0, Fraction(1, 20_000)), strict=True):
        value = quantity * Fraction(size) * Fraction(after) + Fraction(paid or 0)
        # Half a last place of the price, of a future's size, and of the cash.
        allowed = abs(quantity) * (Fraction(size) / 20_000 + size_error * quote) + Fraction(1, 200)
        assert abs(value - quantity * 100 * quote) <= allowed
