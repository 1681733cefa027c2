"""`exday log`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.changes import show_changes
from exday.cli.output.formats import write, write_data, write_table, write_text
from exday.projections.times import pasteable
from exday.projections.views.changes import FactChange
from exday.projections.views.trail import Entry


def log(
    entry: Annotated[int | None, Argument(metavar="ENTRY", help="An entry's number.")] = None,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="Only the last N entries.")] = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """List the entries, or show what one of them changed.

    \b
    Examples:
      exday log --limit 20
      exday log 3
    """
    with asking(db) as ledger:
        if entry is None:
            entries = ledger.log(limit=limit)[::-1]
            if not write_data(format, Entry, entries):
                rows = [
                    (
                        e.entry,
                        pasteable(e.recorded_at),
                        e.recorded_by,
                        e.approved_by,
                        e.kind,
                        e.reason,
                        [s.name for s in e.sources],
                    )
                    for e in entries
                ]
                write_table([">Entry", "Recorded", "By", "Approved by", "Kind", "~Why", "~From"], rows)
            return
        changes = ledger.changes(entry)
    if write_data(format, FactChange, changes.facts, changes):
        return
    e = changes.entry
    write_text(
        f"Entry {e.entry}: {e.kind} by {e.recorded_by} at {pasteable(e.recorded_at)}"
        + f", approved by {e.approved_by}" * bool(e.approved_by)
        + f", because: {e.reason}" * bool(e.reason)
    )
    write(f"digest {e.digest}", "")
    write_table(["SHA-256 starts", ">Bytes", "~File"], [(s.sha256[:16], s.size, s.name) for s in e.sources])
    write()
    show_changes(changes.facts, changes.products)
