"""The lives of a code. Eurex uses a code again once its product has ended."""

import datetime as dt
from collections.abc import Sequence

from exday.domain import events as ev


def lives(stream: Sequence[ev.Event]) -> list[list[ev.Event]]:
    """Return a code's events life by life, each from its listing on. The stream is in business order.

    An action may be announced before a product is listed, or without a day. In the stream it then stands before
    the life that it is pending in, and here at the end of that life.
    """
    all_lives: list[list[ev.Event]] = []
    early: list[tuple[dt.date, ev.Event]] = []  # each behind a day of its life
    for event in stream:
        if type(event) is ev.Listed:
            all_lives.append([event])
        elif type(event) is ev.ActionAnnounced and event.pending_from and _day(event) < event.pending_from:
            early.append((event.pending_from, event))
        elif all_lives:
            all_lives[-1].append(event)
        else:
            early.append((dt.date.min, event))
    for day, event in early:
        _last_begun(all_lives, day).append(event)
    return all_lives


def life_on(stream: Sequence[ev.Event], day: dt.date) -> list[ev.Event]:
    """Return the events of the last life that had begun by a day, else those of the first."""
    return _last_begun(lives(stream), day)


def _last_begun(all_lives: list[list[ev.Event]], day: dt.date) -> list[ev.Event]:
    begun = [life for life in all_lives if _day(life[0]) <= day]
    if begun:
        return begun[-1]
    return all_lives[0] if all_lives else []


def _day(event: ev.Event) -> dt.date:
    return event.date or dt.date.min
