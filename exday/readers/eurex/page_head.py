"""The head of one of Eurex's web pages: its section, its date and its title."""

import re

from exday.domain.facts.page import Head
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.terms.kinds import ANY_KIND
from exday.readers.eurex.terms.prose import DATE, TO_COME, day_of, pattern

_SECTION = (
    r"(?:(?P<actions>Corporate actions?(?: information)?|Kapitalma\w{1,2}nahmen?)|(?P<board>Trade|Handel|"
    r"Newsboard)|(?P<circulars>^Find))"
)
_HEAD = lazy(rf"(?:\b{_SECTION}|^) ?(?:(?P<date>{DATE})|(?P<undated>{TO_COME}))", re.IGNORECASE)
_PREFIX = lazy(
    r"(?:[ :–-]|\b(?:XEUR|adjustment results?|update[sd]?|correction|reminder|corporate actions?|anpassungsergebnis"
    r"|kapitalma\w{1,2}nahmen?|eurex|the company|die gesellschaft|fwd?|re|wg|aw)\b){0,40}",
    re.IGNORECASE,
)
_KIND = rf"(?:{ANY_KIND})\w*"
_LABEL = pattern(rf"{_KIND}(?:(?: (?:[,/&+]|and\b|und\b|with\b|mit\b))+ {_KIND}){{0,4}}")
_VERB = lazy(
    r" (?:has|have|is|will|intends|plans|pays|announce[sd]|carries|declare[sd]|hat|wird|zahlt|plant|gibt|führt)\b"
)
_NO_NAME = lazy(
    r"(?i)[:(]| [–-] |\b(?:adjust|closing price|R-fa|the company|die gesellschaft|update|part \d|summary)"
)


def has_head(text: str) -> bool:
    return any(found["actions"] or found["board"] for found in _HEAD.finditer(text))


def read_head(flat: FlatText, date_order: str | None) -> Head:
    """A copied page may have menus above its head, or no head at all."""
    text = flat.text
    found = _HEAD.search(text, 0, 20_000)
    start = found.end() if found else 0
    prefix = _PREFIX.match(text, start)
    assert prefix is not None
    company, label, end = _title(flat, prefix.end())
    return Head(
        end,
        # A circular's date is that of its writing, and says nothing of the ex date.
        day_of(found["date"], date_order) if found and found["date"] and not found["circulars"] else None,
        bool(found and found["undated"]),
        bool(found and found["board"]) or "XEUR" in prefix[0],
        bool(found and (found["actions"] or found["board"])),
        company,
        label,
        start,
    )


def _title(flat: FlatText, start: int) -> tuple[str | None, str, int]:
    """Company and kind, in either order. Without a title, the first sentence starts with the company."""
    line = flat.text[start : start + 250]
    label, verb = _LABEL.search(line), _VERB.search(line, 0, 100)
    if verb and not (label and label.start() < verb.start()):
        return _name(line[: verb.start()]), "", start
    if not label or label.start() > 120 or re.search(r"[a-z]{2}\. [A-Z].* |\d[.,]\d", line[: label.start()]):
        return None, "", start
    if _is_in_the_prose(flat, start, start + label.start()):
        return _name(flat.text[start : flat.line_end(start)]), "", start
    if label.start():
        return _name(line[: label.start()]), label[0], start + label.end()
    rest = re.sub(
        r"(?i)^(?:[ :–-]|of\b|for\b|adjustment\b)*", "", line[label.end() : flat.line_end(start) - start]
    )
    # Where lines have run together, the name comes twice: in the title, and as the text's first words.
    twice = re.match(r"(.{3,80}?) \1", rest)
    return _name(twice[1] if twice else rest), label[0], start + label.end()


def _is_in_the_prose(flat: FlatText, title_start: int, place: int) -> bool:
    """Return whether a place is in the middle of a line below a whole title.

    A title may run over several lines. It is whole where it has its colon or dash, or an empty line follows.
    """
    first_line, *below = flat.lines(title_start, place)
    if not (below and below[-1]):
        return False
    return "" in below or bool(re.search(r"(?::| [–-] ).*\w", first_line))


def _name(text: str) -> str | None:
    name = _NO_NAME.split(text, 1)[0].strip(" :–-,")
    opens_a_sentence = re.match(r"(?i)(?:on|in|as|am|the|die|it)\b ", name)
    if not name or len(name.split()) > 8 or not name.isprintable() or opens_a_sentence:
        return None
    return name
