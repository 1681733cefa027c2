"""The ledger's own figure for each one that Eurex has published."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from exday.domain.errors import Impossible
from exday.domain.events import SeriesChange
from exday.domain.facts.lists import LEPO_STRIKE, Published
from exday.domain.rounding import EXACT, places_of
from exday.domain.rules.adjusting import FLEX_STRIKE_PLACES, Adjustment, is_lepo
from exday.domain.rules.comparing import (
    LEPO_DIGITS,
    Comparison,
    is_adjusted_price,
    is_near,
    is_printed_price,
    is_same_size,
    result_of,
)
from exday.domain.state import ProductStatus


@dataclass(frozen=True)
class Recomputing:
    """Works from the ledger's own inputs. It takes an old figure of Eurex's only where it has none itself."""

    product: ProductStatus  # at the last cum close
    ex_date: dt.date
    adjustment: Adjustment | None  # None where the rules give none
    series: Sequence[SeriesChange]
    keeps_terms: bool  # by the rules, nothing changes

    def compared(self, row: Published, *, is_misprint: bool) -> Iterator[Comparison]:
        """The row's new figure beside ours. Before it comes its old one, if that differs and does not hold."""
        assert row.new is not None, "the merge refuses a row without it"
        match row.figure:
            case "contract_size":
                yield from self._size(row, row.new, is_misprint=is_misprint)
            case "strike":
                yield self._strike(row, row.new)
            case "settlement_price":
                yield from self._price(row, row.new)
            case "equalization":
                yield self._payment(row, row.new)

    def _beside(
        self,
        row: Published,
        theirs: Decimal,
        ours: Decimal | None,
        is_alike: bool = False,
        *,
        is_old: bool = False,
    ) -> Comparison:
        version = row.version if self.product.type == "option" else None
        result = result_of(ours, is_alike=is_alike or theirs == ours)
        series = (
            (None, None, None)
            if row.figure == "contract_size"
            else (row.expiry, row.call_put, row.old_strike)
        )
        return Comparison(row.figure, theirs, ours, result, is_old, version, row.is_lepo, *series)

    def _size(self, row: Published, new: Decimal, *, is_misprint: bool) -> Iterator[Comparison]:
        own = self.product.size_of(row.version, row.is_lepo)
        if row.old and is_same_size(row.old, own, self.product, self.ex_date):
            own = row.old
        if is_misprint and row.old and own not in (None, row.old):
            yield self._beside(row, row.old, own, is_old=True)
        computed = self._new_size(row, own or row.old)
        yield self._beside(row, new, computed, row.is_lepo and is_near(new, computed, LEPO_DIGITS))

    def _new_size(self, row: Published, old: Decimal | None) -> Decimal | None:
        if old is None or self.adjustment is None:
            return old if self.keeps_terms else None
        strike = row.strike or next((change.before.strike for change in self.series if change.lepo), None)
        try:
            return (
                self.adjustment.lepo_size(old, strike or LEPO_STRIKE)
                if row.is_lepo
                else self.adjustment.size(old)
            )
        except Impossible:
            return None

    def _strike(self, row: Published, new: Decimal) -> Comparison:
        old = row.old_strike
        if old is None or self.adjustment is None or self.adjustment.strike_places is None:
            return self._beside(row, new, old if self.keeps_terms else None)
        if is_lepo(old, self.product.currency, row.lepo):
            return self._beside(row, new, old)
        return self._beside(row, new, self.adjustment.strike(old, flex=places_of(new) == FLEX_STRIKE_PLACES))

    def _series_of(self, row: Published) -> SeriesChange | None:
        """The one series on record that a row is about."""
        is_option = self.product.type == "option"
        fitting = [
            change
            for change in self.series
            if (change.expiry, change.call_put, change.before.strike)
            == (row.expiry, row.call_put, row.strike)
            and (change.before.version == row.version or not is_option)
        ]
        return fitting[0] if len(fitting) == 1 else None

    def _price(self, row: Published, new: Decimal) -> Iterator[Comparison]:
        series = self._series_of(row)
        own = series.before.settlement_price if series else None
        if row.old is not None and own is not None and not is_printed_price(row.old, own):
            yield self._beside(row, row.old, own, is_old=True)
        old = row.old if own in (None, row.old) else own  # the page's has the places that were printed
        if old is None or self.adjustment is None:
            yield self._beside(row, new, None)
        else:
            is_alike = is_adjusted_price(new, old, self.adjustment, self.product)
            yield self._beside(row, new, self.adjustment.price(old), is_alike)

    def _payment(self, row: Published, amount: Decimal) -> Comparison:
        """How Eurex rounds a payment is known only roughly, so one unit of the last place is no difference."""
        series = self._series_of(row)
        own = series.equalization if series else None
        places = self.adjustment.equalization_places if self.adjustment else None
        return self._beside(row, amount, own, is_near(amount, own, EXACT.scaleb(1, -(places or 0))))
