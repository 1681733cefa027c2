"""Telling the caller what goes on: progress of long work, and the log."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

# Called with a stage's name, how much of it is done, and its total (0 if that is not known).
Progress = Callable[[str, int, int], None]
T = TypeVar("T")

LOGGER = logging.getLogger("exday")


def silent(stage: str, done: int, total: int) -> None:
    """The default: show no progress."""


def tracked(items: Iterable[T], progress: Progress, stage: str, total: int) -> Iterable[T]:
    return items if progress is silent else _tracked(items, progress, stage, total)


def _tracked(items: Iterable[T], progress: Progress, stage: str, total: int) -> Iterator[T]:
    every, done = max(1, total // 200) if total else 1_000, 0
    for done, item in enumerate(items, 1):
        yield item
        if done % every == 0:
            progress(stage, done, total)
    progress(stage, done, done)


def log(event: str, **values: object) -> None:
    """Log through structlog, which is slow to import, and so only when someone listens."""
    if LOGGER.isEnabledFor(logging.INFO):
        import structlog

        structlog.wrap_logger(LOGGER).info(event, **values)
