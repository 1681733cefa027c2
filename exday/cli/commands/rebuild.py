"""`exday rebuild`."""

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.verification import show_verification


def rebuild(
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Fill the projections anew from the stored events.

    \b
    Example:
      exday rebuild --db desk.db
    """
    with working(db) as ledger:
        verification = ledger.rebuild()
    show_verification(verification, format, "The projections are rebuilt")
