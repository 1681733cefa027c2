"""`exday export`."""

from exday.cli import options
from exday.cli.opening import asking, working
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
        found = ledger.export_to(file)
    show_verification(found, format, f"Exported to {file}")
