"""A share's timeline: the lives of an action's products, or of one product, and of their successors."""

import datetime as dt
from collections.abc import Iterable

from exday.projections.views.comparison import Lifeline, lifeline
from exday.projections.views.lives import life_on
from exday.projections.views.worksheet import Worksheet
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product


def with_successors(known: KnownLedger, codes: Iterable[str], day: dt.date | None) -> list[Lifeline]:
    """Return the lifelines of these codes, then those of their successors, and so on.

    With a `day`, a code that was used again has only its life of that day.
    """
    lines: dict[str, Lifeline] = {}
    waiting = [(code, day) for code in codes]
    while waiting:
        code, its_day = waiting.pop(0)
        if code in lines:
            continue
        events = load_product(known, code, series=False).events
        line = lines[code] = lifeline(code, life_on(events, its_day) if its_day else events)
        # A successor is planned by the day on which its forerunner begins to run off, or moves.
        handovers = [event.date for event in line.events if event.event in ("RunOffBegan", "Renamed")]
        waiting += [(successor, handovers[-1] if handovers else None) for successor in line.successors]
    return [line for line in lines.values() if line.stages]


def of_action(known: KnownLedger, sheet: Worksheet) -> list[Lifeline]:
    return with_successors(known, [product.code for product in sheet.products], sheet.ex_date or dt.date.max)
