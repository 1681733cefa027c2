"""The stored form of a product's state, and the morning view. Free of pydantic, like the state."""

import datetime as dt
import json
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from exday.domain.state import Input, Pending, ProductStatus


@dataclass(frozen=True)
class DueAction:
    """An action that goes ex soon, or went ex and still waits. `code` is None if no product is known."""

    action: str
    kind: str
    ex_date: dt.date
    code: str | None
    awaiting: tuple[Input, ...]
    overdue: bool


def _as_json(value: object) -> object:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, dt.date):
        return value.isoformat()
    return vars(value)


_encode = json.JSONEncoder(default=_as_json, separators=(",", ":"), check_circular=False).encode
_decode = json.JSONDecoder().raw_decode  # `json.loads` takes twice as long over so short a text
_KEPT_WHEN_EMPTY = ("type", "contract_size")
_BLANK = ProductStatus(code="", type=None, status="unknown", contract_size=None)

# The names that lead to products with a break.
OPEN_BREAK, EVER_A_BREAK = "break/open", "break/ever"
LACKS_ISIN = "lacks/isin"  # leads to the actions that have ever lacked a new ISIN
WAITS = "waits/"  # starts the name of an action for which a product lacks an input
ENDS = "ends/"  # starts the name of an action that leads a future to its end, and has a step left
WORDS = "words/"  # starts a name that holds the words by which a search finds a product or an action


def day_name(day: dt.date) -> str:
    """Return the name under which a day leads to the products with an action on it."""
    return f"day/{day}"


def encode(state: ProductStatus) -> str:
    """Return the state as JSON, without its empty values.

    The versions' evidence is left out where it is the usual one. Before format 4 it always is.
    """
    values = {
        key: value for key, value in vars(state).items() if value or value == 0 or key in _KEPT_WHEN_EMPTY
    }
    if state.evidence is None or state.version_evidence == state.usual_version_evidence():
        values.pop("version_evidence", None)
    return _encode(values)


def decode(text: str) -> ProductStatus:
    """Return the state that `encode` gave this text for."""
    stored, length = _decode(text)
    if length < len(text) or "code" not in stored:
        raise ValueError("this is no state")
    # Each state gets dicts of its own, since its user may change them.
    values: dict[str, Any] = {"versions": {}, "lepo_versions": {}, "basket": {}, "version_evidence": {}}
    for key, value in stored.items():
        decoder = _DECODERS[key]
        values[key] = decoder(value) if decoder and value else value
    state = _BLANK.changed(values)
    if not state.version_evidence:
        state.version_evidence.update(state.usual_version_evidence())
    return state


def _sizes(sizes: dict[str, str]) -> dict[int, Decimal]:
    return {int(version): Decimal(size) for version, size in sizes.items()}


def _pending(item: dict[str, Any]) -> Pending:
    ex_date = dt.date.fromisoformat(item["ex_date"]) if item["ex_date"] else None
    return Pending(item["action"], item["kind"], ex_date, tuple(item["awaiting"]))


# For each field, what turns its JSON into its value. Most need nothing.
_DECODERS: dict[str, Any] = dict.fromkeys(vars(_BLANK)) | {
    "contract_size": Decimal,
    "versions": _sizes,
    "lepo_versions": _sizes,
    "version_evidence": lambda by_version: {int(version): word for version, word in by_version.items()},
    "basket": lambda basket: {isin: Decimal(shares) for isin, shares in basket.items()},
    "suspended_months": tuple,
    "former_underlyings": tuple,
    "pending": lambda items: tuple(map(_pending, items)),
}


def due_actions(states: Iterable[ProductStatus], on: dt.date, until: dt.date) -> set[DueAction]:
    """Return the pending actions that go ex by `until`. One that is ex by `on` and still waits is overdue."""
    due = set()
    for state in states:
        if state.status == "discontinued":
            continue
        for pending in state.pending:
            if pending.ex_date and pending.ex_date <= until:
                overdue = pending.ex_date <= on and bool(pending.awaiting)
                action, kind, awaiting = pending.action, pending.kind, pending.awaiting
                due.add(DueAction(action, kind, pending.ex_date, state.code, awaiting, overdue))
    return due
