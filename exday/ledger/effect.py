"""Whether a write would still do what its preview showed. Facts and events are compared, never sentences."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.dossier import Folder
from exday.domain.state import ProductStatus
from exday.ledger.families import Family
from exday.ledger.planning import FamilyChange
from exday.projections.views.changes import EventLine, ProductChange


@dataclass
class Effect:
    """What a write does: each folder before and after it, and each product's added and superseded events."""

    folders: dict[str, tuple[Folder, Folder]] = field(default_factory=dict)
    events: dict[str, tuple[list[Event], list[Event]]] = field(default_factory=dict)

    def add_folders(self, family: Family | FamilyChange) -> None:
        for key, folder in family.merged.folders.items():
            filed = family.on_file.get(key)
            self.folders[key] = (filed.folder if filed else (), folder)

    def add_events(self, code: str, before: Collection[Event], after: Collection[Event]) -> None:
        added = [event for event in after if event not in before]
        superseded = [event for event in before if event not in after]
        if added or superseded:
            self.events[code] = (added, superseded)


def effect_of(changes: Iterable[FamilyChange]) -> Effect:
    """Return what a plan's changes do to the folders on file and to the events that stand."""
    effect = Effect()
    for change in changes:
        effect.add_folders(change)
        for stream, _ in change.amendments:
            effect.add_events(
                stream.code, stream.standing.values(), change.decision.events.get(stream.code, ())
            )
    return effect


def decided_effect(families: Iterable[Family]) -> Effect:
    """Return the same from the facts alone, so that it can be had for the ledger of an earlier entry."""
    effect = Effect()
    for family in families:
        effect.add_folders(family)
        before, after = decide(family.before).events, decide(family.dossier).events
        for code in {*before, *after}:
            effect.add_events(code, before.get(code, ()), after.get(code, ()))
    return effect


def outline(products: Iterable[ProductChange]) -> dict[str, object]:
    """Return all that a receipt has of its products' changes, apart from their wording.

    That is each product's states, and the names, days and actions of its events.
    """
    return {
        product.code: (
            product.before,
            product.after,
            _counted(product.added),
            _counted(product.superseded),
        )
        for product in products
    }


def changed_states(products: Iterable[ProductChange]) -> dict[str, ProductStatus | None]:
    """Return the last state of each product whose terms or status change. Their evidence does not count."""
    pairs = {
        product.code: (_without_evidence(product.before), _without_evidence(product.after))
        for product in products
    }
    return {code: after for code, (before, after) in pairs.items() if before != after}


def _without_evidence(state: ProductStatus | None) -> ProductStatus | None:
    return state.changed({"evidence": None, "version_evidence": {}}) if state else None


def _counted(lines: Iterable[EventLine]) -> Counter[tuple[str, dt.date | None, str | None]]:
    return Counter((line.event, line.date, line.action) for line in lines)
