"""A product's state as the fold of its events. Nothing here computes a figure or reads a calendar."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from exday.domain import events as ev
from exday.domain.state import Evidence, Input, Pending, ProductStatus

_ONLY_FOR_THE_RECORD = {ev.LastCumDayClosed, ev.OrdersDeleted, ev.SeriesAdjusted}  # they change no state
_SIZES = frozenset({"contract_size", "versions", "evidence"})


class Period(NamedTuple):
    """A state and the day from which it holds. Between two lives of a code there is no state."""

    since: dt.date
    state: ProductStatus | None


def periods(code: str, events: Iterable[ev.Event]) -> list[Period]:
    """Return every state that the standing events give, in order of time."""
    in_order = in_fold_order(events)
    awaited = {event.action: event.awaiting for _, event in in_order if isinstance(event, ev.InputAwaited)}
    by_day: dict[dt.date, ProductStatus | None] = {}
    state, suspensions = None, 0
    for day, event in in_order:
        state_before, suspensions_before = state, suspensions
        state = evolve(code, state, event, awaited)
        suspensions = _suspensions_after(event, suspensions)
        if state is state_before and suspensions == suspensions_before:
            continue
        # A suspension lies over the status, and actions go on underneath.
        if suspensions > 0 and state and state.status in ("active", "run_off"):
            by_day[day] = state.changed({"status": "suspended"})
        else:
            by_day[day] = state
    return [Period(since, state) for since, state in by_day.items()]


def _suspensions_after(event: ev.Event, suspensions: int) -> int:
    """Return how many suspensions hold after an event. They may overlap."""
    kind = type(event)
    if kind is ev.Listed:
        return 0
    if kind is ev.Suspended:
        return suspensions + 1
    if kind is ev.Resumed:
        return suspensions - 1
    return suspensions


def in_fold_order(events: Iterable[ev.Event]) -> list[tuple[dt.date, ev.Event]]:
    """Return the events in the order in which they take effect, each with its day."""
    keyed = sorted(((_fold_order(event), event) for event in events), key=lambda pair: pair[0])
    return [(order[0], event) for order, event in keyed]


def state_on(timeline: Iterable[Period], day: dt.date) -> ProductStatus | None:
    states = [state for since, state in timeline if since <= day]
    return states[-1] if states else None


def state_at_action(
    timeline: list[Period], last_cum_day: dt.date | None, ex_date: dt.date | None
) -> ProductStatus | None:
    """Return the state that an action finds. A product's first terms may be dated between the two days."""
    return state_on(timeline, last_cum_day or dt.date.max) or state_on(timeline, ex_date or dt.date.max)


def dated_states(timeline: list[Period]) -> list[tuple[str, str, ProductStatus]]:
    """Return each state with the day from which it holds and the day on which it no longer does, in ISO form."""
    ends = [*(period.since for period in timeline[1:]), dt.date.max]
    return [(str(p.since), str(end), p.state) for p, end in zip(timeline, ends, strict=False) if p.state]


def _fold_order(event: ev.Event) -> tuple[dt.date, int, int, str]:
    order = ev.business_order(event)
    if isinstance(event, ev.ActionAnnounced):
        return event.pending_from or dt.date.min, *order[1:]
    return order


def evolve(
    code: str,
    state: ProductStatus | None,
    event: ev.Event,
    awaited: Mapping[str | None, tuple[Input, ...]],
) -> ProductStatus | None:
    """Return the state after one event. `awaited` has the inputs that each action turns out to lack."""
    if type(event) in _ONLY_FOR_THE_RECORD:
        return state
    if isinstance(event, ev.Listed):
        evidence = event.evidence or ("terms" if event.terms.contract_size else None)
        listed = ProductStatus(code=code, status=event.status, evidence=evidence, **vars(event.terms))
        return listed.changed({"version_evidence": listed.usual_version_evidence()})
    if state is None or isinstance(event, ev.SuccessorDropped):
        return None
    changes = _changes(state, event, awaited)
    if not changes:
        return state
    after = state.changed(changes)
    if _SIZES.isdisjoint(changes):
        return after
    return after.changed({"version_evidence": _version_evidence(state, after, event)})


def _version_evidence(before: ProductStatus, after: ProductStatus, event: ev.Event) -> dict[int, Evidence]:
    """Return each version's evidence. Only a comparison tells the versions apart, until the sizes change."""
    usual = after.usual_version_evidence()
    if isinstance(event, ev.FiguresCompared):
        return {version: event.version_evidence.get(version, evidence) for version, evidence in usual.items()}
    is_unchanged = after.evidence == before.evidence and after.sizes() == before.sizes()
    return before.version_evidence if is_unchanged and not isinstance(event, ev.Adjusted) else usual


