"""A notice as one line of plain text, however its PDF was turned into text, and patterns to search it."""

import datetime as dt
import re
import unicodedata
from itertools import pairwise

from exday.domain.advice import Message
from exday.domain.errors import quoted
from exday.domain.values import FIRST_DAY, LAST_DAY
from exday.readers.eurex.patterns import lazy
from exday.readers.formats.dates import MONTH, parse_date

ISIN = r"[A-Z]{2}[A-Z0-9]{9}\d"
DATE = (
    rf"(?:(?<![\d.,])(?:\d{{4}}-\d\d-\d\d|\d\d?[./-] ?\d\d?[./-] ?(?:19|20)\d\d"
    rf"|\d\d?(?:st|nd|rd|th|[.-])? ?(?:of )?{MONTH}[.,-]? ?(?:19|20)\d\d)"
    rf"|{MONTH}\.? ?\d\d?(?:st|nd|rd|th)?[, ] ?(?:19|20)\d\d)(?![.,]?\d)"
)
TO_COME = (
    r"(?:to|will) be (?:announced|communicated|determined|confirmed)|\btb[acd]\b"
    r"|wird (?:noch )?bekannt ?gegeben|noch (?:offen|nicht bekannt)"
)
_CURRENCIES = "EUR|CHF|USD|GBP|GBX|SEK|NOK|DKK|PLN|CAD|JPY|CZK|HUF|AUD|HKD|ZAR|RUB"
CURRENCY = f"(?:{_CURRENCIES})"
_NO_CODE = rf"{_CURRENCIES}|{MONTH}(?:\d\d)?|LEPOS?|ISIN|XEUR|AG|SA|SE|NV|PLC|SPA|SSD?F|E?TRF|OI|TES|FLEX|ID|FVP|[TC]7"
CODE = rf"\b(?!(?:{_NO_CODE})\b)(?-i:(?=\d*[A-Z])[A-Z0-9]{{2,5}})\b"
CODES = rf"{CODE}(?: ?(?:[,/;&+]|,? ?and\b|und\b) ?{CODE}){{0,40}}"

_PUNCTUATION = str.maketrans("‘’`´“”„–—‑‐|*#", "''''\"\"\"----   ")  # noqa: RUF001
_BREAK_IN_WORD = lazy(r"(?<=[a-zäöüß])- *\n *(?=[a-zäöüß])")
_PAGE_NUMBER = lazy(r"(?:Page|Seite) \d{1,3} (?:of|von|/) \d{1,3}", re.IGNORECASE)
_NAME_PART = r"(?:Dr\. ?)?[A-ZÄÖÜ][a-zäöüß?\ufffd]+"
_NAMES = rf"(?-i:(?:(?:{_NAME_PART} ?){{2,3}}, ?){{1,9}}(?:Eri[kc] ?)?{_NAME_PART} ?{_NAME_PART})"


def pattern(source: str) -> re.Pattern[str]:
    """Return a pattern for prose. Case does not matter, and a space may be missing, since lines get run together."""
    return lazy(re.sub(r" (?![?*+\]])", " ?", source), re.IGNORECASE)


_LETTERHEAD = pattern(
    r"(?:Eurex (?:Deutschland|Frankfurt AG|Z.{1,2}rich(?: AG)?) )"
    r"(?:B.{1,2}rsenplatz|Mergenthalerallee|L.{1,2}wenstrasse).{0,400}?"
    rf"(?:(?:Management Board|Executive Board|Gesch.{{1,2}}ftsf.{{1,2}}hrung): (?:{_NAMES})?)"
)
_LEFTOVERS = pattern(r"X-pand into the Future|ARBN: \d{3} \d{3} \d{3}|\+\d\d[- ]\d\d[-\d ]{6,20}")


def flattened(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_PUNCTUATION)).replace("(s)", "s")
    text = " ".join(_BREAK_IN_WORD.sub("", re.sub(r"[ \t]+", " ", text)).split())
    for noise in (_LETTERHEAD, _LEFTOVERS, _PAGE_NUMBER):
        text = noise.sub(" ", text)
    return " ".join(text.split())


_ABBREVIATION = lazy(
    rf"\b(?:(?:[^\W\d]\.){{2,4}}|(?:Inc|Ltd|Co|Corp|approx|ca|Mio|Mrd|Nr|St|Dr)\.|No\.(?= ?\d)"
    rf"|{DATE}|\d\d?\.(?= ?{MONTH}\b))",
    re.IGNORECASE,
)


def sentences(text: str) -> list[str]:
    """Each with its full stop. The dots of "S.A.", "No. 4" and a date end none."""
    blanked = _ABBREVIATION.sub(lambda found: "_" * len(found[0]), text)
    ends = [stop.end() for stop in re.finditer(r"\.(?!\d|(?<=www\.)|com\b)|[•]", blanked)]
    return [text[start:end] for start, end in pairwise([0, *ends, len(text)]) if start < end]


def codes_within(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(re.findall(CODE, text, re.IGNORECASE)))


def day_of(text: str, order: str | None) -> dt.date:
    """Return the day of a match of DATE."""
    try:
        day = parse_date(re.sub(r"(?i) of ", " ", text), lambda: order)
    except ValueError as error:
        raise Unsure(Message(f"the date {quoted(text)} is in doubt: ", str(error))) from None
    if not FIRST_DAY <= day <= LAST_DAY:
        raise Unsure(f"the date {quoted(text)} is not from {FIRST_DAY.year} to {LAST_DAY.year}")
    return day


class Unsure(Exception):
    """A part of a text cannot be read with certainty. The message says which, and what was found."""
