"""A book of positions in any of the known layouts, a row at a time."""

import datetime as dt
import io
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice, starmap
from operator import itemgetter
from pathlib import Path
from typing import Any

from exday.readers.books import interactive_brokers as brokers
from exday.readers.books.degiro import DEGIRO
from exday.readers.books.plain import CLEARING, PLAIN
from exday.readers.books.section import NUMBERS, Row, Section, columns_of
from exday.readers.formats import grid, text
from exday.readers.formats.archive import is_workbook, is_zip, unzipped
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions, Source, load, printable, refuse
from exday.readers.formats.grid import Grid
from exday.readers.formats.workbook import Sheet, sheets

MOST_BOOK_BYTES = 2 * 2**30

_LAYOUTS = (brokers.INTERACTIVE_BROKERS, DEGIRO, CLEARING, PLAIN)  # the first that recognises a header has it
_HEADINGS = {heading for layout in _LAYOUTS for heading in layout.columns} | brokers.HEADINGS


class PositionsFile:
    """Checks the file as a whole at once. A row that cannot be read comes as a holding with a problem."""

    def __init__(self, source: Source, options: ReadOptions, day: dt.date) -> None:
        self.notes: list[str] = []
        self._options = options
        self.name, find = self._finder(source)
        self.grid = find(_HEADINGS, 999)
        headings = set(map(squeezed, self.grid.header))
        self.layout = next(layout for layout in _LAYOUTS if layout.recognises(headings))
        if self.layout.has_sections:
            self.grid = find(brokers.HEADINGS, 2)
        self._section = cache(self._new_section)
        self._skipped: dict[str, Callable[[str], bool]] = {}

        self._survey(day)

    def _finder(self, source: Source) -> tuple[str, Callable[[Collection[str], int], Grid]]:
        """The file's name, and a function that finds its table by known headings."""
        name, opener = _opened(source)
        with opener() as file:
            start = file.read(8)
        found: list[Sheet] | None = None
        if is_zip(start) or start.startswith(b"\xd0\xcf"):
            document = load(source)
            if is_workbook(document):
                found = list(sheets(document, self.notes))
            else:
                opener = partial(io.BytesIO, unzipped(document).content)
        if found is None:
            encoding, self.notes = text.encoding_of(name, opener, self._options.encoding)
            lines = partial(text.lines, opener, encoding)
            if brokers.is_xml("".join(islice(lines(), 5))):
                xml = brokers.xml_grid(name, lines)
                return name, lambda known, enough: xml

        def find(known: Collection[str], enough: int) -> Grid:
            tables = (
                [grid.from_text(name, lines, known, enough)]
                if found is None
                else [grid.from_sheet(s.name, s.cells, known, enough) for s in found]
            )
            usable = [table for table in tables if table]
            if len(usable) > 1:  # a sheet of totals may name an account and a price too
                usable = [
                    table
                    for table in usable
                    if {"product", "productid", "code", "symbol", "produkt"}
                    & set(map(squeezed, table.header))
                ]
            if len(usable) > 1:
                refuse(name, f"has {len(usable)} sheets of positions. Save the one that is meant by itself.")
            if not usable:
                refuse(
                    name,
                    "has no header of positions, such as product,expiry,call_put,strike,version,quantity.",
                )
            return usable[0]

        return name, find

    def _new_section(self, header: tuple[str, ...]) -> Section | None:
        if self.layout.has_sections and not brokers.holds_positions(set(map(squeezed, header))):
            return None
        table = replace(self.grid, header=list(header))
        keys = columns_of(self.name, table, self.layout, self._options, self.notes)

        def column(names: Collection[str]) -> Iterator[str]:
            indexes = [index for key, index in keys.items() if key in names]
            rows = (row for _, row, own in self._rows() if own is section)
            return (row[index] for row in rows for index in indexes if index < len(row))

        conventions = Conventions(
            self._options,
            partial(column, NUMBERS),
            partial(column, ("expiry", "contract_date")),
            lambda: section.listed_expiries(),
            point_is_usual=table.point_is_usual and self.layout is not DEGIRO,
        )
        section: Section = Section(table, self.layout, keys, conventions)
        return section

    def _rows(self) -> Iterator[tuple[int, list[str], Section | None]]:
        """Each row with its section. That is None for another section's rows, and for a later header."""
        section = self._section(tuple(self.grid.header))
        if not self.layout.has_sections:
            return ((line, row, section) for line, row in self.grid.body())
        return self._in_sections(section)

    def _in_sections(self, section: Section | None) -> Iterator[tuple[int, list[str], Section | None]]:
        for line, row in self.grid.rows():
            if line <= self.grid.header_line or not "".join(row).strip():
                continue
            if is_header := self.grid.unit == "line" and brokers.is_header(row):
                section = self._section(tuple(row))
            is_frame = row[0] in ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")
            yield line, row, None if is_header or is_frame else section

    def _survey(self, day: dt.date) -> None:
        """A statement may show a position as a sum and in lots, and on several days. It counts once."""
        seen: dict[str, set[str]] = {"detail": set(), "report_date": set()}
        widths: Counter[int] = Counter()
        if self.layout.has_sections:
            positions = 0
            for _, row, section in self._rows():
                widths[len(row)] += 1
                positions += section is not None
                for key in seen.keys() & section.keys.keys() if section else ():
                    if section and len(row) > section.keys[key] and len(seen[key]) < 9_999:
                        seen[key].add(row[section.keys[key]].strip().upper())
        else:
            self._section(tuple(self.grid.header))  # its faults come first
            widths.update(map(len, map(itemgetter(1), self.grid.body())))
            positions = widths.total()
        self.lines, self.width = widths.total(), max([len(self.grid.header), *widths])
        if not positions:
            refuse(self.name, "has a header but no positions.")
        if "SUMMARY" in seen["detail"]:
            self._skipped["detail"] = lambda cell: cell not in ("SUMMARY", "")
        if len(days := seen["report_date"] - {""}) > 1:
            dates, own = Conventions(self._options, dates=lambda: days), set()
            for cell in days:
                with suppress(ValueError):
                    own |= {cell} if dates.date(cell) == day else set()
            if not own:
                refuse(
                    self.name,
                    f"has the positions of {len(days)} days, and {day} is none of them. Give one of them with --from.",
                )
            self._skipped["report_date"] = lambda cell: cell not in own

    def __iter__(self) -> Iterator[Row]:
        section = self._section(tuple(self.grid.header))
        return (
            starmap(section.read, self.grid.body())
            if section and not self.layout.has_sections
            else self._once_each()
        )

    def _once_each(self) -> Iterator[Row]:
        for line, row, section in self._rows():
            if section is None:
                yield line, row, None, "other sections", None, None
            elif self._skipped and self._is_repeat(row, section):
                yield line, row, section, "lots and other days", None, None
            else:
                yield section.read(line, row)

    def _is_repeat(self, row: list[str], section: Section) -> bool:
        cells = {key: row[index].strip().upper() for key, index in section.keys.items() if index < len(row)}
        return any(key in cells and is_skipped(cells[key]) for key, is_skipped in self._skipped.items())


def _opened(source: Source) -> tuple[str, Callable[[], Any]]:
    """A regular file is read in place, however large; anything else is loaded."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK):  # noqa: PTH113
        name = printable(os.fspath(source))
        if Path(source).stat().st_size > MOST_BOOK_BYTES:
            refuse(name, f"is larger than the limit of {MOST_BOOK_BYTES >> 30} GB. Split it.")
        return name, partial(Path(source).open, "rb")
    document = load(source)
    return document.name, partial(io.BytesIO, document.content)
