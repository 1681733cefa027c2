"""What would explain a published R that the terms do not give."""

import math
from decimal import Decimal
from fractions import Fraction

from exday.domain.rounding import from_fraction
from exday.domain.rules.factor import Factor


def implied_dividend(close: Decimal, amount: Decimal, r: Decimal) -> Decimal | None:
    """The regular dividend, to two places, under which a special dividend gives R."""
    if r >= 1:
        return None
    dividend = from_fraction(Fraction(close) - Fraction(amount) / (1 - Fraction(r)), 2)
    return dividend if 0 <= dividend < close else None


def explanation(factor: Factor, currency: str | None, *, of_rate: bool = False) -> str:
    """A sentence to append, or nothing. `factor` has the published R and the figures of the terms."""
    cash = next((step for step in factor.steps or (factor,) if step.rule == "cash"), None)
    if cash is None or "amount" not in cash.figures or not factor.from_terms:
        return ""
    others = math.prod(Fraction(step.r) for step in factor.steps if step is not cash)
    r = from_fraction(Fraction(factor.r) / others, 14)
    price, amount, rate = cash.figures["S1"], cash.figures["amount"], cash.figures.get("fx_rate")
    causes = []
    if rate and r < 1:
        # The rate converts the regular dividend too.
        cum_part = Fraction(amount) / (1 - Fraction(r)) + Fraction(cash.figures.get("regular_dividend", 0))
        causes.append(f"an fx_rate of {from_fraction(Fraction(rate) * cum_part / Fraction(price), 4):f}")
    if not of_rate and (dividend := implied_dividend(price, amount, r)) is not None:
        causes.append(f"a regular dividend of {currency + ' ' if currency else ''}{dividend:f}")
    return f". That would be explained by {' or by '.join(causes)}" if causes else ""
