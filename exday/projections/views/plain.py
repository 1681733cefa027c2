"""Results as JSON values: decimals are strings, and dates are ISO."""

import dataclasses
import datetime as dt
from decimal import Decimal
from functools import cache
from typing import Any


def plain(value: Any) -> Any:
    """Return a result of `Ledger` as the lists, dicts and strings that `--format json` prints."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    kind: type = type(value)
    names = _json_fields(kind)
    if names is None:
        return plain(vars(value))
    return {name: plain(getattr(value, name)) for name in names}


@cache
def _json_fields(kind: type) -> tuple[str, ...] | None:
    """Return the fields of a dataclass, or None for any other class. `repr=False` keeps a field out of the JSON."""
    if not dataclasses.is_dataclass(kind):
        return None
    return tuple(field.name for field in dataclasses.fields(kind) if field.repr)
