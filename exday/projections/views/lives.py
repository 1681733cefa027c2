"""The lives of a code. Eurex uses a code again once its product has ended."""

import datetime as dt
from collections.abc import Sequence

from exday.domain import events as ev


def lives(stream: Sequence[ev.Event]) -> list[list[ev.Event]]:
    """Return a code's events life by life. The stream is in business order."""
    all_lives: list[list[ev.Event]] = []
    for event in stream:
        if isinstance(event, ev.Listed) or not all_lives:
            all_lives.append([])
        all_lives[-1].append(event)
    return all_lives


def life_on(stream: Sequence[ev.Event], day: dt.date) -> list[ev.Event]:
    """Return the events of the last life that had begun by a day, else those of the first."""
    all_lives = lives(stream)
    begun = [life for life in all_lives if (life[0].date or dt.date.min) <= day]
    if begun:
        return begun[-1]
    return all_lives[0] if all_lives else []
