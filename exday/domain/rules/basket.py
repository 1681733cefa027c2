"""A basket: the shares of several companies that a contract delivers for each share of its size."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from exday.domain.actions.kinds import BasketSpinOff
from exday.domain.actions.money import Money
from exday.domain.actions.workings import Quote, Workings
from exday.domain.errors import Impossible
from exday.domain.rounding import from_fraction, trimmed
from exday.domain.rules.action import CorporateAction

WEIGHT_PLACES = 8
UNNAMED = "distributed share"  # stands for the ISIN of a spun-off company until that is known

Shares = Mapping[str, Fraction]  # so many shares of each ISIN, not rounded


@dataclass(frozen=True)
class Basket:
    """`isin` is the basket's own. Without one it has no close of its own, and is worth the sum of its shares."""

    weights: Mapping[str, Decimal]
    isin: str | None = None

    @classmethod
    def of(cls, shares: Shares, isin: str | None = None) -> "Basket":
        """Return the basket with these shares, rounded. Raises `Impossible` if a company would drop out."""
        weights = {}
        for company, count in shares.items():
            weight = trimmed(from_fraction(count, WEIGHT_PLACES))
            if not weight:
                raise Impossible(f"the weight of {company} in the basket would round to 0")
            weights[company] = weight
        return cls(weights, isin)

    def after(self, becomes: Mapping[str, Shares]) -> "Basket":
        """Return the basket once each share of some companies has become other shares, all at once."""
        shares: dict[str, Fraction] = defaultdict(Fraction)
        for company, weight in self.weights.items():
            unchanged = {company: Fraction(1)}
            for new_company, count in becomes.get(company, unchanged).items():
                shares[new_company] += Fraction(weight) * count
        return Basket.of(shares, self.isin)

    def worth(self, prices: Mapping[str, Money], currency: str | None) -> Money:
        """Return the sum of its shares. Raises `MixedCurrencies` if a price is in another currency."""
        total = Money(Fraction(0), currency)
        for isin, weight in self.weights.items():
            total += prices[isin].in_unit(currency) * Fraction(weight)
        return total


def handed_out(action: CorporateAction) -> Shares:
    """Return what one share has become after the steps of a basket spin-off, by its terms."""
    parent = action.underlying
    shares = {parent: Fraction(1)}
    for step in action.steps:
        if isinstance(step.terms, BasketSpinOff):
            for company in step.terms.companies:
                ratio = Fraction(company.distributed_shares) / Fraction(company.held_shares)
                isin = company.isin or UNNAMED
                shares[isin] = shares.get(isin, Fraction(0)) + shares[parent] * ratio
        elif step.terms:  # a change in the number of shares, which needs no price
            shares[parent] /= step.terms.factor(
                Workings(Quote(price=None, currency=None), regular_dividend=None)
            )
    return shares
