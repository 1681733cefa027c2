"""The commands under "Audit". `source` has a file of its own."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options
from exday.cli.opening import asking, working
from exday.cli.output.changes import show_changes
from exday.cli.output.formats import say, write, write_data, write_table, write_text
from exday.cli.output.worksheet import show_worksheet
from exday.projections.times import pasteable
from exday.projections.views.changes import FactChange
from exday.projections.views.trail import Entry
from exday.projections.views.worksheet_rows import WorksheetRow, rows_of
from exday.writers.tables import suffix_of, whole_file, write_file
from exday.writers.worksheets import worksheet_tables


def replay(
    name: Annotated[
        str, Argument(metavar="ACTION|CODE|ISIN", help="One action, or all of a product or a share.")
    ],
    on: options.UpTo = None,
    known_at: options.KnownAt = None,
    out: Annotated[
        str | None,
        Option(
            "--out",
            metavar="FILE",
            help="Write an .xlsx or .csv file, or a .zip with a report and its sources.",
        ),
    ] = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Show an action's worksheet, to follow with a calculator.

    It decides again from the stored facts, and exits 1 if that does not give the stored events.

    \b
    Examples:
      exday replay DE0008402215-2019-05-09
      exday replay HNRL --known-at 2
      exday replay DE0008402215-2019-05-09 --out evidence.zip
    """
    with asking(db) as ledger:
        if out and suffix_of(out, ".zip") == ".zip":
            from exday.writers.report import write_report

            report = ledger.report(name, on=on, known_at=known_at)
            with whole_file(out) as file:
                write_report(file, report)
            sheets = [part.sheet for part in report.actions]
        else:
            sheets = ledger.replay(name, on=on, known_at=known_at)
            if out:
                write_file(out, worksheet_tables(sheets))
    if not sheets:
        say(f"No action is on record for {name}.")
    if not write_data(format, WorksheetRow, rows_of(sheets), sheets):
        for index, sheet in enumerate(sheets):
            if index:
                write("", "=" * 78, "")
            show_worksheet(sheet)
    if outdated := [sheet.action for sheet in sheets if sheet.outdated]:
        say(f"note: other rules decided {', '.join(outdated)}, and today's give other events.")
    if wrong := [sheet.action for sheet in sheets if not (sheet.reproduced or sheet.outdated)]:
        say(f"The stored events of {', '.join(wrong)} do not follow from the facts. Run `exday verify`.")
        raise Exit(1)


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


def verify(
    digest: Annotated[
        str | None, Option(metavar="HEX", help="A digest that was kept: prove its history.")
    ] = None,
    since: Annotated[
        str | None,
        Option(
            metavar="DIGEST", help="Check all hashes, but decide only the entries after this digest again."
        ),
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
      exday verify --since "$(cat last-night.txt)"
    """
    from exday.cli.output.verification import show_verification  # would slow `log` and `replay`

    with asking(db, working) as ledger:
        found = ledger.verify(digest=digest, since=since)
    show_verification(
        found,
        format,
        "The ledger is whole" + " and begins with the history of that digest" * bool(digest or since),
    )
