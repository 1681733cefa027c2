"""Products on a day, laid out for a terminal."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from exday.cli.output.formats import write, write_table, write_text
from exday.domain.state import ProductStatus
from exday.writers.cells import cell

_MAX_DETAILED = 10  # products; more than these get only their row in the table


def size_of(state: ProductStatus) -> object:
    return "waiting" if state.contract_size is None else state.contract_size


def brief(state: ProductStatus | None) -> str:
    """Return the status and the size. An option's standard size seldom changes, so its first adjusted one follows."""
    if state is None:
        return "not listed"
    parts = [state.status, cell(size_of(state))]
    if adjusted := _adjusted_versions(state):
        version = min(adjusted)
        parts.append(f"v{version} {adjusted[version]:f}")
    return ", ".join(parts)


def _adjusted_versions(state: ProductStatus) -> dict[int, Decimal]:
    return {version: size for version, size in state.versions.items() if version > 0}


def show_states(states: list[ProductStatus]) -> None:
    # The names go under the table where there are few, so that it fits 80 columns.
    are_few = len(states) <= _MAX_DETAILED
    write_table(
        ["Code", "Type", "Status", ">Size", "Evidence", "Cur", "Underlying", "Successor", "~Name"],
        [_row(state, with_name=not are_few) for state in states],
    )
    if are_few:
        _show_names(states)
        for state in states:
            _show_details(state)
    _show_pending(states)


def _row(state: ProductStatus, *, with_name: bool) -> tuple[object, ...]:
    return (
        state.code,
        state.type,
        state.status,
        size_of(state),
        state.evidence,
        state.currency,
        state.underlying,
        state.successor,
        state.name if with_name else None,
    )


def _show_names(states: list[ProductStatus]) -> None:
    codes_by_name: dict[str, list[str]] = {}
    for state in states:
        if state.name:
            codes_by_name.setdefault(state.name, []).append(state.code)
    for name, codes in codes_by_name.items():
        write_text(f"{', '.join(codes)}: {name}")


def _show_details(state: ProductStatus) -> None:
    details: dict[str, Mapping[Any, Decimal]] = {
        "versions": _adjusted_versions(state),
        "LEPO versions": state.lepo_versions,
        "delivers for each share": state.basket,
    }
    for label, figures in details.items():
        if figures:
            listing = ", ".join(f"{key} = {figure:f}" for key, figure in figures.items())
            write_text(f"{state.code} {label}: {listing}")
    if state.suspended_months:
        write_text(f"{state.code} suspended months: {', '.join(state.suspended_months)}")
    if state.new_code:
        write_text(f"{state.code} goes on as {state.new_code}")


def _show_pending(states: list[ProductStatus]) -> None:
    rows = []
    for state in states:
        for pending in state.pending:
            rows.append(
                (state.code, pending.action, pending.ex_date or "unknown", pending.awaiting or "nothing")
            )
    if rows:
        write()
        write_table(["Code", "Pending action", "Ex date", "~Waits for"], rows)
