"""The ways in which a request fails."""

from collections.abc import Iterable
from dataclasses import dataclass

from exday.domain.advice import Message, joined


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with the input, and where it stands.

    `key` names the input that would put it right, so that a form can show the problem at that field.
    A `message` that gives advice is a `Message`; see `advice`.
    """

    message: str
    file: str | None = None
    place: str | None = None
    key: str | None = None

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return Message(f"{where}: ", self.message) if where else self.message


class ExdayError(Exception):
    """Any error that exday raises on purpose."""


class Refused(ExdayError):
    """The input was refused, and nothing was stored.

    `draft` is a facts file to complete, when a notice could be read only in part.
    """

    def __init__(self, *problems: Problem | str, draft: str | None = None) -> None:
        as_problems = [Problem(problem) if isinstance(problem, str) else problem for problem in problems]
        self.problems = tuple(dict.fromkeys(as_problems))
        self.draft = draft
        super().__init__(joined("\n", map(str, self.problems)))


class NotFound(Refused):
    """The ledger knows no product, action, entry or file of that name."""


class LedgerUnavailable(ExdayError):
    """The ledger cannot be reached, read or written."""


class Impossible(Exception):
    """The figures allow no adjustment. The message gives them, and continues a sentence."""


def near_matches(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known words nearest to `word`, or nothing."""
    matches = _closest(word, known, likeness=0.6)
    return f" Did you mean {' or '.join(matches)}?" if matches else ""


def nearest(word: str, known: Iterable[str]) -> str:
    """Return a sentence as `near_matches` does, but one that always offers something."""
    names = list(known)
    return near_matches(word, names) or f" The nearest are {', '.join(_closest(word, names, likeness=0))}."


def _closest(word: str, known: Iterable[str], likeness: float) -> list[str]:
    from difflib import get_close_matches

    return get_close_matches(word[:100], sorted(known), n=3, cutoff=likeness)


def quoted(value: object) -> str:
    """Return a user's value, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
