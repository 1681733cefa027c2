"""`exday pull`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt


def pull(
    names: Annotated[
        list[str] | None, Argument(metavar="[CODE or ISIN]...", help="Only these, with their series.")
    ] = None,
    url: Annotated[str | None, Option("--url", metavar="ADDRESS", help="Another address of the API.")] = None,
    correct: options.Correct = False,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Take products and series from Eurex's reference data API, with the key in EUREX_API_KEY.

    It stores the product list, and the series of products whose action is near or waits, as one entry.

    \b
    Examples:
      exday pull --dry-run
      exday pull ALV DE0008402215
    """
    with working(db) as ledger:
        receipt = ledger.pull(*names or (), url=url, correct=correct, reason=reason, by=by, dry_run=dry_run)
    show_receipt(receipt, format)
