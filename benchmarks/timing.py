"""Taking times, and printing them as a table."""

import gc
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

# Runs the command, then tells its peak memory. `getrusage` would count this process's memory too.
_MEASURED = """
import atexit, sys
from exday.cli.main import main
atexit.register(lambda: print(*(l for l in open("/proc/self/status") if "VmHWM" in l), file=sys.stderr))
main()
"""


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def processor_seconds(work: Callable[[], object]) -> float:
    """Return the processor time of the work and of its processes. Other work on the machine hardly moves it."""
    gc.collect()
    started = _processor_clock()
    work()
    return _processor_clock() - started


def _processor_clock() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def command(*arguments: object) -> tuple[float, int]:
    """Return a command's seconds and its peak memory in MB."""
    peaks: list[int] = []

    def run() -> None:
        words = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
        done = subprocess.run(words, check=False, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert done.returncode in (0, 1), done.stderr
        peaks.append(int(done.stderr.split()[-2]) // 1024)

    return seconds(run), peaks[0]


def medians(works: Sequence[Callable[[Any], object]], inputs: Sequence[Any]) -> list[float]:
    """The works take turns on each input, so that a slow spell of the machine hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for value in inputs:
        for work, taken in zip(works, times, strict=True):
            started = time.perf_counter()
            work(value)
            taken.append(time.perf_counter() - started)
    return [median(taken) for taken in times]


def shown(time: float) -> str:
    return f"{time * 1e6:.0f} µs" if time < 1e-3 else f"{time * 1e3:.1f} ms" if time < 1 else f"{time:.1f} s"


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)
