"""The rows under one header of a book. A series' cells are read once, however many rows have them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter
from typing import Any

from exday.domain.advice import Message, Option, joined
from exday.domain.errors import Problem, Refused, near_matches, quoted
from exday.domain.rules.calendar import expiry_day
from exday.domain.rules.holdings import Holding
from exday.domain.values import FIRST_DAY, LAST_DAY
from exday.readers.books.layout import Layout, PassedOver
from exday.readers.formats import cells
from exday.readers.formats.cells import Conventions, Parser, squeezed
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.grid import Grid, is_total
from exday.readers.formats.sheet_cells import SheetDate, reference

MAX_SERIES = 50_000  # kept in memory at a time

_OF_THE_ROW = ("quantity", "long", "short", "side", "account", "detail", "report_date", "opened")
NUMBERS = (
    "strike",
    "quantity",
    "long",
    "short",
    "contract_size",
    "multiplier",
    "price",
    "ex_price",
    "version",
)
_NOT_NEGATIVE = ("long", "short", "version", "strike", "price", "ex_price")


# A row's line and cells, its section, its series or why it is passed over, its quantity and its account.
Row = tuple[int, list[str], "Section | None", Holding | str, int | None, str | None]


def columns_of(
    name: str, table: Grid, layout: Layout, options: ReadOptions, notes: list[str]
) -> dict[str, int]:
    """Return each key's column."""
    keys: dict[str, int] = {}
    faults: list[str] = []
    unused = []
    ignored = {"", *map(squeezed, options.ignore_columns)}
    lacking = {*Holding._fields, "quantity", "account", "side"} & set(layout.columns.values())
    lacking -= {layout.columns.get(squeezed(cell)) for cell in table.header}
    for index, cell in enumerate(table.header):
        key = layout.columns.get(squeezed(cell))
        if squeezed(cell) in ignored:
            continue
        # A short word such as "id" or "time" is near many others, so it must start as they do.
        heading = cell.strip().lower()
        alike = [name for name in lacking if len(heading) > 4 or name[0] == heading[:1]]
        if key is None and layout.is_strict and (hint := near_matches(heading, alike)):
            faults.append(
                Message(
                    f"the column {quoted(cell)} is unknown.{hint} If not, give ", Option("ignore_column"), "."
                )
            )
        elif key is None:
            unused.append(cell.strip())
        elif keys.setdefault(key, index) != index:
            faults.append(f"{key} has two columns. Keep the right one.")
    if not set(layout.needs) <= set(keys) or ("quantity" in keys) == ({"long", "short"} <= set(keys)):
        faults.append(
            f"positions need a column {layout.needs[0]}, and either quantity or both long and short."
        )
    if faults:
        raise Refused(*(Problem(fault, name, table.place(table.header_line)) for fault in faults))
    if layout.has_versions and "strike" in keys and "version" not in keys:
        notes.append(f"{name} has no column version, so the size or the strike must tell it, or it is 0.")
    if unused and layout.has_versions:
        notes.append(f"{name}: columns not used: {', '.join(unused)}.")
    return keys


