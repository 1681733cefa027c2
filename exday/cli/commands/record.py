"""The commands under "Record". `new` has a file of its own."""

from typing import Annotated

from typer import Argument, Exit, Option

from exday.cli import options
from exday.cli.action_values import with_action_values
from exday.cli.opening import working
from exday.cli.output.receipt import show_each, show_passed_over, show_receipt
from exday.domain.entered import ActionValues
from exday.readers.formats.cells import pairs
from exday.readers.formats.document import ReadOptions


def record(
    files: Annotated[list[str], Argument(metavar="FILE", help="One or more files.")],
    each: Annotated[
        bool, Option("--each", help="Make each file an entry, so that one refusal holds back no other.")
    ] = False,
    correct: options.Correct = False,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="The day on which a product table held.")
    ] = None,
    whole_list: Annotated[
        bool,
        Option(
            "--whole-list", help="That table has all of Eurex's products: those that it lacks have ended."
        ),
    ] = False,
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
      exday record --each tonight/*
      exday record productlist.csv --as-of 2016-03-01 --whole-list
      exday record close.toml --correct --reason "digits swapped"
    """
    read_options = ReadOptions(
        as_of=as_of,
        whole_list=whole_list,
        action=action,
        underlying=underlying,
        ex_date=ex_date,
        currency=currency,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        ignore_columns=ignore_columns or (),
    )
    if each:
        with working(db) as ledger:
            results = ledger.record_each(
                *files, correct=correct, reason=reason, by=by, dry_run=dry_run, options=read_options
            )
        show_each(results, format, list_passed_over=list_passed_over)
        raise Exit(1 if any(result.problems for result in results) else 0)
    with working(db) as ledger:
        receipt = ledger.record(
            *files, correct=correct, reason=reason, by=by, dry_run=dry_run, options=read_options
        )
    show_receipt(receipt, format)
    show_passed_over(receipt, in_full=list_passed_over)


@with_action_values
def enter(
    name: Annotated[
        str, Argument(metavar="ACTION|CODE|COMPANY", help="An action, one of its products, or its company.")
    ],
    values: ActionValues,
    product: options.Product = None,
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
      exday enter HNRL --size 100 --close 135.10 --open-interest yes
      exday enter HNRL --successor HNRM --successor-starts 2019-06-03
      exday enter HNRL --close 135.10 --correct --reason "digits swapped"
    """
    with working(db) as ledger:
        receipt = ledger.enter(
            name,
            **values.given(),
            product=product,
            correct=correct,
            reason=reason,
            by=by,
            dry_run=dry_run,
        )
    show_receipt(receipt, format)


def pull(
    names: Annotated[
        list[str] | None, Argument(metavar="[CODE or ISIN]...", help="Only these, with their series.")
    ] = None,
    url: Annotated[str | None, Option("--url", metavar="ADDRESS", help="Another address of the API.")] = None,
    correct: options.Correct = False,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Take products and series from Eurex's reference data API, with the key in EUREX_API_KEY.

    It stores the product list, and the series of products whose action is near or waits, as one entry.

    \b
    Examples:
      exday pull --dry-run
      exday pull ALV DE0008402215
    """
    with working(db) as ledger:
        receipt = ledger.pull(*(names or ()), url=url, correct=correct, reason=reason, by=by, dry_run=dry_run)
    show_receipt(receipt, format)


def retract(
    what: Annotated[
        str, Argument(metavar="ACTION|LIST", help="An action's id, or a list such as close or series.")
    ],
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is taken back.")],
    where: Annotated[
        list[str] | None, Argument(metavar="KEY=VALUE", help="With a list: which of its facts.")
    ] = None,
    only: Annotated[list[str] | None, Option(metavar="KEY", help="Take back just this value.")] = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Take back an action or other facts. The ledger keeps what it knew.

    \b
    Examples:
      exday retract DE0008402215-2019-05-09 --reason "wrong company"
      exday retract DE0008402215-2019-05-09 --only r_factor --reason "misread"
      exday retract series product=HNRL date=2019-05-08 --reason "stale file"
    """
    with working(db) as ledger:
        receipt = ledger.retract(
            what, pairs(where or []), reason=reason, only=only or (), by=by, dry_run=dry_run
        )
    show_receipt(receipt, format)
