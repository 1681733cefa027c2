"""The code that most likely follows an adjusted future. It is only offered, and never linked by itself."""

import datetime as dt

from exday.domain.state import ProductStatus
from exday.projections.questions import lookup
from exday.store.records.known import KnownLedger


def likely_successor(known: KnownLedger, code: str, ex_date: dt.date) -> str | None:
    """Return the next code in Eurex's habit, if a product of that code and type has turned up since the ex date.

    In 2015, 38 of 40 adjusted futures had the next letter listed beside them. Dividend futures raise their digit.
    """
    future = lookup.state_on(known, code, dt.date.max)
    if future is None:
        return None
    place = 1 if future.type == "dividend_future" and code[1:2].isdigit() else len(code) - 1
    following = code[:place] + chr(ord(code[place]) + 1) + code[place + 1 :]
    spans = lookup.spans(known, following) if lookup.is_name(following) else []
    if not spans:
        return None
    _, _, last_state = spans[-1]
    if not _may_follow(last_state, future):
        return None
    traded_before = any(
        since < str(ex_date) <= until and state.status != "discontinued" for since, until, state in spans
    )
    return None if traded_before else following


def _may_follow(new: ProductStatus, old: ProductStatus) -> bool:
    is_on_its_share = None in (new.underlying, old.underlying) or new.underlying == old.underlying
    return new.type == old.type and new.status in ("active", "run_off") and is_on_its_share
