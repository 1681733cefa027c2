"""The breaks of a ledger: all, or those of an action, a product or a share."""

import datetime as dt

from exday.domain.facts.keys import action_name
from exday.projections.questions import lookup
from exday.projections.status import EVER_A_BREAK, OPEN_BREAK
from exday.projections.views.breaks import Break, breaks_of
from exday.store import queries
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product


def listed(known: KnownLedger, name: str | None, *, accepted_too: bool) -> list[Break]:
    """Return the breaks, the latest first. Raise `NotFound` for a name that the ledger does not know."""
    if not name:
        return _breaks(known, None, accepted_too=accepted_too)
    actions, codes = _named(known, name.strip())
    among = None
    if known.is_latest:
        among = {*codes, *queries.codes_named(known.tx, map(action_name, actions))}
    breaks = _breaks(known, among, accepted_too=accepted_too)
    return [each for each in breaks if each.action in actions or each.product in codes]


def _breaks(known: KnownLedger, among: set[str] | None, *, accepted_too: bool) -> list[Break]:
    """Return the breaks of these products, or of all, the latest first."""
    # Which breaks are open is on file only for the latest entry.
    name = OPEN_BREAK if known.is_latest and not accepted_too else EVER_A_BREAK
    breaks = []
    for code in queries.codes_named(known.tx, [name]):
        if among is None or code in among:
            events = load_product(known, code, series=False).events
            breaks += [each for each in breaks_of(code, events) if accepted_too or not each.accepted]
    return sorted(breaks, key=lambda each: each.date or dt.date.min, reverse=True)


def _named(known: KnownLedger, name: str) -> tuple[set[str], set[str]]:
    """Return the actions and the codes that a name stands for. One of the two is empty."""
    in_capitals = name.upper()
    if name.isprintable():
        actions = folders.actions(known, {action_name(name), action_name(in_capitals)})
        if actions:
            return {action.name for action in actions}, set()
    if codes := lookup.codes_named(known, in_capitals):
        return set(), set(codes)
    raise lookup.unknown_name(known, name, or_action=True)
