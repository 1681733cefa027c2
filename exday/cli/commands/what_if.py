"""`exday what-if`."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.action_values import with_action_values
from exday.cli.opening import asking
from exday.cli.output.comparison import show_assumed, show_what_if
from exday.cli.output.formats import say, write, write_data, write_table
from exday.domain.entered import ActionValues
from exday.domain.state import TradingStatus
from exday.projections.views.comparison import ProductComparison
from exday.readers.formats.document import ReadOptions
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.sweeping import Sweep, SweepRow, sweep_of
from exday.writers.cells import cell


@with_action_values
def what_if(
    files: Annotated[
        list[str] | None, Argument(metavar="FILE", help="Scenario files, of any kind that `record` reads.")
    ] = None,
    without: options.Without = None,
    action: options.ActionId = None,
    product: options.Product = None,
    *,
    values: ActionValues,
    sweep: Annotated[
        str | None, Option(metavar="TERM=FROM:TO:STEP", help="Tabulate R and sizes over a range.")
    ] = None,
    on: options.On = None,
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
    """Show what would follow from other facts. Nothing is stored.

    The facts in the files win over those on record.

    \b
    Examples:
      exday what-if --action ITV --close 210 --open-interest yes
      exday what-if notice.pdf --size 1000 --close 210 --open-interest yes
      exday what-if --without DE0008402215-2019-05-09 --on 2019-07-01
      exday what-if --action DE0008402215-2019-05-09 --sweep close=120:150:5
    """
    scenario = Scenario(
        files=files or (),
        without=without or (),
        action=action,
        product=product,
        **values.given(),
        options=ReadOptions(
            encoding=encoding, decimal=decimal, date_order=date_order, ignore_columns=ignore_columns or ()
        ),
    )
    with asking(db) as ledger:
        if sweep:
            _show_sweep(ledger.sweep(scenario, *sweep_of(sweep), known_at=known_at), format)
            return
        result = ledger.what_if(scenario, on=on, known_at=known_at)
    if not write_data(format, _ComparisonRow, map(_row, result.products), result):
        show_what_if(result)
    elif format == "csv":
        say(*(f"assumed: {line}" for line in result.assumptions))
    say(*(f"warning: {warning}" for warning in result.warnings))


@dataclass(frozen=True)
class _ComparisonRow:
    code: str
    actual_status: TradingStatus | None
    actual_size: Decimal | None
    scenario_status: TradingStatus | None
    scenario_size: Decimal | None


def _row(comparison: ProductComparison) -> _ComparisonRow:
    actual, scenario = comparison.actual, comparison.scenario
    return _ComparisonRow(
        code=comparison.code,
        actual_status=actual.status if actual else None,
        actual_size=actual.contract_size if actual else None,
        scenario_status=scenario.status if scenario else None,
        scenario_size=scenario.contract_size if scenario else None,
    )


def _show_sweep(sweep: Sweep, format: str) -> None:
    if format == "csv":
        say(*(f"assumed: {line}" for line in sweep.assumptions))
    if not write_data(format, SweepRow, sweep.rows, sweep):
        show_assumed(sweep.assumptions)
        write()
        rows = [
            (row.value, row.code, row.r_factor, row.size_before, row.size_after, _outcome(row))
            for row in sweep.rows
        ]
        write_table([f">{sweep.term}", "Code", ">R", ">Size", ">New size", "~Outcome"], rows)


def _outcome(row: SweepRow) -> str | None:
    if row.problem:
        return row.problem
    if row.awaiting:
        return f"waits for {cell(row.awaiting)}"
    return row.outcome
