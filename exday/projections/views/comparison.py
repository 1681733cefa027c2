"""A product as it is, beside the product as it would be."""

import datetime as dt
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from exday.domain.events import EVENTS, RANK, Event
from exday.domain.fold import Period, periods, state_on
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
    successors: tuple[str, ...] = ()  # the codes that follow it, or under which it goes on
    version_1: tuple[Stage, ...] = ()  # of an option: the size of the series that were adjusted once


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
    return _lifeline(code, events, periods(code, events))


def _lifeline(code: str, events: Sequence[Event], timeline: list[Period]) -> Lifeline:
    states = [state for _, state in timeline if state]
    successors = [other for state in states for other in (state.successor, state.new_code) if other]
    version_1: tuple[Stage, ...] = ()
    if any(1 in state.versions for state in states):
        version_1 = _stages(timeline, lambda state: state.versions.get(1))
    stages = _stages(timeline, lambda state: state.contract_size)
    return Lifeline(code, stages, event_lines(events), tuple(dict.fromkeys(successors)), version_1)


def _stages(timeline: list[Period], size_of: Callable[[ProductStatus], Decimal | None]) -> tuple[Stage, ...]:
    stages: list[Stage] = []
    for since, state in timeline:
        status, size = (state.status, size_of(state)) if state else (None, None)
        if not stages or (stages[-1].status, stages[-1].contract_size) != (status, size):
            stages.append(Stage(None if since == dt.date.min else since, status, size))
    return tuple(stages)


def compare(code: str, actual: Sequence[Event], scenario: Sequence[Event], on: dt.date) -> ProductComparison:
    """Return a product as it is and as it would be. Both lists are in business order."""
    parts_on = parting_day(actual, scenario)
    actual_periods, scenario_periods = periods(code, actual), periods(code, scenario)
    return ProductComparison(
        code=code,
        actual=state_on(actual_periods, on),
        scenario=state_on(scenario_periods, on),
        differs=parts_on is not None,
        parts_on=None if parts_on == dt.date.min else parts_on,
        actual_timeline=_lifeline(code, actual, actual_periods),
        scenario_timeline=_lifeline(code, scenario, scenario_periods),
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


def _side_by_side(comparison: ProductComparison) -> list[EventPair]:
    """Return the two timelines from the day on which they part, with like events in one row."""
    since = comparison.parts_on or dt.date.min
    actual = _events_since(comparison.actual_timeline, since)
    scenario = _events_since(comparison.scenario_timeline, since)
    pairs = [
        EventPair(line.date, line.event, actual.get(key), scenario.get(key))
        for key, line in (actual | scenario).items()
    ]
    return sorted(pairs, key=lambda pair: (pair.date or dt.date.min, RANK[EVENTS[pair.event]]))


class Parting(NamedTuple):
    """Products whose two timelines part on the same day, and in the same way."""

    codes: list[str]
    parts_on: dt.date | None
    pairs: list[EventPair]


def differing_alike(products: Sequence[ProductComparison]) -> list[Parting]:
    """Return how the products' timelines differ. Products with the same story are told once."""
    groups: dict[Hashable, Parting] = {}
    for product in products:
        if product.differs:
            pairs = _side_by_side(product)
            key = (product.parts_on, *pairs)
            groups.setdefault(key, Parting([], product.parts_on, pairs)).codes.append(product.code)
    return list(groups.values())


def _events_since(timeline: Lifeline, since: dt.date) -> dict[Hashable, EventLine]:
    """Return the events by what makes two of them alike. A listing is one, whether or not an action brings it."""
    return {
        (line.date, line.event, None if line.event == "Listed" else line.action): line
        for line in timeline.events
        if (line.date or dt.date.min) >= since
    }
