"""`exday status`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import save, write, write_data, write_table
from exday.cli.quick_status import answer
from exday.domain.errors import Refused
from exday.domain.state import ProductStatus, ProductType, TradingStatus
from exday.projections.status import DueAction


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
    out: options.Out = None,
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
    if not morning:
        states = answer(db, format, names or (), on, known_at=known_at, status=status, type=type)
        if out:
            save(out, "Status", ProductStatus, states)
        return
    if names or known_at or status or type:
        raise Refused("--morning takes only --on and --days. Leave the other arguments out.")
    with asking(db) as ledger:
        due = ledger.morning(on=on, days=days)
    if out:
        save(out, "Morning", DueAction, due)
    if not write_data(format, DueAction, due):
        _show_morning(due, days)


def _show_morning(due: list[DueAction], days: int) -> None:
    _show_due("Overdue", [action for action in due if action.overdue])
    _show_due(f"Going ex within {days} days", [action for action in due if not action.overdue])


def _show_due(title: str, actions: list[DueAction]) -> None:
    write(f"{title}:" if actions else f"{title}: nothing")
    rows = [(due.ex_date, due.action, due.code or "?", due.awaiting or "nothing") for due in actions]
    write_table(["Ex date", "Action", "Code", "~Waits for"], rows)
