"""A notice as one line of plain text, however its PDF was turned into text, and patterns to search it."""

import re
import unicodedata

ISIN = r"[A-Z]{2}[A-Z0-9]{9}\d"

_PUNCTUATION = str.maketrans("‘’`´“”„–—‑‐|*#", "''''\"\"\"----   ")  # noqa: RUF001
_BREAK_IN_WORD = re.compile(r"(?<=[a-zäöüß])- *\n *(?=[a-zäöüß])")
_PAGE_NUMBER = re.compile(r"(?:Page|Seite) \d{1,3} (?:of|von|/) \d{1,3}", re.IGNORECASE)
_NAME_PART = r"(?:Dr\. ?)?[A-ZÄÖÜ][a-zäöüß?\ufffd]+"
_NAMES = rf"(?-i:(?:(?:{_NAME_PART} ?){{2,3}}, ?){{1,9}}(?:Eri[kc] ?)?{_NAME_PART} ?{_NAME_PART})"


def pattern(source: str) -> re.Pattern[str]:
    """Case does not matter, and a space may be missing, since lines get run together."""
    return re.compile(re.sub(r" (?![?*+\]])", " ?", source), re.IGNORECASE)


_LETTERHEAD = pattern(
    r"(?:Eurex (?:Deutschland|Frankfurt AG|Z.{1,2}rich(?: AG)?) )"
    r"(?:B.{1,2}rsenplatz|Mergenthalerallee|L.{1,2}wenstrasse).{0,400}?"
    rf"(?:(?:Management Board|Executive Board|Gesch.{{1,2}}ftsf.{{1,2}}hrung): (?:{_NAMES})?)"
)
_LEFTOVERS = pattern(r"X-pand into the Future|ARBN: \d{3} \d{3} \d{3}")


def flattened(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_PUNCTUATION))
    text = " ".join(_BREAK_IN_WORD.sub("", re.sub(r"[ \t]+", " ", text)).split())
    for noise in (_LETTERHEAD, _LEFTOVERS, _PAGE_NUMBER):
        text = noise.sub(" ", text)
    return " ".join(text.split())


class Unsure(Exception):
    """A part of a notice cannot be read with certainty. The message says which, and what was found."""
