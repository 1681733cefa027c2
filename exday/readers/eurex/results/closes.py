"""A result's closing prices. The comma in one such as 1,250 may be for thousands, and that is never guessed."""

import re
from decimal import Decimal

from exday.domain.facts.page import Quotation, Results, is_like_price
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.results.forms import CLOSE, R_FACTOR, SECTIONS, TYPE
from exday.readers.eurex.results.tokens import NEAR, Token, Unread, number
from exday.readers.formats.numbers import parse_number

_NEXT_LABEL = lazy(
    rf"{R_FACTOR}|{CLOSE}|adjust|angepasst|version|{TYPE}|{'|'.join(SECTIONS.values())}", re.IGNORECASE
)


class Closes:
    """Adds the closes to `results`. `mark` is the user's decimal mark."""

    def __init__(self, flat: FlatText, results: Results, mark: str | None) -> None:
        self._flat, self._results, self._mark = flat, results, mark
        self._unclear: list[tuple[Quotation, Decimal]] = []  # 1,250 as 1.25, and as 1250

    def take(self, token: Token) -> None:
        unit = token["unit"] or token["unit2"]
        close = Quotation(token.line, number(token["quote"]), _currency_of(unit), _name_in(token["whose"]))
        if not close.value:
            raise Unread
        if not (unit or ":" in token[0]) and self._has_a_further_figure(token):
            self._results.doubts[token.line] = (
                "has several figures behind the close's label, so none is taken"
            )
            raise Unread
        with_a_point = parse_number(token["quote"], lambda _: ".")
        if self._mark:
            with_the_mark = parse_number(token["quote"], lambda _: self._mark)
            self._results.closes.append(close._replace(value=with_the_mark))
        elif with_a_point == close.value:
            self._results.closes.append(close)
        else:
            self._unclear.append((close, with_a_point))

    def _has_a_further_figure(self, token: Token) -> bool:
        """Return whether another figure follows before the next label. Then this one may be a day or a time."""
        left_in_line = self._flat.line_end(token.end - 1) - token.end
        rest = token.text_after(min(left_in_line, NEAR))
        return bool(re.search(r"\d[.,]\d", _NEXT_LABEL.split(rest, 1)[0]))

    def settle_the_unclear(self, *, r_has_a_comma: bool) -> None:
        """Read a close such as 1,250 as the futures' prices show, else as R is written."""
        results = self._results
        old_prices = [price.old for price in results.prices if price.old]
        for close, thousands in self._unclear:
            fits_as_decimal = any(is_like_price(close.value, old) for old in old_prices)
            fits_as_thousands = any(is_like_price(thousands, old) for old in old_prices)
            may_be_pounds = close.currency in ("GBP", "GBX")  # beside prices in pence, or the other way round
            if fits_as_thousands and not fits_as_decimal:
                results.closes.append(close._replace(value=thousands))
            elif r_has_a_comma or (fits_as_decimal and not (fits_as_thousands or may_be_pounds)):
                results.closes.append(close)
            else:
                results.unclear_closes.append(close)


def _currency_of(unit: str) -> str | None:
    if unit in ("GBp", "pence", "p"):
        return "GBX"
    return unit[:3].upper() or None


def _name_in(label: str) -> str:
    """Return the words of a close's label that may name a company."""
    return " ".join(re.sub(r"(?i)#+|\b(?:of|on|the|shares?|am|vom|der|von)\b", " ", label).split())
