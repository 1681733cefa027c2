"""A value as a cell of a workbook. No cell is ever a formula, so users' text stays text."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache, lru_cache
from html import escape

from exday.domain.rounding import places_of
from exday.writers.cells import cell

MAX_CHARACTERS, MAX_DIGITS, MAX_PLACES = 32_767, 15, 30  # Excel's own
_DAY_ZERO, _FIRST_DAY = dt.date(1899, 12, 30), dt.date(1900, 3, 1)  # Excel miscounts the days before
_VALUES_IN_MEMORY = 20_000
# What XML cannot hold is written as _x001B_. So text that looks like that needs the same for its underscore.
_NEEDS_A_CODE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class TooLong(Exception):
    """A text has more characters than a cell holds."""


class Cells:
    """Gives a cell's XML from behind its place to its end. A style is a row's mark and a number format."""

    def __init__(self) -> None:
        self.styles: dict[tuple[str | None, str], int] = {(None, "General"): 0}
        self.writer = cache(self._writer)

    def _writer(self, mark: str | None) -> Callable[[object], str]:
        """Return what gives the cells of rows with that mark. A book repeats most values, so their XML is kept."""
        # By their text, since 40 equals 40.00 but is shown otherwise.
        decimals = lru_cache(_VALUES_IN_MEMORY)(lambda text: self._xml(Decimal(text), mark))
        others = lru_cache(_VALUES_IN_MEMORY, typed=True)(lambda value: self._xml(value, mark))

        def write(value: object) -> str:
            if type(value) is Decimal:
                return decimals(str(value))
            if value is None or isinstance(value, (str, int, dt.date)):
                return others(value)
            return others(cell(value))

        return write

    def _xml(self, value: object, mark: str | None) -> str:
        if _is_exact_in_excel(value):
            places = places_of(value) if isinstance(value, Decimal) else 0
            number_format = "0." + "0" * places if places else "0"
            return f"{self._style(mark, number_format)}><v>{cell(value)}</v></c>"
        if type(value) is dt.date and value >= _FIRST_DAY:
            return f"{self._style(mark, 'yyyy-mm-dd')}><v>{(value - _DAY_ZERO).days}</v></c>"
        text = cell(value)
        if not text:
            return f"{self._style(mark, 'General')}/>"
        length = len(text.encode("utf-16-le", "replace")) // 2  # Excel counts an emoji twice
        if length > MAX_CHARACTERS:
            raise TooLong
        style = self._style(mark, "@" if length < 255 else "General")  # longer text would show as ###
        text = _NEEDS_A_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text, quote=False))
        return f'{style} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

    def _style(self, mark: str | None, number_format: str) -> str:
        return f' s="{self.styles.setdefault((mark, number_format), len(self.styles))}"'


def _is_exact_in_excel(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Decimal | int):
        return False
    number = Decimal(value)
    return len(number.as_tuple().digits) <= MAX_DIGITS and places_of(number) <= MAX_PLACES
