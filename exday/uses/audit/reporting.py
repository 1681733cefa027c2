"""All the evidence on an action in one piece: its worksheet, its breaks, the entries behind it, and their files.

The law of a report: whatever changed an event that it shows is in it, with its file.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import cast

from exday.domain import events as ev
from exday.domain.errors import NotFound, quoted
from exday.domain.facts.dossier import names_in
from exday.domain.facts.keys import (
    action_id_of,
    action_name,
    close_folder,
    home_name,
    list_of,
    report_of,
    series_folder,
)
from exday.domain.facts.lists import Action, WholeList
from exday.domain.facts.reports import SeriesRows, is_report, reports_that_count
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.questions import history, timelines
from exday.projections.views.breaks import Break, breaks_of
from exday.projections.views.comparison import Lifeline, Stage
from exday.projections.views.impact import Impact
from exday.projections.views.trail import Entry
from exday.projections.views.worksheet import Worksheet
from exday.store.database import STREAM_PREFIX, Transaction
from exday.store.records import folders, mapper
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger
from exday.uses.audit import replaying
from exday.uses.audit.provenance import Days, EntryPart, FamilyHistory, Shown, entries_behind
from exday.uses.audit.replaying import Decisions

Streams = Mapping[str, list[StreamEvent]]  # by code, with the events that were superseded


@dataclass(frozen=True)
class BreakStory:
    """A break as it was opened, and the entry that accepted it or put it right. Without one, it is open."""

    found: Break
    opened: Entry
    ended: Entry | None = None
    is_accepted: bool = False


@dataclass(frozen=True)
class ActionReport:
    """If the action was `retracted`, its sheet is that of the entry before. All else goes up to the report's."""

    sheet: Worksheet
    breaks: list[BreakStory]
    entries: list[EntryPart]
    # Those that were rejected or still wait; the approved ones are among the entries.
    proposals: list[Proposal]
    timelines: Sequence[Lifeline] = ()  # of its products and their successors
    retracted: Entry | None = None


@dataclass(frozen=True)
class Report:
    """`as_of` is the entry whose number and digest the report can be checked by."""

    as_of: Entry
    actions: list[ActionReport]
    files: dict[SourceFile, bytes]
    approved: dict[int, Proposal] = field(default_factory=dict)  # by the entry that approved each
    on: dt.date | None = None  # the last day of the sheets' events and of the timelines


def report(known: KnownLedger, name: str, *, day: dt.date | None = None) -> Report:
    """Return the evidence on an action, or on all that a code or a share has had, with the retracted ones last."""
    decisions = Decisions(known)
    subjects = _subjects(known, decisions, name)
    if not subjects:
        raise NotFound(f"No action is on record for {quoted(name)}, so there is nothing to report.")
    if day:
        subjects = [
            (cut, retraction) for sheet, retraction in subjects for cut in replaying.up_to([sheet], day)
        ]
        if not subjects:
            raise NotFound(f"No action of {quoted(name)} begins by {day}. Ask for a later day, or for none.")
    not_stored = list(proposals.not_approved(known))
    actions = [
        _action_report(known, decisions, sheet, retracted, not_stored) for sheet, retracted in subjects
    ]
    if day:
        actions = [replace(action, timelines=_timelines_up_to(action.timelines, day)) for action in actions]
    parts = [part for action in actions for part in action.entries]
    sources = {source for part in parts for source in part.sources}
    sources |= {source for action in actions for proposal in action.proposals for source in proposal.sources}
    in_order = sorted(sources, key=lambda source: (source.name, source.sha256, source.excerpt or ""))
    return Report(
        as_of=history.entry(known.tx, known.entry),
        actions=actions,
        files={source: history.kept_bytes(known.tx, source) for source in in_order},
        approved={
            part.entry.entry: proposals.one(known, part.entry.proposal)
            for part in parts
            if part.entry.proposal
        },
        on=day,
    )


def _timelines_up_to(lines: Sequence[Lifeline], day: dt.date) -> list[Lifeline]:
    """Return the lifelines without what follows a day. A product that was not yet listed has none."""

    def so_far(stages: Sequence[Stage]) -> tuple[Stage, ...]:
        return tuple(stage for stage in stages if (stage.since or day) <= day)

    shortened = []
    for line in lines:
        events = tuple(event for event in line.events if (event.date or day) <= day)
        if stages := so_far(line.stages):
            shortened.append(replace(line, stages=stages, events=events, version_1=so_far(line.version_1)))
    return shortened


