"""A company's name takes back an action only if it leaves no doubt. All is made up."""

import pytest

from exday import Ledger, NotFound, Refused
from tests.support import ACTION, ISIN, product, split


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        opened.record(product(name="Altwerk Close ABCF AG"), split())
        yield opened


def test_a_company_names_its_only_action(ledger):
    ledger.retract("altwerk", reason="made up")
    assert ledger.actions() == []


def test_a_company_with_two_actions_is_refused_with_both(ledger):
    ledger.record(split(ex_date="2020-05-07"))
    with pytest.raises(Refused, match=f"{ISIN}-2020-05-07, {ACTION}"):
        ledger.retract("Altwerk", reason="made up")
    assert len(ledger.log()) == 2


@pytest.mark.parametrize("word", ["ABCF", "close"])
def test_a_code_or_a_list_is_not_taken_for_a_company(ledger, word):
    with pytest.raises(NotFound):
        ledger.retract(word, reason="made up")
