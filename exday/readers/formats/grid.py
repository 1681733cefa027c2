"""Finding the table in a CSV file or a sheet: its delimiter, its header, and its rows."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from exday.domain.plural import how_many
from exday.readers.formats.cells import squeezed
from exday.readers.formats.document import refuse
from exday.readers.formats.sheet_cells import reference

MAX_TITLE_ROWS = 50
MAX_LINE_CHARACTERS = 1_000_000

Rows = Callable[[], Iterator[tuple[int, list[str]]]]  # gives the rows anew, each with its line

_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|]|$)')
_TOTAL = re.compile(r"(grand |sub)?totals?:?|summe:?|gesamt:?", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    rows: Rows
    header: list[str]
    header_line: int
    delimiter: str | None  # None in a sheet
    sheet: str | None = None
    unit: str = "line"

    def place(self, line: int, column: int | None = None) -> str:
        if self.sheet is None:
            return f"{self.unit} {line}"
        return f"sheet {self.sheet}, " + (
            f"row {line}" if column is None else f"cell {reference(line, column)}"
        )

    @property
    def point_is_usual(self) -> bool:
        """Where commas part the cells, the decimal mark is the point."""
        return self.delimiter == ","

    def body(self) -> Iterator[tuple[int, list[str]]]:
        """The rows below the header, but for empty ones, comments and the header again."""
        header, header_line = self.header, self.header_line
        for row in self.rows():
            line, cells = row
            if (
                line > header_line
                and cells
                and cells != header
                and (cells[0].isalnum() or _has_content(cells))
            ):
                yield row

    def misfit(self, cells: list[str]) -> str | None:
        """Return what is wrong with the number of a row's cells, if anything."""
        width = len(self.header)
        while not self.header[width - 1].strip():
            width -= 1
        if len(cells) < width:
            return f"has {how_many(len(cells), 'cell')}, and the header has {width}. Is the row cut off?"
        if len(cells) > width and "".join(cells[width:]).strip():
            cause = "Put a number with a comma in quotes." if self.delimiter == "," else "Name each column."
            return f"has more cells than the {width} of the header. {cause}"
        return None


def _has_content(cells: list[str]) -> bool:
    is_comment = cells[0].lstrip().startswith("#") and not "".join(cells[2:]).strip()
    return bool("".join(cells).strip(" \t\n-=_")) and not is_comment


def is_total(cells: list[str]) -> bool:
    first = next((cell.strip() for cell in cells if cell.strip()), "")
    return len(first) < 14 and bool(_TOTAL.fullmatch(first))


def _header(
    rows: Iterable[tuple[int, list[str]]], known: Collection[str], enough: int = 999
) -> tuple[int, int, list[str]]:
    """Return the first row with the most known column names, or with `enough`; with their number and its line."""
    best: tuple[int, int, list[str]] = (1, 0, [])
    for line, cells in islice(rows, MAX_TITLE_ROWS):
        hits = len({squeezed(cell) for cell in cells[:500]}.intersection(known))
        if best[0] < min(hits, enough):
            best = (hits, line, cells)
    return best


def from_sheet(sheet: str, cells: list[list[str]], known: Collection[str], enough: int = 999) -> Grid | None:
    _, line, header = _header(enumerate(cells, 1), known, enough)
    return Grid(lambda: enumerate(cells, 1), header, line, None, sheet) if header else None


def from_text(
    name: str, lines: Callable[[], Iterable[str]], known: Collection[str], enough: int = 999
) -> Grid | None:
    start = [line[:20_000].strip("\n") for line in islice(lines(), MAX_TITLE_ROWS)]
    tries = {
        delimiter: _header(enumerate((line.split(delimiter) for line in start), 1), known, enough)
        for delimiter in ",;\t|"
    }
    delimiter = max(tries, key=lambda delimiter: tries[delimiter][0])
    _, header_line, header = tries[delimiter]
    if not header:
        return None

    def tidied(line: str) -> str:
        if len(line) > MAX_LINE_CHARACTERS:
            raise csv.Error(f"a line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters")
        return _SPACE_AFTER_QUOTE.sub('"', line)

    def rows() -> Iterator[tuple[int, list[str]]]:
        # The title is skipped unread, since a lone quote in it would swallow the header.
        rest = islice(lines(), header_line - 1, None)
        tidy = (tidied(line) if '" ' in line or len(line) > MAX_LINE_CHARACTERS else line for line in rest)
        reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
        line = header_line
        try:
            for cells in reader:
                yield line, cells
                line = header_line + reader.line_num
        except csv.Error as error:
            refuse(name, f"is no valid CSV: {error}. Look for a stray quote.", f"line {line}")

    return Grid(rows, next(rows())[1], header_line, delimiter)
