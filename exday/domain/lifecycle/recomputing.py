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
        """Yield the row's new figure beside ours. Its old one comes first, if that differs and does not hold."""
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
        *,
        is_alike: bool = False,
        is_old: bool = False,
    ) -> Comparison:
        """Return the comparison of two figures. With `is_alike` they agree, though they are not equal."""
        version = row.version if self.product.type == "option" else None
        result = result_of(ours, is_alike=is_alike or theirs == ours)
        if row.figure == "contract_size":  # a size is of a whole version, and names no series
            return Comparison(row.figure, theirs, ours, result, is_old, version, row.is_lepo)
        series = row.expiry, row.call_put, row.old_strike
        return Comparison(row.figure, theirs, ours, result, is_old, version, row.is_lepo, *series)

    def _size(self, row: Published, new: Decimal, *, is_misprint: bool) -> Iterator[Comparison]:
        """Yield the comparison of the new size. That of the old size comes first, if it is a misprint."""
        our_old = self.product.size_of(row.version, row.is_lepo)
        if row.old and is_same_size(row.old, our_old, self.product, self.ex_date):
            our_old = row.old
        if is_misprint and row.old and our_old not in (None, row.old):
            yield self._beside(row, row.old, our_old, is_old=True)
        our_new = self._new_size(row, our_old or row.old)
        is_alike = row.is_lepo and is_near(new, our_new, LEPO_DIGITS)
        yield self._beside(row, new, our_new, is_alike=is_alike)

    def _new_size(self, row: Published, old: Decimal | None) -> Decimal | None:
        """Return what the rules make of an old size, or None if they give nothing."""
        if old is None or self.adjustment is None:
            return old if self.keeps_terms else None
        try:
            if row.is_lepo:
                return self.adjustment.lepo_size(old, self._lepo_strike(row))
            return self.adjustment.size(old)
        except Impossible:
            return None

    def _lepo_strike(self, row: Published) -> Decimal:
        on_record = next((change.before.strike for change in self.series if change.lepo), None)
        return row.strike or on_record or LEPO_STRIKE

    def _strike(self, row: Published, new: Decimal) -> Comparison:
        old = row.old_strike
        if old is None or self.adjustment is None or self.adjustment.strike_places is None:
            return self._beside(row, new, old if self.keeps_terms else None)
        if is_lepo(old, self.product.currency, row.lepo):
            return self._beside(row, new, old)
        return self._beside(row, new, self.adjustment.strike(old, flex=places_of(new) == FLEX_STRIKE_PLACES))

    def _series_of(self, row: Published) -> SeriesChange | None:
        """Return the series on record that a row is about, if there is just one."""
        wanted = row.expiry, row.call_put, row.strike
        fitting = [
            change
            for change in self.series
            if (change.expiry, change.call_put, change.before.strike) == wanted
        ]
        if self.product.type == "option":
            fitting = [change for change in fitting if change.before.version == row.version]
        return fitting[0] if len(fitting) == 1 else None

    def _price(self, row: Published, new: Decimal) -> Iterator[Comparison]:
        """Yield the comparison of the new settlement price. That of the old one comes first, if it differs."""
        series = self._series_of(row)
        our_old = series.before.settlement_price if series else None
        if row.old is not None and our_old is not None and not is_printed_price(row.old, our_old):
            yield self._beside(row, row.old, our_old, is_old=True)
        # Of two equal prices Eurex's is taken, since it has the places that were printed.
        old = row.old if our_old in (None, row.old) else our_old
        if old is None or self.adjustment is None:
            yield self._beside(row, new, None)
        else:
            is_alike = is_adjusted_price(new, old, self.adjustment, self.product)
            yield self._beside(row, new, self.adjustment.price(old), is_alike=is_alike)

    def _payment(self, row: Published, amount: Decimal) -> Comparison:
        """Return the comparison of an equalization payment.

        How Eurex rounds a payment is known only roughly, so one unit of the last place is no difference.
        """
        series = self._series_of(row)
        ours = series.equalization if series else None
        places = self.adjustment.equalization_places if self.adjustment else None
        one_unit = EXACT.scaleb(1, -(places or 0))
        return self._beside(row, amount, ours, is_alike=is_near(amount, ours, one_unit))
