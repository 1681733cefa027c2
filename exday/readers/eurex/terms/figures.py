"""The figures in a notice, in digits or in words."""

import re
from decimal import Decimal

from exday.domain.advice import Message
from exday.domain.errors import quoted
from exday.readers.eurex.terms.prose import Unsure, pattern
from exday.readers.formats.numbers import MARKS, parse_number

_WORDS = (
    "one two three four five six seven eight nine ten eleven twelve",
    "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf",
)
COUNTS = {word: n for words in _WORDS for n, word in enumerate(words.split(), 1)} | {"einer": 1}
DIGITS = r"(?<![\d.,])\d{1,15}+(?:(?:[.,']|[ ](?=\d{3}\b))\d{1,15}+)*+"
_STATED_R = pattern(
    rf"R-? ?Fa[ck]tor (?:will be|would be|is|of|amounts to|betr.{{1,2}}gt|von|:|=):? ({DIGITS})(?! [/:x×-] ?\d)"
)


COMPANY = "\N{OBJECT REPLACEMENT CHARACTER}"  # stands for the name of the company
SUM = "¤"  # stands for a sum of money
_GERMAN = pattern(r"\b(?:die|der|und|von|je|pro|eine[rn]?|für|wird|werden)\b")
_ENGLISH = pattern(r"\b(?:the|of|and|per|for|will|has|a)\b")
_DECOYS = pattern(
    r"(?:More information|Weitere Informationen)[^.]{0,200}?(?:www\.\S+|(?:web ?site|Gesellschaft)\.)|(?<=\d)[.,]--?"
    r"|standard-? ?(?:contract size|kontraktgr)[^.]{0,150}"
)


def excerpt(text: str) -> str:
    """Return a part of an announcement for a message, with dots where a name or a sum was taken out."""
    return quoted(re.sub(f"[{COMPANY}{SUM}]", "...", " ".join(text.split())))


class Announcement:
    """The prose that gives the terms, and the procedure that follows it."""

    def __init__(self, announcement: str, procedure: str, company: str | None, decimal: str | None) -> None:
        # Figures and words in the company's name or address are no terms.
        if company and len(company) > 3:
            announcement = re.sub(re.escape(company), COMPANY, announcement, flags=re.IGNORECASE)
        self.text, self.procedure = _DECOYS.sub(" ", announcement), procedure
        is_german = len(_GERMAN.findall(announcement)) > len(_ENGLISH.findall(announcement))
        self._mark = MARKS.get(decimal, "," if is_german else ".")
        self._stated_mark = decimal is not None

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
            raise Unsure(Message(f"the figure {quoted(text)} is in doubt: ", str(error))) from None

    def stated_r(self) -> Decimal | None:
        found = {self.number(match[1]) for match in _STATED_R.finditer(f"{self.text} {self.procedure}")}
        if len(found) > 1:
            raise Unsure(f"it states several R-factors ({', '.join(map(str, sorted(found)))})")
        return next(iter(found), None)
