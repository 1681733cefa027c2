"""`exday reject`."""

from typing import Annotated

from typer import Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt


def reject(
    number: options.ProposalNumber,
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is not stored.")],
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """End a proposal without storing its facts.

    The proposal and the reason stay on record. You may reject your own.

    \b
    Example:
      exday reject 1 --reason "the close is of the wrong day"
    """
    with working(db) as ledger:
        receipt = ledger.reject(number, reason=reason, by=by)
    show_receipt(receipt, format)
