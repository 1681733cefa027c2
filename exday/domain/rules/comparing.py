"""One of Eurex's figures beside the ledger's, and the differences that the rules are known to leave."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from exday.domain.facts.lists import PublishedFigure
from exday.domain.rounding import EXACT, places_of, rounded, times, trimmed
from exday.domain.rules.adjusting import Adjustment
from exday.domain.state import ProductStatus

LEPO_DIGITS = Decimal("0.01")  # Eurex's LEPO sizes can differ from ours by less than this
_PRICE_PLACES = (2, 3, 4)  # a price with fewer is taken to be exact
_HALF = Decimal("0.5")

FigureResult = Literal["agrees", "differs", "accepted", "unchecked"]
Cause = Literal["misprint", "missed_action", "waiver", "inputs", "cancelled", "halted"]


@dataclass(frozen=True, slots=True)
class Comparison:
    """`computed` is what the ledger gives from its own inputs, and None where it gives nothing.

    The figure "outcome" has neither: it says that Eurex adjusted a product which the ledger leaves alone.
    """

    figure: PublishedFigure | Literal["outcome"]
    published: Decimal | None
    computed: Decimal | None
    result: FigureResult
    is_old: bool = False  # the figure before the action
    version: int | None = None  # None for a future
    lepo: bool = False
    expiry: str | None = None
    call_put: str | None = None
    strike: Decimal | None = None

    @property
    def is_difference(self) -> bool:
        return self.result in ("differs", "accepted")

    @property
    def name(self) -> str:
        """Return the figure in words. Acceptances are filed under this text, so it never changes."""
        words: list[str | None] = []
        if self.is_old:
            words.append("old")
        if self.lepo and self.figure == "contract_size":
            words.append("LEPO")
        words += [self.figure.replace("_", " "), self.expiry, self.call_put]
        if self.strike is not None:
            strike = self.strike if self.figure == "strike" else trimmed(self.strike)
            words.append(f"{strike:f}")
        name = " ".join(filter(None, words))
        if self.version is not None and self.figure in ("contract_size", "strike"):
            name += f", version {self.version}"
        return name


def result_of(computed: Decimal | None, *, is_alike: bool) -> FigureResult:
    if computed is None:
        return "unchecked"
    return "agrees" if is_alike else "differs"


def is_same_size(published: Decimal, computed: Decimal | None, product: ProductStatus, day: dt.date) -> bool:
    """Return whether Eurex's size is the ledger's.

    An option's size that Eurex has since rounded to whole shares is still the same size.
    """
    if computed is None:
        return False
    return published == computed or (
        product.has_rounded_since(computed, day) and published == rounded(computed, 0)
    )


def is_near(published: Decimal, computed: Decimal | None, limit: Decimal) -> bool:
    """Return whether there is a computed figure, and it is within `limit` of the published one."""
    return computed is not None and EXACT.abs(EXACT.subtract(published, computed)) <= limit


def is_adjusted_price(new: Decimal, old: Decimal, adjustment: Adjustment, product: ProductStatus) -> bool:
    """Return whether the new price is the old one, adjusted, as far as their printed places tell.

    Eurex gives a dividend future's price two, three or four places, by no rule that is known.
    """
    if new == adjustment.price(old):
        return True
    if adjustment.keeps_price or not _PRICE_PLACES[0] <= places_of(new) <= _PRICE_PLACES[-1]:
        return False
    is_shortened = places_of(new) < adjustment.price_places or product.type == "dividend_future"
    if is_shortened and new == times(old, adjustment.r, places_of(new)):
        return True
    if not _PRICE_PLACES[0] <= places_of(old) < places_of(new):
        return False
    # The old price has lost a place, by rounding or by being cut off.
    unit = EXACT.scaleb(1, -places_of(old))
    lowest, highest = EXACT.subtract(old, EXACT.multiply(unit, _HALF)), EXACT.add(old, unit)
    return times(lowest, adjustment.r, places_of(new)) <= new <= times(highest, adjustment.r, places_of(new))


def is_printed_price(printed: Decimal, ours: Decimal) -> bool:
    """Return whether a page's price is the ledger's, in the places that the page gives it."""
    places = places_of(printed)
    return printed == ours or (places in _PRICE_PLACES and printed == rounded(ours, places))
