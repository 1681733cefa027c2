"""The tables in a book's file, whether it is a workbook, text, zipped text, HTML or a broker's XML."""

import io
import os
from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from exday.readers.books import interactive_brokers as brokers
from exday.readers.formats import grid, text
from exday.readers.formats.archive import is_workbook, is_xml_workbook, is_zip, unzipped
from exday.readers.formats.document import Source, load, printable, refuse
from exday.readers.formats.grid import Grid
from exday.readers.formats.html import html_text, is_html
from exday.readers.formats.workbook import Sheet, sheets

MAX_BOOK_BYTES = 2 * 2**30

_OLD_EXCEL = b"\xd0\xcf"  # how an .xls file begins


class BookFile:
    """It holds one of three: a workbook's sheets, the table of an XML statement, or a way to read lines of text."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.name, opener = _opened(source)
        self.notes: list[str] = []
        self.first_lines: list[str] = []  # of a text
        self._sheets: list[Sheet] = []
        self._xml: Grid | None = None
        self._lines: Callable[[], Iterator[str]] | None = None
        if _is_packed(opener):
            document = load(source)
            if is_workbook(document):
                self._sheets = list(sheets(document, self.notes))
                return
            opener = partial(io.BytesIO, unzipped(document).content)
        self._open_text(source, opener, encoding)

    def _open_text(self, source: Source, opener: Callable[[], Any], given_encoding: str | None) -> None:
        encoding, self.notes = text.encoding_of(self.name, opener, given_encoding)
        lines = partial(text.lines, opener, encoding)
        self.first_lines = list(islice(lines(), grid.MAX_TITLE_ROWS))
        if brokers.is_activity_statement(self.first_lines):
            refuse(
                self.name,
                "is an Activity statement, which exday does not read. "
                "Export a Flex statement with the section Open Positions.",
            )
        if is_html("".join(self.first_lines)):  # some programs name such a table .xls
            markup, _ = text.decode(self.name, load(source).content, given_encoding)
            self._lines = partial(io.StringIO, html_text(self.name, markup))
        elif brokers.is_xml("".join(self.first_lines[:5])):
            self._xml = brokers.xml_grid(self.name, lines)
        else:
            self._lines = lines

    def tables(self, known: Collection[str], enough: int) -> list[Grid]:
        """Return the tables. A header is the first row with `enough` of the `known` headings, else with the most."""
        if self._xml:
            return [self._xml]
        if self._lines:
            candidates = [grid.from_text(self.name, self._lines, known, enough)]
        else:
            candidates = [grid.from_sheet(sheet.name, sheet.cells, known, enough) for sheet in self._sheets]
        return [table for table in candidates if table]


def _is_packed(opener: Callable[[], Any]) -> bool:
    """Return whether a file begins as a workbook or a zip archive does."""
    with opener() as file:
        start = file.read(2_000)
    return is_zip(start) or start.startswith(_OLD_EXCEL) or is_xml_workbook(start)


def _opened(source: Source) -> tuple[str, Callable[[], Any]]:
    """A regular file is read in place, however large; anything else is loaded."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.access(source, os.R_OK):  # noqa: PTH113
        name = printable(os.fspath(source))
        if Path(source).stat().st_size > MAX_BOOK_BYTES:
            refuse(name, f"is larger than the limit of {MAX_BOOK_BYTES >> 30} GB. Split it.")
        return name, partial(Path(source).open, "rb")
    document = load(source)
    return document.name, partial(io.BytesIO, document.content)
