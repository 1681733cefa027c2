"""The settlement price file and result pages: recording from them, and reconciling against them."""

import hashlib

import pytest

from exday import Document, ReadOptions, Refused, plain
from tests.readers.samples import PRICE_FILE, RESULT_PAGE, zipped
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    OTHER_ISIN,
    close,
    dividend,
    facts,
    interest,
    option,
    product,
    series,
    size,
)

PRICES = Document("prices.zip", zipped(PRICE_FILE))
WAITING = facts(product(), option(versions={"1": "101.3204"}), dividend(), interest(), interest(1, "ABC"))


def page(text=RESULT_PAGE):
    return Document("page.txt", text.encode())


def test_a_price_file_gives_an_action_its_close_series_and_unknown_products(ledger):
    receipt = ledger.record(PRICES, dividend(products=["ABC", "ABCF"]), interest(), interest(1, "ABC"))
    assert size(ledger) == "101.1552"
    assert plain(ledger.status("ABC", on=EX)[0].versions) == {"0": "100", "1": "101.1552", "2": "102.4908"}
    assert receipt.passed_over == ["prices.zip: XYZF: it is not on record on 2019-05-08"]
    lines = plain(ledger.replay(ACTION)[0].products[0].series)
    assert [(s["lepo"], s["after"]["strike"], s["before"]["settlement_price"]) for s in lines] == [
        (True, "0.01", "135.09"),
        (False, "128.52", "9.1"),
        (False, "97.57", "0.4"),
        (False, "131.8107", None),
    ]
    kept = ledger.source(hashlib.sha256(PRICES.content).hexdigest())
    assert (b"P;ABCF" in kept, b"XYZF" in kept) == (True, False)


def test_a_price_file_that_is_kept_in_part_and_then_whole_is_found_by_its_hash(ledger):
    rows = "P;{};0.01;1;EUR;F\nE;19;06;19;06;21;135.10\nS;;0;0;1;100;C;E;;N;131.00\n"
    content = (rows.format("ABCF") + rows.format("ABCH") + "*EOF*;P;2;20190508\n").encode()
    for code in ("ABCF", "ABCH"):
        ledger.record(product(code), dividend(), Document("prices.csv", content))
    assert ledger.source(hashlib.sha256(content).hexdigest()) == content


def test_a_price_file_that_no_action_needs_stores_nothing(ledger):
    ledger.record(product())
    receipt = ledger.record(PRICES)
    assert (receipt.entry, "no action needs" in receipt.notes[0]) == (None, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PRICE_FILE.replace(";P;7;", ";P;8;"), "holds 7 series, but its trailer counts 8"),
        (PRICE_FILE[:-60], "cut off"),
        (PRICE_FILE.replace("N;132.350800", "N;13x"), "line 3: has the damaged record"),
        (PRICE_FILE.replace("E;19;12;19;12;5", "X;19"), "line 9: has 'X;19"),
    ],
    ids=["count", "trailer", "number", "record"],
)
def test_a_damaged_price_file_is_refused(ledger, text, cause):
    with pytest.raises(Refused, match=cause):
        ledger.record(WAITING, Document("prices.txt", text.encode()))


def test_a_price_file_shows_a_missed_action(ledger):
    ledger.record(WAITING, product("XYZF", underlying=OTHER_ISIN), product("GONE", underlying=OTHER_ISIN))
    found = plain(ledger.reconcile(PRICES))
    assert [(d["product"], d["published"], d["computed"]) for d in found["differences"]] == [
        ("XYZF", "104.5", "100")
    ]
    assert (found["compared"], [item["product"] for item in found["unchecked"]]) == (4, ["GONE"])


def test_a_result_page_agrees_in_all_its_layouts(ledger):
    ledger.record(WAITING, close(), series(expiry="2019-06", settlement_price="132.3508"))
    found = ledger.reconcile(page(), action=ACTION)
    assert (found.compared, found.differences, found.unchecked) == (12, [], [])


