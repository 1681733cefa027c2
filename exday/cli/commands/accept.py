"""`exday accept`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt


def accept(
    name: Annotated[str, Argument(metavar="ACTION|CODE", help="Whose open breaks.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why the difference may stand.")],
    product: Annotated[
        str | None, Option(metavar="CODE", help="With an action: only this product's.")
    ] = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Accept a break, for just its present figures.

    No size changes. Other figures open the break again.

    \b
    Example:
      exday accept A4IR --reason "the clearing house confirms our size"
    """
    with working(db) as ledger:
        receipt = ledger.accept(name, reason=reason, product=product, by=by, dry_run=dry_run)
    show_receipt(receipt, format)
