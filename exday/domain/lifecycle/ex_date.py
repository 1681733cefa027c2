"""One action's course for the products that it reaches, from announcement to ex date."""

import datetime as dt
from functools import partial

from exday.domain import events as ev
from exday.domain.errors import Impossible
from exday.domain.facts.keys import close_folder, folder_key, folder_of, series_folder
from exday.domain.facts.lists import Product
from exday.domain.lifecycle import baskets, reach, slips, successors
from exday.domain.lifecycle.adjustment import Result, adjust, settled_series, waive
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.lifecycle.successors import Outcome
from exday.domain.lifecycle.timeline import ActionSummary, Life, Phase, Timeline, terms_of
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import Input


def go_ex(timeline: Timeline, action: CorporateAction) -> None:
    cancelled = reach.cancelled_on(timeline, action)
    if action.ex_date is None:
        _await_date(timeline, action, cancelled)
        return
    if cancelled and cancelled >= action.due:
        message = f"The {action} was cancelled on {cancelled}, not before its ex date, so it stands."
        timeline.warn(message, folder_key(action.filed))
        cancelled = None
    if action.filed.announced and action.filed.announced > action.due:
        message = f"The {action} is announced on {action.filed.announced}, after its ex date."
        timeline.warn(message, folder_key(action.filed))
    cum_day, lives = action.due, []
    try:
        calendar = reach.last_cum_days(timeline, action, cancelled=cancelled is not None)
        cum_day = calendar.days[0]
        announced = min(action.filed.announced or cum_day, cum_day, cancelled or cum_day)
        lives = reach.lives_reached(timeline, action, announced)
        cum = CumDay(timeline, action, lives, calendar, announced)
        if cancelled:
            _cancel(
                timeline,
                action,
                [life for life in lives if _takes_part(cum, life)],
                announced,
                cum_day,
                cancelled,
            )
        elif not _is_second_of_the_day(cum):
            _apply(cum)
    except Impossible as error:
        closes = [close_folder(isin, cum_day) for isin in timeline.shares.kin(action.underlying)]
        others = [
            key
            for life in lives
            for key in (folder_of(Product, life.code), series_folder(life.code, cum_day))
        ]
        message = f"{action} cannot be applied: {error}. Check these figures and their units."
        timeline.refuse(message, folder_key(action.filed), *closes, *others)


def _await_date(timeline: Timeline, action: CorporateAction, cancelled: dt.date | None) -> None:
    """An action without a date is pending for good, and leaves every size as it is."""
    announced = (
        min(action.filed.announced, cancelled or action.filed.announced) if action.filed.announced else None
    )
    lives = [
        life
        for life in reach.lives_reached(timeline, action, announced)
        if life.state.status not in ("planned", "halted")
    ]
    if cancelled:
        _cancel(timeline, action, lives, announced, None, cancelled)
        return
    has_terms = action.r_factor or action.basket or not any(step.terms for step in action.filed.stated_steps)
    awaiting: tuple[Input, ...] = ("ex_date",) if has_terms else ("ex_date", "terms")
    for life in lives:
        _announce(timeline, action, life, announced, None, awaiting=awaiting)
    codes = tuple(life.code for life in lives)
    timeline.decision.actions.append(
        ActionSummary(action, None, None, codes, dict.fromkeys(codes or ("",), awaiting))
    )


def _announce(
    timeline: Timeline,
    action: CorporateAction,
    life: Life,
    day: dt.date | None,
    cum_day: dt.date | None,
    latest: dt.date = dt.date.max,
    awaiting: tuple[Input, ...] = (),
) -> None:
    # With no issue date, nothing says that the action was unknown on an earlier day.
    after_last = life.last_ex_date + DAY if life.last_ex_date else life.since
    start = max(life.since, min(day if day and action.filed.announced else after_last, day or latest, latest))
    event = ev.ActionAnnounced(
        date=day,
        action=action.name,
        kind=action.kind,
        ex_date=action.ex_date,
        last_cum_day=cum_day,
        announced=action.filed.announced,
        pending_from=None if start == dt.date.min else start,
        awaiting=awaiting,
    )
    timeline.emit(life, event)


def _cancel(
    timeline: Timeline,
    action: CorporateAction,
    lives: list[Life],
    announced: dt.date | None,
    cum_day: dt.date | None,
    day: dt.date,
) -> None:
    lives = [life for life in lives if life.since <= day]
    for life in lives:
        _announce(timeline, action, life, announced, cum_day, latest=day - DAY * (announced is None))
        timeline.emit(life, ev.ActionCancelled(date=day, action=action.name))
    codes = tuple(life.code for life in lives)
    timeline.decision.actions.append(ActionSummary(action, cum_day, None, codes, {}, cancelled=True))


