"""Files that hold other content: zip archives, PDFs and Excel workbooks."""

import datetime as dt
import io
import re
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from exday.readers.document import Document, refuse
from exday.readers.numbers import Bare
from exday.readers.text import cleaned

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_PAGES = 100
MOST_CELLS = 20_000_000

_PDFIUM = threading.Lock()  # the library is not safe for threads
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)""")
_ERROR_CELL = re.compile(
    rb"""<c r="(\w+)"[^>]*? t="e"|<c r="(\w+)"[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>"""
)


def is_pdf(content: bytes) -> bool:
    return content[:1024].lstrip().startswith(b"%PDF-")


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(document: Document) -> bool:
    if not is_zip(document.content):
        return document.content.startswith(b"\xd0\xcf\x11\xe0")
    with _archive(document) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextmanager
def _archive(document: Document) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                refuse(document.name, f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError):
        refuse(
            document.name, "is a zip file that is damaged, cut off or locked. Fetch it again, or unpack it."
        )


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # for other methods, the stated size does not bound the memory
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def unzipped(document: Document) -> Document:
    with _archive(document) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if len(members) != 1:
            message = (
                f"holds {len(members)} files. Unpack it; save a Word or OpenDocument file as text or xlsx."
            )
            refuse(document.name, message)
        inner = Document(document.name, _unpacked(archive, members[0]))
    if is_zip(inner.content) and not is_workbook(inner):
        refuse(document.name, "is a zip file within a zip file. Unpack it.")
    return inner


def pdf_text(document: Document) -> str:
    import pypdfium2

    with _PDFIUM:
        try:
            pdf = pypdfium2.PdfDocument(document.content)
            try:
                if len(pdf) > MOST_PAGES:
                    refuse(document.name, f"has {len(pdf)} pages, and the limit is {MOST_PAGES}.")
                pages = [page.get_textpage().get_text_bounded() for page in pdf]
            finally:
                pdf.close()
        except pypdfium2.PdfiumError:
            refuse(
                document.name, "is a PDF that is damaged or locked with a password. Save its text instead."
            )
    # PDFium marks a hyphen at the end of a line.
    text = re.sub("[\x02\ufffe]", "-\n", "\n".join(pages).replace("\r\n", "\n"))
    if not text.strip():
        refuse(
            document.name, "is a scan: this PDF holds no text. Get Eurex's own PDF, or write a facts file."
        )
    return cleaned(text)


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
    with _archive(document) as archive:
        for member in archive.infolist():
            xml = _unpacked(archive, member) if member.filename.endswith(".xml") else b""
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
