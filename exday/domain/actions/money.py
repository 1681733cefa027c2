"""Sums of money. A sum knows its currency, so pence are never added to euros."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

PENCE_IN_A_POUND = 100


class MixedCurrencies(ValueError):
    """Two sums in different currencies met, and nothing converted one of them."""


@dataclass(frozen=True)
class Money:
    """An exact sum. `currency` is None for a share whose currency is not on record."""

    amount: Fraction
    currency: str | None

    def _amount_of(self, other: "Money") -> Fraction:
        """Return the other sum's amount. Raises `MixedCurrencies` if it is in another currency."""
        if other.currency != self.currency:
            raise MixedCurrencies(f"{self.currency} and {other.currency}")
        return other.amount

    def __add__(self, other: "Money") -> "Money":
        return Money(self.amount + self._amount_of(other), self.currency)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.amount - self._amount_of(other), self.currency)

    def __mul__(self, factor: Fraction) -> "Money":
        return Money(self.amount * factor, self.currency)

    def __truediv__(self, other: "Money") -> Fraction:
        return self.amount / self._amount_of(other)

    def in_unit(self, currency: str | None) -> "Money":
        """Return pounds as pence, or pence as pounds. Raises `MixedCurrencies` where a rate is needed."""
        if currency == self.currency:
            return self
        if needs_rate(self.currency, currency):
            raise MixedCurrencies(f"{self.currency} and {currency}")
        if currency == "GBX":
            return Money(self.amount * PENCE_IN_A_POUND, currency)
        return Money(self.amount / PENCE_IN_A_POUND, currency)


@dataclass(frozen=True)
class StatedMoney:
    """A sum as a notice states it. Without a currency, it is in the share's.

    `amount` is None while it is awaited. `rate` is the units of `currency` for one euro, pound or franc.
    """

    amount: Decimal | None
    currency: str | None = None
    rate: Decimal | None = None


def needs_rate(paid: str | None, quoted: str | None) -> bool:
    """Return whether it takes an exchange rate to turn the one currency into the other."""
    return paid != quoted and {paid, quoted} != {"GBP", "GBX"}
