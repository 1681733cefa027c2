"""A list of actions reads few events and seldom decides. It must still say what deciding would."""

import pytest

from exday import Ledger
from exday.domain.decide import decide
from exday.projections.views.next_steps import steps_in
from tests.support import ADJUSTED, book, dividend, facts, option
from tests.worlds import world


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(n, marks=pytest.mark.soak) for n in range(5, 80))]
)
def test_the_lines_agree_with_the_decision(seed):
    parts = world(seed, wild=True)
    decision = decide(book(*parts))
    with Ledger() as ledger:
        ledger.record(facts(*parts))
        lines, open_lines = ledger.actions(on="2099-01-01"), ledger.actions(open=True, on="2099-01-01")
        for line in lines:
            assert line.r_factor == ledger.replay(line.action)[0].r_factor
    assert {step for line in lines for step in line.next} == set(steps_in(decision))
    assert open_lines == [line for line in lines if line.next]


def test_neither_a_finished_action_nor_one_that_lacks_its_close_is_decided(monkeypatch):
    with Ledger() as ledger:
        ledger.record(ADJUSTED, dividend(ex_date="2020-05-07", successors=None))
        ledger.record(option(as_of="2020-01-02"))
        monkeypatch.setattr("exday.domain.decide.decide", None)
        assert [(line.r_factor is None, line.next[0].need) for line in ledger.actions()] == [
            (True, "closing_price"),
            (False, "introduction"),
        ]
