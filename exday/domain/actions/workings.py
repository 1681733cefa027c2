"""The workings of one step's formula: the figures that it used, and the inputs that it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from exday.domain.actions.money import PENCE_IN_A_POUND, Money, StatedMoney, needs_rate
from exday.domain.errors import Impossible
from exday.domain.rounding import figure
from exday.domain.state import Input

# Takes the place of an input that is lacking, so that the formula runs on and all that it lacks is found.
_STAND_IN = Fraction(1)


class Quote(NamedTuple):
    """A share's price on the last cum day. Group IT21 takes the official price, and deducts no regular dividend."""

    price: Decimal | None
    currency: str | None
    it21: bool = False


@dataclass
class Workings:
    """Hands a formula its inputs in the share's currency. The names S1 and S2 are those of Eurex's notices."""

    quote: Quote
    regular_dividend: StatedMoney | None
    formula: "Callable[[Workings], Fraction] | None" = None  # None while the step's terms are not known
    may_lapse: bool = False  # a right, which nobody takes up at a loss
    before: "Workings | None" = None  # the step before this one
    lacking: dict[Input, None] = field(default_factory=dict)  # shared by all steps of an action
    used: dict[str, Decimal] = field(default_factory=dict)
    _result: Fraction | None = None

    def run(self) -> Fraction:
        """Return the step's exact part of R. The formula runs only once."""
        if self._result is None:
            self._result = self.formula(self) if self.formula else self.lack("terms")
        return self._result

    def applied(self) -> Fraction:
        """Return the factor by which the step changes the share's price. For a worthless right it is 1."""
        if self.may_lapse:
            return min(self.run(), Fraction(1))
        return self.run()

    def lack(self, name: Input) -> Fraction:
        """Note an input as lacking, and return a stand-in for it."""
        self.lacking[name] = None
        return _STAND_IN

    def _money(self, amount: Fraction | Decimal | int) -> Money:
        return Money(Fraction(amount), self.quote.currency)

    def note(self, name: str, value: Money) -> Money:
        """Keep an interim result for the worksheet, and return it."""
        self.used[name] = figure(value.amount)
        return value

    def term(self, name: str, value: Decimal) -> Fraction:
        """Keep a term for the worksheet, and return it as an exact fraction."""
        self.used[name] = value
        return Fraction(value)

    def cash(self, name: str, stated: StatedMoney | None) -> Money:
        """Return a cash term in the share's currency. One that the action does not have is zero."""
        if stated is None or stated.amount == 0:
            return self._money(0)
        if stated.amount is None:
            return self._money(self.lack("regular_dividend"))  # the only cash that may be unknown
        conversion = self._conversion(stated, "fx_rate")
        if conversion == 1:
            return self._money(self.term(name, stated.amount))
        return self.note(name, self._money(stated.amount) * conversion)

    def other_price(self, name: Input, stated: StatedMoney, label: str = "") -> Money:
        """Return another company's price in this share's currency. `label` tells several companies apart."""
        if stated.amount is None:
            self.lack(name)
        conversion = self._conversion(stated, "price_fx_rate", label)
        if stated.amount is None:
            return self._money(_STAND_IN)
        if conversion == 1:
            return self._money(self.term(name + label, stated.amount))
        self.used[f"{name}{label} in {stated.currency}"] = stated.amount
        return self.note(name + label, self._money(stated.amount) * conversion)

    def _conversion(self, stated: StatedMoney, rate_name: Input, label: str = "") -> Fraction:
        """Return what one unit of the stated currency is worth in the share's."""
        share_currency = self.quote.currency
        if stated.currency in (None, share_currency):
            return Fraction(1)
        if share_currency is None:
            return self.lack("closing_price")
        if not needs_rate(stated.currency, share_currency):
            return Money(Fraction(1), stated.currency).in_unit(share_currency).amount
        if stated.rate is None:
            return self.lack(rate_name)
        units = PENCE_IN_A_POUND if share_currency == "GBX" else 1
        return units / self.term(rate_name + label, stated.rate)

    def price(self) -> Money:
        """Return S1: the close for the first step, and for a later step the ex price of the one before."""
        if self.before:
            return self._ex_price_of(self.before)
        if self.quote.price is None:
            return self._money(self.lack("official_price" if self.quote.it21 else "closing_price"))
        return self._money(self.term("S1", self.quote.price))

    def _ex_price_of(self, before: "Workings") -> Money:
        """Return the share's price after the step before: that step's S2 times its factor."""
        ex_price = before.cum() * before.applied()
        if self.lacking:
            return self._money(_STAND_IN)
        if ex_price.amount <= 0:
            raise Impossible(f"a step leaves nothing of the share's price ({before})")
        return self.note("S1", ex_price)

    def cum(self) -> Money:
        """Return S2: S1 less the regular dividend. Group IT21 deducts none."""
        cum = self.price()
        if not self.quote.it21:
            cum -= self.cash("regular_dividend", self.regular_dividend)
        if self.lacking:
            return self._money(_STAND_IN)
        if cum.amount <= 0:
            raise Impossible(f"the regular dividend is not below the closing price ({self})")
        return self.note("S2", cum)

    def __str__(self) -> str:
        """Return the formula's inputs in words, for a message. Interim results are left out."""
        price_name = "official price" if self.quote.it21 else "closing price"
        inputs = []
        for name, value in self.used.items():
            if name == "S1":
                inputs.append(f"{price_name} {value:f}")
            elif name not in ("S2", "S3"):
                inputs.append(f"{name} {value:f}")
        return ", ".join(inputs)
