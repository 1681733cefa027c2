"""What is stored, but is likely a slip. Each warning gives the figures."""

from decimal import Decimal

from exday.domain.actions.kinds import Effect
from exday.domain.actions.money import needs_rate
from exday.domain.facts.combining import same_terms
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Close, FiledStep
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.rounding import EXACT
from exday.domain.rules.implied import explanation

FAR_FROM_FUTURES = Decimal("1.2")  # dividends alone can put a future a tenth below its share
FAR_FROM_A_RECENT_CLOSE = Decimal("1.25")
FAR_FROM_AN_OLD_CLOSE = Decimal(2)
RECENT_DAYS = 31
LARGE_PAYOUT = Decimal("0.2")  # of the price
_ADVICE = "Check its digits and its unit"
_CASH_TERMS = ("amount", "regular_dividend", "subscription_price", "dividend_disadvantage")


def in_action(cum: CumDay) -> None:
    """Warn of an action's terms and close."""
    factor = cum.pricing.factor
    if factor and factor.from_terms not in (None, factor.r):
        cum.warn(
            f"has the published R {factor.r:f}, which is used; its terms give "
            f"{factor.from_terms:f}{explanation(factor, cum.currency)}"
        )
    for step in cum.action.filed.stated_steps:
        if step.kind in ("split", "consolidation") and step.old_shares and step.old_shares == step.new_shares:
            cum.warn(
                f"gives {step.new_shares} new shares for {step.old_shares} old ones, so nothing "
                f"changes on {cum.action.due}"
            )
    _warn_of_idle_conversions(cum)
    if cum.close and cum.close.price:
        _warn_of_far_close(cum, cum.close, cum.close.price)
        _warn_of_large_payout(cum, cum.close.price)


def _warn_of_large_payout(cum: CumDay, price: Decimal) -> None:
    """Warn of cash that takes much of the price, as it seems to if the close is a tenth of the true one.

    This needs no other price to compare with. Once Eurex has published figures, those check the close.
    """
    factor = cum.pricing.factor
    if factor is None or factor.published or cum.published:
        return
    for step, its_factor in zip(cum.action.steps, factor.steps or [factor], strict=False):
        paid_out = EXACT.subtract(1, its_factor.r)
        if step.effect is Effect.CASH and paid_out > LARGE_PAYOUT:
            cum.warn(
                f"pays out {round(EXACT.multiply(paid_out, 100))}% of the price at the close {price:f}, which is rare. "
                "Check the digits and the unit of the close and of the amount"
            )


def _warn_of_idle_conversions(cum: CumDay) -> None:
    """Warn of a currency or a rate that converts nothing. It suggests that another term is wrong."""
    steps = cum.action.filed.stated_steps
    may_have_cash = any(map(_may_have_cash, steps))
    computes_r = cum.action.has_factor and not cum.action.r_factor
    for step in steps:
        if step.cash_currency and computes_r and not may_have_cash:
            cum.warn(f"has cash_currency {step.cash_currency}, but no cash to convert")
        if step.price_currency and step.kind == "share_exchange" and not (step.amount or step.terms):
            cum.warn(f"has price_currency {step.price_currency}, but without cash it needs no price")
        _warn_of_idle_rate(cum, "fx_rate", step.fx_rate, "cash", step.cash_currency)
        _warn_of_idle_rate(cum, "price_fx_rate", step.price_fx_rate, "price", step.price_currency)
        for company in step.distributed or ():
            _warn_of_idle_rate(cum, "price_fx_rate", company.price_fx_rate, "price", company.price_currency)


def _may_have_cash(step: FiledStep) -> bool:
    return step.terms is not None or any(getattr(step, term) for term in _CASH_TERMS)


def _warn_of_idle_rate(cum: CumDay, key: str, rate: Decimal | None, what: str, currency: str | None) -> None:
    if rate and currency and cum.currency and not needs_rate(currency, cum.currency):
        cum.warn(
            f"has {key} {rate}, which converts nothing: the {what} is in {currency} and the share in {cum.currency}"
        )


def _is_far(a: Decimal, b: Decimal, limit: Decimal) -> bool:
    return max(a, b) > EXACT.multiply(min(a, b), limit)


def _warn_of_far_close(cum: CumDay, close: Close, price: Decimal) -> None:
    """Hold a close against that day's futures prices, or without those against the share's last close."""
    futures = [product for product in cum.products if product.state.type == "future" and not product.basket]
    by_distance = [
        (abs(EXACT.subtract(row.settlement_price, price)), row.settlement_price, product.code)
        for product in futures
        if product.state.currency == cum.currency
        for row in cum.report(product)
        if row.settlement_price
    ]
    warning = f"has the close {price:f} on {close.date}, but"
    if by_distance:
        _, nearest, code = min(by_distance)
        if _is_far(nearest, price, FAR_FROM_FUTURES):
            cum.warn(f"{warning} {code} settled at {nearest:f} that day. {_ADVICE}")
        return
    last = cum.timeline.market.close_before(cum.timeline.shares.kin(close.underlying), close.date)
    if last and (expected := _adjusted_since(cum.timeline, last)):
        is_recent = (close.date - last.date).days <= RECENT_DAYS
        limit = FAR_FROM_A_RECENT_CLOSE if is_recent else FAR_FROM_AN_OLD_CLOSE
        if _is_far(expected, price, limit):
            cum.warn(f"{warning} the last one was {last.price:f} on {last.date}. {_ADVICE}")


def _adjusted_since(timeline: Timeline, close: Close) -> Decimal | None:
    """Return an earlier close, times the R of each action since. None if one of them has no R."""
    isins, price = timeline.shares.kin(close.underlying), close.price or Decimal(0)
    for earlier in timeline.decision.actions:
        action = earlier.action
        if earlier.cancelled or action.only_renames:
            continue
        if action.due > close.date and action.underlying in isins:
            if earlier.factor is None:
                return None
            price = EXACT.multiply(price, earlier.factor.r)
    return price


def same_terms_again(timeline: Timeline) -> None:
    """Warn of an action with the terms of one that still waits. Most likely its date has moved."""
    root = timeline.shares.root
    summaries = [summary for summary in timeline.decision.actions if not summary.cancelled]
    for index, summary in enumerate(summaries):
        if not summary.awaiting:
            continue
        # An action without a date comes last, so all the others may be its repeat.
        others = summaries[index + 1 :] if summary.action.ex_date else summaries
        for other in others:
            waiting, repeat = summary.action, other.action
            if (
                waiting is not repeat
                and root(waiting.underlying) == root(repeat.underlying)
                and same_terms(waiting.filed, repeat.filed)
            ):
                timeline.warn(
                    f"The {repeat} has the kind and terms of {waiting}, which still waits. If the date has moved, "
                    f"retract one and correct the other's ex_date.",
                    folder_key(waiting.filed),
                    folder_key(repeat.filed),
                )
