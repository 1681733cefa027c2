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
    if entry is None:
        with asking(db) as ledger:
            entries = ledger.log(limit=limit)[::-1]
        if not write_data(format, Entry, entries):
            _show_entries(entries)
    else:
        with asking(db) as ledger:
            changes = ledger.changes(entry)
        if not write_data(format, FactChange, changes.facts, changes):
            _show_entry(changes.entry)
            show_changes(changes.facts, changes.products)


def _show_entries(entries: list[Entry]) -> None:
    rows = []
    for entry in entries:
        recorded_at = pasteable(entry.recorded_at)
        files = [source.name for source in entry.sources]
        rows.append(
            (entry.entry, recorded_at, entry.recorded_by, entry.approved_by, entry.kind, entry.reason, files)
        )
    write_table([">Entry", "Recorded", "By", "Approved by", "Kind", "~Why", "~From"], rows)


def _show_entry(entry: Entry) -> None:
    headline = f"Entry {entry.entry}: {entry.kind} by {entry.recorded_by} at {pasteable(entry.recorded_at)}"
    if entry.approved_by:
        headline += f", approved by {entry.approved_by}"
    if entry.reason:
        headline += f", because: {entry.reason}"
    write_text(headline)
    write(f"digest {entry.digest}", "")
    files = [(source.sha256[:16], source.size, source.name) for source in entry.sources]
    write_table(["SHA-256 starts", ">Bytes", "~File"], files)
    write()
