"""Actual and scenario side by side in a terminal."""

from exday.cli.output.changes import brief, show_waiting
from exday.cli.output.formats import write, write_table, write_text
from exday.projections.views.comparison import side_by_side
from exday.uses.what_if.what_if import WhatIf


def show_assumed(lines: list[str]) -> None:
    write("Assumed:" + " nothing" * (not lines))
    for line in lines:
        write_text(line, "  ")


def show_what_if(result: WhatIf) -> None:
    show_assumed(result.assumptions)
    write()
    rows = [(c.code, brief(c.actual), brief(c.scenario)) for c in result.products]
    write_table([f"On {result.on}", "Actual", "Scenario"], rows)
    for c in (c for c in result.products if c.differs):
        write("", f"{c.code}: the timelines part {f'on {c.parts_on}' if c.parts_on else 'from the start'}.")
        lines = [
            ("*" * (a != b), day or "start", event, a.summary if a else "-", b.summary if b else "-")
            for day, event, a, b in side_by_side(c)
        ]
        write_table([" ", "Date", "Event", "~Actual", "~Scenario"], lines)
    if not any(c.differs for c in result.products):
        write("", "The timelines do not differ.")
    show_waiting(result.waiting)
