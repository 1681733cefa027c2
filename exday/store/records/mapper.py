"""The stored form of entries, facts and events: docs/ledger-format.md describes it."""

import datetime as dt
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import starmap, takewhile
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import ValidationError

from exday.domain.advice import Command, Message
from exday.domain.errors import LedgerUnavailable
from exday.domain.events import (
    EVENTS,
    Adjusted,
    Discontinued,
    Event,
    Halted,
    InputAwaited,
    LastCumDayClosed,
    Listed,
    NewContractIntroduced,
    OrdersDeleted,
    RunOffBegan,
    SeriesAdjusted,
    SizeReported,
    Superseded,
    TermsRestated,
)
from exday.domain.facts.dossier import Folder
from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import STORED_LISTS, WholeList
from exday.domain.fold import Period, periods
from exday.domain.rules import edition
from exday.domain.state import ProductType
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.domain.values import Frozen
from exday.store.database import ENTRIES, FORMAT, STREAM_PREFIX, Row, StoredRow
from exday.store.records.entries import EntryKind, SourceFile
from exday.store.records.known import KnownLedger

ENTRY_OPENED = "EntryOpened"
SOURCE_KEPT = "SourceKept"
FACTS_FILED = "FactsFiled"
FACTS_PREFIX = "facts/"
SOURCE_PREFIX = "source/"

# The rows of four eyes. They have no bearing on any product.
FOUR_EYES_SWITCHED = "FourEyesSwitched"
PROPOSAL_MADE = "ProposalMade"
FACTS_PROPOSED = "FactsProposed"
PROPOSAL_ENDED = "ProposalEnded"
OF_NO_PRODUCT = (SOURCE_KEPT, FOUR_EYES_SWITCHED, PROPOSAL_MADE, FACTS_PROPOSED, PROPOSAL_ENDED)

_OUTLINE = {
    event.__name__
    for event in (Listed, TermsRestated, RunOffBegan, NewContractIntroduced, Halted, Discontinued, Superseded)
}
_OUTLINES_REMEMBERED = 1_024  # enough for the pages that a desk keeps coming back to
_SIZES = {Adjusted.__name__, SizeReported.__name__}
_EVENTS_DAY = re.compile(rb',"data":\{"date":"([\d-]+)"')
_DETAIL = [event.__name__ for event in (SeriesAdjusted, LastCumDayClosed, OrdersDeleted)]

T = TypeVar("T")


class Unreadable(LedgerUnavailable):
    def __init__(self, stream: str, version: int) -> None:
        super().__init__(
            Message(
                f"Row {version} of {stream} is damaged, or was written by a newer exday. Run ",
                Command("verify"),
                ", or install a newer exday.",
            )
        )


class Header(Frozen):
    format: int
    recorded_at: dt.datetime
    recorded_by: str
    kind: EntryKind
    reason: str | None
    sources: tuple[SourceFile, ...]
    edition: int = 1  # format 1 records neither
    holidays: str | None = None
    approved_by: str | None = None
    proposal: int | None = None

    @property
    def has_our_rules(self) -> bool:
        return (self.edition, self.holidays) == (edition.EDITION, edition.holidays_version())


class Filed(NamedTuple):
    """A folder as one entry left it. It is empty after a retraction."""

    key: str
    version: int
    entry: int
    files: tuple[str, ...]
    folder: Folder

    def day_and_types(self) -> tuple[dt.date, frozenset[ProductType]]:
        """Return the day of a whole list's folder, and the list's types. A retracted one has none."""
        day = dt.date.fromisoformat(self.key.partition("/")[2])
        for fact in self.folder:
            if isinstance(fact, WholeList):
                return day, fact.types
        return day, frozenset()


class _Envelope(Frozen, Generic[T]):
    entry: int
    files: tuple[str, ...]
    data: T


@cache
def _event_envelope(topic: str) -> Any:
    return _Envelope[EVENTS[topic]]  # type: ignore[valid-type]


@cache
def _facts_envelope(list_name: str) -> Any:
    return _Envelope[tuple[STORED_LISTS[list_name], ...]]  # type: ignore[valid-type]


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
    envelope = _facts_envelope(list_of(filed.key))
    value = envelope(entry=filed.entry, files=filed.files, data=filed.folder)
    state = envelope.__pydantic_serializer__.to_json(value, exclude_none=True)
    return Row(FACTS_PREFIX + filed.key, filed.version, FACTS_FILED, state)


def read_facts(stream: str, version: int, state: bytes) -> Filed:
    key = stream.removeprefix(FACTS_PREFIX)
    try:
        value = _facts_envelope(list_of(key)).model_validate_json(state)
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


def read_expecting(row: StoredRow, entry: int, expected: Event | None) -> StreamEvent:
    """Return the row's event, as `read_event` does, but sooner if it is the SeriesAdjusted that is expected.

    Encoding series is quicker than parsing them. So the expected event is encoded, and is returned if that
    gives the row byte for byte. Any other row is parsed.
    """
    stream, version, _, state = row
    if isinstance(expected, SeriesAdjusted):
        with suppress(ValueError, KeyError, TypeError, RecursionError):
            envelope_alone = state[: state.index(b',"data":')] + b"}"
            files = json.loads(envelope_alone)["files"]
            candidate = StreamEvent(stream, version, entry, tuple(files), expected)
            if event_row(candidate) == row:
                return candidate
    return read_event(*row)


