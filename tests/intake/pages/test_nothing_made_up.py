"""A page gives no action, denial, type, share or figure that it does not hold. All texts and prices are made up."""

import datetime as dt
from decimal import Decimal

import pytest

from exday import Document, Ledger, ReadOptions, Refused
from tests.readers.pages import ANNOUNCEMENT, PAGE, page
from tests.support import (
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    close,
    facts,
    facts_in,
    interest,
    option,
    product,
    size,
    split,
)

HEAD = ANNOUNCEMENT + "\nAdjustment result:\n"
CLOSE_AND_R = "Closing price: EUR 135.10\nR-Factor: 0.98858013\n"
LIST = "Product,Name,ProductISIN,ProductType\n"
OPTIONS_OWN_ISIN = "DE000A0SYH56"


@pytest.fixture
def ledger():
    with Ledger("pages.db") as opened:
        yield opened


def record(ledger, text, underlying=ISIN, dry_run=False, **options):
    options = ReadOptions(underlying=underlying, **options)
    return ledger.record(Document("page", text.encode()), options=options, dry_run=dry_run)


def action_in(receipt):
    return next(change.values for change in receipt.facts if "kind" in change.values)


def warnings_of(receipt):
    return " ".join(receipt.warnings)


def test_a_remark_on_the_newsboard_gives_no_day(ledger):
    remark = "Trade\nMay 02, 2019\n\nXEUR: Müller Werke AG Spin-off: effect on the index\n\nThe provider decides soon."
    with pytest.raises(Refused, match="has no date"):
        record(ledger, remark)


def test_a_result_on_the_newsboard_is_of_the_last_cum_day(ledger):
    result = PAGE.replace("Corporate actions\nMay 09", "Trade\nMay 08")
    assert action_in(record(ledger, result))["ex_date"] == EX


@pytest.mark.parametrize(
    "prose",
    [
        "A subscription right counts at its value.",
        "Dividends count as before, and this holds for any that are paid later on, whatever their form may be. "
        * 3
        + "The same goes for a stock split.",
        "A name change has no effect on which dividend counts.",
    ],
)
@pytest.mark.parametrize("title", ["Müller Werke AG: Relevant dividends", "Rules for dividends"])
def test_one_word_of_the_prose_sets_no_kind(ledger, title, prose):
    with pytest.raises(Refused, match="names no kind"):
        record(ledger, page(title, prose))


def test_prose_with_whole_terms_sets_the_kind(ledger):
    text = ANNOUNCEMENT.replace("Special Dividend", "Information")
    assert action_in(record(ledger, text))["amount"] == "1.50"


@pytest.mark.parametrize(
    "sentence",
    [
        "Resolution No 4 approved the dividend.",
        "ABCF will not get a successor.",
        "No successor will be made.",
        "No fees will be applied.",
        "It is paid no later than the payment date.",
    ],
)
def test_what_only_looks_like_a_denial_leaves_the_date(ledger, sentence):
    assert action_in(record(ledger, ANNOUNCEMENT + sentence))["ex_date"] == EX


def test_sizes_by_version_go_to_the_option_and_not_to_a_future_of_the_prose(ledger):
    ledger.record(product(), option())
    prose = "The option contract (ABC) and the futures contract (ABCF) are concerned.\n"
    sizes = "adjusted contract size for Version 0 series: 100 -> 101.1552\n"
    record(ledger, ANNOUNCEMENT + prose + CLOSE_AND_R + sizes)
    assert ledger.status("ABC", on=EX)[0].versions[1] == Decimal("101.1552")
    assert size(ledger) != "101.1552"


def test_a_heading_that_repeats_a_versions_size_is_no_version_0(ledger):
    ledger.record(option(versions={"1": "101.3204"}))
    sizes = "adjusted contract sizes ABC: 102.4908\nVersion 1 101.3204 -> Version 2 102.4908\n"
    record(ledger, HEAD + CLOSE_AND_R + sizes)
    assert ledger.breaks() == []
    assert ledger.status("ABC", on=EX)[0].versions[2] == Decimal("102.4908")


BARE_SIZE = HEAD + CLOSE_AND_R + "Adjusted contract size ABC: 100 -> 101.1552\n"


def test_a_type_that_only_a_code_suggests_is_said(ledger):
    assert "guesses ABC as future" in warnings_of(record(ledger, BARE_SIZE))


