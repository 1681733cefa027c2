"""The entries behind some events: each that added or superseded one, and each that filed what they rest on.

A night that says nothing new does neither, so the result grows with a share's story and not with the ledger's age.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, cast

from exday.domain import events as ev
from exday.domain.facts.dossier import Folder, names_in
from exday.domain.facts.keys import action_name, close_folder, home_name, list_of, series_folder
from exday.domain.facts.lists import Action, Close, Fact, Published, WholeList
from exday.domain.facts.reports import SeriesRows, is_report, signature
from exday.domain.stream import StreamEvent
from exday.projections.questions import history
from exday.projections.views.changes import FactChange, fact_changes
from exday.projections.views.trail import Entry
from exday.store import queries
from exday.store.records import folders
from exday.store.records.entries import SourceFile
from exday.store.records.mapper import Filed, read_facts
from exday.uses.audit.facts_read import FactsRead


@dataclass(frozen=True)
class EntryPart:
    """What an entry changed of the facts behind a report, and the files that those came from."""

    entry: Entry
    facts: list[FactChange]
    sources: list[SourceFile]


class Days(NamedTuple):
    """The days on which a code stands for one product. Eurex uses codes again."""

    first: dt.date = dt.date.min
    last: dt.date = dt.date.max

    def include(self, day: dt.date | None) -> bool:
        return self.first <= (day or dt.date.min) <= self.last


class Change(NamedTuple):
    """A folder before an entry, and as that entry filed it."""

    before: Folder
    filed: Filed


class FamilyHistory:
    """Every filing of each folder that some names have ever led to. Daily reports are fetched as they are needed."""

    def __init__(self, facts: FactsRead, names: Iterable[str]) -> None:
        self.facts, self.known = facts, facts.known
        self.names: set[str] = set()
        self.filings: dict[str, list[Filed]] = {}
        self._fetched = cache(facts.filings)
        unasked = set(names)
        while unasked:
            self.names |= unasked
            unasked = self._load(unasked) - self.names

    def _load(self, names: set[str]) -> set[str]:
        """Add the folders that these names had led to by the known entry. Return all their names."""
        by_key = defaultdict(list)
        for row in sorted(set(queries.linked_folders(self.known.tx, names))):
            filed = read_facts(*row)
            if filed.entry <= self.known.entry:
                by_key[filed.key].append(filed)
        reached = set()
        for key, filings in by_key.items():
            its_names = {home_name(key)}.union(*(names_in(filed.folder) for filed in filings))
            if not its_names.isdisjoint(names):
                self.filings[key] = filings
                reached |= its_names
        return reached

    def actions(self) -> Iterator[Action]:
        """Yield each version of each action."""
        for filings in self.filings.values():
            for filed in filings:
                yield from (fact for fact in filed.folder if isinstance(fact, Action))

    def changes(self, key: str) -> Iterator[Change]:
        before: Folder = ()
        for filed in self.filings.get(key) or self._fetched(key):
            yield Change(before, filed)
            before = filed.folder

    def changes_in(self, entry: int) -> list[Change]:
        """Return what an entry changed in the family, and in the whole lists, which bear on every family."""
        changes = []
        for key in history.keys_filed(self.known.tx, entry):
            if home_name(key) in self.names or list_of(key) == WholeList.list_name:
                changes += [change for change in self.changes(key) if change.filed.entry == entry]
        return changes


@dataclass(frozen=True)
class Shown:
    """The events that a report shows or has shown, and the rows that superseded any of them."""

    events: Sequence[StreamEvent]
    lives: Mapping[str, Days]  # by code
    actions: set[str]
    last_cum_days: set[dt.date]
    reports: Mapping[str, Mapping[dt.date, SeriesRows]]  # those that count, by code


def entries_behind(family: FamilyHistory, shown: Shown) -> list[EntryPart]:
    """Return the entries behind these events, oldest first."""
    daily_inputs = _daily_inputs(family, shown)
    changes: dict[int, list[Change]] = defaultdict(list)
    for key in sorted({*family.filings, *daily_inputs}):
        for change in family.changes(key):
            if key in daily_inputs or _is_an_input(change, shown):
                changes[change.filed.entry].append(change)
    cited: dict[int, set[str]] = defaultdict(set)
    for stored in shown.events:
        cited[stored.entry].update(stored.files)
    # Which of its facts made an entry change the events is not stored, so it is told with all that may have.
    for entry in list(cited):
        changes[entry] = _without_idle_days(family.changes_in(entry), daily_inputs)
    tx = family.known.tx
    return [_part(history.entry(tx, entry), changes[entry], cited[entry]) for entry in sorted(changes)]


def _daily_inputs(family: FamilyHistory, shown: Shown) -> set[str]:
    """Return the keys of the closes and reports that the events rest on, whether or not they are on file."""
    codes = folders.codes_among(family.names)
    shares = {name for name in family.names - codes if "/" not in name}
    keys = set()
    for day in shown.last_cum_days:
        keys |= {close_folder(isin, day) for isin in shares}
        keys |= {series_folder(code, day) for code in codes}
    for stored in shown.events:
        if day_reported := _day_reported(stored.event):
            keys.add(series_folder(stored.code, day_reported))
        if day_before := _last_sizes_before(stored.event, shown.reports.get(stored.code, {})):
            keys.add(series_folder(stored.code, day_before))
    return keys


def _last_sizes_before(event: ev.Event, reports: Mapping[dt.date, SeriesRows]) -> dt.date | None:
    """Return the day of the last report of series' sizes before a break. A version that it lacks is a difference."""
    if not (isinstance(event, ev.FiguresCompared) and event.cause and event.date):
        return None
    days = [day for day, rows in reports.items() if any(row.expiry and row.contract_size for row in rows)]
    return max((day for day in days if day < event.date), default=None)


