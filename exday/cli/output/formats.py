"""Results as JSON, CSV and tables. Users' text stays text in each."""

import csv
import dataclasses
import io
import json
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from exday.projections.plain import plain

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_RICH_ROWS = 300  # rich takes about a millisecond a row


def harmless(text: str) -> str:
    """Without the characters that a terminal would obey."""
    return _CONTROL.sub("?", text)


def say(*lines: str) -> None:
    for line in lines:
        print(harmless(line), file=sys.stderr)


def write(*lines: str) -> None:
    for line in lines or [""]:
        print(harmless(line))


def write_json(value: object) -> None:
    print(json.dumps(plain(value), indent=2))


def cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return ", ".join(map(cell, value))
    if isinstance(value, dict) or dataclasses.is_dataclass(value):
        return json.dumps(plain(value), ensure_ascii=False) if value else ""
    return str(plain(value))


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, int):
        return str(value)
    text = harmless(cell(value))
    return "'" + text if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def write_csv(kind: Any, items: Iterable[object]) -> None:
    """A column for each field of the dataclass `kind`."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    names = [field.name for field in dataclasses.fields(kind)]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_csv_cell(getattr(item, name)) for name in names] for item in items)


def write_data(format: str, kind: Any, items: Iterable[object], whole: object = None) -> bool:
    """Print CSV of the items, or JSON of the whole. Says False if a table is wanted instead."""
    if format == "json":
        write_json(items if whole is None else whole)
    elif format == "csv":
        write_csv(kind, items)
    return format != "table"


def write_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A heading that starts with > is over numbers, and one with ~ over text that may wrap."""
    cells = [[harmless(cell(value)) for value in row] for row in rows]
    used = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    if not used:
        return
    marks = [headings[i][:1] for i in used]
    lines = [[headings[i].lstrip(">~") for i in used], *([row[i] for i in used] for row in cells)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(used))]
    fits = sum(widths) + 2 * len(widths) - 2 <= shutil.get_terminal_size().columns
    if "~" in marks and len(lines) <= _MOST_RICH_ROWS and not fits:
        _write_wrapped(marks, widths, lines)
        return
    # What needs no wrapping is not worth the time that rich takes to import. Figures are never cut.
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        padded = (
            t.rjust(w) if mark == ">" else t.ljust(w) for t, w, mark in zip(line, widths, marks, strict=True)
        )
        print("  ".join(padded).rstrip())


def _write_wrapped(marks: list[str], widths: list[int], lines: list[list[str]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    fixed = sum(width + 2 for width, mark in zip(widths, marks, strict=True) if mark != "~")
    columns = max(shutil.get_terminal_size().columns, fixed + 14 * marks.count("~"))
    while sum(widths) + 2 * len(widths) - 2 > columns:
        widths[max((i for i, mark in enumerate(marks) if mark == "~"), key=widths.__getitem__)] -= 1
    table = Table.grid(padding=(0, 2))
    for mark, width in zip(marks, widths, strict=True):
        table.add_column(justify="right" if mark == ">" else "left", width=width, overflow="fold")
    for line in [lines[0], ["-" * width for width in widths], *lines[1:]]:
        table.add_row(*map(Text, line))
    console = Console(width=columns, file=io.StringIO(), color_system=None)
    for rendered in console.render_lines(table, pad=False):
        print("".join(segment.text for segment in rendered).rstrip())


def write_text(text: str, indent: str = "") -> None:
    """A sentence, wrapped to the terminal."""
    import textwrap

    width = shutil.get_terminal_size().columns
    write(
        textwrap.fill(
            text,
            width,
            initial_indent=indent,
            subsequent_indent=indent * 2,
            break_long_words=False,
            break_on_hyphens=False,
        )
    )