def test_a_version_does_not_make_a_dividend_future_an_option(ledger):
    text = HEAD + CLOSE_AND_R + "Adjusted contract size A2BC\nVersion 0: 1000 -> Version 1: 1011.5518"
    assert "guesses A2BC as dividend future" in warnings_of(record(ledger, text))
    assert ledger.status("A2BC", on=EX)[0].contract_size == Decimal("1011.5518")


def test_a_long_sentence_is_quoted_where_it_matters(ledger):
    text = ANNOUNCEMENT + "See Rules > Specifications " * 15 + "Trading in the future has been terminated."
    assert "has been terminated" in warnings_of(record(ledger, text))


@pytest.mark.parametrize("options", [{}, {"whole_list": True, "as_of": "2020-01-02"}])
def test_the_list_on_record_gives_the_type(ledger, options):
    products = Document("list.csv", f"{LIST}ABC,OPT ON MUELLER,{ISIN},SINGLE STOCK OPTIONS\n".encode())
    ledger.record(products, options=ReadOptions(**options))
    assert "guesses" not in warnings_of(record(ledger, BARE_SIZE))
    assert ledger.status("ABC", on=EX)[0].type == "option"


@pytest.mark.parametrize("further", ["ABCE,OPT E ON MUELLER WERKE", "ABC2,OPT ON MUELLER WERKE (mini)"])
def test_a_further_options_own_isin_is_no_share(ledger, further):
    rows = [f"ABC,OPT ON MUELLER WERKE,{ISIN}", f"{further},{OPTIONS_OWN_ISIN}"]
    ledger.record(
        Document("list.csv", (LIST + "".join(f"{row},SINGLE STOCK OPTIONS\n" for row in rows)).encode())
    )
    assert action_in(record(ledger, ANNOUNCEMENT, underlying=None))["underlying"] == ISIN


def test_a_share_that_may_be_the_options_own_isin_is_said(ledger):
    row = f"ABC,OPT ON MUELLER WERKE,{OPTIONS_OWN_ISIN},SINGLE STOCK OPTIONS\n"
    ledger.record(Document("list.csv", (LIST + row).encode()))
    assert f"taken to be {OPTIONS_OWN_ISIN}" in warnings_of(record(ledger, ANNOUNCEMENT, underlying=None))


def test_a_code_that_runs_into_its_label_is_read(ledger):
    record(ledger, HEAD + CLOSE_AND_R + "Adjusted contract sizeA2BC: 1000 -> 1011.5518\n")
    assert ledger.status("A2BC", on=EX)[0].contract_size == Decimal("1011.5518")


@pytest.mark.parametrize("months", ["DEC19/20/21", "DEC19, 20, 21", "DEC19/DEC20/DEC21"])
def test_several_years_in_one_row_are_several_months(ledger, months):
    figures = f"Adjusted contract size A2BC: 1000 -> 1011.5518\nAdjusted settlement prices\nA2BC {months} 5.25 -> 5.19"
    record(ledger, HEAD + CLOSE_AND_R + figures)
    (sheet,) = ledger.replay("A2BC")[0].products
    assert [line.expiry for line in sheet.series] == ["2019-12", "2020-12", "2021-12"]
    assert ledger.breaks() == []


def closes_in(receipt):
    return [change.values["price"] for change in receipt.facts if "price" in change.values]


@pytest.mark.parametrize(
    ("result", "options", "closes"),
    [
        ("Closing price Müller Werke 135.10\nR-Factor: 0.98858013", {}, ["135.10"]),
        ("Closing price Müller 135.10 adjusted contract size ABCF: 101.1552", {}, ["135.10"]),
        ("Closing price on 8 May 2019 135.10\nR-Factor: 0.98858013", {}, ["135.10"]),
        ("Closing price: 135,100\nR-Factor: 0,98858013", {}, ["135.100"]),
        ("Closing price: 135,100\nSettlement price ABCF JUN19 132.3508 -> 130.8394", {}, ["135.100"]),
        ("Closing price: 1,351\nSettlement price ABCF JUN19 1323.50 -> 1322.03", {}, ["1351"]),
        ("Closing price: 135,100\nR-Factor: 0.98858013", {"decimal": "comma"}, ["135.100"]),
    ],
)
def test_a_close_needs_no_colon_and_may_have_a_decimal_comma(ledger, result, options, closes):
    ledger.record(product())
    assert closes_in(record(ledger, HEAD + result, **options)) == closes


