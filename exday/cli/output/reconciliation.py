"""Eurex's figures against ours, laid out for a terminal."""

from itertools import groupby
from operator import attrgetter

from exday.cli.output.formats import write, write_table
from exday.domain.plural import how_many
from exday.projections.views.differences import Reconciliation


def show_differences(result: Reconciliation) -> None:
    write(
        f"{how_many(result.compared, 'figure')} compared with Eurex's, {len(result.differences)} differ, "
        f"{len(result.unchecked)} not checked."
    )
    if result.taken:
        taken = " and ".join(dict.fromkeys(figure.figure for figure in result.taken))
        write(f"Of these, the ledger has {len(result.taken)} from Eurex itself: {taken}.")
    if result.differences:
        write()
        rows = [(d.line, d.product, d.figure, d.published, d.computed) for d in result.differences]
        write_table([">Line", "Code", "~Figure", ">Published", ">Computed"], rows)


def show_reconciliation(result: Reconciliation) -> None:
    show_differences(result)
    by_reason = attrgetter("reason")
    for reason, figures in groupby(sorted(result.unchecked, key=by_reason), by_reason):
        write("", f"Not checked, because {reason}:")
        write_table(
            [">Line", "Code", "~Figure"], [(item.line, item.product, item.figure) for item in figures]
        )
