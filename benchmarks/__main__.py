"""`make benchmarks`: prints the tables of docs/speed.md."""

import argparse
import os
import platform
import sqlite3
import tempfile
from pathlib import Path

from benchmarks import books, desk, exchange, nights, waiting
from benchmarks.timing import shown
from exday import Ledger


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure exday on a made-up exchange.")
    parser.add_argument("--shares", type=int, default=exchange.SHARES, help="fewer make a quick trial")
    parser.add_argument("--ten-times", action="store_true", help="also on a ledger ten times that size")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="exday-benchmarks-") as folder:
        # Commands are timed as they are installed: compiled once.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "compiled"))
        _run(Path(folder), arguments.shares, ten_times=arguments.ten_times)


def _run(folder: Path, shares: int, *, ten_times: bool) -> None:
    print(
        f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}."
    )
    db = _ledger(folder / "exchange.db", shares)
    larger = _ledger(folder / "larger.db", 10 * shares) if ten_times else None
    waiting.questions(db)
    waiting.calls(db, shares, larger)
    desk.run(db, shares)
    nights.run(db, shares)
    books.run(db, shares)
    waiting.upkeep(db, larger)


def _ledger(db: Path, shares: int) -> Path:
    recording = exchange.record_in_bulk(db, shares)
    with Ledger(db) as ledger:
        events = sum(entry.events for entry in ledger.log())
    print(
        f"{3 * shares:,} products, {10 * shares:,} actions, {events:,} events, {db.stat().st_size >> 20} MB, "
        f"recorded in {shown(recording)}."
    )
    return db


main()
