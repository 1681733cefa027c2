"""Tables as a workbook, a row at a time. Numbers and dates are real ones, so Excel shows them in its own language."""

import datetime as dt
import tempfile
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache, partial
from itertools import zip_longest
from typing import IO, Any

import xlsxwriter

from exday.domain.errors import Refused
from exday.domain.rounding import places_of
from exday.writers.cells import cell

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS, MOST_DIGITS = 1_048_576, 16_384, 32_767, 15  # Excel's own

_FILLS = {
    None: {},
    "changed": {"bg_color": "#FFF4CC"},
    "unplaced": {"bg_color": "#FAD4D4"},
    "passed over": {"font_color": "#767676"},
}


def write_workbook(file: IO[bytes], tables: Sequence[Any]) -> None:
    """`tables` have a name, headings and rows; a row may have a `mark`."""
    with tempfile.TemporaryDirectory() as scratch:
        workbook = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        style = cache(lambda mark, numbers: workbook.add_format({**_FILLS[mark], "num_format": numbers}))
        heading = workbook.add_format({"bold": True, "bottom": 1})
        try:
            for table in tables:
                sheet = workbook.add_worksheet(table.name)
                sheet.freeze_panes(1, 0)
                sheet.set_landscape()
                sheet.fit_to_pages(1, 0)
                sheet.repeat_rows(0)
                widths = [len(text) + 3 for text in table.headings]
                for column, text in enumerate(table.headings):
                    _write_text(sheet, 0, column, text, heading)
                number = 0
                for number, row in enumerate(table.rows, 1):
                    if number >= MOST_ROWS or len(row) > MOST_COLUMNS:
                        raise Refused(
                            f"A sheet holds {MOST_ROWS:,} rows of {MOST_COLUMNS:,} cells. Write a .csv file instead."
                        )
                    _write_row(sheet, number, row, partial(style, getattr(row, "mark", None)))
                    if number <= 1_000:
                        widths = [
                            max(width, len(cell(value)) + 2)
                            for width, value in zip_longest(widths, row[: len(widths)])
                        ]
                for column, width in enumerate(widths):
                    sheet.set_column(column, column, min(width, 70))
                sheet.autofilter(0, 0, number, len(widths) - 1)
        finally:
            try:
                workbook.close()
            except xlsxwriter.exceptions.FileCreateError as error:
                raise error.args[0] from None


def _write_row(sheet: Any, number: int, row: Sequence[object], style: Callable[[str], object]) -> None:
    for column, value in enumerate(row):
        if (
            isinstance(value, Decimal | int)
            and not isinstance(value, bool)
            and len(Decimal(value).as_tuple().digits) <= MOST_DIGITS
        ):
            places = places_of(value) if isinstance(value, Decimal) else 0
            sheet.write_number(number, column, value, style("0." + "0" * places if places else "0"))
        elif isinstance(value, dt.date) and not isinstance(value, dt.datetime):
            sheet.write_datetime(number, column, value, style("yyyy-mm-dd"))
        elif text := cell(value):
            _write_text(sheet, number, column, text, style("@" if len(text) < 255 else "General"))
        else:
            sheet.write_blank(number, column, None, style("General"))


def _write_text(sheet: Any, row: int, column: int, text: str, style: object) -> None:
    if len(text) > MOST_CHARACTERS:
        raise Refused(
            f"Row {row + 1} has a cell of more than {MOST_CHARACTERS:,} characters. Write a .csv file instead."
        )
    if text.startswith("<r>"):  # the library would take it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
