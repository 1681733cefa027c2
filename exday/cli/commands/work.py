"""`exday work`."""

from typer import Exit

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write, write_data, write_text
from exday.uses.work import Task

_MAX_TASKS = 40  # under one heading
_MAX_CODES = 10  # of one task
_HEADINGS = {
    "break": "Open breaks",
    "overdue": "Overdue",
    "due today": "Due today",
    "approval": "Waiting for approval",
    "coming": "Coming",
}
_AWAITING_EUREX = "Awaiting Eurex"  # the heading of what is coming and has no date


def work(
    text: options.Search = "",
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
    parts = [task.company or task.action, ", ".join(task.codes[:_MAX_CODES]), str(task.due or "")]
    about = ", ".join(filter(None, parts))
    write_text(f"{about}: {task.what}" if about else task.what, "  ")
    write(f"    {task.command}")
