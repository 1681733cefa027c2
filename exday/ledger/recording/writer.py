"""Turning a plan into stored rows, and into its receipt."""

import datetime as dt
import getpass
from collections import defaultdict
from collections.abc import Iterator

from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable
from exday.domain.events import Event
from exday.domain.facts.keys import action_name, home_name, list_of
from exday.domain.fold import periods
from exday.domain.product import StreamEvent, project
from exday.domain.rules import edition
from exday.ledger import folders, mapper
from exday.ledger.editions import rules_of
from exday.ledger.mapper import Filed, Header
from exday.ledger.progress import Progress, tracked
from exday.ledger.projector import Projector
from exday.ledger.recording.planning import FamilyChange
from exday.ledger.recording.receipt import Plan, Receipt, Signature
from exday.projections.changes import fact_changes, product_change, waiting
from exday.projections.next_steps import steps_in
from exday.store import queries, tables
from exday.store.chain import Sealer
from exday.store.database import FORMAT, Row, Transaction


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Writer:
    def __init__(self, tx: Transaction, head: tuple[int, str], plan: Plan, signature: Signature) -> None:
        self.tx, self.entry = tx, head[0] + 1
        self.sealer, self.projector = Sealer(self.entry, head[1]), Projector(tx)
        # Times never run backwards, so that a time names one entry even if the hosts' clocks differ.
        earlier = queries.time_of(tx, head[0])
        now = dt.datetime.now(dt.UTC)
        header = Header(
            format=FORMAT,
            recorded_at=max(now, dt.datetime.fromisoformat(earlier) + dt.timedelta(microseconds=1))
            if earlier
            else now,
            recorded_by=" ".join((signature.by or "").split()) or login_name(),
            kind=signature.kind,
            reason=" ".join((signature.reason or "").split()) or None,
            sources=tuple(dict.fromkeys(source for source, _ in plan.sources)),
            edition=edition.EDITION,
            holidays=edition.holidays_version(),
        )
        self.header = mapper.header_row(self.entry, header)
        self.append([self.header])
        for source, content in plan.sources:
            stream = mapper.SOURCE_PREFIX + (source.excerpt or source.sha256)
            if not tx.has_stream(stream):
                self.append([Row(stream, 1, mapper.SOURCE_KEPT, content)])

    def append(self, rows: list[Row]) -> None:
        self.sealer.add(rows)
        self.tx.append(rows)

    def family(self, filings: list[Filed], events: list[StreamEvent]) -> None:
        self.append([*map(mapper.facts_row, filings), *map(mapper.event_row, events)])
        for filed in filings:
            self.projector.facts(filed)
        for event in events:
            self.projector.event(event)

    def seal(self) -> None:
        seal = self.sealer.seal()
        self.tx.append([seal])
        self.projector.entry(self.entry, self.header.state, seal.state.decode())
        self.projector.filler.finish(self.entry)


def carry_out(
    plan: Plan, entry: int, writer: Writer | None, progress: Progress, *, dry_run: bool = False
) -> Receipt:
    """Go through the plan, telling what it changes and, with a writer, storing it."""
    receipt = Receipt(
        entry if writer else None, dry_run, notes=list(plan.notes), passed_over=plan.passed_over
    )
    receipt.warnings += plan.warnings
    receipt.reconciled = plan.reconciled
    for change in tracked(plan.changes, progress, "Storing", len(plan.changes)):
        receipt.waiting += waiting(change.decision)
        receipt.next += steps_in(change.decision)
        receipt.warnings += _new_warnings(change)
        receipt.notes += change.merged.notes
        filings = list(_filings(change, entry))
        for filed in filings:
            old = change.on_file.get(filed.key)
            receipt.facts += fact_changes(old.folder if old else (), filed.folder)
        files = _FilesOf(filings)
        appended: list[StreamEvent] = []
        for before, amendments in change.amendments:
            numbered = enumerate(amendments, before.version + 1)
            events = [
                StreamEvent(before.id, version, entry, files(before.code, e), e) for version, e in numbered
            ]
            after = project(before, events) or before
            was, now = (periods(before.code, product.standing.values()) for product in (before, after))
            receipt.products.append(product_change(before, after, was, now))
            appended += events
            if writer:
                writer.projector.product(after, now, before.standing.values())
        if writer:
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
    known = {warning.message for warning in decide(folders.dossier_of(change.on_file)).warnings}
    return [warning.message for warning in change.decision.warnings if warning.message not in known]


class _FilesOf:
    """The files of an entry that an event comes from: those of the folders it rests on, else all."""

    def __init__(self, filings: list[Filed]) -> None:
        self._all = tuple(sorted({file for filed in filings for file in filed.files}))
        self._files: dict[tuple[str, str], set[str]] = defaultdict(set)
        for filed in filings if len(self._all) > 1 else ():
            name = list_of(filed.key)
            self._files[name, "" if name in ("close", "introduction") else home_name(filed.key)].update(
                filed.files
            )

    def __call__(self, code: str, event: Event) -> tuple[str, ...]:
        if not self._files:
            return self._all
        homes = (code, action_name(event.action or ""), "")
        own = {
            file for name in event.rests_on for home in homes for file in self._files.get((name, home), ())
        }
        return tuple(sorted(own)) or self._all


def checked_head(tx: Transaction) -> tuple[int, str]:
    """The last entry, if one may follow it. Facts are found through the projections, so those must be whole."""
    rules = rules_of(tx)
    if rules.edition > edition.EDITION:
        raise LedgerUnavailable(
            f"The ledger has edition {rules.edition} of the rules. Upgrade exday to write to it."
        )
    if lagging := tables.lagging(tx):
        raise LedgerUnavailable(
            f"The projection {', '.join(lagging)} does not end with the ledger's last entry. Nothing was stored. "
            "Run `exday verify`, and `exday rebuild` if only the projections are wrong."
        )
    return tx.head()


def store_plan(tx: Transaction, plan: Plan, signature: Signature, progress: Progress) -> Receipt:
    writer = Writer(tx, tx.head(), plan, signature)
    receipt = carry_out(plan, writer.entry, writer, progress)
    writer.seal()
    return receipt
