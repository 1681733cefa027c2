"""The sheets of an Excel workbook."""

import datetime as dt
import io
import re
from collections.abc import Iterator

from exday.readers.formats.archive import is_zip, opened, unpacked
from exday.readers.formats.document import Document, refuse
from exday.readers.formats.numbers import Bare
from exday.readers.formats.text import cleaned

MOST_CELLS = 20_000_000

_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)""")
_ERROR_CELL = re.compile(
    rb"""<c r="(\w+)"[^>]*? t="e"|<c r="(\w+)"[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"""
)


def sheets(document: Document) -> Iterator[tuple[str, list[list[str]]]]:
    """Each visible sheet's name and cells."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if is_zip(document.content):
        _check_sheets(document)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield sheet.name, [[_cell(value) for value in row] for row in rows]
    except BaseException as error:
        # On some damage the library panics, and that is no Exception.
        if (
            not isinstance(error, CalamineError | OSError | ValueError)
            and "Panic" not in type(error).__name__
        ):
            raise
        refuse(
            document.name, "is a workbook that is damaged or locked with a password. Save it again as xlsx."
        )


def _check_sheets(document: Document) -> None:
    """The library fills the whole rectangle up to the last cell, and reads an error cell as empty."""
    with opened(document) as archive:
        for member in archive.infolist():
            xml = unpacked(archive, member) if member.filename.endswith(".xml") else b""
            if b"sheetData" not in xml:
                continue
            rows = columns = 0
            for cell in _CELL.finditer(xml):
                rows, columns = max(rows, int(cell[2][:9])), max(columns, _column_number(cell[1]))
            if rows * columns > MOST_CELLS:
                refuse(
                    document.name, f"spans more than {MOST_CELLS:,} cells. Delete stray cells far outside."
                )
            for bad in _ERROR_CELL.finditer(xml):
                if bad[1] or b't="str"' not in bad[0]:
                    message = "holds an error, or a formula without a result. Mend the cell and save again."
                    refuse(document.name, message, f"cell {(bad[1] or bad[2]).decode()}")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[:8][::-1]))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return Bare(f"{value:.15g}")  # Excel keeps 15 digits, so this is what was typed
    return value.isoformat() if isinstance(value, dt.date) else cleaned(str(value))
