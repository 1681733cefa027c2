"""The breaks of a ledger: all, or those of an action, a product or a share."""

import datetime as dt

from exday.domain.events import Event
from exday.domain.facts.keys import action_name
from exday.projections.questions import lookup
from exday.projections.status import EVER_A_BREAK, OPEN_BREAK
from exday.projections.views.breaks import Break, breaks_of
from exday.store import queries
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product


def streams_with_breaks(
    known: KnownLedger, among: set[str] | None, *, accepted_too: bool
) -> dict[str, list[Event]]:
    """The events of each product that may have such a break at that entry."""
    codes = queries.codes_named(
        known.tx, [OPEN_BREAK if known.is_latest and not accepted_too else EVER_A_BREAK]
    )
    return {
        code: load_product(known, code, series=False).events
        for code in codes
        if among is None or code in among
    }


def listed(known: KnownLedger, name: str | None, *, accepted_too: bool) -> list[Break]:
    """The latest first. Raises `NotFound` for a name that the ledger does not know."""
    actions, codes = _named(known, name.strip()) if name else (set(), set())
    among = None
    if name and known.is_latest:
        among = {*codes, *queries.codes_named(known.tx, map(action_name, actions))}
    streams = streams_with_breaks(known, among, accepted_too=accepted_too)
    found = [
        own
        for code, events in streams.items()
        for own in breaks_of(code, events)
        if accepted_too or not own.accepted
    ]
    if name:
        found = [own for own in found if own.action in actions or own.product in codes]
    return sorted(found, key=lambda own: own.date or dt.date.min, reverse=True)


def _named(known: KnownLedger, name: str) -> tuple[set[str], set[str]]:
    """The action or the products that a name stands for."""
    word = name.upper()
    if name.isprintable() and (actions := folders.actions(known, {action_name(name), action_name(word)})):
        return {action.name for action in actions}, set()
    spans = (lookup.spans(known, word) or lookup.by_isin(known, word)) if lookup.is_name(word) else []
    if not spans:
        raise lookup.unknown_name(known, name, or_action=True)
    return set(), {state.code for _, _, state in spans}
