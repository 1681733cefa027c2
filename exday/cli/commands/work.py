"""`exday work`."""

from typing import Annotated

from typer import Argument, Exit

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import say, write, write_data, write_text
from exday.uses.work import Task

_MOST = 40  # under one heading
_HEADINGS = {
    "break": "Open breaks",
    "overdue": "Overdue",
    "due today": "Due today",
    "approval": "Waiting for approval",
    "coming": "Coming",
}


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
        _show(tasks)
    if any(task.raises_alarm for task in tasks):
        raise Exit(1)


def _show(tasks: list[Task]) -> None:
    groups: dict[str, list[Task]] = {heading: [] for heading in (*_HEADINGS.values(), "Awaiting Eurex")}
    for task in tasks:
        awaits_eurex = task.urgency == "coming" and task.due is None
        groups["Awaiting Eurex" if awaits_eurex else _HEADINGS[task.urgency]].append(task)
    for heading, own in groups.items():
        if own:
            write(f"{heading}:")
        for task in own[:_MOST]:
            parts = [task.company or task.action, ", ".join(task.codes[:10]), str(task.due or "")]
            about = ", ".join(filter(None, parts))
            write_text(f"{about}: {task.what}" if about else task.what, "  ")
            write(f"    {task.command}")
        if own[_MOST:]:
            write(f"  ... and {len(own) - _MOST} more; --format json lists all.")
