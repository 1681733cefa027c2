"""What a program may give to `Ledger`, and do with its answers."""

import pytest

from exday import Refused
from tests.support import ACTION, ADJUSTED, CUM, EX, fact, option


def test_changing_an_answer_changes_no_later_one(ledger):
    ledger.record(option(versions={1: "104.5"}))
    ledger.record(option("XYZ"))
    ledger.status("ABC", on=CUM, known_at=1)[0].versions.pop(1)
    assert str(ledger.status("ABC", on=CUM, known_at=1)[0].versions[1]) == "104.5"


def test_accept_takes_a_product_in_small_letters_but_no_empty_one(ledger):
    ledger.record(ADJUSTED, fact("published", action=ACTION, product="ABCF", old=100, new="101.2"))
    with pytest.raises(Refused, match="no open break"):
        ledger.accept(ACTION, product="", reason="checked")
    ledger.accept(ACTION, product="abcf", reason="checked")
    assert [each.accepted for each in ledger.breaks(all=True)] == [True]


def test_a_search_refuses_an_unknown_status(ledger):
    ledger.record(ADJUSTED)
    assert [state.code for state in ledger.search("ABCF", on=EX, status="run_off")] == ["ABCF"]
    with pytest.raises(Refused, match="give one of"):
        ledger.search("ABCF", on=EX, status="runoff")


def test_a_limit_below_zero_gives_no_entry_with_a_filter_or_without(ledger):
    ledger.record(ADJUSTED, by="maker")
    assert len(ledger.log(by="maker", limit=1)) == 1
    assert ledger.log(by="maker", limit=-1) == ledger.log(limit=-1) == []
