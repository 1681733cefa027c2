"""An auditor's evidence as a zip: a report that needs nothing else to be read, and each source file as it came."""

import re
import shlex
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from exday.store.records.entries import SourceFile
from exday.uses.audit.reporting import Report
from exday.writers.html import environment

_MAX_NAME = 60  # characters, so that a name in any script stays below 255 bytes


def place_of(source: SourceFile) -> str:
    """A source's path in the zip. The hash parts files of one name, and keeps Windows from seeing a device in it."""
    last_part = re.split(r"[/\\]", source.name)[-1]
    name = re.sub(r"[^\w.-]+", "_", last_part)[-_MAX_NAME:].strip(".")
    return f"sources/{(source.excerpt or source.sha256)[:12]}-{name}" + (
        ".excerpt.txt" if source.excerpt else ""
    )


def write_report(file: IO[bytes], report: Report) -> None:
    """The same ledger and entry give the same bytes."""
    html = (
        environment().get_template("report.html").render(report=report, place_of=place_of, quote=shlex.quote)
    )
    contents = {"report.html": html.encode(errors="replace")}
    contents |= {place_of(source): content for source, content in report.files.items()}
    with ZipFile(file, "w") as archive:
        for name, content in contents.items():
            member = ZipInfo(name, report.as_of.recorded_at.timetuple()[:6])
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, ZIP_DEFLATED)
