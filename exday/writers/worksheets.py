"""Worksheets as tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple
from operator import attrgetter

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


Row = tuple[object, ...]


def worksheet_tables(sheets: Sequence[Worksheet]) -> list[Table]:
    def rows(of_sheet: Callable[[Worksheet], Iterable[Row]]) -> Iterator[Row]:
        for sheet in sheets:
            for row in of_sheet(sheet):
                yield sheet.action, *row

    return [
        Table.of("Figures", WorksheetRow, rows_of(sheets)),
        Table("Actions", _ACTION, map(attrgetter(*_ACTION), sheets)),
        Table("Inputs", ("action", "input", "value", "entry", "files"), rows(_inputs)),
        Table("Calculation", ("action", "product", "figure", "value", "meaning"), rows(_workings)),
        Table(
            "Published", ("action", "product", "figure", "published", "computed", "result"), rows(_published)
        ),
    ]


def _inputs(sheet: Worksheet) -> Iterator[Row]:
    return map(astuple, sheet.inputs)


def _published(sheet: Worksheet) -> Iterator[Row]:
    for product in sheet.products:
        for line in product.published:
            yield product.code, *astuple(line)


def _workings(sheet: Worksheet) -> Iterator[Row]:
    """Yield the action's calculation, then each product's own, its rules and its basket."""
    if sheet.calculation:
        yield from _calculation("", sheet.calculation)
    for product in sheet.products:
        if product.calculation and product.calculation != sheet.calculation:
            yield from _calculation(product.code, product.calculation)
        for line in (*product.rules, *product.remarks):
            yield product.code, None, None, line
        for when, basket in (("before", product.basket_before), ("after", product.basket_after)):
            for isin, weight in basket.items():
                yield product.code, isin, weight, f"in the basket {when}"


def _calculation(code: str, calculation: Calculation, name: str = "R") -> Iterator[Row]:
    for number, step in enumerate(calculation.steps, 1):
        yield from _calculation(code, step, f"R{number}")
    for figure in calculation.figures:
        yield code, *astuple(figure)
    computed = calculation.from_terms or calculation.r_factor
    yield code, name, computed, f"{calculation.formula} ({calculation.rounding}; {calculation.mark})"
    if calculation.from_terms:
        yield code, name, calculation.r_factor, "as published by Eurex, which is used"
