"""The breaks of a ledger: all, or those of an action, a product or a share."""

import datetime as dt

from exday.domain.events import Event
from exday.domain.facts.keys import action_name
from exday.projections.questions import lookup
from exday.projections.status import EVER_A_BREAK, OPEN_BREAK
from exday.projections.views.breaks import Break, breaks_of
from exday.store import queries
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.mapper import load_product


def streams_with_breaks(
    tx: Transaction, known_at: int, among: set[str] | None, *, accepted_too: bool
) -> dict[str, list[Event]]:
    """The events of each product that may have such a break at that entry."""
    is_current = known_at == tx.head()[0]
    codes = queries.codes_named(tx, [OPEN_BREAK if is_current and not accepted_too else EVER_A_BREAK])
    return {
        code: load_product(tx, code, known_at, series=False).events
        for code in codes
        if among is None or code in among
    }


def listed(tx: Transaction, name: str | None, known_at: int, *, accepted_too: bool) -> list[Break]:
    """The latest first. Raises `NotFound` for a name that the ledger does not know."""
    actions, codes = _named(tx, name.strip(), known_at) if name else (set(), set())
    among = None
    if name and known_at == tx.head()[0]:
        among = {*codes, *queries.codes_named(tx, map(action_name, actions))}
    streams = streams_with_breaks(tx, known_at, among, accepted_too=accepted_too)
    found = [
        own
        for code, events in streams.items()
        for own in breaks_of(code, events)
        if accepted_too or not own.accepted
    ]
    if name:
        found = [own for own in found if own.action in actions or own.product in codes]
    return sorted(found, key=lambda own: own.date or dt.date.min, reverse=True)


def _named(tx: Transaction, name: str, known_at: int) -> tuple[set[str], set[str]]:
    """The action or the products that a name stands for."""
    word = name.upper()
    if name.isprintable() and (
        actions := folders.actions(tx, known_at, {action_name(name), action_name(word)})
    ):
        return {action.name for action in actions}, set()
    spans = (
        (lookup.spans(tx, word, known_at) or lookup.by_isin(tx, word, known_at))
        if lookup.is_name(word)
        else []
    )
    if not spans:
        raise lookup.unknown_name(tx, name, known_at, or_action=True)
    return set(), {state.code for _, _, state in spans}
