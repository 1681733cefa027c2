"""Last cum days and ex dates as a calendar (RFC 5545)."""

import datetime as dt
from collections.abc import Iterable
from hashlib import sha256

from icalendar import Calendar, Event

from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.trail import Entry, words
from exday.writers.cells import harmless

MEDIA_TYPE = "text/calendar"


def calendar_of(lines: Iterable[ActionLine], last: Entry | None) -> bytes:
    """`last` is the ledger's last entry. Its number only grows, so a calendar program takes a moved day as news."""
    calendar = Calendar()
    calendar.add("prodid", "-//exday//corporate actions//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "Corporate actions")
    for line in lines:
        for what, day in (("last cum day", line.last_cum_day), ("ex date", line.ex_date)):
            if day and last:
                calendar.add_component(_event(line, what, day, last))
    return bytes(calendar.to_ical())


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
