from random import Random

import pytest
from hypothesis import assume, given, settings

from exday.domain.decide import decide
from exday.domain.fold import periods
from tests.support import book
from tests.worlds import seeds, world

NEXT_STATUSES = {
    None: {"unknown", "planned", "active", "run_off", "halted", "discontinued"},
    "unknown": {"unknown", "active", "run_off", "halted", "discontinued"},  # its terms may come later
    "planned": {None, "planned", "active", "run_off", "halted", "discontinued"},
    "active": {"active", "run_off", "halted", "discontinued"},
    "run_off": {"run_off", "halted", "discontinued"},
    "halted": {"halted", "discontinued"},
    "discontinued": {
        None,
        "unknown",
        "planned",
        "active",
        "discontinued",
    },  # a new life may end on its first day
    "suspended": {"active", "run_off", "halted", "discontinued"},
}
for _status in (None, "planned", "active", "run_off", "suspended", "discontinued"):
    NEXT_STATUSES[_status].add("suspended")
# What an event needs before it, from the same action.
NEEDS = {
    "LastCumDayClosed": "ActionAnnounced",
    "OrdersDeleted": "LastCumDayClosed",
    "Adjusted": "OrdersDeleted",
    "SeriesAdjusted": "Adjusted",
    "Waived": "LastCumDayClosed",
    "InputAwaited": "ActionAnnounced",
    "ActionCancelled": "ActionAnnounced",
    "Settled": "ActionAnnounced",
    "BasketChanged": "ActionAnnounced",
}
OUTCOMES = {"Adjusted", "Waived", "InputAwaited", "ActionCancelled", "Settled"}
NEED_A_LIFE = {
    "Adjusted",
    "Waived",
    "Renamed",
    "RunOffBegan",
    "NewContractIntroduced",
    "Halted",
    "Discontinued",
}


@pytest.mark.soak
@settings(max_examples=400)
@given(seeds)
def test_no_facts_give_an_impossible_order_of_events(seed):
    decision = decide(book(*world(seed, wild=True)))
    assume(not decision.refusals)
    for code, events in decision.events.items():
        seen, phase = set(), "ended"
        for event in events:
            assert event.name not in NEEDS or (NEEDS[event.name], event.action) in seen
            assert event.name not in OUTCOMES or not {(name, event.action) for name in OUTCOMES} & seen
            assert event.name not in NEED_A_LIFE or phase != "ended"
            assert {
                "Listed": "ended",
                "Halted": "trading",
                "Adjusted": "trading",
                "Discontinued": "halted",
            }.get(event.name, phase) == phase
            seen.add((event.name, event.action))
            phase = {
                "Listed": "trading",
                "Halted": "halted",
                "Discontinued": "ended",
                "SuccessorDropped": "ended",
            }.get(event.name, phase)
        status = None
        for since, state in periods(code, events):
            assert (state and state.status) in NEXT_STATUSES[status]
            status = state and state.status
            if state and any(pending.due <= since for pending in state.pending):
                assert state.contract_size is None


@pytest.mark.soak
@given(seeds)
def test_the_order_of_the_facts_does_not_matter(seed):
    facts = world(seed, wild=True)
    shuffled = Random(seed).sample(facts, len(facts))
    assert decide(book(*shuffled)).events == decide(book(*facts)).events


@given(seeds)
def test_another_family_has_no_bearing(seed):
    both, one = decide(book(*world(seed, "AB", wild=True))), decide(book(*world(seed, "A", wild=True)))
    assert {code: events for code, events in both.events.items() if code[0] == "A"} == one.events
