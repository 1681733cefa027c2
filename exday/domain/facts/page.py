"""What one of Eurex's pages says of an action, and the figures of its result."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from exday.domain.rounding import EXACT
from exday.domain.state import ProductType


def is_like_price(a: Decimal, b: Decimal) -> bool:
    """Return whether two prices may be of one share: neither is twice the other."""
    return max(a, b) < EXACT.multiply(min(a, b), 2)


class Quotation(NamedTuple):
    """A close or an R."""

    line: int
    value: Decimal
    currency: str | None = None
    whose: str = ""  # the name in the label of a close, or the codes in that of an R


class Size(NamedTuple):
    line: int
    codes: tuple[str, ...]
    version: int | None  # the one before; None if the page does not say
    lepo: bool
    old: Decimal | None
    new: Decimal


class Price(NamedTuple):
    line: int
    codes: tuple[str, ...]
    expiry: str | None
    old: Decimal | None
    new: Decimal


class Strike(NamedTuple):
    line: int
    codes: tuple[str, ...]
    old: Decimal
    new: Decimal
    versions: tuple[int, int] | None
    without_point: bool  # then the figures count the product's last decimal place


class Payment(NamedTuple):
    line: int
    code: str
    expiry: str
    strike: Decimal
    call_put: str
    amount: Decimal


@dataclass
class Results:
    """The figures of an adjustment result, each with its line on the page."""

    closes: list[Quotation] = field(default_factory=list)
    unclear_closes: list[Quotation] = field(default_factory=list)  # their comma may be for thousands
    r_factors: list[Quotation] = field(default_factory=list)
    sizes: list[Size] = field(default_factory=list)
    prices: list[Price] = field(default_factory=list)
    strikes: list[Strike] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)
    not_adjusted: list[tuple[int, str]] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)
    doubts: dict[int, str] = field(default_factory=dict)  # by line, why a part of it is not taken
    types: dict[str, ProductType] = field(default_factory=dict)  # as headings give them

    def __bool__(self) -> bool:
        return bool(
            self.closes
            or self.r_factors
            or self.adjusted
            or self.strikes
            or self.sizes
            or self.prices
            or self.not_adjusted
        )

    @property
    def adjusted(self) -> set[str]:
        """Return the products that have figures. The heading of a strike table may hold any word."""
        figures: list[Size | Price] = [*self.sizes, *self.prices]
        with_figures = {code for figure in figures for code in figure.codes}
        with_strikes = {code for strike in self.strikes for code in strike.codes}
        with_payments = {payment.code for payment in self.payments}
        return with_figures | with_payments | (with_strikes & self.types.keys())

    @property
    def adjusts(self) -> bool:
        """Return whether there are figures that only an adjustment has, and no announcement."""
        return bool(self.sizes or self.strikes or (self.r_factors and self.closes))

    @property
    def has_figures(self) -> bool:
        """Return whether there is more than a close or "no open interest", which any remark may hold."""
        return bool(self.r_factors or self.sizes or self.strikes or self.prices or self.payments)

    def version_of(self, size: Size, option: str) -> int | None:
        """Return the version of an option's size. A heading may repeat the size of a version below it."""
        if size.version is not None or size.lepo:
            return size.version
        same = (other for other in self.sizes if option in other.codes and other.new == size.new)
        return next((other.version for other in same if other.version is not None and not other.lepo), None)

    @property
    def sized(self) -> set[str]:
        """Return the products that have a size."""
        return {code for size in self.sizes for code in size.codes}

    @property
    def left_alone(self) -> set[str]:
        """Return the products of which the page says that they are not adjusted."""
        return {code for _, code in self.not_adjusted}

    @property
    def codes(self) -> set[str]:
        return self.adjusted | self.left_alone


class Head(NamedTuple):
    """What stands above a page's text: its section, its date and its title."""

    start: int  # of the text below the title
    date: dt.date | None = None
    is_undated: bool = False
    is_newsboard: bool = False
    has_section: bool = False
    company: str | None = None
    label: str = ""  # the title's words for the kind of action
    title_start: int = 0


@dataclass
class Page:
    """What a page says by itself. Which share and action it is about is settled against the ledger."""

    results: Results
    head: Head
    values: dict[str, Any] = field(default_factory=dict)  # keys of an action
    stated_date: dt.date | None = None
    is_undated: bool = False
    isin: str | None = None
    codes: set[str] = field(default_factory=set)
    text: str = ""  # as it was read, with its lines
    prose: str = ""  # above and below the result, as one line
    sentences: list[str] = field(default_factory=list)  # also those between the result's figures
    denial: str | None = None  # a sentence that denies the action
    is_pending: bool = False  # an offer that has not come to its end
    called_off: dt.date | None = None
    doubts: list[str] = field(default_factory=list)  # why terms are missing
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def kind(self) -> str | None:
        return self.values.get("kind")

    @property
    def day_in_head(self) -> dt.date | None:
        """Return the head's date, if it tells of the action's day.

        The newsboard dates a message by its writing. Only a result or a settlement is written on such a day.
        """
        if self.head.is_newsboard and not (self.results.has_figures or self.kind == "early_settlement"):
            return None
        return self.head.date


class Mark(NamedTuple):
    """Where in a page's text a value was taken from, or a sentence stands that was not used."""

    start: int
    end: int
    meaning: str | None  # None for what was not used


class MarkedPage(NamedTuple):
    name: str
    text: str
    marks: list[Mark]