def _day_reported(event: ev.Event) -> dt.date | None:
    """Return the day of the report that an event comes from, or None if it comes from none."""
    match event:
        case ev.Halted():
            return event.report_date
        case ev.SizeReported(source="report" | None) | ev.FiguresCompared(source="report"):
            return event.date
        case ev.NewContractIntroduced(seen_in="report"):
            return event.date
        case _:
            return None


def _is_daily(key: str) -> bool:
    return is_report(key) or list_of(key) == Close.list_name


def _is_an_input(change: Change, shown: Shown) -> bool:
    """Return whether a change is news of one of the actions, or of one of the products in its life."""
    key, folder = change.filed.key, change.filed.folder
    if _is_daily(key) or not fact_changes(change.before, folder):
        return False
    home = home_name(key)
    if home in map(action_name, shown.actions):
        return True
    changed = [fact for fact in (*change.before, *folder) if (fact in folder) != (fact in change.before)]
    return home in shown.lives and any(_is_of_life(fact, shown.lives[home], shown) for fact in changed)


def _is_of_life(fact: Fact, life: Days, shown: Shown) -> bool:
    if isinstance(fact, Published):
        return fact.action in shown.actions
    day = getattr(fact, "as_of", None) or getattr(fact, "date", None)
    return day is None or life.include(day)


def _without_idle_days(changes: list[Change], daily_inputs: set[str]) -> list[Change]:
    """Return an entry's changes without those days of a file that say nothing about the events.

    Such a day is a close that no action uses, or a report that repeats the one before it in the entry.
    A correction always stays.
    """
    kept = []
    last_reports: dict[str, Folder] = {}  # by code
    for change in changes:
        key, folder = change.filed.key, change.filed.folder
        is_needed = change.before or key in daily_inputs or not _is_daily(key)
        if is_needed or (is_report(key) and not _repeats(folder, last_reports.get(home_name(key)))):
            kept.append(change)
        if is_report(key):
            last_reports[home_name(key)] = folder
    return kept


def _repeats(report: Folder, before: Folder | None) -> bool:
    return before is not None and signature(cast(SeriesRows, report)) == signature(cast(SeriesRows, before))


def _part(entry: Entry, changes: list[Change], cited: set[str]) -> EntryPart:
    """Return an entry with these changes and their files, and with the files that its events cite."""
    facts = [fact for change in changes for fact in fact_changes(change.before, change.filed.folder)]
    names = cited.union(*(change.filed.files for change in changes))
    # A folder that a corrected page empties names no file.
    names_every_file = all(change.filed.files for change in changes)
    sources = [source for source in entry.sources if source.name in names or not names_every_file]
    return EntryPart(entry, facts, sources)
