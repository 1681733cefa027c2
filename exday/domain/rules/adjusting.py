"""What R does to a size, a strike and a price."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from exday.domain.errors import Impossible
from exday.domain.facts.lists import LEPO_STRIKE
from exday.domain.rounding import EXACT, divided, rounded, times
from exday.domain.state import WHOLE_SHARES_FROM, ProductStatus
from exday.domain.values import Frozen

SIZE_PLACES = 4
FLEX_STRIKE_PLACES = 4
_NONE, _TOO_LARGE = Decimal(0), Decimal(10**15)
_WITHOUT_CENTS = frozenset({"GBX", "JPY", "KRW"})


def is_lepo(strike: Decimal | None, currency: str | None, stated: bool | None = None) -> bool:
    if stated is not None:
        return stated and strike is not None
    return strike == LEPO_STRIKE or (currency == "GBX" and strike == 1)


def usual_strike_places(currency: str | None) -> int:
    return 0 if currency == "GBX" else 2


def cash_places(currency: str | None) -> int:
    return 0 if currency in _WITHOUT_CENTS else 2


# Never changed, but not frozen: there are two for each series, and a frozen one takes four times as long to make.
@dataclass(slots=True, unsafe_hash=True)
class Contract:
    """One series' terms on one side of an adjustment. What is not known is None."""

    strike: Decimal | None
    version: int
    contract_size: Decimal | None
    settlement_price: Decimal | None


class Adjustment(Frozen):
    """R with the roundings of one product on one ex date: all that is needed to adjust any series."""

    r: Decimal
    size_places: int
    price_places: int
    strike_places: int | None = None  # None for a future
    equalization_places: int | None = None  # None where no payment is made
    cum: Decimal | None = None
    keeps_price: bool = False  # a total return future's price is a spread

    @classmethod
    def of(
        cls, product: ProductStatus, ex_date: dt.date, r: Decimal, cum: Decimal | None, *, it21: bool
    ) -> "Adjustment":
        decimals = product.decimals
        if product.type != "option":
            usual = 3 if product.type == "dividend_future" and not it21 else 4
            return cls(
                r=r,
                size_places=SIZE_PLACES,
                price_places=usual if decimals is None else decimals,
                keeps_price=product.type == "total_return_future",
            )
        whole = ex_date >= WHOLE_SHARES_FROM
        usual = usual_strike_places(product.currency)
        return cls(
            r=r,
            size_places=0 if whole else SIZE_PLACES,
            price_places=4,
            strike_places=usual if decimals is None else decimals,
            equalization_places=cash_places(product.currency) if whole else None,
            cum=cum,
        )

    def size(self, size: Decimal) -> Decimal:
        after = divided(size, self.r, self.size_places)
        if not _NONE < after < _TOO_LARGE:
            raise Impossible(f"R {self.r:f} would turn the contract size {size:f} into {after:f}")
        return after

    def lepo_size(self, size: Decimal, strike: Decimal) -> Decimal | None:
        """A LEPO keeps its strike, so its size takes up the whole change. None without the cum price."""
        if self.cum is None:
            return None
        ex_price = times(self.cum, self.r, 8)
        if min(self.cum, ex_price) <= strike:
            raise Impossible(
                f"a LEPO's strike {strike:f} is not below the share's price "
                f"({self.cum:f} before, {ex_price:f} after)"
            )
        value = EXACT.multiply(size, EXACT.subtract(self.cum, strike))
        return divided(value, EXACT.subtract(ex_price, strike), self.size_places)

    def strike(self, strike: Decimal, *, flex: bool = False) -> Decimal:
        places = self.strike_places or 0
        return times(strike, self.r, max(places, FLEX_STRIKE_PLACES) if flex else places)

    def price(self, price: Decimal) -> Decimal:
        return price if self.keeps_price else rounded(EXACT.multiply(price, self.r), self.price_places)

    def contract(self, before: Contract, *, flex: bool = False, lepo: bool = False) -> Contract:
        strike, size, price = before.strike, before.contract_size, before.settlement_price
        if lepo and strike is not None:
            size = size and self.lepo_size(size, strike)
        else:
            strike, size = strike and self.strike(strike, flex=flex), size and self.size(size)
        version = before.version + (self.strike_places is not None)
        return Contract(strike, version, size, None if price is None else self.price(price))

    def exact_equalization(self, before: Contract, after: Contract) -> Decimal | None:
        """What the holder of one contract pays for the rounding to whole shares."""
        old, new, price = before.contract_size, after.contract_size, before.settlement_price
        if self.equalization_places is None or old is None or new is None or price is None:
            return None
        return EXACT.multiply(price, EXACT.subtract(EXACT.multiply(new, self.r), old))

    def equalization(self, before: Contract, after: Contract) -> Decimal | None:
        """As Eurex prints it, for one contract."""
        exact = self.exact_equalization(before, after)
        return None if exact is None else rounded(exact, self.equalization_places or 0)
