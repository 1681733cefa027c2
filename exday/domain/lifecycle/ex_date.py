"""All actions of one ex date.

Each of them finds the products as they were at the last cum close, and none sees what another does that day.
So their order, which is that of their names, has no bearing on any figure.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

from exday.domain import events as ev
from exday.domain.errors import Impossible
from exday.domain.facts.dossier import cancelled_on
from exday.domain.facts.keys import action_name, close_folder, folder_of, published_folder, series_folder
from exday.domain.facts.lists import ProductFact
from exday.domain.lifecycle import (
    adjustment,
    announcing,
    baskets,
    evidence,
    moving,
    published,
    reach,
    slips,
    successors,
)
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.lifecycle.only_published import list_unknown_products
from exday.domain.lifecycle.timeline import ActionSummary, Life, Timeline
from exday.domain.lifecycle.verdict import BasketChange, Verdict, waits_for
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.basket import Basket
from exday.domain.state import Input

Verdicts = dict[CumDay, dict[Life, Verdict]]


def go_ex(timeline: Timeline, actions: Sequence[CorporateAction]) -> None:
    """Apply the actions of one ex date to the products that they reach."""
    days = [cum for action in actions if (cum := _last_cum_day(timeline, action))]
    for cum in days:
        cum.lives = reach.lives_reached(timeline, cum.action)
        cum.holders = reach.holders(timeline, cum.action, cum.lives)
        cum.named_after_it = {life for life, isin in cum.holders.items() if isin == life.state.underlying}
    standing = [cum for cum in days if not _is_called_off(cum)]
    if _refused_as_twins(timeline, standing) or _refused_for_two_sizes(timeline, standing):
        return
    verdicts: Verdicts = {}
    results: dict[tuple[CumDay, Life], published.Result] = {}
    for cum in standing:
        with _refusing(cum):
            results |= {
                (cum, life): published.take_old_sizes(cum, life)
                for life in cum.lives
                if life.code in cum.published
            }
            verdicts[cum] = _judged(cum)
    _wait_where_actions_meet(verdicts)
    for (cum, life), result in results.items():
        if cum in verdicts:
            verdicts[cum][life] = published.overrule(cum, life, result, verdicts[cum][life])
            _give_way(verdicts, cum, life)
    _take_effect(verdicts)


def leave_undated(timeline: Timeline, actions: Sequence[CorporateAction]) -> None:
    """Make the actions without an ex date pending on their products, unless they are called off."""
    for action in filter(timeline.stands, actions):
        reach.list_named_products(timeline, action, action.filed.announced)
    for action in actions:
        lives = reach.lives_reached(timeline, action)
        lives = [life for life in lives if life.state.status not in ("planned", "halted")]
        if cancelled := cancelled_on(timeline.dossier, action.name):
            announced = min(action.filed.announced, cancelled) if action.filed.announced else None
            announcing.cancel(timeline, action, lives, announced, None, cancelled)
        else:
            announcing.await_date(timeline, action, lives)


@contextmanager
def _refusing(cum: CumDay) -> Iterator[None]:
    """Turn figures that allow no adjustment into a refusal of the facts that they come from."""
    try:
        yield
    except Impossible as error:
        about = [close_folder(isin, cum.day) for isin in cum.timeline.shares.kin(cum.action.underlying)]
        for life in cum.lives:
            about += [folder_of(ProductFact, life.code), series_folder(life.code, cum.day)]
        message = f"{cum.action} cannot be applied: {error}. Check these figures and their units."
        cum.timeline.refuse(message, action_name(cum.action.name), *about)


def _last_cum_day(timeline: Timeline, action: CorporateAction) -> CumDay | None:
    """Find the action's day, and list the products that only it names. None if its facts are refused."""
    key, stands = action_name(action.name), timeline.stands(action)
    cancelled, issued = cancelled_on(timeline.dossier, action.name), action.filed.announced
    if cancelled and stands:
        timeline.warn(
            f"The {action} was cancelled on {cancelled}, not before its ex date, so it stands.", key
        )
    if issued and issued > action.due:
        timeline.warn(f"The {action} is announced on {issued}, after its ex date.", key)
    try:
        calendar = reach.last_cum_days(timeline, action)
    except Impossible as error:
        timeline.refuse(f"{action} cannot be applied: {error}. Check these figures and their units.", key)
        return None
    announced = min(day for day in (issued, cancelled, calendar.days[0]) if day)
    if stands:
        reach.list_named_products(timeline, action, announced)
    return CumDay(timeline, action, calendar, announced)