def test_a_close_whose_comma_nothing_explains_is_told_and_not_taken(ledger):
    receipt = record(ledger, HEAD + "Closing price: 135,100\nR-Factor: 0.98858013")
    assert closes_in(receipt) == []
    assert "--decimal" in warnings_of(receipt)


@pytest.mark.parametrize(
    "prose",
    [
        "It makes an extra payment of EUR 1.50 a share, on top of its regular dividend of EUR 3.75.",
        "It pays a dividend of EUR 3.75 and a special dividend of EUR 1.50.",
    ],
)
def test_of_two_sums_side_by_side_one_name_settles_both(ledger, prose):
    ledger.record(product(), interest(), close())
    receipt = record(ledger, page("Müller Werke AG: Special Dividend", prose))
    assert size(ledger) == "101.1552"
    assert "is taken to be the" in " ".join(receipt.notes)


@pytest.mark.parametrize(
    "prose",
    [
        "Its dividend of EUR 5.25 consists of a payout and a regular dividend of EUR 3.75.",
        "It pays a special dividend of EUR 1.50, and the share stood at EUR 135.10.",
        "It pays a dividend of EUR 5.25, including a special dividend of EUR 1.50.",
    ],
)
def test_a_sum_that_is_no_second_payout_gets_no_role(ledger, prose):
    assert action_in(record(ledger, page("Müller Werke AG: Special Dividend", prose)))["terms"] == "unknown"


@pytest.mark.parametrize(
    "decision",
    [
        "Für die Produkte (ABC, ABCF) wird der Handel am 6. Mai 2019 eingestellt.",
        "After the close of trading on 3 May 2019, Eurex will terminate two products (ABC, ABCF).",
    ],
)
def test_a_circular_ends_products_on_the_day_of_its_sentence(decision):
    text = f"Eurex Circular 012/19\n\nOther changes come with effect from 3 June 2019.\n{decision}\n"
    day = dt.date(2019, 5, 6)
    assert [(fact.product, fact.date) for fact in facts_in(text)] == [("ABC", day), ("ABCF", day)]


def test_a_pending_offer_in_german_has_no_date(ledger):
    text = (
        "Find\n2. Mai 2019\n\nEurex\n\nMüller Werke AG: Übernahmeangebot\n\nDie Bieterin gibt 3 neue Aktien für je 2 "
        "Aktien. Sofern die Übernahme gelingt, werden die Kontrakte angepasst."
    )
    assert action_in(record(ledger, text))["ex_date"] == "unknown"


def test_a_settlement_quotes_an_earlier_move_to_the_tendered_shares(ledger):
    prose = f"The new ISIN is {NEW_ISIN}. All positions are settled at fair value."
    assert NEW_ISIN in warnings_of(record(ledger, page("Müller Werke AG: Takeover", prose)))


def test_a_lepos_size_is_unchecked_for_its_true_reason(ledger):
    ledger.record(facts(option()))
    text = page("Müller Werke AG: Special Dividend", "It pays a special dividend of EUR 1.50 per share.")
    figures = "Option: ABC\nAdjusted contract size\nLEPO Version 0 100 -> Version 1 101.1553\n"
    (unchecked,) = record(ledger, text + CLOSE_AND_R + figures).reconciled.unchecked
    assert "regular dividend" in unchecked.reason


@pytest.mark.parametrize(
    ("underlying", "keys"), [(None, ["underlying", "ex_date", "currency"]), (ISIN, ["ex_date", "currency"])]
)
def test_a_refusal_names_all_that_a_page_lacks(ledger, underlying, keys):
    text = "Müller Werke AG: Stock Split\nR-Factor: 0.5\nAdjusted contract size ABCF: 100 -> 200"
    with pytest.raises(Refused) as refusal:
        record(ledger, text, underlying=underlying)
    assert [problem.key for problem in refusal.value.problems] == keys
    record(ledger, text, ex_date=EX, currency="EUR")
    assert ledger.status("ABCF", on=CUM)[0].contract_size == 100


def test_a_result_on_the_day_that_another_action_left_keeps_its_figures(ledger):
    ledger.record(product(), split())
    ledger.enter(f"{ISIN}-{EX}", ex_date="2019-09-02", correct=True, reason="moved")
    receipt = record(ledger, PAGE)
    published = [change.fact for change in receipt.facts if change.fact.startswith("published")]
    assert published
    assert all(fact.endswith(f"{ISIN}-{EX}-2") for fact in published)
    assert size(ledger) == "101.1552"
