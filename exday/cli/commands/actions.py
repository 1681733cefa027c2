"""`exday actions`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.changes import show_next
from exday.cli.output.formats import say, write, write_data, write_table
from exday.projections.questions.action_lines import ActionLine
from exday.writers.tables import Table, suffix_of, whole_file, write_file

_MOST = 50


def actions(
    text: Annotated[str, Argument(metavar="[TEXT]", help="A company, a code or an ISIN.")] = "",
    open: Annotated[bool, Option("--open", help="Only those with something left to do.")] = False,
    on: options.On = None,
    known_at: options.KnownAt = None,
    limit: Annotated[
        int | None, Option(min=1, metavar="N", help="Only the latest N. A table shows 50.")
    ] = None,
    out: Annotated[
        str | None, Option("--out", metavar="FILE", help="Write an .xlsx or .csv file, or an .ics calendar.")
    ] = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """List the actions, latest first, and what each needs next.

    \b
    Examples:
      exday actions --open
      exday actions mueller
      exday actions --out actions.ics
    """
    is_cut = format == "table" and not (limit or out)
    with asking(db) as ledger:
        lines = ledger.actions(
            text, open=open, on=on, known_at=known_at, limit=_MOST + 1 if is_cut else limit
        )
        breaks = ledger.breaks(known_at=known_at) if open else []
        last = ledger.entry_at(known_at) if out else None
    if breaks:
        say(f"note: {len(breaks)} breaks are open; `exday breaks` shows them.")
    if out and suffix_of(out, ".ics") == ".ics":
        from exday.writers.calendar import calendar_of

        with whole_file(out) as file:
            file.write(calendar_of(lines, last))
    elif out:
        write_file(out, [Table.of("Actions", ActionLine, lines)])
    if not lines:
        say("No action has anything left to do." if open and not text else "No such action is on record.")
    if not write_data(format, ActionLine, lines):
        shown = lines[:_MOST] if is_cut else lines
        rows = [
            (
                a.ex_date or "unknown",
                a.action,
                a.company,
                a.kind,
                a.r_factor,
                "cancelled" if a.cancelled else a.urgency,
            )
            for a in shown
        ]
        write_table(["Ex date", "Action", "~Company", "Kind", ">R", "State"], rows)
        if len(lines) > len(shown):
            write("... and more; --limit shows them.")
        show_next([step for line in shown for step in line.next])
