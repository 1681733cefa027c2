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

_TIMES_TOO_HIGH = 10  # a strike so many times the share's price is no strike
_TIMES_TOO_LOW = 20  # a strike so many times below a price in pence may be in pounds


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
    # Those that differ from the rules' and are accepted, by the version and the strike before.
    accepted_strikes: Mapping[tuple[int, Decimal], Decimal] = {}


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
    waiting_from: dt.date | None = None  # the first ex date on the way whose action waits
    has_open_break: bool = False  # of an action or a day on the way
    # Of the series that Eurex gives a size of their own: on the first day, and after the last adjustment.
    own_sizes_at_start: Mapping[SeriesKey, Decimal] = {}
    own_sizes_at_end: Mapping[SeriesKey, Decimal] = {}


def check_fits(holding: Holding, path: ProductPath, *, lepo: bool) -> None:
    """Raise `Impossible` if the holding cannot be a series of its product."""
    start, end, strike = path.start, path.end, holding.strike
    if start.type and (start.type == "option") != (strike is not None):
        has_or_needs = "has no" if strike else "needs a"
        raise Impossible(f"{start.code} is of type {start.type}, which {has_or_needs} strike")
    if start.currency and end.currency and start.currency != end.currency:
        raise Impossible(
            f"{start.code} changes from {start.currency} to {end.currency} in between, and no rule converts "
            f"its strikes and prices"
        )
    if strike and not lepo and strike not in path.strikes:
        _check_scale(strike, path)


def _check_scale(strike: Decimal, path: ProductPath) -> None:
    """Raise `Impossible` if a strike is so far from the price that it lost its point, or is in pounds."""
    price = path.close or max(path.strikes, default=None)
    if not price:
        return
    if strike == int(strike) and strike >= EXACT.multiply(price, _TIMES_TOO_HIGH):
        meant = f"{EXACT.scaleb(strike, -2):f} without its point"
    elif path.start.currency == "GBX" and EXACT.multiply(strike, _TIMES_TOO_LOW) < price:
        meant = f"{EXACT.scaleb(strike, 2):f} pence"
    else:
        return
    yardstick = "share" if path.close else "highest on record"
    raise Impossible(
        f"the strike {strike:f} is far from the {yardstick} at {price:f}, "
        f"and may be {meant}. If it is right, record that series"
    )


def version_of(holding: Holding, path: ProductPath, *, lepo: bool) -> int | None:
    """Return the stated version, else the one that the size or the strike tells. None if nothing does."""
    if path.start.type != "option":
        versions = {0}
    elif holding.version is not None:
        versions = {holding.version}
    else:
        versions = set(path.start.versions) or {0}
    versions = _with_that_size(holding, path.start, versions, lepo=lepo) or versions
    if len(versions) > 1:
        versions = _with_that_strike(holding, path, versions) or versions
    return min(versions) if len(versions) == 1 else None


def _with_that_strike(holding: Holding, path: ProductPath, versions: set[int]) -> set[int]:
    """Return those of the versions in which the holding's series is on record, or else just its strike."""
    if not holding.strike:
        return set()
    same_strike = [key for key in path.strikes.get(holding.strike, ()) if key.version in versions]
    same_series = [
        key for key in same_strike if key.expiry == holding.expiry and key.call_put == holding.call_put
    ]
    return {key.version for key in same_series or same_strike}


def _with_that_size(holding: Holding, product: ProductStatus, versions: set[int], *, lepo: bool) -> set[int]:
    """Return those of the versions that have the holding's size.

    Raises `Impossible` if a broker's multiplier fits none.
    """
    stated = holding.multiplier or holding.contract_size
    if not stated or not product.contract_size:
        return set()
    sizes = {}
    for version in versions:
        size = product.size_of(version, lepo)
        if size:
            sizes[version] = size
    fitting = {version for version, size in sizes.items() if size == stated}
    if not fitting:  # a broker may show fewer places
        places = min(places_of(stated), 8)
        fitting = {version for version, size in sizes.items() if rounded(size, places) == stated}
    if holding.multiplier and not fitting:
        known = ", ".join(f"{size:f}" for size in sizes.values())
        raise Impossible(
            f"the multiplier {stated:f} is no size of {product.code} ({known}); is an action missing?"
        )
    return fitting
