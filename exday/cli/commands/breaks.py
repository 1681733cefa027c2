"""`exday breaks`."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.breaks import show_breaks
from exday.cli.output.formats import say, write_data
from exday.projections.views.breaks import Break


def breaks(
    name: Annotated[
        str | None, Argument(metavar="[ACTION|CODE|ISIN]", help="Default: the whole ledger.")
    ] = None,
    all: Annotated[bool, Option("--all", help="Add the accepted ones.")] = False,
    known_at: options.KnownAt = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """List where Eurex's figures differ from the ledger's.

    It exits 1 if a break is open.

    \b
    Examples:
      exday breaks
      exday breaks HNRL --all
    """
    with asking(db) as ledger:
        listed = ledger.breaks(name, all=all, known_at=known_at)
    if not listed:
        say("There is no break." if all else "No break is open.")
    if not write_data(format, Break, listed):
        show_breaks(listed)
    if any(not break_.accepted for break_ in listed):
        raise Exit(1)
