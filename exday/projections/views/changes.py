"""What an entry changes: in the facts, and for each product."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from exday.domain.actions.terms import UNKNOWN
from exday.domain.events import Event, business_order
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Folder
from exday.domain.facts.lists import Fact, Published, Series, Sighting, WholeList
from exday.domain.facts.merge import identity_of
from exday.domain.fold import Period
from exday.domain.lifecycle.decision import Decision
from exday.domain.state import Input, ProductStatus
from exday.domain.stream import ProductAggregate
from exday.projections.views.trail import describe

MAX_NEW_ROWS = 5  # more new series of one product and day are counted, not listed
_ALSO_IDENTITY = {
    "series": {"date"},
    "close": {"date", "underlying"},
    "suspension": {"date"},
    "published": {"action", "figure"},
}
_IDENTITY = {"id", "code", "as_of", "product", "expiry", "call_put", "strike", "version"}


@dataclass(frozen=True)
class FactChange:
    """`values` are the new values, and `was` those that they replace."""

    fact: str
    change: Literal["new", "completed", "corrected", "retracted"]
    values: dict[str, str]
    was: dict[str, str]


@dataclass(frozen=True)
class EventLine:
    event: str
    date: dt.date | None
    action: str | None
    summary: str


@dataclass(frozen=True)
class ProductChange:
    """`before` and `after` are the product's last states, once all events on record have happened."""

    code: str
    before: ProductStatus | None
    after: ProductStatus | None
    added: tuple[EventLine, ...]
    superseded: tuple[EventLine, ...]


@dataclass(frozen=True)
class Waiting:
    """What an action lacks for one product. `code` is None if no product is known."""

    action: str
    last_cum_day: dt.date | None
    code: str | None
    awaiting: tuple[Input, ...]


def _values(fact: Fact) -> dict[str, str]:
    """Return the values that a change shows: those that are given, and are not in the fact's name."""
    if isinstance(fact, WholeList):
        return {"rows": str(len(fact.rows))}
    if isinstance(fact, Sighting):
        if fact.row is None:
            return {"row": "none"}
        return {key: shown(value) for key, value in fact.row if value is not None and key != "code"}
    identity = _IDENTITY | _ALSO_IDENTITY.get(fact.list_name, set())
    values = {}
    for key, value in vars(fact).items():
        goes_without_saying = key == "flex" and value is False
        if value is not None and key not in identity and not goes_without_saying:
            values[key] = shown(value)
    return values


def fact_changes(before: Folder, after: Folder, *, every_row: bool = False) -> list[FactChange]:
    """Return how a folder has changed: first the changed facts, then the new ones, then the retracted."""
    # Such a fact on another day is the same one, corrected.
    if len(before) == len(after) == 1 and before[0].list_name in ("introduction", "discontinuation"):
        return [_changed(before[0], after[0])]
    if not before:
        return _new_facts(after, every_row)
    unmatched = {identity_of(fact): fact for fact in before}
    changed, new = [], []
    for fact in after:
        was = unmatched.pop(identity_of(fact), None)
        if was is None:
            new.append(fact)
        elif _differ(was, fact):
            changed.append(_changed(was, fact))
    retracted = [FactChange(str(fact), "retracted", {}, _values(fact)) for fact in unmatched.values()]
    return changed + _new_facts(new, every_row) + retracted


def _new_facts(facts: Sequence[Fact], every_row: bool) -> list[FactChange]:
    if len(facts) > MAX_NEW_ROWS and not every_row and (name := _name_of_rows(facts[0])):
        return [FactChange(name, "new", {"rows": str(len(facts))}, {})]
    return [FactChange(str(fact), "new", _values(fact), {}) for fact in facts]


def _differ(before: Fact, after: Fact) -> bool:
    """Return whether a fact has changed. Of a sighting only the row counts, not which list came before."""
    if isinstance(before, Sighting) and isinstance(after, Sighting):
        return before.row != after.row
    return before != after


def _name_of_rows(first: Fact) -> str | None:
    """Return what to call the many rows of one folder. None for facts that are always listed."""
    if isinstance(first, Series):
        return f"series {first.product} on {first.date}"
    if isinstance(first, Published):
        return f"published figures of {first.product} for action {first.action}"
    return None


def _changed(before: Fact, after: Fact) -> FactChange:
    old, new = _values(before), _values(after)
    was = {key: value for key, value in old.items() if new.get(key) != value}
    values = {key: value for key, value in new.items() if old.get(key) != value}
    replaces_known = any(value != UNKNOWN for value in was.values())
    if isinstance(before, WholeList) and isinstance(after, WholeList):  # its values only count the rows
        rows = after.by_code()
        replaces_known = any(rows.get(row.code) != row for row in before.rows)
    return FactChange(str(after), "corrected" if replaces_known else "completed", values, was)


def event_lines(events: Iterable[Event]) -> tuple[EventLine, ...]:
    return tuple(
        EventLine(event.name, event.date, event.action, describe(event))
        for event in sorted(events, key=business_order)
    )


def product_change(
    before: ProductAggregate, after: ProductAggregate, was: list[Period], now: list[Period]
) -> ProductChange:
    """Return what an entry did to a product. `was` and `now` are the periods of `before` and `after`."""
    added = (event for version, event in after.standing.items() if version > before.version)
    superseded = (event for version, event in before.standing.items() if version not in after.standing)
    return ProductChange(
        code=after.code,
        before=was[-1].state if was else None,
        after=now[-1].state if now else None,
        added=event_lines(added),
        superseded=event_lines(superseded),
    )


def waiting(decision: Decision) -> list[Waiting]:
    return [
        Waiting(summary.action.name, summary.last_cum_day, code or None, awaiting)
        for summary in decision.actions
        for code, awaiting in summary.awaiting.items()
    ]
