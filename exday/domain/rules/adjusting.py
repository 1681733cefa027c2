"""What R does to a size, a strike and a price."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from exday.domain.errors import Impossible
from exday.domain.facts.lists import LEPO_STRIKE
from exday.domain.rounding import EXACT, divided, rounded, times
from exday.domain.state import WHOLE_SHARES_FROM, ProductStatus
from exday.domain.values import Frozen

SIZE_PLACES = 4
FLEX_STRIKE_PLACES = 4
_ZERO = Decimal(0)
_TOO_LARGE = Decimal(10**15)  # for a contract size
_WITHOUT_CENTS = frozenset({"GBX", "JPY", "KRW"})


def is_lepo(strike: Decimal | None, currency: str | None, stated: bool | None = None) -> bool:
    """Return whether a series is a low exercise price option: as stated, or else by its strike."""
    if stated is not None:
        return stated and strike is not None
    return strike == LEPO_STRIKE or (currency == "GBX" and strike == 1)


def usual_strike_places(currency: str | None) -> int:
    return 0 if currency == "GBX" else 2


def cash_places(currency: str | None) -> int:
    return 0 if currency in _WITHOUT_CENTS else 2


@lru_cache(64)  # all series of a version have one size
def _new_size(size: Decimal, r: Decimal, places: int) -> Decimal:
    new_size = divided(size, r, places)
    if not _ZERO < new_size < _TOO_LARGE:
        raise Impossible(f"R {r:f} would turn the contract size {size:f} into {new_size:f}")
    return new_size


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
        """Return the adjustment by R, with the roundings that hold for this product on that ex date."""
        if product.type == "option":
            return cls._of_option(product, ex_date, r, cum)
        return cls._of_future(product, r, it21=it21)

    @classmethod
    def _of_future(cls, product: ProductStatus, r: Decimal, *, it21: bool) -> "Adjustment":
        """Return a future's adjustment. Its `decimals` are those of its price."""
        usual_places = 3 if product.type == "dividend_future" and not it21 else 4
        return cls(
            r=r,
            size_places=SIZE_PLACES,
            price_places=usual_places if product.decimals is None else product.decimals,
            keeps_price=product.type == "total_return_future",
        )

    @classmethod
    def _of_option(
        cls, product: ProductStatus, ex_date: dt.date, r: Decimal, cum: Decimal | None
    ) -> "Adjustment":
        """Return an option's adjustment. Its `decimals` are those of its strikes."""
        has_whole_shares = ex_date >= WHOLE_SHARES_FROM
        usual_places = usual_strike_places(product.currency)
        return cls(
            r=r,
            size_places=0 if has_whole_shares else SIZE_PLACES,
            price_places=4,
            strike_places=usual_places if product.decimals is None else product.decimals,
            equalization_places=cash_places(product.currency) if has_whole_shares else None,
            cum=cum,
        )

    def size(self, size: Decimal) -> Decimal:
        """Return the new contract size: the old one divided by R. Raises `Impossible` if that is no size."""
        return _new_size(size, self.r, self.size_places)

    def lepo_size(self, size: Decimal, strike: Decimal) -> Decimal | None:
        """Return a LEPO's new size, or None without the cum price.

        A LEPO keeps its strike, so its size takes up the whole change.
        """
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
        """Return the new strike: the old one times R."""
        places = self.strike_places or 0
        if flex:
            places = max(places, FLEX_STRIKE_PLACES)
        return rounded(EXACT.multiply(strike, self.r), places)

    def price(self, price: Decimal) -> Decimal:
        """Return the adjusted settlement price."""
        if self.keeps_price:
            return price
        return rounded(EXACT.multiply(price, self.r), self.price_places)

    def contract(self, before: Contract, *, flex: bool = False, lepo: bool = False) -> Contract:
        """Return a series' terms after the adjustment. What was not known stays unknown."""
        strike, version = before.strike, before.version
        size, price = before.contract_size, before.settlement_price
        if lepo and strike is not None:
            if size:
                size = self.lepo_size(size, strike)
        else:
            if strike:
                strike = self.strike(strike, flex=flex)
            if size:
                size = self.size(size)
        if self.strike_places is not None:  # only an option gets a new version
            version += 1
        if price is not None:
            price = self.price(price)
        return Contract(strike, version, size, price)

    def exact_equalization(self, before: Contract, after: Contract) -> Decimal | None:
        """Return what the holder of one contract pays for the rounding to whole shares.

        It is None where no payment is made, or a size or the price is not known.
        """
        old_size, new_size, price = before.contract_size, after.contract_size, before.settlement_price
        if self.equalization_places is None or old_size is None or new_size is None or price is None:
            return None
        return EXACT.multiply(price, EXACT.subtract(EXACT.multiply(new_size, self.r), old_size))

    def equalization(self, before: Contract, after: Contract) -> Decimal | None:
        """Return the payment for one contract, rounded as Eurex prints it."""
        exact = self.exact_equalization(before, after)
        return None if exact is None else rounded(exact, self.equalization_places or 0)
