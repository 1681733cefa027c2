"""Writing a result to a file."""

import codecs
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from exday.domain.errors import Refused, quoted
from exday.readers.formats.document import printable, refuse
from exday.writers.tables import Table, write_csv_to


def write_to(file: IO[bytes], suffix: str, tables: Sequence[Table]) -> None:
    """Write the tables as a workbook, or the first of them as CSV."""
    if suffix == ".xlsx":
        from exday.writers.workbook import write_workbook

        write_workbook(file, tables)
        return
    file.write(codecs.BOM_UTF8)  # Excel needs it. The codec utf-8-sig would run Python code for every line.
    text = io.TextIOWrapper(file, "utf-8", "replace", newline="")
    write_csv_to(text, tables[0])
    text.detach()


def suffix_of(path: str, *also: str) -> str:
    """Return the suffix of `--out`, or refuse it. `also` are those that a command writes besides tables."""
    known = (".xlsx", ".csv", *also)
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise Refused(f"--out is {quoted(path)}; give a name that ends in {' or '.join(known)}.")
    return suffix


def write_file(path: str, tables: Sequence[Table], read_from: Iterable[str] = ()) -> None:
    """Write the tables to a file, unless it is one that they are `read_from`."""
    suffix = suffix_of(path)
    for source in read_from:
        with suppress(OSError):
            if Path(path).samefile(source):
                raise Refused(f"--out names {quoted(source)}, which this command reads. Give another name.")
    with whole_file(path) as file:
        write_to(file, suffix, tables)


@contextmanager
def whole_file(path: str) -> Iterator[IO[bytes]]:
    """Open a file to write. It appears whole, or stays as it was."""
    target = Path(path)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(target)
    except OSError as error:
        advice = " Is it open in Excel?" if isinstance(error, PermissionError) else ""
        refuse(printable(path), f"cannot be written: {error.strerror}.{advice}")
    finally:
        with suppress(OSError):
            partial.unlink()
