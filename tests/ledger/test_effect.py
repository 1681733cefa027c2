"""A preview holds while its facts and events do, however they are worded. All closes but 135.10 are made up."""

import shutil

import pytest

from exday import Ledger, Refused
from exday.domain.facts.lists import LISTS
from exday.projections.views import changes
from tests.support import ADJUSTED, OTHER_ISIN, ROOT, close, product, series


@pytest.fixture
def reword(monkeypatch):
    """Gives other words to every event, every fact and every value in a receipt."""

    def reworded():
        monkeypatch.setattr(changes, "describe", lambda event: "other words")
        monkeypatch.setattr(changes, "shown", lambda value: f"<{value}>")
        for model in LISTS.values():
            monkeypatch.setattr(model, "__str__", lambda fact: "a fact")

    return reworded


def price(old="132.3508", expiry="2019-06"):
    return series(date="2019-05-08", expiry=expiry, settlement_price=old)


def correct(ledger, *facts, **how):
    return ledger.record(*facts, correct=True, reason="keyed wrongly", by="maker", **how)


def test_a_proposal_of_the_released_format_3_is_approved_after_rewording(reword):
    with Ledger(shutil.copy(ROOT / "tests/fixtures/format-3.db", "old.db")) as ledger:
        (proposal,) = ledger.proposals()
        reword()
        receipt = ledger.approve(proposal.proposal, by="desk")
        assert receipt.entry
        assert receipt.facts != proposal.preview.facts
        assert receipt.products != proposal.preview.products
        assert ledger.verify().ok


def test_a_request_that_is_repeated_after_rewording_is_the_same_proposal(ledger, reword):
    ledger.record(ADJUSTED)
    ledger.four_eyes(True, reason="our policy", by="maker")
    number = correct(ledger, close("21")).proposal
    reword()
    assert correct(ledger, close("21")).proposal == number


def test_a_proposal_outlives_a_change_in_its_family_that_leaves_its_events_alone(ledger, reword):
    ledger.record(ADJUSTED)
    ledger.four_eyes(True, reason="our policy", by="maker")
    number = correct(ledger, close("21")).proposal
    ledger.approve(correct(ledger, close("99", date="2019-01-02")).proposal, by="checker")
    reword()
    assert ledger.approve(number, by="checker").entry


def test_a_proposal_is_void_if_only_a_figure_inside_an_event_has_changed(ledger):
    ledger.record(ADJUSTED, price(), price("130", "2019-09"))
    ledger.four_eyes(True, reason="our policy", by="maker")
    first = correct(ledger, close("21"))
    ledger.approve(correct(ledger, price("131", "2019-09")).proposal, by="checker")
    assert correct(ledger, close("21"), dry_run=True).products == first.products
    with pytest.raises(Refused, match="another result"):
        ledger.approve(first.proposal, by="checker")


def test_a_dry_run_is_confirmed_after_rewording_and_an_entry_on_another_share(ledger, reword):
    ledger.record(ADJUSTED)
    seen = correct(ledger, close("21"), dry_run=True)
    ledger.record(product("XYZF", underlying=OTHER_ISIN))
    reword()
    assert correct(ledger, close("21"), confirms=seen).entry == 3


def test_a_dry_run_is_void_if_only_a_figure_inside_an_event_has_changed(ledger):
    ledger.record(ADJUSTED, price(), price("130", "2019-09"))
    seen = correct(ledger, close("21"), dry_run=True)
    correct(ledger, price("131", "2019-09"))
    with pytest.raises(Refused, match="since the dry run"):
        correct(ledger, close("21"), confirms=seen)
    assert len(ledger.log()) == 2
