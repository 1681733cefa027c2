"""Where a page or a circular can be read in two ways, exday takes neither, and says so. All texts are made up."""

import datetime as dt
from decimal import Decimal

import pytest

from exday import Document, Ledger, Refused
from tests.intake.pages.test_nothing_made_up import (
    CLOSE_AND_R,
    HEAD,
    LIST,
    action_in,
    closes_in,
    record,
    warnings_of,
)
from tests.readers.pages import ANNOUNCEMENT, page
from tests.support import EX, ISIN, close, dividend, facts_in, interest, option, product, size

BY_VERSION = "Adjusted contract size\nVersion 0 100 -> Version 1 101.1552\n"
DIVIDEND = "Müller Werke AG: Special Dividend"
SPLIT = "Müller Werke AG: Stock Split"


@pytest.fixture
def ledger():
    with Ledger("pages.db") as opened:
        yield opened


def published_in(receipt):
    return [change.fact for change in receipt.facts if change.fact.startswith("published")]


@pytest.mark.parametrize(
    "between",
    [
        "Adjusted settlement price\nJUN19: 132.3508 -> 130.8394\nAdjusted exercise prices\n13000 0 -> 12852 1\n",
        "No adjustment, no open interest\n",
    ],
)
def test_a_futures_heading_ends_before_the_options_figures(ledger, between):
    ledger.record(product(), option())
    receipt = record(ledger, f"{HEAD}{CLOSE_AND_R}Future: ABCF\n{between}{BY_VERSION}")
    assert not [fact for fact in published_in(receipt) if "size of ABCF" in fact]
    assert ledger.status("ABC", on=EX)[0].versions[1] == Decimal("101.1552")


def test_a_size_by_version_right_under_a_futures_heading_is_nobodys(ledger):
    ledger.record(product(), option())
    receipt = record(ledger, f"{HEAD}{CLOSE_AND_R}Future: ABCF\n{BY_VERSION}")
    assert published_in(receipt) == []
    assert "was not understood" in warnings_of(receipt)


def test_no_figure_goes_to_a_product_that_the_page_calls_unadjusted(ledger):
    ledger.record(product(), product("ABCG"))
    figures = "Adjusted contract size ABCF/ABCG: 100 -> 101.1552\nNo adjustment for ABCF."
    receipt = record(ledger, HEAD + CLOSE_AND_R + figures)
    assert [state.contract_size for state in ledger.status(on=EX)] == [None, Decimal("101.1552")]
    assert "also says that it is not adjusted" in warnings_of(receipt)


@pytest.mark.parametrize(
    "lines",
    [
        "Future: ABCF\nNo adjustment, as there is no open interest.",
        "Future: ABCF\nNo adjustment due to zero open interest",
        "Futures\nABCF: no adjustment",
    ],
)
def test_no_adjustment_below_a_heading_is_about_its_product(ledger, lines):
    ledger.record(product(), option())
    record(ledger, f"{HEAD}{CLOSE_AND_R}{lines}\nOption: ABC\n{BY_VERSION}")
    assert size(ledger) == "100"


@pytest.mark.parametrize("label", ["Müller Werke 08.05.", "17.30 CET:", "Xetra 17.35 Auction EUR"])
def test_a_day_or_a_time_is_no_close(ledger, label):
    receipt = record(ledger, f"{HEAD}Closing price {label} 135.10\nR-Factor: 0.98858013")
    assert closes_in(receipt) == []
    assert "several figures" in warnings_of(receipt)


def record_row(ledger, months):
    figures = f"Adjusted contract size A2BC: 1000 -> 1011.5518\nAdjusted settlement prices\nA2BC {months} 5.25 -> 5.19"
    receipt = record(ledger, HEAD + CLOSE_AND_R + figures)
    return receipt, [line.expiry for line in ledger.replay("A2BC")[0].products[0].series]


@pytest.mark.parametrize("months", ["DEC19 20 21", "DEC19, 20 and 21"])
def test_a_year_is_no_price(ledger, months):
    assert record_row(ledger, months)[1] == ["2019-12", "2020-12", "2021-12"]
    assert ledger.breaks() == []


