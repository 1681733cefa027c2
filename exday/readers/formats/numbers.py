"""Numbers as people write them, never through a float."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from exday.domain.advice import Message, Option
from exday.domain.rounding import trimmed

MAX_DIGITS = 15  # before the point
MAX_PLACES = 18
_TOO_LONG = f"a number has at most {MAX_DIGITS} digits before the point and {MAX_PLACES} after"

# Given the mark in a number such as 1.250: the file's decimal mark, if that can be told.
MarkOf = Callable[[str], str | None]

MARKS: dict[str | None, str] = {"point": ".", "comma": ","}  # by the value of --decimal
_PLAIN = re.compile(r"\d{1,15}(\.(\d{1,2}|\d{4,18}))?", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_FORMS = {
    mark: re.compile(
        rf"(\d+|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\2\d{{3}})*)?(?:\{mark}(\d*))?(?:e([+-]?\d{{1,9}}))?",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in ((".", ","), (",", "."))
}
_LOOKALIKES = {**{0xFF00 + i: 0x20 + i for i in range(1, 95)}, ord("−"): ord("-"), ord("’"): ord("'")}


class Bare(str):
    """A number that its format defines, such as one without quotes in TOML: its point is a point."""

    __slots__ = ()


def ascii_lookalikes(text: str) -> str:
    return text if text.isascii() else text.translate(_LOOKALIKES)


def _unsigned(text: str) -> tuple[str, str]:
    text = ascii_lookalikes(text).strip()
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1]
    if text.endswith("-") or text.startswith("-"):
        return "-", text[:-1] if text.endswith("-") else text[1:]
    return "", text.removeprefix("+")


def parse_number(text: str, mark_of: MarkOf, *, whole: bool = False) -> Decimal:
    """Raises ValueError with what is wrong and what to do."""
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    if len(text) > 200:
        raise ValueError(_TOO_LONG)
    bare = isinstance(text, Bare)
    sign, digits = _unsigned(text.replace("_", "") if bare else text)
    marks = "." if bare else ".,"
    if not bare and (ambiguous := _AMBIGUOUS.fullmatch(digits)):
        written = ambiguous[1]
        grouped = "." if written == "," else ","
        marks = mark_of(written) or (grouped if whole and not digits.endswith("000") else "")
        if not marks:
            raise ValueError(
                Message(
                    f"that may mean {digits.replace(written, '')} or "
                    f"{trimmed(Decimal(digits.replace(written, '.')))}, and nothing tells whether the "
                    "mark is decimal. Give ",
                    Option("decimal", "point", "comma"),
                )
            )
    for mark in marks:
        if (form := _FORMS[mark].fullmatch(digits)) and (form[1] or form[3]):
            units = re.sub(r"\D", "", form[1] or "0")
            return _bounded(Decimal(f"{sign}{units}.{form[3] or ''}e{form[4] or 0}"))
    raise ValueError("that is no number. Write digits only, such as 135.10, with no unit")


def _bounded(value: Decimal) -> Decimal:
    exponent = value.as_tuple().exponent
    assert isinstance(exponent, int)
    if value.adjusted() >= MAX_DIGITS or exponent < -MAX_PLACES:
        raise ValueError(_TOO_LONG)
    return Decimal(format(value if value else value.copy_abs(), "f"))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal marks of the cells that can be read in one way only: both, if they disagree."""
    found = set()
    for cell in cells:
        if type(cell) is str and ("." in cell or "," in cell):
            digits = _unsigned(cell[:200])[1]
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
            if len(fitting) == 1:
                found.add(fitting[0])
    return "".join(sorted(found)) or None
