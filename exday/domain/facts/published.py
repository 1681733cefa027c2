"""Figures as Eurex publishes them on an "Adjustment result" page."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple


class Quote(NamedTuple):
    line: int
    value: Decimal
    currency: str | None = None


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
class ResultPage:
    date: dt.date | None = None
    closes: list[Quote] = field(default_factory=list)
    r_factors: list[Quote] = field(default_factory=list)
    sizes: list[Size] = field(default_factory=list)
    prices: list[Price] = field(default_factory=list)
    strikes: list[Strike] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)
    not_adjusted: list[tuple[int, str]] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)

    @property
    def codes(self) -> set[str]:
        figures: list[Size | Price | Strike] = [*self.sizes, *self.prices, *self.strikes]
        return {code for figure in figures for code in figure.codes}
