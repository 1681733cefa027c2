"""A product as it is, beside the product as it would be."""

import datetime as dt
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from exday.domain.events import EVENTS, RANK, Event
from exday.domain.fold import periods, state_on
from exday.domain.state import ProductStatus, TradingStatus
from exday.projections.views.changes import EventLine, event_lines


@dataclass(frozen=True)
class Stage:
    """A status and size, and the day from which they hold: None for "from the start"."""

    since: dt.date | None
    status: TradingStatus | None
    contract_size: Decimal | None


@dataclass(frozen=True)
class Lifeline:
    """A product's whole life: its stages, and the events that lead through them."""

    code: str
    stages: tuple[Stage, ...]
    events: tuple[EventLine, ...]


@dataclass(frozen=True)
class ProductComparison:
    """`parts_on` is the day of the first difference; it is None if they differ from the start or never."""

    code: str
    actual: ProductStatus | None
    scenario: ProductStatus | None
    differs: bool
    parts_on: dt.date | None
    actual_timeline: Lifeline
    scenario_timeline: Lifeline


def lifeline(code: str, events: Sequence[Event]) -> Lifeline:
    stages: list[Stage] = []
    for since, state in periods(code, events):
        status, size = (state.status, state.contract_size) if state else (None, None)
        if not stages or (stages[-1].status, stages[-1].contract_size) != (status, size):
            stages.append(Stage(None if since == dt.date.min else since, status, size))
    return Lifeline(code, tuple(stages), event_lines(events))


def compare(code: str, actual: Sequence[Event], scenario: Sequence[Event], on: dt.date) -> ProductComparison:
    """Return a product as it is and as it would be. Both lists are in business order."""
    parts_on = parting_day(actual, scenario)
    return ProductComparison(
        code=code,
        actual=state_on(periods(code, actual), on),
        scenario=state_on(periods(code, scenario), on),
        differs=parts_on is not None,
        parts_on=None if parts_on == dt.date.min else parts_on,
        actual_timeline=lifeline(code, actual),
        scenario_timeline=lifeline(code, scenario),
    )


def parting_day(actual: Sequence[Event], scenario: Sequence[Event]) -> dt.date | None:
    """Return the day of the first difference between two lists of events, or None if there is none."""
    for pair in zip_longest(actual, scenario):
        if pair[0] != pair[1]:
            return min(event.date or dt.date.min for event in pair if event)
    return None


class EventPair(NamedTuple):
    """An event in both timelines. It is None in the one that lacks it."""

    date: dt.date | None
    event: str
    actual: EventLine | None
    scenario: EventLine | None


def side_by_side(comparison: ProductComparison) -> list[EventPair]:
    """Return the two timelines from the day on which they part, with like events in one row."""
    since = comparison.parts_on or dt.date.min
    actual = _events_since(comparison.actual_timeline, since)
    scenario = _events_since(comparison.scenario_timeline, since)
    pairs = [
        EventPair(line.date, line.event, actual.get(key), scenario.get(key))
        for key, line in (actual | scenario).items()
    ]
    return sorted(pairs, key=lambda pair: (pair.date or dt.date.min, RANK[EVENTS[pair.event]]))


def _events_since(timeline: Lifeline, since: dt.date) -> dict[Hashable, EventLine]:
    return {
        (line.date, line.event, line.action): line
        for line in timeline.events
        if (line.date or dt.date.min) >= since
    }
