"""Worksheets as flat rows, for a spreadsheet."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from exday.projections.views.worksheet import ProductSheet, Worksheet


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
            yield from _product_rows(sheet, product)


def _product_rows(sheet: Worksheet, product: ProductSheet) -> Iterator[WorksheetRow]:
    """Yield a row for each size and each series. A product without a size still gets one."""
    row = partial(
        WorksheetRow,
        action=sheet.action,
        ex_date=sheet.ex_date,
        code=product.code,
        outcome=product.outcome,
        r_factor=product.r_factor,
        evidence=product.evidence,
    )
    if not product.sizes:
        yield row()
    for size in product.sizes:
        yield row(version=size.version, size_before=size.before, size_after=size.after)
    for series in product.series:
        yield row(
            version=series.before.version,
            size_before=series.before.contract_size,
            size_after=series.after.contract_size,
            expiry=series.expiry,
            call_put=series.call_put,
            strike_before=series.before.strike,
            strike_after=series.after.strike,
            price_before=series.before.settlement_price,
            price_after=series.after.settlement_price,
            equalization=series.equalization,
        )