@pytest.mark.parametrize(
    ("right", "wrong", "figure", "published"),
    [
        ("135,10", "153,10", "closing price", "153.10"),
        ("0,98858013", "0,98858014", "R", "0.98858014"),
        ("102,4908", "102,4909", "contract size, version 1", "102.4909"),
        ("12852 1", "12825 1", "strike 130.00, version 0", "128.25"),
        ("9757 2", "9757 1", "new version of strike 98.70, version 1", "1"),
        ("130,4959", "130,4958", "settlement price 2020-04", "130.4958"),
        ("Futures\n", "No adjustment in ABCF.\n", "outcome", "waived"),
    ],
)
def test_each_wrong_figure_is_one_difference(ledger, right, wrong, figure, published):
    ledger.record(WAITING, close())
    differences = plain(ledger.reconcile(page(RESULT_PAGE.replace(right, wrong)), action=ACTION).differences)
    assert [(d["figure"], d["published"]) for d in differences] == [(figure, published)]


@pytest.mark.parametrize(
    ("text", "compared"),
    [
        ("Closing price: EUR135.10 R-Factor: 0.98858013", 2),
        ("It uses the closing price of 8 May 2019.\nClosing price\n\n135,10\nR-Factor:\n0.98858013", 2),
        ("Adjusted contract size\n100 > 101.1552\nVersion 1\n101.3204 -> 102.4908", 2),
        ("Adjusted contract size ABC Version 2: 102.4908", 1),
        ("Adjusted contract size ABC\nLEPO\n100 -> 101.1553", 1),  # 100 × 131.34 / 129.84000008
        ("Adjusted strikes MADE UP AG\n130.00 0 -> 128.52 1  001 0 -> 001 1  133,3333 0 -> 131,8107 1", 3),
        ("Adjusted strikes\n13000 -> 12852  9870 -> 9757", 2),
        ("Adjusted settlement prices\n201906 132.3508 -> 130.8394\nABCF Apr 2020: 132.0034 -> 130.4959", 2),
    ],
)
def test_other_layouts_agree_too(ledger, text, compared):
    ledger.record(WAITING, close())
    found = ledger.reconcile(page(text), action=ACTION)
    assert (found.compared, found.differences, found.unchecked) == (compared, [], [])


def test_what_cannot_be_checked_is_listed(ledger):
    ledger.record(ADJUSTED)
    found = ledger.reconcile(page(RESULT_PAGE + "1 2 3 -> ?\nABC DEC26 120 P = 0"), action=ACTION)
    assert found.differences == []
    assert {item.line for item in found.unchecked} == {7, 8, 10, 13, 17, 18}


def test_a_page_supplies_a_waiting_actions_close_and_r(ledger):
    ledger.record(product(), dividend(regular_dividend="unknown"), interest())
    ledger.record(page(RESULT_PAGE.replace("May 09", "May 08")))
    assert (size(ledger), ledger.replay(ACTION)[0].calculation is None) == ("101.1552", False)
    assert ledger.record(page()).entry is None


def test_a_page_is_not_taken_for_an_action_that_it_may_not_be_about(ledger):
    ledger.record(WAITING)
    later = page(RESULT_PAGE.replace("May 09", "Oct 09"))
    with pytest.raises(Refused, match="--action"):
        ledger.record(later)
    assert ledger.record(later, options=ReadOptions(action=ACTION)).entry == 2


@pytest.mark.parametrize(("price", "taken"), [("135.10", True), ("1.3510", False)])
def test_a_close_in_gbp_counts_as_pence_only_if_the_futures_prices_say_so(ledger, price, taken):
    ledger.record(product(currency="GBX"), dividend(), interest())
    receipt = ledger.record(page(RESULT_PAGE.replace("135,10", f"GBP {price}")))
    assert any("close" in change.fact for change in receipt.facts) == taken
