"""What an entry changes: in the facts, and for each product."""

import datetime as dt
from collections.abc import Iterable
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
    if isinstance(fact, WholeList):
        return {"rows": str(len(fact.rows))}
    if isinstance(fact, Sighting):
        if fact.row is None:
            return {"listed": "no"}
        return {key: shown(value) for key, value in fact.row if value is not None and key != "code"}
    skip = _IDENTITY | _ALSO_IDENTITY.get(fact.list_name, set())
    return {
        k: shown(v)
        for k, v in vars(fact).items()
        if v is not None and (v is not False or k == "has_open_interest") and k not in skip
    }


def fact_changes(before: Folder, after: Folder) -> list[FactChange]:
    if len(before) == len(after) == 1 and before[0].list_name in ("introduction", "discontinuation"):
        return [_changed(before[0], after[0])]
    old = {identity_of(fact): fact for fact in before}
    pairs = [(old.pop(identity_of(fact), None) if old else None, fact) for fact in after]
    changes = [_changed(was, fact) for was, fact in pairs if was is not None and _differ(was, fact)]
    new = [fact for was, fact in pairs if was is None]
    if len(new) > MAX_NEW_ROWS and (rows := _name_of_rows(new[0])):
        changes.append(FactChange(rows, "new", {"rows": str(len(new))}, {}))
    else:
        changes += [FactChange(str(fact), "new", _values(fact), {}) for fact in new]
    return changes + [FactChange(str(fact), "retracted", {}, _values(fact)) for fact in old.values()]


def _differ(before: Fact, after: Fact) -> bool:
    """A sighting also changes when another list comes before it, which is no news of its code."""
    if isinstance(before, Sighting) and isinstance(after, Sighting):
        return before.row != after.row
    return before != after


def _name_of_rows(first: Fact) -> str | None:
    """What to call the many rows of one folder. None for facts that are always listed."""
    if isinstance(first, Series):
        return f"series {first.product} on {first.date}"
    if isinstance(first, Published):
        return f"published figures of {first.product} for action {first.action}"
    return None


def _changed(before: Fact, after: Fact) -> FactChange:
    old, new = _values(before), _values(after)
    was = {key: value for key, value in old.items() if new.get(key) != value}
    values = {key: value for key, value in new.items() if old.get(key) != value}
    return FactChange(str(after), "corrected" if set(was.values()) - {UNKNOWN} else "completed", values, was)


def event_lines(events: Iterable[Event]) -> tuple[EventLine, ...]:
    return tuple(EventLine(e.name, e.date, e.action, describe(e)) for e in sorted(events, key=business_order))


def product_change(
    before: ProductAggregate, after: ProductAggregate, was: list[Period], now: list[Period]
) -> ProductChange:
    return ProductChange(
        after.code,
        was[-1].state if was else None,
        now[-1].state if now else None,
        event_lines(event for version, event in after.standing.items() if version > before.version),
        event_lines(event for version, event in before.standing.items() if version not in after.standing),
    )


def waiting(decision: Decision) -> list[Waiting]:
    return [
        Waiting(summary.action.name, summary.last_cum_day, code or None, awaiting)
        for summary in decision.actions
        for code, awaiting in summary.awaiting.items()
    ]
