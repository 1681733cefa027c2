"""Tables as a workbook, a row at a time. Numbers and dates are real ones, so Excel shows them in its own language.

docs/architecture.md says why no library writes it.
"""

import tempfile
import zipfile
from collections.abc import Sequence
from functools import cache
from itertools import chain, islice
from operator import add
from pathlib import Path
from typing import IO, Any

from jinja2 import Environment, PackageLoader

from exday.domain.errors import Refused
from exday.readers.formats.sheet_cells import column_letters
from exday.writers.cells import cell
from exday.writers.tables import Table
from exday.writers.workbook_cells import MAX_CHARACTERS, Cells, TooLong

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # Excel's own
_ROWS_FOR_WIDTHS, _WIDEST = 1_000, 70
_ROW_NUMBER = "\0"  # stands in for it. No cell's XML holds this character


@cache  # compiling them takes longer than writing a small workbook
def _parts() -> Any:
    """Return the macros that give a workbook's XML."""
    templates = Environment(loader=PackageLoader("exday.writers"), autoescape=True, trim_blocks=True)
    return templates.get_template("workbook.xml").module


def write_workbook(file: IO[bytes], tables: Sequence[Table]) -> None:
    """Write a sheet for each table. A row that is `Marked` stands out."""
    parts, cells = _parts(), Cells()
    names = [table.name for table in tables]
    filter_ends = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("[Content_Types].xml", parts.content_types(names))
        archive.writestr("_rels/.rels", parts.root_links())
        archive.writestr("xl/_rels/workbook.xml.rels", parts.workbook_links(names))
        for number, table in enumerate(tables, 1):
            # A file first: the zip takes its large form, which Excel dislikes, only where the size is known to need it.
            sheet = Path(scratch, "sheet.xml")
            with sheet.open("w", encoding="utf-8", errors="replace", newline="") as out:
                filter_ends.append(_write_sheet(out, table, cells, parts))
            archive.write(sheet, f"xl/worksheets/sheet{number}.xml")
        archive.writestr("xl/workbook.xml", parts.workbook(names, filter_ends))
        archive.writestr("xl/styles.xml", parts.styles(list(cells.styles)))


def _write_sheet(out: IO[str], table: Table, cells: Cells, parts: Any) -> tuple[str, int]:
    """Write a table's XML, and return the column and the row at which its filter ends."""
    rows = iter(table.rows)
    first_rows = list(islice(rows, _ROWS_FOR_WIDTHS))
    out.write(parts.sheet_start(_widths(table.headings, first_rows)))
    starts: list[str] = []  # of each column's cell: its XML up to its place
    number = 0
    for number, row in enumerate(chain([table.headings], first_rows, rows), 1):
        if number > MAX_ROWS or len(row) > MAX_COLUMNS:
            raise Refused(
                f"A sheet holds {MAX_ROWS:,} rows of {MAX_COLUMNS:,} cells. Write a .csv file instead."
            )
        while len(starts) < len(row):
            starts.append(f'<c r="{column_letters(len(starts))}{_ROW_NUMBER}"')
        mark = "heading" if number == 1 else getattr(row, "mark", None)
        try:
            xml = "".join(map(add, starts, map(cells.writer(mark), row)))
        except TooLong:
            raise Refused(
                f"Row {number} has a cell of more than {MAX_CHARACTERS:,} characters. Write a .csv file instead."
            ) from None
        out.write(f'<row r="{number}">{xml.replace(_ROW_NUMBER, str(number))}</row>')
    last_column = column_letters(len(table.headings) - 1)
    out.write(parts.sheet_end(f"{last_column}{number}"))
    return last_column, number


def _widths(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[int]:
    widths = [len(heading) + 3 for heading in headings]
    for row in rows:
        for column, value in enumerate(row[: len(widths)]):
            widths[column] = max(widths[column], len(cell(value)) + 2)
    return [min(width, _WIDEST) for width in widths]
