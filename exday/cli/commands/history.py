"""`exday history`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write_data
from exday.cli.output.history import show_history
from exday.projections.views.trail import HistoryItem


def history(
    name: Annotated[str, Argument(metavar="CODE|ISIN", help="A product, or all on a share.")],
    all: Annotated[bool, Option("--all", help="Add the superseded events.")] = False,
    on: options.UpTo = None,
    known_at: options.KnownAt = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Show a product's events, and who recorded them from what.

    \b
    Examples:
      exday history HNRL
      exday history HNRL --all --known-at 2026-01-31T18:00
    """
    with asking(db) as ledger:
        items = ledger.history(name, on=on, known_at=known_at, superseded=all)
    if not items:
        say("No event stands. --all shows the superseded ones.")
    if not write_data(format, HistoryItem, items):
        show_history(items)
