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
from exday.uses.audit.hash_checking import Outdated, Verification, check_rows
from exday.uses.audit.list_checking import ListHistory, wrong_sightings
from exday.uses.audit.redeciding import Checked, Entries, check_groups, unreadable
from exday.uses.audit.workers import in_processes

ROWS_A_TASK = 2_000
STREAMS_FOR_PROCESSES = 5_000  # fewer are checked before other processes would have started
_REPORTS_A_STREAM = 10  # so many reports take as long as another stream, since few are decided on
_KEYS = {
    "trail": 1,
    "status": 0,
    "names": 0,
    "links": 0,
    "actions": 0,
    "report_days": 0,
}  # the column that a message names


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
    """With `since`, only the entries after that digest are decided again, and only their projections compared."""
    kept = {
        name: _digest(Option(name), given)
        for name, given in (("digest", digest), ("since", since))
        if given is not None
    }
    census = Census()
    rows = census.taking(tracked(tx.placed_rows(), progress, "Checking hashes", tx.row_count()))
    found, digests = check_rows(rows, dict.fromkeys(kept.values()))
    if found.first_wrong_entry:
        return found
    after = digests.index(kept["since"]) + 1 if kept.get("since") in digests else 0
    try:
        entries = _entries(tx, census, after)
    except chain.Broken as broken:
        return replace(
            found, ok=False, first_wrong_entry=broken.entry, problems=(str(broken), *found.problems)
        )
    projections = _Projections(tx, census)
    groups = census.groups(0 if max(entries.upgrades, default=0) > after else after)
    broken_entries: list[tuple[int, str]] = []
    outdated: list[Outdated] = []
    tasks = _tasks(tx, tracked(groups, progress, "Deciding again", len(groups)))
    run = map if _work_in(groups) < STREAMS_FOR_PROCESSES else in_processes
    for checked in run(partial(check_groups, entries=entries), tasks):
        broken_entries += checked.broken
        outdated += checked.outdated
        projections.compare(checked)
    if broken_entries:
        entry, message = min(broken_entries)
        return replace(found, ok=False, first_wrong_entry=entry, problems=(message, *found.problems))
    projections.compare_entries(digests)
    if not after:
        projections.compare_counts()
    problems = (*found.problems, *projections.problems())
    if not after:
        problems += tuple(wrong_sightings(KnownLedger(tx), entries.lists))
    outdated.sort(key=lambda item: (item.entry, item.code or ""))
    return replace(
        found,
        ok=not problems,
        first_wrong_entry=projections.first_wrong_entry,
        problems=problems,
        outdated=tuple(outdated),
    )


def _work_in(groups: list[list[str]]) -> float:
    """Return the time that the groups take, counted in streams."""
    keys = (stream.removeprefix(FACTS_PREFIX) for streams in groups for stream in streams)
    return sum(1 / _REPORTS_A_STREAM if is_report(key) else 1 for key in keys)


def _entries(tx: Transaction, census: Census, since: int) -> Entries:
    ours, upgrades, latest, four_eyes = set(), set(), 0, False
    for entry, state in enumerate(census.headers, 1):
        try:
            header = read_header(entry, state)
            if census.unreadable and census.unreadable[0] == entry:
                raise census.unreadable[1]
        except Unreadable as error:
            raise chain.Broken(entry, unreadable(error)) from None
        if header.edition < latest:
            raise chain.Broken(entry, f"claims edition {header.edition} of the rules, after edition {latest}")
        _check_kind(entry, header, census.facts[entry], four_eyes=four_eyes)
        if header.approved_by and entry > since and (fault := fault_of_approval(tx, entry, header)):
            raise chain.Broken(entry, fault)
        latest = header.edition
        four_eyes = {"four_eyes_on": True, "four_eyes_off": False}.get(header.kind, four_eyes)
        if header.has_our_rules:
            ours.add(entry)
        if header.kind == "upgrade":
            upgrades.add(entry)
    return Entries(
        census.seals, frozenset(ours), frozenset(upgrades), ListHistory.of(census.lists), tx.format(), since
    )


def _check_kind(entry: int, header: Header, facts: int, *, four_eyes: bool) -> None:
    if header.kind in get_args(FactsKind):
        if not facts:
            raise chain.Broken(entry, "is empty")
    elif facts:
        raise chain.Broken(entry, f"is of the kind {header.kind}, but holds facts")
    if four_eyes and header.kind in NEEDS_APPROVAL and not header.approved_by:
        raise chain.Broken(entry, "has no approval, though four eyes were on")


def _tasks(tx: Transaction, groups: Iterable[list[str]]) -> Iterator[list[list[PlacedRow]]]:
    """All rows are read here, in one snapshot, whichever process checks them."""
    task, size = [], 0
    for streams in groups:
        task.append(rows := tx.streams(streams))
        if (size := size + len(rows)) >= ROWS_A_TASK:
            yield task
            task, size = [], 0
    yield task


class _Projections:
    """The stored projections against the rows that the events give."""

    def __init__(self, tx: Transaction, census: Census) -> None:
        self.tx, self.census = tx, census
        self.is_format_1 = tx.format() == 1
        self.missing = [table for table in tables.of_format(tx) if tx.columns(table) != tables.columns(table)]
        self.compared = [table for table in tables.of_format(tx, _KEYS) if table not in self.missing]
        self.faults: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.seen: Counter[str] = Counter()

    def compare(self, checked: Checked) -> None:
        events = self.census.events
        checked.rows["trail"] = {(bisect_left(events, row[0]) + 1, *row[1:]) for row in checked.rows["trail"]}
        optional = checked.optional if self.is_format_1 else set()
        for table in self.compared:
            wanted = checked.rows[table]
            stored = tables.held(self.tx, table, wanted | optional if table == "names" else wanted)
            self.seen[table] += len(stored)
            self.faults[table] += sorted(wanted - stored - optional, key=str)[:1_000]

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
        """Each row that should be there is, so any further one is wrong."""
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
                index = _KEYS.get(table, 0)
                where = (
                    f"at {tables.columns(table)[index]} {min(row[index] for row in rows)}"
                    if rows[0]
                    else "by a row too many"
                )
                yield Message(f"The projection `{table}` differs from the stored events {where}. ", advice)
        if not (self.missing or any(self.faults.values())):
            for table in tables.lagging(self.tx):
                yield Message(f"The projection `{table}` does not end with the last entry. ", advice)
