"""`exday reconcile`."""

from typing import Annotated

from typer import Argument, Exit

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write, write_data
from exday.cli.output.reconciliation import show_reconciliation
from exday.domain.errors import Refused
from exday.projections.views.differences import Difference
from exday.readers.formats.document import ReadOptions


def reconcile(
    arguments: Annotated[
        list[str],
        Argument(metavar="[ACTION] FILE", help="The action is needed only where the page leaves it open."),
    ],
    underlying: options.Underlying = None,
    ex_date: options.PageExDate = None,
    encoding: options.Encoding = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Compare the ledger with Eurex's own figures.

    Give a page with an adjustment result. Or give a settlement price file, to
    check all sizes of its day and so find a missed action. It exits 1 on a difference.

    \b
    Examples:
      exday reconcile page.html
      exday reconcile settlement-prices.zip
    """
    if len(arguments) > 2:
        raise Refused("Give one file, and at most one action before it.")
    with asking(db) as ledger:
        action = arguments[0] if len(arguments) == 2 else None
        result = ledger.reconcile(
            arguments[-1],
            action=action,
            options=ReadOptions(encoding=encoding, underlying=underlying, ex_date=ex_date),
        )
    for cause in result.causes:
        if format == "table":
            write(cause)
        else:
            say(cause)  # standard output holds only the data
    if not write_data(format, Difference, result.differences, result):
        show_reconciliation(result)
    if not result.compared:
        say("warning: no figure could be compared.")
    if result.differences:
        raise Exit(1)
