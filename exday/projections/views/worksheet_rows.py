"""Worksheets as flat rows, for a spreadsheet."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from exday.projections.views.worksheet import Worksheet


@dataclass(frozen=True)
class WorksheetRow:
    """A product's size for one version, or one of its series."""

    action: str
    ex_date: dt.date | None
    code: str
    outcome: str
    r_factor: Decimal | None
    version: int | None = None
    size_before: Decimal | None = None
    size_after: Decimal | None = None
    expiry: str | None = None
    call_put: str | None = None
    strike_before: Decimal | None = None
    strike_after: Decimal | None = None
    price_before: Decimal | None = None
    price_after: Decimal | None = None
    equalization: Decimal | None = None
    evidence: str | None = None


def rows_of(sheets: Iterable[Worksheet]) -> Iterator[WorksheetRow]:
    for sheet in sheets:
        for product in sheet.products:
            row = partial(
                WorksheetRow,
                sheet.action,
                sheet.ex_date,
                product.code,
                product.outcome,
                product.r_factor,
                evidence=product.evidence,
            )
            yield from [row(size.version, size.before, size.after) for size in product.sizes] or [row()]
            for s in product.series:
                a, b = s.before, s.after
                sizes, prices = (a.contract_size, b.contract_size), (a.settlement_price, b.settlement_price)
                yield row(
                    a.version, *sizes, s.expiry, s.call_put, a.strike, b.strike, *prices, s.equalization
                )
