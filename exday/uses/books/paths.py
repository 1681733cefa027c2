"""What each product goes through between two days, on the ledger or under a scenario."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, cast

from exday.domain import events as ev
from exday.domain.events import business_order
from exday.domain.facts.dossier import Dossier, codes_of
from exday.domain.facts.keys import series_folder
from exday.domain.facts.reports import SeriesRows
from exday.domain.fold import Period, periods, state_on
from exday.domain.rules.holdings import ProductPath
from exday.projections.questions import history, lookup
from exday.projections.times import KnownAt, ledger_known_at
from exday.projections.views.breaks import breaks_of
from exday.projections.views.impact import Impact
from exday.projections.views.lives import life_on
from exday.projections.views.trail import describe
from exday.store.database import Store
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product, load_series
from exday.store.snapshot import snapshot
from exday.uses.books import on_record
from exday.uses.what_if.scenario import Scenario

PATHS_IN_MEMORY = 4_096  # how many a caller keeps while it reads a book


@dataclass(frozen=True)
class AppliedAction:
    action: str
    kind: str
    ex_date: dt.date | None
    product: str
    r_factor: Decimal | None
    change: str


class _Product(NamedTuple):
    """One life of a code."""

    code: str
    events: list[ev.Event]
    timeline: list[Period]


@dataclass
class ProductPaths:
    """Finds each product's path when a book first asks for it. All are as of one entry."""

    _store: Store
    known_at: int
    digest: str
    assumptions: list[str] = field(default_factory=list)
    applied: dict[tuple[str, str], AppliedAction] = field(default_factory=dict)  # the actions met so far
    _dossier: Dossier = field(default_factory=dict)  # a scenario's facts
    _events: dict[str, list[ev.Event]] = field(default_factory=dict)  # and what they give

    @classmethod
    def of(cls, store: Store, scenario: Scenario | None, known_at: KnownAt | None) -> "ProductPaths":
        with snapshot(store) if scenario else store.read() as tx:
            known = ledger_known_at(tx, known_at)
            entry = known.entry
            paths = cls(store, entry, history.entry(tx, entry).digest if entry else "")
            if scenario:
                from exday.uses.what_if.simulation import Simulation  # slow, and few books have a scenario

                simulation = Simulation(known, scenario)
                simulated = simulation.decided(scenario)
                paths._dossier, paths.assumptions = simulated.dossier, simulated.assumptions
                paths._events = {
                    code: [] for code in codes_of(simulation.facts.actual)
                } | simulated.decision.events
        return paths

    @contextmanager
    def _reading(self) -> Iterator[KnownLedger]:
        with snapshot(self._store) as tx:
            yield KnownLedger(tx, self.known_at)

    def _stream(self, known: KnownLedger, code: str, start_day: dt.date, end_day: dt.date) -> list[ev.Event]:
        """Return a code's events. Series are most of them, so only those in and beside these days are read."""
        if code in self._events:
            return self._events[code]
        events = load_product(known, code, series=False).events
        return events + load_series(known, code, _actions_around(events, start_day, end_day))

    def _product(
        self, known: KnownLedger, code: str, day: dt.date, start_day: dt.date, end_day: dt.date
    ) -> _Product:
        """Return the product that has the code on `day`. A later one of that code is another."""
        events = life_on(sorted(self._stream(known, code, start_day, end_day), key=business_order), day)
        return _Product(code, events, periods(code, events))

    def between(self, start_day: dt.date, end_day: dt.date, code: str) -> ProductPath | str:
        """Return the path, or the reason why the code has none."""
        if not lookup.is_name(code):
            return f"{code} is no product code"
        with self._reading() as known:
            product = self._product(known, code, start_day, start_day, end_day)
            events, start = product.events, state_on(product.timeline, start_day)
            if start is None:
                return f"the ledger knows no product {code}" + (f" on {start_day}" if events else "")
            path = ProductPath(
                start_day=start_day,
                start=start,
                adjustments=(),
                end=start,
                strikes=on_record.series_by_strike(events, self._report(known, code, start_day), start_day),
                close=on_record.close_near(code, events, start_day),
                end_day=end_day,
                own_sizes_at_start=on_record.own_sizes(events, start_day),
            )
            if start.status == "discontinued":
                return path
            path, day = self._extended(known, path, product, start_day)
            while path.end.new_code:
                product = self._product(known, path.end.new_code, day, start_day, end_day)
                path, day = self._extended(known, path, product, day)
            return path

    def ex_dates(self, code: str, after: dt.date, until: dt.date) -> list[dt.date]:
        """Return a product's ex dates between two days, whether it is adjusted by now or still waits."""
        if not lookup.is_name(code):
            return []
        with self._reading() as known:
            events = self._stream(known, code, after, until)
        left_alone = {event.action for event in events if isinstance(event, ev.Waived | ev.ActionCancelled)}
        announcements = [event for event in events if isinstance(event, ev.ActionAnnounced)]
        days = [event.ex_date for event in announcements if event.action not in left_alone]
        return sorted(day for day in days if day and after < day <= until)

    def _extended(
        self, known: KnownLedger, path: ProductPath, product: _Product, day: dt.date
    ) -> tuple[ProductPath, dt.date]:
        """Return the path with what happens under one code after `day`, and the day up to which that goes."""
        code, events, timeline = product
        ends = [event.date for event in events if isinstance(event, ev.Discontinued)]
        last_day = min([path.end_day, *(end for end in ends if end and end >= day)])
        on_the_way = [event for event in events if event.date and day < event.date <= last_day]
        adjustments, others = list(path.adjustments), list(path.other_actions)
        for event in on_the_way:
            if not (isinstance(event, ev.Adjusted | ev.BasketChanged) and event.date):
                continue
            impact = Impact(code, events, event.action or "")
            self._note(impact, event)
            if isinstance(event, ev.Adjusted):
                report = self._report(known, code, event.date)
                adjustments.append(on_record.adjustment_on_path(impact, event, event.date, report))
            elif not any(adjusted.action == event.action for adjusted in adjustments):
                others.append(impact.action)
        waiting = (event.date for event in on_the_way if isinstance(event, ev.InputAwaited))
        path = path._replace(
            adjustments=tuple(adjustments),
            end=state_on(timeline, last_day) or path.start,
            other_actions=tuple(others),
            waiting_from=path.waiting_from or next(waiting, None),
            has_open_break=path.has_open_break or _has_open_break(code, events, on_the_way),
            own_sizes_at_end=on_record.own_sizes(events, last_day),
        )
        return path, last_day

    def _note(self, impact: Impact, event: ev.Adjusted | ev.BasketChanged) -> None:
        kind = impact.announced.kind if impact.announced else ""
        r = event.factor.r if event.factor else None
        applied = AppliedAction(impact.action, kind, event.date, impact.code, r, describe(event))
        self.applied.setdefault((impact.action, impact.code), applied)

    def _report(self, known: KnownLedger, code: str, day: dt.date) -> SeriesRows:
        key = series_folder(code, day)
        if code in self._events:
            return cast(SeriesRows, self._dossier.get(key, ()))
        versions = folders.filings(known, key)
        return cast(SeriesRows, versions[-1].folder if versions else ())


def _actions_around(events: Sequence[ev.Event], start_day: dt.date, end_day: dt.date) -> list[str]:
    """Return the actions that adjust a product between two days, and the last before and the first after the start."""
    adjusted = [event for event in events if isinstance(event, ev.Adjusted)]
    ex_dates = {event.action: event.date for event in adjusted if event.action and event.date}
    last_before = max((day for day in ex_dates.values() if day <= start_day), default=start_day)
    first_after = min((day for day in ex_dates.values() if day > start_day), default=end_day)
    return [action for action, day in ex_dates.items() if last_before <= day <= max(first_after, end_day)]


def _has_open_break(code: str, events: Sequence[ev.Event], on_the_way: Sequence[ev.Event]) -> bool:
    """Return whether an action or a day on the way has one. A later file may be what opened it."""
    actions = {event.action for event in on_the_way if event.action}
    days = {event.date for event in on_the_way}
    return any(
        not each.accepted and (each.action in actions or each.date in days)
        for each in breaks_of(code, events)
    )
