"""`exday import`."""

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.verification import show_verification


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
        found = ledger.import_from(file)
    show_verification(found, format, "Imported")
