"""A share's timeline: the lives of an action's products, or of one product, and of their successors."""

import datetime as dt
from collections.abc import Iterable

from exday.domain.errors import Problem, Refused, quoted
from exday.projections.questions import companies, lookup
from exday.projections.views.comparison import Lifeline, lifeline
from exday.projections.views.lives import life_on
from exday.projections.views.worksheet import Worksheet
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product


def _with_successors(known: KnownLedger, codes: Iterable[str], day: dt.date | None) -> list[Lifeline]:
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
    return _with_successors(known, [product.code for product in sheet.products], sheet.ex_date or dt.date.max)


def of_name(known: KnownLedger, name: str) -> list[Lifeline]:
    """Return the lifelines of a code, or of the products of an ISIN or a company, and those of their successors."""
    return _with_successors(known, _codes_meant(known, name), None)


def of_product(known: KnownLedger, name: str) -> Lifeline:
    """Return the lifeline of a code. An ISIN or a company will do, if it has only one product."""
    code = name.strip().upper()
    product = load_product(known, code) if lookup.is_name(code) else None
    # A code whose events were all superseded has no state, but it still has a history.
    if product is None or not product.version:
        product = load_product(known, _only_code(known, name))
    return lifeline(product.code, product.events)


def _only_code(known: KnownLedger, name: str) -> str:
    codes = _codes_meant(known, name)
    if len(codes) > 1:
        message = f"{quoted(name)} has several products. Name one: {', '.join(codes)}."
        raise Refused(Problem(message, key="name"))
    return codes[0]


def _codes_meant(known: KnownLedger, name: str) -> list[str]:
    """Return the code itself, else those of an ISIN, else those of a company."""
    codes = lookup.codes_named(known, name.strip().upper())
    if not codes and (isin := companies.share_of(known, name)):
        codes = lookup.codes_on(known, isin)
    if not codes:
        raise lookup.unknown_product(known, name)
    return codes
