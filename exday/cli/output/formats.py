"""Results as JSON, CSV and tables. Users' text stays text in each."""

import io
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import IO, Any, NamedTuple

from exday.projections.views.plain import plain
from exday.writers.cells import cell, harmless

_NARROWEST = 8  # of a column that wraps
_BREAKS = re.compile(r"(\s+|(?<=\w/)(?=\D))")  # between words, and after a folder in a path


def say(*lines: str) -> None:
    """Print lines to standard error, where they stay apart from the result."""
    for line in lines:
        print(harmless(line), file=sys.stderr)


def write(*lines: str) -> None:
    """Print lines to standard output. With none, print an empty line."""
    for line in lines or [""]:
        print(harmless(line))


def write_json(value: object) -> None:
    print(json.dumps(plain(value), indent=2))


def utf8_stdout() -> IO[str]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    return sys.stdout


def write_data(format: str, kind: Any, items: Iterable[object], whole: object = None) -> bool:
    """Print CSV of the items, or JSON of the whole. Return False if a table is wanted instead."""
    if format == "json":
        write_json(items if whole is None else whole)
    elif format == "csv":
        from exday.writers.tables import Table, write_csv_to

        write_csv_to(utf8_stdout(), Table.of("", kind, items))
    return format != "table"


def save(path: str, sheet: str, kind: Any, items: Iterable[object], read_from: Iterable[str] = ()) -> None:
    """Write the items to the file that `--out` names."""
    from exday.writers.files import write_file
    from exday.writers.tables import Table

    write_file(path, [Table.of(sheet, kind, items)], read_from)


class _Column(NamedTuple):
    texts: list[str]  # the heading comes first
    is_of_numbers: bool
    may_wrap: bool


def write_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table without its empty columns. No word is cut.

    A heading that starts with > is over numbers, and one with ~ over text that may wrap.
    """
    columns = []
    for heading, values in zip(headings, zip(*rows, strict=True), strict=False):
        texts = [harmless(cell(value)) for value in values]
        if any(texts):
            columns.append(
                _Column([heading.lstrip(">~"), *texts], heading.startswith(">"), heading.startswith("~"))
            )
    if not columns:
        return
    widths = _widths(columns)
    layout = "  ".join(
        f"%{width}s" if column.is_of_numbers else f"%-{width}s"
        for column, width in zip(columns, widths, strict=True)
    )
    head, *body = zip(*(column.texts for column in columns), strict=True)
    for row in (head, tuple("-" * width for width in widths), *body):
        for line in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            print((layout % line).rstrip())


class _CellWrapper(textwrap.TextWrapper):
    """Breaks a line at `_BREAKS`."""

    wordsep_simple_re = _BREAKS


def _widths(columns: list[_Column]) -> list[int]:
    """Return widths that fit the terminal, as far as that breaks no word."""
    widths = [max(map(len, column.texts)) for column in columns]
    excess = sum(widths) + 2 * (len(widths) - 1) - shutil.get_terminal_size().columns
    if excess <= 0:
        return widths
    narrowest = {index: _narrowest(column) for index, column in enumerate(columns) if column.may_wrap}
    for _ in range(excess):
        can_shrink = [index for index in narrowest if widths[index] > narrowest[index]]
        if not can_shrink:
            break
        widths[max(can_shrink, key=widths.__getitem__)] -= 1
    return widths


def _narrowest(column: _Column) -> int:
    """Return the least width at which no word of the column is cut."""
    words = [word.strip() for text in set(column.texts) for word in _BREAKS.split(text)]
    return max(_NARROWEST, *map(len, words))


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    return _CellWrapper(width, break_long_words=False, break_on_hyphens=False).wrap(text)


def write_text(text: str, indent: str = "") -> None:
    """Print a sentence, wrapped to the terminal."""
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
