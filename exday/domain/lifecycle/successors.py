"""From an adjusted future to its halt: run-off, the successor and its introduction."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Literal

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Introduction, Product, Successor
from exday.domain.lifecycle.listing import stated_terms
from exday.domain.lifecycle.market_data import Report
from exday.domain.lifecycle.timeline import ActionSummary, Decision, Life, Phase, Timeline
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType

Outcome = Literal["adjusted", "waived", "pending", "settled", "renamed"]

_INHERITED = ("currency", "name", "group", "market", "decimals")


def follow(
    timeline: Timeline,
    action: CorporateAction,
    outcomes: dict[Life, Outcome],
    report_of: Callable[[Life], Report],
    announced: dt.date,
) -> None:
    """Plan or drop the action's successors, and put the futures that they replace into run-off."""
    run_off: dict[Life, str | None] = {}
    for successor in action.successors:
        if successor.type == "option":
            continue
        candidates = _candidates(timeline, action, successor, outcomes)
        found = {outcomes.get(life) for life in candidates}
        code = successor.code or _code_from_circular(timeline, action, successor)
        new = _plan(timeline, action, successor, code, candidates, announced) if code else None
        if candidates and not found & {"adjusted", "pending"}:
            if new:
                timeline.emit(new, ev.SuccessorDropped(date=action.due, action=action.name))
            continue
        named = bool(successor.replaces or action.products)
        replaced = [
            life
            for life in candidates
            if "adjusted" in found
            and (named or outcomes.get(life) == "adjusted")
            and life.state.status in ("active", "run_off")
            and not life.has_successor
        ]
        for life in replaced:
            life.has_successor = True
            run_off[life] = code
        if new:
            _await_introduction(timeline, action, successor, new, replaced)

    for life in dict.fromkeys([*outcomes, *run_off]):
        in_run_off = life in run_off or (outcomes[life] == "adjusted" and life.state.type != "option")
        report = report_of(life) if in_run_off and action.filed.suspend_months else ()
        months = tuple(row.expiry for row in report if row.expiry and row.is_open is False and not row.flex)
        if life in run_off or months:
            code = run_off.get(life, life.state.successor)
            event = ev.RunOffBegan(
                date=action.due, action=action.name, successor=code, suspended_months=months
            )
            timeline.emit(life, event)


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
    siblings = [s for s in action.successors if s.type != "option"]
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
    products = sorted(facts_of(timeline.dossier, Product), key=lambda product: product.code)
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
    assert event.date is not None
    timeline.unused_introductions.remove(fact)
    timeline.emit(new, event)
    for life in replaced:
        if life.ended:
            continue
        timeline.emit(life, event)
        if found := timeline.market.halt_day(life.code, event.date, life.since, life.markets):
            halt = ev.Halted(
                date=found[0], action=event.action, reason="no_open_interest", report_date=found[1]
            )
            timeline.at(found[0], Phase.HALT, partial(timeline.halt, life, halt))


def uncoded_successors(summary: ActionSummary, decision: Decision) -> list[ProductType]:
    """The types of an action's successors that are to come, and have no code yet."""
    action = summary.action
    events = [event for stream in decision.events.values() for event in stream if event.action == action.name]
    if summary.cancelled or (
        summary.products and not summary.awaiting and not any(isinstance(e, ev.RunOffBegan) for e in events)
    ):
        return []
    planned = Counter(e.terms.type for e in events if isinstance(e, ev.Listed) and e.status == "planned")
    wanted: Counter[ProductType | None] = Counter(s.type for s in action.successors if s.type != "option")
    return [kind for kind in (wanted - planned).elements() if kind]
