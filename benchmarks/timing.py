"""Taking times, and printing them as a table."""

import gc
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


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
