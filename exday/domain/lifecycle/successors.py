"""From an adjusted future to its halt: run-off, the successor and its introduction."""

import datetime as dt
from collections import Counter
from functools import partial

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Introduction, ProductFact, Successor
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.listing import stated_terms
from exday.domain.lifecycle.timeline import ActionSummary, Decision, Life, Phase, Timeline
from exday.domain.lifecycle.verdict import Outcome
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType

_INHERITED = ("currency", "name", "group", "market", "decimals")


def follow(cum: CumDay, outcomes: dict[Life, Outcome]) -> None:
    """Plan or drop the action's successors, and put the futures that they replace into run-off."""
    replaced: dict[Life, str | None] = {}
    for successor in cum.action.new_futures:
        replaced |= _replace(cum, successor, outcomes)
    for life in dict.fromkeys([*outcomes, *replaced]):
        is_adjusted_future = outcomes.get(life) == "adjusted" and life.state.type != "option"
        months = _suspended_months(cum, life) if life in replaced or is_adjusted_future else ()
        if life in replaced or months:
            code = replaced.get(life, life.state.successor)
            event = ev.RunOffBegan(
                date=cum.ex_date, action=cum.action.name, successor=code, suspended_months=months
            )
            cum.timeline.emit(life, event)


def _suspended_months(cum: CumDay, life: Life) -> tuple[str, ...]:
    if not cum.action.filed.suspend_months:
        return ()
    return tuple(
        row.expiry for row in cum.report(life) if row.expiry and row.is_open is False and not row.flex
    )


def _replace(cum: CumDay, successor: Successor, outcomes: dict[Life, Outcome]) -> dict[Life, str | None]:
    """Plan one successor. Returns the futures that it replaces, each with its code if that is known."""
    timeline, action = cum.timeline, cum.action
    candidates = _candidates(timeline, action, successor, outcomes)
    found = {outcomes.get(life) for life in candidates}
    code = successor.code or _code_from_circular(timeline, action, successor)
    new = _plan(timeline, action, successor, code, candidates, cum.announced) if code else None
    if candidates and not found & {"adjusted", "pending"}:
        if new:
            timeline.emit(new, ev.SuccessorDropped(date=cum.ex_date, action=action.name))
        return {}
    # Once one of them is adjusted, all that the notice names go into run-off.
    all_follow = "adjusted" in found and (successor.replaces or action.products)
    replaced = [
        life
        for life in candidates
        if (all_follow or outcomes.get(life) == "adjusted")
        and life.state.status in ("active", "run_off")
        and not life.has_successor
    ]
    for life in replaced:
        life.has_successor = True
    if new:
        _await_introduction(timeline, action, successor, new, replaced)
    return dict.fromkeys(replaced, code)


def _candidates(
    timeline: Timeline, action: CorporateAction, successor: Successor, outcomes: dict[Life, Outcome]
) -> list[Life]:
    """The futures that a successor is to replace. One whose type is not known yet may be among them."""
    if successor.replaces:
        moved = action.new_codes
        lives = [timeline.living(code) or timeline.living(moved.get(code, "")) for code in successor.replaces]
        return [life for life in lives if life and life.state.type != "option"]
    return [life for life in outcomes if life.state.type in (successor.type, None)]


def _code_from_circular(timeline: Timeline, action: CorporateAction, successor: Successor) -> str | None:
    """The code that an introduction gives a successor which the notice left without one, if that is clear."""
    siblings = action.new_futures
    uncoded = [s for s in siblings if not s.code]
    codes = [
        introduction.code
        for introduction in timeline.unused_introductions
        if introduction.action == action.name
        and introduction.code not in {s.code for s in siblings}
        and (introduction.type == successor.type or (not introduction.type and len(uncoded) == 1))
    ]
    if len(codes) == 1 and sum(s.type == successor.type for s in uncoded) == 1:
        return codes[0]
    return None


