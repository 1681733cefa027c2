"""All the evidence on an action in one piece: its worksheet, its breaks, the entries behind it, and their files.

The law of a report: whatever changed an event that it shows is in it, with its file.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from exday.domain.errors import NotFound, quoted
from exday.domain.facts.keys import action_id_of, action_name, list_of
from exday.domain.facts.lists import Action
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.questions import history, timelines
from exday.projections.views.breaks import Break
from exday.projections.views.comparison import Lifeline, Stage
from exday.projections.views.trail import Entry
from exday.projections.views.worksheet import Worksheet
from exday.store.records import folders, mapper
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger
from exday.uses.audit import replaying
from exday.uses.audit.break_stories import BreakStory, break_stories
from exday.uses.audit.facts_read import FactsRead
from exday.uses.audit.provenance import Days, EntryPart, FamilyHistory, entries_behind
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


class _Subject(NamedTuple):
    """An action's sheet, with the entry that retracted it, if one did."""

    sheet: Worksheet
    retraction: Entry | None = None


def report(known: KnownLedger, name: str, *, day: dt.date | None = None) -> Report:
    """Return the evidence on an action, or on all that a code or a share has had, with the retracted ones last."""
    facts = FactsRead(known)
    subjects = _subjects(facts, name)
    if not subjects:
        raise NotFound(f"No action is on record for {quoted(name)}, so there is nothing to report.")
    if day:
        subjects = list(_subjects_up_to(subjects, day))
        if not subjects:
            raise NotFound(f"No action of {quoted(name)} begins by {day}. Ask for a later day, or for none.")
    not_stored = list(proposals.not_approved(known))
    actions = [_action_report(facts, subject, not_stored) for subject in subjects]
    if day:
        actions = [replace(action, timelines=_timelines_up_to(action.timelines, day)) for action in actions]
    entries = [part.entry for action in actions for part in action.entries]
    return Report(
        as_of=history.entry(known.tx, known.entry),
        actions=actions,
        files={source: history.kept_bytes(known.tx, source) for source in _sources_in(actions)},
        approved={entry.entry: proposals.one(known, entry.proposal) for entry in entries if entry.proposal},
        on=day,
    )


def _sources_in(actions: list[ActionReport]) -> list[SourceFile]:
    """Return the files of the entries and the proposals, by name."""
    sources: set[SourceFile] = set()
    for action in actions:
        sources.update(source for part in action.entries for source in part.sources)
        sources.update(source for proposal in action.proposals for source in proposal.sources)
    return sorted(sources, key=lambda source: (source.name, source.sha256, source.excerpt or ""))


def _subjects_up_to(subjects: list[_Subject], day: dt.date) -> Iterator[_Subject]:
    for sheet, retraction in subjects:
        for shortened in replaying.up_to([sheet], day):
            yield _Subject(shortened, retraction)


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


def _subjects(facts: FactsRead, name: str) -> list[_Subject]:
    """Return each action that a name means, the retracted ones last."""
    retracted = list(_retracted(facts, name.strip()))
    try:
        standing = replaying.replay_with(facts, name)
    except NotFound:
        if not retracted:
            raise
        standing = []
    return [*map(_Subject, standing), *retracted]


def _retracted(facts: FactsRead, name: str) -> Iterator[_Subject]:
    """Yield each retracted action that a name means, as it last stood, with the entry that retracted it."""
    if not name.isprintable():
        return
    tx, spellings = facts.known.tx, {name, name.upper()}
    family = FamilyHistory(facts, [*spellings, *map(action_name, spellings)])
    for key, filings in sorted(family.filings.items()):
        if list_of(key) != Action.list_name or filings[-1].folder:
            continue
        retraction = history.entry(tx, filings[-1].entry)
        for sheet in replaying.replay(KnownLedger(tx, retraction.entry - 1), action_id_of(key)):
            if spellings & {sheet.action, sheet.underlying, *(product.code for product in sheet.products)}:
                yield _Subject(sheet, retraction)


def _action_report(facts: FactsRead, subject: _Subject, not_stored: list[Proposal]) -> ActionReport:
    known, sheet = facts.known, subject.sheet
    family = FamilyHistory(facts, [action_name(sheet.action), *(product.code for product in sheet.products)])
    streams = {code: mapper.load_history(known, code) for code in sorted(folders.codes_among(family.names))}
    lifelines = timelines.of_action(known, sheet)
    shown = shown_by(family, streams, sheet, lifelines)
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
    return ActionReport(
        sheet, breaks, entries_behind(family, shown), its_proposals, lifelines, subject.retraction
    )


def _concerns(a_break: Break, action: str, life: Days | None) -> bool:
    """Return whether a break is the action's, or is over a size in the picture that no action explains."""
    if a_break.action:
        return a_break.action == action
    return life is not None and life.include(a_break.date)
