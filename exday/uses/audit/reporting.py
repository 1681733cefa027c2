"""All the evidence on an action in one piece: its worksheet, its breaks, the entries behind it, and their files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from exday.domain.errors import NotFound, quoted
from exday.domain.events import Superseded
from exday.domain.facts.keys import action_name, home_name, list_of, published_folder
from exday.domain.stream import StreamEvent, project
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.questions import history, timelines
from exday.projections.views.breaks import Break, breaks_of
from exday.projections.views.changes import FactChange, fact_changes
from exday.projections.views.comparison import Lifeline
from exday.projections.views.trail import Entry
from exday.projections.views.worksheet import Worksheet
from exday.store.database import STREAM_PREFIX, Transaction
from exday.store.records import folders, mapper
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed

# The lists whose folders have no day.
_OF_A_PRODUCT = ("product", "acceptance", "discontinuation", "suspension")


@dataclass(frozen=True)
class BreakStory:
    """A break as it was opened, and the entry that accepted it or put it right. Without one, it is open."""

    found: Break
    opened: Entry
    ended: Entry | None = None
    is_accepted: bool = False


@dataclass(frozen=True)
class EntryPart:
    """What an entry changed of the facts that an action rests on, and the files that those came from."""

    entry: Entry
    facts: list[FactChange]
    sources: list[SourceFile]


@dataclass(frozen=True)
class ActionReport:
    sheet: Worksheet
    breaks: list[BreakStory]
    entries: list[EntryPart]
    # Those that were rejected or still wait; the approved ones are among the entries.
    proposals: list[Proposal]
    timelines: Sequence[Lifeline] = ()  # of its products and their successors


@dataclass(frozen=True)
class Report:
    """`as_of` is the entry whose number and digest the report can be checked by."""

    as_of: Entry
    actions: list[ActionReport]
    files: dict[SourceFile, bytes]


def report(known: KnownLedger, name: str, sheets: Sequence[Worksheet]) -> Report:
    if not sheets:
        raise NotFound(f"No action is on record for {quoted(name)}, so there is nothing to report.")
    not_stored = list(proposals.not_approved(known))
    parts = []
    for sheet in sheets:
        streams = {product.code: _stream(known, product.code) for product in sheet.products}
        stories = [
            story for events in streams.values() for story in _break_stories(known.tx, sheet.action, events)
        ]
        moving = {entry for events in streams.values() for entry in _entries_moving(sheet.action, events)}
        moving |= {event.entry for product in sheet.products for event in product.events if event.entry}
        own = [proposal for proposal in not_stored if sheet.action in proposal.actions]
        parts.append(
            ActionReport(
                sheet, stories, _entry_parts(known, sheet, moving), own, timelines.of_action(known, sheet)
            )
        )
    sources = {source for part in parts for entry in part.entries for source in entry.sources}
    sources |= {source for part in parts for proposal in part.proposals for source in proposal.sources}
    files = {
        source: history.kept_bytes(known.tx, source)
        for source in sorted(sources, key=lambda s: (s.name, s.sha256))
    }
    return Report(history.entry(known.tx, known.entry), parts, files)


def _stream(known: KnownLedger, code: str) -> list[StreamEvent]:
    return list(mapper.events_in(known.tx.stream(STREAM_PREFIX + code), known.entry))


def _entries_moving(action: str, stream: list[StreamEvent]) -> Iterator[int]:
    """The entries that added or superseded an event of the action."""
    own = {stored.originator_version for stored in stream if stored.event.action == action}
    for stored in stream:
        gone = stored.event.versions if isinstance(stored.event, Superseded) else ()
        if own.intersection((stored.originator_version, *gone)):
            yield stored.entry


def _break_stories(tx: Transaction, action: str, stream: list[StreamEvent]) -> list[BreakStory]:
    """Follows a product entry by entry. A break whose figures change ends, and another opens."""
    stories: list[BreakStory] = []
    product, was = None, None
    for number, events in groupby(stream, lambda stored: stored.entry):
        product = project(product, events)
        assert product is not None
        now = next(
            (found for found in breaks_of(product.code, product.events) if found.action == action), None
        )
        if now == was:
            continue
        entry, is_accepted = history.entry(tx, number), bool(now and now.accepted)
        if was and not was.accepted:
            stories[-1] = replace(stories[-1], ended=entry, is_accepted=is_accepted)
        if now and not is_accepted:
            stories.append(BreakStory(now, entry))
        was = now
    return stories


def _entry_parts(known: KnownLedger, sheet: Worksheet, moving: set[int]) -> list[EntryPart]:
    """An entry that moved the action without touching its own facts is told by what else it changed in the family."""
    family = folders.load(known, [action_name(sheet.action)])
    changed: dict[int, list[tuple[Filed | None, Filed]]] = defaultdict(list)
    for key in sorted(family):
        for before, filed in pairwise([None, *folders.filings(known, key)]):
            assert filed is not None
            changed[filed.entry].append((before, filed))
    parts = []
    for number in sorted({*changed, *moving}):
        own = [pair for pair in changed[number] if _rests_on(sheet, pair[1].key)]
        if own or number in moving:
            parts.append(_entry_part(history.entry(known.tx, number), own or changed[number]))
    return parts


def _rests_on(sheet: Worksheet, key: str) -> bool:
    home, codes = home_name(key), [product.code for product in sheet.products]
    if list_of(key) in ("close", "series"):
        return key.endswith(f"/{sheet.last_cum_day}") and (list_of(key) == "close" or home in codes)
    if list_of(key) in _OF_A_PRODUCT:
        return home in codes
    return home == action_name(sheet.action) or key == published_folder(home, sheet.action)


def _entry_part(entry: Entry, filings: list[tuple[Filed | None, Filed]]) -> EntryPart:
    facts = [
        change
        for before, filed in filings
        for change in fact_changes(before.folder if before else (), filed.folder)
    ]
    names = {name for _, filed in filings for name in filed.files}
    return EntryPart(entry, facts, [source for source in entry.sources if source.name in names])
