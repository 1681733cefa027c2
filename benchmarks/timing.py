"""Taking times, and printing them as a table."""

import gc
import resource
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any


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
