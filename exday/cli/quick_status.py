"""Answering a status question. Free of typer and pydantic, so that it starts quickly."""

from collections.abc import Sequence
from typing import Any

from exday.cli.opening import asking
from exday.cli.output.formats import say, write_data
from exday.cli.output.states import show_states
from exday.domain.state import ProductStatus
from exday.projections.times import business_day


def answer(
    db: str | None, format: str, names: Sequence[str], on: str | None, **more: Any
) -> list[ProductStatus]:
    day = business_day(on)
    with asking(db) as ledger:
        states = ledger.status(*names, on=day, **more)
    if not states:
        advice = " `exday history CODE` shows when one is." if names else ""
        say(f"No such product is listed on {day}.{advice}")
    if rounded := [
        s.code for s in states if any(s.has_rounded_since(size, day) for size in s.sizes().values())
    ]:
        say(
            f"note: Eurex has since rounded fractional option sizes to whole shares, on a day that it did not name. "
            "Record a price file for the present sizes of "
            f"{', '.join(rounded[:10])}{' and more' if rounded[10:] else ''}."
        )
    if not write_data(format, ProductStatus, states):
        show_states(states)
    return states
