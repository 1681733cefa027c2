"""Telling one person from another by name, for four eyes."""

import re
import unicodedata

SHARED_TOKEN = "EXDAY_TOKEN"  # the name on the entries that are made with that token

# Unicode's "default ignorable" code points, which a screen does not show, and the blank of Braille.
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"
    "\U000e0000-\U000e0fff]"
)


class SharedName(str):
    """The name that goes with the service's shared token or its printed link. It stands for whoever holds that."""


def is_same_person(name: str, other: str) -> bool:
    """Return whether two names read alike. An invisible character may pass for nothing, or for a space."""
    return not _readings(name).isdisjoint(_readings(other))


def is_blank(name: str) -> bool:
    return _readings(name) == {""}


def _readings(name: str) -> set[str]:
    visible = [_INVISIBLE.sub(stand_in, name) for stand_in in ("", " ")]
    return {" ".join(unicodedata.normalize("NFKC", text).casefold().split()) for text in visible}
