"""The morning view: what goes ex soon, and what is overdue for which input."""

import datetime as dt
from dataclasses import replace

from exday.projections.questions import lookup
from exday.projections.status import DueAction, due_actions
from exday.store.records.known import KnownLedger


def due(known: KnownLedger, on: dt.date, days: int) -> list[DueAction]:
    until = on + dt.timedelta(min(days, (dt.date.max - on).days))
    found = due_actions(lookup.pending_states(known.tx, on, until), on, until)
    if on > dt.date.min:  # what goes ex today is no longer pending, and is the news of the morning
        eve = on - dt.timedelta(1)
        found |= {
            item
            for item in due_actions(lookup.pending_states(known.tx, eve, eve), on, on)
            if item.ex_date == on
        }
    if names := [name for name, day in lookup.actions_without_products(known) if day <= until.isoformat()]:
        found |= _without_products(known, names, on)
    found = {_unless_likely_ended(known, item) if item.overdue else item for item in found}
    return sorted(found, key=lambda item: (item.ex_date, item.action, item.code or ""))


def _unless_likely_ended(known: KnownLedger, item: DueAction) -> DueAction:
    """Nothing is overdue for a future that has most likely ended. Only its events say that."""
    if item.code is None or "open_interest" not in item.awaiting:
        return item
    from exday.projections.views.impact import Impact
    from exday.store.records.mapper import load_outline

    awaited = Impact(item.code, load_outline(known, item.code, item.action), item.action).awaited
    return replace(item, overdue=False) if awaited and awaited.likely_ended else item


def _without_products(known: KnownLedger, names: list[str], on: dt.date) -> set[DueAction]:
    """An action that reaches no product has no events, so only its facts can say what it lacks."""
    from exday.domain.decide import decide
    from exday.domain.facts.keys import action_name
    from exday.store.records import folders

    return {
        DueAction(s.action.name, s.action.kind or "", s.action.due, None, s.awaiting[""], s.action.due <= on)
        for name in names
        for s in decide(folders.load_dossier(known, [name], every_report=False)).actions
        if "" in s.awaiting and action_name(s.action.name) == name
    }
