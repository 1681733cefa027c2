"""Nothing is dropped in silence: a sentence with an ISIN, a new name or a product's end is used, or quoted."""

import re

from exday.domain.facts.lists import Action
from exday.domain.values import check_digit
from exday.intake.pages.placed import PlacedPage
from exday.readers.eurex.terms.contracts import NAME_COLUMN, TABLE_ROW
from exday.readers.eurex.terms.prose import ISIN, pattern
from exday.readers.eurex.terms.stance import is_outright

_MAX_QUOTED = 300  # characters of a sentence
_NEW_NAME = pattern(
    r"renamed|new name|name (?:\w+ ){0,8}chang|chang\w+ (?:\w+ ){0,3}name|umbenannt|umfirmiert|neue\w? name"
)
_END = pattern(
    r"(?:trading|contracts?|futures?|options?|products?|handel|kontrakte?)\b.{0,150}"
    r"(?:terminated|discontinued|halted|delisted|ceases?|eingestellt(?! unter)|beendet)"
)


def warn_of_unused(placed: PlacedPage, action: Action) -> None:
    used = set(re.findall(ISIN, action.model_dump_json()))
    if action.new_underlying:  # then the table was read, and with it the products' own ISINs
        used |= {word for row in TABLE_ROW.finditer(placed.page.prose) for word in row[0].split()}
    for sentence in map(str.strip, placed.page.sentences):
        if what := _unused(sentence, action, used):
            placed.unused.append(sentence)
            placed.warn(f"this speaks of {what}, and was not used: {_excerpt(sentence)!r}")


def _excerpt(sentence: str) -> str:
    """Return a sentence, or of a long one the part that has the words for which it is quoted."""
    words = _END.search(sentence) or _NEW_NAME.search(sentence) or re.search(ISIN, sentence)
    if not words or words.end() <= _MAX_QUOTED:
        return sentence[:_MAX_QUOTED]
    end = min(len(sentence), words.end() + _MAX_QUOTED // 3)
    return "... " + sentence[end - _MAX_QUOTED : end]


def _unused(sentence: str, action: Action, used: set[str]) -> str | None:
    """Return what the sentence speaks of that the action does not hold, if anything."""
    named = dict.fromkeys(re.findall(ISIN, sentence))
    isins = [isin for isin in named if isin not in used and isin[-1] == check_digit(isin[:-1])]
    if isins:
        return f"the ISIN {', '.join(isins[:5])}"
    if not action.new_name and (_NEW_NAME.search(sentence) or NAME_COLUMN.search(sentence)):
        return "a new name"
    ends_all = action.kind == "early_settlement" and action.day
    if not ends_all and _END.search(sentence) and is_outright(re.sub(r"(?i)\bno\b", "", sentence)):
        return "the end of a product"
    return None
