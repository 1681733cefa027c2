"""What is stored, but is likely a slip. Each warning gives the figures."""

from decimal import Decimal
from fractions import Fraction

from exday.domain.actions.money import needs_rate
from exday.domain.actions.terms import Distributed
from exday.domain.facts.combining import same_terms
from exday.domain.facts.keys import folder_key, series_folder
from exday.domain.facts.lists import Close, FiledStep
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.rounding import EXACT
from exday.domain.rules.implied import explanation

FAR_FROM_FUTURES = Fraction(6, 5)  # dividends alone can put a future a tenth below its share
FAR_FROM_A_RECENT_CLOSE = Fraction(5, 4)
FAR_FROM_AN_OLD_CLOSE = Fraction(2)
RECENT_DAYS = 31
_CASH = ("amount", "regular_dividend", "subscription_price", "dividend_disadvantage")


def in_action(cum: CumDay) -> None:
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
    _idle_conversions(cum)
    if cum.close and cum.close.price:
        _far_close(cum, cum.close, cum.close.price)


def _idle_conversions(cum: CumDay) -> None:
    steps, quoted = cum.action.filed.stated_steps, cum.currency
    has_cash = any(getattr(step, term) for step in steps for term in _CASH) or any(
        step.terms for step in steps
    )
    for step in steps:
        if step.cash_currency and not has_cash and cum.action.has_factor and not cum.action.r_factor:
            cum.warn(f"has cash_currency {step.cash_currency}, but no cash to convert")
        if step.fx_rate and step.cash_currency and quoted and not needs_rate(step.cash_currency, quoted):
            cum.warn(
                f"has fx_rate {step.fx_rate}, which converts nothing: the cash is in "
                f"{step.cash_currency} and the share in {quoted}"
            )
        if step.price_currency and step.kind == "share_exchange" and not (step.amount or step.terms):
            cum.warn(f"has price_currency {step.price_currency}, but without cash it needs no price")
        all_priced: list[FiledStep | Distributed] = [step, *(step.distributed or ())]
        for priced in all_priced:
            if (
                priced.price_fx_rate
                and priced.price_currency
                and quoted
                and not needs_rate(priced.price_currency, quoted)
            ):
                cum.warn(
                    f"has price_fx_rate {priced.price_fx_rate}, which converts nothing: the price is "
                    f"in {priced.price_currency} and the share in {quoted}"
                )


def _is_far(a: Fraction, b: Fraction, limit: Fraction) -> bool:
    return max(a, b) > min(a, b) * limit


def _far_close(cum: CumDay, close: Close, price: Decimal) -> None:
    timeline, advice = cum.timeline, "Check its digits and its unit"
    quotes = [
        (abs(EXACT.subtract(row.settlement_price, price)), row.settlement_price, life.code)
        for life in cum.lives
        if life.state.type == "future" and life.state.currency == cum.currency and not life.state.basket
        for row in cum.report(life)
        if row.settlement_price
    ]
    if quotes:
        _, nearest, code = min(quotes)
        if _is_far(Fraction(nearest), Fraction(price), FAR_FROM_FUTURES):
            cum.warn(
                f"has the close {price:f} on {close.date}, but {code} settled at {nearest:f} that day. {advice}"
            )
        return
    isins = timeline.shares.kin(close.underlying)
    if not ((last := timeline.market.close_before(isins, close.date)) and last.price):
        return
    expected = Fraction(last.price)
    for earlier in timeline.decision.actions:
        if earlier.action.due > last.date and earlier.action.underlying in isins and not earlier.cancelled:
            if not earlier.factor and not earlier.action.only_renames:
                return
            expected *= Fraction(earlier.factor.r) if earlier.factor else 1
    limit = FAR_FROM_A_RECENT_CLOSE if (close.date - last.date).days <= RECENT_DAYS else FAR_FROM_AN_OLD_CLOSE
    if _is_far(expected, Fraction(price), limit):
        cum.warn(
            f"has the close {price:f} on {close.date}, but the last one was {last.price:f} on {last.date}. {advice}"
        )


def in_family(timeline: Timeline) -> None:
    for code, reports in timeline.market.reports.items():
        # A page also lists products that it leaves alone, and the user may not keep those.
        is_idle = all(row.has_open_interest is False for report in reports.values() for row in report)
        if code not in timeline.lives and not is_idle:
            timeline.warn(
                f"No product or action on record names {code}, so its rows have no effect. Is the code right?",
                *(series_folder(code, day) for day in reports),
            )
    root = timeline.shares.root
    summaries = [summary for summary in timeline.decision.actions if not summary.cancelled]
    for index, first in enumerate(summaries):
        others = summaries[index + 1 :] if first.action.ex_date else summaries
        for other in others if first.awaiting else ():
            a, b = first.action, other.action
            if a is not b and root(a.underlying) == root(b.underlying) and same_terms(a.filed, b.filed):
                timeline.warn(
                    f"The {b} has the kind and terms of {a}, which still waits. If the date has moved, "
                    f"retract one and correct the other's ex_date.",
                    folder_key(a.filed),
                    folder_key(b.filed),
                )
