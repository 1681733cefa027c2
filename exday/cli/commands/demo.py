"""`exday demo`: a ledger from the packaged examples, in a new temporary folder."""

import shlex
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from exday.api import Ledger
from exday.cli import options
from exday.cli.output.comparison import show_what_if
from exday.cli.output.formats import write, write_json, write_table, write_text
from exday.cli.output.history import show_history
from exday.cli.output.states import size_of
from exday.readers.formats.document import Document
from exday.uses.what_if.scenario import Scenario

_ACTION = "DE0008402215-2019-05-09"
_ENTRIES = [
    ["hannover-rueck/1-products.toml", "hannover-rueck/2-action.toml"],
    ["hannover-rueck/3-last-cum-day.toml"],
    ["hannover-rueck/4-run-off.toml"],
    *(
        [f"notices/{name}.toml"]
        for name in ("admiral-2016", "itv-2017", "bank-of-ireland-2017", "atresmedia-2017")
    ),
    ["made-up/italian-dividend-future.toml"],
    ["made-up/products.csv", "made-up/notice.txt"],
]
_DAYS = ["2019-05-08", "2019-05-09", "2020-04-20", "2020-05-04"]
_OTHERS = ["FLNI", "ITVG", "BIRF", "YT2F", "I2MU"]


def _examples() -> Path:
    """Return the folder of the examples: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def demo(
    format: options.Format = "table", verbose: options.Verbose = False, log_json: options.LogJson = False
) -> None:
    """Show one product's whole life, on a ledger of its own.

    \b
    Example:
      exday demo
    """
    folder = Path(tempfile.mkdtemp(prefix="exday-demo-"))
    examples = shutil.copytree(_examples(), folder / "examples")
    db = folder / "demo.db"
    with Ledger(db) as ledger:
        for names in _ENTRIES:
            ledger.record(*(Document(name, (examples / name).read_bytes()) for name in names), by="demo")
        ledger.enter(_ACTION, close="153.10", correct=True, reason="a made-up slip", by="demo")
        (opened_break,) = ledger.breaks("HNRL")
        difference = opened_break.differences[0]
        disputed = ledger.status("HNRL", on="2019-05-09")[0]
        ledger.enter(_ACTION, close="135.10", correct=True, reason="digits swapped", by="demo")
        history = ledger.history("HNRL")
        states = {day: ledger.status("HNRL", on=day)[0] for day in _DAYS}
        (sheet,) = ledger.replay(_ACTION)
        others = [_summary_row(ledger, code) for code in _OTHERS]
        what_if = ledger.what_if(Scenario(action=_ACTION, close="120.00"), on="2019-05-09")
    book = shlex.quote(str(examples / "hannover-rueck/positions.csv"))
    commands = [
        "status HNRL --on 2019-05-09",
        "replay HNRL",
        "actions --open",
        "what-if --action DE000MADEUP0-2026-04-30 --close 40 --open-interest yes",
        f"restate {book} --from 2019-05-08 --to 2019-05-09",
        "verify",
        "serve",
    ]
    if format == "json":
        write_json({"db": str(db), "history": history, "what_if": what_if.products, "next": commands})
        return
    write_text(
        "Hannover Rück paid a special dividend of EUR 1.50 in May 2019. This is the life of HNRL, its stock "
        "future. The terms and the last cum day's prices are Eurex's; open interest, the successor's code "
        "and the dates of the circulars are made up."
    )
    write()
    show_history(history)
    write()
    write_table(
        ["On", "Status", ">Size", "Evidence", "Successor"],
        [
            (day, state.status, size_of(state), state.evidence, state.successor)
            for day, state in states.items()
        ],
    )
    write()
    write_text(
        f"Then the close was mistyped as 153.10. The rules gave {difference.computed} and Eurex "
        f"{difference.published}, so a break opened, and the size was {disputed.evidence}. "
        f"Correcting the close closed the break: the size is {states['2019-05-09'].evidence} again."
    )
    write("", f"R = {sheet.r_factor}. What if the share had closed at 120.00 (made up)?", "")
    only_hnrl = [product for product in what_if.products if product.code == "HNRL"]
    show_what_if(replace(what_if, products=only_hnrl))
    write()
    write_text(
        "The ledger also holds four actions from Eurex's notices, and a made-up one on an Italian "
        "dividend future. Their prices are made up."
    )
    write()
    write_table(["Code", "~Company", "Ex date", ">R", ">Size now"], others)
    _show_next_commands(db, commands)


def _summary_row(ledger: Ledger, code: str) -> tuple[object, ...]:
    """Return a product's code and name, the ex date and R of its action, and its size today."""
    sheet, state = ledger.replay(code)[0], ledger.status(code)[0]
    r = next(product.r_factor for product in sheet.products if product.code == code)
    return code, state.name, sheet.ex_date, r, size_of(state)


def _show_next_commands(db: Path, commands: list[str]) -> None:
    program = "exday"
    if not shutil.which(program):
        program = shlex.quote(str(Path(sys.executable).with_name("exday")))
    write("", "Try these next; the last one prints a link to the desk.", "")
    write(f"  export EXDAY_DB={shlex.quote(str(db))}", *(f"  {program} {command}" for command in commands))
