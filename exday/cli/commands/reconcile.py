"""`exday reconcile`."""

from typing import Annotated

from typer import Argument, Exit

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write_data
from exday.cli.output.reconciliation import show_reconciliation
from exday.domain.errors import Refused
from exday.projections.differences import Difference
from exday.readers.formats.document import ReadOptions


def reconcile(
    arguments: Annotated[
        list[str], Argument(metavar="[ACTION] FILE", help="A result page needs its action.")
    ],
    encoding: options.Encoding = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Compare the ledger with Eurex's own figures.

    Give an action and the text of its "Adjustment result" page. Or give a settlement price file, to
    check all sizes of its day and so find a missed action. It exits 1 on a difference.

    \b
    Examples:
      exday reconcile FR0000052292-2015-06-04 result.txt
      exday reconcile settlement-prices.zip
    """
    if len(arguments) > 2:
        raise Refused("Give one file, and before it the action if the file is a result page.")
    with asking(db) as ledger:
        action = arguments[0] if len(arguments) == 2 else None
        result = ledger.reconcile(arguments[-1], action=action, options=ReadOptions(encoding=encoding))
    if not write_data(format, Difference, result.differences, result):
        show_reconciliation(result)
    if not result.compared:
        say("warning: no figure could be compared.")
    if result.differences:
        raise Exit(1)
