"""The one way from a declared value to facts, for `exday enter` and for a what-if."""

from collections.abc import Callable
from typing import Any

from exday.domain.advice import Message
from exday.domain.errors import Problem, Refused
from exday.intake.entering import adjustment_inputs, product_terms, run_off, successors
from exday.intake.entering.draft import FILE, Draft

_WAYS: dict[str, Callable[[Draft, Any], None]] = {
    "ex_date": adjustment_inputs.ex_date,
    "terms": adjustment_inputs.terms,
    "currency": product_terms.currency,
    "size": product_terms.size,
    "close": adjustment_inputs.close,
    "official_price": adjustment_inputs.official_price,
    "open_interest": adjustment_inputs.open_interest,
    "successor": successors.successor,
    "successor_starts": successors.successor_starts,
    "open_interest_ends": run_off.open_interest_ends,
    "discontinued": run_off.discontinued,
}


def enter_value(draft: Draft, name: str, given: object) -> None:
    """Add the facts for one value to the draft. Each problem of a refusal has a key."""
    draft.value_name = name
    try:
        _WAYS[name](draft, given)
    except Refused as refused:
        place = Message(draft.option)
        problems = [Problem(each.message, FILE, place, each.key or name) for each in refused.problems]
        raise Refused(*problems) from None