@pytest.mark.parametrize("months", ["DEC19-21", "DEC19 - DEC21", "DEC19 to DEC21"])
def test_of_a_range_of_months_only_the_ends_are_taken_and_that_is_said(ledger, months):
    receipt, expiries = record_row(ledger, months)
    assert expiries == ["2019-12", "2021-12"]
    assert "range of months" in warnings_of(receipt)


@pytest.mark.parametrize(
    "prose",
    [
        "It pays a special dividend of EUR 1.50 per share and plans a further payment of EUR 2.00 for December.",
        "It pays a special dividend of EUR 1.50 and a second special payment of EUR 2.00.",
        "It pays a regular dividend of EUR 3.75 and a special dividend, which brings the payout to EUR 5.25.",
        "It pays a special dividend of EUR 1.50 and so raises its dividend to EUR 5.25 per share.",
        "It pays a special dividend of EUR 1.50, in addition to the dividend of EUR 3.75 that was paid in March.",
        "Sie zahlt eine Sonderdividende von EUR 1,50 und damit eine Gesamtdividende von EUR 5,25 je Aktie.",
    ],
)
def test_a_sum_of_which_more_is_said_gets_no_role(ledger, prose):
    assert action_in(record(ledger, page(DIVIDEND, prose)))["terms"] == "unknown"


def test_the_number_of_an_item_costs_no_terms(ledger):
    prose = "Under agenda item No. 4 of the meeting, Müller Werke AG pays a special dividend of EUR 1.50."
    assert action_in(record(ledger, page(DIVIDEND, prose)))["amount"] == "1.50"


def test_a_doubt_shows_no_placeholders(ledger):
    receipt = record(ledger, page(DIVIDEND, "Müller Werke AG pays 7 and a special dividend of EUR 1.50."))
    assert "what 7 is in '... pays 7 and a special dividend of ..." in warnings_of(receipt)


@pytest.mark.parametrize(
    "remark", ["The provider uses a closing price of EUR 135.10.", "There is no open interest in ABCF."]
)
def test_a_close_or_a_code_in_a_remark_is_no_result(ledger, remark):
    with pytest.raises(Refused, match="has no date"):
        record(ledger, f"Trade\nMay 08, 2019\n\nXEUR: Müller Werke AG: Spin-off and the index\n\n{remark}")


@pytest.mark.parametrize(
    "prose",
    [
        "It carried out a stock split at a ratio of 1:2 in 2017. The contracts were adjusted then.",
        "Eurex treats the special dividend of EUR 1.50 as a regular dividend. The contracts stay.",
    ],
)
def test_prose_gives_a_kind_only_if_it_announces_an_adjustment(ledger, prose):
    with pytest.raises(Refused, match="names no kind"):
        record(ledger, page("Müller Werke AG: Information", prose))


@pytest.mark.parametrize(
    "denial",
    [
        "The split has been cancelled, and the contract size stays at 100.",
        "The contracts remain as they are.",
    ],
)
def test_a_denial_counts_whatever_else_its_sentence_says(ledger, denial):
    receipt = record(ledger, page(SPLIT, f"It had planned a split at a ratio of 1:2. {denial}"))
    assert action_in(receipt)["ex_date"] == "unknown"


@pytest.mark.parametrize(
    "figures", ["R-Factor: 0.50000000", "R-Factor: 0.5\nAdjusted contract size ABCF: 100 -> 200"]
)
def test_an_update_that_cancels_outweighs_the_announcements_own_figures(ledger, figures):
    ledger.record(product(), interest())
    terms = f"It splits its shares at a ratio of 1:2.\n{figures}"
    record(ledger, page(SPLIT, terms))
    record(ledger, page(SPLIT, f"Update as of 2 May 2019\n\nThe split has been cancelled.\n\n{terms}"))
    assert ledger.actions()[0].cancelled


def test_a_result_that_is_newer_than_such_an_update_outweighs_it(ledger):
    ledger.record(product())
    update = "Update as of 2 May 2019\n\nThe first dividend has been cancelled.\n\n"
    record(ledger, page(DIVIDEND, f"{update}{CLOSE_AND_R}Adjusted contract size ABCF: 100 -> 101.1552"))
    assert size(ledger) == "101.1552"


def test_a_german_section_without_a_date_is_no_title(ledger):
    text = (
        "Kapitalmaßnahmen\n\nMüller Werke AG: Übernahme\n\nDie Bieterin hat ein Angebot von EUR 30,00 je Aktie "
        "angekündigt. Eine Anpassung der Kontrakte hängt vom Ergebnis ab."
    )
    assert action_in(record(ledger, text))["ex_date"] == "unknown"


