"""One value of a file, read as the kind of value that its key calls for."""

import datetime as dt
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any

from exday.domain.advice import Message, Option
from exday.domain.errors import Refused, quoted
from exday.domain.rules.calendar import ends_a_week, listed_expiry
from exday.domain.values import checked_isin
from exday.readers.formats.dates import date_order, parse_date, parse_expiry
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.numbers import MARKS, Bare, ascii_lookalikes, decimal_mark, parse_number
from exday.readers.formats.sheet_cells import DayAndMonth, Faulty, Scientific, SheetDate

Parser = Callable[[Any], Any]

_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "1", "1.0", "x", "ja", "j", "wahr"), True),
    **dict.fromkeys(("false", "no", "n", "0", "0.0", "nein", "falsch"), False),
}
_NO_QUOTE = {"-", "--", "n/a", "na", "n.a.", "#n/a", "null", "none"}
_TYPES = {
    "fstk": "future",
    "futures": "future",
    "single_stock_future": "future",
    "ostk": "option",
    "options": "option",
    "stock_option": "option",
    "dividend_futures": "dividend_future",
    "single_stock_futures": "future",
    "single_stock_options": "option",
    "single_stock_dividend_futures": "dividend_future",
    **dict.fromkeys(
        ("trf", "etrf", "total_return_futures", "equity_total_return_futures"), "total_return_future"
    ),
}


def squeezed(key: object) -> str:
    """A key without case, spaces and punctuation, so that "Open Interest" is open_interest."""
    return re.sub(r"[\W_]+", "", ascii_lookalikes(str(key)[:200]).casefold())


def _scalar(value: Any) -> str:
    if isinstance(value, Faulty):
        raise ValueError(value.cause)
    if isinstance(value, str):
        return value if isinstance(value, Bare) else value.strip()
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return Bare(Decimal(value))
    if isinstance(value, dt.date):
        return value.isoformat()
    raise ValueError("a single value is wanted here, as text, a number or a date")


def text(value: Any) -> str:
    result = unicodedata.normalize("NFC", " ".join(_scalar(value).split()))
    if not result.replace("\u200d", "").isprintable():
        raise ValueError("that holds a control character. Remove it")
    return result


def code(value: Any) -> str:
    if isinstance(value, Scientific | SheetDate | DayAndMonth):
        raise ValueError(
            "Excel has turned this code into a number or a date. Format the column as text, and type it again"
        )
    result = ascii_lookalikes(_scalar(value)).upper()
    if not (result.isascii() and result.isalnum() and len(result) <= 10):
        raise ValueError("a code has 1 to 10 letters or digits, such as HNRL")
    return result


def isin(value: Any) -> str:
    return checked_isin(ascii_lookalikes(_scalar(value)[:50]).replace(" ", "").upper())


def currency(value: Any) -> str:
    word = ascii_lookalikes(_scalar(value))
    if word.lower() == "gbp" and word not in ("GBP", "GBp"):
        raise ValueError("that may mean pounds or pence. Write GBP or GBX")
    if not (len(word) == 3 and word.isascii() and word.isalpha()):
        raise ValueError("a currency has three letters, such as EUR, or GBX for pence")
    return "GBX" if word == "GBp" else word.upper()


def word(value: Any) -> str:
    return "_".join(re.split(r"[\s_-]+", ascii_lookalikes(_scalar(value)[:100]).lower()))


def product_type(value: Any) -> str:
    return _TYPES.get(word(value), word(value))


def call_put(value: Any) -> str:
    if word(value) not in ("c", "p", "call", "put"):
        raise ValueError("give C or P, or nothing for a future")
    return word(value)[0].upper()


def truth(value: Any) -> bool:
    found = value if isinstance(value, bool) else _TRUTH.get(word(value))
    if found is None:
        raise ValueError("give true or false")
    return found


_SIDES = {
    **dict.fromkeys(("buy", "b", "bought", "long", "l", "kauf", "k", "+"), 1),
    **dict.fromkeys(("sell", "s", "sold", "short", "verkauf", "v", "-"), -1),
}


def side(value: Any) -> int:
    if (sign := _SIDES.get(_scalar(value).lower())) is None:
        raise ValueError("give Buy or Sell, or Long or Short")
    return sign


def or_unknown(parse: Parser) -> Parser:
    return lambda value: "unknown" if word(value) == "unknown" else parse(value)


def nested(value: Any) -> Any:
    """A table's cell may hold a list or a mapping as JSON."""
    if not (isinstance(value, str) and value.lstrip().startswith(("[", "{"))):
        return value
    try:
        return json.loads(value, parse_float=Bare, parse_int=Bare, parse_constant=Bare)
    except (ValueError, RecursionError):
        raise ValueError("that starts like JSON, but is not") from None


def codes(value: Any) -> tuple[str, ...] | None:
    value = nested(value)
    items = re.findall(r"[^\s,;/|]+", value) if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not items:
        raise ValueError('give a list of codes such as ["HNRL"], or leave the key out')
    return tuple(sorted({code(item) for item in items}))