def _subjects(known: KnownLedger, decisions: Decisions, name: str) -> list[tuple[Worksheet, Entry | None]]:
    """Return the sheet of each action that a name means, with the entry that retracted it, if one did."""
    retracted = list(_retracted(known, name.strip()))
    try:
        standing = replaying.replay(known, name, decisions)
    except NotFound:
        if not retracted:
            raise
        standing = []
    return [*((sheet, None) for sheet in standing), *retracted]


def _retracted(known: KnownLedger, name: str) -> Iterator[tuple[Worksheet, Entry]]:
    """Yield each retracted action that a name means, as it last stood, with the entry that retracted it."""
    if not name.isprintable():
        return
    spellings = {name, name.upper()}
    family = FamilyHistory(known, [*spellings, *map(action_name, spellings)])
    for key, filings in sorted(family.filings.items()):
        if list_of(key) != Action.list_name or filings[-1].folder:
            continue
        retraction = history.entry(known.tx, filings[-1].entry)
        for sheet in replaying.replay(KnownLedger(known.tx, retraction.entry - 1), action_id_of(key)):
            if spellings & {sheet.action, sheet.underlying, *(product.code for product in sheet.products)}:
                yield sheet, retraction


def _action_report(
    known: KnownLedger,
    decisions: Decisions,
    sheet: Worksheet,
    retracted: Entry | None,
    not_stored: list[Proposal],
) -> ActionReport:
    family = FamilyHistory(known, [action_name(sheet.action), *(product.code for product in sheet.products)])
    streams = {code: _stream(known, code) for code in sorted(folders.codes_among(family.names))}
    lifelines = timelines.of_action(known, sheet)
    shown = _shown(family, decisions, streams, sheet, lifelines)
    breaks = []
    for code, stream in streams.items():
        stories = _break_stories(known.tx, stream)
        breaks += [story for story in stories if _concerns(story.found, sheet.action, shown.lives.get(code))]
    its_proposals = [
        _for_family(family, proposal)
        for proposal in not_stored
        if _changes_an_event(proposal, sheet.action, shown.lives)
        or _gives_an_input(known.tx, proposal, sheet, shown.lives)
    ]
    return ActionReport(sheet, breaks, entries_behind(family, shown), its_proposals, lifelines, retracted)


def _stream(known: KnownLedger, code: str) -> list[StreamEvent]:
    return list(mapper.events_in(known.tx.stream(STREAM_PREFIX + code), known.entry))


def _shown(
    family: FamilyHistory,
    decisions: Decisions,
    streams: Streams,
    sheet: Worksheet,
    lifelines: Sequence[Lifeline],
) -> Shown:
    """Return all events that the action has ever had, and all of the lives that its picture draws."""
    lives = {line.code: _days_of(line, streams.get(line.code, [])) for line in lifelines}
    for code in _former_codes(family, lives):
        lives[code] = Days()
    events = [
        stored
        for code, stream in streams.items()
        for stored in _rows_about(stream, sheet.action, lives.get(code))
    ]
    actions = {sheet.action, *(stored.event.action for stored in events if stored.event.action)}
    dossier, decision = decisions.of(family.names)
    days = {summary.last_cum_day for summary in decision.actions if summary.action.name in actions}
    days |= {stored.event.last_cum_day for stored in events if isinstance(stored.event, ev.ActionAnnounced)}
    return Shown(
        events, lives, actions, set(filter(None, [*days, sheet.last_cum_day])), reports_that_count(dossier)
    )


def _days_of(line: Lifeline, stream: list[StreamEvent]) -> Days:
    """Return the days of a lifeline's life, and those around it that belong to no other life of the code."""
    product = project(None, stream)
    starts = [
        event.date or dt.date.min
        for event in (product.events if product else ())
        if isinstance(event, ev.Listed)
    ]
    start = min(event.date or dt.date.min for event in line.events)
    is_first_life = all(day >= start for day in starts)
    end = min((day for day in starts if day > start), default=dt.date.max)
    return Days(dt.date.min if is_first_life else start, end)


def _former_codes(family: FamilyHistory, codes: Iterable[str]) -> set[str]:
    """Return the codes under which these products traded before. Their sizes go on from those."""
    moves = [move for action in family.actions() for move in (action.new_codes or {}).items()]
    reached = set(codes)
    former: set[str] = set()
    while earlier := {old for old, new in moves if new in reached} - reached:
        reached |= earlier
        former |= earlier
    return former


def _rows_about(stream: list[StreamEvent], action: str, life: Days | None) -> Iterator[StreamEvent]:
    """Yield a code's events that are the action's or fall into the life, and the rows that superseded any."""
    ends = _ends_told(stream, action)
    versions: set[int] = set()
    for stored in stream:
        event = stored.event
        if isinstance(event, ev.Superseded):
            if not versions.isdisjoint(event.versions):
                yield stored
        elif event.action == action or event in ends or (life and life.include(event.date)):
            versions.add(stored.originator_version)
            yield stored


