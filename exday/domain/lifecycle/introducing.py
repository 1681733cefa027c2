"""A planned successor's first day, and the halt of the futures that it replaces."""

import datetime as dt
from decimal import Decimal
from functools import partial

from exday.domain import events as ev
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Introduction
from exday.domain.lifecycle.timeline import Phase, Succession, Timeline
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction

# Without an issue date, a code that turns up in the week before the ex date is still taken for the new contract.
_UNANNOUNCED = dt.timedelta(7)


def await_first_day(timeline: Timeline, succession: Succession) -> None:
    """Let the successor start on its circular's day. Without one, it starts when Eurex first shows it."""
    action, new = succession.action, succession.successor
    fitting = [
        (introduction.date, introduction)
        for introduction in timeline.unused_introductions
        if introduction.code == new.code and introduction.action in (None, action.name) and introduction.date
    ]
    in_time = [pair for pair in fitting if pair[0] >= action.due]
    early = [pair for pair in fitting if pair[0] >= new.since]
    if not (in_time or early):
        timeline.unseen[new.code] = succession
        return
    day, introduction = (in_time or early)[0]
    if day < action.due:
        message = f"The {introduction} on {day} counts from {action.due}, the ex date of {action}."
        timeline.warn(message, folder_key(introduction))
        day = action.due
    timeline.at(day, Phase.INTRODUCTION, partial(_by_circular, timeline, succession, introduction, day))


def _by_circular(
    timeline: Timeline, succession: Succession, introduction: Introduction, day: dt.date
) -> None:
    if not succession.successor.ended and introduction in timeline.unused_introductions:
        timeline.unused_introductions.remove(introduction)
        _introduce(timeline, succession, day, None)


def when_seen(timeline: Timeline, code: str, day: dt.date, source: ev.ComparedWith) -> None:
    """Eurex shows the code on that day. If it is a successor without a first day, it trades by then."""
    succession = timeline.unseen.pop(code, None)
    if succession and not succession.successor.ended:
        _introduce(timeline, succession, day, source)


def _introduce(
    timeline: Timeline, succession: Succession, day: dt.date, seen_in: ev.ComparedWith | None
) -> None:
    action, new = succession.action.name, succession.successor
    new.start_trading(action, day, succession.size, seen_in)
    for product in succession.replaced:
        if not product.latest.ended:
            run_off_beside(timeline, product.latest, action, day, new.code, succession.size, seen_in)


def run_off_beside(
    timeline: Timeline,
    product: Product,
    action: str,
    day: dt.date,
    successor: str,
    size: Decimal,
    seen_in: ev.ComparedWith | None = None,
) -> None:
    """The successor trades from that day, so the old future is halted once it has no open interest."""
    product.introduce_successor(action, day, successor, size, seen_in)
    if days := timeline.market.halt_day(product.code, day, product.since, product.markets):
        halted, reported = days
        timeline.at(halted, Phase.HALT, partial(product.halt, action, halted, "no_open_interest", reported))


def action_bringing(timeline: Timeline, code: str, day: dt.date) -> CorporateAction | None:
    """Return the action that is announced by that day, and will bring the code to life on its later ex date."""
    for action in filter(timeline.stands, timeline.actions):
        if action.ex_date and action.brings(code):
            announced = action.filed.announced or action.ex_date - _UNANNOUNCED
            if announced <= day < action.ex_date:
                return action
    return None