def mapping(key: Parser, item: Parser) -> Parser:
    def parse(value: Any) -> dict[Any, Any] | None:
        value = nested(value)
        if isinstance(value, str):
            pairs = [re.split("[:=]", pair) for pair in re.split(r"[;|]|, ", value) if pair.strip()]
        else:
            pairs = [list(pair) for pair in value.items()] if isinstance(value, Mapping) else [[]]
        if any(len(pair) != 2 for pair in pairs):
            raise ValueError('give pairs such as {"1": "101.3204"}, or in a table 1=101.3204')
        result = {key(a): item(b) for a, b in pairs}
        if len(result) != len(pairs):
            raise ValueError("a key comes twice. Keep the right one")
        return dict(sorted(result.items())) or None

    return parse


class Conventions:
    """How one file writes numbers and dates. Its other cells are consulted only for an ambiguous one."""

    def __init__(
        self,
        options: ReadOptions,
        numbers: Callable[[], Iterable[object]] = tuple,
        dates: Callable[[], Iterable[object]] = tuple,
        listed_expiries: Callable[[], Iterable[object]] = tuple,
        *,
        point_is_usual: bool = True,
    ) -> None:
        self._listed_expiries = listed_expiries
        self._options, self._numbers, self._dates = options, numbers, dates
        self._point_is_usual = point_is_usual

    @cached_property
    def _marks(self) -> str | None:
        return MARKS.get(self._options.decimal) or decimal_mark(self._numbers())

    def _mark(self, own: str) -> str | None:
        if self._marks is None:
            return "." if own == "." and self._point_is_usual else None
        return self._marks if len(self._marks) == 1 else None

    @cached_property
    def _order(self) -> str | None:
        return self._options.date_order or date_order(self._dates())

    def number(self, value: Any) -> Decimal:
        return parse_number(_scalar(value), self._mark)

    def quote(self, value: Any) -> Decimal | None:
        """A price, which market data may leave open."""
        return None if _scalar(value).lower() in _NO_QUOTE else self.number(value)

    def strike(self, value: Any) -> Decimal | None:
        """Files give a future the strike 0."""
        return self.number(value) or None

    def whole(self, value: Any) -> int:
        number = parse_number(_scalar(value), self._mark, whole=True)
        if number != int(number):
            raise ValueError(
                Message(
                    "a whole number is wanted here. If the mark separates thousands, give ", Option("decimal")
                )
            )
        return int(number)

    def count(self, value: Any) -> int | None:
        return None if _scalar(value).lower() in _NO_QUOTE else self.whole(value)

    def date(self, value: Any) -> dt.date:
        return (
            value.day if isinstance(value, DayAndMonth) else parse_date(_scalar(value), lambda: self._order)
        )

    def expiry(self, value: Any) -> str:
        if isinstance(value, Bare) and "." in value[-3:] and not value.endswith(".0"):
            raise ValueError('that is a number. Write an expiry in quotes, like "2019-06"')
        if isinstance(value, DayAndMonth):
            return self._month_behind(value.day)
        return parse_expiry(_scalar(value), lambda: self._order)

    @cached_property
    def _has_mangled_months(self) -> bool:
        return any(isinstance(cell, DayAndMonth) and not ends_a_week(cell.day) for cell in self._dates())

    def _month_behind(self, day: dt.date) -> str:
        """Excel takes JUN27 for 27 June of this year, and shows it without the year."""
        if 2000 + day.day < day.year:
            return day.isoformat()
        if ends_a_week(day) and not self._has_mangled_months:
            raise ValueError(
                f"that may be the day {day}, or the month {day:%b}{day.day} that Excel took for a day. "
                f"Format the column as text"
            )
        return f"{2000 + day.day}-{day.month:02}"

    @cached_property
    def _has_other_days(self) -> bool:
        for cell in self._listed_expiries():
            with suppress(ValueError):
                if len(expiry := self.expiry(cell)) == 10 and not expiry.endswith("-01"):
                    return True
        return False

    def listed(self, expiry: str, *, from_sheet: bool = False) -> str:
        """Return a listed series' expiry. A first among no other days is Excel's way to write a month."""
        if len(expiry) == 7:
            return expiry
        day = dt.date.fromisoformat(expiry)
        if day.day == 1 and not (ends_a_week(day) and self._has_other_days):
            return expiry[:7]
        if from_sheet and not ends_a_week(day) and day.day >= day.year - 2000:
            raise ValueError(
                f"no listed series expires on {day}, a {day:%A}. If Excel took {day:%b}{day.day} for a day, "
                f"format the column as text"
            )
        return listed_expiry(expiry)


def pairs(words: Iterable[str]) -> dict[str, object]:
    found: dict[str, object] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not (key and equals and value.strip()) or key in found:
            raise Refused(f"{quoted(word)} is not of the form KEY=VALUE, or its key comes twice.")
        found[key] = value
    return found
