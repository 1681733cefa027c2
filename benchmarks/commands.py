"""Whole commands, beside the first release's on the same facts. Its code comes from git."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks import exchange
from benchmarks.timing import heading, medians, row, seconds, shown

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


def _exday(code: Path, db: Path, words: list[str]) -> None:
    environment = os.environ | {"PYTHONPATH": str(code), "EXDAY_DB": str(db)}
    subprocess.run(
        [sys.executable, "-m", "exday", *words],
        cwd=db.parent,
        env=environment,
        check=True,
        capture_output=True,
    )


def run(folder: Path, shares: int) -> None:
    (released := folder / "released").mkdir()
    archive = subprocess.run(["git", "archive", RELEASE, "exday"], cwd=_ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=released, check=True)
    both = [partial(_exday, _ROOT, folder / "today.db"), partial(_exday, released, folder / "first.db")]
    heading("command", "today", "first release", "as fast", "times today's `status`")

    def tell(name: str, times: list[float], more: str = "") -> None:
        row(f"`{name}`", *map(shown, times), f"{times[1] / times[0]:.1f} times", more)

    totals = [0.0, 0.0]
    for file in exchange.files(shares):
        (folder / file.name).write_bytes(file.content)
        totals = [
            total + seconds(partial(exday, ["record", file.name]))
            for total, exday in zip(totals, both, strict=True)
        ]
    tell("record", totals)
    tell("verify", medians(both, [["verify"]] * 3))
    times = medians(
        [lambda _, e=exday, w=words: e(w) for words in _QUESTIONS.values() for exday in both], range(11)
    )
    for index, name in enumerate(_QUESTIONS):
        tell(name, times[2 * index : 2 * index + 2], f"{times[2 * index] / times[0]:.1f}")
