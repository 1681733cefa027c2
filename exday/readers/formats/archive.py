"""Zip archives, unpacked within a limit."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from exday.readers.formats.document import Document, load, refuse

MAX_UNPACKED_BYTES = 256 * 2**20
_SHEET_WITHOUT_A_PART = re.compile(rb"""<(?:\w+:)?sheet\s[^<>]{0,500}?:id=(?:""|'')[^<>]{0,500}/>""")


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_xml_workbook(content: bytes) -> bool:
    """Excel 2003's format, which is often named .xls."""
    start = content[:2_000].replace(b"\0", b"")
    return b"urn:schemas-microsoft-com:office:spreadsheet" in start and b"<html" not in start.lower()


def is_workbook(document: Document) -> bool:
    if not is_zip(document.content):
        return document.content.startswith(b"\xd0\xcf\x11\xe0") or is_xml_workbook(document.content)
    with opened(document) as archive:
        return _workbook_folder(archive) is not None


def _workbook_folder(archive: zipfile.ZipFile) -> str | None:
    names = {name.replace("\\", "/").lstrip("/") for name in archive.namelist()}
    folders = [name.removesuffix("workbook.xml") for name in sorted(names) if name.endswith("workbook.xml")]
    return next((f for f in folders if f == "xl/" or f"{f}_rels/workbook.xml.rels" in names), None)


def as_the_library_needs_it(document: Document) -> Document:
    """Return a workbook with its parts under xl/, and with no sheet that lacks a part.

    The format allows both. Excel lists a module of macros as such a sheet, also after the macros are gone.
    """
    with opened(document) as archive:
        if "xl/workbook.xml" in archive.namelist():
            sheets = unpacked(archive, archive.getinfo("xl/workbook.xml"))
            if not _SHEET_WITHOUT_A_PART.search(sheets):
                return document
        folder, content = _workbook_folder(archive) or "", io.BytesIO()
        with zipfile.ZipFile(content, "w") as usual:
            for member in archive.infolist():
                name, part = member.filename.replace("\\", "/").lstrip("/"), unpacked(archive, member)
                if name == f"{folder}workbook.xml":
                    part = _SHEET_WITHOUT_A_PART.sub(b"", part)
                if name.endswith(".rels"):
                    part = part.replace(b"\\", b"/").replace(f'Target="/{folder}'.encode(), b'Target="/xl/')
                if name == "_rels/.rels":
                    usual.writestr(
                        name, part.replace(f'Target="{folder}workbook'.encode(), b'Target="xl/workbook')
                    )
                elif name.startswith(folder):
                    usual.writestr(f"xl/{name.removeprefix(folder)}", part)
    return Document(document.name, content.getvalue())


@contextmanager
def opened(document: Document) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                refuse(document.name, f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError):
        refuse(
            document.name, "is a zip file that is damaged, cut off or locked. Fetch it again, or unpack it."
        )


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile  # for other methods, the stated size does not bound the memory
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def unzipped(document: Document) -> Document:
    with opened(document) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if len(members) != 1:
            message = (
                f"holds {len(members)} files. Unpack it; save a Word or OpenDocument file as text or xlsx."
            )
            refuse(document.name, message)
        inner = load(Document(document.name, unpacked(archive, members[0])))
    if is_zip(inner.content) and not is_workbook(inner):
        refuse(document.name, "is a zip file within a zip file. Unpack it.")
    return inner
