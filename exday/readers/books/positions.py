"""A book of positions in any of the known layouts, a row at a time."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import starmap
from operator import itemgetter
from typing import cast

from exday.readers.books import interactive_brokers as brokers
from exday.readers.books.book_file import BookFile
from exday.readers.books.degiro import DEGIRO
from exday.readers.books.plain import CLEARING, PLAIN
from exday.readers.books.section import NUMBERS, Row, Section, columns_of
from exday.readers.books.statement import Statement
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions, Source, refuse
from exday.readers.formats.grid import Grid

_LAYOUTS = (brokers.INTERACTIVE_BROKERS, DEGIRO, CLEARING, PLAIN)  # the first that recognises a header has it
_HEADINGS = {heading for layout in _LAYOUTS for heading in layout.columns} | brokers.HEADINGS
_PRODUCT_HEADINGS = {
    heading for layout in _LAYOUTS for heading, key in layout.columns.items() if key in layout.needs
}


class PositionsFile:
    """Checks the file as a whole at once. A row that cannot be read comes as a holding with a problem."""

    def __init__(self, source: Source, options: ReadOptions, day: dt.date) -> None:
        self._options = options
        file = BookFile(source, options.encoding)
        self.name, self.notes = file.name, file.notes
        self._first_lines = file.first_lines
        self.grid = _only_table(file, _HEADINGS, 999)
        headings = set(map(squeezed, self.grid.header))
        self.layout = next(layout for layout in _LAYOUTS if layout.recognises(headings))
        if self.layout.has_sections:
            self.grid = _only_table(file, brokers.HEADINGS, 2)
        self._section = cache(self._new_section)
        self._statement: Statement | None = None
        self.own_days: set[dt.date] = set()  # as a statement gives them
        self._survey(day)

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
            title = self._first_lines[: max(0, self.grid.header_line - 1)]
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


def _only_table(file: BookFile, known: Collection[str], enough: int) -> Grid:
    """Return the file's table of positions. Refuse a file that has none, or several."""
    tables = file.tables(known, enough)
    if len(tables) > 1:  # a sheet of totals may name an account and a price too
        tables = [table for table in tables if _PRODUCT_HEADINGS & set(map(squeezed, table.header))]
    if len(tables) > 1:
        refuse(file.name, f"has {len(tables)} sheets of positions. Save the one that is meant by itself.")
    if not tables:
        refuse(
            file.name, "has no header of positions, such as product,expiry,call_put,strike,version,quantity."
        )
    return tables[0]
