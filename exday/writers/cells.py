"""A value as the text of a cell. Users' text stays text."""

import dataclasses
import json
import re
from decimal import Decimal

from exday.projections.views.plain import plain

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_SIGNED_NUMBER = re.compile(r"[+-](?:\d[\d.,']*)?")


def harmless(text: str) -> str:
    """Return the text with a ? for each of the characters that a terminal would obey."""
    return text if text.isprintable() else _CONTROL.sub("?", text)


def cell(value: object) -> str:
    """Return a value as text: a list with commas, and a dict or a dataclass as JSON."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return ", ".join(map(cell, value))
    if isinstance(value, dict) or dataclasses.is_dataclass(value):
        return json.dumps(plain(value), ensure_ascii=False) if value else ""
    return str(plain(value))


def csv_cell(value: object) -> str:
    """Return a value as text. What a spreadsheet would take for a formula gets a ' before it."""
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, int):
        return str(value)
    text = harmless(cell(value))
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(text):
        return "'" + text
    return text
