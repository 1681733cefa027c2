import pytest

from exday import Document, Refused, Scenario, plain
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    OTHER_ISIN,
    SECOND,
    action,
    close,
    dividend,
    fact,
    interest,
    option,
    product,
    series,
    split,
)

PLAIN = "product,expiry,call_put,strike,version,quantity,price,ex_price\n"


def restated(ledger, rows, start=CUM, end=EX, header=PLAIN, **more):
    book = ledger.restate(Document("book.csv", (header + rows).encode()), start=start, end=end, **more)
    return plain(list(book)), plain(book.totals)


def picked(row, keys):
    return [row[key] for key in keys.split()]


def test_a_future_gets_its_size_reference_price_and_variation_margin(ledger):
    prices = [
        series(expiry="2019-06", settlement_price="132.3508"),
        series(date=EX, expiry="2019-06", settlement_price="131"),
    ]
    ledger.record(ADJUSTED, *prices)
    rows, totals = restated(ledger, "ABCF,JUN19,,,0,10,,\nABCF,JUN19,,,0,-2,,130\nABCF,SEP19,,,0,1,,")
    # (131 − 130.8394) × 101.1552 = 16.245… and (130 − 130.8394) × 101.1552 = −84.909…, rounded for each contract…
    assert [picked(row, "new_contract_size reference_price variation_margin flags") for row in rows] == [
        ["101.1552", "130.8394", "162.50", ["run_off"]],
        ["101.1552", "130.8394", "169.82", ["run_off"]],
        ["101.1552", None, None, ["run_off", "no_price"]],
    ]
    assert picked(totals["EUR"], "positions variation_margin incomplete") == [3, "332.32", 1]


def test_an_option_is_carried_across_two_actions_with_its_fraction_in_cash(ledger):
    ledger.record(option(), dividend(), close(), interest(1, "ABC"), SECOND, interest(1, "ABC", "2020-05-06"))
    rows, _ = restated(ledger, "ABC,2020-12,C,130,0,-3,,\nABC,2019-12,C,130,0,1,,", end="2020-06-01")
    # 130 → 128.52 → 127.07; each contract delivers 102 shares and 0.3073 in cash
    assert picked(rows[0], "new_strike new_version new_contract_size shares_delivered fraction_in_cash") == [
        "127.07",
        2,
        "102.3073",
        306,
        "0.9219",
    ]
    assert picked(rows[1], "new_strike flags") == ["128.52", ["expired"]]


def test_a_series_with_a_size_of_its_own_keeps_it(ledger):
    rows = [
        series("ABC", expiry="2019-12", call_put="C", strike=k, contract_size=n, open_interest=1)
        for k, n in ((10, 102), (20, 100))
    ]
    ledger.record(option(), split(), close("10.01"), *rows)
    positions, _ = restated(
        ledger, "ABC,2019-12,C,10,0,1,,\nABC,2019-12,C,20,0,1,,\nABC,2019-12,C,0.01,0,1,,"
    )
    # The LEPO: 100 × 10 / 4.995
    assert [row["new_contract_size"] for row in positions] == ["204.0000", "200.0000", "200.2002"]


def test_the_holder_pays_a_positive_equalization(ledger):
    ledger.record(
        option(),
        action("special_dividend", ex_date="2026-04-30", r_factor="0.8723748"),
        interest(1, "ABC", "2026-04-29"),
    )
    rows, totals = restated(
        ledger, "ABC,2026-12,C,32,0,5,6.20,\nABC,2026-12,C,32,0,-1,6.20,", "2026-04-29", "2026-04-30"
    )
    # 6.20 × (115 × 0.8723748 − 100) = 2.003…
    assert [row["equalization"] for row in rows] == ["-10.02", "2.00"]
    assert totals["EUR"]["equalization"] == "-8.02"


def test_a_waiting_product_has_no_size_unless_a_scenario_gives_it_one(ledger):
    ledger.record(product(), dividend(), interest())
    row = "ABCF,2019-06,,,0,1,,"
    assert picked(restated(ledger, row)[0][0], "new_contract_size flags") == [None, ["waiting"]]
    assert (
        restated(ledger, row, scenario=Scenario(action=ACTION, close="135.10"))[0][0]["new_contract_size"]
        == "101.1552"
    )


def test_a_position_follows_its_basket_to_the_new_code_and_delivers_each_company(ledger):
    terms = {"held_shares": 4, "distributed_shares": 1, "distributed_isin": OTHER_ISIN}
    basket = action("spin_off", method="basket", new_codes={"ABC": "ABCB"}, **terms)
    ledger.record(option(), basket, interest(1, "ABC"), split(ex_date="2019-06-05"))
    (row,), _ = restated(ledger, "ABC,2019-12,P,50,0,-3,,", end="2019-07-01")
    assert picked(row, "new_product new_strike new_contract_size flags") == ["ABCB", "50", "100", []]
    assert row["delivers"] == {ISIN: "600", OTHER_ISIN: "75"}