def _apply(cum: CumDay) -> None:
    timeline, action = cum.timeline, cum.action
    slips.in_action(cum)
    holders = {life: isin for life in cum.lives if (isin := reach.component(timeline, action, life))}
    if action.settles:  # one that is named is settled with the share
        holders = {life: isin for life, isin in holders.items() if life.code not in action.products}
    outcomes: dict[Life, Outcome] = {}
    awaiting: dict[str, tuple[Input, ...]] = {}
    for life in cum.lives:
        if not _takes_part(cum, life):
            continue
        _announce(timeline, action, life, cum.announced, cum.day)
        outcomes[life], lacking = (
            baskets.follow_component(cum, life, holders[life]) if life in holders else _decide(cum, life)
        )
        life.last_ex_date = action.due
        if lacking:
            awaiting[life.code] = lacking
            timeline.emit(life, ev.InputAwaited(date=action.due, action=action.name, awaiting=lacking))
    if not cum.lives and not action.products and not reach.has_products(timeline, action):
        awaiting[""] = ("product", *cum.pricing.awaiting)
    for life in cum.lives:
        if life not in holders:
            _rename(cum, life, outcomes.get(life))
    codes = tuple(life.code for life in outcomes)
    outcomes = {
        _carry_on(cum, life, outcome): outcome
        for life, outcome in outcomes.items()
        if life not in holders or life.code in action.products
    }
    if not action.settles:
        successors.follow(timeline, action, outcomes, cum.report, cum.announced)
    timeline.decision.actions.append(
        ActionSummary(
            action,
            cum.day,
            cum.pricing.factor,
            codes,
            awaiting,
            inferred_markets=cum.calendar.inferred_markets,
            baskets=tuple(cum.baskets),
        )
    )


def _is_second_of_the_day(cum: CumDay) -> bool:
    timeline, action = cum.timeline, cum.action
    # Two shares of one basket may each have an action on one day.
    root, codes = timeline.shares.root, {life.code for life in cum.lives if not life.state.basket}
    for other in reversed(timeline.decision.actions):
        if other.action.due != action.due:
            break
        same_share = root(other.action.underlying) == root(action.underlying)
        # A bidder may have an action of its own on the day of the exchange.
        apart = codes and other.products and codes.isdisjoint(other.products)
        linked = other.action.underlying == action.new_underlying and not apart
        if not other.cancelled and (same_share or linked or codes.intersection(other.products)):
            timeline.refuse(
                f"{action} and {other.action} are both on {action.due}, and a share has one action per ex date. "
                "Give the later one as a step of the earlier, under [[action.then]], or retract the wrong one.",
                folder_key(action.filed),
                folder_key(other.action.filed),
            )
            return True
    return False


def _takes_part(cum: CumDay, life: Life) -> bool:
    """Products that do not trade are only renamed or settled."""
    action = cum.action
    if life.state.status == "planned" and not action.settles:
        return bool(action.products or has_open_interest(cum.report(life)))
    return life.state.status != "halted" or action.settles


def _decide(cum: CumDay, life: Life) -> Result:
    timeline, action = cum.timeline, cum.action
    if action.settles:
        series = settled_series(life.state, timeline.market.report(life.code, action.due), cum.report(life))
        timeline.emit(life, ev.Settled(date=action.due, action=action.name, series=series))
        return "settled", ()
    if action.only_renames:
        return "renamed", ()
    if (priced := cum.pricing_of(life)) is None:
        return waive(cum, life, "total_return")
    return adjust(cum, life, priced, cum.close, {} if priced.awaiting else baskets.new_basket(action, life))


def _new_code(action: CorporateAction, life: Life, outcome: Outcome | None) -> str | None:
    return action.new_codes.get(life.code) if outcome == "adjusted" else None


def _rename(cum: CumDay, life: Life, outcome: Outcome | None) -> None:
    action, state = cum.action, life.state
    if action.makes_basket and outcome != "adjusted":
        return  # it stays on the parent share
    on_share = reach.is_on_share(cum.timeline, action, life)
    underlying = action.new_underlying or (None if on_share else action.underlying)
    isin = (action.filed.new_product_isins or {}).get(life.code)
    if not (underlying or isin or action.filed.new_name or action.new_codes or outcome == "renamed"):
        return
    event = ev.Renamed(
        date=action.due,
        action=action.name,
        underlying=underlying if underlying != state.underlying else None,
        isin=isin if isin != state.isin else None,
        new_name=action.filed.new_name if action.filed.new_name != state.name else None,
        new_code=_new_code(action, life, outcome),
    )
    if event.underlying or event.isin or event.new_name or event.new_code or outcome == "renamed":
        if action.kind == "share_exchange" and action.underlying and event.underlying:
            life.exchanged_from.add(action.underlying)
        cum.timeline.emit(life, event)


def _carry_on(cum: CumDay, life: Life, outcome: Outcome) -> Life:
    """End a life that is settled, or that goes on under a new code; give the one that follows."""
    timeline, action = cum.timeline, cum.action
    day, name = action.due, action.name
    if outcome == "settled":
        end = ev.Discontinued(date=action.filed.booked_out or day, action=name, reason="early_settlement")
        if end.date == day:
            timeline.end(life, end)
        else:
            timeline.halt(life, ev.Halted(date=day, action=name, reason="early_settlement"))
            timeline.at(
                action.filed.booked_out or day,
                Phase.DISCONTINUATION,
                partial(timeline.emit_if_living, life, end),
            )
    elif new_code := _new_code(action, life, outcome):
        if timeline.living(new_code):
            raise Impossible(f"the new code {new_code} is in use on {day}")
        moved = timeline.begin(new_code, day, life.state.status, terms_of(life.state), name)
        moved.last_ex_date = day
        timeline.end(life, ev.Discontinued(date=day, action=name, reason="new_code"))
        return moved
    return life
