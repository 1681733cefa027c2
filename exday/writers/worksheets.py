"""Worksheets as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from exday.projections.views.formulas import Calculation
from exday.projections.views.worksheet import Worksheet
from exday.projections.views.worksheet_rows import WorksheetRow, rows_of
from exday.writers.tables import Table

_ACTION = (
    "action",
    "company",
    "kind",
    "underlying",
    "last_cum_day",
    "ex_date",
    "r_factor",
    "awaiting",
    "reproduced",
)


def worksheet_tables(sheets: Sequence[Worksheet]) -> list[Table]:
    inputs = ((sheet.action, *astuple(value)) for sheet in sheets for value in sheet.inputs)
    steps = ((sheet.action, *line) for sheet in sheets for line in _lines(sheet))
    published = (
        (s.action, p.code, *astuple(line)) for s in sheets for p in s.products for line in p.published
    )
    return [
        Table.of("Figures", WorksheetRow, rows_of(sheets)),
        Table("Actions", _ACTION, ([getattr(sheet, name) for name in _ACTION] for sheet in sheets)),
        Table("Inputs", ("action", "input", "value", "entry", "files"), inputs),
        Table("Calculation", ("action", "product", "figure", "value", "meaning"), steps),
        Table("Published", ("action", "product", "figure", "published", "computed", "result"), published),
    ]


def _lines(sheet: Worksheet) -> Iterator[tuple[object, ...]]:
    yield from _calculation("", sheet.calculation)
    for product in sheet.products:
        yield from _calculation(
            product.code, None if product.calculation == sheet.calculation else product.calculation
        )
        yield from ((product.code, None, None, line) for line in (*product.rules, *product.remarks))
        for when, basket in (("before", product.basket_before), ("after", product.basket_after)):
            yield from (
                (product.code, isin, weight, f"in the basket {when}") for isin, weight in basket.items()
            )


def _calculation(code: str, c: Calculation | None, name: str = "R") -> Iterator[tuple[object, ...]]:
    if c:
        for number, step in enumerate(c.steps, 1):
            yield from _calculation(code, step, f"R{number}")
        yield from ((code, *astuple(figure)) for figure in c.figures)
        yield code, name, c.from_terms or c.r_factor, f"{c.formula} ({c.rounding}; {c.mark})"
        yield from [(code, name, c.r_factor, "as published by Eurex, which is used")] if c.from_terms else ()
