"""Dates and expiry months as people write them, in English and German."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from exday.domain.advice import Message, Option
from exday.readers.formats.numbers import ascii_lookalikes

# The file's order of day and month, "dmy" or "mdy", if that can be told.
OrderOf = Callable[[], str | None]

_MONTH_NAMES = (
    "january januar jänner jan jän",
    "february februar feb",
    "march märz maerz marz mar mär mrz mrt",
    "april apr",
    "may mai mei",
    "june juni jun",
    "july juli jul",
    "august aug",
    "september sept sep",
    "october oktober oct okt",
    "november nov",
    "december dezember dec dez",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
MONTH = "(?:" + "|".join(sorted(_MONTHS, key=len, reverse=True)) + ")"

_EXCEL_EPOCH = dt.date(1899, 12, 30)
_MIDNIGHT = re.compile(r"[t ]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)(z| ?[+-]\d\d:?\d\d)?$")
# A series expires during Eurex's day. An evening or a night may be another day there, and is not read.
_TIME_OF_DAY = re.compile(
    r"[t ;,-]+(?:0?[6-9]|1\d):\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?:[a-z/_]{1,20}|[+-]\d\d:?\d\d))?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)(?:[.,]0+)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAMED = [
    re.compile(rf"{_DAY}[-./ ]*(?P<month>{MONTH})[-./, ]*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<month>{MONTH})[-./ ]*{_DAY}[-/, ]+(?P<year>\d{{4}})"),
]
_EXPIRIES = [
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})"),
    re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)"),
    re.compile(r"(?P<month>\d{1,2})[-/.](?P<year>\d{4})"),
    re.compile(rf"(?P<month>{MONTH})[-./' ]*(?P<year>\d{{4}}|\d\d)"),
]


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 90 else 2000)


def _tidy(text: str) -> str:
    return _MIDNIGHT.sub("", " ".join(ascii_lookalikes(text[:100]).lower().replace("–", "-").split()))


def parse_date(text: str, order_of: OrderOf) -> dt.date:
    """Raises ValueError with what is wrong and what to do."""
    parts = _parts(_tidy(text), order_of)
    if parts is None:
        raise ValueError("that is no date. Write it like 2019-05-08, with no time of day")
    with suppress(ValueError):
        return dt.date(*parts)
    raise ValueError("the calendar has no such day. Write it like 2019-05-08")


def _parts(text: str, order_of: OrderOf) -> tuple[int, int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
        return year, month, day
    if (found := _YEAR_LAST.fullmatch(text)) and (found[2] != "-" or len(found[4]) == 4):
        a, b = int(found[1]), int(found[3])
        order: str | None
        if found[2] == "." or a > 12 or a == b:
            order = "dmy"
        elif b > 12:
            order = "mdy"
        else:
            order = order_of()
        if order is None:
            raise ValueError(
                Message(
                    "that is ambiguous: the day or the month may come first, and nothing tells which. Give ",
                    Option("date_order", "dmy", "mdy"),
                )
            )
        return (full_year(found[4]), b, a) if order == "dmy" else (full_year(found[4]), a, b)
    for pattern in _NAMED:
        if found := pattern.fullmatch(text):
            return full_year(found["year"]), _MONTHS[found["month"]], int(found["day"])
    if re.fullmatch(r"[3-7]\d{4}([.,]0+)?", text, re.ASCII):
        return (_EXCEL_EPOCH + dt.timedelta(int(text[:5]))).timetuple()[:3]
    return None


def parse_expiry(text: str, order_of: OrderOf) -> str:
    """A month as 2019-06, or a day as 2019-06-21."""
    tidy = _TIME_OF_DAY.sub("", _tidy(text))
    for pattern in _EXPIRIES:
        if found := pattern.fullmatch(tidy):
            month, year = _MONTHS.get(found["month"]) or int(found["month"]), full_year(found["year"])
            if not (1 <= month <= 12 and 1990 <= year <= 2099):
                raise ValueError("there is no such month from 1990 to 2099. Write it like 2019-06")
            return f"{year}-{month:02}"
    if _parts(tidy, order_of) is None:
        raise ValueError(
            "that is no expiry. Write it like 2019-06 or JUN19, or 2019-06-21 for a flexible series"
        )
    return parse_date(tidy, order_of).isoformat()


def date_order(cells: Iterable[object]) -> str | None:
    """Return the order on which all dates agree that can be read in one way only."""
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _YEAR_LAST.fullmatch(_tidy(cell))) and found[2] != ".":
            orders |= {order for order, day in (("dmy", found[1]), ("mdy", found[3])) if int(day) > 12}
    return orders.pop() if len(orders) == 1 else None
