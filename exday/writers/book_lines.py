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

OURS = (
    "new_product",
    "new_strike",
    "new_version",
    "new_contract_size",
    "reference_price",
    *AMOUNTS,
    "currency",
    "actions",
    "flags",
    "problem",
    "missing_prices",
)
_FIELDS = [field.name for field in fields(RestatedPosition)]


def result_of(series: RestatedPosition) -> tuple[Mark | None, str]:
    if series.problem:
        return "unplaced", "unplaced"
    if "waiting" in series.flags:
        return "changed", "waiting"
    is_changed = series.actions or series.new_contract_size != series.contract_size
    return ("changed", "changed") if is_changed else (None, "unchanged")


def passed_over(why: object) -> list[object]:
    return ["passed over", *(why if name == "problem" else None for name in OURS)]


class _Joiner:
    def __init__(self, delimiter: str) -> None:
        self.delimiter, self._text = delimiter, text_for(delimiter)
        self._needs_quotes = re.compile(f'["\n{delimiter}]').search

    def cell(self, value: object) -> str:
        text = self._text(value)
        return '"' + text.replace('"', '""') + '"' if self._needs_quotes(text) else text

    def line(self, values: Iterable[object]) -> str:
        return self.delimiter.join(map(self.cell, values))

    def fields(self, carried: Carried, names: Sequence[str]) -> str:
        return self.line(map(vars(carried.series).get, names))

    def amounts(self, amounts: Amounts) -> str:
        """The first four. Cash has two places at most, so its plain text has no exponent."""
        shares, fraction, equalization, margin, _ = amounts
        d = self.delimiter
        text = (
            (f"{shares}{d}{fraction:f}{d}" if fraction is not None else d + d)
            + (d if equalization is None else f"{equalization!s}{d}")
            + ("" if margin is None else str(margin))
        )
        return text.replace(".", ",") if d == ";" else text


def beside_the_book(book: Restatement, delimiter: str) -> Iterator[str]:
    """The user's own cells, then ours."""
    join, width, is_sheet = _Joiner(delimiter), book.file.width, book.file.grid.sheet is not None
    at = OURS.index(AMOUNTS[0])
    ours = lru_cache(MAX_SERIES)(
        lambda c: (
            f"{result_of(c.series)[1]}{delimiter}{join.fields(c, OURS[:at])}",
            join.fields(c, OURS[at + len(AMOUNTS) :]),
        )
    )
    d = re.escape(delimiter)
    plain_cell = rf"(?:[\w(][^\x00-\x1f\x7f-\x9f\u202a-\u2069\"{d}]*+|-[\d.]++|)"
    is_plain = re.compile(rf"(?:{plain_cell}{d}){{{width - 1}}}{plain_cell}").fullmatch
    for (_, cells, _, holding, _, _), carried, amounts in book.rows():
        if is_sheet or len(cells) != width or not is_plain(own := delimiter.join(cells)):
            own = join.line([*cells, *[""] * (width - len(cells))])
        if carried and amounts:
            before, after = ours(carried)
            delivers = join.cell(amounts[4]) if amounts[4] else ""
            yield delimiter.join((own, before, join.amounts(amounts), delivers, after + "\n"))
        else:
            yield f"{own}{delimiter}{join.line(passed_over(holding))}\n"


def in_our_columns(book: Restatement) -> Iterator[str]:
    """A header, and a line for each position."""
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
            delivers = join.cell(amounts[4]) if amounts[4] else ""
            yield (
                f"{where},{cell(account)},{after_account},"
                f"{'' if quantity is None else quantity},{after_quantity},"
                f"{join.amounts(amounts)},{after_amounts},{delivers},{after_delivers}\n"
            )


def as_json(book: Restatement) -> Iterator[str]:
    """A position at a time, and the totals last."""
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
    yield f"\n], {json.dumps(plain(rest))[1:]}\n"
