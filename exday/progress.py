"""Telling the caller what goes on: progress of long work, and the log."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

# Called with a stage's name, how much of it is done, and its total (0 if that is not known).
Progress = Callable[[str, int, int], None]
T = TypeVar("T")

LOGGER_NAME = "exday"


def silent(stage: str, done: int, total: int) -> None:
    """Show no progress. This is the default."""


def tracked(items: Iterable[T], progress: Progress, stage: str, total: int) -> Iterable[T]:
    """Return the items, and tell `progress` now and then how many have been taken."""
    return items if progress is silent else _tracked(items, progress, stage, total)


def _tracked(items: Iterable[T], progress: Progress, stage: str, total: int) -> Iterator[T]:
    every = max(1, total // 200) if total else 1_000
    done = 0
    for done, item in enumerate(items, 1):
        yield item
        if done % every == 0:
            progress(stage, done, total)
    progress(stage, done, done)


def log(event: str, **values: object) -> None:
    """Log an event if someone listens. Otherwise the slow imports of logging and structlog are spared."""
    if "logging" not in sys.modules:  # whoever listens has imported it
        return
    import logging

    logger = logging.getLogger(LOGGER_NAME)
    if logger.isEnabledFor(logging.INFO):
        import structlog

        structlog.wrap_logger(logger).info(event, **values)
