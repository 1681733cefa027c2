"""Which events a report shows or has ever shown, and so has to account for."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence

from exday.domain import events as ev
from exday.domain.facts.reports import reports_that_count
from exday.domain.stream import StreamEvent, project
from exday.projections.views.comparison import Lifeline
from exday.projections.views.impact import Impact
from exday.projections.views.worksheet import Worksheet
from exday.uses.audit.break_stories import entry_by_entry
from exday.uses.audit.provenance import Days, FamilyHistory, Shown

Streams = Mapping[str, list[StreamEvent]]  # by code, with the events that were superseded


def shown_by(
    family: FamilyHistory,
    streams: Streams,
    sheet: Worksheet,
    lifelines: Sequence[Lifeline],
) -> Shown:
    """Return all events that the action has ever had, and all of the lives that its picture draws."""
    lives = _lives(family, streams, lifelines)
    rows: list[StreamEvent] = []
    for code, stream in streams.items():
        rows += _rows_about(stream, sheet.action, lives.get(code))
    actions = {sheet.action} | {row.event.action for row in rows if row.event.action}
    facts = family.facts
    facts.load(family.names)
    # An action's last cum day may have moved, so take it from the sheet, from today's facts and from the rows.
    days = {sheet.last_cum_day}
    days |= {summary.last_cum_day for summary in facts.decision.actions if summary.action.name in actions}
    days |= {row.event.last_cum_day for row in rows if isinstance(row.event, ev.ActionAnnounced)}
    return Shown(
        events=rows,
        lives=lives,
        actions=actions,
        last_cum_days={day for day in days if day},
        reports=reports_that_count(facts.dossier),
    )


def _lives(family: FamilyHistory, streams: Streams, lifelines: Sequence[Lifeline]) -> dict[str, Days]:
    """Return the days that the picture is about, by code. Of a former code, that is all days."""
    lives = {line.code: _days_of(line, streams.get(line.code, [])) for line in lifelines}
    return lives | dict.fromkeys(_former_codes(family, lives), Days())


def _days_of(line: Lifeline, stream: list[StreamEvent]) -> Days:
    """Return the days of a lifeline's life, and those around it that belong to no other life of the code."""
    product = project(None, stream)
    starts = [
        event.date or dt.date.min
        for event in (product.events if product else ())
        if isinstance(event, ev.Listed)
    ]
    start = min(event.date or dt.date.min for event in line.events if event.event == ev.Listed.__name__)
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
    ends = _ends_ever_shown(stream, action)
    versions: set[int] = set()
    for stored in stream:
        event = stored.event
        if isinstance(event, ev.Superseded):
            if not versions.isdisjoint(event.versions):
                yield stored
        elif event.action == action or event in ends or (life and _falls_into(life, event)):
            versions.add(stored.originator_version)
            yield stored


def _falls_into(life: Days, event: ev.Event) -> bool:
    """Return whether an event is of a life. An action may be announced before the life that it is pending in."""
    return life.include(event.date) or (
        isinstance(event, ev.ActionAnnounced) and life.include(event.pending_from)
    )


def _ends_ever_shown(stream: list[StreamEvent], action: str) -> list[ev.Event]:
    """Return each successor's start, halt and end that the action's worksheet has ever had for a code.

    A late list can move a life's end forward, so that the earlier ones lie in the code's next life.
    """
    ends: list[ev.Event | None] = []
    for _, product in entry_by_entry(stream):
        impact = Impact(product.code, product.events, action)
        ends += [impact.successor_introduced, impact.halted, impact.discontinued]
    return list(filter(None, ends))
