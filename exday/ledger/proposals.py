"""Proposals as they are stored and read, and whether four eyes are on. docs/ledger-format.md describes the rows."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal, TypeVar

from pydantic import ValidationError

from exday.domain.advice import Command, Message
from exday.domain.errors import NotFound
from exday.domain.facts.keys import action_id_of, home_name, list_of
from exday.domain.values import Frozen
from exday.ledger.receipt import Receipt
from exday.store import queries
from exday.store.database import ENTRIES, NO_LIMIT, SEALS, Row, StoredRow, Transaction
from exday.store.records import mapper
from exday.store.records.entries import EntryKind, SourceFile
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed, Header, Unreadable

# In the first two streams, a row's version is the proposal's number. So none can be made or ended twice.
_MADE, _ENDED, _SWITCH, _FACTS = "proposals", "proposals-ended", "four-eyes", "proposed"

M = TypeVar("M", bound=Frozen)


@dataclass(frozen=True)
class Proposal:
    """A write that needs a second person. `preview` is what it would change, as its maker saw it."""

    proposal: int
    state: Literal["waiting", "approved", "rejected"]
    kind: EntryKind
    proposed_by: str
    proposed_at: dt.datetime
    reason: str | None
    entry: int  # the one that holds the proposal
    sources: tuple[SourceFile, ...]
    actions: tuple[str, ...]
    preview: Receipt
    decided_by: str | None = None
    decided_at: dt.datetime | None = None
    decided_in: int | None = None  # the entry
    rejected_because: str | None = None


class _Made(Frozen):
    entry: int
    kind: EntryKind
    actions: tuple[str, ...]
    preview: Receipt


class _Ended(Frozen):
    entry: int


class _Switched(Frozen):
    on: bool


def _row(stream: str, version: int, topic: str, value: Frozen) -> Row:
    return Row(stream, version, topic, value.model_dump_json().encode())


def _read(model: type[M], row: StoredRow) -> M:
    try:
        return model.model_validate_json(row[3])
    except ValidationError:
        raise Unreadable(row[0], row[1]) from None


def _next_version(tx: Transaction, stream: str) -> int:
    return next((row[1] for row in tx.stream(stream, desc=True, limit=1)), 0) + 1


def four_eyes_are_on(tx: Transaction) -> bool:
    return any(_read(_Switched, row).on for row in tx.stream(_SWITCH, desc=True, limit=1))


def switch_row(tx: Transaction, *, on: bool) -> Row:
    return _row(_SWITCH, _next_version(tx, _SWITCH), mapper.FOUR_EYES_SWITCHED, _Switched(on=on))


def next_number(tx: Transaction) -> int:
    return _next_version(tx, _MADE)


def made_rows(number: int, entry: int, kind: EntryKind, preview: Receipt, filings: list[Filed]) -> list[Row]:
    """A proposal, and each folder as it would be."""
    made = _Made(entry=entry, kind=kind, actions=_actions_in(preview, filings), preview=preview)
    return [
        _row(_MADE, number, mapper.PROPOSAL_MADE, made),
        *(
            Row(f"{_FACTS}/{number}/{filed.key}", 1, mapper.FACTS_PROPOSED, mapper.facts_row(filed).state)
            for filed in filings
        ),
    ]


def _actions_in(preview: Receipt, filings: Iterable[Filed]) -> tuple[str, ...]:
    homes = (home_name(filed.key) for filed in filings)
    filed = [action_id_of(home) for home in homes if list_of(home) == "action"]
    moved = [line.action for product in preview.products for line in (*product.added, *product.superseded)]
    return tuple(dict.fromkeys(filter(None, [*filed, *moved])))


def ended_row(number: int, entry: int) -> Row:
    return _row(_ENDED, number, mapper.PROPOSAL_ENDED, _Ended(entry=entry))


def proposed_key(stream: str) -> str | None:
    """The key of the folder that a row proposes, if it is such a row."""
    return stream.split("/", 2)[-1] if stream.startswith(f"{_FACTS}/") else None


def proposed_folders(tx: Transaction, proposal: Proposal) -> list[Filed]:
    rows = takewhile(lambda row: row[0] != SEALS, tx.rows(tx.position_of(ENTRIES, proposal.entry)))
    return [
        mapper.read_facts(key, version, state)
        for stream, version, _, state in rows
        if (key := proposed_key(stream))
    ]


def one(known: KnownLedger, number: int) -> Proposal:
    for row in known.tx.stream(_MADE, number - 1, number) if 0 < number < NO_LIMIT else ():
        return _proposal(known, row)
    raise NotFound(
        Message(f"There is no proposal {number}. ", Command("proposals"), " lists those that wait.")
    )


def numbers(tx: Transaction, *, ended_too: bool) -> Sequence[int]:
    return range(1, next_number(tx)) if ended_too else queries.versions_missing_from(tx, _MADE, _ENDED)


def waiting(tx: Transaction) -> Iterator[Proposal]:
    """The oldest first."""
    return (one(KnownLedger(tx), number) for number in numbers(tx, ended_too=False))


def every(known: KnownLedger) -> Iterator[Proposal]:
    """The oldest first, each as it stood at an entry."""
    found = (one(known, number) for number in numbers(known.tx, ended_too=True))
    return takewhile(lambda proposal: proposal.entry <= known.entry, found)


def _header(tx: Transaction, entry: int) -> Header:
    return mapper.read_header(entry, tx.stream(ENTRIES, entry - 1, entry)[0][3])


def _proposal(known: KnownLedger, row: StoredRow) -> Proposal:
    number, made = row[1], _read(_Made, row)
    header = _header(known.tx, made.entry)
    proposal = Proposal(
        proposal=number,
        state="waiting",
        kind=made.kind,
        proposed_by=header.recorded_by,
        proposed_at=header.recorded_at,
        reason=header.reason,
        entry=made.entry,
        sources=header.sources,
        actions=made.actions,
        preview=made.preview,
    )
    ended = next((_read(_Ended, found) for found in known.tx.stream(_ENDED, number - 1, number)), None)
    if ended is None or ended.entry > known.entry:
        return proposal
    end = _header(known.tx, ended.entry)
    proposal = replace(proposal, decided_at=end.recorded_at, decided_in=ended.entry)
    if end.approved_by:
        return replace(proposal, state="approved", decided_by=end.approved_by)
    return replace(proposal, state="rejected", decided_by=end.recorded_by, rejected_because=end.reason)
