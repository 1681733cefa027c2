"""Checking one group of streams against its own facts. It needs no database, so any process can do it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from exday.domain import events as ev
from exday.domain.advice import Command, without
from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.dossier import Dossier, families_in, tacit_names
from exday.domain.fold import periods
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.ledger.planning import amendments
from exday.projections.projector import (
    action_rows,
    action_search_rows,
    link_rows,
    name_rows,
    product_search_rows,
    reach_rows,
    status_rows,
)
from exday.projections.views.trail import describe
from exday.store.chain import Broken
from exday.store.database import STREAM_PREFIX, PlacedRow
from exday.store.records.mapper import FACTS_FILED, FACTS_PREFIX, Unreadable, read_expecting, read_facts


@dataclass(frozen=True)
class Outdated:
    """Events that still stand, but that today's rules decide otherwise. `entry` is the first that they are from."""

    entry: int
    code: str | None
    change: str


@dataclass(frozen=True)
class Entries:
    """What the check needs to know of the entries."""

    seals: Sequence[int]  # the position of each one's last row
    ours: frozenset[int]  # decided by today's rules
    upgrades: frozenset[int]
    format: int
    since: int  # those up to this one are not decided again


@dataclass
class Checked:
    """`rows` are what the projections must hold. In `trail` a row's position stands for its cursor."""

    broken: list[tuple[int, str]] = field(default_factory=list)
    outdated: list[Outdated] = field(default_factory=list)
    rows: dict[str, set[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(set))
    optional: set[tuple[Any, ...]] = field(default_factory=set)  # format 1 may have these rows, or not


def check_groups(groups: list[list[PlacedRow]], entries: Entries) -> Checked:
    checked = Checked()
    for rows in groups:
        try:
            _Group(entries, checked).check(rows)
        except Broken as broken:
            checked.broken.append((broken.entry, str(broken)))
    return checked


class _Group:
    def __init__(self, entries: Entries, checked: Checked) -> None:
        self.entries, self.checked = entries, checked
        self.dossier: Dossier = {}
        self.filed_in: dict[str, int] = {}
        self.products: dict[str, ProductAggregate] = {}
        self.trail: dict[tuple[str, int], list[Any]] = {}
        self.actions: dict[str, str | None] = {}

    def product(self, code: str) -> ProductAggregate:
        return self.products.get(code) or ProductAggregate(STREAM_PREFIX + code)

    def check(self, rows: list[PlacedRow]) -> None:
        by_entry: dict[int, list[PlacedRow]] = {entry: [] for entry in self.entries.upgrades}
        for row in rows:
            by_entry.setdefault(bisect_left(self.entries.seals, row[0]) + 1, []).append(row)
        for entry in sorted(by_entry):
            try:
                self._entry(entry, by_entry[entry])
            except Unreadable as error:
                raise Broken(entry, unreadable(error)) from None
        if not self.entries.ours.issuperset(by_entry):
            self.checked.outdated += self._outdated()
        found = self.checked.rows
        found["trail"].update(map(tuple, self.trail.values()))
        found["actions"].update(self.actions.items())
        for code, product in self.products.items():
            timeline = periods(code, product.standing.values())
            found["status"].update(status_rows(code, timeline, self.entries.format))
            found["names"] |= product_search_rows(code, timeline, self.entries.format)
            found["names"] |= reach_rows(code, product.standing.values())

    def _entry(self, entry: int, rows: list[PlacedRow]) -> None:
        before = self.dossier
        changed = self._file(entry, [row for row in rows if row[3] == FACTS_FILED])
        is_decided = entry in self.entries.ours and entry > self.entries.since
        decided = self._decide(entry, before, changed) if is_decided else {}
        expected = {STREAM_PREFIX + code: iter(events) for code, events in decided.items()}
        events: dict[str, list[StreamEvent]] = defaultdict(list)
        for row in rows:
            if row[3] != FACTS_FILED:
                stored = read_expecting(row[1:], entry, next(expected.get(row[1], iter(())), None))
                events[stored.code].append(stored)
                self._project(row[0], stored, entry)
        wrong = [
            c for c in sorted({*events, *decided}) if [s.event for s in events.get(c, ())] != decided.get(c)
        ]
        if is_decided and wrong:
            raise Broken(entry, f"has events for {', '.join(wrong)} that do not follow from the facts")
        for code, own in events.items():
            self.products[code] = project(self.products.get(code), own) or self.product(code)

    def _file(self, entry: int, rows: list[PlacedRow]) -> set[str]:
        """Gives the keys that change."""
        filings = [read_facts(stream, version, state) for _, stream, version, _, state in rows]
        self.dossier = self.dossier | {filed.key: filed.folder for filed in filings}
        for filed in filings:
            if filed.entry != entry:
                raise Broken(entry, "holds rows of another entry")
            self.filed_in[filed.key] = entry
            self.checked.rows["links"].update(link_rows(filed))
            self.checked.rows["names"].update(action_search_rows(filed, self.entries.format))
            self.checked.optional.update(
                (name, FACTS_PREFIX + filed.key) for name in tacit_names(filed.folder)
            )
            self.actions.update(action_rows(filed))
        return {filed.key for filed in filings}

    def _project(self, position: int, stored: StreamEvent, entry: int) -> None:
        if stored.entry != entry:
            raise Broken(entry, "holds rows of another entry")
        code, event = stored.code, stored.event
        self.trail[code, stored.originator_version] = [position, code, stored.originator_version, entry, None]
        self.checked.rows["names"].update(name_rows(code, event))
        if isinstance(event, ev.Superseded):
            standing = self.product(code).standing
            self.checked.optional |= reach_rows(code, (standing[v] for v in event.versions if v in standing))
            for version in event.versions:
                self.trail.get((code, version), [None])[-1] = entry

    def _decide(self, entry: int, before: Dossier, changed: set[str]) -> dict[str, list[Event]]:
        is_upgrade = entry in self.entries.upgrades
        decided: dict[str, list[Event]] = {}
        for keys in families_in(self.dossier, before):
            if is_upgrade or changed.intersection(keys):
                decision = decide({key: self.dossier[key] for key in keys})
                if not decision.refusals:
                    found = amendments({key: before.get(key, ()) for key in keys}, decision, self.product)
                    decided |= {product.code: events for product, events in found}
                elif not is_upgrade:
                    raise Broken(
                        entry, f"holds facts that the rules refuse: {decision.refusals[0].message[:-1]}"
                    )
        return decided

    def _outdated(self) -> Iterator[Outdated]:
        for keys in families_in(self.dossier):
            family = {key: self.dossier[key] for key in keys}
            decision, last = decide(family), max(self.filed_in[key] for key in keys)
            for refusal in decision.refusals:
                yield Outdated(last, None, f"today's rules refuse this: {refusal.message}")
            for product, events in () if decision.refusals else amendments(family, decision, self.product):
                gone = events[0].versions if isinstance(events[0], ev.Superseded) else ()
                first = min((self.trail[product.code, version][3] for version in gone), default=last)
                was, now = _told(product.standing[version] for version in gone), _told(events[bool(gone) :])
                yield Outdated(first, product.code, f"on record: {was}. Today's rules: {now}")


def _told(events: Iterable[Event]) -> str:
    return "; ".join(f"{event.name} ({describe(event)})" for event in events) or "nothing"


def unreadable(error: Unreadable) -> str:
    return f"cannot be read. {without(Command, str(error)).removesuffix('.')}"
