"""The morning view: what goes ex soon, and what is overdue for which input."""

import datetime as dt
from dataclasses import replace

from exday.projections.questions import lookup
from exday.projections.status import DueAction, due_actions
from exday.store.records.known import KnownLedger


def due(known: KnownLedger, on: dt.date, days: int) -> list[DueAction]:
    """Return what goes ex within so many days and what is overdue, by ex date."""
    days_left = (dt.date.max - on).days
    until = on + dt.timedelta(min(days, days_left))
    items = due_actions(lookup.pending_states(known.tx, on, until), on, until)
    items |= _ex_today(known, on)
    items |= _without_products(known, on, until)
    items = {_unless_likely_ended(known, item) for item in items}
    return sorted(items, key=lambda item: (item.ex_date, item.action, item.code or ""))


def _ex_today(known: KnownLedger, today: dt.date) -> set[DueAction]:
    """Return what goes ex today. It is no longer pending, so it is taken from the states of the eve."""
    if today == dt.date.min:
        return set()
    eve = today - dt.timedelta(1)
    items = due_actions(lookup.pending_states(known.tx, eve, eve), today, today)
    return {item for item in items if item.ex_date == today}


def _unless_likely_ended(known: KnownLedger, item: DueAction) -> DueAction:
    """Return the item, as not overdue if its future has most likely ended. Only the events say that."""
    if not item.overdue or item.code is None or "open_interest" not in item.awaiting:
        return item
    from exday.projections.views.impact import Impact
    from exday.store.records.mapper import load_outline

    events = load_outline(known, item.code, item.action, item.ex_date)
    awaited = Impact(item.code, events, item.action).awaited
    return replace(item, overdue=False) if awaited and awaited.likely_ended else item


def _without_products(known: KnownLedger, on: dt.date, until: dt.date) -> set[DueAction]:
    """Return the actions that reach no product. They have no events, so only their facts say what they lack."""
    names = [name for name, day in lookup.actions_without_products(known) if day <= until.isoformat()]
    if not names:
        return set()  # and the slow imports are spared
    from exday.domain.decide import decide
    from exday.domain.facts.keys import action_name
    from exday.store.records import folders

    items = set()
    for name in names:
        for summary in decide(folders.load_dossier(known, [name], every_report=False)).actions:
            action = summary.action
            awaiting = summary.awaiting.get("")  # under no product's code
            if awaiting is not None and action_name(action.name) == name:
                items.add(
                    DueAction(action.name, action.kind or "", action.due, None, awaiting, action.due <= on)
                )
    return items
