"""The result of a check of the ledger."""

from typer import Exit

from exday.cli.output.formats import say, write, write_json, write_table
from exday.uses.audit.hash_checking import Verification


def show_verification(found: Verification, format: str, done: str) -> None:
    if format == "json":
        write_json(found)
    elif found.ok:
        write(f"{done}: {found.entries} entries.", f"digest {found.digest or 'none yet'}")
    elif found.first_wrong_entry:
        write(f"The ledger is NOT whole. The first wrong entry is {found.first_wrong_entry}.")
    else:
        write("The ledger is NOT whole.")
    if found.outdated and format != "json":
        write(
            "", "Today's rules decide these otherwise. That is no failure; `exday upgrade` supersedes them."
        )
        write_table([">Entry", "Code", "~Outdated"], [(o.entry, o.code, o.change) for o in found.outdated])
    if not found.ok:
        say(*found.problems)
        raise Exit(1)
