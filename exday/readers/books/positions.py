"""A book of positions in any of the known layouts, a row at a time."""

import datetime as dt
import io
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice, starmap
from operator import itemgetter
from pathlib import Path
from typing import Any, cast

from exday.readers.books import interactive_brokers as brokers
from exday.readers.books.degiro import DEGIRO
from exday.readers.books.plain import CLEARING, PLAIN
from exday.readers.books.section import NUMBERS, Row, Section, columns_of
from exday.readers.books.statement import Statement
from exday.readers.formats import grid, text
from exday.readers.formats.archive import is_workbook, is_xml_workbook, is_zip, unzipped
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions, Source, load, printable, refuse
from exday.readers.formats.grid import Grid
from exday.readers.formats.html import html_text, is_html
from exday.readers.formats.workbook import Sheet, sheets

MAX_BOOK_BYTES = 2 * 2**30

_LAYOUTS = (brokers.INTERACTIVE_BROKERS, DEGIRO, CLEARING, PLAIN)  # the first that recognises a header has it
_HEADINGS = {heading for layout in _LAYOUTS for heading in layout.columns} | brokers.HEADINGS
_PRODUCT_HEADINGS = {
    heading for layout in _LAYOUTS for heading, key in layout.columns.items() if key in layout.needs
}


class PositionsFile:
    """Checks the file as a whole at once. A row that cannot be read comes as a holding with a problem."""

    def __init__(self, source: Source, options: ReadOptions, day: dt.date) -> None:
        self.notes: list[str] = []
        self._options = options
        self._start: list[str] = []
        self.name, find = self._finder(source)
        self.grid = find(_HEADINGS, 999)
        headings = set(map(squeezed, self.grid.header))
        self.layout = next(layout for layout in _LAYOUTS if layout.recognises(headings))
        if self.layout.has_sections:
            self.grid = find(brokers.HEADINGS, 2)
        self._section = cache(self._new_section)
        self._statement: Statement | None = None
        self.own_days: set[dt.date] = set()  # as a statement gives them
        self._survey(day)

    def _finder(self, source: Source) -> tuple[str, Callable[[Collection[str], int], Grid]]:
        """Return the file's name, and a function that finds its table by known headings."""
        name, opener = _opened(source)
        with opener() as file:
            start = file.read(2_000)
        workbook: list[Sheet] | None = None
        if is_zip(start) or start.startswith(b"\xd0\xcf") or is_xml_workbook(start):
            document = load(source)
            if is_workbook(document):
                workbook = list(sheets(document, self.notes))
            else:
                opener = partial(io.BytesIO, unzipped(document).content)
        if workbook is None:
            encoding, self.notes = text.encoding_of(name, opener, self._options.encoding)
            lines: Callable[[], Iterator[str]] = partial(text.lines, opener, encoding)
            self._start = list(islice(lines(), grid.MAX_TITLE_ROWS))
            if brokers.is_activity_statement(self._start):
                refuse(
                    name,
                    "is an Activity statement, which exday does not read. "
                    "Export a Flex statement with the section Open Positions.",
                )
            if is_html("".join(self._start)):  # some programs name such a table .xls
                markup, _ = text.decode(name, load(source).content, self._options.encoding)
                lines = partial(io.StringIO, html_text(name, markup))
            elif brokers.is_xml("".join(self._start[:5])):
                xml = brokers.xml_grid(name, lines)
                return name, lambda known, enough: xml

        def find(known: Collection[str], enough: int) -> Grid:
            tables = (
                [grid.from_text(name, lines, known, enough)]
                if workbook is None
                else [grid.from_sheet(s.name, s.cells, known, enough) for s in workbook]
            )
            usable = [table for table in tables if table]
            if len(usable) > 1:  # a sheet of totals may name an account and a price too
                usable = [table for table in usable if _PRODUCT_HEADINGS & set(map(squeezed, table.header))]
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
            rows = (row for _, row, row_section in self._rows() if row_section is section)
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
        if self._statement:
            return self._statement.rows()
        section = self._section(tuple(self.grid.header))
        return ((line, row, section) for line, row in self.grid.body())

    def _survey(self, day: dt.date) -> None:
        if self.layout.has_sections:
            title = self._start[: max(0, self.grid.header_line - 1)]
            self._statement = statement = Statement(self.grid, title, self._section)
            statement.survey()
            self.lines, width, positions = statement.lines, statement.width, statement.positions
            self.own_days = statement.own_days(self.name, self._options, day)
        else:
            self._section(tuple(self.grid.header))  # its faults come first
            widths = Counter(map(len, map(itemgetter(1), self.grid.body())))
            self.lines, width, positions = widths.total(), max(widths, default=0), widths.total()
        self.width = max(len(self.grid.header), width)
        if not positions:
            refuse(self.name, "has a header but no positions.")

    def __iter__(self) -> Iterator[Row]:
        if self._statement:
            return self._once_each(self._statement)
        return starmap(cast(Section, self._section(tuple(self.grid.header))).read, self.grid.body())

    def _once_each(self, statement: Statement) -> Iterator[Row]:
        for line, row, section in statement.rows():
            if section is None:
                yield line, row, None, "other sections", None, None
            elif statement.is_repeat(row, section):
                yield line, row, section, "lots and other days", None, None
            else:
                yield section.read(line, row)


def _opened(source: Source) -> tuple[str, Callable[[], Any]]:
    """A regular file is read in place, however large; anything else is loaded."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK):  # noqa: PTH113
        name = printable(os.fspath(source))
        if Path(source).stat().st_size > MAX_BOOK_BYTES:
            refuse(name, f"is larger than the limit of {MAX_BOOK_BYTES >> 30} GB. Split it.")
        return name, partial(Path(source).open, "rb")
    document = load(source)
    return document.name, partial(io.BytesIO, document.content)
