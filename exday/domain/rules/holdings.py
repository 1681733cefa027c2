"""A series as a book names it, and whether the ledger can place it."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from exday.domain.errors import Impossible
from exday.domain.facts.lists import SeriesKey
from exday.domain.rounding import EXACT, places_of, rounded
from exday.domain.rules.adjusting import Adjustment, Contract
from exday.domain.state import ProductStatus

_FAR = 10  # a strike so many times the share's price is no strike


class Holding(NamedTuple):
    """All of a book's row that decides how one contract is carried. A broker gives a multiplier, and no version."""

    product: str = ""
    expiry: str | None = None
    call_put: str | None = None
    strike: Decimal | None = None
    version: int | None = None
    flex: bool = False
    lepo: bool | None = None
    contract_size: Decimal | None = None
    multiplier: Decimal | None = None
    price: Decimal | None = None
    ex_price: Decimal | None = None
    problem: str | None = None


class AdjustmentOnPath(NamedTuple):
    """One adjustment of a product, with what is on record for its series."""

    action: str
    last_cum_day: dt.date
    ex_date: dt.date
    adjustment: Adjustment | None
    sizes: Mapping[int, Decimal]  # before, by version
    cum_series: Mapping[SeriesKey, Contract]
    ex_prices: Mapping[SeriesKey, Decimal]
    # The sizes that hold, by the version before and whether it is a LEPO.
    new_sizes: Mapping[tuple[int, bool], Decimal]
    payments: Mapping[SeriesKey, Decimal]  # Eurex's equalization for one contract
    # Eurex's new strikes, where the product is adjusted as published and no R gives them.
    published_strikes: Mapping[Decimal, Decimal] | None = None


class ProductPath(NamedTuple):
    """What a product goes through between the two days, and what is known of it on the first."""

    start_day: dt.date
    start: ProductStatus
    adjustments: tuple[AdjustmentOnPath, ...]
    end: ProductStatus
    strikes: Mapping[Decimal, set[SeriesKey]]  # the series on record
    close: Decimal | None  # of the share, at about that time
    end_day: dt.date
    other_actions: tuple[str, ...] = ()  # those that change only its basket


def check_fits(holding: Holding, path: ProductPath, *, lepo: bool) -> None:
    """Raises `Impossible` if the holding cannot be a series of its product."""
    start, end, strike = path.start, path.end, holding.strike
    if start.type and (start.type == "option") != (strike is not None):
        raise Impossible(
            f"{start.code} is of type {start.type}, which {'has no' if strike else 'needs a'} strike"
        )
    if start.currency and end.currency and start.currency != end.currency:
        raise Impossible(
            f"{start.code} changes from {start.currency} to {end.currency} in between, and no rule converts "
            f"its strikes and prices"
        )
    if strike and not lepo and strike not in path.strikes:
        _check_scale(strike, path)


def _check_scale(strike: Decimal, path: ProductPath) -> None:
    """A strike that is far from the share's price may have lost its point, or be in pounds."""
    if not (price := path.close or max(path.strikes, default=None)):
        return
    if strike == int(strike) and strike >= EXACT.multiply(price, _FAR):
        meant = f"{EXACT.scaleb(strike, -2):f} without its point"
    elif path.start.currency == "GBX" and EXACT.multiply(strike, 2 * _FAR) < price:
        meant = f"{EXACT.scaleb(strike, 2):f} pence"
    else:
        return
    raise Impossible(
        f"the strike {strike:f} is far from the {'share' if path.close else 'highest on record'} at {price:f}, "
        f"and may be {meant}. If it is right, record that series"
    )


def version_of(holding: Holding, path: ProductPath, *, lepo: bool) -> int | None:
    """The stated version, else the one that the size or the strike tells. None if nothing does."""
    if path.start.type != "option":
        versions = {0}
    elif holding.version is not None:
        versions = {holding.version}
    else:
        versions = set(path.start.versions) or {0}
    versions = _with_that_size(holding, path.start, versions, lepo=lepo) or versions
    if len(versions) > 1 and holding.strike:
        series = [key for key in path.strikes.get(holding.strike, ()) if key.version in versions]
        same = [key for key in series if (key.expiry, key.call_put) == (holding.expiry, holding.call_put)]
        versions = {key.version for key in same or series} or versions
    return min(versions) if len(versions) == 1 else None


def _with_that_size(holding: Holding, product: ProductStatus, versions: set[int], *, lepo: bool) -> set[int]:
    """Those of the versions that have the holding's size. Raises `Impossible` if a broker's multiplier fits none."""
    size = holding.multiplier or holding.contract_size
    if not (size and product.contract_size):
        return set()
    sizes = {version: own for version in versions if (own := product.size_of(version, lepo))}
    exact = {version for version, own in sizes.items() if own == size}
    # A broker may show fewer places.
    near = {version for version, own in sizes.items() if rounded(own, min(places_of(size), 8)) == size}
    if holding.multiplier and not (exact or near):
        known = ", ".join(f"{own:f}" for own in sizes.values())
        raise Impossible(
            f"the multiplier {size:f} is no size of {product.code} ({known}); is an action missing?"
        )
    return exact or near