def test_the_clearing_houses_layout_is_read(ledger):
    ledger.record(option(), split(), interest(1, "ABC"))
    header = "Product ID,Expiry Year,Expiry Month,Expiry Day,Version Number,Call Put Flag,Exercise Price,"
    header += "Instrument Type,Long Balance,Short Balance\n"
    rows, _ = restated(
        ledger, "ABC,2019,6,,0,C,23.5,Option,20,5\nABC,2019,6,7,0,P,23.55,Flex Option,0,5", header=header
    )
    assert [picked(row, "expiry quantity new_strike") for row in rows] == [
        ["2019-06", 15, "11.75"],
        ["2019-06-07", -5, "11.7750"],
    ]


def test_rows_that_cannot_be_placed_are_listed(ledger):
    ledger.record(ADJUSTED, option())
    lines = [
        "XYZ,2019-06,,,0,1,,",
        "ABCF,2019-06,,,0,many,,",
        "ABC,2019-06,,,0,1,,",
        "ABC,2019-06,C,5,7,1,,",
        "ABCF,2019-06",
    ]
    rows, totals = restated(ledger, "\n".join(lines))
    for row, cause in zip(
        rows, ["no product XYZ", "'many'", "needs a strike", "version 7", "cut off"], strict=True
    ):
        assert row["flags"] == ["unplaced"]
        assert cause in row["problem"]
    assert totals == {}


def test_a_mistyped_column_is_not_passed_over(ledger):
    with pytest.raises(Refused, match="Did you mean version"):
        restated(ledger, "ABC,1,1", header="product,quantity,verison\n")


def test_an_option_adjusted_only_as_published_goes_to_its_next_version(ledger):
    figures = [
        {"version": 1, "new": "108.4211"},
        {"version": 1, "figure": "strike", "old": 50, "new": "47.50"},
    ]
    published = [fact("published", action=ACTION, product="ABC", **figure) for figure in figures]
    ledger.record(option(versions={"1": 103}), action("special_dividend", amount=2), *published)
    (row,), _ = restated(ledger, "ABC,DEC19,C,50,1,3,,")
    assert picked(row, "new_strike new_version new_contract_size") == ["47.50", 2, "108.4211"]


def test_the_very_series_tells_the_version_where_its_strike_is_in_two(ledger):
    on_record = [
        series("ABC", expiry=expiry, call_put="C", strike=50, version=version, open_interest=3)
        for expiry, version in (("2019-06", 1), ("2019-12", 0))
    ]
    ledger.record(option(versions={"1": 103}), split(), *on_record)
    rows, _ = restated(
        ledger, "ABC,JUN19,C,50,3\nABC,DEC19,C,50,3", header="product,expiry,call_put,strike,quantity\n"
    )
    assert [row["new_contract_size"] for row in rows] == ["206.0000", "200.0000"]


def test_a_strike_in_pounds_on_a_product_in_pence_is_not_placed(ledger):
    ledger.record(option(currency="GBX"), split(), close(1800), interest(3, "ABC"))
    rows, _ = restated(ledger, "ABC,DEC19,C,89.5,0,3,,\nABC,DEC19,C,90,0,3,,")
    assert "may be 8950 pence" in rows[0]["problem"]
    assert rows[1]["new_strike"] == "45"


def test_a_size_that_the_exchange_reports_after_the_action_reaches_the_position(ledger):
    ledger.record(ADJUSTED, series(date="2019-06-03", expiry="2019-12", contract_size=103))
    (row,), _ = restated(ledger, "ABCF,DEC19,,,0,3,,", end="2019-06-04")
    assert row["new_contract_size"] == "103"
    assert "disputed" in row["flags"]


@pytest.mark.parametrize(("ex_date", "cum_day"), [(EX, CUM), ("2026-05-07", "2026-05-06")])
def test_without_an_r_a_futures_margin_is_unknown_and_so_is_the_payment_for_whole_shares(
    ledger, ex_date, cum_day
):
    figures = [
        {"product": "ABCF", "new": "105.2632"},
        {"product": "ABC", "new": 105},
        {"product": "ABC", "figure": "strike", "old": 50, "new": "47.50"},
    ]
    published = [fact("published", action="A", **figure) for figure in figures]
    ledger.record(
        product(), option(), action("special_dividend", id="A", ex_date=ex_date, amount=2), *published
    )
    (future, call), _ = restated(
        ledger, "ABCF,DEC26,,,,3,,\nABC,DEC26,C,50,0,3,,", start=cum_day, end=ex_date
    )
    assert future["flags"] == ["run_off", "no_price"]
    assert call["flags"] == ([] if ex_date == EX else ["no_price"])


def test_a_position_is_disputed_by_a_break_from_before_its_first_day(ledger):
    ledger.record(product(), series(date="2019-03-05", contract_size=103))
    (row,), _ = restated(ledger, "ABCF,DEC19,,,,3,,")
    assert picked(row, "new_contract_size flags") == ["103", ["disputed"]]
