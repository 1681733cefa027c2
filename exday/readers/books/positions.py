"""A book of positions, in exday's plain layout or in Eurex Clearing's, a row at a time."""

import io
import os
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from exday.domain.errors import Problem, Refused, near_matches, quoted
from exday.domain.rules.positions import Position
from exday.readers.formats import cells, grid, text
from exday.readers.formats.archive import is_workbook, is_zip, unzipped
from exday.readers.formats.cells import Conventions, Parser, squeezed
from exday.readers.formats.dates import full_year
from exday.readers.formats.document import ReadOptions, Source, load, printable, refuse
from exday.readers.formats.workbook import sheets

MOST_BOOK_BYTES = 2 * 2**30

_PLAIN = [name for name in Position._fields if name not in ("place", "problem")]
_COLUMNS = {squeezed(name): name for name in (*_PLAIN, "long", "short")} | {
    "code": "product",
    "productid": "product",
    "expiryyear": "year",
    "expirymonth": "month",
    "expiryday": "day",
    "versionnumber": "version",
    "callputflag": "call_put",
    "exerciseprice": "strike",
    "instrumenttype": "instrument",
    "longbalance": "long",
    "shortbalance": "short",
    "position": "quantity",
    "settlementprice": "price",
}
_NUMBERS = ("strike", "quantity", "long", "short", "contract_size", "price", "ex_price")


class PositionsFile:
    """Checks the file as a whole at once. A row that cannot be read comes as a position with a problem."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self._name, self._grid = self._find(source, options)
        self._keys = self._read_header(options)
        self.lines = sum(1 for _ in self._grid.body())
        if not self.lines:
            refuse(self._name, "has a header but no positions.")
        numbers, days = partial(self._column, _NUMBERS), partial(self._column, ("expiry",))
        c = Conventions(options, numbers, days, point_is_usual=self._grid.point_is_usual)
        parsers: dict[str, Parser] = {
            **dict.fromkeys(("version", "quantity", "long", "short", "year", "month", "day"), c.whole),
            **dict.fromkeys(("price", "ex_price"), c.quote),
            **dict.fromkeys(("flex", "lepo"), cells.truth),
            **dict.fromkeys(("account", "instrument"), cells.text),
            "product": cells.code,
            "expiry": c.expiry,
            "call_put": cells.call_put,
            "strike": c.strike,
            "contract_size": c.number,
        }
        self._parse = lru_cache(65_536, typed=True)(
            lambda key, cell: parsers[key](cell) if cell.strip() else None
        )

    def _find(self, source: Source, options: ReadOptions) -> tuple[str, grid.Grid]:
        name, opener = _opened(source)
        with opener() as file:
            start = file.read(8)
        if is_zip(start) or start.startswith(b"\xd0\xcf"):
            document = load(source)
            if is_workbook(document):
                tables = [grid.from_sheet(sheet, rows, _COLUMNS) for sheet, rows in sheets(document)]
                if len(usable := [table for table in tables if table]) != 1:
                    refuse(
                        name, f"has {len(usable)} sheets of positions. Save the one that is meant by itself."
                    )
                return name, usable[0]
            opener = partial(io.BytesIO, unzipped(document).content)
        encoding, self.notes = text.encoding_of(name, opener, options.encoding)
        found = grid.from_text(name, partial(text.lines, opener, encoding), _COLUMNS)
        if found is None:
            refuse(
                name, "has no header of positions, such as product,expiry,call_put,strike,version,quantity."
            )
        return name, found

    def _read_header(self, options: ReadOptions) -> dict[int, str]:
        keys: dict[int, str] = {}
        faults, unused = [], []
        ignored = {"", *map(squeezed, options.ignore_columns)}
        is_clearing = "productid" in map(squeezed, self._grid.header)
        for index, cell in enumerate(self._grid.header):
            key = _COLUMNS.get(squeezed(cell))
            if squeezed(cell) in ignored:
                continue
            if (
                key is None
                and not is_clearing
                and (
                    hint := near_matches(
                        cell.strip().lower(),
                        set(_PLAIN) - {_COLUMNS.get(squeezed(c)) for c in self._grid.header},
                    )
                )
            ):
                faults.append(f"the column {quoted(cell)} is unknown.{hint} If not, give --ignore-column.")
            elif key is None:
                unused.append(cell.strip())
            elif key in keys.values():
                faults.append(f"{key} has two columns. Keep the right one.")
            else:
                keys[index] = key
        named = set(keys.values())
        if "product" not in named or ("quantity" in named) == ({"long", "short"} <= named):
            faults.append("positions need a column product, and either quantity or both long and short.")
        if "strike" in named and "version" not in named:
            self.notes.append(f"{self._name} has no column version, so all options are taken for version 0.")
        if faults:
            raise Refused(*(Problem(f, self._name, self._grid.place(self._grid.header_line)) for f in faults))
        if unused:
            self.notes.append(f"{self._name}: columns not used: {', '.join(unused)}.")
        return keys

    def _column(self, names: tuple[str, ...]) -> Iterator[str]:
        indexes = [index for index, key in self._keys.items() if key in names]
        return (row[index] for _, row in self._grid.body() for index in indexes if index < len(row))

    def __iter__(self) -> Iterator[Position]:
        for line, row in self._grid.body():
            yield self._position(self._grid.place(line), row)

    def _position(self, place: str, row: list[str]) -> Position:
        values: dict[str, Any] = {}
        faults = [f"the row {misfit}"] if (misfit := self._grid.misfit(row)) else []
        for index, key in self._keys.items():
            try:
                if index < len(row) and (value := self._parse(key, row[index])) is not None:
                    values[key] = value
            except ValueError as error:
                faults.append(f"{key} is {quoted(row[index])}: {error}")
        more = _complete(values)
        return Position(place, **values, problem="; ".join(faults or more) or None)


def _complete(values: dict[str, Any]) -> list[str]:
    """Turn the clearing house's columns into a position's, and say what is wrong with the result."""
    checked = ("long", "short", "version", "strike", "price", "ex_price")
    faults = [f"{key} is {values[key]}: it cannot be negative" for key in checked if values.get(key, 0) < 0]
    if values.get("contract_size", 1) <= 0:
        faults.append("contract_size must be above 0")
    if "long" in values or "short" in values:
        net = values.pop("long", 0) - values.pop("short", 0)
        values.setdefault("quantity", net)
    if "flex" in values.pop("instrument", "").lower():
        values["flex"] = True
    year, month, day = (values.pop(key, None) for key in ("year", "month", "day"))
    if year is not None or month is not None:
        if year is None or not 0 <= year < 2100 or not 1 <= (month or 0) <= 12 or not 0 <= (day or 0) <= 31:
            faults.append(f"the expiry has year {year}, month {month} and day {day}, which is no date")
        else:
            with_day = f"-{day:02}" if day and values.get("flex") else ""
            values["expiry"] = f"{full_year(str(year))}-{month:02}{with_day}"
    elif "expiry" in values:
        values["expiry"] = cells.month_unless_flex(values["expiry"], values.get("flex", False))
    return faults + [f"{key} is missing" for key in ("product", "quantity") if key not in values]


def _opened(source: Source) -> tuple[str, Callable[[], Any]]:
    """A regular file is read in place, however large; anything else is loaded."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK):  # noqa: PTH113
        name = printable(os.fspath(source))
        if Path(source).stat().st_size > MOST_BOOK_BYTES:
            refuse(name, f"is larger than the limit of {MOST_BOOK_BYTES >> 30} GB. Split it.")
        return name, partial(Path(source).open, "rb")
    document = load(source)
    return document.name, partial(io.BytesIO, document.content)