def _is_called_off(cum: CumDay) -> bool:
    """Whether the action was cancelled in time. If so, its products get the events that say it."""
    cancelled = cancelled_on(cum.timeline.dossier, cum.action.name)
    if cancelled is None or cancelled >= cum.ex_date:
        return False
    if cum.published:
        cum.warn(f"is cancelled, so Eurex's figures for {', '.join(sorted(cum.published))} have no effect")
    lives = [life for life in cum.lives if _takes_part(cum, life) and life.state.status != "halted"]
    announcing.cancel(cum.timeline, cum.action, lives, cum.announced, cum.day, cancelled)
    return True


def _refused_as_twins(timeline: Timeline, days: list[CumDay]) -> bool:
    """A share has one action per ex date. Only a basket can be reached by several."""

    def claimed(cum: CumDay) -> set[str]:
        return {life.code for life in cum.lives if life not in cum.holders} | set(cum.action.new_codes)

    root, is_refused = timeline.shares.root, False
    for a, b in combinations(days, 2):
        if root(a.action.underlying) == root(b.action.underlying) or claimed(a) & claimed(b):
            is_refused = True
            timeline.refuse(
                f"{b.action} and {a.action} are both on {a.ex_date}, and a share has one action per ex date. "
                "Give the later one as a step of the earlier, under [[action.then]], or retract the wrong one.",
                action_name(b.action.name),
                action_name(a.action.name),
            )
    return is_refused


def _refused_for_two_sizes(timeline: Timeline, days: list[CumDay]) -> bool:
    """Nothing says in which order two actions of one day apply, so Eurex's sizes for them must be the same."""

    def sizes(cum: CumDay, code: str) -> set[object]:
        return {(row.key, row.old, row.new) for row in cum.published[code] if row.figure == "contract_size"}

    is_refused = False
    for a, b in combinations(days, 2):
        for code in sorted(a.published.keys() & b.published.keys()):
            if sizes(a, code) and sizes(b, code) and sizes(a, code) != sizes(b, code):
                is_refused = True
                timeline.refuse(
                    f"{a.action} and {b.action} are both on {a.ex_date}, and have different published sizes for "
                    f"{code}. Give the size before both and the size after both, under one of them.",
                    published_folder(code, a.action.name),
                    published_folder(code, b.action.name),
                )
    return is_refused


def _takes_part(cum: CumDay, life: Life) -> bool:
    """Products that do not trade are only renamed or settled."""
    if cum.action.settles or life.code in cum.published:
        return True
    if life.state.status == "planned":
        return bool(cum.action.products or has_open_interest(cum.report(life)))
    return life.state.status != "halted"


def _judged(cum: CumDay) -> dict[Life, Verdict]:
    slips.in_action(cum)
    return {life: _verdict(cum, life) for life in cum.lives if _takes_part(cum, life)}


def _verdict(cum: CumDay, life: Life) -> Verdict:
    if life.state.status == "halted" and not cum.action.settles:
        return adjustment.waived(cum, life, "no_open_interest")  # only a published figure brings it here
    if life.basket and life in cum.holders:
        return baskets.judge(cum, life, life.basket, cum.holders[life])
    return adjustment.judge(cum, life)


