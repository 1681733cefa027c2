"""Checking a ledger: its hash chain, its events against its facts, and its projections. It only reads."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from exday.domain.advice import Command, Message, Option
from exday.domain.errors import Refused, quoted
from exday.domain.facts.reports import is_report
from exday.progress import Progress, tracked
from exday.projections.projector import entry_row
from exday.store import chain, tables
from exday.store.database import PlacedRow, Transaction
from exday.store.records.census import Census
from exday.store.records.entries import NEEDS_APPROVAL, FactsKind
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, Header, Unreadable, read_header
from exday.uses.audit.approval_checking import fault_of_approval
from exday.uses.audit.expected_rows import ExpectedRows
from exday.uses.audit.hash_checking import Outdated, Verification, check_rows
from exday.uses.audit.list_checking import ListHistory, wrong_sightings
from exday.uses.audit.redeciding import Checked, Entries, check_groups, unreadable
from exday.uses.audit.workers import in_processes

ROWS_A_TASK = 2_000
STREAMS_FOR_PROCESSES = 5_000  # fewer are checked before other processes would have started
_REPORTS_A_STREAM = 10  # so many reports take as long as another stream, since few are decided on
# For each table that is compared row by row, the column that a message names.
_NAMED_COLUMN = {"trail": 1, "status": 0, "names": 0, "links": 0, "actions": 0, "report_days": 0}
_MAX_FAULTS = 1_000  # of one table in one task


def _digest(option: Option, given: str) -> str:
    digest = given.strip().lower()
    if len(digest) != 64 or digest.strip("0123456789abcdef"):
        raise Refused(
            Message(
                option, f" is {quoted(given)}; give the 64 hex digits that ", Command("verify"), " printed."
            )
        )
    return digest


def verify(tx: Transaction, progress: Progress, digest: str | None, since: str | None) -> Verification:
    """Return the check of a ledger. With the digest `since`, only the entries after it are decided again."""
    digest = None if digest is None else _digest(Option("digest"), digest)
    since = None if since is None else _digest(Option("since"), since)
    census = Census()
    rows = census.taking(tracked(tx.placed_rows(), progress, "Checking hashes", tx.row_count()))
    of_chain, digests = check_rows(rows, kept=dict.fromkeys(filter(None, [digest, since])))
    if of_chain.first_wrong_entry:
        return of_chain
    trusted = digests.index(since) + 1 if since in digests else 0  # the entries up to this one
    try:
        entries = _entries(tx, census, trusted)
    except chain.Broken as error:
        return _broken_at(error.entry, str(error), of_chain)

    projections = _Projections(tx, census)
    broken: list[tuple[int, str]] = []
    outdated: list[Outdated] = []
    for checked in _decided_again(tx, census, entries, progress):
        broken += checked.broken
        outdated += checked.outdated
        projections.compare(checked.rows)
    if broken:
        return _broken_at(*min(broken), of_chain)

    projections.compare_entries(digests)
    of_lists: list[str] = []
    if not trusted:
        projections.compare_counts()
        of_lists += wrong_sightings(KnownLedger(tx), entries.lists)
    problems = (*of_chain.problems, *projections.problems(), *of_lists)
    return replace(
        of_chain,
        ok=not problems,
        first_wrong_entry=projections.first_wrong_entry,
        problems=problems,
        outdated=tuple(sorted(outdated, key=lambda item: (item.entry, item.code or ""))),
    )


def _broken_at(entry: int, problem: str, of_chain: Verification) -> Verification:
    return replace(of_chain, ok=False, first_wrong_entry=entry, problems=(problem, *of_chain.problems))


def _decided_again(
    tx: Transaction, census: Census, entries: Entries, progress: Progress
) -> Iterator[Checked]:
    """Return the checks of the groups that have rows after `entries.since`. An upgrade since then concerns all."""
    is_upgraded_since = any(entry > entries.since for entry in entries.upgrades)
    groups = census.groups(0 if is_upgraded_since else entries.since)
    tasks = _tasks(tx, tracked(groups, progress, "Deciding again", len(groups)))
    run = map if _work_in(groups) < STREAMS_FOR_PROCESSES else in_processes
    return run(partial(check_groups, entries=entries), tasks)


def _work_in(groups: list[list[str]]) -> float:
    """Return the time that the groups take, counted in streams."""
    keys = (stream.removeprefix(FACTS_PREFIX) for streams in groups for stream in streams)
    return sum(1 / _REPORTS_A_STREAM if is_report(key) else 1 for key in keys)


def _entries(tx: Transaction, census: Census, since: int) -> Entries:
    """Return what the check needs of the entries. Raise `Broken` for the first whose header cannot be right."""
    ours, upgrades = set(), set()
    edition, four_eyes = 0, False
    for entry, state in enumerate(census.headers, 1):
        header = _readable_header(census, entry, state)
        if header.edition < edition:
            raise chain.Broken(
                entry, f"claims edition {header.edition} of the rules, after edition {edition}"
            )
        _check_kind(entry, header, census.facts[entry], four_eyes=four_eyes)
        if header.approved_by and entry > since and (fault := fault_of_approval(tx, entry, header)):
            raise chain.Broken(entry, fault)
        edition = header.edition
        if header.kind in ("four_eyes_on", "four_eyes_off"):
            four_eyes = header.kind == "four_eyes_on"
        if header.has_our_rules:
            ours.add(entry)
        if header.kind == "upgrade":
            upgrades.add(entry)
    return Entries(
        census.seals, frozenset(ours), frozenset(upgrades), ListHistory.of(census.lists), tx.format(), since
    )


def _readable_header(census: Census, entry: int, state: bytes) -> Header:
    """Return an entry's header. Raise `Broken` if it or another row of the entry cannot be read."""
    try:
        header = read_header(entry, state)
    except Unreadable as error:
        raise chain.Broken(entry, unreadable(error)) from None
    if census.unreadable and census.unreadable[0] == entry:
        raise chain.Broken(entry, unreadable(census.unreadable[1]))
    return header


