"""`exday restate`."""

import sys
from decimal import Decimal
from itertools import chain, islice
from typing import Annotated

from typer import Exit, Option

from exday.api import Ledger
from exday.cli import options
from exday.cli.action_values import with_action_values
from exday.cli.opening import asking, working
from exday.cli.output.formats import say, utf8_stdout, write, write_table
from exday.domain.entered import ActionValues
from exday.domain.plural import how_many
from exday.domain.rules.positions import Payment, RestatedPosition
from exday.readers.formats.document import ReadOptions
from exday.uses.books.restatement import NONE_PLACED, CurrencyTotal, Restatement
from exday.uses.what_if.scenario import Scenario
from exday.writers.book import book_tables
from exday.writers.book_lines import as_json, in_our_columns
from exday.writers.cells import cell
from exday.writers.files import write_file

_MAX_POSITIONS = 200  # in a table


@with_action_values
def restate(
    positions: options.Positions,
    start: Annotated[str, Option("--from", metavar="DATE", help="The day at whose close the book stands.")],
    end: Annotated[
        str | None, Option("--to", metavar="DATE", help="The day to carry it to. Default: today.")
    ] = None,
    out: options.Out = None,
    files: Annotated[
        list[str] | None, Option("--scenario", metavar="FILE", help="Facts that win over the ledger's.")
    ] = None,
    without: options.Without = None,
    action: options.ActionId = None,
    *,
    values: ActionValues,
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
    """Carry a book of positions across the actions between two days.

    It exits 1 if a row cannot be placed; such rows are listed with the others.

    \b
    Examples:
      exday restate book.csv --from 2019-05-08 --to 2019-05-09
      exday restate book.csv --from 2026-04-29 --close 40 --open-interest yes
      exday restate book.csv --from 2019-05-08 --out restated.xlsx
    """
    read_options = ReadOptions(
        encoding=encoding, decimal=decimal, date_order=date_order, ignore_columns=ignore_columns or ()
    )
    scenario = Scenario(
        files=files or (),
        without=without or (),
        action=action,
        **values.given(),
        options=read_options,
    )
    assumed = None if scenario == Scenario(options=read_options) else scenario
    # Rows that stream to the terminal would run through a progress bar.
    streams_to_terminal = format != "table" and sys.stdout.isatty()
    with asking(db, Ledger if streams_to_terminal else working) as ledger:
        book = ledger.restate(
            positions, start=start, end=end, scenario=assumed, known_at=known_at, options=read_options
        )
        if out:
            write_file(out, book_tables(book), read_from=[positions, *(files or ())])
            say(f"The result is in {out}.")
        shown: list[RestatedPosition] = []
        unplaced: list[RestatedPosition] = []
        if format == "json":
            sys.stdout.writelines(as_json(book))
        elif format == "csv":
            utf8_stdout().writelines(in_our_columns(book))
        elif not out:
            shown, unplaced = _first_and_unplaced(book)
    if format == "table":
        _show_book(book, shown, unplaced)
    elif format == "csv":
        _say_totals(book)
    _say_notes(book)
    if book.unplaced or not book.totals:
        raise Exit(1)


def _first_and_unplaced(book: Restatement) -> tuple[list[RestatedPosition], list[RestatedPosition]]:
    """Return the placed positions among the book's first rows, and the unplaced ones of the whole book."""
    rows = iter(book)
    first_rows = list(islice(rows, _MAX_POSITIONS))
    placed = [position for position in first_rows if not position.problem]
    unplaced = [position for position in chain(first_rows, rows) if position.problem]
    return placed, unplaced


def _show_book(book: Restatement, shown: list[RestatedPosition], unplaced: list[RestatedPosition]) -> None:
    if book.totals:
        _show_positions(book, shown)
        _show_totals(book)
    problems = [(position.place, position.product, position.problem) for position in unplaced]
    write_table(["Not placed", "Code", "~Problem"], problems)


def _sum(book: Restatement, total: CurrencyTotal, payment: Payment) -> str:
    amount = book.known_sum(total, payment)
    return "unknown" if amount is None else f"{amount:f}"


def _say_totals(book: Restatement) -> None:
    for total in book.totals.values():
        equalization, margin = _sum(book, total, "equalization"), _sum(book, total, "variation_margin")
        say(
            f"total {total.currency}: {how_many(total.positions, 'position')}, equalization {equalization}, "
            f"variation margin {margin}, {total.incomplete} incomplete"
        )


def _say_notes(book: Restatement) -> None:
    say(*(f"note: {note}" for note in book.notes), *(f"assumed: {line}" for line in book.assumptions))
    say(*(f"note: {how_many(count, 'row')} passed over: {what}." for what, count in book.passed_over.items()))
    if book.unplaced:
        say(f"{how_many(book.unplaced, 'row')} could not be placed; each is listed with its problem.")
    if not book.totals:
        say(NONE_PLACED)


def _series(code: str | None, strike: Decimal | None, version: int | None) -> str:
    """Return a future's code, or an option's code, strike and version."""
    parts = [code]
    if strike is not None:
        parts += [cell(strike), f"v{version}"]
    return " ".join(filter(None, parts))


def _row_number(position: RestatedPosition) -> str:
    return position.place.split()[-1]


def _show_positions(book: Restatement, shown: list[RestatedPosition]) -> None:
    if not shown:
        return
    write_table(
        ["Row", "Expiry", "Was", ">Qty", "Now", ">Size", "~Flags"],
        [
            (
                _row_number(position),
                f"{position.expiry or ''} {position.call_put or ''}",
                _series(position.product, position.strike, position.version),
                position.quantity,
                _series(position.new_product, position.new_strike, position.new_version),
                position.new_contract_size,
                position.flags,
            )
            for position in shown
        ],
    )
    write()
    write_table(
        ["Row", ">Ref. price", ">Shares", ">In cash", ">Equalization", ">Var. margin", "Cur"],
        [
            (
                _row_number(position),
                position.reference_price,
                position.shares_delivered,
                position.fraction_in_cash,
                position.equalization,
                position.variation_margin,
                position.currency,
            )
            for position in shown
        ],
    )
    _show_baskets(shown)
    _show_missing_prices(shown)
    hidden = sum(total.positions for total in book.totals.values()) - len(shown)
    if hidden > 0:
        write(f"... and {how_many(hidden, 'more position')}; --out writes all.")
    write()


def _show_baskets(positions: list[RestatedPosition]) -> None:
    rows = []
    for position in positions:
        for isin, shares in position.delivers.items():
            rows.append((_row_number(position), isin, shares))
    if rows:
        write()
        write_table(["Row", "Delivers", ">Shares"], rows)


def _show_missing_prices(positions: list[RestatedPosition]) -> None:
    rows = [
        (_row_number(position), position.missing_prices) for position in positions if position.missing_prices
    ]
    if rows:
        write()
        write_table(["Row", "~Lacks the settlement price of"], rows)


def _show_totals(book: Restatement) -> None:
    write_table(
        ["Total", ">Positions", ">Equalization", ">Var. margin", ">Incomplete"],
        [
            (
                total.currency,
                total.positions,
                _sum(book, total, "equalization"),
                _sum(book, total, "variation_margin"),
                total.incomplete,
            )
            for total in book.totals.values()
        ],
    )
    if book.unplaced:
        write()
