"""Checking one group of streams against its own facts. It needs no database, so any process can do it."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from exday.domain import events as ev
from exday.domain.advice import Command, without
from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.dossier import Dossier, codes_of, families_in
from exday.domain.facts.keys import home_name, list_of
from exday.domain.facts.lists import WholeList
from exday.domain.facts.reports import Occasions, is_report
from exday.domain.facts.whole_lists import days_to_look_from, is_affected
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.ledger.planning import amendments
from exday.projections.views.trail import describe
from exday.store.chain import Broken
from exday.store.database import STREAM_PREFIX, PlacedRow
from exday.store.records.mapper import (
    FACTS_FILED,
    FACTS_PREFIX,
    Filed,
    Unreadable,
    read_expecting,
    read_facts,
)
from exday.uses.audit.expected_rows import ExpectedRows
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
    """What the check of some groups found, and what the projections must hold of them."""

    rows: ExpectedRows
    broken: list[tuple[int, str]] = field(default_factory=list)
    outdated: list[Outdated] = field(default_factory=list)


def check_groups(groups: list[list[PlacedRow]], entries: Entries) -> Checked:
    checked = Checked(ExpectedRows(entries.format))
    for rows in groups:
        try:
            _Group(entries, checked).check(rows)
        except Broken as broken:
            checked.broken.append((broken.entry, str(broken)))
    return checked


class _Group:
    """Goes through a group's rows entry by entry, and keeps its facts and products as each entry left them."""

    def __init__(self, entries: Entries, checked: Checked) -> None:
        self.entries, self.checked = entries, checked
        self.dossier: Dossier = {}  # without the reports
        self.reports = ReportsSoFar()
        self.occasions = Occasions({})
        self.days_to_look_from: set[dt.date] = set()
        self.last_filings: dict[str, Filed] = {}  # by key
        self.products: dict[str, ProductAggregate] = {}
        self.streams: dict[str, list[tuple[int, StreamEvent]]] = defaultdict(
            list
        )  # each event behind its position

    def product(self, code: str) -> ProductAggregate:
        return self.products.get(code) or ProductAggregate(STREAM_PREFIX + code)

    def check(self, rows: list[PlacedRow]) -> None:
        """Raise `Broken` for the first entry whose events do not follow from the facts."""
        by_entry: dict[int, list[PlacedRow]] = {entry: [] for entry in self.entries.upgrades}
        for row in rows:
            position = row[0]
            by_entry.setdefault(bisect_left(self.entries.seals, position) + 1, []).append(row)
        entries = set(by_entry)
        # Every list may bear on a family. But a list is a group too, and no other list bears on that.
        if not all(_is_of_a_list(stream.removeprefix(FACTS_PREFIX)) for _, stream, _, _, _ in rows):
            entries.update(self.entries.lists.spans)
        for entry in sorted(entries):
            if entry in by_entry or self._is_relisted(entry, self.days_to_look_from):
                try:
                    self._check_entry(entry, by_entry.get(entry, []))
                except Unreadable as error:
                    raise Broken(entry, unreadable(error)) from None
        if not self.entries.ours.issuperset(by_entry):
            self.checked.outdated += self._outdated()
        self._add_last_rows(self.checked.rows)

    def _add_last_rows(self, rows: ExpectedRows) -> None:
        rows.add_reports(self.reports)
        for filed in self.last_filings.values():
            rows.add_last_filing(filed)
        for code, product in self.products.items():
            rows.add_stream(product, self.streams[code])

    def _is_relisted(self, entry: int, days: Iterable[dt.date]) -> bool:
        """Return whether an entry changes which whole list is the next after one of these days."""
        return entry in self.entries.lists.spans and is_affected(days, self.entries.lists.spans[entry])

    def _whole_dossier(self, entry: int) -> Dossier:
        return self.dossier | self.reports.that_count(self.occasions) | self.entries.lists.list_days(entry)

    def _check_entry(self, entry: int, rows: list[PlacedRow]) -> None:
        filings, event_rows, codes = [], [], set()
        for row in rows:
            _, stream, version, topic, state = row
            if topic == FACTS_FILED:
                filings.append(read_facts(stream, version, state))
            else:
                event_rows.append(row)
                codes.add(stream.removeprefix(STREAM_PREFIX))
        before = self.dossier
        changed = self._file(entry, filings) | codes
        is_decided = entry in self.entries.ours and entry > self.entries.since
        has_news = (
            changed or entry in self.entries.upgrades or self._is_relisted(entry, self.days_to_look_from)
        )
        decided = self._decide(entry, before, changed) if is_decided and has_news else {}
        stored = self._append(entry, event_rows, decided)
        wrong = sorted(code for code in {*stored, *decided} if stored.get(code, []) != decided.get(code))
        if is_decided and wrong:
            raise Broken(entry, f"has events for {', '.join(wrong)} that do not follow from the facts")

    def _file(self, entry: int, filings: list[Filed]) -> set[str]:
        """Take in an entry's folders. Return the home names of those whose change has a bearing."""
        others = {filed.key: filed.folder for filed in filings if not is_report(filed.key)}
        if others:
            self.dossier = self.dossier | others
            self.occasions = Occasions(self.dossier)
        changed = set()
        for filed in filings:
            if filed.entry != entry:
                raise Broken(entry, "holds rows of another entry")
            if is_report(filed.key):
                has_a_bearing = self.reports.file(filed.key, filed.folder, self.occasions)
            else:
                has_a_bearing = not _is_of_a_list(filed.key)  # a list bears on families through its sightings
            if has_a_bearing:
                changed.add(home_name(filed.key))
            self.days_to_look_from.update(days_to_look_from(filed.folder))
            self.last_filings[filed.key] = filed
            self.checked.rows.add_filing(filed)
        return changed

    def _append(
        self, entry: int, rows: list[PlacedRow], decided: dict[str, list[Event]]
    ) -> dict[str, list[Event]]:
        """Take in an entry's events, and return them by code. Those that were `decided` only speed the reading."""
        expected = {STREAM_PREFIX + code: iter(events) for code, events in decided.items()}
        by_code: dict[str, list[StreamEvent]] = defaultdict(list)
        for position, stream, version, topic, state in rows:
            next_expected = next(expected[stream], None) if stream in expected else None
            stored = read_expecting((stream, version, topic, state), entry, next_expected)
            if stored.entry != entry:
                raise Broken(entry, "holds rows of another entry")
            by_code[stored.code].append(stored)
            self.streams[stored.code].append((position, stored))
        events = {}
        for code, appended in by_code.items():
            self.products[code] = project(self.products.get(code), appended) or self.product(code)
            events[code] = [stored.event for stored in appended]
        return events

    def _decide(self, entry: int, before: Dossier, changed: set[str]) -> dict[str, list[Event]]:
        """Return the events that an entry must have appended, by code."""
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
        """Yield what today's rules make otherwise of the facts as they now are."""
        dossier = self._whole_dossier(len(self.entries.seals))
        for keys in families_in(dossier):
            family = {key: dossier[key] for key in keys}
            decision = decide(family)
            last_entry = max(
                (self.last_filings[key].entry for key in keys if key in self.last_filings), default=0
            )
            for refusal in decision.refusals:
                yield Outdated(last_entry, None, f"today's rules refuse this: {refusal.message}")
            if not decision.refusals:
                for product, events in amendments(family, decision, self.product):
                    yield self._outdated_product(product.code, events, last_entry)

    def _outdated_product(self, code: str, to_append: list[Event], last_entry: int) -> Outdated:
        """Return what an upgrade would change, by appending these events."""
        added = [event for event in to_append if not isinstance(event, ev.Superseded)]
        versions = to_append[0].versions if isinstance(to_append[0], ev.Superseded) else ()
        gone = [stored for _, stored in self.streams[code] if stored.originator_version in versions]
        first_entry = min((stored.entry for stored in gone), default=last_entry)
        on_record = _in_words(stored.event for stored in gone)
        return Outdated(first_entry, code, f"on record: {on_record}. Today's rules: {_in_words(added)}")


def _is_of_a_list(key: str) -> bool:
    return list_of(key) == WholeList.list_name


def _in_words(events: Iterable[Event]) -> str:
    return "; ".join(f"{event.name} ({describe(event)})" for event in events) or "nothing"


def unreadable(error: Unreadable) -> str:
    """Return why an entry cannot be read, as the rest of a sentence."""
    return f"cannot be read. {without(Command, str(error)).removesuffix('.')}"
