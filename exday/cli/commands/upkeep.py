"""`exday export`, `exday import` and `exday upgrade`."""

from exday.cli import options
from exday.cli.opening import asking, working
from exday.cli.output.receipt import show_receipt
from exday.cli.output.verification import show_verification


def export(
    file: options.ExportFile,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Write the whole ledger to a new JSON Lines file: the backup.

    \b
    Example:
      exday export backup.jsonl
    """
    with asking(db, working) as ledger:
        verification = ledger.export_to(file)
    show_verification(verification, format, f"Exported to {file}")


def import_(
    file: options.ExportFile,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Restore an export into an empty ledger, with the same digest.

    \b
    Example:
      exday import backup.jsonl --db postgresql://exday@localhost/exday
    """
    with working(db) as ledger:
        verification = ledger.import_from(file)
    show_verification(verification, format, "Imported")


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
