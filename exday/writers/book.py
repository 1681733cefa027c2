"""A restated book: the user's own rows with our columns beside them, the totals, and the actions applied."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from dataclasses import astuple, fields
from decimal import Decimal
from functools import cache, lru_cache, partial

from exday.domain.rules.positions import AMOUNTS, Carried
from exday.readers.books.section import MAX_SERIES, NUMBERS, Section
from exday.readers.formats.cells import squeezed
from exday.readers.formats.numbers import Bare
from exday.readers.formats.sheet_cells import DayAndMonth, SheetDate
from exday.uses.books.paths import AppliedAction
from exday.uses.books.restatement import CurrencyTotal, Restatement
from exday.writers.book_lines import OURS, beside_the_book, passed_over, result_of
from exday.writers.cells import cell
from exday.writers.tables import Mark, Marked, Table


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
        Table("Totals", totals, _totals(book)),
        Table(
            "Actions", [*(field.name for field in fields(AppliedAction)), "entry", "digest"], _actions(book)
        ),
        Table("About", ["what", "value"], _about(book)),
    ]


def _rows(book: Restatement) -> Iterator[Marked]:
    of_series, typed_columns = lru_cache(MAX_SERIES)(_of_series), cache(_typed_columns)
    for (_, cells, section, holding, _, _), carried, amounts in book.rows():
        row = Marked(map(_as_in_its_sheet, cells) if book.file.grid.sheet is not None else cells)
        for index, read in typed_columns(section) if section else ():
            if index < len(cells) and type(cells[index]) is str:
                row[index] = read(cells[index])
        row += [""] * (book.file.width - len(cells))
        if carried and amounts:
            row.mark, before, after = of_series(carried)
            row += (*before, *amounts, *after)
        else:
            row.mark = "passed over"
            row += passed_over(holding)
        yield row


def _of_series(carried: Carried) -> tuple[Mark | None, list[object], list[object]]:
    """The mark, and our cells before and after the amounts. All positions in a series share them."""
    mark, result = result_of(carried.series)
    values = [getattr(carried.series, name) for name in OURS]
    values = [cell(value) if isinstance(value, tuple | list) else value for value in values]
    first = OURS.index(AMOUNTS[0])
    return mark, [result, *values[:first]], values[first + len(AMOUNTS) :]


def _typed_columns(section: Section) -> list[tuple[int, Callable[[str], object]]]:
    """What was read as a number or a date is written as one."""
    keys = [key for key in (*NUMBERS, "contract_date", "expiry") if key in section.keys]
    return [(section.keys[key], lru_cache(MAX_SERIES)(partial(_typed, section, key))) for key in keys]


def _typed(section: Section, key: str, text: str) -> object:
    try:
        value = section.parse(key, text)
        if key == "expiry":
            return dt.date.fromisoformat(value or "")  # a month stays text
    except ValueError:
        return text
    return text if value is None else value


def _as_in_its_sheet(text: str) -> object:
    if isinstance(text, Bare) and not re.match(r"0\d", text):
        return Decimal(text)
    if isinstance(text, SheetDate) and len(text) == 10:
        return dt.date.fromisoformat(text)
    return text.day if isinstance(text, DayAndMonth) else text


def _totals(book: Restatement) -> Iterator[list[object]]:
    parts = sorted(book.account_totals.values(), key=lambda total: (total.account or "", total.currency))
    if any(total.account for total in parts):
        yield from (_total_row(book, total.account, total) for total in parts)
    for total in book.totals.values():
        yield _total_row(book, "all accounts", total)


def _total_row(book: Restatement, account: str | None, total: CurrencyTotal) -> list[object]:
    payments = book.known_sum(total, "equalization"), book.known_sum(total, "variation_margin")
    return [account, total.currency, total.positions, *payments, total.incomplete]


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
