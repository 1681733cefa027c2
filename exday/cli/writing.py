"""The commands that make an entry."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options, show
from exday.cli.output import say, write, write_json
from exday.ledger.recording import Receipt
from exday.readers.document import ReadOptions

By = Annotated[
    str | None,
    Option(metavar="NAME", envvar="EXDAY_USER", help="Who makes the entry. Default: the login name."),
]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would change, and store nothing.")]


def record(
    files: Annotated[list[str], Argument(metavar="FILE", help="One or more files.")],
    correct: Annotated[bool, Option("--correct", help="Let these values win over those on record.")] = False,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why. A correction needs it.")] = None,
    dry_run: DryRun = False,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="The day on which a product table held.")
    ] = None,
    action: Annotated[
        str | None, Option(metavar="ID", help="The action that a notice or result page is about.")
    ] = None,
    list_passed_over: Annotated[
        bool, Option("--list-passed-over", help="List each row that is not used.")
    ] = False,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    date_order: options.DateOrder = None,
    ignore_columns: options.IgnoreColumns = None,
    by: By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Store the facts in files as one entry: all of them, or none.

    It tells the files apart by their content: facts files (TOML, JSON), tables (CSV, Excel), Eurex's
    notices (text, PDF), product tables and result pages, and the settlement price file.

    \b
    Examples:
      exday record notice.pdf --dry-run
      exday record productlist.csv --as-of 2016-03-01
      exday record close.toml --correct --reason "digits swapped"
    """
    how = ReadOptions(
        as_of=as_of,
        action=action,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        ignore_columns=ignore_columns or (),
    )
    with options.working(db) as ledger:
        receipt = ledger.record(*files, correct=correct, reason=reason, by=by, dry_run=dry_run, options=how)
    _tell(receipt, format)
    if list_passed_over:
        say(*receipt.passed_over)
    elif receipt.passed_over:
        say("note: --list-passed-over lists what was passed over.")


def retract(
    what: Annotated[
        str, Argument(metavar="ACTION|LIST", help="An action's id, or a list such as close or series.")
    ],
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is taken back.")],
    where: Annotated[
        list[str] | None, Argument(metavar="KEY=VALUE", help="With a list: which of its facts.")
    ] = None,
    only: Annotated[list[str] | None, Option(metavar="KEY", help="Take back just this value.")] = None,
    dry_run: DryRun = False,
    by: By = None,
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
    with options.working(db) as ledger:
        receipt = ledger.retract(
            what, options.pairs(where or []), reason=reason, only=only or (), by=by, dry_run=dry_run
        )
    _tell(receipt, format)


def _tell(receipt: Receipt, format: str) -> None:
    if format == "json":
        write_json(receipt)
    else:
        if not receipt.facts:
            write("Nothing new; nothing was stored.")
        else:
            write(
                "Dry run; nothing was stored. It would record:"
                if receipt.dry_run
                else f"Entry {receipt.entry}:"
            )
        show.changes(receipt.facts, receipt.products)
        show.waiting(receipt.waiting)
    say(
        *(f"note: {note}" for note in receipt.notes), *(f"warning: {warning}" for warning in receipt.warnings)
    )
