"""Cells of a workbook that say more than their text."""

import datetime as dt
import re

from exday.readers.formats.document import Document, refuse
from exday.readers.formats.numbers import Bare
from exday.readers.formats.text import cleaned

MAX_CELLS = 20_000_000

_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


class Faulty(str):
    """A cell without a usable value. It is an error only where a value is taken from it."""

    cause: str

    @classmethod
    def of(cls, text: str, cause: str) -> "Faulty":
        cell = cls(text)
        cell.cause = cause
        return cell


class SheetDate(str):
    """A date cell, in ISO form."""

    __slots__ = ()


class DayAndMonth(str):
    """A date that is shown without its year, as when Excel takes JUN27 for 27 June."""

    day: dt.date

    @classmethod
    def of(cls, day: dt.date) -> "DayAndMonth":
        cell = cls(f"{day.day}.{day.month}. ({day.year})")
        cell.day = day
        return cell


class Scientific(Bare):
    """A number that is shown as 1.00E+02, as when Excel takes the code 1E2 for one."""

    __slots__ = ()


def error_cell(text: str) -> Faulty:
    return Faulty.of(text or "#ERROR", "the cell holds an error. Mend it, and save again")


def reference(row: int, column: int) -> str:
    """Such as C5, for the row 5 and the index 2."""
    return f"{column_letters(column)}{row}"


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(65 + letter) + letters, column - 1
    return letters


def says_more(number_format: str) -> bool:
    """Return whether the format can change how its cell is read."""
    plain = _LITERALS.sub("", number_format).lower()
    return "e+" in plain or ("d" in plain and "y" not in plain) or bool(re.fullmatch("00+", plain))


def cell_of(value: object, number_format: str = "") -> str:
    """`number_format` is needed only if it `says_more`."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        digits = f"{value:.15g}"  # Excel keeps 15 digits, so this is what was typed
        if "e+" in number_format.lower():
            return Scientific(digits)
        return Bare(
            digits.zfill(len(number_format)) if digits.isdigit() and not number_format.strip("0") else digits
        )
    if isinstance(value, dt.date):
        day = value.date() if isinstance(value, dt.datetime) and value.time() == dt.time() else value
        return DayAndMonth.of(day) if number_format else SheetDate(day.isoformat())
    return cleaned(str(value))


def check_size(document: Document, cells: int) -> None:
    if cells > MAX_CELLS:
        refuse(
            document.name,
            f"spans more than {MAX_CELLS:,} cells. Delete stray cells far outside, or save it as CSV.",
        )
