"""Reading the audit trail: a product's history, the event feed, the entries and their source files."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, islice
from typing import Any

from exday.domain.advice import Command, Message
from exday.domain.errors import NotFound, Refused, quoted
from exday.domain.events import Superseded, business_order
from exday.domain.fold import periods
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.projections.questions import lookup
from exday.projections.views.changes import FactChange, ProductChange, fact_changes, product_change
from exday.projections.views.plain import plain
from exday.projections.views.trail import Entry, HistoryItem, describe
from exday.store import queries
from exday.store.database import ENTRIES, SEALS, STREAM_PREFIX, Transaction
from exday.store.records import folders, mapper
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger


@dataclass(frozen=True)
class EntryChanges:
    entry: Entry
    facts: list[FactChange]
    products: list[ProductChange]
    has_more: bool = field(default=False, repr=False)  # beyond the limit that was asked for


def entries(tx: Transaction, before: int | None, limit: int | None) -> list[Entry]:
    """Newest first."""
    return [_entry(*row) for row in queries.entries(tx, before, limit)]


def _entry(number: int, header: str, facts: int, events: int, digest: str) -> Entry:
    told = dict(mapper.read_header(number, header))
    del told["format"]
    return Entry(entry=number, facts=facts, events=events, digest=digest, **told)


def entry(tx: Transaction, number: int) -> Entry:
    for found in entries(tx, number + 1, 1):
        if found.entry == number:
            return found
    raise NotFound(f"There is no entry {number}; the ledger's entries end with {tx.head()[0]}.")


def streams_of(tx: Transaction, number: int, at_a_time: int = 1_000) -> Iterator[str]:
    """The stream of each of an entry's rows, in order."""
    position = tx.position_of(ENTRIES, number)
    while rows := queries.stream_names(tx, position, at_a_time):
        for _, stream in rows:
            if stream == SEALS:
                return
            yield stream
        position = rows[-1][0]


def changes(tx: Transaction, number: int, skip: int = 0, limit: int | None = None) -> EntryChanges:
    found = entry(tx, number)
    # A product's rows of one entry follow each other.
    streams = (stream for stream, _ in groupby(streams_of(tx, number)))
    changed = (stream for stream in streams if stream.startswith((mapper.FACTS_PREFIX, STREAM_PREFIX)))
    facts, products = [], []
    for stream in islice(changed, skip, None if limit is None else skip + limit):
        if stream.startswith(STREAM_PREFIX):
            products.append(_product_change(tx, stream, number))
        else:
            *earlier, filed = folders.filings(
                KnownLedger(tx, number), stream.removeprefix(mapper.FACTS_PREFIX)
            )
            facts += fact_changes(earlier[-1].folder if earlier else (), filed.folder)
    return EntryChanges(found, facts, products, has_more=next(changed, None) is not None)


def _product_change(tx: Transaction, stream: str, number: int) -> ProductChange:
    events = list(mapper.events_in(tx.stream(stream), number))
    before = project(None, (event for event in events if event.entry < number)) or ProductAggregate(stream)
    after = project(None, events) or before
    was, now = (periods(product.code, product.standing.values()) for product in (before, after))
    return product_change(before, after, was, now)


def history(known: KnownLedger, name: str, *, superseded: bool, details: bool = True) -> list[HistoryItem]:
    """The events of a code, or of all products on an ISIN, in business order."""
    name = name.strip().upper()
    rows = queries.trail_of(known.tx, name, known.entry) if lookup.is_name(name) else []
    if not rows and lookup.is_name(name):
        codes = sorted({state.code for _, _, state in lookup.by_isin(known, name)})
        rows = [row for code in codes for row in queries.trail_of(known.tx, code, known.entry)]
    if not rows:
        raise lookup.unknown_name(known, name)
    pairs = [
        pair for pair in _items(known, rows, details=details) if not isinstance(pair[0].event, Superseded)
    ]
    pairs.sort(key=lambda pair: (business_order(pair[0].event), pair[1].cursor))
    return [item for _, item in pairs if superseded or item.superseded_by is None]


def feed(tx: Transaction, after: int, limit: int) -> list[HistoryItem]:
    return [item for _, item in _items(KnownLedger(tx), queries.trail_after(tx, after, limit))]


def _items(
    known: KnownLedger, rows: list[Any], *, details: bool = True
) -> list[tuple[StreamEvent, HistoryItem]]:
    entry_of = cache(lambda number: entry(known.tx, number))
    items = []
    for (cursor, superseded_by, *_), stored in zip(
        rows, mapper.events_in(row[2:] for row in rows), strict=True
    ):
        event, own = stored.event, entry_of(stored.entry)
        later = entry_of(superseded_by) if superseded_by and superseded_by <= known.entry else None
        item = HistoryItem(
            code=stored.code,
            event=event.name,
            date=event.date,
            action=event.action,
            summary=describe(event),
            entry=stored.entry,
            recorded_at=own.recorded_at,
            recorded_by=own.recorded_by,
            files=stored.files,
            superseded_by=later.entry if later else None,
            superseded_because=(later.reason or "new facts came in") if later else None,
            version=stored.originator_version,
            cursor=cursor,
            details=plain(event.model_dump(exclude={"date", "action"})) if details else {},
        )
        items.append((stored, item))
    return items


def kept_bytes(tx: Transaction, file: SourceFile) -> bytes:
    return tx.stream(mapper.SOURCE_PREFIX + (file.excerpt or file.sha256))[0][3]


def source(tx: Transaction, sha256: str) -> bytes:
    """A source file's bytes, by its hash or the start of it."""
    start = sha256.strip().lower()
    if not 8 <= len(start) <= 64 or start.strip("0123456789abcdef"):
        raise Refused(
            Message(
                f"{quoted(sha256)} is no hash. Give 8 to 64 hex digits, as ",
                Command("log", "ENTRY"),
                " shows them.",
            )
        )
    kept: dict[str, None] = {}
    for number, text in queries.headers_with(tx, start):
        for file in mapper.read_header(number, text).sources:
            if file.sha256.startswith(start) or (file.excerpt or "").startswith(start):
                kept[file.excerpt or file.sha256] = None
    if len(kept) > 1:
        raise Refused(f"{start} fits several kept files. Give one of: {', '.join(kept)}.")
    for key in kept:
        for _, _, _, content in tx.stream(mapper.SOURCE_PREFIX + key):
            return content
    raise NotFound(
        Message(f"No source file has the hash {start}. ", Command("log", "ENTRY"), " shows an entry's files.")
    )
