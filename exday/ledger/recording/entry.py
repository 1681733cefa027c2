"""Storing an entry: all of it or none, and never on top of an entry that it has not seen."""

import datetime as dt
import gc
import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable, Refused, quoted
from exday.domain.events import Event
from exday.domain.fold import periods
from exday.domain.product import StreamEvent, project
from exday.ledger import folders, mapper
from exday.ledger.mapper import Filed, Header
from exday.ledger.progress import Progress, log, tracked
from exday.ledger.projector import Projector
from exday.ledger.recording.planning import FamilyChange
from exday.projections.changes import (
    FactChange,
    ProductChange,
    Waiting,
    fact_changes,
    product_change,
    waiting,
)
from exday.projections.trail import EntryKind, SourceFile
from exday.store.chain import Sealer
from exday.store.database import FORMAT, Row, Store, Transaction
from exday.store.snapshot import snapshot

MOST_REASON = 1_000


@dataclass
class Receipt:
    """What a call changed. `entry` is None if there was nothing new, and on a dry run."""

    entry: int | None = None
    dry_run: bool = False
    facts: list[FactChange] = field(default_factory=list)
    products: list[ProductChange] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


@dataclass
class Plan:
    changes: list[FamilyChange]
    sources: list[tuple[SourceFile, bytes]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Signature:
    """Who makes an entry, and why."""

    kind: EntryKind
    by: str | None
    reason: str | None

    def __post_init__(self) -> None:
        if self.kind != "record" and not (self.reason or "").strip():
            raise Refused(f"To {self.kind} a record, say why with --reason.")
        for name, text in (("--reason", self.reason), ("--by", self.by)):
            if text and (len(text) > MOST_REASON or not " ".join(text.split()).isprintable()):
                raise Refused(
                    f"{name} is {quoted(text)}; give plain text of at most {MOST_REASON} characters."
                )


@contextmanager
def collector_paused() -> Iterator[None]:
    """An entry makes many objects and no cycles. Looking for some took a third of a bulk entry's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def enter(
    store: Store,
    make_plan: Callable[[Transaction, int], Plan],
    signature: Signature,
    progress: Progress,
    *,
    dry_run: bool,
) -> Receipt:
    """Plan without holding up other writers. If one gets in first, plan again while holding the lock."""
    with snapshot(store) as tx:
        head = _checked_head(tx)
        plan = make_plan(tx, head[0])
    if dry_run or not _has_news(plan):
        return _receipt(plan, head[0] + 1, None, progress, dry_run=dry_run)
    with store.write() as tx:
        if tx.head() != head:
            head = _checked_head(tx)
            plan = make_plan(tx, head[0])
        if not _has_news(plan):
            return _receipt(plan, head[0] + 1, None, progress)
        writer = _Writer(tx, head, plan, signature)
        receipt = _receipt(plan, head[0] + 1, writer, progress)
        writer.seal()
    log("entry_recorded", entry=receipt.entry, kind=signature.kind, products=len(receipt.products))
    return receipt


def _has_news(plan: Plan) -> bool:
    return any(change.merged.folders for change in plan.changes)


def _checked_head(tx: Transaction) -> tuple[int, str]:
    head = tx.head()
    last = tx.query("SELECT entry, digest FROM entries ORDER BY entry DESC LIMIT 1")
    if head != (tuple(last[0]) if last else (0, "")):
        raise LedgerUnavailable(
            "The projections do not end with the ledger's last entry. Nothing was stored. "
            "Run `exday verify`, and `exday rebuild` if only the projections are wrong."
        )
    return head


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class _Writer:
    def __init__(self, tx: Transaction, head: tuple[int, str], plan: Plan, signature: Signature) -> None:
        self.tx, self.entry = tx, head[0] + 1
        self.sealer, self.projector = Sealer(self.entry, head[1]), Projector(tx)
        # Times never run backwards, so that a time names one entry even if the hosts' clocks differ.
        earlier = tx.query("SELECT MAX(recorded_at) FROM entries")[0][0]
        now = dt.datetime.now(dt.UTC)
        self.header = Header(
            format=FORMAT,
            recorded_at=max(now, dt.datetime.fromisoformat(earlier) + dt.timedelta(microseconds=1))
            if earlier
            else now,
            recorded_by=" ".join((signature.by or "").split()) or _user(),
            kind=signature.kind,
            reason=" ".join((signature.reason or "").split()) or None,
            sources=tuple(dict.fromkeys(source for source, _ in plan.sources)),
        )
        self.append([mapper.header_row(self.entry, self.header)])
        for source, content in plan.sources:
            stream = mapper.SOURCE_PREFIX + (source.excerpt or source.sha256)
            if not tx.query("SELECT 1 FROM stored_events WHERE originator_id = ?", (stream,)):
                self.append([Row(stream, 1, mapper.SOURCE_KEPT, content)])

    def append(self, rows: list[Row]) -> None:
        self.sealer.add(rows)
        self.tx.append(rows)

    def family(self, filings: list[Filed], events: list[StreamEvent]) -> None:
        """A family's facts, then its events: `verify` relies on this order to stream."""
        self.append([*map(mapper.facts_row, filings), *map(mapper.event_row, events)])
        for filed in filings:
            self.projector.facts(filed)
        for event in events:
            self.projector.event(event)

    def seal(self) -> None:
        seal = self.sealer.seal()
        self.tx.append([seal])
        self.projector.entry(self.entry, self.header, seal.state.decode())
        self.projector.flush()


def _receipt(
    plan: Plan, entry: int, writer: _Writer | None, progress: Progress, *, dry_run: bool = False
) -> Receipt:
    """Go through the plan, telling what it changes and, with a writer, storing it."""
    receipt = Receipt(entry if writer else None, dry_run, notes=plan.notes, passed_over=plan.passed_over)
    for change in tracked(plan.changes, progress, "Storing", len(plan.changes)):
        receipt.waiting += waiting(change.decision)
        receipt.warnings += _new_warnings(change)
        filings = list(_filings(change, entry))
        for filed in filings:
            old = change.on_file.get(filed.key)
            receipt.facts += fact_changes(old.folder if old else (), filed.folder)
        files = _FilesOf(filings)
        appended: list[StreamEvent] = []
        for before, amendments in change.amendments:
            numbered = enumerate(amendments, before.version + 1)
            events = [StreamEvent(before.id, version, entry, files(e), e) for version, e in numbered]
            after = project(before, events) or before
            was, now = (periods(before.code, product.standing.values()) for product in (before, after))
            receipt.products.append(product_change(before, after, was, now))
            appended += events
            if writer:
                writer.projector.product(before.code, now)
        if writer and filings:
            writer.family(filings, appended)
    return receipt


def _filings(change: FamilyChange, entry: int) -> Iterator[Filed]:
    for key, folder in sorted(change.merged.folders.items()):
        old = change.on_file.get(key)
        files = tuple(dict.fromkeys(stated.file for stated in change.merged.stated.get(key, ())))
        yield Filed(key, old.version + 1 if old else 1, entry, files, folder)


def _new_warnings(change: FamilyChange) -> list[str]:
    if not (change.decision.warnings and change.merged.folders):
        return []
    known = {warning.message for warning in decide(folders.book_of(change.on_file)).warnings}
    return [warning.message for warning in change.decision.warnings if warning.message not in known]


class _FilesOf:
    """The files of an entry that an event comes from: those of the lists it rests on, else all."""

    def __init__(self, filings: list[Filed]) -> None:
        self._pairs = sorted(
            {(filed.key.partition("/")[0], file) for filed in filings for file in filed.files}
        )
        self._known: dict[tuple[str, ...], tuple[str, ...]] = {}

    def __call__(self, event: Event) -> tuple[str, ...]:
        if event.rests_on not in self._known:
            own = [file for name, file in self._pairs if name in event.rests_on]
            self._known[event.rests_on] = tuple(dict.fromkeys(own or [file for _, file in self._pairs]))
        return self._known[event.rests_on]
