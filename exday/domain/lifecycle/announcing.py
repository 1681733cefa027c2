"""An action that never reaches an ex date: it has none yet, or it is called off."""

import datetime as dt
from collections.abc import Sequence

from exday.domain.facts.dossier import cancelled_on
from exday.domain.lifecycle import reach
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY
from exday.domain.state import Input


def leave_undated(timeline: Timeline, actions: Sequence[CorporateAction]) -> None:
    """Make the actions without an ex date pending on their products, unless they are called off."""
    for action in filter(timeline.stands, actions):
        reach.list_named_products(timeline, action, action.filed.announced)
    for action in actions:
        reached = reach.products_reached(timeline, action)
        trading = [product for product in reached if product.state.status not in ("planned", "halted")]
        if cancelled := cancelled_on(timeline.dossier, action.name):
            announced = min(action.filed.announced, cancelled) if action.filed.announced else None
            cancel(timeline, action, trading, announced, None, cancelled)
        else:
            _await_date(timeline, action, trading)


def _await_date(timeline: Timeline, action: CorporateAction, products: list[Product]) -> None:
    """An action without a date is pending for good, and leaves every size as it is."""
    awaiting: tuple[Input, ...] = ("ex_date",)
    terms_are_unknown = any(step.terms for step in action.filed.stated_steps)
    if terms_are_unknown and not (action.r_factor or action.basket):
        awaiting = ("ex_date", "terms")
    for product in products:
        product.announce(action, action.filed.announced, None, awaiting=awaiting)
    codes = tuple(product.code for product in products)
    by_product = dict.fromkeys(codes, awaiting)
    if not codes and not timeline.has_list_from(action.filed.announced or dt.date.max):
        by_product[""] = awaiting
    timeline.decision.actions.append(ActionSummary(action, None, None, codes, by_product))


def cancel(
    timeline: Timeline,
    action: CorporateAction,
    products: list[Product],
    announced: dt.date | None,
    cum_day: dt.date | None,
    day: dt.date,
) -> None:
    """Make the action pending until the `day` on which it is called off. It does nothing else."""
    products = [product for product in products if product.since <= day]
    for product in products:
        product.announce(action, announced, cum_day, at_the_latest=day if announced else day - DAY)
        product.cancel_action(action.name, day)
    codes = tuple(product.code for product in products)
    timeline.decision.actions.append(ActionSummary(action, cum_day, None, codes, {}, cancelled=True))
