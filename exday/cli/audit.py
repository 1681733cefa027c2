"""The commands that an auditor asks with."""

import sys
from itertools import groupby
from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options, show
from exday.cli.output import say, write, write_data, write_json, write_table, write_text
from exday.domain.errors import Refused
from exday.ledger.api import Ledger
from exday.projections.changes import FactChange
from exday.projections.differences import Difference, Reconciliation
from exday.projections.trail import Entry, HistoryItem
from exday.projections.worksheet_rows import WorksheetRow, rows_of
from exday.readers.document import ReadOptions


def history(
    name: Annotated[str, Argument(metavar="CODE|ISIN", help="A product, or all on a share.")],
    all: Annotated[bool, Option("--all", help="Add the superseded events.")] = False,
    on: options.UpTo = None,
    known_at: options.KnownAt = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Show a product's events, and who recorded them from what.

    \b
    Examples:
      exday history HNRL
      exday history HNRL --all --known-at 2026-01-31T18:00
    """
    with Ledger(db) as ledger:
        items = ledger.history(name, on=on, known_at=known_at, superseded=all)
    if not items:
        say("No event stands. --all shows the superseded ones.")
    if not write_data(format, HistoryItem, items):
        show.history(items)


def replay(
    name: Annotated[
        str, Argument(metavar="ACTION|CODE|ISIN", help="One action, or all of a product or a share.")
    ],
    on: options.UpTo = None,
    known_at: options.KnownAt = None,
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
    """
    with Ledger(db) as ledger:
        sheets = ledger.replay(name, on=on, known_at=known_at)
    if not sheets:
        say(f"No action is on record for {name}.")
    if not write_data(format, WorksheetRow, rows_of(sheets), sheets):
        for index, sheet in enumerate(sheets):
            if index:
                write("", "=" * 78, "")
            show.worksheet(sheet)
    if wrong := [sheet.action for sheet in sheets if not sheet.reproduced]:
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
    with Ledger(db) as ledger:
        if entry is None:
            entries = ledger.log(limit=limit)[::-1]
            if not write_data(format, Entry, entries):
                rows = [
                    (
                        e.entry,
                        f"{e.recorded_at:%Y-%m-%d %H:%M}",
                        e.recorded_by,
                        e.kind,
                        e.reason,
                        [s.name for s in e.sources],
                    )
                    for e in entries
                ]
                write_table([">Entry", "Recorded (UTC)", "By", "Kind", "~Why", "~From"], rows)
            return
        changes = ledger.changes(entry)
    if write_data(format, FactChange, changes.facts, changes):
        return
    e = changes.entry
    write_text(
        f"Entry {e.entry}: {e.kind} by {e.recorded_by} at {e.recorded_at:%Y-%m-%d %H:%M:%S} UTC"
        + f", because: {e.reason}" * bool(e.reason)
    )
    write(f"digest {e.digest}", "")
    write_table(["SHA-256 starts", ">Bytes", "~File"], [(s.sha256[:16], s.size, s.name) for s in e.sources])
    write()
    show.changes(changes.facts, changes.products)


def source(
    sha256: Annotated[
        str, Argument(metavar="HASH", help="As `exday log ENTRY` shows it; its start will do.")
    ],
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Give back a recorded file.

    \b
    Example:
      exday source 9f86d081 > notice.pdf
    """
    with Ledger(db) as ledger:
        content = ledger.source(sha256)
    if format == "json":
        from base64 import b64encode

        write_json({"base64": b64encode(content).decode()})
    elif sys.stdout.isatty():
        write(*content.decode(errors="replace").expandtabs().splitlines())
    else:
        sys.stdout.buffer.write(content)


def reconcile(
    arguments: Annotated[
        list[str], Argument(metavar="[ACTION] FILE", help="A result page needs its action.")
    ],
    encoding: options.Encoding = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Compare the ledger with Eurex's own figures.

    Give an action and the text of its "Adjustment result" page. Or give a settlement price file, to
    check all sizes of its day and so find a missed action. It exits 1 on a difference.

    \b
    Examples:
      exday reconcile FR0000052292-2015-06-04 result.txt
      exday reconcile settlement-prices.zip
    """
    if len(arguments) > 2:
        raise Refused("Give one file, and before it the action if the file is a result page.")
    with Ledger(db) as ledger:
        action = arguments[0] if len(arguments) == 2 else None
        result = ledger.reconcile(arguments[-1], action=action, options=ReadOptions(encoding=encoding))
    if not write_data(format, Difference, result.differences, result):
        _show_reconciliation(result)
    if not result.compared:
        say("warning: no figure could be compared.")
    if result.differences:
        raise Exit(1)


def _show_reconciliation(result: Reconciliation) -> None:
    write(
        f"{result.compared} figures compared, {len(result.differences)} differ, {len(result.unchecked)} not checked."
    )
    if result.differences:
        write()
        rows = [(d.line, d.product, d.figure, d.published, d.computed) for d in result.differences]
        write_table([">Line", "Code", "~Figure", ">Published", ">Computed"], rows)
    for reason, items in groupby(sorted(result.unchecked, key=lambda u: u.reason), lambda u: u.reason):
        write("", f"Not checked, because {reason}:")
        write_table([">Line", "Code", "~Figure"], [(u.line, u.product, u.figure) for u in items])