@pytest.mark.parametrize(
    "text",
    [
        ANNOUNCEMENT + "This special dividend takes place in the simulation environment.",
        "Eurex Circular 012/19\n\nA spin-off is simulated. Trading in ABCF will be terminated on 6 May 2019.",
    ],
)
def test_an_action_in_eurexs_test_system_is_refused(ledger, text):
    with pytest.raises(Refused, match="simulation"):
        record(ledger, text)


def test_reconcile_takes_the_types_from_the_list_on_record(ledger):
    # By its code alone, A2BC would be a dividend future, which has no version 1.
    ledger.record(Document("list.csv", f"{LIST}A2BC,OPT ON MUELLER,{ISIN},SINGLE STOCK OPTIONS\n".encode()))
    ledger.record(dividend(products=["A2BC"]), close())
    text = f"{HEAD}{CLOSE_AND_R}Adjusted contract size A2BC\nVersion 1 101.3204 -> Version 2 102.4908"
    unchecked = ledger.reconcile(Document("page", text.encode())).unchecked
    assert [figure.product for figure in unchecked if "size" in figure.figure] == ["A2BC"]


def ended_by(decision):
    return [(fact.product, fact.date) for fact in facts_in(f"Eurex Circular 012/19\n\n{decision}\n")]


@pytest.mark.parametrize(
    "decision",
    [
        "The liquidity provider agreement for options ABC will be terminated with effect from 6 May 2019.",
        "The trading halt in the futures ABCF was terminated on 6 May 2019.",
        "With effect from 6 May 2019, Eurex will terminate the weekly options on Müller Werke AG (ABC).",
        "Market making will be discontinued for options ABC on 6 May 2019.",
        "Für die Produkte (ABC, ABCF) wird das Market-Making am 6. Mai 2019 eingestellt.",
    ],
)
def test_a_circular_that_ends_something_else_ends_no_product(decision):
    with pytest.raises(Refused, match="no sentence"):
        ended_by(decision)


@pytest.mark.parametrize(
    "decision",
    [
        "With effect from 6 May 2019, Eurex will terminate trading in ABCF, while the options (ABC) remain.",
        "Trading in the futures on Müller Werke AG (ABCF) will be discontinued on 6 May 2019 due to a takeover.",
        "Mit Wirkung zum 3. Juni 2019 gilt dies. Der Handel in Futures ABCF wird eingestellt, und zwar am 6. 5. 2019.",
    ],
)
def test_a_circular_ends_only_the_product_of_its_clause(decision):
    assert ended_by(decision) == [("ABCF", dt.date(2019, 5, 6))]


@pytest.mark.parametrize(
    "decision",
    [
        "Eurex decided on 2 May 2019 to terminate two products (ABC, ABCF). Production start: 3 June 2019.",
        "Mit Wirkung zum 3. Juni 2019 gilt: Der Handel in Futures ABCF wird am 6. Mai 2019 eingestellt.",
        "After the close of trading on 6 May 2019, Eurex will terminate trading in ABCF, and after the close of "
        "trading on 3 June 2019 trading in ABCG.",
        "Trading in ABCF will be terminated on 6 May 2019. Trading in ABCF will be terminated on 3 June 2019.",
    ],
)
def test_a_circular_with_competing_days_is_refused(decision):
    with pytest.raises(Refused, match="cannot be read with certainty"):
        ended_by(decision)


@pytest.mark.parametrize("head", ["Corporate actions\nDec 07, 2016", "Trade\nDec 05, 2016"])
def test_a_page_without_a_currency_follows_the_shares_home_market(ledger, head):
    text = HEAD.replace("Corporate actions\nMay 09, 2019", head) + CLOSE_AND_R.replace("EUR ", "")
    record(ledger, f"{text}Option: ABC\n{BY_VERSION}", underlying="FI0009013403")
    (action,) = ledger.actions()  # Helsinki is shut on 6 December
    assert (action.last_cum_day, action.ex_date) == (dt.date(2016, 12, 5), dt.date(2016, 12, 7))
    assert ledger.status("ABC", on="2016-12-05")[0].contract_size == 100
