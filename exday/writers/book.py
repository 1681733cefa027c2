"""A restated book: the user's own rows with our columns beside them, the totals, and the actions applied."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, fields
from decimal import Decimal
from functools import cache, lru_cache, partial
from operator import attrgetter

from exday.domain.rules.positions import Carried
from exday.readers.books.section import MAX_SERIES, NUMBERS, Section
from exday.readers.formats.cells import squeezed
from exday.readers.formats.numbers import Bare
from exday.readers.formats.sheet_cells import DayAndMonth, SheetDate
from exday.uses.books.paths import AppliedAction
from exday.uses.books.restatement import CurrencyTotal, Restatement
from exday.writers.book_lines import (
    AFTER_AMOUNTS,
    BEFORE_AMOUNTS,
    OURS,
    beside_the_book,
    padded,
    passed_over,
    result_of,
)
from exday.writers.cells import cell
from exday.writers.tables import Mark, Marked, Table

_TOTALS = ("account", "currency", "positions", "equalization", "variation_margin", "incomplete")
_APPLIED = (*(field.name for field in fields(AppliedAction)), "entry", "digest")


def book_tables(book: Restatement) -> list[Table]:
    """Return the book's tables. The later ones are known only once the positions have been written."""
    delimiter = book.file.grid.delimiter or ","
    return [
        Table("Positions", _headings(book), _rows(book), delimiter, beside_the_book(book, delimiter)),
        Table("Totals", _TOTALS, _totals(book)),
        Table("Actions", _APPLIED, _actions(book)),
        Table("About", ["what", "value"], _about(book)),
    ]


def _headings(book: Restatement) -> list[str]:
    """Return the user's headings, then ours. One of ours that the user has too gets a prefix."""
    theirs = padded(book.file.grid.header, book.file.width)
    taken = set(map(squeezed, theirs))
    ours = [f"exday_{name}" if squeezed(name) in taken else name for name in ("result", *OURS)]
    return theirs + ours


def _rows(book: Restatement) -> Iterator[Marked]:
    """Yield the rows for a workbook, in which numbers and dates are real ones."""
    of_series, typed_columns = lru_cache(MAX_SERIES)(_of_series), cache(_typed_columns)
    is_sheet = book.file.grid.sheet is not None
    for (_, cells, section, holding, _, _), carried, amounts in book.rows():
        row = Marked(map(_as_in_its_sheet, cells) if is_sheet else cells)
        if section:
            for index, typed in typed_columns(section):
                if index < len(cells) and type(cells[index]) is str:  # a subclass has its type from the sheet
                    row[index] = typed(cells[index])
        row += [""] * (book.file.width - len(cells))
        if carried and amounts:
            row.mark, before, after = of_series(carried)
            row += (*before, *amounts, *after)
        else:
            row.mark = "passed over"
            row += passed_over(holding)
        yield row


def _of_series(carried: Carried) -> tuple[Mark | None, list[object], list[object]]:
    """Return the mark, and our cells before and after the amounts. All positions in a series share them."""
    mark, result = result_of(carried.series)

    def values(names: Sequence[str]) -> list[object]:
        raw = [getattr(carried.series, name) for name in names]
        return [cell(value) if isinstance(value, tuple | list) else value for value in raw]

    return mark, [result, *values(BEFORE_AMOUNTS)], values(AFTER_AMOUNTS)


def _typed_columns(section: Section) -> list[tuple[int, Callable[[str], object]]]:
    """Return each column that was read as numbers or dates, with what turns its text into one."""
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
    """Return a cell of the user's workbook as the number or the date that it was there."""
    if isinstance(text, Bare) and not re.match(r"0\d", text):
        return Decimal(text)
    if isinstance(text, SheetDate) and len(text) == len("2019-05-09"):
        return dt.date.fromisoformat(text)
    return text.day if isinstance(text, DayAndMonth) else text


def _totals(book: Restatement) -> Iterator[list[object]]:
    of_accounts = sorted(
        book.account_totals.values(), key=lambda total: (total.account or "", total.currency)
    )
    if any(total.account for total in of_accounts):
        for total in of_accounts:
            yield _total_row(book, total.account, total)
    for of_all in book.totals.values():
        yield _total_row(book, "all accounts", of_all)


def _total_row(book: Restatement, account: str | None, total: CurrencyTotal) -> list[object]:
    payments = book.known_sum(total, "equalization"), book.known_sum(total, "variation_margin")
    return [account, total.currency, total.positions, *payments, total.incomplete]


def _actions(book: Restatement) -> Iterator[list[object]]:
    paths = book.paths
    for applied in sorted(paths.applied.values(), key=attrgetter("ex_date", "action", "product")):
        yield [*astuple(applied), paths.known_at, paths.digest]


def _about(book: Restatement) -> Iterator[tuple[str, object]]:
    start, end = book.days
    yield "book", book.file.name
    yield "from", start
    yield "to", end
    yield "entry", book.paths.known_at
    yield "digest", book.paths.digest
    yield "unplaced rows", book.unplaced
    for what, count in book.passed_over.items():
        yield f"passed over: {what}", count
    for line in book.assumptions:
        yield "assumed", line
    for note in book.notes:
        yield "note", note