def _plan(
    timeline: Timeline,
    action: CorporateAction,
    successor: Successor,
    code: str,
    candidates: list[Life],
    day: dt.date,
) -> Life | None:
    """Begin the successor's life as `planned`, with the conventions of the future that it replaces."""
    earlier = timeline.lives.get(code)
    if earlier and (not earlier.ended or earlier.ended >= action.due):
        timeline.warn(
            f"The {action} names {code} as a successor, but that code is in use on {action.due}. "
            "Record the discontinuation of its earlier life, or correct the code.",
            folder_key(action.filed),
        )
        return None
    # The successor of a basket is on the share again.
    underlying = action.underlying if action.makes_basket else action.new_underlying or action.underlying
    products = sorted(facts_of(timeline.dossier, ProductFact), key=lambda product: product.code)
    models = [life.state for life in candidates if life.state.currency]
    model = models[0] if models else next((p for p in products if p.underlying == action.underlying), None)
    values: dict[str, object] = {name: getattr(model, name, None) for name in _INHERITED}
    if not models:  # a product of another type has other conventions
        values |= {"group": None, "decimals": None}
    values["underlying"] = underlying
    for product in products:
        if product.code == code and not product.as_of and not earlier:
            values |= stated_terms(product)
    values |= {"type": successor.type, "contract_size": successor.contract_size}
    since = max(day, earlier.ended + DAY) if earlier and earlier.ended else day
    return timeline.begin(code, since, "planned", ev.ProductTerms.model_validate(values), action.name)


def _await_introduction(
    timeline: Timeline, action: CorporateAction, successor: Successor, new: Life, replaced: list[Life]
) -> None:
    fitting = [
        (introduction.date, introduction)
        for introduction in timeline.unused_introductions
        if introduction.code == new.code and introduction.action in (None, action.name) and introduction.date
    ]
    later = [pair for pair in fitting if pair[0] >= action.due]
    early = [pair for pair in fitting if pair[0] >= new.since]
    for day, introduction in (later or early)[:1]:
        if day < action.due:
            message = f"The {introduction} on {day} counts from {action.due}, the ex date of {action}."
            timeline.warn(message, folder_key(introduction))
        day = max(day, action.due)
        event = ev.NewContractIntroduced(
            date=day, action=action.name, code=new.code, contract_size=successor.contract_size
        )
        timeline.at(
            day, Phase.INTRODUCTION, partial(_introduce, timeline, introduction, event, new, replaced)
        )


def _introduce(
    timeline: Timeline, fact: Introduction, event: ev.NewContractIntroduced, new: Life, replaced: list[Life]
) -> None:
    if new.ended or fact not in timeline.unused_introductions:
        return
    timeline.unused_introductions.remove(fact)
    timeline.emit(new, event)
    for life in replaced:
        if not life.latest.ended:
            _run_off_beside(timeline, life.latest, event)


def _run_off_beside(timeline: Timeline, life: Life, introduced: ev.NewContractIntroduced) -> None:
    """The successor trades, so the old future is halted once it has no open interest."""
    assert introduced.date is not None
    life.successor_introduced = introduced
    timeline.emit(life, introduced)
    if found := timeline.market.halt_day(life.code, introduced.date, life.since, life.markets):
        day, reported = found
        halt = ev.Halted(date=day, action=introduced.action, reason="no_open_interest", report_date=reported)
        timeline.at(day, Phase.HALT, partial(timeline.halt, life, halt))


def hand_over(timeline: Timeline, old: Life, moved: Life, day: dt.date, action: str) -> None:
    """A future that moves to a new code keeps its successor and its suspended months."""
    moved.has_successor, months = old.has_successor, old.state.suspended_months
    if old.has_successor or months:
        event = ev.RunOffBegan(
            date=day, action=action, successor=old.state.successor, suspended_months=months
        )
        timeline.emit(moved, event)
    if introduced := old.successor_introduced:
        _run_off_beside(timeline, moved, introduced.model_copy(update={"date": day, "action": action}))


def uncoded_successors(summary: ActionSummary, decision: Decision) -> list[ProductType]:
    """The types of an action's successors that are to come, and have no code yet."""
    action = summary.action
    events = [event for stream in decision.events.values() for event in stream if event.action == action.name]
    is_decided = summary.products and not summary.awaiting
    if summary.cancelled or (is_decided and not any(isinstance(event, ev.RunOffBegan) for event in events)):
        return []
    planned = Counter(e.terms.type for e in events if isinstance(e, ev.Listed) and e.status == "planned")
    wanted: Counter[ProductType | None] = Counter(successor.type for successor in action.new_futures)
    return [kind for kind in (wanted - planned).elements() if kind]
