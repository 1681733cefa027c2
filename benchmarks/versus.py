"""exday beside the plain application, and beside the floor: bare sqlite3, json and hashlib on the same rows."""

import csv
import datetime as dt
import hashlib
import io
import json
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path
from random import Random

from benchmarks import exchange
from benchmarks.growth import record_in_bulk
from benchmarks.plain_app import PlainApplication
from benchmarks.timing import heading, medians, row, seconds, shown
from exday import Ledger, ReadOptions
from exday.domain.rules.calendar import trading_day_before
from exday.progress import silent
from exday.readers.eurex.price_file import PriceFile
from exday.readers.recognise import read
from exday.store.address import open_store
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_periods, load_product
from exday.uses.audit.verifying import check_chain

DAY = dt.date(2022, 6, 1)


def _faster(work: str, ours: float, plain: float, floor: float, goal: int) -> None:
    row(work, shown(ours), shown(plain), shown(floor), f"{plain / ours:.1f} times as fast", f"{goal}")


def _within(work: str, ours: float, floor: float, goal: str) -> None:
    row(work, shown(ours), "", shown(floor), f"{ours / floor:.2f} times the floor", goal)


class Versus:
    def __init__(self, db: Path, shares: int) -> None:
        self.db, self.shares = db, shares
        self.store, self.ledger = open_store(str(db)), Ledger(db)
        self.bare = sqlite3.connect(db)
        self.plain = PlainApplication(str(db.with_suffix(".plain")))
        self.codes = [code for (code,) in self.bare.execute("SELECT DISTINCT code FROM trail")]

    def run(self, recording: float) -> None:
        heading("work", "exday", "plain application", "floor", "ratio", "goal")
        _faster("recording in bulk", recording, self._fill_plain(), self._copy_rows(), 5)
        self._without_chains()
        self._status()
        self._fold()
        self._chain()
        self._process()
        self._price_file()
        self._close()

    def _close(self) -> None:
        for opened in (self.store, self.ledger, self.bare, self.plain):
            opened.close()

    def _without_chains(self) -> None:
        db, shares = self.db.with_name("no-chains.db"), max(1, self.shares // 5)
        recording = record_in_bulk(db, shares, chains=False)
        other = Versus(db, shares)
        _faster(
            "the same without option chains, a fifth of the shares",
            recording,
            other._fill_plain(),
            other._copy_rows(),
            5,
        )
        other._close()

    def _fill_plain(self) -> float:
        """Only its saving counts: the events are handed to it ready."""
        with self.store.read() as tx:
            ready = [
                (c, [(e.name, e.model_dump()) for e in load_product(KnownLedger(tx), c).events])
                for c in self.codes
            ]
        return seconds(lambda: [self.plain.save_step_by_step(*product) for product in ready])  # type: ignore[func-returns-value]

    def _copy_rows(self) -> float:
        rows = self.bare.execute("SELECT * FROM stored_events").fetchall()

        def write() -> None:
            with sqlite3.connect(self.db.with_suffix(".floor")) as copy:
                copy.execute("CREATE TABLE rows (a, b, c, d, PRIMARY KEY (a, b))")
                copy.executemany("INSERT INTO rows VALUES (?, ?, ?, ?)", rows)
                for stored in rows:
                    hashlib.sha256(stored[3])

        return seconds(write)

    def _status(self) -> None:
        sql = "SELECT state FROM status WHERE code = ? AND since <= ? ORDER BY since DESC LIMIT 1"
        codes = [code for code in self.codes if code[0] != "N"]
        assert self.ledger.status("F0", on=DAY)[0].contract_size == self.plain.status("F0", DAY)[1]
        batches = [Random(n).choices(codes, k=50) for n in range(40)]
        times = medians(
            [
                lambda batch: [self.ledger.status(code, on=DAY) for code in batch],
                lambda batch: [self.plain.status(code, DAY) for code in batch],
                lambda batch: [
                    json.loads(self.bare.execute(sql, (c, str(DAY))).fetchone()[0]) for c in batch
                ],
            ],
            batches,
        )
        ours, plain, floor = (time / 50 for time in times)
        _faster("status of one product", ours, plain, floor, 10)

    def _fold(self) -> None:
        def ours(_: object) -> None:
            with self.store.read() as tx:
                for code in self.codes:
                    load_periods(KnownLedger(tx), code)

        def plain(_: object) -> None:
            for code in self.codes:
                self.plain.load(code)

        def floor(_: object) -> None:
            for (state,) in self.bare.execute(
                "SELECT state FROM stored_events WHERE originator_id LIKE 'product/%'"
            ):
                json.loads(state)

        times = medians([ours, plain, floor], range(3))
        _faster("rebuilding every product from its events", times[0], times[1], times[2], 3)

    def _chain(self) -> None:
        def ours(_: object) -> None:
            with self.store.read() as tx:
                assert check_chain(tx, silent).ok

        def floor(_: object) -> None:
            digest = hashlib.sha256()
            for stored in self.bare.execute("SELECT * FROM stored_events ORDER BY rowid"):
                digest.update(stored[3])

        # A night's news: one more close.
        kept = self.ledger.log(limit=1)[0].digest
        self.ledger.record(
            {"close": [{"underlying": exchange.underlying(0), "date": "2026-12-01", "price": 50}]}
        )

        def since(_: object) -> None:
            assert self.ledger.verify(since=kept).ok

        times = medians([ours, floor, since], range(5))
        _within("checking the hash chain", times[0], times[1], "2")
        row(
            "`verify --since`, one entry later",
            shown(times[2]),
            "",
            "",
            f"{times[2] / times[0]:.2f} times the chain",
            "2",
        )

    def _process(self) -> None:
        commands = [
            [str(Path(sys.executable).with_name("exday")), "status", "F0", "--db", str(self.db)],
            [sys.executable, "-c", "import pydantic, eventsourcing, typer"],
        ]
        times = medians(
            [lambda _, c=c: subprocess.run(c, check=True, capture_output=True) for c in commands], range(15)
        )
        _within("`exday status CODE` as a process", times[0], times[1], "1.5")

    def _price_file(self) -> None:
        """The file's day is the last cum day of a few actions. The file of the day before is recorded first."""
        day = trading_day_before(exchange.ex_date(0, 2020))
        first = exchange.prices_of(self.ledger, self.shares, trading_day_before(day))
        prices = exchange.prices_of(self.ledger, self.shares, day)

        def read_only(_: object) -> None:
            file = read(prices, ReadOptions())
            assert isinstance(file, PriceFile)
            assert file.series("F0") + file.series("O0")

        def record(_: object) -> None:
            assert copy.record(prices, dry_run=True, correct=True, reason="x").facts

        def floor(_: object) -> None:
            for _record in csv.reader(io.StringIO(prices.content.decode()), delimiter=";"):
                pass

        with Ledger(shutil.copy(self.db, self.db.with_name("priced.db"))) as copy:
            copy.record(first, correct=True, reason="x")
            times = medians([read_only, record, floor], range(5))
        _within("reading the settlement price file", times[0], times[2], "3")
        _within("the same, and deciding that day's actions", times[1], times[2], "")
