"""An adjusted future's run-off, and the planning of its successor."""

import datetime as dt
from collections import Counter

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_in, facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import ProductFact, Successor
from exday.domain.lifecycle import introducing, reach
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.lifecycle.listing import stated_terms
from exday.domain.lifecycle.timeline import Succession, Timeline
from exday.domain.lifecycle.verdict import Outcome
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType

# The terms that a successor inherits: from any product on its share, and only from one of its own type.
_OF_THE_SHARE = ("currency", "name", "market")
_OF_THE_TYPE = ("group", "decimals")


def follow(cum: CumDay, outcomes: dict[Product, Outcome]) -> None:
    """Plan or drop the action's successors, and put the futures that they replace into run-off."""
    replaced: dict[Product, str | None] = {}
    for successor in cum.action.new_futures:
        replaced |= _replace(cum, successor, outcomes)
    for product in dict.fromkeys([*outcomes, *replaced]):
        is_adjusted_future = outcomes.get(product) == "adjusted" and product.state.type != "option"
        if product in replaced:
            months = _suspended_months(cum, product)
            product.begin_run_off(cum.action.name, cum.ex_date, replaced[product], months)
        elif is_adjusted_future and (months := _suspended_months(cum, product)):
            product.begin_run_off(cum.action.name, cum.ex_date, product.state.successor, months)


def _suspended_months(cum: CumDay, product: Product) -> tuple[str, ...]:
    """Return the months without open interest, if the action suspends those."""
    if not cum.action.filed.suspend_months:
        return ()
    return tuple(
        row.expiry for row in cum.report(product) if row.expiry and row.is_open is False and not row.flex
    )


def _replace(
    cum: CumDay, successor: Successor, outcomes: dict[Product, Outcome]
) -> dict[Product, str | None]:
    """Plan one successor. Return the futures that it replaces, each with the successor's code if known."""
    timeline, action = cum.timeline, cum.action
    candidates = _candidates(timeline, action, successor, outcomes)
    their_outcomes = {outcomes.get(product) for product in candidates}
    code = successor.code or _code_from_circular(timeline, action, successor)
    planned = _plan(timeline, action, successor, code, candidates, cum.announced) if code else None
    is_needless = candidates and their_outcomes.isdisjoint({"adjusted", "pending"})
    if is_needless:
        if planned:
            planned.drop(action.name, cum.ex_date, "not_adjusted")
        return {}
    are_named = bool(successor.replaces or action.products)
    replaced = _going_into_run_off(candidates, outcomes, are_named=are_named)
    for product in replaced:
        product.keep_its_successor()
    if planned:
        forerunners = candidates or _ended_before(timeline, action, successor)
        introducing.await_first_day(
            timeline, Succession(action, planned, successor.contract_size, forerunners, replaced)
        )
    return dict.fromkeys(replaced, code)


def _going_into_run_off(
    candidates: list[Product], outcomes: dict[Product, Outcome], *, are_named: bool
) -> list[Product]:
    """Return the adjusted futures that still trade and have no successor yet.

    Where the notice names the futures, one that is adjusted takes the others with it.
    """
    futures = [product for product in candidates if outcomes.get(product) == "adjusted"]
    if futures and are_named:
        futures = candidates
    return [
        future
        for future in futures
        if future.state.status in ("active", "run_off") and not future.has_successor
    ]


def _candidates(
    timeline: Timeline, action: CorporateAction, successor: Successor, outcomes: dict[Product, Outcome]
) -> list[Product]:
    """Return the futures that a successor is to replace. One whose type is not known yet may be among them."""
    if successor.replaces:
        moved = action.new_codes
        products = [
            timeline.living(code) or timeline.living(moved.get(code, "")) for code in successor.replaces
        ]
        return [product for product in products if product and product.state.type != "option"]
    return [product for product in outcomes if product.state.type in (successor.type, None)]


def _ended_before(timeline: Timeline, action: CorporateAction, successor: Successor) -> list[Product]:
    """Return the futures that a successor would have replaced, had they not ended before the ex date."""
    named = successor.replaces or action.products
    ended = [old for old in timeline.products.values() if old.ended and old.state.type == successor.type]
    if named:
        return [product for product in ended if product.code in named]
    return [product for product in ended if reach.is_on_share(timeline, action.underlying, product)]


def _code_from_circular(timeline: Timeline, action: CorporateAction, successor: Successor) -> str | None:
    """Return the code that an introduction gives a successor that has none, if that is clear."""
    taken_codes = {future.code for future in action.new_futures}
    uncoded_types = [future.type for future in action.new_futures if not future.code]
    if uncoded_types.count(successor.type) != 1:
        return None
    codes = []
    for introduction in timeline.unused_introductions:
        if introduction.action != action.name or introduction.code in taken_codes:
            continue
        if introduction.type == successor.type or (not introduction.type and len(uncoded_types) == 1):
            codes.append(introduction.code)
    return codes[0] if len(codes) == 1 else None


def _plan(
    timeline: Timeline,
    action: CorporateAction,
    successor: Successor,
    code: str,
    candidates: list[Product],
    day: dt.date,
) -> Product | None:
    """Begin the successor's life as `planned`, and return it. Return None if its code is in use."""
    earlier = timeline.products.get(code)
    if earlier and (not earlier.ended or earlier.ended >= action.due):
        timeline.warn(
            f"The {action} names {code} as a successor, but that code is in use on {action.due}. "
            "Record the discontinuation of its earlier life, or correct the code.",
            folder_key(action.filed),
        )
        return None
    terms = _inherited_terms(timeline, action, candidates)
    if earlier and earlier.ended:
        day = max(day, earlier.ended + DAY)
    else:  # undated terms are those of a code's first life
        for fact in facts_in(timeline.dossier, ProductFact, code):
            if not fact.as_of:
                terms |= stated_terms(fact)
    terms |= {"type": successor.type, "contract_size": successor.contract_size}
    return timeline.list_product(code, day, "planned", ev.ProductTerms.model_validate(terms), action.name)


def _inherited_terms(
    timeline: Timeline, action: CorporateAction, candidates: list[Product]
) -> dict[str, object]:
    """Return a successor's share, and the conventions of a future that it replaces or else of a sibling."""
    terms: dict[str, object] = {"underlying": action.underlying}
    if action.new_underlying and not action.makes_basket:  # the successor of a basket is on the share again
        terms["underlying"] = action.new_underlying
    for future in candidates:
        if future.state.currency:
            return terms | {name: getattr(future.state, name) for name in _OF_THE_SHARE + _OF_THE_TYPE}
    for fact in sorted(facts_of(timeline.dossier, ProductFact), key=lambda fact: fact.code):
        if fact.underlying == action.underlying:
            return terms | {name: getattr(fact, name) for name in _OF_THE_SHARE}
    return terms


def uncoded_successors(summary: ActionSummary, decision: Decision) -> list[ProductType]:
    """Return the types of an action's successors that are to come, and have no code yet."""
    action = summary.action
    events = [event for stream in decision.events.values() for event in stream if event.action == action.name]
    is_decided = summary.products and not summary.awaiting
    if summary.cancelled or (is_decided and not any(isinstance(event, ev.RunOffBegan) for event in events)):
        return []
    planned = Counter(
        event.terms.type for event in events if isinstance(event, ev.Listed) and event.status == "planned"
    )
    wanted: Counter[ProductType | None] = Counter(successor.type for successor in action.new_futures)
    return [product_type for product_type in (wanted - planned).elements() if product_type]
