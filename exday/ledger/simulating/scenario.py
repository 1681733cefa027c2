"""What a what-if assumes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from exday.ledger.times import Day
from exday.readers.formats.document import ReadOptions, Source


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Other facts than those on record.

    The facts in `files` win over the ledger's, and the actions in `without` are left out. The other
    fields are about one action: `action`, or else the only one that the files state or that waits.
    """

    files: Sequence[Source] = ()
    without: Sequence[str] = ()
    action: str | None = None
    close: Decimal | str | None = None
    open_interest: bool | None = None
    ex_date: Day | None = None
    successor_starts: Day | None = None
    open_interest_ends: Day | None = None
    terms: Mapping[str, object] = field(default_factory=dict)
    options: ReadOptions | None = None