class Section:
    def __init__(self, table: Grid, layout: Layout, keys: dict[str, int], c: Conventions) -> None:
        self.table, self.layout, self.keys, self._conventions = table, layout, keys, c
        parsers: dict[str, Parser] = {
            **dict.fromkeys(
                (
                    "version",
                    "quantity",
                    "long",
                    "short",
                    "year",
                    "month",
                    "day",
                    "contract_year",
                    "contract_month",
                ),
                c.whole,
            ),
            **dict.fromkeys(("price", "ex_price"), c.quote),
            **dict.fromkeys(("flex", "lepo"), cells.truth),
            **dict.fromkeys(("contract_size", "multiplier"), c.number),
            "product": cells.code,
            "expiry": c.expiry,
            "contract_date": c.date,
            "call_put": cells.call_put,
            "strike": c.strike,
            "side": cells.side,
        }
        self.parse: Callable[[str, str], Any] = lru_cache(65_536, typed=True)(
            lambda key, cell: parsers.get(key, cells.text)(cell) if cell.strip() else None
        )
        self._series = {key: index for key, index in keys.items() if key not in _OF_THE_ROW}
        self._series_cells = itemgetter(*self._series.values())
        self._quantity_cells = itemgetter(
            *(keys[key] for key in ("quantity", "long", "short", "side") if key in keys)
        )
        self._holdings: dict[object, Holding | str] = {}
        self._quantities: dict[object, int] = {}
        self._account = keys.get("account")
        self._width = len(table.header)

    def read(self, line: int, row: list[str]) -> Row:
        try:
            if len(row) == self._width:
                account = None if self._account is None else self.parse("account", row[self._account])
                return (
                    line,
                    row,
                    self,
                    self._holdings[self._series_cells(row)],
                    self._quantities[self._quantity_cells(row)],
                    account,
                )
        except (KeyError, ValueError):
            pass
        return line, row, self, *self._read_anew(line, row)

    def _read_anew(self, line: int, row: list[str]) -> tuple[Holding | str, int | None, str | None]:
        if is_total(row):
            return "sums", None, None
        misfit = self.table.misfit(row)
        row = [*row, *[""] * (self._width - len(row))]
        faults = [f"the row {misfit}"] if misfit else []
        holding = self._holdings.get(self._series_cells(row)) or self._holding(line, row, faults)
        row_values = self._values(line, row, [key for key in self.keys if key in _OF_THE_ROW], faults)
        quantity = _quantity(row_values, "side" in self.keys, faults)
        if len(self._holdings) + len(self._quantities) > MAX_SERIES:
            self._holdings.clear()
            self._quantities.clear()
        # A faulty row is not kept, since its problem names its cells.
        if not faults or (isinstance(holding, str) and not misfit):
            self._holdings[self._series_cells(row)] = holding
        if not faults and quantity is not None:
            self._quantities[self._quantity_cells(row)] = quantity
        if faults and (misfit or isinstance(holding, Holding)):
            holding = (holding if isinstance(holding, Holding) else Holding())._replace(
                problem=faults[0] if misfit else joined("; ", faults)
            )
        return holding, quantity, row_values.get("account")

    def _values(self, line: int, row: list[str], keys: Iterable[str], faults: list[str]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key in keys:
            cell = row[self.keys[key]]
            try:
                if (value := self.parse(key, cell)) is None:
                    continue
                if (key in _NOT_NEGATIVE and value < 0) or (
                    key in ("contract_size", "multiplier") and value <= 0
                ):
                    raise ValueError("it cannot be negative" if value else "it must be above 0")
                if key == "expiry" and isinstance(cell, SheetDate) and not self._is_flex(row):
                    self._conventions.listed(value, from_sheet=True)
                values[key] = value
            except ValueError as error:
                where = f" in cell {reference(line, self.keys[key])}" if self.table.sheet else ""
                faults.append(Message(f"{key}{where} is {quoted(cell)}: ", str(error)))
        return values

    def _is_flex(self, row: list[str]) -> bool:
        with suppress(ValueError):
            values = [
                self.parse(key, row[self.keys[key]]) for key in ("flex", "instrument") if key in self.keys
            ]
            return any(value is True or "flex" in str(value).lower() for value in values)
        return False

    def listed_expiries(self) -> Iterator[str]:
        rows = (row for _, row in self.table.body() if len(row) >= self._width)
        return (row[self.keys["expiry"]] for row in rows if "expiry" in self.keys and not self._is_flex(row))

    def _holding(self, line: int, row: list[str], faults: list[str]) -> Holding | str:
        values = self._values(line, row, self._series, faults)
        try:
            values = self.layout.holding(dict(values), self._conventions)
        except PassedOver as what:
            return str(what)
        except ValueError as error:
            faults.append(str(error))
        if "version" in self.keys:
            values.setdefault("version", 0)
        if not (faults or "product" in values):
            faults.append("product is missing")
        expiry = values.get("expiry")
        if not faults and expiry and not str(FIRST_DAY.year) <= expiry[:4] <= str(LAST_DAY.year):
            faults.append(f"the expiry {expiry} is not from {FIRST_DAY.year} to {LAST_DAY.year}")
        elif not faults and expiry and (day := expiry_day(expiry)).weekday() > 4:
            faults.append(
                f"the expiry {day} is a {day:%A}. If Excel took {day:%b}{day.day} for a day, format the column as text"
            )
        return Holding(**{key: value for key, value in values.items() if key in Holding._fields})


def _quantity(row_values: dict[str, Any], has_side: bool, faults: list[str]) -> int | None:
    quantity: int | None = row_values.get("quantity")
    if quantity is None and ("long" in row_values or "short" in row_values):
        quantity = row_values.get("long", 0) - row_values.get("short", 0)
    side = row_values.get("side")
    if quantity is None or (has_side and quantity > 0 and side is None):
        if not faults:  # else the cell may be there, and be the faulty one
            faults.append("quantity is missing" if quantity is None else "side is missing")
    elif side == 1 and quantity < 0:
        faults.append(f"the side is long, but the quantity is {quantity}")
    elif side == -1:
        return -abs(quantity)
    return quantity
