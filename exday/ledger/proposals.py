"""Proposals as they are stored and read, and whether four eyes are on. docs/ledger-format.md describes the rows."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from pydantic import ValidationError

from exday.domain.advice import Command, Message
from exday.domain.errors import NotFound, Refused
from exday.domain.facts.dossier import Folder
from exday.domain.facts.keys import action_id_of, home_name, list_of
from exday.domain.facts.lists import Action, Sighting
from exday.domain.values import Frozen
from exday.ledger.persons import SHARED_TOKEN, SharedName
from exday.ledger.receipt import Receipt, Signature
from exday.ledger.stored_advice import StoredMessage, advice_in, with_its_advice
from exday.projections.questions import history
from exday.projections.views.changes import FactChange, fact_changes
from exday.store import queries
from exday.store.database import ENTRIES, NO_LIMIT, SEALS, Row, StoredRow, Transaction
from exday.store.records import folders, mapper
from exday.store.records.entries import EntryKind, SourceFile
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed, Header, Unreadable

# In these two streams, a row's version is the proposal's number. So none can be made or ended twice.
_MADE = "proposals"
_ENDED = "proposals-ended"
_SWITCH = "four-eyes"
_FACTS = "proposed"

# What replaces or takes away a value needs the closest look, so a checker gets it first.
_ORDER_OF_CHANGES = ("corrected", "retracted", "completed", "new")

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
    by_shared_access: bool = False  # made with the shared token or the printed link, so by no named person
    as_now: bool = False  # approved for what it did by then, which its preview does not show


class _Made(Frozen):
    entry: int
    kind: EntryKind
    actions: tuple[str, ...]
    preview: Receipt
    by_shared_access: bool = False
    advice: tuple[StoredMessage, ...] = ()


class _Ended(Frozen):
    entry: int
    as_now: bool = False


class _Switched(Frozen):
    on: bool


def _row(stream: str, version: int, topic: str, value: Frozen) -> Row:
    return Row(stream, version, topic, value.model_dump_json().encode())


def _read(model: type[M], row: StoredRow) -> M:
    stream, version, _, state = row
    try:
        return model.model_validate_json(state)
    except ValidationError:
        raise Unreadable(stream, version) from None


def _next_version(tx: Transaction, stream: str) -> int:
    row = _last_row(tx, stream)
    if row is None:
        return 1
    _, version, _, _ = row
    return version + 1


def _last_row(tx: Transaction, stream: str) -> StoredRow | None:
    return next(iter(tx.stream(stream, desc=True, limit=1)), None)


def _row_of(tx: Transaction, stream: str, version: int) -> StoredRow | None:
    if not 0 < version < NO_LIMIT:
        return None
    return next(iter(tx.stream(stream, version - 1, version)), None)


def four_eyes_are_on(tx: Transaction) -> bool:
    row = _last_row(tx, _SWITCH)
    return row is not None and _read(_Switched, row).on


def switch_row(tx: Transaction, *, on: bool) -> Row:
    return _row(_SWITCH, _next_version(tx, _SWITCH), mapper.FOUR_EYES_SWITCHED, _Switched(on=on))


def next_number(tx: Transaction) -> int:
    return _next_version(tx, _MADE)


def made_rows(
    number: int, entry: int, signature: Signature, preview: Receipt, filings: list[Filed]
) -> list[Row]:
    """Return the row of a proposal, and one for each folder as it would be."""
    made = _Made(
        entry=entry,
        kind=signature.kind,
        actions=_actions_in(preview, filings),
        preview=preview,
        by_shared_access=isinstance(signature.by, SharedName),
        advice=advice_in(preview),
    )
    rows = [_row(_MADE, number, mapper.PROPOSAL_MADE, made)]
    for filed in filings:
        state = mapper.facts_row(filed).state
        rows.append(Row(f"{_FACTS}/{number}/{filed.key}", 1, mapper.FACTS_PROPOSED, state))
    return rows


def _actions_in(preview: Receipt, filings: Iterable[Filed]) -> tuple[str, ...]:
    """Return the ids of the actions whose facts or events a proposal changes."""
    homes = [home_name(filed.key) for filed in filings]
    ids = [action_id_of(home) for home in homes if list_of(home) == Action.list_name]
    for product in preview.products:
        ids += [line.action for line in (*product.added, *product.superseded) if line.action]
    return tuple(dict.fromkeys(ids))


def ended_row(number: int, entry: int, *, as_now: bool = False) -> Row:
    return _row(_ENDED, number, mapper.PROPOSAL_ENDED, _Ended(entry=entry, as_now=as_now))


def proposed_key(stream: str) -> str | None:
    """Return the key of the folder that a row proposes, or None for any other row."""
    return stream.split("/", 2)[-1] if stream.startswith(f"{_FACTS}/") else None


def proposed_keys(tx: Transaction, proposal: Proposal) -> list[str]:
    """Return the keys of a proposal's folders, without reading them."""
    return list(filter(None, map(proposed_key, history.streams_of(tx, proposal.entry))))


