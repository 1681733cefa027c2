"""`exday enter`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt
from exday.readers.formats.cells import pairs


def enter(
    name: Annotated[str, Argument(metavar="ACTION|CODE", help="An action, or one of its products.")],
    close: Annotated[
        list[str] | None,
        Option(metavar="PRICE", help="The close of the last cum day; a basket's as ISIN=PRICE."),
    ] = None,
    official_price: Annotated[
        str | None, Option(metavar="PRICE", help="That day's official price, for group IT21.")
    ] = None,
    open_interest: Annotated[
        list[str] | None, Option(metavar="yes|no|CODE=N", help="On that day; also CODE=yes and CODE=no.")
    ] = None,
    terms: Annotated[
        list[str] | None, Option("--set", metavar="TERM=VALUE", help="A term, such as amount=2.")
    ] = None,
    ex_date: Annotated[str | None, Option(metavar="DATE", help="The ex date.")] = None,
    successor: Annotated[list[str] | None, Option(metavar="CODE[=SIZE]", help="The new future.")] = None,
    successor_starts: Annotated[str | None, Option(metavar="DATE", help="Its first trading day.")] = None,
    open_interest_ends: Annotated[
        str | None, Option(metavar="DATE", help="The day at whose close the old future has none.")
    ] = None,
    discontinued: Annotated[
        str | None, Option(metavar="DATE", help="The day from which it is discontinued.")
    ] = None,
    correct: options.Correct = False,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Record an action's next step without a file.

    \b
    Examples:
      exday enter HNRL --close 135.10 --open-interest yes
      exday enter HNRL --successor HNRM --successor-starts 2019-06-03
      exday enter HNRL --close 135.10 --correct --reason "digits swapped"
    """
    with working(db) as ledger:
        receipt = ledger.enter(
            name,
            close=close,
            official_price=official_price,
            open_interest=open_interest,
            terms=pairs(terms or []),
            ex_date=ex_date,
            successor=successor,
            successor_starts=successor_starts,
            open_interest_ends=open_interest_ends,
            discontinued=discontinued,
            correct=correct,
            reason=reason,
            by=by,
            dry_run=dry_run,
        )
    show_receipt(receipt, format)
