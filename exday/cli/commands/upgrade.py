"""`exday upgrade`."""

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt


def upgrade(
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Decide all again under today's rules, and supersede in one entry what no longer holds.

    Nothing stored is rewritten, so kept digests still verify. Older releases cannot open the ledger afterwards.

    \b
    Examples:
      exday upgrade --dry-run
      exday upgrade
    """
    with working(db) as ledger:
        receipt = ledger.upgrade(by=by, dry_run=dry_run)
    show_receipt(receipt, format)
