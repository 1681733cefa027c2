"""The stored form of entries, facts and events: docs/ledger-format.md describes it."""

import datetime as dt
from collections.abc import Iterable
from functools import cache
from itertools import starmap, takewhile
from typing import Any, Generic, NamedTuple, TypeVar

from eventsourcing.application import AggregateNotFoundError, Repository
from eventsourcing.persistence import EventStore, JSONTranscoder, Mapper, StoredEvent
from pydantic import ValidationError

from exday.domain.errors import LedgerUnavailable
from exday.domain.events import EVENTS
from exday.domain.facts.book import Folder
from exday.domain.facts.lists import LISTS
from exday.domain.fold import Period, periods
from exday.domain.product import STREAM_PREFIX, ProductAggregate, StreamEvent, project
from exday.domain.values import Frozen
from exday.projections.trail import EntryKind, SourceFile
from exday.store.database import ENTRIES, FORMAT, Row, Transaction

ENTRY_OPENED = "EntryOpened"
SOURCE_KEPT = "SourceKept"
FACTS_FILED = "FactsFiled"
FACTS_PREFIX = "facts/"
SOURCE_PREFIX = "source/"

T = TypeVar("T")


class Unreadable(LedgerUnavailable):
    def __init__(self, stream: str, version: int) -> None:
        super().__init__(
            f"Row {version} of {stream} is damaged, or was written by a newer exday. "
            "Run `exday verify`, or upgrade."
        )


class Header(Frozen):
    format: int
    recorded_at: dt.datetime
    recorded_by: str
    kind: EntryKind
    reason: str | None
    sources: tuple[SourceFile, ...]


class Filed(NamedTuple):
    """A folder as one entry left it. It is empty after a retraction."""

    key: str
    version: int
    entry: int
    files: tuple[str, ...]
    folder: Folder


class _Envelope(Frozen, Generic[T]):
    entry: int
    files: tuple[str, ...]
    data: T


@cache
def _event_envelope(topic: str) -> Any:
    return _Envelope[EVENTS[topic]]  # type: ignore[valid-type]


@cache
def _facts_envelope(list_name: str) -> Any:
    return _Envelope[tuple[LISTS[list_name], ...]]  # type: ignore[valid-type]


def header_row(entry: int, header: Header) -> Row:
    return Row(ENTRIES, entry, ENTRY_OPENED, header.model_dump_json().encode())


def read_header(entry: int, state: bytes | str) -> Header:
    try:
        header = Header.model_validate_json(state)
    except ValidationError:
        raise Unreadable(ENTRIES, entry) from None
    if header.format > FORMAT:
        raise Unreadable(ENTRIES, entry)
    return header


def facts_row(filed: Filed) -> Row:
    envelope = _facts_envelope(filed.key.partition("/")[0])
    value = envelope(entry=filed.entry, files=filed.files, data=filed.folder)
    state = envelope.__pydantic_serializer__.to_json(value, exclude_none=True)
    return Row(FACTS_PREFIX + filed.key, filed.version, FACTS_FILED, state)


def read_facts(stream: str, version: int, state: bytes) -> Filed:
    key = stream.removeprefix(FACTS_PREFIX)
    try:
        value = _facts_envelope(key.partition("/")[0]).model_validate_json(state)
    except (KeyError, ValidationError):
        raise Unreadable(stream, version) from None
    return Filed(key, version, value.entry, value.files, value.data)


def event_row(stored: StreamEvent) -> Row:
    topic = stored.event.name
    envelope = _event_envelope(topic)
    value = envelope(entry=stored.entry, files=stored.files, data=stored.event)
    return Row(
        stored.originator_id,
        stored.originator_version,
        topic,
        envelope.__pydantic_serializer__.to_json(value),
    )


def read_event(stream: str, version: int, topic: str, state: bytes) -> StreamEvent:
    try:
        value = _event_envelope(topic).model_validate_json(state)
    except (KeyError, ValidationError):
        raise Unreadable(stream, version) from None
    return StreamEvent(stream, version, value.entry, value.files, value.data)


class _EventMapper(Mapper[str]):
    """Fixed names for topics and pydantic for the state, in place of import paths and a transcoder."""

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        s = stored_event
        return read_event(str(s.originator_id), s.originator_version, s.topic, s.state)


_MAPPER = _EventMapper(JSONTranscoder())


def load_product(tx: Transaction, code: str, known_at: int | None = None) -> ProductAggregate:
    """A code's aggregate as of an entry; an empty one if it had no events yet."""

    def projector(product: ProductAggregate | None, events: Iterable[StreamEvent]) -> ProductAggregate | None:
        return project(product, _known(events, known_at))

    try:
        return Repository(EventStore(_MAPPER, tx)).get(STREAM_PREFIX + code, projector_func=projector)
    except AggregateNotFoundError:
        return ProductAggregate(STREAM_PREFIX + code)


def load_periods(tx: Transaction, code: str, known_at: int | None = None) -> list[Period]:
    """A code's states as of an entry. Series have no bearing on them, and are most of the bytes."""
    rows = tx.query(
        "SELECT originator_id, originator_version, topic, state FROM stored_events "
        "WHERE originator_id = ? AND topic <> 'SeriesAdjusted' ORDER BY originator_version",
        (STREAM_PREFIX + code,),
    )
    product = project(None, _known(starmap(read_event, rows), known_at))
    return periods(code, product.standing.values()) if product else []


def _known(events: Iterable[StreamEvent], known_at: int | None) -> Iterable[StreamEvent]:
    return events if known_at is None else takewhile(lambda event: event.entry <= known_at, events)
