"""The kinds of entry, and the files that an entry was read from. Free of pydantic."""

from dataclasses import dataclass
from typing import Literal, get_args

FactsKind = Literal["record", "correct", "retract", "accept"]  # the kinds of entry that change facts
EntryKind = Literal[FactsKind, "upgrade", "four_eyes_on", "four_eyes_off", "propose", "reject"]
NEEDS_APPROVAL: tuple[EntryKind, ...] = (*get_args(FactsKind), "four_eyes_off")  # while four eyes are on


@dataclass(frozen=True)
class SourceFile:
    """A file that an entry was read from. `excerpt` is the hash of what was kept, if that is only a part."""

    name: str
    sha256: str
    size: int
    excerpt: str | None = None
