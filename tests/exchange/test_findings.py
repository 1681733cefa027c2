"""Faults that the simulated exchange brought out, each in its smallest form. All figures are made up."""

import pytest

from tests import support as s
from tests.ledger.test_whole_lists import JUNE, MAY, record, row, seen

RESULT = s.fact("published", action=s.ACTION, product="ABCF", old="100", new="101.1552")


@pytest.mark.parametrize(
    ("new_row", "reported", "expected"),
    [
        (row("ABCF", own=2), None, ("run_off", "101.1552")),
        (row("ABCF", "101.1552", own=2), None, ("run_off", "101.1552")),
        (row("ABCF", 500, own=2), None, ("active", "500")),
        (row("ABCF", own=2), 500, ("active", "500")),
        (row("ABCF", own=2, share=s.OTHER_ISIN), None, ("active", None)),
    ],
)
def test_a_new_life_keeps_a_published_size_only_if_nothing_speaks_against_it(
    ledger, new_row, reported, expected
):
    record(ledger, MAY, row("ABCF", 100))
    ledger.record(s.facts(s.dividend(successors=None), s.close(), RESULT))
    if reported:
        ledger.record(s.series(date=JUNE, expiry="2019-12", contract_size=reported))
    record(ledger, JUNE, new_row)
    assert seen(ledger, "ABCF", JUNE) == expected
    assert ledger.breaks() == []


def test_a_code_that_is_used_again_goes_with_the_result_that_names_it():
    """The list that would have ended its life on the other share is missing, and that share goes ex too."""
    old_life = s.facts(s.product(underlying=s.OTHER_ISIN), s.split(underlying=s.OTHER_ISIN))
    decided = s.Decided(old_life, s.dividend(successors=None), s.close(), RESULT)
    assert decided.size() == "101.1552"


def test_a_results_old_size_holds_for_a_product_that_a_list_gave_no_size(ledger):
    record(ledger, MAY, row("ABCF"))
    ledger.record(s.facts(s.dividend(), s.close(), RESULT))
    assert seen(ledger, "ABCF", s.CUM) == ("active", "100")
    assert ledger.status("ABCF", on=s.EX)[0].evidence == "confirmed"


def test_one_empty_month_halts_no_future_whose_result_priced_another():
    adjusted = s.facts(s.ADJUSTED, s.introduction(), s.series(expiry="2019-12", settlement_price="132.35"))
    june_is_empty = s.series(date="2019-06-04", expiry="2019-06", open_interest=0)
    december_is_empty = s.series(date="2019-06-04", expiry="2019-12", open_interest=0)
    assert s.Decided(adjusted, june_is_empty).status("2019-06-05") == "run_off"
    assert s.Decided(adjusted, june_is_empty, december_is_empty).status("2019-06-05") == "halted"
