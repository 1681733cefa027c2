"""Breaks, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_table, write_text
from exday.cli.output.limits import USUAL_LIMIT, RowLimit, write_rest
from exday.projections.views.breaks import Break


def show_breaks(found: Sequence[Break], limit: RowLimit = USUAL_LIMIT) -> None:
    for own in found[: limit.rows]:
        state = "Accepted break" if own.accepted else "Open break"
        write("", f"{state}: {own.product} on {own.date}" + (f", action {own.action}" if own.action else ""))
        rows = [(line.figure, line.published, line.computed) for line in own.differences[: limit.rows]]
        write_table(["~Figure", ">Eurex", ">Ours"], rows)
        write_rest(own.differences, "differences", limit)
        write_text(f"The likely cause is {own.cause}.")
        if not own.accepted:
            write_text(f"{own.remedy} To let it stand:")
            write(f"    exday accept {own.product} --reason TEXT")
    write_rest(found, "breaks", limit)
