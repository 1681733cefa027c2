"""What a what-if assumes."""

from collections.abc import Sequence
from dataclasses import dataclass

from exday.domain.entered import ActionValues
from exday.readers.formats.document import ReadOptions, Source


@dataclass(frozen=True, kw_only=True)
class Scenario(ActionValues):
    """Other facts than those on record.

    The facts in `files` win over the ledger's, and the actions in `without` are left out. The values
    of `exday enter` are assumed for one action: `action`, or else the only one that the files state or that waits.
    With `product`, they are for that one of its products.
    """

    files: Sequence[Source] = ()
    without: Sequence[str] = ()
    action: str | None = None
    product: str | None = None
    options: ReadOptions | None = None
