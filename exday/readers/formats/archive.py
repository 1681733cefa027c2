"""Zip archives, unpacked within a limit."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from exday.readers.formats.document import Document, load, refuse

MOST_UNPACKED_BYTES = 256 * 2**20


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(document: Document) -> bool:
    if not is_zip(document.content):
        return document.content.startswith(b"\xd0\xcf\x11\xe0")
    with opened(document) as archive:
        return "xl/workbook.xml" in archive.namelist()


@contextmanager
def opened(document: Document) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                refuse(document.name, f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB.")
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
