"""Brokers' statements, and ordinary files in odd forms. All figures are made up: R is (40 − 2) / 40 = 0.95."""

import io
import zipfile

import pytest

from exday import Document, Ledger, Refused
from tests.readers.samples import workbook
from tests.support import exday, interest, option, product, saved, series
from tests.uses.books.test_books import CUM, EX, dividend, restated

FLEX = "AssetClass,Symbol,ListingExchange,Quantity"
CALL = "OPT,C ABC  20261218 40 M,EUREX"


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        opened.record(option(), product(), dividend())
        yield opened


@pytest.mark.parametrize(
    "book",
    [
        f"{FLEX},ReportDate\n{CALL},-3,20260608",
        f"BOF,U1,Positions,1,20260601,20260608\nBOS,POST,Open Positions\n{FLEX}\n{CALL},-3\nEOS,POST,1",
        '<FlexQueryResponse><FlexStatements><FlexStatement toDate="20260608"><OpenPositions>'
        '<OpenPosition assetCategory="OPT" symbol="C ABC  20261218 40 M" position="-3"/>'
        "</OpenPositions></FlexStatement></FlexStatements></FlexQueryResponse>",
    ],
    ids=["report date", "frame", "xml"],
)
def test_a_statement_from_after_the_ex_date_is_not_adjusted_again(ledger, book):
    with pytest.raises(Refused, match=f"statement of {EX}"):
        restated(ledger, book, "new_strike")
    assert restated(ledger, book, "new_strike", EX, "2026-06-09") == [["40"]]


def test_a_sum_and_its_lots_count_once(ledger):
    lots = f"{CALL},-2,20260102;101500\n{CALL},-1,20260105;091000"
    assert restated(ledger, f"{FLEX},OpenDateTime\n{CALL},-3,\n{lots}", "quantity") == [[-3]]
    assert restated(ledger, f"{FLEX},OpenDateTime\n{lots}", "quantity") == [[-2], [-1]]


def test_a_sections_code_tells_trades_from_positions(ledger):
    book = f"HEADER,TRNT,{FLEX}\nDATA,TRNT,{CALL},7\nHEADER,POST,{FLEX}\nDATA,POST,{CALL},-3"
    assert restated(ledger, book, "quantity") == [[-3]]


def test_an_activity_statement_is_named(ledger):
    book = "Statement,Header,Field Name,Field Value\nStatement,Data,Title,Activity Statement\n"
    book += "Open Positions,Header,DataDiscriminator,Asset Category,Symbol,Quantity\n"
    with pytest.raises(Refused, match="Activity"):
        restated(ledger, book + "Open Positions,Data,Summary,Options,ABC 18DEC26 40 C,-3", "quantity")


def test_a_book_with_no_row_placed_is_no_good_news(ledger):
    book = saved(f"{FLEX}\nSTK,ABC,IBIS,5\n", "book.csv")
    for command in (["ahead", book, "--on", CUM], ["restate", book, "--from", CUM, "--to", EX]):
        done = exday(*command)
        assert done.returncode == 1
        assert "other assets" in done.stdout + done.stderr


def test_an_italian_series_expires_on_the_thursday(ledger):
    ledger.record(product("ITAF", market="XMIL"), dividend("2026-06-18", "2026-06-19", 4, 80))
    ledger.record(interest(1, "ITAF", CUM), interest(1, "ITAF", "2026-06-18"))
    book = "product,expiry,quantity\nITAF,2026-06,1\nABCF,2026-06,1"
    positions = restated(ledger, book, "flags", "2026-06-18", "2026-06-19")
    assert ["expired" in flags for (flags,) in positions] == [True, False]


def moved_parts(content):
    moved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(moved, "w") as target:
        for name in source.namelist():
            target.writestr(name.replace("/", "\\"), source.read(name))
    return moved.getvalue()


def xml_row(*cells):
    return (
        "<Row>" + "".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in cells) + "</Row>"
    )


SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
ROWS = [["product", "expiry", "quantity"], ["ABCF", "2026-12", "7"]]
ORDINARY = {
    "an expiry with a time": "product,expiry,quantity\nABCF,2026-12-18 00:00:00,7",
    "columns time and id": "id,time,product,expiry,quantity\n1,10:15,ABCF,2026-12,7",
    "html": "<html><table>"
    + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in ROWS)
    + "</table></html>",
    "excel 2003": f'<?xml version="1.0"?><Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}">'
    f'<Worksheet ss:Name="Book"><Table>{xml_row(*ROWS[0])}{xml_row(*ROWS[1])}</Table></Worksheet></Workbook>',
    "backslashes": moved_parts(workbook(Book=ROWS)),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_files_are_read(ledger, form):
    assert restated(ledger, ORDINARY[form], "expiry quantity new_contract_size") == [
        ["2026-12", 7, "105.2632"]
    ]


def test_degiro_in_french(ledger):
    book = Document("book", "Produit,Ticker/ISIN,Quantité\nABC C40.00 18DEC26,DE000C366JY4,-3".encode())
    assert [position.quantity for position in ledger.ahead(book, on=CUM)] == [-3]


@pytest.mark.parametrize(("filed", "held"), [("2026-12", "2026-12-17"), ("2026-12-17", "2026-12")])
def test_an_italian_series_on_record_is_found_by_its_month_or_its_thursday(ledger, filed, held):
    row = series("ITA", CUM, expiry=filed, call_put="C", strike=40, settlement_price=2, open_interest=5)
    ledger.record(option("ITA", market="XMIL"), row)
    rows = [f"ITA,{expiry},C,40,100" for expiry in (held, "2026-12-11", "2026-12-23")]
    book = "\n".join(["product,expiry,call_put,strike,quantity", *rows])
    # 100 × 2 × (100 − 105 × 0.95) = 50
    assert restated(ledger, book, "equalization") == [["50.00"], [None], [None]]
