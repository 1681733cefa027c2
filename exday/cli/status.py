"""`exday status`, in a module of its own so that it starts quickly."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any

from typer import Argument, Option

from exday.cli import options
from exday.cli.output import say, write, write_data, write_table, write_text
from exday.domain.errors import Refused
from exday.domain.status import ProductStatus, ProductType, TradingStatus
from exday.ledger.api import Ledger
from exday.ledger.moments import business_day
from exday.projections.status import DueAction

_MOST_DETAILS = 10


def status(
    names: Annotated[list[str] | None, Argument(metavar="CODE|ISIN", help="Default: all products.")] = None,
    on: options.On = None,
    known_at: options.KnownAt = None,
    status: Annotated[TradingStatus | None, Option(help="Only products with this status.")] = None,
    type: Annotated[ProductType | None, Option(help="Only products of this type.")] = None,
    morning: Annotated[
        bool, Option("--morning", help="Show what goes ex soon, and what is overdue.")
    ] = False,
    days: Annotated[int, Option(min=0, help="How far the morning view looks ahead.")] = 14,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Show sizes, trading status and pending actions on a day.

    \b
    Examples:
      exday status HNRL --on 2019-05-09
      exday status DE0008402215 --known-at 2
      exday status --status run_off --format csv
      exday status --morning
    """
    day = business_day(on)
    with Ledger(db) as ledger:
        if morning:
            if names or known_at or status or type:
                raise Refused("--morning takes only --on and --days. Leave the other arguments out.")
            due = ledger.morning(on=day, days=days)
            if not write_data(format, DueAction, due):
                show_morning(due, days)
            return
        states = ledger.status(*names or (), on=day, known_at=known_at, status=status, type=type)
    if not states:
        say(f"No such product is listed on {day}." + " `exday history CODE` shows when one is." * bool(names))
    if not write_data(format, ProductStatus, states):
        show_states(states)


def size_of(state: ProductStatus) -> object:
    return "waiting" if state.contract_size is None else state.contract_size


def show_states(states: list[ProductStatus]) -> None:
    write_table(
        ["Code", "Type", "Status", ">Size", "Cur", "Underlying", "Successor", "~Name"],
        [
            (s.code, s.type, s.status, size_of(s), s.currency, s.underlying, s.successor, s.name)
            for s in states
        ],
    )
    for state in states if len(states) <= _MOST_DETAILS else ():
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
    if pending := [(s.code, p.action, p.ex_date, p.awaiting or "nothing") for s in states for p in s.pending]:
        write()
        write_table(["Code", "Pending action", "Ex date", "~Waits for"], pending)


def show_morning(due: list[DueAction], days: int) -> None:
    for title, overdue in (("Overdue", True), (f"Going ex within {days} days", False)):
        rows = [
            (d.ex_date, d.action, d.code or "?", d.awaiting or "nothing") for d in due if d.overdue == overdue
        ]
        write(f"{title}:" + " nothing" * (not rows))
        write_table(["Ex date", "Action", "Code", "~Waits for"], rows)