def events_in(rows: Iterable[StoredRow], until_entry: int | None = None) -> Iterator[StreamEvent]:
    events = starmap(read_event, rows)
    if until_entry is None:
        return events
    return takewhile(lambda event: event.entry <= until_entry, events)


def load_product(known: KnownLedger, code: str, *, series: bool = True) -> ProductAggregate:
    """Return a code's aggregate as of an entry, or an empty one if it had no events yet.

    Series are most of the bytes, so leave them out where they are not needed.
    """
    rows = known.tx.stream(STREAM_PREFIX + code, without=[] if series else [SeriesAdjusted.__name__])
    return project(None, events_in(rows, known.entry)) or ProductAggregate(STREAM_PREFIX + code)


def load_standing(known: KnownLedger, code: str) -> list[StreamEvent]:
    """Return a code's events that stand, each with its entry, and without series."""
    rows = known.tx.stream(STREAM_PREFIX + code, without=[SeriesAdjusted.__name__])
    stored = list(events_in(rows, known.entry))
    product = project(None, stored)
    return [item for item in stored if product and item.originator_version in product.standing]


def load_history(known: KnownLedger, code: str) -> list[StreamEvent]:
    """Return all events that a code has had, the superseded ones too. A SeriesAdjusted comes without its series."""
    rows = []
    for stream, version, topic, state in known.tx.stream(STREAM_PREFIX + code):
        if topic == SeriesAdjusted.__name__:  # the series are its last field, and most of the bytes
            state = state.partition(b',"series":[')[0] + b',"series":[]}}'
        rows.append((stream, version, topic, state))
    return list(events_in(rows, known.entry))


def load_series(known: KnownLedger, code: str, actions: Iterable[str]) -> list[Event]:
    """Return the SeriesAdjusted events that stand for these actions. The others are not parsed."""
    marks = list(map(_mark_of, actions))
    if not marks:
        return []

    def is_wanted(row: StoredRow) -> bool:
        _, _, topic, state = row
        if topic == SeriesAdjusted.__name__:
            return any(mark in state for mark in marks)
        return topic == Superseded.__name__

    rows = filter(is_wanted, known.tx.stream(STREAM_PREFIX + code))
    return list(_standing(events_in(rows, known.entry)))


def load_outline(known: KnownLedger, code: str, action: str, ex_date: dt.date) -> Sequence[Event]:
    """Return the few events of a code on which an action's result and its next steps depend."""
    rows = tuple(known.tx.stream(STREAM_PREFIX + code, without=_DETAIL))
    return _outline(rows, None if known.is_latest else known.entry, action, ex_date)


# The rows themselves are the key, so nothing that is remembered can be out of date.
@lru_cache(_OUTLINES_REMEMBERED)
def _outline(
    rows: tuple[StoredRow, ...], until_entry: int | None, action: str, ex_date: dt.date
) -> Sequence[Event]:
    """Return the stages of the code's lives, and the action's main events. Most other rows are not parsed.

    The changes of size from the ex date on are added only while the action is unfinished.
    """
    mark = _mark_of(action)
    main_rows, later_sizes = [], []
    for row in rows:
        _, _, topic, state = row
        if topic in _OUTLINE or mark in state:
            main_rows.append(row)
        elif topic in _SIZES and not _is_before(state, ex_date):
            later_sizes.append(row)
    stored = list(events_in(main_rows, until_entry))
    outline = _standing(stored)
    if later_sizes and _is_unfinished(outline):
        stored += events_in(later_sizes, until_entry)
        outline = _standing(sorted(stored, key=lambda item: item.originator_version))
    return outline


def _standing(stored: Iterable[StreamEvent]) -> Sequence[Event]:
    product = project(None, stored)
    return tuple(product.events) if product else ()


def _is_before(state: bytes, day: dt.date) -> bool:
    """Return whether a row's bytes show that its event is of an earlier day."""
    its_day = _EVENTS_DAY.search(state)
    return its_day is not None and its_day[1].decode() < day.isoformat()


def _is_unfinished(outline: Sequence[Event]) -> bool:
    """Return whether the action waits, or a future still trades. Only then have later sizes a bearing on its steps."""
    listed = [event for event in outline if isinstance(event, Listed)]
    if len(listed) == sum(isinstance(event, Discontinued) for event in outline):
        return False
    is_option = all(event.terms.type == "option" for event in listed)
    return not is_option or any(isinstance(event, InputAwaited) for event in outline)


def _mark_of(action: str) -> bytes:
    """Return the bytes that are in the row of each of an action's events."""
    return b'"action":' + json.dumps(action, ensure_ascii=False).encode()


def load_periods(known: KnownLedger, code: str) -> list[Period]:
    """Return a code's states as of an entry. Series have no bearing on them."""
    return periods(code, load_product(known, code, series=False).standing.values())