def _changes(
    state: ProductStatus, event: ev.Event, awaited: Mapping[str | None, tuple[Input, ...]]
) -> dict[str, Any]:
    """Return the fields of the state that an event changes."""
    match event:
        case ev.ActionAnnounced(action=str(action)):
            pending = Pending(action, event.kind, event.ex_date, awaited.get(action, event.awaiting))
            return {"pending": tuple(sorted((*state.pending, pending), key=lambda p: (p.due, p.action)))}
        case ev.Adjusted():
            return _done(state, event) | _adjusted(state, event)
        case ev.BasketChanged():
            return _done(state, event) | {"basket": event.after}
        case ev.NewContractIntroduced() if event.code == state.code:
            if state.type == "option":
                size = event.contract_size
                return {"contract_size": size, "versions": {0: size} | state.versions}
            return {"status": "active"} if state.status == "planned" else {}
        case ev.Waived() | ev.ActionCancelled() | ev.Settled():
            return _done(state, event)
        case ev.InputAwaited():
            return {"contract_size": None, "versions": {}, "lepo_versions": {}, "evidence": None}
        case ev.Renamed():
            return _renamed(state, event)
        case ev.RunOffBegan():
            months = tuple(sorted({*state.suspended_months, *event.suspended_months}))
            return {"status": "run_off", "successor": event.successor, "suspended_months": months}
        case ev.TermsRestated(date=dt.date() as day):
            return _restated(state, event, day)
        case ev.SizeReported():
            return _reported(state, event)
        case ev.FiguresCompared():
            return {"evidence": event.evidence}
        case ev.Halted():
            return {"status": "halted"}
        case ev.Discontinued():
            # An action that never got its inputs stays: it is why the last size is unknown.
            return {"status": "discontinued"}
        case _:
            return {}


def _restated(state: ProductStatus, event: ev.TermsRestated, day: dt.date) -> dict[str, Any]:
    changes = dict(vars(event.terms))
    if event.terms.contract_size:
        changes |= {"pending": _due_after(state, day), "evidence": state.evidence or "terms"}
    elif not event.terms.versions:
        changes["evidence"] = None
    if event.shows_trading:
        changes["status"] = "active"
    return changes


def _done(state: ProductStatus, event: ev.Event) -> dict[str, Any]:
    return {"pending": tuple(pending for pending in state.pending if pending.action != event.action)}


def _due_after(state: ProductStatus, day: dt.date) -> tuple[Pending, ...]:
    """A size that is known on a day has all earlier actions in it, so only later ones stay pending."""
    return tuple(pending for pending in state.pending if pending.due > day)


def _adjusted(state: ProductStatus, event: ev.Adjusted) -> dict[str, Any]:
    basis = "published" if event.against_terms else "derived"
    changes: dict[str, Any] = {"evidence": "disputed" if state.evidence == "disputed" else basis}
    if event.basket:
        changes["basket"] = event.basket
    if event.as_published and event.date:
        changes["pending"] = _due_after(state, event.date)
    if state.type != "option":
        return changes | {"status": "run_off", "contract_size": event.sizes[0].after}
    if event.adjustment is None and not event.as_published:
        return changes  # under the basket method, its series keep their versions
    versions = {size.version + 1: size.after for size in event.sizes}
    return changes | {"versions": versions, "lepo_versions": event.lepo_versions}


def _reported(state: ProductStatus, event: ev.SizeReported) -> dict[str, Any]:
    # From edition 3 on, a FiguresCompared follows and has the last word on the evidence.
    changes: dict[str, Any] = {"evidence": "disputed"} if event.derived else {}
    if state.type == "option":
        changes["versions"] = dict(sorted((state.versions | {event.version: event.reported}).items()))
    # From edition 4 on, an option's version 0 gives its standard size.
    if state.type != "option" or (event.source and event.version == 0):
        changes["contract_size"] = event.reported
        if event.source and event.date and state.contract_size is None:
            changes["pending"] = _due_after(state, event.date)
    return changes


def _renamed(state: ProductStatus, event: ev.Renamed) -> dict[str, Any]:
    news = {"isin": event.isin, "name": event.new_name, "new_code": event.new_code}
    changes: dict[str, Any] = {key: value for key, value in news.items() if value}
    if event.underlying:
        changes["underlying"] = event.underlying
        if state.underlying:
            changes["former_underlyings"] = (*state.former_underlyings, state.underlying)
    # An identity change has no other event that ends it.
    pending = [p for p in state.pending if p.action != event.action or p.kind != "identity_change"]
    return changes | {"pending": tuple(pending)}
