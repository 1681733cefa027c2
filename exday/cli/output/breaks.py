"""Breaks, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_table, write_text
from exday.cli.output.limits import USUAL_LIMIT, RowLimit, write_rest
from exday.projections.views.breaks import Break


def show_breaks(breaks: Sequence[Break], limit: RowLimit = USUAL_LIMIT) -> None:
    for break_ in breaks[: limit.rows]:
        _show_break(break_, limit)
    write_rest(breaks, "breaks", limit)


def _show_break(break_: Break, limit: RowLimit) -> None:
    headline = f"{'Accepted' if break_.accepted else 'Open'} break: {break_.product} on {break_.date}"
    if break_.action:
        headline += f", action {break_.action}"
    write("", headline)
    rows = [(line.figure, line.published, line.computed) for line in break_.differences[: limit.rows]]
    write_table(["~Figure", ">Eurex", ">Ours"], rows)
    write_rest(break_.differences, "differences", limit)
    write_text(f"The likely cause is {break_.cause}.")
    if not break_.accepted:
        write_text(f"{break_.remedy} To let it stand:")
        write(f"    exday accept {break_.product} --reason TEXT")
