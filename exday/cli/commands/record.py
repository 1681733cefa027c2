"""`exday record`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.formats import say
from exday.cli.output.receipt import show_receipt
from exday.readers.formats.document import ReadOptions


def record(
    files: Annotated[list[str], Argument(metavar="FILE", help="One or more files.")],
    correct: options.Correct = False,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="The day on which a product table held.")
    ] = None,
    action: Annotated[
        str | None, Option(metavar="ID", help="The action that a notice or page is about.")
    ] = None,
    underlying: options.Underlying = None,
    ex_date: options.PageExDate = None,
    currency: Annotated[
        str | None, Option(metavar="EUR", help="The products' currency, for a page without one.")
    ] = None,
    list_passed_over: Annotated[
        bool, Option("--list-passed-over", help="List each row that is not used.")
    ] = False,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    date_order: options.DateOrder = None,
    ignore_columns: options.IgnoreColumns = None,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Store the facts in files as one entry: all of them, or none.

    It tells the files apart by their content: Eurex's pages (text, HTML, PDF, mail), notices, circulars
    and product tables, the settlement price file, facts files (TOML, JSON) and tables (CSV, Excel).

    \b
    Examples:
      exday record page.html --underlying FR0000120073
      exday record notice.pdf --dry-run
      exday record productlist.csv --as-of 2016-03-01
      exday record close.toml --correct --reason "digits swapped"
    """
    how = ReadOptions(
        as_of=as_of,
        action=action,
        underlying=underlying,
        ex_date=ex_date,
        currency=currency,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        ignore_columns=ignore_columns or (),
    )
    with working(db) as ledger:
        receipt = ledger.record(*files, correct=correct, reason=reason, by=by, dry_run=dry_run, options=how)
    show_receipt(receipt, format)
    if list_passed_over:
        say(*receipt.passed_over)
    elif receipt.passed_over:
        say("note: --list-passed-over lists what was passed over.")
