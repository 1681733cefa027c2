"""`exday work` and `exday actions`."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.changes import show_next
from exday.cli.output.formats import say, write, write_data, write_table, write_text
from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.trail import Entry, words
from exday.uses.work import Task
from exday.writers.tables import Table, suffix_of, whole_file, write_file

_MAX_TASKS = 40  # under one heading
_HEADINGS = {
    "break": "Open breaks",
    "overdue": "Overdue",
    "due today": "Due today",
    "approval": "Waiting for approval",
    "coming": "Coming",
}
_AWAITING_EUREX = "Awaiting Eurex"  # the heading of what is coming and has no date
_MAX_ACTIONS = 50  # in a table


def work(
    text: Annotated[str, Argument(metavar="[TEXT]", help="A company, a code or an ISIN.")] = "",
    on: options.On = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """List what is to be done, the most urgent first.

    It exits 1 if a step is overdue or a break is open, so that a scheduler can raise the alarm.

    \b
    Examples:
      exday work
      exday work --on 2019-05-09 --format json
    """
    with asking(db) as ledger:
        tasks = ledger.work(text, on=on)
    if not tasks:
        say("There is nothing to do.")
    if not write_data(format, Task, tasks):
        _show_tasks(tasks)
    if any(task.raises_alarm for task in tasks):
        raise Exit(1)


def _show_tasks(tasks: list[Task]) -> None:
    by_heading: dict[str, list[Task]] = {heading: [] for heading in (*_HEADINGS.values(), _AWAITING_EUREX)}
    for task in tasks:
        by_heading[_heading_of(task)].append(task)
    for heading, group in by_heading.items():
        if group:
            write(f"{heading}:")
        for task in group[:_MAX_TASKS]:
            _show_task(task)
        if len(group) > _MAX_TASKS:
            write(f"  ... and {len(group) - _MAX_TASKS} more; --format json lists all.")


def _heading_of(task: Task) -> str:
    if task.urgency == "coming" and task.due is None:
        return _AWAITING_EUREX
    return _HEADINGS[task.urgency]


def _show_task(task: Task) -> None:
    parts = [task.company or task.action, ", ".join(task.codes[:10]), str(task.due or "")]
    about = ", ".join(filter(None, parts))
    write_text(f"{about}: {task.what}" if about else task.what, "  ")
    write(f"    {task.command}")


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
    is_cut = format == "table" and not limit and not out
    if is_cut:
        limit = _MAX_ACTIONS + 1  # one more than is shown, to learn whether there are more
    with asking(db) as ledger:
        lines = ledger.actions(text, open=open, on=on, known_at=known_at, limit=limit)
        open_breaks = ledger.breaks(known_at=known_at) if open else []
        last_entry = ledger.entry_at(known_at) if out else None
        for_file = lines
        if out and suffix_of(out, ".ics") == ".ics":
            for_file = ledger.actions(text, open=open, on=on, known_at=known_at, limit=limit, withdrawn=True)
    if open_breaks:
        say(f"note: {len(open_breaks)} breaks are open; `exday breaks` shows them.")
    if out:
        _write_actions(out, for_file, last_entry)
    if not lines:
        say("No action has anything left to do." if open and not text else "No such action is on record.")
    if not write_data(format, ActionLine, lines):
        _show_actions(lines, at_most=_MAX_ACTIONS if is_cut else None)


def _write_actions(out: str, lines: list[ActionLine], last_entry: Entry | None) -> None:
    if suffix_of(out, ".ics") == ".ics":
        from exday.writers.calendar import calendar_of

        with whole_file(out) as file:
            file.write(calendar_of(lines, last_entry))
    else:
        write_file(out, [Table.of("Actions", ActionLine, lines)])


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
