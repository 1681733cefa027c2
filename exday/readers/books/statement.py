"""A broker's statement as a whole: its sections, its own day, and the rows that repeat a position."""

import csv
import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain

from exday.domain.advice import Message, With
from exday.readers.books import interactive_brokers as brokers
from exday.readers.books.section import Section
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.formats.grid import Grid

_FRAME = ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")  # begin and end of the file, an account and a section
_POSITIONS = "POST"  # the code of the section Open Positions
_MAX_DAYS = 9_999


class Statement:
    """Reads all rows once, to learn which of them count. `title` has the lines above the first header."""

    def __init__(
        self, grid: Grid, title: Iterable[str], section_of: Callable[[tuple[str, ...]], Section | None]
    ) -> None:
        self._grid, self._section_of = grid, section_of
        self._title = [(0, row) for line in title for row in csv.reader([line[:2_000]]) if row]
        self._to_dates: set[str] = set()
        self._report_dates: set[str] = set()
        self._other_days: set[str] = set()
        self._summed: set[tuple[str, str]] = set()
        self.lines = self.positions = self.width = 0

    def survey(self) -> None:
        for _, row, section in self.rows():
            self.lines, self.width = self.lines + 1, max(self.width, len(row))
            if section:
                self.positions += 1
                cells = _cells(row, section)
                if cells.get("report_date") and len(self._report_dates) < _MAX_DAYS:
                    self._report_dates.add(cells["report_date"])
                if cells.keys() & {"detail", "opened"} and not _is_lot(cells):
                    self._summed.add(_position(cells))

    def rows(self) -> Iterator[tuple[int, list[str], Section | None]]:
        """Each row with its section. That is None for another section's rows, and for headers and frames."""
        section, code, to_date = None, _POSITIONS, None
        for line, row in chain(self._title, [(0, self._grid.header)], self._body()):
            is_header = row is self._grid.header or (
                line > 0 and self._grid.unit == "line" and brokers.is_header(row)
            )
            if row[0] in ("BOS", "HEADER", "EOS") and len(row) > 1:
                code = _POSITIONS if row[0] == "EOS" else row[1]
            if is_header:
                headings = list(map(squeezed, row))
                section = self._section_of(tuple(row)) if code == _POSITIONS else None
                to_date = headings.index("todate") if "todate" in headings else None
            elif (column := 5 if row[0] == "BOF" else to_date) is not None and (
                row[0] == "BOF" or row[0] not in _FRAME
            ):
                self._to_dates.update(cell.strip() for cell in row[column : column + 1] if cell.strip())
            if line:
                yield line, row, None if is_header or row[0] in _FRAME else section

    def _body(self) -> Iterator[tuple[int, list[str]]]:
        return (
            (line, row)
            for line, row in self._grid.rows()
            if line > self._grid.header_line and "".join(row).strip()
        )

    def own_days(self, name: str, options: ReadOptions, wanted: dt.date) -> set[dt.date]:
        """Return the day that its positions are of: none if it does not say, and two if day and month could be swapped.

        Of several days, the wanted one is taken, and the rows of the others are repeats.
        """
        cells = self._report_dates or self._to_dates
        days = {cell: _days_of(cell, cells, options) for cell in cells}
        if len(self._report_dates) > 1:
            self._other_days = {cell for cell in cells if days[cell] != {wanted}}
            if self._other_days == cells:
                refuse(
                    name,
                    Message(
                        f"has the positions of {len(cells)} days, and {wanted} is none of them. Give one of them ",
                        With("from"),
                        ".",
                    ),
                    key="start",
                )
            return {wanted}
        return {day for found in days.values() for day in found}

    def is_repeat(self, row: list[str], section: Section) -> bool:
        """Return whether a row is of another day, or a lot of a position whose sum is there too."""
        if not (self._summed or self._other_days):
            return False
        cells = _cells(row, section)
        return cells.get("report_date") in self._other_days or (
            _is_lot(cells) and _position(cells) in self._summed
        )


def _cells(row: list[str], section: Section) -> dict[str, str]:
    return {key: row[index].strip().upper() for key, index in section.keys.items() if index < len(row)}


def _position(cells: dict[str, str]) -> tuple[str, str]:
    return cells.get("account", ""), cells.get("symbol", "")


def _is_lot(cells: dict[str, str]) -> bool:
    """Only lots have an opening time."""
    return cells["detail"] != "SUMMARY" if cells.get("detail") else bool(cells.get("opened"))


def _days_of(cell: str, cells: set[str], options: ReadOptions) -> set[dt.date]:
    with suppress(ValueError):
        return {Conventions(options, dates=lambda: cells).date(cell)}
    days = set()
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            days.add(Conventions(ReadOptions(date_order=order)).date(cell))
    return days
