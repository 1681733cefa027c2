"""Results as JSON, CSV and tables. Users' text stays text in each."""

import io
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import IO, Any

from exday.projections.views.plain import plain
from exday.writers.cells import cell, harmless

_NARROWEST = 12  # of a column that wraps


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
    """A heading that starts with > is over numbers, and one with ~ over text that may wrap. Figures are never cut."""
    cells = [[harmless(cell(value)) for value in row] for row in rows]
    used = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    if not used:
        return
    marks = [headings[i][:1] for i in used]
    lines = [[headings[i].lstrip(">~") for i in used], *([row[i] for i in used] for row in cells)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(used))]
    wrapping = [i for i, mark in enumerate(marks) if mark == "~"]
    for _ in range(sum(widths) + 2 * len(widths) - 2 - shutil.get_terminal_size().columns if wrapping else 0):
        widest = max(wrapping, key=widths.__getitem__)
        widths[widest] -= widths[widest] > _NARROWEST
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        wrapped = (
            textwrap.wrap(t, w, break_on_hyphens=False) if len(t) > w else [t]
            for t, w in zip(line, widths, strict=True)
        )
        for parts in zip_longest(*wrapped, fillvalue=""):
            padded = (
                t.rjust(w) if m == ">" else t.ljust(w) for t, w, m in zip(parts, widths, marks, strict=True)
            )
            print("  ".join(padded).rstrip())


def write_text(text: str, indent: str = "") -> None:
    """A sentence, wrapped to the terminal."""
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
