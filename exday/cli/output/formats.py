"""Results as JSON, CSV and tables. Users' text stays text in each."""

import io
import json
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import IO, Any

from exday.projections.plain import plain
from exday.writers.cells import cell, harmless

_MOST_RICH_ROWS = 300  # rich takes about a millisecond a row


def say(*lines: str) -> None:
    for line in lines:
        print(harmless(line), file=sys.stderr)


def write(*lines: str) -> None:
    for line in lines or [""]:
        print(harmless(line))


def write_json(value: object) -> None:
    print(json.dumps(plain(value), indent=2))


def utf8_stdout() -> IO[str]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    return sys.stdout


def write_csv(kind: Any, items: Iterable[object]) -> None:
    from exday.writers.tables import Table, write_csv_to

    write_csv_to(utf8_stdout(), Table.of("", kind, items))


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
