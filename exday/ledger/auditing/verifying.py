"""Checking a ledger: its hash chain, its events against its facts, and its projections."""

from collections import defaultdict
from dataclasses import dataclass, replace

from exday.domain.errors import Refused, quoted
from exday.domain.events import Event
from exday.domain.facts.book import names_in
from exday.domain.facts.keys import home_name
from exday.domain.facts.merge import Merged
from exday.domain.product import StreamEvent
from exday.ledger import folders
from exday.ledger.mapper import Filed, Unreadable
from exday.ledger.progress import Progress, tracked
from exday.ledger.projector import Projector
from exday.ledger.recording import planning
from exday.store import chain
from exday.store.database import TABLES, Transaction

_FRESH = "fresh_"  # the prefix of the temporary projections


@dataclass(frozen=True)
class Verification:
    """`entries` and `digest` describe the part of the ledger whose hash chain holds."""

    ok: bool
    entries: int
    digest: str | None
    first_wrong_entry: int | None = None
    problems: tuple[str, ...] = ()


def check_chain(tx: Transaction, progress: Progress, kept: str | None = None) -> Verification:
    """`kept` is a digest that the ledger must once have had."""
    wanted = kept and kept.strip().lower()
    if wanted is not None and (len(wanted) != 64 or wanted.strip("0123456789abcdef")):
        raise Refused(f"--digest is {quoted(kept)}; give the 64 hex digits that `exday verify` printed.")
    entries, digest, wrong, problems = 0, None, None, []
    try:
        for digest in chain.digests(tracked(tx.rows(), progress, "Checking hashes", tx.row_count())):
            entries += 1
            wanted = None if digest == wanted else wanted
    except chain.Broken as broken:
        wrong, problems = broken.entry, [str(broken)]
    if wanted:
        problems.append(
            f"No entry has the digest {wanted}: the history that it stood for was rewritten or cut off, "
            "or it belongs to another ledger."
        )
    return Verification(not problems, entries, digest, wrong, tuple(problems))


def verify(tx: Transaction, progress: Progress, kept: str | None) -> Verification:
    found = check_chain(tx, progress, kept)
    if found.first_wrong_entry:
        return found
    tx.create_projections(_FRESH)
    projector = Projector(tx, _FRESH)
    try:
        _check_events(tx, projector, progress)
    except chain.Broken as broken:
        return replace(
            found, ok=False, first_wrong_entry=broken.entry, problems=(str(broken), *found.problems)
        )
    projector.fold_products(progress)
    faults = [fault for table in TABLES if (fault := _projection_fault(tx, table))]
    problems = (*found.problems, *(message for _, message in faults))
    wrong = min((entry for entry, _ in faults if entry), default=None)
    return replace(found, ok=not problems, first_wrong_entry=wrong, problems=problems)


def _check_events(tx: Transaction, projector: Projector, progress: Progress) -> None:
    """Decide again for each family of each entry."""
    entry = 1
    filings: list[Filed] = []
    events: list[StreamEvent] = []
    try:
        for item in projector.replay(progress, "Deciding again"):
            if isinstance(item, StreamEvent):
                events.append(item)
                continue
            if events or isinstance(item, int):
                projector.flush()
                _check_family(tx, entry, filings, events)
                filings, events = [], []
            if isinstance(item, Filed):
                filings.append(item)
            else:
                entry += 1
    except Unreadable as error:
        raise chain.Broken(entry, f"cannot be read. {str(error).partition('. Run')[0]}") from None


def _check_family(tx: Transaction, entry: int, filings: list[Filed], events: list[StreamEvent]) -> None:
    if {filed.entry for filed in filings} | {event.entry for event in events} != {entry}:
        raise chain.Broken(entry, "is empty, or holds rows of another entry")
    names = {name for filed in filings for name in (home_name(filed.key), *names_in(filed.folder))}
    on_file = folders.load(tx, names, entry - 1, _FRESH) if entry > 1 else {}
    change = planning.change(tx, on_file, Merged({filed.key: filed.folder for filed in filings}), entry - 1)
    if change.problems:
        raise chain.Broken(entry, f"holds facts that the rules refuse: {change.problems[0].message[:-1]}")
    stored: dict[str, list[Event]] = defaultdict(list)
    for event in events:
        stored[event.code].append(event.event)
    decided = {product.code: amendments for product, amendments in change.amendments}
    if codes := sorted(code for code in {*stored, *decided} if stored.get(code) != decided.get(code)):
        raise chain.Broken(entry, f"has events for {', '.join(codes)} that do not follow from the facts")


def _projection_fault(tx: Transaction, table: str) -> tuple[int | None, str] | None:
    """The first entry that a wrong row is about, if that can be told, and a message."""
    advice = "If the ledger is otherwise whole, `exday rebuild` restores it."
    if not tx.has_table(table):
        return None, f"The projection `{table}` is missing. {advice}"
    column = "entry" if table in ("entries", "trail") else TABLES[table].split()[0]
    first = [
        row[0]
        for a, b in ((table, _FRESH + table), (_FRESH + table, table))
        for row in tx.query(
            f"SELECT {column} FROM (SELECT * FROM {a} EXCEPT SELECT * FROM {b}) d ORDER BY 1 LIMIT 1"
        )
    ]
    if not first:
        return None
    entries = [value for value in first if isinstance(value, int)]
    where = min(entries) if entries else first[0]
    message = f"The projection `{table}` differs from the stored events at {column} {where}. {advice}"
    return (min(entries) if entries else None), message
