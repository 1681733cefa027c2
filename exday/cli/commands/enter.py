"""`exday enter`."""

from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.action_values import with_action_values
from exday.cli.opening import working
from exday.cli.output.receipt import show_receipt
from exday.domain.entered import ActionValues


@with_action_values
def enter(
    name: Annotated[str, Argument(metavar="ACTION|CODE", help="An action, or one of its products.")],
    values: ActionValues,
    product: Annotated[
        str | None, Option(metavar="CODE", help="With an action: which of its futures.")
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
            **values.given(),
            product=product,
            correct=correct,
            reason=reason,
            by=by,
            dry_run=dry_run,
        )
    show_receipt(receipt, format)
