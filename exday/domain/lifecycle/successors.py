"""An adjusted future's run-off, and the planning of its successor."""

import datetime as dt
from collections import Counter

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import ProductFact, Successor
from exday.domain.lifecycle import introducing
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.lifecycle.listing import stated_terms
from exday.domain.lifecycle.timeline import Succession, Timeline
from exday.domain.lifecycle.verdict import Outcome
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType

_INHERITED = ("currency", "name", "group", "market", "decimals")


def follow(cum: CumDay, outcomes: dict[Product, Outcome]) -> None:
    """Plan or drop the action's successors, and put the futures that they replace into run-off."""
    replaced: dict[Product, str | None] = {}
    for successor in cum.action.new_futures:
        replaced |= _replace(cum, successor, outcomes)
    for product in dict.fromkeys([*outcomes, *replaced]):
        is_adjusted_future = outcomes.get(product) == "adjusted" and product.state.type != "option"
        months = _suspended_months(cum, product) if product in replaced or is_adjusted_future else ()
        if product in replaced or months:
            code = replaced.get(product, product.state.successor)
            product.begin_run_off(cum.action.name, cum.ex_date, code, months)


def _suspended_months(cum: CumDay, product: Product) -> tuple[str, ...]:
    if not cum.action.filed.suspend_months:
        return ()
    return tuple(
        row.expiry for row in cum.report(product) if row.expiry and row.is_open is False and not row.flex
    )


def _replace(
    cum: CumDay, successor: Successor, outcomes: dict[Product, Outcome]
) -> dict[Product, str | None]:
    """Plan one successor. Returns the futures that it replaces, each with its code if that is known."""
    timeline, action = cum.timeline, cum.action
    candidates = _candidates(timeline, action, successor, outcomes)
    their_outcomes = {outcomes.get(product) for product in candidates}
    code = successor.code or _code_from_circular(timeline, action, successor)
    new = _plan(timeline, action, successor, code, candidates, cum.announced) if code else None
    if candidates and not their_outcomes & {"adjusted", "pending"}:
        if new:
            new.drop(action.name, cum.ex_date, "not_adjusted")
        return {}
    # Once one of them is adjusted, all that the notice names go into run-off.
    all_follow = "adjusted" in their_outcomes and (successor.replaces or action.products)
    replaced = [
        product
        for product in candidates
        if (all_follow or outcomes.get(product) == "adjusted")
        and product.state.status in ("active", "run_off")
        and not product.has_successor
    ]
    for product in replaced:
        product.await_successor()
    if new:
        introducing.await_first_day(
            timeline, Succession(action, new, successor.contract_size, candidates, replaced)
        )
    return dict.fromkeys(replaced, code)


def _candidates(
    timeline: Timeline, action: CorporateAction, successor: Successor, outcomes: dict[Product, Outcome]
) -> list[Product]:
    """The futures that a successor is to replace. One whose type is not known yet may be among them."""
    if successor.replaces:
        moved = action.new_codes
        products = [
            timeline.living(code) or timeline.living(moved.get(code, "")) for code in successor.replaces
        ]
        return [product for product in products if product and product.state.type != "option"]
    return [product for product in outcomes if product.state.type in (successor.type, None)]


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
    candidates: list[Product],
    day: dt.date,
) -> Product | None:
    """Begin the successor's life as `planned`, with the conventions of the future that it replaces."""
    earlier = timeline.products.get(code)
    if earlier and (not earlier.ended or earlier.ended >= action.due):
        timeline.warn(
            f"The {action} names {code} as a successor, but that code is in use on {action.due}. "
            "Record the discontinuation of its earlier life, or correct the code.",
            folder_key(action.filed),
        )
        return None
    # The successor of a basket is on the share again.
    underlying = action.underlying if action.makes_basket else action.new_underlying or action.underlying
    products = sorted(facts_of(timeline.dossier, ProductFact), key=lambda fact: fact.code)
    models = [product.state for product in candidates if product.state.currency]
    model = models[0] if models else next((p for p in products if p.underlying == action.underlying), None)
    values: dict[str, object] = {name: getattr(model, name, None) for name in _INHERITED}
    if not models:  # a product of another type has other conventions
        values |= {"group": None, "decimals": None}
    values["underlying"] = underlying
    for fact in products:
        if fact.code == code and not fact.as_of and not earlier:
            values |= stated_terms(fact)
    values |= {"type": successor.type, "contract_size": successor.contract_size}
    since = max(day, earlier.ended + DAY) if earlier and earlier.ended else day
    return timeline.list_product(code, since, "planned", ev.ProductTerms.model_validate(values), action.name)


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
