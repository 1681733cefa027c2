"""`exday retract`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt
from exday.readers.formats.cells import pairs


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
