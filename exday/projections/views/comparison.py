"""A product as it is, beside the product as it would be."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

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
    """Both lists are in business order."""
    parting = next((pair for pair in zip_longest(actual, scenario) if pair[0] != pair[1]), ())
    parts_on = min((event.date or dt.date.min for event in parting if event), default=dt.date.min)
    return ProductComparison(
        code=code,
        actual=state_on(periods(code, actual), on),
        scenario=state_on(periods(code, scenario), on),
        differs=bool(parting),
        parts_on=None if parts_on == dt.date.min else parts_on,
        actual_timeline=lifeline(code, actual),
        scenario_timeline=lifeline(code, scenario),
    )


def side_by_side(
    c: ProductComparison,
) -> list[tuple[dt.date | None, str, EventLine | None, EventLine | None]]:
    """The two timelines from the day on which they part, with like events in one row."""
    sides = [
        {
            (line.date, line.event, line.action): line
            for line in side.events
            if (line.date or dt.date.min) >= (c.parts_on or dt.date.min)
        }
        for side in (c.actual_timeline, c.scenario_timeline)
    ]
    keys = sorted(sides[0] | sides[1], key=lambda key: (key[0] or dt.date.min, RANK[EVENTS[key[1]]]))
    return [(key[0], key[1], sides[0].get(key), sides[1].get(key)) for key in keys]
