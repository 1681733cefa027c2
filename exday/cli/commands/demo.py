"""`exday demo`: a ledger from the packaged examples, in a new temporary folder."""

import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from exday.api import Ledger
from exday.cli import options
from exday.cli.output.comparison import show_assumed, show_side_by_side
from exday.cli.output.formats import write, write_json, write_table, write_text
from exday.cli.output.states import size_of
from exday.cli.output.worksheet import show_life
from exday.readers.formats.document import Document
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.what_if import WhatIf

_NOTICE = "itv-notice.txt"
# All of these are made up, as are the closes and the old size.
_AFTERWARDS: dict[str, Any] = {
    "open_interest": "yes",
    "successor_starts": "2017-05-15",
    "open_interest_ends": "2017-09-15",
    "discontinued": "2017-09-29",
}
_DAYS = ["2017-04-26", "2017-04-27", "2017-09-18", "2017-09-29"]
_OTHER_ENTRIES = [
    ["hannover-rueck/1-products.toml", "hannover-rueck/2-action.toml"],
    ["hannover-rueck/3-last-cum-day.toml"],
    ["hannover-rueck/4-run-off.toml"],
    ["notices/admiral-2016.toml"],
    ["notices/bank-of-ireland-2017.toml"],
    ["notices/atresmedia-2017.toml"],
    ["made-up/italian-dividend-future.toml"],
    ["made-up/products.csv", "made-up/notice.txt"],
]
_OTHERS = ["HNRL", "FLNI", "BIRF", "YT2F", "I2MU"]


def _examples() -> Path:
    """Return the folder of the examples: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def demo(
    format: options.Format = "table", verbose: options.Verbose = False, log_json: options.LogJson = False
) -> None:
    """Go from a notice to a future's end, on a ledger of its own.

    \b
    Example:
      exday demo
    """
    folder = Path(tempfile.mkdtemp(prefix="exday-demo-"))
    examples = shutil.copytree(_examples(), folder / "examples")
    db = folder / "demo.db"
    book = shlex.quote(str(examples / "hannover-rueck/positions.csv"))
    commands = [
        "status ITV --on 2017-04-27",
        "replay HNRL",
        "actions --open",
        "what-if --action DE000MADEUP0-2026-04-30 --close 40 --open-interest yes",
        f"restate {book} --from 2019-05-08 --to 2019-05-09",
        "verify",
        "serve",
    ]
    with Ledger(db) as ledger:
        what_if = _fill(ledger, examples)
        if format == "json":
            history = ledger.history("ITVG")
            write_json({"db": str(db), "history": history, "what_if": what_if.products, "next": commands})
            return
        _show_the_way(ledger, what_if)
        _show_others(ledger)
    _show_next_commands(db, commands)


def _fill(ledger: Ledger, examples: Path) -> WhatIf:
    """Record the examples. Return the what-if that was asked while only the notice was on record."""

    def record(*names: str) -> None:
        ledger.record(*(Document(name, (examples / name).read_bytes()) for name in names), by="demo")

    record(_NOTICE)
    what_if = ledger.what_if(Scenario(action="ITV", close="210", **_AFTERWARDS), on=_DAYS[-1])
    ledger.enter("ITV", size="1000", close="211.40", by="demo", **_AFTERWARDS)
    for names in _OTHER_ENTRIES:
        record(*names)
    return what_if


def _show_the_way(ledger: Ledger, what_if: WhatIf) -> None:
    write_text(
        "ITV paid a special dividend of 5 pence in April 2017. The notice's dates, amounts and codes are "
        "Eurex's. The closes, the old size, open interest and the days after the ex date are made up."
    )
    write("", f"1. Record the notice: exday record examples/{_NOTICE}")
    write("", "2. Ask what would follow: exday what-if --action ITV --close 210 ...", "")
    show_assumed(what_if.assumptions)
    write()
    show_side_by_side(what_if)
    write("", "3. Enter what happened: exday enter ITV --size 1000 --close 211.40 ...")
    write("", "4. Query any day: exday status ITVG --on DAY", "")
    states = {day: ledger.status("ITVG", on=day)[0] for day in _DAYS}
    write_table(
        ["On", "Status", ">Size", "Successor"],
        [(day, state.status, size_of(state), state.successor) for day, state in states.items()],
    )
    write("", "5. Replay it: exday replay ITV")
    show_life(ledger.replay("ITV")[0])


def _show_others(ledger: Ledger) -> None:
    write()
    write_text(
        "The ledger holds five more actions. Hannover Rück's close and result are Eurex's, and confirm the "
        "size. The other prices are made up, and so is the whole of the last action. "
        "Admiral's waits for a regular dividend that its notice does not state."
    )
    write()
    rows = []
    for code in _OTHERS:
        sheet = ledger.replay(code)[0]
        state = ledger.status(code, on=sheet.ex_date)[0]
        r_factor = next(product.r_factor for product in sheet.products if product.code == code)
        rows.append((code, state.name, sheet.ex_date, r_factor, size_of(state), state.evidence))
    write_table(["Code", "~Company", "Ex date", ">R", ">New size", "Evidence"], rows)


def _show_next_commands(db: Path, commands: list[str]) -> None:
    program = "exday"
    if not shutil.which(program):
        program = shlex.quote(str(Path(sys.executable).with_name("exday")))
    write("", "Try these next; the last one prints a link to the desk.", "")
    write(f"  export EXDAY_DB={shlex.quote(str(db))}", *(f"  {program} {command}" for command in commands))
