import argparse
import os
import platform
import sqlite3
import tempfile
from pathlib import Path

from benchmarks import books, commands, desk, exchange, growth, nights, service
from benchmarks.versus import Versus
from exday import Ledger


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Measure exday on a made-up exchange, and on ten times that."
    )
    parser.add_argument("--shares", type=int, default=exchange.SHARES, help="fewer make a quick trial")
    shares = parser.parse_args().shares
    with tempfile.TemporaryDirectory(prefix="exday-benchmarks-") as folder:
        # Commands are timed as they are installed: compiled once.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "compiled"))
        small, large = Path(folder, "small.db"), Path(folder, "large.db")
        recording = growth.record_in_bulk(small, shares)
        with Ledger(small) as ledger:
            events = sum(entry.events for entry in ledger.log())
        print(
            f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}, "
            f"SQLite {sqlite3.sqlite_version}."
        )
        print(
            f"{3 * shares:,} products, {10 * shares:,} actions, {events:,} events, {small.stat().st_size >> 20} MB."
        )
        desk.run(small, shares)
        Versus(small, shares).run(recording)
        nights.run(small, shares)
        commands.run(Path(folder), shares)
        growth.run(small, large, shares, recording)
        service.run(small, small.with_suffix(".jsonl"), shares)
        books.run(small, shares)


main()
