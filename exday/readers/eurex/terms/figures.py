"""The figures in a notice, in digits or in words."""

from decimal import Decimal

from exday.domain.errors import quoted
from exday.readers.eurex.terms.prose import Unsure, pattern
from exday.readers.formats.numbers import parse_number

_WORDS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_GERMAN_WORDS = "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf".split()  # noqa: SIM905
COUNTS = {word: n for words in (_WORDS, _GERMAN_WORDS) for n, word in enumerate(words, 1)} | {"einer": 1}
DIGITS = r"(?<![\d.,])\d{1,15}+(?:(?:[.,']|[ ](?=\d{3}\b))\d{1,15}+)*+"
_STATED_R = pattern(
    rf"R-? ?Fa[ck]tor (?:will be|is|of|amounts to|betr.{{1,2}}gt|von|:|=) ({DIGITS})(?! [/:x×-] ?\d)"
)


class Announcement:
    """The prose that gives the terms, and the procedure that follows it."""

    def __init__(self, announcement: str, procedure: str, mark: str, *, stated_mark: bool) -> None:
        self.text, self.procedure = announcement, procedure
        self._mark, self._stated_mark = mark, stated_mark

    def number(self, text: str) -> Decimal:
        """1.250 has the decimal mark of the notice's language. 1,250 in English may have either."""
        word = text.lower().partition("(")[0].strip()
        if word in COUNTS:
            return Decimal(COUNTS[word])
        try:
            return parse_number(
                text, lambda own: self._mark if self._stated_mark or own == self._mark else None
            )
        except ValueError as error:
            raise Unsure(f"the figure {quoted(text)} is in doubt: {error}") from None

    def stated_r(self) -> Decimal | None:
        found = {self.number(match[1]) for match in _STATED_R.finditer(f"{self.text} {self.procedure}")}
        if len(found) > 1:
            raise Unsure(f"it states several R-factors ({', '.join(map(str, sorted(found)))})")
        return next(iter(found), None)
