"""Whole commands, beside the first release's on the same facts. Its code comes from git."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from time import sleep

from benchmarks import exchange, service
from benchmarks.timing import heading, medians, row, seconds, shown
from exday.domain.rules.calendar import trading_day_before

RELEASE = "41bdc5b"
_ROOT = Path(__file__).resolve().parents[1]
_ACTION = f"{exchange.underlying(0)}-{exchange.ex_date(0, 2020)}"
_QUESTIONS = {
    "status": ["status", "F0"],
    "status --morning": ["status", "--morning"],
    "log": ["log"],
    "history": ["history", "F0"],
    "status --known-at": ["status", "F0", "--known-at", "1"],
    "replay": ["replay", "F0"],
    "what-if": ["what-if", "--action", _ACTION, "--close", "77"],
}
_TURNS = 5


@dataclass(frozen=True)
class _Release:
    code: Path
    db: Path

    @property
    def _environment(self) -> dict[str, str]:
        return os.environ | {"PYTHONPATH": str(self.code), "EXDAY_DB": str(self.db)}

    def _python(self, *words: str) -> str:
        command = [sys.executable, *words]
        return subprocess.run(
            command, cwd=self.db.parent, env=self._environment, check=True, capture_output=True, text=True
        ).stdout

    def exday(self, words: list[str]) -> None:
        self._python("-m", "exday", *words)

    def what_if_and_correction(self, shares: range) -> list[float]:
        days = {share: exchange.ex_date(share, 2020) for share in shares}
        actions = [
            (f"{exchange.underlying(share)}-{day}", exchange.underlying(share), str(trading_day_before(day)))
            for share, day in days.items()
        ]
        script = str(_ROOT / "benchmarks/in_process.py")
        return list(map(float, self._python("-P", script, str(self.db), json.dumps(actions)).split()))

    @contextmanager
    def serving(self) -> Iterator[int]:
        """Gives the port."""
        log, command = self.db.with_suffix(".log"), [sys.executable, "-m", "exday", "serve", "--port", "0"]
        with (
            log.open("w") as file,
            subprocess.Popen(
                command, cwd=self.db.parent, env=self._environment, stdout=file, stderr=file
            ) as process,
        ):
            try:
                while not (found := re.search(r"http://127.0.0.1:(\d+)", log.read_text())):
                    assert process.poll() is None, log.read_text()
                    sleep(0.05)
                yield int(found[1])
            finally:
                process.terminate()


def _tell(name: str, times: list[float], more: str = "") -> None:
    row(name, *map(shown, times), f"{times[1] / times[0]:.2f} times", more)


def run(folder: Path, shares: int) -> None:
    (released := folder / "released").mkdir()
    archive = subprocess.run(["git", "archive", RELEASE, "exday"], cwd=_ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=released, check=True)
    both = [_Release(_ROOT, folder / "today.db"), _Release(released, folder / "first.db")]
    heading("work", "today", "first release", "as fast", "times today's `status`")
    _commands(folder, shares, both)
    _service(shares, both)
    _in_process(shares, both)


def _commands(folder: Path, shares: int, both: list[_Release]) -> None:
    totals = [0.0, 0.0]
    for file in exchange.files(shares):
        (folder / file.name).write_bytes(file.content)
        for index, release in enumerate(both):
            totals[index] += seconds(partial(release.exday, ["record", file.name]))
    _tell("`record`", totals)
    for name in ("verify", "rebuild"):
        _tell(f"`{name}`", medians([release.exday for release in both], [[name]] * 3))
    works = [lambda _, r=release, w=words: r.exday(w) for words in _QUESTIONS.values() for release in both]
    times = medians(works, range(11))
    for index, name in enumerate(_QUESTIONS):
        _tell(f"`{name}`", times[2 * index : 2 * index + 2], f"{times[2 * index] / times[0]:.1f}")


def _service(shares: int, both: list[_Release]) -> None:
    with both[0].serving() as today, both[1].serving() as first:
        times = medians(
            [lambda _, p=port: service.ask_together(p, shares, 250) for port in (today, first)], range(_TURNS)
        )
    _tell(f"{250 * service.CLIENTS:,} status requests to the service", times)


def _in_process(shares: int, both: list[_Release]) -> None:
    step = max(_TURNS, shares // 25)
    turns = [
        [release.what_if_and_correction(range(turn, shares, step)) for release in both]
        for turn in range(_TURNS)
    ]
    for work, name in enumerate(("a what-if in Python", "a correction in Python")):
        _tell(name, [median(turn[release][work] for turn in turns) for release in (0, 1)])
