"""What a user waits for: a question, a write, and looking after the ledger."""

import datetime as dt
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import exchange
from benchmarks.timing import command, heading, medians, row, shown
from exday import Ledger, Scenario
from exday.domain.rules.calendar import trading_day_before


def _action(share: int) -> str:
    return f"{exchange.underlying(share)}-{exchange.ex_date(share, 2020)}"


QUESTIONS = {
    "status CODE": ["status", "F0"],
    "status --morning": ["status", "--morning"],
    "status CODE --known-at": ["status", "F0", "--known-at", "1"],
    "history CODE": ["history", "F0"],
    "work": ["work"],
    "replay ACTION": ["replay", _action(0)],
    "what-if": ["what-if", "--action", _action(0), "--close", "77"],
}


def _status(ledger: Ledger, share: int) -> object:
    return ledger.status(exchange.future(share), on=dt.date(2022, 6, 1))


def _what_if(ledger: Ledger, share: int) -> object:
    return ledger.what_if(Scenario(action=_action(share), close="77"))


def _record(ledger: Ledger, share: int) -> object:
    return ledger.record({"series": [{"product": f"N{share}", "date": "2026-12-01", "open_interest": 5}]})


def _correct(ledger: Ledger, share: int) -> object:
    day = trading_day_before(exchange.ex_date(share, 2020))
    close = {"underlying": exchange.underlying(share), "date": day, "price": "77"}
    return ledger.record({"close": [close]}, correct=True, reason="benchmark")


CALLS: dict[str, Callable[[Ledger, int], object]] = {
    "a status": _status,
    "a what-if": _what_if,
    "recording one fact": _record,
    "correcting a close of 2020": _correct,
}


def questions(db: Path) -> None:
    heading("command", "time", "times `status`")
    works = [partial(_asked, words) for words in QUESTIONS.values()]
    times = medians(works, [db] * 5)
    for name, time in zip(QUESTIONS, times, strict=True):
        row(f"`{name}`", shown(time), f"{time / times[0]:.1f}")


def _asked(words: list[str], db: Path) -> None:
    command(*words, "--db", db)


def calls(db: Path, shares: int, larger: Path | None) -> None:
    """Each call is for another share, on a copy of the ledger. With a `larger` ledger, the two take turns."""
    paths = [path for path in (db, larger) if path]
    ledgers = [Ledger(shutil.copy(path, path.with_suffix(".copy"))) for path in paths]
    heading("from Python", "time", *(["at ten times the size"] if larger else []))
    for name, call in CALLS.items():
        times = medians([partial(call, ledger) for ledger in ledgers], range(0, shares, max(1, shares // 50)))
        row(name, shown(times[0]), *(f"{time / times[0]:.2f} times as long" for time in times[1:]))
    for ledger, path in zip(ledgers, paths, strict=True):
        ledger.close()
        path.with_suffix(".copy").unlink()


def upkeep(db: Path, larger: Path | None) -> None:
    heading("command", "time", "peak memory", *(["at ten times the size"] if larger else []))
    for name in ("verify", "export", "rebuild"):
        time, peak = _upkeep(name, db)
        growth = []
        if larger:
            longer, larger_peak = _upkeep(name, larger)
            growth.append(f"{longer / time:.1f} times as long, {larger_peak} MB")
        row(f"`{name}`", shown(time), f"{peak} MB", *growth)


def _upkeep(name: str, db: Path) -> tuple[float, int]:
    if name != "export":
        return command(name, "--db", db)
    export = db.with_suffix(".jsonl")
    measured = command(name, export, "--db", db)
    export.unlink()
    return measured
