"""The last passes of an ex date, in which the verdicts take effect. `ex_date.PASSES` has their order."""

from collections import defaultdict

from exday.domain.lifecycle import moving, observation, published, reach, successors
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.only_published import list_unknown_products
from exday.domain.lifecycle.verdict import BasketChange, Verdict
from exday.domain.product import Product
from exday.domain.rules.basket import Basket
from exday.domain.state import Input


def announce(days: list[CumDay]) -> None:
    for cum in days:
        for product in cum.verdicts:
            product.announce(cum.action, cum.announced, cum.day)


def apply_verdicts(days: list[CumDay]) -> None:
    baskets = _BasketsOfTheDay(days)
    for cum in days:
        for product, verdict in cum.verdicts.items():
            with cum.refusing():
                _apply(cum, product, verdict, baskets)


class _BasketsOfTheDay:
    """The baskets as they were at the last cum close, and the changes that the day has brought so far."""

    def __init__(self, days: list[CumDay]) -> None:
        self._at_close = {
            product: product.basket for cum in days for product in cum.verdicts if product.basket
        }
        self._changes: dict[Product, list[BasketChange]] = defaultdict(list)

    def after(self, product: Product, change: BasketChange) -> Basket:
        """Return the product's basket with this change too."""
        changes = self._changes[product]
        changes.append(change)
        for earlier in changes:
            if earlier.published:
                return earlier.published
        return self._at_close[product].after({change.isin: change.becomes for change in changes})


def _apply(cum: CumDay, product: Product, verdict: Verdict, baskets: _BasketsOfTheDay) -> None:
    action, ex_date = cum.action.name, cum.ex_date
    if verdict.closing:
        product.close_last_cum_day(action, verdict.closing)
    if verdict.new_terms:
        product.delete_orders(action, cum.day)
        product.adjust(action, ex_date, verdict.new_terms)
    elif verdict.waiver:
        product.waive(action, ex_date, verdict.waiver)
    elif verdict.outcome == "settled":
        product.settle(action, ex_date, verdict.fair_values)
    if verdict.awaiting:
        product.await_inputs(action, ex_date, verdict.awaiting, likely_ended=_has_likely_ended(cum, product))
    elif change := verdict.basket_change:
        product.change_basket(action, ex_date, baskets.after(product, change), change.factor)
    product.pass_ex_date(ex_date)
    for warning in verdict.warnings:
        cum.warn(warning)


def _has_likely_ended(cum: CumDay, product: Product) -> bool:
    """Return whether a future is in run-off already, and neither the action nor its result names it."""
    is_named = product.code in cum.published or product.code in cum.action.products
    return (
        product.state.status == "run_off"
        and bool(cum.published)
        and not is_named
        and not cum.is_open(product)
    )


def compare_and_rename(days: list[CumDay]) -> None:
    for cum in days:
        for product, verdict in cum.verdicts.items():
            if verdict.findings:
                observation.conclude(
                    cum.timeline, product, cum.ex_date, cum.action.name, "result", *verdict.findings
                )
        for product in cum.products:
            if product.code in cum.published and product not in cum.verdicts:
                published.hold_new_sizes(cum, product, "halted")
        for product in cum.products:
            moving.rename(cum, product, cum.verdicts.get(product))


def follow_up(days: list[CumDay]) -> None:
    """End or move the products, plan their successors, and sum the action up."""
    for cum in days:
        with cum.refusing():
            outcomes = moving.carry_on(cum)
            if not cum.action.settles:
                successors.follow(cum, outcomes)
            cum.timeline.decision.actions.append(_summary(cum, list_unknown_products(cum)))


def _summary(cum: CumDay, only_published: list[str]) -> ActionSummary:
    action = cum.action
    awaiting: dict[str, tuple[Input, ...]] = {
        product.code: verdict.awaiting for product, verdict in cum.verdicts.items() if verdict.awaiting
    }
    reaches_none = not (
        cum.products or only_published or action.products or reach.has_products(cum.timeline, action)
    )
    if reaches_none and not cum.timeline.has_list_from(cum.ex_date):
        awaiting[""] = ("product", *cum.pricing.awaiting)
    codes = [product.code for product in cum.verdicts] + only_published
    return ActionSummary(
        action,
        cum.day,
        cum.pricing.factor,
        tuple(sorted(codes)),
        awaiting,
        inferred_markets=cum.calendar.inferred_markets,
        baskets=tuple(cum.other_closes),
    )
