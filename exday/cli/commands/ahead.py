"""`exday ahead`."""

import datetime as dt

from typer import Exit

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import save, say, write, write_data, write_table
from exday.domain.plural import how_many
from exday.readers.formats.document import ReadOptions
from exday.uses.books.outlook import AffectedPosition
from exday.uses.books.restatement import NONE_PLACED
from exday.writers.cells import cell

_COLUMNS = [
    "Ex date",
    "Kind",
    "Row",
    "Series",
    ">Qty",
    ">New strike",
    ">New size",
    "~Still unknown",
    "~Flags",
]


def ahead(
    positions: options.Positions,
    on: options.On = None,
    out: options.Out = None,
    known_at: options.KnownAt = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    date_order: options.DateOrder = None,
    ignore_columns: options.IgnoreColumns = None,
    format: options.ListFormat = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Show which positions the announced actions will touch, when, and what is still unknown.

    It exits 1 if a row cannot be placed, or if none is a Eurex position.

    \b
    Examples:
      exday ahead book.csv
      exday ahead statement.xml --on 2026-04-01 --out coming.xlsx
    """
    read_options = ReadOptions(
        encoding=encoding, decimal=decimal, date_order=date_order, ignore_columns=ignore_columns or ()
    )
    with asking(db) as ledger:
        outlook = ledger.ahead(positions, on=on, known_at=known_at, options=read_options)
        affected = sorted(outlook, key=lambda position: position.ex_date or dt.date.max)
    if out:
        save(out, "Ahead", AffectedPosition, affected, read_from=[positions])
    unplaced = [position for position in affected if position.problem]
    if not write_data(format, AffectedPosition, affected):
        touched = [position for position in affected if not position.problem]
        if outlook.placed and not touched:
            write("No announced action touches the positions that were placed.")
        write_table(_COLUMNS, [_row(position) for position in touched])
        problems = [(position.place, position.product, position.problem) for position in unplaced]
        write_table(["Not placed", "Code", "~Problem"], problems)
    say(*(f"note: {note}" for note in outlook.notes))
    say(
        *(
            f"note: {how_many(count, 'row')} passed over: {what}."
            for what, count in outlook.passed_over.items()
        )
    )
    if not outlook.placed:
        say(NONE_PLACED)
    if unplaced or not outlook.placed:
        raise Exit(1)


def _row(position: AffectedPosition) -> tuple[object, ...]:
    """Return the position's cells under `_COLUMNS`."""
    ex_date = position.ex_date or "unknown"
    series = [cell(part) for part in (position.product, position.expiry, position.call_put, position.strike)]
    return (
        ex_date if position.action else None,
        position.kind,
        position.place.split()[-1],
        " ".join(filter(None, series)),
        position.quantity,
        position.new_strike,
        position.new_contract_size,
        position.awaiting,
        position.flags,
    )
