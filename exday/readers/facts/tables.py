"""Tables of facts: one list of a facts file, Eurex's product list, or a firm's product sheet."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import get_args

from exday.domain.advice import Message, With
from exday.domain.errors import Problem, Refused, near_matches, quoted
from exday.domain.facts.lists import LISTS, ListRow
from exday.domain.plural import how_many
from exday.domain.state import ProductType
from exday.readers.facts.rows import RawRow, facts_from, keys_of
from exday.readers.facts.whole_list import make_whole, passed_over_row
from exday.readers.formats.cells import product_type, squeezed
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.grid import Grid, is_total
from exday.readers.formats.numbers import Bare
from exday.readers.formats.sheet_cells import Faulty
from exday.readers.reading import MAX_PROBLEMS, Reading

# A table whose codes stand under one of these was made for other uses too, and has other columns.
_FOREIGN_CODES = ("productid", "eurexcode", "productcode")
_ALIASES = {
    "product": {
        **dict.fromkeys(_FOREIGN_CODES, "code"),
        **dict.fromkeys(("tradunit", "tradingunit", "size"), "contract_size"),
        **dict.fromkeys(("cur", "ccy"), "currency"),
        "producttype": "type",
        "productname": "name",
        "productisin": "isin",
        "underlyingisin": "underlying",
        "groupid": "group",
        "cashmarketid": "market",
    },
    "listing": {"product": "code", "producttype": "type", "productisin": "isin"},
    "close": {"isin": "underlying", "close": "price", "closingprice": "price"},
    "series": {
        **dict.fromkeys(("oi", "openint", "openpositions", "offenepositionen"), "open_interest"),
        **dict.fromkeys(("settle", "settlement", "settleprice", "dsp"), "settlement_price"),
        **dict.fromkeys(("putcall", "cp", "pc"), "call_put"),
        "exerciseprice": "strike",
        "versionnumber": "version",
        "maturity": "expiry",
    },
    "discontinuation": {"discontinued": "date"},
    "cancellation": {"cancelled": "date"},
}
_COLUMNS = {
    name: keys_of(model) | _ALIASES.get(name, {}) for name, model in LISTS.items() if name != "acceptance"
}
KNOWN_COLUMNS = frozenset(column for columns in _COLUMNS.values() for column in columns)

_TELLING = {"discontinuation": "discontinued", "cancellation": "cancelled", "suspension": "resumes"}
_OUR_TYPES = get_args(ProductType)
_EUREX_TYPE = re.compile(r"[FO][A-Z]{3}", re.IGNORECASE)
_BY_NAME = {
    "total_return_future": re.compile(r"\bE?TRFS?\b|\btotal return\b", re.IGNORECASE),
    "dividend_future": re.compile(r"\bDIV(ID(ENDS?)?)?\b", re.IGNORECASE),
}


def _list_of(header: list[str], ignored: set[str]) -> str:
    """Return the list that knows most of the columns; of several, the one with the fewest other keys."""
    headings = {squeezed(cell) for cell in header} - {""}
    columns = headings - ignored
    if {"product", "producttype"} <= headings and "contract_size" not in map(
        _COLUMNS["product"].get, headings
    ):
        return "listing"
    names = [name for name in _COLUMNS if name != "listing" and _may_be(name, headings, columns)]
    fitting = [
        name for name in names if "date" not in _COLUMNS[name] or "date" in map(_COLUMNS[name].get, columns)
    ]
    return max(fitting or names, key=lambda name: (len(columns & set(_COLUMNS[name])), -len(_COLUMNS[name])))


def _may_be(list_name: str, headings: set[str], columns: set[str]) -> bool:
    """Return whether a table may be of that list.

    What ends or stops a product needs few columns, so it is never inferred from those that are left over.
    """
    telling = _TELLING.get(list_name)
    return not telling or telling in columns or headings <= set(_COLUMNS[list_name])


def read_table(name: str, grid: Grid, options: ReadOptions) -> Reading:
    table = _Table(name, grid, options)
    rows = list(table.rows())
    reading = facts_from(name, rows, options, point_is_usual=grid.point_is_usual)
    reading.extend(table.remarks)
    for (noun, what_happened), count in table.counts.items():
        reading.notes.append(f"{name}: {how_many(count, noun)} {what_happened}.")
    if table.is_whole and (rows or reading.passed_over):
        make_whole(name, reading, table.other_rows)
    elif table.list_name == "listing":
        reading.notes.append(
            f"{name} has no sizes, so it lists no product. It serves to find a page's share."
        )
    if not (rows or reading.problems or reading.passed_over):
        reading.problems.append(Problem("has a header but no rows.", name, grid.place(grid.header_line)))
    return reading


class _Table:
    def __init__(self, name: str, grid: Grid, options: ReadOptions) -> None:
        self.name, self.grid = name, grid
        self.remarks = Reading()  # all that is told of the table, without its facts
        self.counts: Counter[tuple[str, str]] = Counter()  # by a noun, and what happened to those
        ignored = {squeezed(column) for column in options.ignore_columns}
        self.list_name = _list_of(grid.header, ignored)
        self.headings = [squeezed(cell) for cell in grid.header]
        has_foreign_codes = any(heading in _FOREIGN_CODES for heading in self.headings)
        self.is_foreign = self.list_name == "listing" or (self.list_name == "product" and has_foreign_codes)
        self.keys = self._keys(ignored)
        self.is_whole = options.whole_list and self.list_name in ("product", "listing")
        self.other_rows: list[ListRow] = []  # those of a whole list whose type is passed over

    def _keys(self, ignored: set[str]) -> dict[int, str]:
        keys: dict[int, str] = {}
        faults: list[str] = []
        unused = []
        for index, (heading, cell) in enumerate(zip(self.headings, self.grid.header, strict=True)):
            key = _COLUMNS[self.list_name].get(heading)
            if not heading:
                continue
            if heading in ignored or (key is None and self.is_foreign):
                unused.append(cell.strip())
            elif key is None:
                # A mistyped column can make a table look like a shorter list, so look in the longer ones too.
                list_keys = set(_COLUMNS[self.list_name].values())
                wider = {k for c in _COLUMNS.values() if list_keys <= set(c.values()) for k in c.values()}
                hint = near_matches(cell.strip().lower(), wider)
                faults.append(
                    Message(
                        f"the column {quoted(cell.strip())} is unknown in a table of {self.list_name} "
                        f"facts.{hint} Rename it, or pass over it ",
                        With("ignore_column"),
                        ".",
                    )
                )
            elif key in keys.values():
                faults.append(f"{key} has two columns. Keep the right one.")
            else:
                keys[index] = key
        needed = [key for key, field in LISTS[self.list_name].model_fields.items() if field.is_required()]
        faults += [
            f"a table of {self.list_name} facts needs a column {k}." for k in needed if k not in keys.values()
        ]
        if not faults and self.list_name == "series" and set(keys.values()) == {"product", "date"}:
            faults.append(
                "only product and date are left. Name a figure's column, such as open_interest; or, if "
                "these products end, name the date's column discontinued."
            )
        if faults:
            raise Refused(
                *(Problem(fault, self.name, self.grid.place(self.grid.header_line)) for fault in faults)
            )
        if unused:
            self.remarks.notes.append(f"{self.name}: columns not used: {', '.join(unused)}.")
        return keys

    def _pass_over(self, place: str, what: str, why: str) -> None:
        self.counts["row", f"passed over: {why}"] += 1
        self.remarks.passed_over.append(f"{self.name}, {place}: {what}: {why}")

    def rows(self) -> Iterator[RawRow]:
        unnamed = [index for index, heading in enumerate(self.headings) if not heading]
        # Eurex's product list has more cells than headings.
        is_eurex = "productid" in self.headings
        for line, cells in self.grid.body():
            place = self.grid.place(line)
            if is_total(cells):
                self._pass_over(place, "total", "a sum")
                continue
            fault = self.grid.misfit(cells[: len(self.headings) - len(unnamed)] if is_eurex else cells)
            if not (fault or self.is_foreign) and any(cells[i].strip() for i in unnamed if i < len(cells)):
                fault = "has a value in a column without a name. Name the column, or delete it."
            if fault:
                self.remarks.problems.append(Problem(f"the row {fault}", self.name, place))
                if len(self.remarks.problems) >= MAX_PROBLEMS:
                    return
                continue
            values = {key: cells[index] for index, key in self.keys.items() if index < len(cells)}
            if self.list_name not in ("product", "listing") or self._is_ours(values, cells, place):
                list_name = "product" if self.is_whole else self.list_name
                yield RawRow(list_name, values, place, self._cell_places(line, cells))

    def _cell_places(self, line: int, cells: list[str]) -> dict[str, str] | None:
        """Return the places of a sheet's dates, errors and other unusual cells, so that a fault names its cell."""
        if not self.grid.sheet:
            return None
        places = {
            key: self.grid.place(line, index)
            for index, key in self.keys.items()
            if type(cells[index]) not in (str, Bare)
        }
        return places or None

    def _is_ours(self, values: dict[str, str], cells: list[str], place: str) -> bool:
        code, kind = values["code"].strip(), values.get("type", "future").strip()
        if isinstance(values.get("type"), Faulty):
            return True
        has_terms = kind and values.get("contract_size", "").strip()
        is_of_another_type = kind and product_type(kind) not in _OUR_TYPES
        why = None
        if self.is_whole and not kind:
            why = "no type"
        elif not self.is_whole and "type" in values and "contract_size" in values and not has_terms:
            why = "no type or no size"
        elif is_of_another_type and (self.is_foreign or _EUREX_TYPE.fullmatch(kind)):
            why = "another type of product"
        if why:
            self._pass_over(place, code, why)
            if self.is_whole and (row := passed_over_row(code, values.get("isin", ""))):
                self.other_rows.append(row)
            return False
        if kind.upper() == "FSTK":
            self._retype_by_name(values, cells)
        return True

    def _retype_by_name(self, values: dict[str, str], cells: list[str]) -> None:
        """Eurex gives some futures the type of stock futures, and tells them apart by name or group."""
        group = [
            cell for cell, heading in zip(cells, self.headings, strict=False) if heading == "productgroup"
        ]
        names = " ".join([values.get("name", ""), *group])
        for kind, words in _BY_NAME.items():
            if words.search(names):
                values["type"] = kind
                self.counts["future", f"taken by name for the {kind.replace('_', ' ')} type"] += 1
                return
