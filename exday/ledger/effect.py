"""What a write does, in a form that can be compared with its preview: facts and events, never sentences."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.dossier import Folder
from exday.ledger.families import Family
from exday.ledger.planning import FamilyChange
from exday.projections.views.changes import EventLine, ProductChange


class EventChanges(NamedTuple):
    """What a write does to one product's events."""

    added: list[Event]
    superseded: list[Event]

    @classmethod
    def between(cls, before: Collection[Event], after: Collection[Event]) -> "EventChanges":
        return cls(
            added=[event for event in after if event not in before],
            superseded=[event for event in before if event not in after],
        )


@dataclass(frozen=True)
class Consequences:
    """Each folder that a write changes, before and after it, and the changes of each product's events."""

    folders: dict[str, tuple[Folder, Folder]]
    events: dict[str, EventChanges]


def effect_of(changes: Iterable[FamilyChange]) -> Consequences:
    """Return what a plan's changes do to the folders on file and to the events that stand."""
    effect = Consequences({}, {})
    for change in changes:
        for key, folder in change.merged.folders.items():
            effect.folders[key] = (change.family.folder_on_file(key), folder)
        for product, _ in change.amendments:
            decided = change.decision.events.get(product.code, ())
            effect.events[product.code] = EventChanges.between(product.standing.values(), decided)
    return effect


def decided_changes(families: Iterable[Family]) -> dict[str, EventChanges]:
    """Return the changes of events by code, from the facts alone. So they can be had for an earlier entry too."""
    by_code = {}
    for family in families:
        before, after = decide(family.before).events, decide(family.dossier).events
        for code in {*before, *after}:
            changes = EventChanges.between(before.get(code, ()), after.get(code, ()))
            if changes.added or changes.superseded:
                by_code[code] = changes
    return by_code


def outline(products: Iterable[ProductChange]) -> dict[str, object]:
    """Return all that a receipt has of its products' changes, apart from their wording.

    That is each product's states, and the names, days and actions of its events.
    """
    return {
        product.code: (product.before, product.after, counted(product.added), counted(product.superseded))
        for product in products
    }


def counted(lines: Iterable[EventLine]) -> Counter[tuple[str, dt.date | None, str | None]]:
    """Return how often each name, day and action occurs among some events."""
    return Counter((line.event, line.date, line.action) for line in lines)
