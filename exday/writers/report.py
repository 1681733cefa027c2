"""An auditor's evidence as a zip: a report that needs nothing else to be read, and each source file as it came."""

import re
import shlex
from functools import cache
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from jinja2 import Template

from exday.store.records.entries import SourceFile
from exday.uses.audit.reporting import Report
from exday.writers.html import environment, with_unbroken_dates

_MAX_STEM = 60  # characters, so that a name in any script stays below 255 bytes
_EXTENSION = re.compile(r"\.[A-Za-z][A-Za-z0-9]{0,7}$")
_BY_FIRST_BYTES = {b"{": ".json", b"<": ".html", b"%PDF": ".pdf", b"PK": ".zip"}


def place_of(source: SourceFile, content: bytes) -> str:
    """Return a source's path in the zip, which ends in an extension that opens it.

    The hash parts files of one name, and keeps Windows from seeing a device in it.
    """
    stem, extension = re.split(r"[/\\]", source.name)[-1].strip(), ""
    if match := _EXTENSION.search(stem):
        stem, extension = stem[: match.start()], match[0]
    if source.excerpt:  # its rows are text, even if they came packed
        stem += ".excerpt"
        if extension.lower() != ".csv":
            extension = ".txt"
    stem = re.sub(r"[^\w.-]+", "_", stem)[-_MAX_STEM:].strip(".")
    return f"sources/{(source.excerpt or source.sha256)[:12]}-{stem}{extension or _extension_for(content)}"


def _extension_for(content: bytes) -> str:
    """Return one for what was pasted, typed or pulled, and so never was a file."""
    start = content[:100].lstrip()
    for first_bytes, extension in _BY_FIRST_BYTES.items():
        if start.startswith(first_bytes):
            return extension
    return ".txt"


@cache  # compiling it takes longer than all else in a report
def _template() -> Template:
    return environment().get_template("report.html")


def write_report(file: IO[bytes], report: Report) -> None:
    """Write the zip. The same ledger and entry give the same bytes."""
    html = _template().render(report=report, place_of=place_of, quote=shlex.quote)
    contents = {"report.html": with_unbroken_dates(html).encode(errors="replace")}
    contents |= {place_of(source, content): content for source, content in report.files.items()}
    with ZipFile(file, "w") as archive:
        for name, content in contents.items():
            member = ZipInfo(name, report.as_of.recorded_at.timetuple()[:6])
            member.external_attr = 0o644 << 16  # its permissions on Unix
            archive.writestr(member, content, ZIP_DEFLATED)
