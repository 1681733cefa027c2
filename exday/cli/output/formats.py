"""Results as JSON, CSV and tables. Users' text stays text in each."""

import io
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import IO, Any

from exday.projections.views.plain import plain
from exday.writers.cells import cell, harmless

_NARROWEST = 8  # of a column that wraps
_BREAKS = re.compile(r"(\s+|(?<=\w/)(?=\D))")  # between words, and after a folder in a path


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
    """A heading that starts with > is over numbers, and one with ~ over text that may wrap. No word is cut."""
    cells = [[harmless(cell(value)) for value in row] for row in rows]
    used = [i for i in range(len(headings)) if any(row[i] for row in cells)]
    if not used:
        return
    marks = [headings[i][:1] for i in used]
    lines = [[headings[i].lstrip(">~") for i in used], *([row[i] for i in used] for row in cells)]
    widths = _widths(list(zip(*lines, strict=True)), marks)
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        for parts in zip_longest(*map(_wrapped, line, widths), fillvalue=""):
            print("  ".join(map(_padded, parts, widths, marks)).rstrip())


class _CellWrapper(textwrap.TextWrapper):
    wordsep_simple_re = _BREAKS


def _widths(columns: list[tuple[str, ...]], marks: list[str]) -> list[int]:
    """Return widths that fit the terminal, as far as that breaks no word."""
    widths = [max(map(len, column)) for column in columns]
    excess = sum(widths) + 2 * (len(widths) - 1) - shutil.get_terminal_size().columns
    narrowest = {}
    for index, column in enumerate(columns):
        if marks[index] == "~" and excess > 0:
            narrowest[index] = max(
                _NARROWEST, *(len(word) for text in column for word in _BREAKS.split(text))
            )
    for _ in range(excess):
        can_shrink = [index for index in narrowest if widths[index] > narrowest[index]]
        if not can_shrink:
            break
        widths[max(can_shrink, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    return _CellWrapper(width, break_long_words=False, break_on_hyphens=False).wrap(text)


def _padded(text: str, width: int, mark: str) -> str:
    return text.rjust(width) if mark == ">" else text.ljust(width)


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
