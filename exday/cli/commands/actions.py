"""`exday actions`."""

from typing import Annotated

from typer import Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import save, say, write, write_data, write_table
from exday.cli.output.next_steps import show_next
from exday.domain.plural import how_many
from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.trail import Entry, words

_MAX_ACTIONS = 50  # in a table


def actions(
    text: options.Search = "",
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
    is_cut = format == "table" and not limit and not out
    if is_cut:
        limit = _MAX_ACTIONS + 1  # one more than is shown, to learn whether there are more
    with asking(db) as ledger:
        lines = ledger.actions(text, open=open, on=on, known_at=known_at, limit=limit)
        open_breaks = ledger.breaks(known_at=known_at) if open else []
        if out and _is_calendar(out):
            dated = ledger.actions(text, open=open, on=on, known_at=known_at, limit=limit, withdrawn=True)
            _save_calendar(out, dated, ledger.entry_at(known_at))
        elif out:
            save(out, "Actions", ActionLine, lines)
    if open_breaks:
        say(f"note: `exday breaks` shows {how_many(len(open_breaks), 'open break')}.")
    if not lines:
        say("No action has anything left to do." if open and not text else "No such action is on record.")
    if not write_data(format, ActionLine, lines):
        _show_actions(lines, at_most=_MAX_ACTIONS if is_cut else None)


def _is_calendar(out: str) -> bool:
    from exday.writers.files import suffix_of

    return suffix_of(out, ".ics") == ".ics"


def _save_calendar(out: str, lines: list[ActionLine], last_entry: Entry | None) -> None:
    from exday.writers.calendar import calendar_of
    from exday.writers.files import whole_file

    with whole_file(out) as file:
        file.write(calendar_of(lines, last_entry))


def _show_actions(lines: list[ActionLine], at_most: int | None) -> None:
    shown = lines[:at_most]
    rows = []
    for line in shown:
        state: str | None = "cancelled" if line.cancelled else line.urgency
        if line.open_breaks:
            state = "open break"
        rows.append(
            (line.ex_date or "unknown", line.action, line.company, words(line.kind), line.r_factor, state)
        )
    write_table(["Ex date", "Action", "~Company", "~Kind", ">R", "State"], rows)
    if len(lines) > len(shown):
        write("... and more; --limit shows them.")
    show_next([step for line in shown for step in line.next])
