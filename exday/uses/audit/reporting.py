"""All the evidence on an action in one piece: its worksheet, its breaks, the entries behind it, and their files.

The law of a report: whatever changed an event that it shows is in it, with its file.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from exday.domain.errors import NotFound, quoted
from exday.domain.facts.keys import (
    action_id_of,
    action_name,
    list_of,
)
from exday.domain.facts.lists import Action
from exday.domain.stream import StreamEvent
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.questions import history, timelines
from exday.projections.views.breaks import Break
from exday.projections.views.comparison import Lifeline, Stage
from exday.projections.views.trail import Entry
from exday.projections.views.worksheet import Worksheet
from exday.store.database import STREAM_PREFIX
from exday.store.records import folders, mapper
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger
from exday.uses.audit import replaying
from exday.uses.audit.break_stories import BreakStory, break_stories
from exday.uses.audit.provenance import Days, EntryPart, FamilyHistory, entries_behind
from exday.uses.audit.replaying import Decisions
from exday.uses.audit.report_proposals import changes_an_event, for_family, gives_an_input
from exday.uses.audit.report_scope import shown_by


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
    shown = shown_by(family, decisions, streams, sheet, lifelines)
    breaks = []
    for code, stream in streams.items():
        stories = break_stories(known.tx, stream)
        breaks += [story for story in stories if _concerns(story.found, sheet.action, shown.lives.get(code))]
    its_proposals = [
        for_family(family, proposal)
        for proposal in not_stored
        if changes_an_event(proposal, sheet.action, shown.lives)
        or gives_an_input(known.tx, proposal, sheet, shown.lives)
    ]
    return ActionReport(sheet, breaks, entries_behind(family, shown), its_proposals, lifelines, retracted)


def _stream(known: KnownLedger, code: str) -> list[StreamEvent]:
    return list(mapper.events_in(known.tx.stream(STREAM_PREFIX + code), known.entry))


def _concerns(found: Break, action: str, life: Days | None) -> bool:
    """Return whether a break is the action's, or is over a size in the picture that no action explains."""
    if found.action:
        return found.action == action
    return life is not None and life.include(found.date)
