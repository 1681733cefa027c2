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
    """Return the entries, the newest first."""
    return [_entry(*row) for row in queries.entries(tx, before, limit)]


def _entry(number: int, header: str, facts: int, events: int, digest: str) -> Entry:
    values = dict(mapper.read_header(number, header))
    del values["format"]
    return Entry(entry=number, facts=facts, events=events, digest=digest, **values)


def entry(tx: Transaction, number: int) -> Entry:
    for latest in entries(tx, number + 1, 1):
        if latest.entry == number:
            return latest
    raise NotFound(f"There is no entry {number}; the ledger's entries end with {tx.head()[0]}.")


def streams_of(tx: Transaction, number: int, at_a_time: int = 1_000) -> Iterator[str]:
    """Yield the stream of each of an entry's rows, in order."""
    position = tx.position_of(ENTRIES, number)
    while rows := queries.stream_names(tx, position, at_a_time):
        for _, stream in rows:
            if stream == SEALS:
                return
            yield stream
        position = rows[-1][0]


def keys_filed(tx: Transaction, number: int) -> list[str]:
    """Return the keys of the folders that an entry filed."""
    streams = queries.streams_in_entry(tx, number, mapper.FACTS_PREFIX)
    return [stream.removeprefix(mapper.FACTS_PREFIX) for stream in streams]


def changes(tx: Transaction, number: int, skip: int = 0, limit: int | None = None) -> EntryChanges:
    """Return what an entry changed. `skip` and `limit` count its folders and products."""
    heading = entry(tx, number)
    # A product's rows of one entry follow each other.
    streams = (stream for stream, _ in groupby(streams_of(tx, number)))
    changed = (stream for stream in streams if stream.startswith((mapper.FACTS_PREFIX, STREAM_PREFIX)))
    stop = None if limit is None else skip + limit
    facts, products = [], []
    for stream in islice(changed, skip, stop):
        if stream.startswith(STREAM_PREFIX):
            products.append(_product_change(tx, stream, number))
        else:
            facts += _folder_changes(tx, stream, number)
    return EntryChanges(heading, facts, products, has_more=next(changed, None) is not None)


def _folder_changes(tx: Transaction, stream: str, number: int) -> list[FactChange]:
    *earlier, filed = folders.filings(KnownLedger(tx, number), stream.removeprefix(mapper.FACTS_PREFIX))
    before = earlier[-1].folder if earlier else ()
    return fact_changes(before, filed.folder)


def _product_change(tx: Transaction, stream: str, number: int) -> ProductChange:
    events = list(mapper.events_in(tx.stream(stream), number))
    before = project(None, (event for event in events if event.entry < number)) or ProductAggregate(stream)
    after = project(None, events) or before
    was, now = (periods(product.code, product.standing.values()) for product in (before, after))
    return product_change(before, after, was, now)


def history(known: KnownLedger, name: str, *, superseded: bool, details: bool = True) -> list[HistoryItem]:
    """Return the events of a code, or of all products on an ISIN, in business order."""
    rows = _trail_rows(known, name.strip().upper())
    if not rows:
        raise lookup.unknown_product(known, name)
    in_order = []
    for stored, item in _items(known, rows, details=details):
        if isinstance(stored.event, Superseded):
            continue
        if superseded or item.superseded_by is None:
            in_order.append((business_order(stored.event), item.cursor, item))
    return [item for _, _, item in sorted(in_order)]


def _trail_rows(known: KnownLedger, name: str) -> list[Any]:
    """Return the rows of a code's events, else those of all products on an ISIN."""
    if not lookup.is_name(name):
        return []
    if rows := queries.trail_of(known.tx, name, known.entry):
        return rows
    codes = lookup.codes_on(known, name)
    return [row for code in codes for row in queries.trail_of(known.tx, code, known.entry)]


def feed(tx: Transaction, after: int, limit: int) -> list[HistoryItem]:
    return [item for _, item in _items(KnownLedger(tx), queries.trail_after(tx, after, limit))]


def _items(
    known: KnownLedger, rows: list[Any], *, details: bool = True
) -> list[tuple[StreamEvent, HistoryItem]]:
    entry_of = cache(lambda number: entry(known.tx, number))
    items = []
    for cursor, superseding_entry, *row in rows:
        stored = mapper.read_event(*row)
        event, its_entry = stored.event, entry_of(stored.entry)
        superseded_by = superseded_because = None
        if superseding_entry and superseding_entry <= known.entry:
            superseded_by = superseding_entry
            superseded_because = entry_of(superseding_entry).reason or "new facts came in"
        item = HistoryItem(
            code=stored.code,
            event=event.name,
            date=event.date,
            action=event.action,
            summary=describe(event),
            entry=stored.entry,
            recorded_at=its_entry.recorded_at,
            recorded_by=its_entry.recorded_by,
            files=stored.files,
            superseded_by=superseded_by,
            superseded_because=superseded_because,
            version=stored.originator_version,
            cursor=cursor,
            details=plain(event.model_dump(exclude={"date", "action"})) if details else {},
        )
        items.append((stored, item))
    return items


def kept_bytes(tx: Transaction, file: SourceFile) -> bytes:
    """Return what the ledger keeps of a source file: its excerpt, or else all of it."""
    _, _, _, content = tx.stream(mapper.SOURCE_PREFIX + (file.excerpt or file.sha256))[0]
    return content


def source(tx: Transaction, sha256: str) -> bytes:
    """Return a source file's bytes, by its hash or the start of it."""
    start = sha256.strip().lower()
    is_hex = set(start) <= set("0123456789abcdef")
    if not (is_hex and 8 <= len(start) <= 64):
        raise Refused(
            Message(
                f"{quoted(sha256)} is no hash. Give 8 to 64 hex digits, as ",
                Command("log", "ENTRY"),
                " shows them.",
            )
        )
    keys = _keys_of_kept_files(tx, start)
    if start in keys:  # a price file may be kept both whole and as an excerpt
        keys = [start]
    if len(keys) > 1:
        raise Refused(f"{start} fits several kept files. Give one of: {', '.join(keys)}.")
    rows = tx.stream(mapper.SOURCE_PREFIX + keys[0]) if keys else []
    if not rows:
        raise NotFound(
            Message(
                f"No source file has the hash {start}. ", Command("log", "ENTRY"), " shows an entry's files."
            )
        )
    _, _, _, content = rows[0]
    return content


def _keys_of_kept_files(tx: Transaction, start: str) -> list[str]:
    """Return the hash under which each file is kept whose own hash, or whose excerpt's, starts so."""
    keys = []
    for number, header in queries.headers_with(tx, start):
        for file in mapper.read_header(number, header).sources:
            if file.sha256.startswith(start) or (file.excerpt or "").startswith(start):
                keys.append(file.excerpt or file.sha256)
    return list(dict.fromkeys(keys))
