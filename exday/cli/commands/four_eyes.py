"""`exday four-eyes`."""

from typing import Annotated, Literal

from typer import Argument

from exday.cli import options
from exday.cli.opening import asking, working
from exday.cli.output.formats import write, write_json
from exday.cli.output.receipt import show_receipt


def four_eyes(
    switch: Annotated[
        Literal["on", "off"] | None, Argument(metavar="[on|off]", help="Default: say which it is.")
    ] = None,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Make every change wait for a second person's approval.

    The setting is stored in the ledger. Switching it off needs approval too.

    \b
    Example:
      exday four-eyes on --reason "our policy"
    """
    if switch:
        with working(db) as ledger:
            receipt = ledger.four_eyes(switch == "on", reason=reason or "", by=by, dry_run=dry_run)
        show_receipt(receipt, format)
        return
    with asking(db) as ledger:
        is_on = ledger.four_eyes_are_on()
    if format == "json":
        write_json({"on": is_on})
    else:
        write(f"Four eyes are {'on' if is_on else 'off'}.")
