"""The commands that check, restore and move a ledger."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options
from exday.cli.output import say, write, write_json
from exday.ledger.verifying import Verification

File = Annotated[str, Argument(metavar="FILE", help="The JSON Lines file.")]


def verify(
    digest: Annotated[
        str | None, Option(metavar="HEX", help="A digest that was kept: prove its history.")
    ] = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Check the hashes, the events and the projections.

    Keep the digest somewhere else. Only with it can a rewritten or shortened ledger be told later.

    \b
    Examples:
      exday verify
      exday verify --digest "$(cat digest.txt)"
    """
    with options.working(db) as ledger:
        found = ledger.verify(digest=digest)
    _tell(found, format, "The ledger is whole" + " and begins with the history of that digest" * bool(digest))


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
    with options.working(db) as ledger:
        found = ledger.rebuild()
    _tell(found, format, "The projections are rebuilt")


def export(
    file: File,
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
    with options.working(db) as ledger:
        found = ledger.export_to(file)
    _tell(found, format, f"Exported to {file}")


def import_(
    file: File,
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
    with options.working(db) as ledger:
        found = ledger.import_from(file)
    _tell(found, format, "Imported")


def _tell(found: Verification, format: str, done: str) -> None:
    if format == "json":
        write_json(found)
    elif found.ok:
        write(f"{done}: {found.entries} entries.", f"digest {found.digest or 'none yet'}")
    else:
        write(
            "The ledger is NOT whole."
            + f" The first wrong entry is {found.first_wrong_entry}." * bool(found.first_wrong_entry)
        )
    if not found.ok:
        say(*found.problems)
        raise Exit(1)