def _check_kind(entry: int, header: Header, facts: int, *, four_eyes: bool) -> None:
    if header.kind in get_args(FactsKind):
        if not facts:
            raise chain.Broken(entry, "is empty")
    elif facts:
        raise chain.Broken(entry, f"is of the kind {header.kind}, but holds facts")
    if four_eyes and header.kind in NEEDS_APPROVAL and not header.approved_by:
        raise chain.Broken(entry, "has no approval, though four eyes were on")


def _tasks(tx: Transaction, groups: Iterable[list[str]]) -> Iterator[list[list[PlacedRow]]]:
    """Yield the groups' rows, some groups at a time. All are read in one snapshot, whichever process checks them."""
    task, size = [], 0
    for streams in groups:
        rows = tx.streams(streams)
        task.append(rows)
        size += len(rows)
        if size >= ROWS_A_TASK:
            yield task
            task, size = [], 0
    yield task


class _Projections:
    """The stored projections against the rows that the events give."""

    def __init__(self, tx: Transaction, census: Census) -> None:
        self.tx, self.census = tx, census
        self.missing = [table for table in tables.of_format(tx) if tx.columns(table) != tables.columns(table)]
        self.compared = [table for table in tables.of_format(tx, _NAMED_COLUMN) if table not in self.missing]
        self.faults: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.seen: Counter[str] = Counter()

    def compare(self, expected: ExpectedRows) -> None:
        """Note which of these rows the tables lack."""
        optional = expected.optional
        for table in self.compared:
            wanted = expected.by_table[table]
            if table == "trail":
                wanted = {(self._cursor_at(position), *rest) for position, *rest in wanted}
            stored = tables.held(self.tx, table, wanted | optional if table == "names" else wanted)
            self.seen[table] += len(stored)
            self.faults[table] += sorted(wanted - stored - optional, key=str)[:_MAX_FAULTS]

    def _cursor_at(self, position: int) -> int:
        return bisect_left(self.census.events, position) + 1

    def compare_entries(self, digests: list[str]) -> None:
        if "entries" in self.missing:
            return
        census = self.census
        ends = [0, *(bisect_left(census.events, seal) for seal in census.seals)]
        wanted = {
            entry_row(n, census.headers[n - 1], census.facts[n], ends[n] - ends[n - 1], digest)
            for n, digest in enumerate(digests, 1)
        }
        self.faults["entries"] += wanted.symmetric_difference(tables.all_entries(self.tx))

    def compare_counts(self) -> None:
        """Note a table with a row too many, as an empty fault. It has all that it should, so any further is wrong."""
        for table in self.compared:
            if not self.faults[table] and tables.count(self.tx, table) != self.seen[table]:
                self.faults[table].append(())

    @property
    def first_wrong_entry(self) -> int | None:
        entries = [row[0] for row in self.faults["entries"]] + [row[3] for row in self.faults["trail"] if row]
        return min(entries, default=None)

    def problems(self) -> Iterator[str]:
        advice = Message("If the ledger is otherwise whole, ", Command("rebuild"), " restores it.")
        for table in self.missing:
            yield Message(f"The projection `{table}` is missing. ", advice)
        for table, rows in self.faults.items():
            if rows:
                where = _place_of_faults(table, rows)
                yield Message(f"The projection `{table}` differs from the stored events {where}. ", advice)
        if not (self.missing or any(self.faults.values())):
            for table in tables.lagging(self.tx):
                yield Message(f"The projection `{table}` does not end with the last entry. ", advice)


def _place_of_faults(table: str, rows: list[tuple[Any, ...]]) -> str:
    if rows == [()]:
        return "by a row too many"
    index = _NAMED_COLUMN.get(table, 0)
    return f"at {tables.columns(table)[index]} {min(row[index] for row in rows)}"
