"""Checking one group of streams against its own facts. It needs no database, so any process can do it."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from exday.domain import events as ev
from exday.domain.advice import Command, without
from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.dossier import Dossier, codes_of, families_in, tacit_names
from exday.domain.facts.keys import home_name, list_of
from exday.domain.facts.lists import WholeList
from exday.domain.facts.reports import Occasions, is_report
from exday.domain.facts.whole_lists import days_to_look_from, is_affected
from exday.domain.fold import periods
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.ledger.planning import amendments
from exday.projections.projector import (
    action_rows,
    action_search_rows,
    link_rows,
    list_rows,
    name_rows,
    product_name_rows,
    reach_rows,
    status_rows,
)
from exday.projections.views.trail import describe
from exday.store.chain import Broken
from exday.store.database import STREAM_PREFIX, WITH_LISTS, PlacedRow
from exday.store.records.mapper import FACTS_FILED, FACTS_PREFIX, Unreadable, read_expecting, read_facts
from exday.uses.audit.hash_checking import Outdated
from exday.uses.audit.list_checking import ListHistory
from exday.uses.audit.reports_so_far import ReportsSoFar


@dataclass(frozen=True)
class Entries:
    """What the check needs to know of the entries."""

    seals: Sequence[int]  # the position of each one's last row
    ours: frozenset[int]  # decided by today's rules
    upgrades: frozenset[int]
    lists: ListHistory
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
        self.dossier: Dossier = {}  # without the reports
        self.reports = ReportsSoFar()
        self.occasions = Occasions({})
        self.days_to_look_from: set[dt.date] = set()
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
        # Every list may bear on a family. But a list is a group too, and no other list bears on that.
        is_a_list = all(_is_of_a_list(row[1].removeprefix(FACTS_PREFIX)) for row in rows)
        for entry in sorted({*by_entry, *(() if is_a_list else self.entries.lists.spans)}):
            if entry in by_entry or self._is_relisted(entry, self.days_to_look_from):
                try:
                    self._entry(entry, by_entry.get(entry, []))
                except Unreadable as error:
                    raise Broken(entry, unreadable(error)) from None
        if not self.entries.ours.issuperset(by_entry):
            self.checked.outdated += self._outdated()
        if self.entries.format >= WITH_LISTS:
            self.checked.rows["report_days"].update(self.reports.table_rows())
        found = self.checked.rows
        found["trail"].update(map(tuple, self.trail.values()))
        found["actions"].update(self.actions.items())
        for code, product in self.products.items():
            timeline = periods(code, product.standing.values())
            found["status"].update(status_rows(code, timeline, self.entries.format))
            found["names"] |= product_name_rows(
                code, product.standing.values(), timeline, self.entries.format
            )

    def _is_relisted(self, entry: int, days: Iterable[dt.date]) -> bool:
        return entry in self.entries.lists.spans and is_affected(days, self.entries.lists.spans[entry])

    def _whole_dossier(self, entry: int) -> Dossier:
        return self.dossier | self.reports.that_count(self.occasions) | self.entries.lists.list_days(entry)

    def _entry(self, entry: int, rows: list[PlacedRow]) -> None:
        before = self.dossier
        changed = self._file(entry, [row for row in rows if row[3] == FACTS_FILED])
        is_decided = entry in self.entries.ours and entry > self.entries.since
        changed.update(row[1].removeprefix(STREAM_PREFIX) for row in rows if row[3] != FACTS_FILED)
        has_news = (
            changed or entry in self.entries.upgrades or self._is_relisted(entry, self.days_to_look_from)
        )
        decided = self._decide(entry, before, changed) if is_decided and has_news else {}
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
        """Return the home names of the folders whose change has a bearing."""
        filings = [read_facts(stream, version, state) for _, stream, version, _, state in rows]
        others = {filed.key: filed.folder for filed in filings if not is_report(filed.key)}
        if others:
            self.dossier = self.dossier | others
            self.occasions = Occasions(self.dossier)
        changed = set()
        for filed in filings:
            if is_report(filed.key):
                has_a_bearing = self.reports.file(filed.key, filed.folder, self.occasions)
            else:
                has_a_bearing = not _is_of_a_list(filed.key)  # a list bears on families through its sightings
            if has_a_bearing:
                changed.add(home_name(filed.key))
            self.days_to_look_from.update(days_to_look_from(filed.folder))
            if filed.entry != entry:
                raise Broken(entry, "holds rows of another entry")
            self.filed_in[filed.key] = entry
            self.checked.rows["links"].update(link_rows(filed, self.entries.format))
            self.checked.rows["names"].update(list_rows(filed))
            self.checked.rows["names"].update(action_search_rows(filed, self.entries.format))
            self.checked.optional.update(
                (name, FACTS_PREFIX + filed.key) for name in tacit_names(filed.folder)
            )
            self.actions.update(action_rows(filed))
        return changed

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
        dossier = self._whole_dossier(entry)
        for keys in families_in(dossier, before):
            family = {key: dossier[key] for key in keys}
            is_changed = not changed.isdisjoint({*map(home_name, keys), *codes_of(family)})
            looks = (day for folder in family.values() for day in days_to_look_from(folder))
            if not (is_upgrade or is_changed or self._is_relisted(entry, looks)):
                continue
            decision = decide(family)
            if not decision.refusals:
                amended = amendments({key: before.get(key, ()) for key in keys}, decision, self.product)
                decided |= {product.code: events for product, events in amended}
            elif is_changed and not is_upgrade:
                raise Broken(entry, f"holds facts that the rules refuse: {decision.refusals[0].message[:-1]}")
        return decided

    def _outdated(self) -> Iterator[Outdated]:
        dossier = self._whole_dossier(len(self.entries.seals))
        for keys in families_in(dossier):
            family = {key: dossier[key] for key in keys}
            decision, last = decide(family), max(self.filed_in.get(key, 0) for key in keys)
            for refusal in decision.refusals:
                yield Outdated(last, None, f"today's rules refuse this: {refusal.message}")
            for product, events in () if decision.refusals else amendments(family, decision, self.product):
                gone = events[0].versions if isinstance(events[0], ev.Superseded) else ()
                first = min((self.trail[product.code, version][3] for version in gone), default=last)
                was, now = _told(product.standing[version] for version in gone), _told(events[bool(gone) :])
                yield Outdated(first, product.code, f"on record: {was}. Today's rules: {now}")


def _is_of_a_list(key: str) -> bool:
    return list_of(key) == WholeList.list_name


def _told(events: Iterable[Event]) -> str:
    return "; ".join(f"{event.name} ({describe(event)})" for event in events) or "nothing"


def unreadable(error: Unreadable) -> str:
    return f"cannot be read. {without(Command, str(error)).removesuffix('.')}"
