"""The one way from a declared value to facts, for `exday enter` and for a what-if."""

from collections.abc import Callable
from typing import Any

from exday.domain.entered import DECLARED
from exday.domain.errors import Problem, Refused
from exday.intake.entering import cum_day, run_off
from exday.intake.entering.draft import FILE, Draft

_WAYS: dict[str, Callable[[Draft, Any], None]] = {
    "ex_date": cum_day.ex_date,
    "terms": cum_day.terms,
    "close": cum_day.close,
    "official_price": cum_day.official_price,
    "open_interest": cum_day.open_interest,
    "successor": run_off.successor,
    "successor_starts": run_off.successor_starts,
    "open_interest_ends": run_off.open_interest_ends,
    "discontinued": run_off.discontinued,
}


def enter_value(draft: Draft, name: str, given: object) -> None:
    """Add the facts for one value to the draft. Each problem of a refusal has a key."""
    draft.flag = DECLARED[name].flag
    try:
        _WAYS[name](draft, given)
    except Refused as refused:
        raise Refused(
            *(Problem(p.message, FILE, draft.flag, p.key or name) for p in refused.problems)
        ) from None
