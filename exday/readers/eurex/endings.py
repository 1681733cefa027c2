"""Whether a circular's sentence ends a product itself, and not a scheme, a halt or some of its series.

What else can be ended has no limit. So the clause that ends a product may hold only the words that are listed here.
"""

import re

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.prose import CODES, DATE, pattern

PASSIVE = pattern(r"\b(?:will be|is|are|was|were|ha(?:s|ve) been|wird|werden|wurden?)\b")

_WHEN = pattern(
    r"(?:(?:after|at|with) (?:the )?(?:close|end) of (?:the )?(?:trading|business)(?: day)? |nach \w+schluss )?"
    rf"(?:\b(?:with effect|effective|mit wirkung) )?(?:\b(?:on|as of|from|am|zum|vom|ab) )?{DATE}"
)
_CODES = lazy(rf"(?:(?:product|produkt)[- ]?(?:codes?|ids?|kürzel):? )?(?:{CODES}|ISIN:? \w+)", re.IGNORECASE)
_COMPANY = lazy(rf"\b(?:on|auf) [^(),:]{{1,70}}?(?=\(|:|{PASSIVE.pattern})", re.IGNORECASE)
_CLAUSE_END = lazy(r"[,:]| (?:due to|because|following|since|as(?! (?:of|well))|wegen|aufgrund|infolge) ")
_PLAIN_WORD = lazy(
    r"the|a|an|all|both|its|these|this|following|of|in|for|to|from|at|and|as|well|also|therefore|\d+"
    r"|one|two|three|four|five|six|seven|eight|nine|ten|will|be|is|are|was|were|has|have|been"
    r"|trading|admissions?|products?|contracts?|futures?|options?|single|stock|equity|dividend|total|return|tracking"
    r"|eurex|exchanges?|deutschland|discontinu\w+|delist\w*|terminat\w+|withdraw\w+|cancell?\w+|revocation"
    r"|der|die|das|den|des|eine[nrs]?|alle[nr]?|beiden?|diesen?|folgenden?|von|für|mit|zum|an|und|sowie|daher|zwei|drei"
    r"|wird|werden|wurden?|(?:börsen)?handels?|(?:handels)?zulassung|produkte?[ns]?|kontrakte?[ns]?"
    r"|(?:aktien)?option(?:en)?|aktien|dividenden|eingestellt|einstellung|widerruf|aufhebung|rücknahme",
    re.IGNORECASE,
)


def ends_the_product(sentence: str, decision: int, code: int) -> bool:
    """Return whether only plain words tie a decision to a code. Both are given by their place in the sentence."""
    text = sentence
    for words in (_WHEN, _CODES):
        text = words.sub(_blanks, text)
    text = _COMPANY.sub(_blanks, text)
    start, last = sorted((decision, code))
    clause_start = max((end.end() for end in _CLAUSE_END.finditer(text, 0, start)), default=0)
    if code < decision or PASSIVE.search(text, clause_start):
        start = clause_start  # what is ended stands before the verb
    clause_end = _CLAUSE_END.search(text, last)
    clause = text[start : clause_end.start() if clause_end else len(text)]
    if decision <= code:
        clause = clause.partition(":")[0]  # a list or a table follows
    return all(map(_PLAIN_WORD.fullmatch, re.findall(r"\w+", clause)))


def _blanks(words: re.Match[str]) -> str:
    return " " * len(words[0])
