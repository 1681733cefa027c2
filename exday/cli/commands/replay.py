"""`exday replay`."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.api import Ledger
from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write, write_data
from exday.cli.output.worksheet import show_worksheet
from exday.projections.times import business_day
from exday.projections.views.worksheet import Worksheet
from exday.projections.views.worksheet_rows import WorksheetRow, rows_of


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
        if out:
            sheets = _replay_into(out, ledger, name, on, known_at)
        else:
            sheets = ledger.replay(name, on=on, known_at=known_at)
            _say_if_none(sheets, name, on)
    if not write_data(format, WorksheetRow, rows_of(sheets), sheets):
        _show_worksheets(sheets)
    outdated = [sheet.action for sheet in sheets if sheet.outdated]
    if outdated:
        say(f"note: other rules decided {', '.join(outdated)}, and today's give other events.")
    unexplained = [sheet.action for sheet in sheets if not sheet.reproduced and not sheet.outdated]
    if unexplained:
        say(
            f"The stored events of {', '.join(unexplained)} do not follow from the facts. Run `exday verify`."
        )
        raise Exit(1)


def _say_if_none(sheets: list[Worksheet], name: str, on: str | None) -> None:
    if not sheets and on:
        say(f"No action of {name} begins by {business_day(on)}.")
    elif not sheets:
        say(f"No action is on record for {name}.")


def _replay_into(
    out: str, ledger: Ledger, name: str, on: str | None, known_at: str | None
) -> list[Worksheet]:
    """Write the file that `--out` names, and return the worksheets of the actions that stand."""
    from exday.writers.files import suffix_of, whole_file, write_file
    from exday.writers.worksheets import worksheet_tables

    if suffix_of(out, ".zip") != ".zip":
        sheets = ledger.replay(name, on=on, known_at=known_at)
        write_file(out, worksheet_tables(sheets))
        _say_if_none(sheets, name, on)
        return sheets
    from exday.writers.report import write_report

    report = ledger.report(name, on=on, known_at=known_at)
    with whole_file(out) as file:
        write_report(file, report)
    for part in report.actions:
        if part.retracted:
            say(f"note: {part.sheet.action} was retracted in entry {part.retracted.entry}.")
    return [part.sheet for part in report.actions if not part.retracted]


def _show_worksheets(sheets: list[Worksheet]) -> None:
    for index, sheet in enumerate(sheets):
        if index > 0:
            write("", "=" * 78, "")
        show_worksheet(sheet)
