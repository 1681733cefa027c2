"""Actual and scenario side by side in a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_table, write_text
from exday.cli.output.limits import MAX_ROWS, write_rest
from exday.cli.output.states import brief
from exday.projections.views.changes import Waiting
from exday.projections.views.comparison import differing_alike
from exday.projections.views.stories import factors_used
from exday.uses.what_if.what_if import WhatIf


def show_assumed(lines: list[str]) -> None:
    write("Assumed:" if lines else "Assumed: nothing")
    for line in lines:
        write_text(line, "  ")


def show_side_by_side(result: WhatIf) -> None:
    rows = [(product.code, brief(product.actual), brief(product.scenario)) for product in result.products]
    write_table([f"On {result.on}", "Actual", "Scenario"], rows)


def show_what_if(result: WhatIf) -> None:
    show_assumed(result.assumptions)
    write()
    for sheet in result.actions:
        if sheet.action == result.action and (factors := factors_used(sheet)):
            write(f"R = {' and '.join(format(factor, 'f') for factor in factors)}", "")
    show_side_by_side(result)
    _show_timelines(result)
    _show_waiting(result.waiting)


def _show_timelines(result: WhatIf) -> None:
    """Print the events of the products that differ. A star marks each line that does."""
    groups = differing_alike(result.products)
    if not groups:
        write("", "The timelines do not differ.")
    for codes, parts_on, pairs in groups:
        when = f"on {parts_on}" if parts_on else "from the start"
        write()
        write_text(f"{', '.join(codes)}: the timelines part {when}.")
        rows = []
        for day, event, actual, scenario in pairs:
            mark = "" if actual == scenario else "*"
            summaries = [line.summary if line else "-" for line in (actual, scenario)]
            rows.append((mark, day or "start", event, *summaries))
        write_table([" ", "Date", "Event", "~Actual", "~Scenario"], rows)


def _show_waiting(items: Sequence[Waiting]) -> None:
    if items:
        write()
    rows = [(item.action, item.code or "?", item.last_cum_day, item.awaiting) for item in items[:MAX_ROWS]]
    write_table(["Waiting action", "Code", "Last cum day", "~Waits for"], rows)
    write_rest(items, "that wait")
