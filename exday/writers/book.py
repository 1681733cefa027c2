"""A restated book: the user's own rows with our columns beside them, the totals, and the actions applied."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, fields
from decimal import Decimal

from exday.domain.rules.positions import AMOUNTS
from exday.ledger.restating.paths import AppliedAction
from exday.ledger.restating.restatement import Restatement
from exday.readers.books.section import NUMBERS, Section
from exday.readers.formats.cells import squeezed
from exday.readers.formats.numbers import Bare
from exday.readers.formats.sheet_cells import DayAndMonth, SheetDate
from exday.writers.book_lines import OURS, beside_the_book, passed_over, result_of
from exday.writers.tables import Marked, Table


def book_tables(book: Restatement) -> list[Table]:
    grid = book.file.grid
    delimiter = grid.delimiter or ","
    own = [*grid.header, *[""] * (book.file.width - len(grid.header))]
    taken = set(map(squeezed, own))
    ours = [f"exday_{name}" if squeezed(name) in taken else name for name in ("result", *OURS)]
    totals = ("account", "currency", "positions", "equalization", "variation_margin", "incomplete")
    return [
        Table(
            "Positions",
            [*own, *ours],
            _rows(book),
            delimiter,
            beside_the_book(book, delimiter),
        ),
        Table("Totals", totals, _totals(book, totals)),
        Table(
            "Actions", [*(field.name for field in fields(AppliedAction)), "entry", "digest"], _actions(book)
        ),
        Table("About", ["what", "value"], _about(book)),
    ]


def _rows(book: Restatement) -> Iterator[Marked]:
    for (_, cells, section, holding, _, _), carried, amounts in book.rows():
        row = Marked([*_typed(cells, section), *[""] * (book.file.width - len(cells))])
        if carried and amounts:
            row.mark, result = result_of(carried.series)
            values = vars(carried.series) | dict(zip(AMOUNTS, amounts, strict=True))
            row += [result, *map(values.get, OURS)]
        else:
            row.mark = "passed over"
            row += passed_over(holding)
        yield row


def _typed(cells: list[str], section: Section | None) -> list[object]:
    """What was a number or a date in the user's sheet, or was read as one, is one again."""
    values: list[object] = [_as_in_its_sheet(cell) for cell in cells]
    for key, index in section.keys.items() if section else ():
        if (
            section
            and key in (*NUMBERS, "contract_date", "expiry")
            and index < len(cells)
            and type(cells[index]) is str
        ):
            with suppress(ValueError):
                value = section.parse(key, cells[index])
                if key == "expiry":  # a month stays text
                    value = dt.date.fromisoformat(value or "")
                values[index] = cells[index] if value is None else value
    return values


def _as_in_its_sheet(cell: str) -> object:
    if isinstance(cell, Bare) and not re.match(r"0\d", cell):
        return Decimal(cell)
    if isinstance(cell, SheetDate) and len(cell) == 10:
        return dt.date.fromisoformat(cell)
    return cell.day if isinstance(cell, DayAndMonth) else cell


def _totals(book: Restatement, names: Sequence[str]) -> Iterator[list[object]]:
    parts = sorted(book.account_totals.values(), key=lambda total: (total.account or "", total.currency))
    if any(total.account for total in parts):
        yield from ([getattr(total, name) for name in names] for total in parts)
    for total in book.totals.values():
        yield ["all accounts", *(getattr(total, name) for name in names[1:])]


def _actions(book: Restatement) -> Iterator[list[object]]:
    paths = book.paths
    for applied in sorted(paths.applied.values(), key=lambda a: (a.ex_date, a.action, a.product)):
        yield [*astuple(applied), paths.known_at, paths.digest]


def _about(book: Restatement) -> Iterator[tuple[str, object]]:
    yield from (("book", book.file.name), ("from", book.days[0]), ("to", book.days[1]))
    yield from (
        ("entry", book.paths.known_at),
        ("digest", book.paths.digest),
        ("unplaced rows", book.unplaced),
    )
    yield from ((f"passed over: {what}", count) for what, count in book.passed_over.items())
    yield from (("assumed", line) for line in book.assumptions)
    yield from (("note", note) for note in book.notes)
