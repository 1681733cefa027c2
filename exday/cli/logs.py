"""The log: quiet by default, and to standard error when asked for."""

import logging
import sys

from exday.progress import LOGGER


def _start(json_lines: bool) -> None:
    import structlog

    renderer = (
        structlog.processors.JSONRenderer()
        if json_lines
        else structlog.processors.KeyValueRenderer(key_order=["timestamp", "level", "event"])
    )
    stamps = [structlog.processors.add_log_level, structlog.processors.TimeStamper(fmt="iso")]
    structlog.configure(processors=[structlog.contextvars.merge_contextvars, *stamps, renderer])  # type: ignore[list-item]
    LOGGER.handlers = [logging.StreamHandler(sys.stderr)]
    LOGGER.setLevel(logging.INFO)
    LOGGER.propagate = False


def as_text(wanted: bool) -> bool:
    if wanted and not LOGGER.handlers:
        _start(json_lines=False)
    return wanted


def as_json(wanted: bool) -> bool:
    if wanted:
        _start(json_lines=True)
    return wanted
