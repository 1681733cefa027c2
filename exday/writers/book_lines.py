"""A restated book as lines of CSV or JSON. Books are long, so a series' cells are made and joined once."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import lru_cache

from exday.domain.rules.positions import AMOUNTS, Amounts, Carried, RestatedPosition
from exday.projections.views.plain import plain
from exday.readers.books.section import MAX_SERIES
from exday.uses.books.restatement import Restatement
from exday.writers.tables import Mark, text_for

# The columns that we put beside the user's own.
BEFORE_AMOUNTS = ("new_product", "new_strike", "new_version", "new_contract_size", "reference_price")
AFTER_AMOUNTS = ("currency", "actions", "flags", "problem", "missing_prices")
OURS = (*BEFORE_AMOUNTS, *AMOUNTS, *AFTER_AMOUNTS)
_FIELDS = [field.name for field in fields(RestatedPosition)]


def result_of(series: RestatedPosition) -> tuple[Mark | None, str]:
    """Return a row's mark in a workbook, and the word for its column "result"."""
    if series.problem:
        return "unplaced", "unplaced"
    if "waiting" in series.flags:
        return "changed", "waiting"
    if series.actions or series.new_contract_size != series.contract_size:
        return "changed", "changed"
    return None, "unchanged"


def passed_over(why: object) -> list[object]:
    """Return our cells for a row that is no position."""
    return ["passed over", *(why if name == "problem" else None for name in OURS)]


def padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells, *[""] * (width - len(cells))]


class _Joiner:
    """Makes parts of a line of CSV, which the `csv` module cannot."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter, self._text = delimiter, text_for(delimiter)
        self._needs_quotes = re.compile(f'["\n{delimiter}]').search

    def cell(self, value: object) -> str:
        text = self._text(value)
        return '"' + text.replace('"', '""') + '"' if self._needs_quotes(text) else text

    def line(self, values: Iterable[object]) -> str:
        return self._delimiter.join(map(self.cell, values))

    def fields(self, carried: Carried, names: Sequence[str]) -> str:
        return self.line(map(vars(carried.series).get, names))

    def numbers(self, amounts: Amounts) -> str:
        """Return the amounts other than `delivers`. Cash has two places at most, so its text has no exponent."""
        shares, fraction, equalization, margin, _ = amounts
        cells = (
            "" if shares is None else str(shares),
            "" if fraction is None else format(fraction, "f"),
            "" if equalization is None else str(equalization),
            "" if margin is None else str(margin),
        )
        text = self._delimiter.join(cells)
        return text.replace(".", ",") if self._delimiter == ";" else text

    def delivers(self, amounts: Amounts) -> str:
        basket = amounts[-1]
        return self.cell(basket) if basket else ""


def _plain_line(delimiter: str, width: int) -> re.Pattern[str]:
    """Return the pattern of a line whose cells can all stay as they are, which spares a look at each."""
    between = re.escape(delimiter)
    text = rf"[\w(][^\x00-\x1f\x7f-\x9f\u202a-\u2069\"{between}]*+"  # no formula, control character or quote
    negative_number = r"-[\d.]++"
    cell = f"(?:{text}|{negative_number}|)"
    return re.compile(f"(?:{cell}{between}){{{width - 1}}}{cell}")


def beside_the_book(book: Restatement, delimiter: str) -> Iterator[str]:
    """Yield a line for each row: the user's own cells, then ours."""
    join, width = _Joiner(delimiter), book.file.width
    is_sheet = book.file.grid.sheet is not None
    is_plain = _plain_line(delimiter, width).fullmatch

    @lru_cache(MAX_SERIES)
    def around_the_amounts(carried: Carried) -> tuple[str, str]:
        _, result = result_of(carried.series)
        return f"{result}{delimiter}{join.fields(carried, BEFORE_AMOUNTS)}", join.fields(
            carried, AFTER_AMOUNTS
        )

    for (_, cells, _, holding, _, _), carried, amounts in book.rows():
        theirs = delimiter.join(cells)
        if is_sheet or len(cells) != width or not is_plain(theirs):
            theirs = join.line(padded(cells, width))
        if carried and amounts:
            before, after = around_the_amounts(carried)
            yield delimiter.join(
                (theirs, before, join.numbers(amounts), join.delivers(amounts), after + "\n")
            )
        else:
            yield f"{theirs}{delimiter}{join.line(passed_over(holding))}\n"


def in_our_columns(book: Restatement) -> Iterator[str]:
    """Yield a header, and a line for each position."""
    join = _Joiner(",")
    yield join.line(_FIELDS) + "\n"
    # The place, the account, the quantity, the amounts and `delivers` are each position's own.
    # The four runs of columns between and after them are the same for a whole series.
    runs = (
        _FIELDS[_FIELDS.index("account") + 1 : _FIELDS.index("quantity")],
        _FIELDS[_FIELDS.index("quantity") + 1 : _FIELDS.index(AMOUNTS[0])],
        _FIELDS[_FIELDS.index(AMOUNTS[3]) + 1 : _FIELDS.index("delivers")],
        _FIELDS[_FIELDS.index("delivers") + 1 :],
    )
    runs_of = lru_cache(MAX_SERIES)(lambda carried: [join.fields(carried, names) for names in runs])
    cell = lru_cache(4_096)(join.cell)
    place = book.file.grid.place
    is_sheet = book.file.grid.sheet is not None  # only a sheet's name may need quotes
    for (line, _, _, _, quantity, account), carried, amounts in book.rows():
        if carried and amounts:
            after_account, after_quantity, after_amounts, after_delivers = runs_of(carried)
            where = cell(place(line)) if is_sheet else place(line)
            yield (
                f"{where},{cell(account)},{after_account},"
                f"{'' if quantity is None else quantity},{after_quantity},"
                f"{join.numbers(amounts)},{after_amounts},{join.delivers(amounts)},{after_delivers}\n"
            )


def as_json(book: Restatement) -> Iterator[str]:
    """Yield the book's JSON a position at a time, with the totals last."""
    yield '{"positions": ['
    for index, position in enumerate(book):
        yield (",\n" if index else "\n") + json.dumps(plain(position))
    rest = {
        "totals": list(book.totals.values()),
        "unplaced": book.unplaced,
        "assumptions": book.assumptions,
        "account_totals": list(book.account_totals.values()),
        "passed_over": book.passed_over,
    }
    yield f"\n], {json.dumps(plain(rest)).removeprefix('{')}\n"
