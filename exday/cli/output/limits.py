"""How much of a long list a terminal shows."""

from collections.abc import Sequence
from typing import NamedTuple

from exday.cli.output.formats import write

MAX_ROWS = 40


class RowLimit(NamedTuple):
    """How many rows of a list are shown, with None for all, and what shows the rest."""

    rows: int | None = MAX_ROWS
    full_listing: str = "--format json"


USUAL_LIMIT = RowLimit()


def write_rest(items: Sequence[object], what: str, limit: RowLimit = USUAL_LIMIT) -> None:
    """Print how many of the items are over the limit, if any are."""
    if limit.rows is not None and len(items) > limit.rows:
        write(f"... and {len(items) - limit.rows} more {what}; {limit.full_listing} lists all.")
