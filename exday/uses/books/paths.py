"""What each product goes through between two days, on the ledger or under a scenario."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from typing import cast

from exday.domain import events as ev
from exday.domain.events import business_order
from exday.domain.facts.dossier import Dossier, codes_of
from exday.domain.facts.keys import series_folder
from exday.domain.facts.lists import SeriesKey
from exday.domain.facts.reports import SeriesRows
from exday.domain.fold import life_on, periods, state_on
from exday.domain.rounding import times
from exday.domain.rules.adjusting import Contract
from exday.domain.rules.calendar import listed_expiry
from exday.domain.rules.comparing import Comparison
from exday.domain.rules.holdings import AdjustmentOnPath, ProductPath
from exday.projections.questions import history, lookup
from exday.projections.times import KnownAt, ledger_known_at
from exday.projections.views.breaks import breaks_of
from exday.projections.views.impact import Impact
from exday.projections.views.trail import describe
from exday.store.database import Store
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product, load_series
from exday.store.snapshot import snapshot
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.what_if import Simulation

_RECENT = dt.timedelta(31)


@dataclass(frozen=True)
class AppliedAction:
    action: str
    kind: str
    ex_date: dt.date | None
    product: str
    r_factor: Decimal | None
    change: str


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
                simulation = Simulation.of(known, scenario)
                paths._dossier, decision, paths.assumptions, _ = simulation.decided(scenario)
                paths._events = {code: [] for code in codes_of(simulation.actual)} | decision.events
        return paths

    @contextmanager
    def _reading(self) -> Iterator[KnownLedger]:
        with snapshot(self._store) as tx:
            yield KnownLedger(tx, self.known_at)

    def _stream(self, known: KnownLedger, code: str, start_day: dt.date, end_day: dt.date) -> list[ev.Event]:
        """Series are most of a stream, so only those of the actions in and beside these days are read."""
        if code in self._events:
            return self._events[code]
        events = load_product(known, code, series=False).events
        adjusted = [(e.date, e.action) for e in events if isinstance(e, ev.Adjusted) and e.date and e.action]
        first_day = max((day for day, _ in adjusted if day <= start_day), default=start_day)
        last_day = max(end_day, min((day for day, _ in adjusted if day > start_day), default=end_day))
        return events + load_series(known, code, [a for day, a in adjusted if first_day <= day <= last_day])

    def _life(
        self, known: KnownLedger, code: str, day: dt.date, start_day: dt.date, end_day: dt.date
    ) -> list[ev.Event]:
        """Return the events of the product that has the code on `day`. A later one of that code is another."""
        return list(life_on(sorted(self._stream(known, code, start_day, end_day), key=business_order), day))

    def between(self, start_day: dt.date, end_day: dt.date, code: str) -> ProductPath | str:
        """The path, or the reason why the code has none."""
        if not lookup.is_name(code):
            return f"{code} is no product code"
        with self._reading() as known:
            events = self._life(known, code, start_day, start_day, end_day)
            start = state_on(periods(code, events), start_day)
            if start is None:
                return f"the ledger knows no product {code}" + (f" on {start_day}" if events else "")
            path = ProductPath(
                start_day,
                start,
                (),
                start,
                self._series_by_strike(known, code, events, start_day),
                _close(code, events, start_day),
                end_day,
                own_sizes_at_start=_own_sizes(events, start_day),
            )
            if start.status == "discontinued":
                return path
            path, day = self._extended(known, path, code, events, start_day, end_day)
            while code := path.end.new_code or "":
                events = self._life(known, code, day, start_day, end_day)
                path, day = self._extended(known, path, code, events, day, end_day)
            return path

    def ex_dates(self, code: str, after: dt.date, until: dt.date) -> list[dt.date]:
        """Those of a product between two days, whether it is adjusted by now or still waits."""
        if not lookup.is_name(code):
            return []
        with self._reading() as known:
            events = self._stream(known, code, after, until)
        left_alone = {e.action for e in events if isinstance(e, ev.Waived | ev.ActionCancelled)}
        days = (e.ex_date for e in events if isinstance(e, ev.ActionAnnounced) and e.action not in left_alone)
        return sorted(day for day in days if day and after < day <= until)

    def _extended(
        self,
        known: KnownLedger,
        path: ProductPath,
        code: str,
        events: list[ev.Event],
        day: dt.date,
        end_day: dt.date,
    ) -> tuple[ProductPath, dt.date]:
        """The path with what happens under one code after `day`, and the day up to which that goes."""
        ends = [e.date for e in events if isinstance(e, ev.Discontinued) and e.date and e.date >= day]
        last_day = min([end_day, *ends])
        adjustments, others = list(path.adjustments), list(path.other_actions)
        for event in events:
            if not (
                isinstance(event, ev.Adjusted | ev.BasketChanged)
                and event.date
                and day < event.date <= last_day
            ):
                continue
            self._note(code, event, events)
            if isinstance(event, ev.Adjusted):
                adjustments.append(self._adjustment_on_path(known, code, event, event.date, events))
            elif not any(adjusted.action == event.action for adjusted in adjustments):
                others.append(event.action or "")
        end = state_on(periods(code, events), last_day) or path.start
        on_the_way = [event for event in events if event.date and day < event.date <= last_day]
        waiting = [event.date for event in on_the_way if isinstance(event, ev.InputAwaited)]
        path = path._replace(
            adjustments=tuple(adjustments),
            end=end,
            other_actions=tuple(others),
            waiting_from=path.waiting_from or next(iter(waiting), None),
            has_open_break=path.has_open_break or _has_open_break(code, events, on_the_way),
            own_sizes_at_end=_own_sizes(events, last_day),
        )
        return path, last_day

    def _note(self, code: str, event: ev.Adjusted | ev.BasketChanged, events: Sequence[ev.Event]) -> None:
        announced = Impact(code, events, event.action or "").announced
        r = event.factor.r if event.factor else None
        applied = AppliedAction(
            event.action or "", announced.kind if announced else "", event.date, code, r, describe(event)
        )
        self.applied.setdefault((applied.action, code), applied)

    def _adjustment_on_path(
        self, known: KnownLedger, code: str, event: ev.Adjusted, day: dt.date, events: Sequence[ev.Event]
    ) -> AdjustmentOnPath:
        impact = Impact(code, events, event.action or "")
        announced = impact.announced
        on_record = {_key(change, change.before): change.before for change in impact.series}
        rows = self._report(known, code, day)
        prices = {_listed(row.key): row.settlement_price for row in rows if row.settlement_price is not None}
        new_sizes = {(size.version, False): size.after for size in event.sizes}
        new_sizes |= {(version - 1, True): size for version, size in event.lepo_versions.items()}
        published = [f for e in impact.compared for f in e.figures if f.published is not None]
        return AdjustmentOnPath(
            action=event.action or "",
            last_cum_day=(announced and announced.last_cum_day) or day,
            ex_date=day,
            adjustment=event.adjustment,
            sizes={size.version: size.before for size in event.sizes if size.before},
            cum_series=on_record,
            ex_prices=prices,
            new_sizes=new_sizes,
            payments=_payments(published),
            published_strikes=_published_strikes(published) if event.as_published else None,
            accepted_strikes=_accepted_strikes(published),
        )

    def _series_by_strike(
        self, known: KnownLedger, code: str, events: Sequence[ev.Event], day: dt.date
    ) -> dict[Decimal, set[SeriesKey]]:
        """Return the series of that day, as the last action before it left them, and as the next one finds them."""
        adjusted = [e for e in events if isinstance(e, ev.Adjusted) and e.date]
        last = [e.action for e in adjusted if e.date and e.date <= day][-1:]
        following = [e.action for e in adjusted if e.date and e.date > day][:1]
        keys = [_listed(row.key) for row in self._report(known, code, day)]
        for event in events:
            if isinstance(event, ev.SeriesAdjusted) and event.action in (*last, *following):
                keys += [_key(s, s.after if event.action in last else s.before) for s in event.series]
        strikes: dict[Decimal, set[SeriesKey]] = {}
        for key in (key for key in keys if key.strike):
            strikes.setdefault(key.strike, set()).add(key)
        return strikes

    def _report(self, known: KnownLedger, code: str, day: dt.date) -> SeriesRows:
        key = series_folder(code, day)
        if code in self._events:
            return cast(SeriesRows, self._dossier.get(key, ()))
        versions = folders.filings(known, key)
        return cast(SeriesRows, versions[-1].folder if versions else ())


def _payments(figures: Sequence[Comparison]) -> dict[SeriesKey, Decimal]:
    return {
        _listed(SeriesKey.of(f.expiry, f.call_put, f.strike, f.version or 0, flex=False)): f.published
        for f in figures
        if f.figure == "equalization" and f.published is not None
    }


def _published_strikes(figures: Sequence[Comparison]) -> dict[Decimal, Decimal]:
    return {f.strike: f.published for f in figures if f.figure == "strike" and f.strike and f.published}


def _accepted_strikes(figures: Sequence[Comparison]) -> dict[tuple[int, Decimal], Decimal]:
    accepted = [figure for figure in figures if figure.figure == "strike" and figure.result == "accepted"]
    return {(f.version or 0, f.strike): f.published for f in accepted if f.strike and f.published}


def _has_open_break(code: str, events: Sequence[ev.Event], on_the_way: Sequence[ev.Event]) -> bool:
    """Return whether an action or a day on the way has one. A later file may be what opened it."""
    actions = {event.action for event in on_the_way if event.action}
    days = {event.date for event in on_the_way}
    return any(
        not each.accepted and (each.action in actions or each.date in days)
        for each in breaks_of(code, events)
    )


def _own_sizes(events: Sequence[ev.Event], day: dt.date) -> dict[SeriesKey, Decimal]:
    """Return the sizes that Eurex has given single series by that day, since the last adjustment."""
    sizes: dict[SeriesKey, Decimal] = {}
    for event in events:
        if event.date is None or event.date > day:
            continue
        if isinstance(event, ev.Adjusted | ev.SizeReported):
            sizes.clear()
        elif isinstance(event, ev.FiguresCompared):
            for f in event.figures:
                if f.figure == "contract_size" and f.expiry and f.published:
                    sizes[SeriesKey.of(f.expiry, f.call_put, f.strike, f.version or 0, flex=False)] = (
                        f.published
                    )
    return sizes


def _listed(key: SeriesKey) -> SeriesKey:
    """Older entries may name a monthly series by its day."""
    return key if key.flex or len(key.expiry) < 10 else key._replace(expiry=listed_expiry(key.expiry))


def _key(change: ev.SeriesChange, side: Contract) -> SeriesKey:
    return _listed(SeriesKey.of(change.expiry, change.call_put, side.strike, side.version, change.flex))


def _close(code: str, events: Sequence[ev.Event], day: dt.date) -> Decimal | None:
    """Return the share's price before the next adjustment, else after a recent one."""
    closes = [e for e in events if isinstance(e, ev.LastCumDayClosed) and e.date and day - e.date <= _RECENT]
    if not closes:
        return None
    to_come = [e for e in closes if e.date and e.date >= day]
    closed = (to_come or closes)[0]
    adjusted = Impact(code, events, closed.action or "").adjusted
    if closed.price and adjusted and adjusted.factor and (adjusted.date or day) <= day:
        return times(closed.price, adjusted.factor.r, 4)
    return closed.price
