"""A result's text as a row of tokens: each is a figure, a heading or a label."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.results.forms import ANY_FORM, FILLER, INTEREST
from exday.readers.eurex.terms.prose import DATE
from exday.readers.formats.numbers import parse_number

NEAR = 80  # characters; what stands further away belongs to another figure

_ONLY_FILLER = lazy(rf"(?:{FILLER}|\.|,|/|for|of|für|{INTEREST}|with|maturities)+", re.IGNORECASE)


class Unread(ValueError):
    """A token looks like a part of the result, but it is not certain what it says."""


@dataclass(frozen=True)
class Token:
    """A match of one of the forms. `token[name]` is a group of that form, and `token[0]` its whole text."""

    match: re.Match[str]
    line: int
    gap: str  # the text between it and the token before

    def __getitem__(self, group: str | int) -> str:
        return self.match[group] or ""

    @property
    def form(self) -> str:
        return self.match.lastgroup or ""

    @property
    def start(self) -> int:
        return self.match.start()

    @property
    def end(self) -> int:
        return self.match.end()

    @property
    def is_close_by(self) -> bool:
        """Return whether no more than a few filler words part it from the token before."""
        return len(self.gap) < NEAR and (not self.gap or bool(_ONLY_FILLER.fullmatch(self.gap)))

    def text_before(self, length: int) -> str:
        return self.match.string[max(0, self.start - length) : self.start]

    def text_after(self, length: int) -> str:
        return self.match.string[self.end : self.end + length]


def tokens_in(flat: FlatText, start: int, end: int) -> Iterator[Token]:
    """Yield the tokens between two offsets. Dates are blanked first, so that none passes for figures."""
    text = re.sub(DATE, lambda day: "#" * len(day[0]), flat.text, flags=re.IGNORECASE)
    position = start
    for match in ANY_FORM.finditer(text, start, end):
        yield Token(match, flat.line_at(match.start()), text[position : match.start()])
        position = match.end()


def number(text: str) -> Decimal:
    """Return a figure. Pages mix decimal points and commas, and a lone mark is never for thousands."""
    return parse_number(text, lambda mark: mark)
