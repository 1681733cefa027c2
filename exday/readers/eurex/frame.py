"""The frame of Eurex's site: menus, the section's link, its tabs and some buttons, all above a page's date."""

import re

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.prose import DATE, TO_COME

_MAX_FRAME = 300_000  # characters; the real one has about 120,000
_NEAR = 1_500  # from the section's link to the date

_DAY = rf"(?:{DATE}|{TO_COME})"
_SECTION = r"(?:Corporate actions|Kapitalma\w{1,2}nahmen|Trade|Handel|Find)"
_BUTTON = r"(?:Back to page|Print|Share|Facebook|LinkedIn|Twitter|Xing|E-?Mail|Zur.{1,2}ck zur Seite|Drucken|Teilen)"
_AFTER_BUTTONS = lazy(rf"(?:{_BUTTON}[\s|•*]{{0,20}}){{2}}(?={_DAY})", re.IGNORECASE)
# Buttons that are pictures leave no text. Then only short lines stand between the section and the date.
_AFTER_TABS = lazy(
    rf"^ *{_SECTION}(?:\s*\n[^\n\d.:]{{1,60}}$){{0,25}}\s*\n(?= *{_DAY} *$)", re.IGNORECASE | re.MULTILINE
)
_SECTION_LINE = lazy(rf"^[ •*]*({_SECTION}) *$", re.IGNORECASE | re.MULTILINE)
_SECTION_WORD = lazy(rf"({_SECTION})")


def unframed(text: str) -> str:
    """Return the text from its date on, under its section.

    The frame's lines stay as empty ones, so that each keeps its number.
    """
    found = _AFTER_BUTTONS.search(text, 0, _MAX_FRAME) or _AFTER_TABS.search(text, 0, _MAX_FRAME)
    if found is None:
        return text
    frame = text[: found.end()]
    sections: list[str] = (
        _SECTION_LINE.findall(frame[-_NEAR:]) or _SECTION_WORD.findall(frame[-_NEAR:]) or [""]
    )
    return sections[-1] + ("\n" * frame.count("\n") or " ") + text[found.end() :]
