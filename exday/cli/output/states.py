"""Products on a day, laid out for a terminal."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from exday.cli.output.formats import write, write_table, write_text
from exday.domain.state import ProductStatus
from exday.writers.cells import cell

_MAX_DETAILS = 10


def size_of(state: ProductStatus) -> object:
    return "waiting" if state.contract_size is None else state.contract_size


def brief(state: ProductStatus | None) -> str:
    """An option's standard size seldom changes, so its newest version is told as well."""
    if state is None:
        return "not listed"
    newest = [f"v{version} {size:f}" for version, size in state.versions.items() if version][:1]
    return ", ".join([state.status, cell(size_of(state)), *newest])


def show_states(states: list[ProductStatus]) -> None:
    # The names go under the table where there are few, so that it fits 80 columns.
    is_short = len(states) <= _MAX_DETAILS
    write_table(
        ["Code", "Type", "Status", ">Size", "Evidence", "Cur", "Underlying", "Successor", "~Name"],
        [
            (
                s.code,
                s.type,
                s.status,
                size_of(s),
                s.evidence,
                s.currency,
                s.underlying,
                s.successor,
                None if is_short else s.name,
            )
            for s in states
        ],
    )
    for name in dict.fromkeys(state.name for state in states if is_short and state.name):
        write_text(f"{', '.join(state.code for state in states if state.name == name)}: {name}")
    for state in states if is_short else ():
        details: dict[str, Mapping[Any, Decimal]] = {
            "versions": {version: size for version, size in state.versions.items() if version},
            "LEPO versions": state.lepo_versions,
            "delivers for each share": state.basket,
        }
        for label, figures in details.items():
            if figures:
                write_text(f"{state.code} {label}: {', '.join(f'{k} = {v:f}' for k, v in figures.items())}")
        if state.suspended_months:
            write_text(f"{state.code} suspended months: {', '.join(state.suspended_months)}")
        if state.new_code:
            write_text(f"{state.code} goes on as {state.new_code}")
    if pending := [
        (s.code, p.action, p.ex_date or "unknown", p.awaiting or "nothing") for s in states for p in s.pending
    ]:
        write()
        write_table(["Code", "Pending action", "Ex date", "~Waits for"], pending)
