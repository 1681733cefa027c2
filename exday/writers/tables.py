"""Tables, and their text as CSV."""

import csv
import dataclasses
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import IO, Any, Literal

from exday.readers.formats.numbers import Bare
from exday.writers.cells import csv_cell

Mark = Literal["changed", "unplaced", "passed over"]


class Marked(list[object]):
    """A row that stands out."""

    mark: Mark | None


@dataclass(frozen=True)
class Table:
    """A sheet or a CSV file. Its `rows` are asked for only when the tables before it are written."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]
    delimiter: str = ","
    lines: Iterable[str] | None = None  # the rows as CSV, where there is a quicker way to them

    @classmethod
    def of(cls, name: str, kind: Any, items: Iterable[object]) -> "Table":
        """Return a table with a column for each field of the dataclass `kind`."""
        names = [field.name for field in dataclasses.fields(kind)]
        return cls(name, names, ([getattr(item, name) for name in names] for item in items))


def write_csv_to(file: IO[str], table: Table) -> None:
    writer = csv.writer(file, delimiter=table.delimiter, lineterminator="\n")
    text = text_for(table.delimiter)
    writer.writerow(map(text, table.headings))
    if table.lines is None:
        writer.writerows(map(text, row) for row in table.rows)
    else:
        file.writelines(table.lines)


def text_for(delimiter: str) -> Callable[[object], str]:
    """Return what turns a value into a cell. Where semicolons part the cells, the decimal mark is the comma."""
    return _with_comma if delimiter == ";" else csv_cell


def _with_comma(value: object) -> str:
    return csv_cell(value).replace(".", ",") if isinstance(value, Decimal | Bare) else csv_cell(value)
