"""Answering a status question. Free of typer and pydantic, so that it starts quickly."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from exday.cli.opening import asking
from exday.cli.output.formats import say, write_data
from exday.cli.output.states import show_states
from exday.domain.state import ProductStatus
from exday.projections.times import business_day

_SIMPLE_OPTIONS = ("--on", "--db", "--format")
_MAX_CODES = 10  # in a note


def answer_if_simple(words: list[str]) -> bool:
    """Answer `status NAME... [--on] [--db] [--format]`, and return whether that was the command line.

    Scripts ask this in loops, and typer takes longer to start than all the rest. Any other command line is
    left to typer, as are all mistakes.
    """
    if words[:1] != ["status"]:
        return False
    names: list[str] = []
    options: dict[str, str] = {}
    rest = iter(words[1:])
    for word in rest:
        if word in _SIMPLE_OPTIONS:
            options[word] = next(rest, "")
        else:
            names.append(word)
    format = options.get("--format", "table")
    if format not in ("table", "json", "csv"):
        return False
    if any(not word or word.startswith("-") for word in (*names, *options.values())):
        return False
    answer(options.get("--db"), format, names, on=options.get("--on"))
    return True


def answer(
    db: str | None, format: str, names: Sequence[str], on: str | None, **filters: Any
) -> list[ProductStatus]:
    """Print the products of a day, and return them. `filters` are further arguments of `Ledger.status`."""
    day = business_day(on)
    with asking(db) as ledger:
        states = ledger.status(*names, on=day, **filters)
    if not states:
        advice = " `exday history CODE` shows when one is." if names else ""
        say(f"No such product is listed on {day}.{advice}")
    _say_which_were_rounded(states, day)
    if not write_data(format, ProductStatus, states):
        show_states(states)
    return states


def _say_which_were_rounded(states: list[ProductStatus], day: dt.date) -> None:
    codes = []
    for state in states:
        if any(state.has_rounded_since(size, day) for size in state.sizes().values()):
            codes.append(state.code)
    if not codes:
        return
    listing = ", ".join(codes[:_MAX_CODES])
    if len(codes) > _MAX_CODES:
        listing += " and more"
    say(
        "note: Eurex has since rounded fractional option sizes to whole shares, on a day that it did not name. "
        f"Record a price file for the present sizes of {listing}."
    )
