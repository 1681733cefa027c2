"""Last cum days and ex dates as a calendar (RFC 5545)."""

import datetime as dt
from collections.abc import Iterable
from hashlib import sha256

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.trail import Entry, words
from exday.writers.cells import harmless

MEDIA_TYPE = "text/calendar"


def calendar_of(lines: Iterable[ActionLine], last: Entry | None) -> bytes:
    """Return the calendar. The number of the `last` entry only grows, so a program takes a moved day as news."""
    calendar = Calendar()
    calendar.add("prodid", "-//exday//corporate actions//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "Corporate actions")
    for line in lines:
        for what, day in (("last cum day", line.last_cum_day), ("ex date", line.ex_date)):
            if day and last:
                calendar.add_component(_event(line, what, day, last))
    if not calendar.subcomponents:
        calendar.add_component(_utc())
    return bytes(calendar.to_ical())


def _utc() -> Timezone:
    """Return a component that shows nothing. A calendar must have at least one (RFC 5545, section 3.6)."""
    standard = TimezoneStandard()
    standard.add("dtstart", dt.datetime.fromisoformat("1970-01-01"))
    standard.add("tzoffsetfrom", dt.timedelta(0))
    standard.add("tzoffsetto", dt.timedelta(0))
    zone = Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(standard)
    return zone


def _event(line: ActionLine, what: str, day: dt.date, last: Entry) -> Event:
    event = Event()
    # An action keeps its id when its date moves.
    event.add("uid", sha256(f"{what} of {line.action}".encode()).hexdigest()[:32] + "@exday")
    event.add("sequence", last.entry)
    event.add("dtstamp", last.recorded_at.astimezone(dt.UTC))
    event.add("dtstart", day)
    event.add("dtend", day + dt.timedelta(1))
    event.add("summary", harmless(f"{line.company or line.underlying}: {words(line.kind)}, {what}"))
    event.add(
        "description", harmless(f"Action {line.action}. Products: {', '.join(line.codes) or 'none known'}.")
    )
    event.add("status", "CANCELLED" if line.cancelled else "CONFIRMED")
    event.add("transp", "TRANSPARENT")
    return event