def proposed_folders(tx: Transaction, proposal: Proposal) -> list[Filed]:
    """Return each folder as the proposal would have left it when it was made."""
    filings = []
    for stream, version, _, state in tx.rows(tx.position_of(ENTRIES, proposal.entry)):
        if stream == SEALS:
            break
        if key := proposed_key(stream):
            filings.append(mapper.read_facts(key, version, state))
    return filings


def stated_folders(tx: Transaction, proposal: Proposal) -> list[Filed]:
    """Return the proposed folders but the sightings, which an approval works out anew from the lists of its time."""
    return [filed for filed in proposed_folders(tx, proposal) if list_of(filed.key) != Sighting.list_name]


def proposed_changes(tx: Transaction, proposal: Proposal) -> dict[str, tuple[Folder, Folder]]:
    """Return each folder as it was when the proposal was made, and as it would have become."""
    proposed = {filed.key: filed.folder for filed in proposed_folders(tx, proposal)}
    on_file = folders.dossier_of(folders.by_keys(KnownLedger(tx, proposal.entry), proposed))
    return {key: (on_file.get(key, ()), folder) for key, folder in proposed.items()}


def every_change(before_and_after: Mapping[str, tuple[Folder, Folder]]) -> list[FactChange]:
    """Return a line for each fact that changes in some folders, with corrections first."""
    changes = []
    for key in sorted(before_and_after):
        changes += fact_changes(*before_and_after[key], every_row=True)
    return sorted(changes, key=lambda change: _ORDER_OF_CHANGES.index(change.change))


def with_every_fact(tx: Transaction, proposal: Proposal) -> Proposal:
    """Return the proposal with all its facts in its preview. The stored one only counts many new rows."""
    facts = every_change(proposed_changes(tx, proposal))
    return replace(proposal, preview=replace(proposal.preview, facts=facts))


def one(known: KnownLedger, number: int) -> Proposal:
    """Return a proposal as it stood at an entry."""
    row = _row_of(known.tx, _MADE, number)
    if row is None:
        raise NotFound(
            Message(f"There is no proposal {number}. ", Command("proposals"), " lists those that wait.")
        )
    made = _read(_Made, row)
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
        preview=with_its_advice(made.preview, made.advice),
        by_shared_access=made.by_shared_access or header.recorded_by == SHARED_TOKEN,
    )
    return _with_its_end(known, proposal)


def _with_its_end(known: KnownLedger, proposal: Proposal) -> Proposal:
    row = _row_of(known.tx, _ENDED, proposal.proposal)
    if row is None:
        return proposal
    ended = _read(_Ended, row)
    if ended.entry > known.entry:
        return proposal
    header = _header(known.tx, ended.entry)
    proposal = replace(proposal, decided_at=header.recorded_at, decided_in=ended.entry)
    if header.approved_by:
        return replace(proposal, state="approved", decided_by=header.approved_by, as_now=ended.as_now)
    return replace(proposal, state="rejected", decided_by=header.recorded_by, rejected_because=header.reason)


def _header(tx: Transaction, entry: int) -> Header:
    row = _row_of(tx, ENTRIES, entry)
    if row is None:
        raise Unreadable(ENTRIES, entry)
    _, _, _, state = row
    return mapper.read_header(entry, state)


def still_waiting(tx: Transaction, number: int) -> Proposal:
    """Return a proposal that waits. One that has ended is refused."""
    proposal = one(KnownLedger(tx), number)
    if proposal.state != "waiting":
        raise Refused(
            f"Proposal {number} was {proposal.state} already, by {proposal.decided_by} in entry {proposal.decided_in}."
        )
    return proposal


def numbers(tx: Transaction, *, ended_too: bool) -> Sequence[int]:
    """Return the numbers of the proposals that wait, or of all, in order."""
    if ended_too:
        return range(1, next_number(tx))
    return queries.versions_missing_from(tx, _MADE, _ENDED)


def waiting(tx: Transaction) -> Iterator[Proposal]:
    """Yield the proposals that wait, oldest first."""
    return (one(KnownLedger(tx), number) for number in numbers(tx, ended_too=False))


def not_approved(known: KnownLedger, *, after: int = 0) -> Iterator[Proposal]:
    """Yield the proposals that waited or were rejected at an entry, from the one after a number on.

    Nearly all are approved, and their previews are not read.
    """
    approved = set()
    for row in known.tx.stream(_ENDED, after):
        _, number, _, _ = row
        entry = _read(_Ended, row).entry
        if entry <= known.entry and _header(known.tx, entry).approved_by:
            approved.add(number)
    for number in range(after + 1, next_number(known.tx)):
        if number not in approved:
            proposal = one(known, number)
            if proposal.entry > known.entry:
                return
            yield proposal
