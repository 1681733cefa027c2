"""Seeded simulations of a desk that records late, twice and wrongly."""

import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from exday import Ledger
from exday.domain.decide import decide
from exday.domain.fold import periods, state_on
from exday.domain.stream import StreamEvent
from exday.store.records.mapper import event_row, read_event
from tests.support import book, facts
from tests.worlds import DAYS, mistyped, seeds, world

picks = st.lists(st.integers(0, 999), min_size=1, max_size=12)


@pytest.mark.parametrize(
    "new_db", ["sqlite", pytest.param("postgres", marks=pytest.mark.soak)], indirect=True
)
@pytest.mark.soak
def test_any_order_batching_and_repetition_gives_the_same_answers(new_db):
    class Desk(RuleBasedStateMachine):
        ledger = None

        @initialize(seed=seeds)
        def open(self, seed):
            self.truth, self.ledger, self.answers = world(seed, "ABC"), Ledger(new_db()), {}

        def chosen(self, numbers):
            return [
                self.truth[n]
                for n in sorted({n % len(self.truth) for n in numbers}, key=lambda n: n * 7 % 11)
            ]

        def asked(self, known_at):
            states = [self.ledger.status(on=day, known_at=known_at) for day in DAYS[::9]]
            codes = sorted({state.code for found in states for state in found})[:3]
            trails = [self.ledger.history(code, known_at=known_at, superseded=True) for code in codes]
            return states, trails, [self.ledger.replay(code, known_at=known_at) for code in codes]

        def record(self, parts):
            if parts and (entry := self.ledger.record(*parts, correct=True, reason="simulated").entry):
                self.answers[entry] = self.asked(None)

        @rule(numbers=picks)
        def right_facts_arrive(self, numbers):
            self.record(self.chosen(numbers))

        @rule(numbers=picks)
        def wrong_facts_arrive(self, numbers):
            self.record([wrong for fact in self.chosen(numbers) if (wrong := mistyped(fact))])

        @precondition(lambda self: self.answers)
        @rule(number=st.integers(0, 999))
        def an_old_answer_never_changes(self, number):
            entry = sorted(self.answers)[number % len(self.answers)]
            assert self.asked(entry) == self.answers[entry]

        @precondition(lambda self: self.answers)
        @rule()
        def rebuilt_projections_equal_the_live_ones(self):
            assert self.ledger.verify().problems == ()
            self.ledger.rebuild()
            assert self.asked(None) == self.answers[max(self.answers)]

        def teardown(self):
            if self.ledger is None:
                return
            with self.ledger:
                self.record(self.truth)
                assert self.ledger.record(facts(*self.truth)).entry is None
                at_once = [
                    periods(code, events) for code, events in sorted(decide(book(*self.truth)).events.items())
                ]
                for day in DAYS:  # nothing changes on other days but for halts, which the next of these shows
                    assert self.ledger.status(on=day) == [s for line in at_once if (s := state_on(line, day))]
                assert self.ledger.verify().problems == ()
                assert all(self.asked(entry) == answer for entry, answer in list(self.answers.items())[:2])

    run_state_machine_as_test(Desk, settings=settings(max_examples=12, stateful_step_count=14))


@settings(max_examples=150)
@given(seeds)
def test_every_event_comes_back_from_storage_with_equal_values_and_types(seed):
    for code, events in decide(book(*world(seed, wild=True))).events.items():
        for event in events:
            stored = StreamEvent(f"product/{code}", 1, 1, ("é\n.csv",), event)
            assert repr(read_event(*event_row(stored))) == repr(stored)
