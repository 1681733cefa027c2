"""The result of a check of the ledger."""

from typer import Exit

from exday.cli.output.formats import say, write, write_json, write_table
from exday.domain.plural import how_many
from exday.uses.audit.hash_checking import Verification


def show_verification(result: Verification, format: str, headline: str) -> None:
    """Print the result, under the `headline` if the ledger is whole. Exit with 1 if it is not."""
    if format == "json":
        write_json(result)
    elif result.ok:
        entries = how_many(result.entries, "entry", "entries")
        write(f"{headline}: {entries}.", f"digest {result.digest or 'none yet'}")
    elif result.first_wrong_entry:
        write(f"The ledger is NOT whole. The first wrong entry is {result.first_wrong_entry}.")
    else:
        write("The ledger is NOT whole.")
    if result.outdated and format != "json":
        write(
            "", "Today's rules decide these otherwise. That is no failure; `exday upgrade` supersedes them."
        )
        write_table([">Entry", "Code", "~Outdated"], [(o.entry, o.code, o.change) for o in result.outdated])
    if not result.ok:
        say(*result.problems)
        raise Exit(1)