def _wait_where_actions_meet(verdicts: Verdicts) -> None:
    """Several actions may reach one basket. No rule gives its size after two adjustments on one day."""
    reaching: dict[Life, list[CumDay]] = defaultdict(list)
    for cum, own in verdicts.items():
        for life in own:
            reaching[life].append(cum)
    for life, days in reaching.items():
        adjusting = [cum for cum in days if verdicts[cum][life].outcome == "adjusted"]
        if len(days) == 1 or not adjusting:
            continue
        if any(verdicts[cum][life].outcome == "pending" for cum in days):
            instead = waits_for("earlier_action")
        elif len(adjusting) > 1 or life not in adjusting[0].holders:
            warning = f"is one of several that adjust {life.code} on one day, so it waits for Eurex's size"
            instead = waits_for("published_size", warning=warning)
        else:
            continue
        for cum in adjusting:
            verdicts[cum][life] = replace(instead, basket_change=verdicts[cum][life].basket_change)


def _give_way(verdicts: Verdicts, settled_by: CumDay, life: Life) -> None:
    """Eurex's size for a product has all actions of that day in it, so the others neither wait nor adjust it."""
    if verdicts[settled_by][life].outcome != "adjusted":
        return
    for cum, own in verdicts.items():
        if cum is not settled_by and life in own and own[life].outcome in ("pending", "adjusted"):
            own[life] = replace(own[life], outcome="renamed", events=[], awaiting=(), warnings=[])


def _take_effect(verdicts: Verdicts) -> None:
    """All actions finish a stage before the next begins, so a product moves to a new code only after all acted."""
    baskets_today = _BasketDay(
        {life: life.basket for own in verdicts.values() for life in own if life.basket}
    )
    announcements = {
        (cum, life): announcing.announcement(cum.action, life, cum.announced, cum.day)
        for cum, own in verdicts.items()
        for life in own
    }
    for (cum, life), announcement in announcements.items():
        with _refusing(cum):
            cum.timeline.emit(life, announcement)
            _emit(cum, life, verdicts[cum][life], baskets_today)
    for cum, own in verdicts.items():
        for life, verdict in own.items():
            if verdict.findings:
                evidence.conclude(cum.timeline, life, cum.ex_date, cum.action.name, verdict.findings)
        for life in cum.lives:
            moving.rename(cum, life, own.get(life))
    for cum, own in verdicts.items():
        with _refusing(cum):
            outcomes = moving.carry_on(cum, own)
            if not cum.action.settles:
                successors.follow(cum, outcomes)
            cum.timeline.decision.actions.append(_summary(cum, own, list_unknown_products(cum)))


class _BasketDay:
    """The baskets as they were at the last cum close, and the changes that the day has brought so far."""

    def __init__(self, at_close: dict[Life, Basket]) -> None:
        self._at_close = at_close
        self._changes: dict[Life, list[BasketChange]] = defaultdict(list)

    def after(self, life: Life, change: BasketChange) -> Basket:
        changes = self._changes[life]
        changes.append(change)
        published = next((change.published for change in changes if change.published), None)
        return published or self._at_close[life].after({change.isin: change.becomes for change in changes})


def _emit(cum: CumDay, life: Life, verdict: Verdict, baskets_today: _BasketDay) -> None:
    day, name, events = cum.ex_date, cum.action.name, list(verdict.events)
    if verdict.awaiting:
        events.append(ev.InputAwaited(date=day, action=name, awaiting=verdict.awaiting))
    elif change := verdict.basket_change:
        before, after = life.state.basket, dict(baskets_today.after(life, change).weights)
        events.append(
            ev.BasketChanged(date=day, action=name, before=before, after=after, factor=change.factor)
        )
    for event in events:
        cum.timeline.emit(life, event)
    for warning in verdict.warnings:
        cum.warn(warning)
    life.last_ex_date = day


def _summary(cum: CumDay, verdicts: dict[Life, Verdict], unknown: list[str]) -> ActionSummary:
    action = cum.action
    awaiting: dict[str, tuple[Input, ...]] = {
        life.code: v.awaiting for life, v in verdicts.items() if v.awaiting
    }
    if not (cum.lives or unknown or action.products or reach.has_products(cum.timeline, action)):
        awaiting[""] = ("product", *cum.pricing.awaiting)
    return ActionSummary(
        action,
        cum.day,
        cum.pricing.factor,
        tuple(sorted([*(life.code for life in verdicts), *unknown])),
        awaiting,
        inferred_markets=cum.calendar.inferred_markets,
        baskets=tuple(cum.other_closes),
    )
