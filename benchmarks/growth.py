"""The same work on a ledger and on one ten times its size."""

import datetime as dt
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import exchange
from benchmarks.timing import heading, medians, row, seconds, shown
from exday import Ledger, Scenario
from exday.domain.rules.calendar import trading_day_before

# Runs the command, then tells its peak memory. `getrusage` would count this process's memory too.
_MEASURED = """
import atexit, sys
from exday.cli.main import main
atexit.register(lambda: print(*(l for l in open("/proc/self/status") if "VmHWM" in l), file=sys.stderr))
main()
"""


def command(*arguments: object) -> tuple[float, int]:
    """A command's seconds and its peak memory in MB."""
    peaks: list[int] = []

    def run() -> None:
        words = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
        done = subprocess.run(words, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        peaks.append(int(done.stderr.split()[-2]) // 1024)

    return seconds(run), peaks[0]


def record_in_bulk(db: Path, shares: int, chains: bool = True) -> float:
    with Ledger(db) as ledger:
        return sum(seconds(partial(ledger.record, file)) for file in exchange.files(shares, chains))


def _upkeep(name: str, db: Path) -> tuple[float, int]:
    if name != "export":
        return command(name, "--db", db)
    db.with_suffix(".jsonl").unlink(missing_ok=True)
    return command(name, db.with_suffix(".jsonl"), "--db", db)


def _status(ledger: Ledger, share: int) -> object:
    return ledger.status(exchange.future(share), on=dt.date(2022, 6, 1))


def _what_if(ledger: Ledger, share: int) -> object:
    return ledger.what_if(
        Scenario(action=f"{exchange.underlying(share)}-{exchange.ex_date(share, 2020)}", close="77")
    )


def _record(ledger: Ledger, share: int) -> object:
    return ledger.record({"series": [{"product": f"N{share}", "date": "2026-12-01", "open_interest": 5}]})


def _correct(ledger: Ledger, share: int) -> object:
    day = trading_day_before(exchange.ex_date(share, 2020))
    close = {"underlying": exchange.underlying(share), "date": day, "price": "77"}
    return ledger.record({"close": [close]}, correct=True, reason="benchmark")


def run(small: Path, large: Path, shares: int, recording: float) -> None:
    heading("work", "the exchange", "ten times", "ratio", "goal")

    def tell(work: str, a: float, b: float, goal: str, more: str = "") -> None:
        row(work, shown(a), shown(b) + more, f"{b / a:.2f}", goal)

    # The small ledger is timed before and after the large one, since the machine's speed drifts.
    longer = record_in_bulk(large, 10 * shares)
    tell("bulk record", (recording + record_in_bulk(small.with_name("again.db"), shares)) / 2, longer, "11")
    for name in ("verify", "export", "rebuild"):
        (before, _), (longer, peak), (after, _) = (_upkeep(name, db) for db in (small, large, small))
        tell(f"`exday {name}`", (before + after) / 2, longer, "11; 300 MB", f", {peak} MB")
    large.with_suffix(".jsonl").unlink()
    works: dict[str, Callable[[Ledger, int], object]] = {
        "status": _status,
        "what-if": _what_if,
        "one record": _record,
        "one correction": _correct,
    }
    with Ledger(small) as one, Ledger(large) as other:
        for name, work in works.items():
            a, b = medians(
                [partial(work, one), partial(work, other)], range(0, shares, max(1, shares // 100))
            )
            tell(name, a, b, "1.2")
