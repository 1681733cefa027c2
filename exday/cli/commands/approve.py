"""`exday approve`."""

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt


def approve(
    number: options.ProposalNumber,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Store another person's proposal.

    It is refused if the proposal would by now have another result than its maker saw.

    \b
    Example:
      exday approve 1
    """
    with working(db) as ledger:
        receipt = ledger.approve(number, by=by, dry_run=dry_run)
    show_receipt(receipt, format)
