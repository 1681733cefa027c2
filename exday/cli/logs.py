"""The log: quiet by default, and to standard error when asked for."""

import sys

from exday.progress import LOGGER_NAME


def start(*, json_lines: bool) -> None:
    """Start the log. JSON lines win over text, whichever was asked for first."""
    import logging

    import structlog

    logger = logging.getLogger(LOGGER_NAME)
    if logger.handlers and not json_lines:
        return
    renderer = (
        structlog.processors.JSONRenderer()
        if json_lines
        else structlog.processors.KeyValueRenderer(key_order=["timestamp", "level", "event"])
    )
    stamps = [structlog.processors.add_log_level, structlog.processors.TimeStamper(fmt="iso")]
    structlog.configure(processors=[structlog.contextvars.merge_contextvars, *stamps, renderer])  # type: ignore[list-item]
    logger.handlers = [logging.StreamHandler(sys.stderr)]
    logger.setLevel(logging.INFO)
    logger.propagate = False


def as_text(wanted: bool) -> None:
    if wanted:
        start(json_lines=False)


def as_json(wanted: bool) -> None:
    if wanted:
        start(json_lines=True)
