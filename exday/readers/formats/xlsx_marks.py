"""What the XML of an xlsx file says of its cells besides their values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from defusedxml.ElementTree import fromstring

from exday.readers.formats.archive import opened, unpacked
from exday.readers.formats.document import Document, refuse
from exday.readers.formats.sheet_cells import check_size, says_more

_BUILT_IN_FORMATS = {"11": "0.00E+00", "48": "##0.0E+0", "16": "d-mmm"}
_CELL = re.compile(
    rb"<(?:\w+:)?c(?=[\s>/])"
    + b"".join(rb"""(?=(?:[^>]{0,200}?\s%s\s*=\s*["'](\w+))?)""" % name for name in (b"r", b"s", b"t"))
    + rb"[^>]{0,500}?(?:/>|>(\s*<(?:\w+:)?f[\s>/](?:[^<]*</(?:\w+:)?f>|[^<]*))?"
    + rb"\s*(?:<(?:\w+:)?v(?:\s[^>]{0,99})?>([^<]*))?)"
)
_TEXT_RESULTS = (b"str", b"inlineStr")  # the one may be empty, and the other stands in <is>, not in <v>
_REFERENCE = re.compile(rb"([A-Z]{1,8})(\d{1,9})")
# The place of a cell that has something in it.
_FILLED = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,8})(\d{1,9})[^>]{0,500}+(?<!/)>(?!\s*</)""")
_FORMULA = re.compile(rb"f(?<=[<:]f)[\s>/]")


@dataclass
class SheetMarks:
    """Rows and columns count from 0. A fault is an error's text, or None for a formula without a result."""

    name: str
    is_hidden: bool
    rows: int = 0
    columns: int = 0
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    faults: dict[tuple[int, int], str | None] = field(default_factory=dict)


def sheet_marks(document: Document) -> Iterator[SheetMarks]:
    with opened(document) as archive:
        members = {member.filename.lower(): member for member in archive.infolist()}

        def elements(path: str, where: str) -> list[Any]:
            is_there = path in members
            return (
                fromstring(unpacked(archive, members[path]), forbid_dtd=True).findall(where)
                if is_there
                else []
            )

        codes = _BUILT_IN_FORMATS | {
            f.get("numFmtId"): f.get("formatCode", "") for f in elements("xl/styles.xml", "{*}numFmts/*")
        }
        styles = (codes.get(style.get("numFmtId"), "") for style in elements("xl/styles.xml", "{*}cellXfs/*"))
        formats = {b"%d" % index: code for index, code in enumerate(styles) if says_more(code)}
        # Programs that cannot calculate write 0 for each formula, and ask Excel to calculate on opening.
        is_stale = any(
            c.get("fullCalcOnLoad") in ("1", "true") for c in elements("xl/workbook.xml", "{*}calcPr")
        )
        paths = {
            link.get("Id"): link.get("Target", "") for link in elements("xl/_rels/workbook.xml.rels", "*")
        }
        for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
            path = paths[next(value for key, value in sheet.items() if key.endswith("}id"))].lower()
            marks = SheetMarks(sheet.get("name"), sheet.get("state", "visible") != "visible")
            if "chartsheets" not in path:
                xml = unpacked(archive, members[path[1:] if path.startswith("/") else f"xl/{path}"])
                if not marks.is_hidden:
                    _measure(document, xml, marks)
                    if _may_have_marks(xml, formats):
                        _scan(document, xml, marks, formats, is_stale)
                yield marks


def _measure(document: Document, xml: bytes, marks: SheetMarks) -> None:
    """In parts, so that a sheet that is too large is refused before its end is read."""
    start = 0
    while start < len(xml):
        end = xml.find(b"row>", start + 2**20)
        end = len(xml) if end < 0 else end
        if places := _FILLED.findall(xml, start, end):
            letters, numbers = map(set, zip(*places, strict=True))
            marks.rows = max(marks.rows, *map(int, numbers))
            marks.columns = max(marks.columns, *(_column_index(found.upper()) + 1 for found in letters))
            check_size(document, marks.rows * marks.columns)
        start = end


def _may_have_marks(xml: bytes, formats: dict[bytes, str]) -> bool:
    """Most sheets have no formula, error or telling format, and looking at each of their cells is slow."""
    return bool(formats or b'"e"' in xml or b"'e'" in xml or _FORMULA.search(xml))


def _scan(
    document: Document, xml: bytes, marks: SheetMarks, formats: dict[bytes, str], is_stale: bool
) -> None:
    for cell in _CELL.finditer(xml):
        place, style, kind, formula, value = cell.groups()
        has_no_result = formula and (
            (not value and kind not in _TEXT_RESULTS) or (is_stale and value == b"0")
        )
        if not (found := _REFERENCE.fullmatch((place or b"").upper())):
            if kind == b"e" or has_no_result:
                refuse(
                    document.name,
                    "holds an error, or a formula without a result. Mend it, and save again.",
                    f"sheet {marks.name}",
                )
            continue
        if not (value or formula or kind):
            continue  # only formatted
        at = int(found[2]) - 1, _column_index(found[1])
        if kind == b"e" or has_no_result:
            check_size(document, max(marks.rows, at[0] + 1) * max(marks.columns, at[1] + 1))
            marks.faults[at] = (value or b"").decode(errors="replace")[:20] if kind == b"e" else None
        elif style in formats:
            marks.formats[at] = formats[style]


@lru_cache(1_024)
def _column_index(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))) - 1
