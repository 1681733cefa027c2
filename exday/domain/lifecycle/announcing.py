"""An action before its ex date: announced, still without a date, or called off."""

import datetime as dt

from exday.domain import events as ev
from exday.domain.lifecycle.timeline import ActionSummary, Life, Timeline
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import Input


def announcement(
    action: CorporateAction,
    life: Life,
    day: dt.date | None,
    cum_day: dt.date | None,
    latest: dt.date = dt.date.max,
    awaiting: tuple[Input, ...] = (),
) -> ev.ActionAnnounced:
    """The event from which the action is pending on a product: from `latest` on, if not before."""
    start = life.since
    if day and action.filed.announced:
        start = day
    elif life.last_ex_date:  # with no issue date, nothing says that the action was unknown on an earlier day
        start = life.last_ex_date + DAY
    start = max(life.since, min(start, day or latest, latest))
    return ev.ActionAnnounced(
        date=day,
        action=action.name,
        kind=action.kind,
        ex_date=action.ex_date,
        last_cum_day=cum_day,
        announced=action.filed.announced,
        pending_from=None if start == dt.date.min else start,
        awaiting=awaiting,
    )


def await_date(timeline: Timeline, action: CorporateAction, lives: list[Life]) -> None:
    """An action without a date is pending for good, and leaves every size as it is."""
    has_terms = action.r_factor or action.basket or not any(step.terms for step in action.filed.stated_steps)
    awaiting: tuple[Input, ...] = ("ex_date",) if has_terms else ("ex_date", "terms")
    for life in lives:
        timeline.emit(life, announcement(action, life, action.filed.announced, None, awaiting=awaiting))
    codes = tuple(life.code for life in lives)
    timeline.decision.actions.append(
        ActionSummary(action, None, None, codes, dict.fromkeys(codes or ("",), awaiting))
    )


def cancel(
    timeline: Timeline,
    action: CorporateAction,
    lives: list[Life],
    announced: dt.date | None,
    cum_day: dt.date | None,
    day: dt.date,
) -> None:
    """The action is pending until the `day` on which it is called off, and does nothing."""
    lives = [life for life in lives if life.since <= day]
    latest = day if announced else day - DAY
    for life in lives:
        timeline.emit(life, announcement(action, life, announced, cum_day, latest))
        timeline.emit(life, ev.ActionCancelled(date=day, action=action.name))
    codes = tuple(life.code for life in lives)
    timeline.decision.actions.append(ActionSummary(action, cum_day, None, codes, {}, cancelled=True))
