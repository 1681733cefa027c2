"""Answering a status question. Free of typer and pydantic, so that it starts quickly."""

from collections.abc import Sequence
from typing import Any

from exday.cli.opening import asking
from exday.cli.output.formats import say, write_data
from exday.cli.output.states import show_states
from exday.domain.state import ProductStatus
from exday.ledger.times import business_day


def answer(
    db: str | None, format: str, names: Sequence[str], on: str | None, **more: Any
) -> list[ProductStatus]:
    day = business_day(on)
    with asking(db) as ledger:
        states = ledger.status(*names, on=day, **more)
    if not states:
        say(f"No such product is listed on {day}." + " `exday history CODE` shows when one is." * bool(names))
    if not write_data(format, ProductStatus, states):
        show_states(states)
    return states
