"""What a page's sentences can and cannot decide. All texts are made up."""

import datetime as dt

import pytest

from exday import Document, Ledger, ReadOptions, Refused
from tests.readers.pages import ANNOUNCEMENT, PAGE, SETTLEMENT, page
from tests.support import EX, ISIN, OTHER_ISIN, close, dividend, facts_in, interest, product, size

TAKEOVER = "Müller Werke AG: Takeover"


@pytest.fixture
def ledger():
    with Ledger("pages.db") as opened:
        opened.record(product(), interest())
        yield opened


def record(ledger, text, underlying=ISIN):
    return ledger.record(Document("page", text.encode()), options=ReadOptions(underlying=underlying))


def action_in(receipt):
    return next(change.values for change in receipt.facts if "kind" in change.values)


@pytest.mark.parametrize(
    "text",
    [
        "Made-Up Holding intends to bid EUR 41.00 per share.",
        "Made-Up Holding bids EUR 41.00 per share. If its offer succeeds, positions will be settled at fair value.",
        "Made-Up Holding bids EUR 41.00 per share.",
    ],
)
def test_an_offer_that_has_not_come_to_its_end_is_undated(ledger, text):
    assert action_in(record(ledger, page(TAKEOVER, text)))["ex_date"] == "unknown"
    assert ledger.status("ABCF", on="2020-01-02")[0].status == "active"


@pytest.mark.parametrize(
    ("sentence", "first_day_without_trading"),
    [
        ("Trading ends after the close of trading on 9 May 2019.", "2019-05-10"),
        ("Trading ends on 10 May 2019 after close of trading.", "2019-05-13"),
        ("The last trading day of the contracts was 7 May 2019.", "2019-05-08"),
    ],
)
def test_a_stated_last_day_beats_the_heads(ledger, sentence, first_day_without_trading):
    assert action_in(record(ledger, SETTLEMENT + sentence))["ex_date"] == first_day_without_trading


@pytest.mark.parametrize(
    "sentence",
    [
        "The payout is subject to the shareholders' approval.",
        "ABCP has no open interest and is not adjusted.",
    ],
)
def test_what_denies_only_a_part_is_no_doubt(ledger, sentence):
    ledger.record(close())
    record(ledger, ANNOUNCEMENT + sentence)
    assert size(ledger) == "101.1552"


@pytest.mark.parametrize(
    "sentence",
    [
        f"The rights trade under {OTHER_ISIN}.",
        "The company will be renamed next year.",
        "Trading in the futures ABCP has been terminated.",
    ],
)
def test_a_sentence_that_matters_and_was_not_used_is_quoted_and_marked(ledger, sentence):
    receipt = record(ledger, ANNOUNCEMENT + sentence)
    assert sentence in " ".join(receipt.warnings)
    (marked,) = receipt.pages
    assert [marked.text[mark.start : mark.end] for mark in marked.marks if not mark.meaning] == [
        sentence[:-1]
    ]


def test_each_value_keeps_its_place(ledger):
    (marked,) = record(ledger, PAGE).pages
    found = {(mark.meaning, marked.text[mark.start : mark.end]) for mark in marked.marks}
    assert found >= {
        ("date", "May 09, 2019"),
        ("amount", "1.50"),
        ("regular dividend", "3.75"),
        ("closing price", "135.10"),
        ("R", "0.98858013"),
        ("new size", "1011.5518"),
    }


def test_a_list_without_sizes_finds_a_pages_share():
    listed = f"Product,Name,ProductISIN,ProductType\nABC,OPT ON MUELLER WERKE,{ISIN},SINGLE STOCK OPTIONS\n"
    with Ledger("listed.db") as ledger:
        ledger.record(Document("products.csv", listed.encode()))
        assert ledger.status(on=EX) == []
        for text in (ANNOUNCEMENT, PAGE.replace("Müller Werke", "Other Name")):
            receipt = ledger.record(Document("page", text.encode()), dry_run=True)
            assert action_in(receipt)["underlying"] == ISIN


def test_figures_of_a_day_to_come_get_a_warning(ledger):
    later = str(dt.datetime.now(dt.UTC).date() + dt.timedelta(30))
    assert "after today" in " ".join(ledger.record(close(date=later)).warnings)
    assert "after today" in " ".join(ledger.record(interest(date=later)).warnings)
    assert not ledger.record(close()).warnings


def circular(decision):
    return f"Eurex Circular 012/19\n\nThe board decided with effect from 3 June 2019:\n{decision}\n"


def test_a_circulars_code_counts_only_where_it_is_introduced_or_ended():
    text = circular(
        "Introduction of one future (product ID: ABG). Amendment of the expiry cycle (product ID: ABC)."
    )
    assert [(fact.list_name, fact.code) for fact in facts_in(text)] == [("introduction", "ABG")]
    with pytest.raises(Refused, match="no sentence"):
        facts_in(circular("Introduction of Made-Up Share (MUS) Futures."))


def test_a_denial_without_a_date_leaves_the_action_on_record_as_it_is(ledger):
    ledger.record(dividend(), close())
    text = "Corporate actions\nTo be announced\nMüller Werke AG: Special Dividend\nThe dividend will not be paid."
    assert "is left as it is" in " ".join(record(ledger, text).warnings)
    assert size(ledger) == "101.1552"
