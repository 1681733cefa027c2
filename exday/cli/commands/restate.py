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
from exday.domain.rules.positions import RestatedPosition
from exday.readers.formats.document import ReadOptions
from exday.uses.books.restatement import NONE_PLACED, Restatement
from exday.uses.what_if.scenario import Scenario
from exday.writers.book import book_tables
from exday.writers.book_lines import as_json, in_our_columns
from exday.writers.cells import cell
from exday.writers.tables import write_file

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
    how = ReadOptions(
        encoding=encoding, decimal=decimal, date_order=date_order, ignore_columns=ignore_columns or ()
    )
    scenario = Scenario(
        files=files or (),
        without=without or (),
        action=action,
        **values.given(),
        options=how,
    )
    assumed = None if scenario == Scenario(options=how) else scenario
    # Rows that stream to the terminal would run through a progress bar.
    with asking(db, Ledger if format != "table" and sys.stdout.isatty() else working) as ledger:
        book = ledger.restate(
            positions, start=start, end=end, scenario=assumed, known_at=known_at, options=how
        )
        if out:
            write_file(out, book_tables(book), read_from=[positions, *(files or ())])
            say(f"The result is in {out}.")
        shown, unplaced = [], []
        if format == "json":
            sys.stdout.writelines(as_json(book))
        elif format == "csv":
            utf8_stdout().writelines(in_our_columns(book))
        elif not out:
            shown = list(islice(rows := iter(book), _MAX_POSITIONS))
            unplaced = [(p.place, p.product, p.problem) for p in chain(shown, rows) if p.problem]
    if format == "table":
        if book.totals:
            _show_positions(book, [position for position in shown if not position.problem])
            _show_totals(book)
        write_table(["Not placed", "Code", "~Problem"], unplaced)
    elif format == "csv":
        say(
            *(
                f"total {t.currency}: {t.positions} positions, equalization {t.equalization:f}, "
                f"variation margin {t.variation_margin:f}, {t.incomplete} incomplete"
                for t in book.totals.values()
            )
        )
    say(*(f"note: {note}" for note in book.notes), *(f"assumed: {line}" for line in book.assumptions))
    say(*(f"note: {count} rows passed over: {what}." for what, count in book.passed_over.items()))
    if book.unplaced:
        say(f"{book.unplaced} rows could not be placed; each is listed with its problem.")
    if not book.totals:
        say(NONE_PLACED)
    if book.unplaced or not book.totals:
        raise Exit(1)


def _series(code: str | None, strike: Decimal | None, version: int | None) -> str:
    return " ".join(filter(None, [code, cell(strike), f"v{version}" * (strike is not None)]))


def _show_positions(book: Restatement, shown: list[RestatedPosition]) -> None:
    if not shown:
        return
    write_table(
        ["Row", "Expiry", "Was", ">Qty", "Now", ">Size", "~Flags"],
        [
            (
                p.place.split()[-1],
                f"{p.expiry or ''} {p.call_put or ''}",
                _series(p.product, p.strike, p.version),
                p.quantity,
                _series(p.new_product, p.new_strike, p.new_version),
                p.new_contract_size,
                p.flags,
            )
            for p in shown
        ],
    )
    write()
    write_table(
        ["Row", ">Ref. price", ">Shares", ">In cash", ">Equalization", ">Var. margin", "Cur"],
        [
            (
                p.place.split()[-1],
                p.reference_price,
                p.shares_delivered,
                p.fraction_in_cash,
                p.equalization,
                p.variation_margin,
                p.currency,
            )
            for p in shown
        ],
    )
    if baskets := [(p.place.split()[-1], isin, shares) for p in shown for isin, shares in p.delivers.items()]:
        write()
        write_table(["Row", "Delivers", ">Shares"], baskets)
    if (hidden := sum(total.positions for total in book.totals.values()) - len(shown)) > 0:
        write(f"... and {hidden} more positions; --out writes all.")
    write()


def _show_totals(book: Restatement) -> None:
    write_table(
        ["Total", ">Positions", ">Equalization", ">Var. margin", ">Incomplete"],
        [
            (t.currency, t.positions, t.equalization, t.variation_margin, t.incomplete)
            for t in book.totals.values()
        ],
    )
    if book.unplaced:
        write()
