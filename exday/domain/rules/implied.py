"""What would explain a published R that the terms do not give."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from exday.domain.rounding import from_fraction
from exday.domain.rules.factor import Factor


def implied_dividend(close: Decimal, amount: Decimal, r: Decimal) -> Decimal | None:
    """Return the regular dividend, to two places, under which a special dividend gives R, if any does."""
    if r >= 1:
        return None
    dividend = from_fraction(Fraction(close) - Fraction(amount) / (1 - Fraction(r)), 2)
    return dividend if 0 <= dividend < close else None


def explanation(factor: Factor, currency: str | None, *, of_rate: bool = False) -> str:
    """Return a sentence to append that says which input would give the published R, or "" if none would.

    `factor` has the published R and the figures of the terms. With `of_rate`, only the exchange rate is tried.
    """
    steps = factor.steps or (factor,)
    cash_step = next((step for step in steps if step.rule == "cash"), None)
    if cash_step is None or "amount" not in cash_step.figures or not factor.from_terms:
        return ""
    r_of_other_steps = math.prod(Fraction(step.r) for step in factor.steps if step is not cash_step)
    r_of_cash = from_fraction(Fraction(factor.r) / r_of_other_steps, 14)
    figures = cash_step.figures
    causes = []
    rate = _implied_rate(figures, r_of_cash)
    if rate is not None:
        causes.append(f"an fx_rate of {rate:f}")
    dividend = None if of_rate else implied_dividend(figures["S1"], figures["amount"], r_of_cash)
    if dividend is not None:
        money = f"{currency} {dividend:f}" if currency else f"{dividend:f}"
        causes.append(f"a regular dividend of {money}")
    if not causes:
        return ""
    return f". That would be explained by {' or by '.join(causes)}"


def _implied_rate(figures: Mapping[str, Decimal], r: Decimal) -> Decimal | None:
    """Return the exchange rate, to four places, under which a cash step gives R. None if it used no rate."""
    rate = figures.get("fx_rate")
    if not rate or r >= 1:
        return None
    # The rate converts the regular dividend too.
    regular_dividend = Fraction(figures.get("regular_dividend", 0))
    implied_close = Fraction(figures["amount"]) / (1 - Fraction(r)) + regular_dividend
    return from_fraction(Fraction(rate) * implied_close / Fraction(figures["S1"]), 4)