def _ends_told(stream: list[StreamEvent], action: str) -> list[ev.Event]:
    """Return each successor's start, halt and end that the action's worksheet has ever had for a code.

    A late list can move a life's end forward, so that the earlier ones lie in the code's next life.
    """
    ends: list[ev.Event | None] = []
    for _, product in _entry_by_entry(stream):
        impact = Impact(product.code, product.events, action)
        ends += [impact.successor_introduced, impact.halted, impact.discontinued]
    return list(filter(None, ends))


def _entry_by_entry(stream: list[StreamEvent]) -> Iterator[tuple[int, ProductAggregate]]:
    """Yield each entry that has changed a product, with the product as it left it."""
    product = None
    for entry, events in groupby(stream, lambda stored: stored.entry):
        product = project(product, events)
        assert product is not None
        yield entry, product


def _concerns(found: Break, action: str, life: Days | None) -> bool:
    """Return whether a break is the action's, or is over a size in the picture that no action explains."""
    if found.action:
        return found.action == action
    return life is not None and life.include(found.date)


def _break_stories(tx: Transaction, stream: list[StreamEvent]) -> list[BreakStory]:
    """Return each break that a code has had, entry by entry. One whose figures change ends, and another opens."""
    stories: list[BreakStory] = []
    before: list[Break] = []
    for number, product in _entry_by_entry(stream):
        now = breaks_of(product.code, product.events)
        if now != before:
            stories = _continued(stories, before, now, history.entry(tx, number))
        before = now
    return stories


def _continued(
    stories: list[BreakStory], before: list[Break], now: list[Break], entry: Entry
) -> list[BreakStory]:
    """Return the stories once an entry has changed a product's breaks."""
    new = [found for found in now if found not in before]
    accepted = {_figures(found): found for found in new if found.accepted}
    continued = []
    for story in stories:
        if story.ended or story.found in now:
            continued.append(story)
            continue
        acceptance = accepted.pop(_figures(story.found), None)
        continued.append(replace(story, ended=entry, is_accepted=acceptance is not None))
    continued += [BreakStory(found, entry) for found in new if not found.accepted]
    # These were never open, since their acceptance came with the figures or before them.
    continued += [BreakStory(found, entry, entry, is_accepted=True) for found in accepted.values()]
    return continued


def _figures(found: Break) -> tuple[object, ...]:
    """Return what a break keeps when it is accepted."""
    return (
        found.action,
        found.date,
        *((line.figure, line.published, line.computed) for line in found.differences),
    )


def _changes_an_event(proposal: Proposal, action: str, lives: Mapping[str, Days]) -> bool:
    """Return whether a proposal changes the action, or adds or supersedes an event in one of the lives."""
    return action in proposal.actions or any(
        lives[product.code].include(line.date)
        for product in proposal.preview.products
        if product.code in lives
        for line in (*product.added, *product.superseded)
    )


def _gives_an_input(tx: Transaction, proposal: Proposal, sheet: Worksheet, lives: Mapping[str, Days]) -> bool:
    """Return whether a proposal has an input of the adjustment or of a halt.

    Its preview shows no event if another input was still missing, but it would change one once that has come.
    """
    keys = set(proposals.proposed_keys(tx, proposal))
    if sheet.last_cum_day:
        inputs = {series_folder(product.code, sheet.last_cum_day) for product in sheet.products}
        inputs.add(close_folder(sheet.underlying, sheet.last_cum_day))
        if keys & inputs:
            return True
    reports = {key for key in keys if _is_report_in(lives, key)}
    if not reports:
        return False
    return any(
        has_open_interest(cast(SeriesRows, filed.folder)) is False
        for filed in proposals.proposed_folders(tx, proposal)
        if filed.key in reports
    )


def _is_report_in(lives: Mapping[str, Days], key: str) -> bool:
    if not is_report(key):
        return False
    code, day = report_of(key)
    return code in lives and lives[code].include(day)


def _for_family(family: FamilyHistory, proposal: Proposal) -> Proposal:
    """Return a proposal with only the facts that bear on the family. A night's has those of the whole exchange."""
    changes = {
        key: change
        for key, change in proposals.proposed_changes(family.known.tx, proposal).items()
        if list_of(key) == WholeList.list_name or family.names & {home_name(key), *names_in(change[1])}
    }
    return replace(proposal, preview=replace(proposal.preview, facts=proposals.every_change(changes)))
