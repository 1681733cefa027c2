"""Carrying a book of positions from one day to another, a row at a time."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from exday.domain import events as ev
from exday.domain.errors import Refused
from exday.domain.facts.book import Book, Folder, codes_of
from exday.domain.facts.keys import series_folder
from exday.domain.facts.lists import Series, SeriesKey
from exday.domain.fold import periods, state_on
from exday.domain.rules.positions import Crossing, Passage, RestatedPosition, restate
from exday.domain.rules.rounding import EXACT
from exday.ledger import folders
from exday.ledger.asking import lookup
from exday.ledger.mapper import load_product
from exday.ledger.progress import Progress, tracked
from exday.ledger.simulating.scenario import Scenario
from exday.ledger.simulating.what_if import Simulation
from exday.ledger.times import KnownAt, entry_known_at
from exday.projections.worksheet import first, of_action
from exday.readers.books.positions import PositionsFile
from exday.readers.formats.document import ReadOptions, Source
from exday.store.database import Store, Transaction
from exday.store.snapshot import snapshot

_PRODUCTS_IN_MEMORY = 4_096


@dataclass
class CurrencyTotal:
    """Sums of what is known. `incomplete` counts the positions that lack a price or wait for an input."""

    currency: str
    positions: int = 0
    equalization: Decimal = Decimal(0)
    variation_margin: Decimal = Decimal(0)
    incomplete: int = 0


class Restatement:
    """Iterate over it for the positions. `totals` and `unplaced` are complete once that has ended."""

    def __init__(
        self,
        store: Store,
        source: Source,
        days: tuple[dt.date, dt.date],
        scenario: Scenario | None,
        known_at: KnownAt | None,
        options: ReadOptions | None,
        progress: Progress,
    ) -> None:
        if days[0] > days[1]:
            raise Refused(f"--from {days[0]} is after --to {days[1]}; a book is carried forward only.")
        self._store, self._days, self._progress = store, days, progress
        self._file = PositionsFile(source, options or ReadOptions())
        self._book: Book = {}
        self._events: dict[str, list[ev.Event]] = {}
        self.notes: list[str] = self._file.notes
        self.assumptions: list[str] = []
        self.totals: dict[str, CurrencyTotal] = {}
        self.unplaced = 0
        with snapshot(store) if scenario else store.read() as tx:
            self._known_at = entry_known_at(tx, known_at)
            if scenario:
                simulation = Simulation(tx, scenario, self._known_at)
                self._book, decision, self.assumptions = simulation.decided(scenario)
                self._events = {code: [] for code in codes_of(simulation.actual)} | decision.events

    def __iter__(self) -> Iterator[RestatedPosition]:
        self.totals, self.unplaced = {}, 0
        passage_of = lru_cache(_PRODUCTS_IN_MEMORY)(self._passage)
        for position in tracked(self._file, self._progress, "Restating", self._file.lines):
            restated = restate(position, passage_of)
            self._count(restated)
            yield restated

    def _count(self, position: RestatedPosition) -> None:
        if position.problem:
            self.unplaced += 1
            return
        currency = position.currency or "unknown"
        total = self.totals.get(currency) or self.totals.setdefault(currency, CurrencyTotal(currency))
        total.positions += 1
        total.equalization = EXACT.add(total.equalization, position.equalization or 0)
        total.variation_margin = EXACT.add(total.variation_margin, position.variation_margin or 0)
        total.incomplete += "no_price" in position.flags or "waiting" in position.flags

    def _stream(self, tx: Transaction, code: str) -> list[ev.Event]:
        return self._events[code] if code in self._events else load_product(tx, code, self._known_at).events

    def _passage(self, code: str) -> Passage | str:
        start_day, end_day = self._days
        if not lookup.is_name(code):
            return f"{code} is no product code"
        with snapshot(self._store) as tx:
            events = self._stream(tx, code)
            start = state_on(periods(code, events), start_day)
            if start is None:
                return f"the ledger knows no product {code}" + (f" on {start_day}" if events else "")
            steps: list[Crossing] = []
            day = start_day
            while True:
                # A code that comes back after its end is another product.
                ends = [e.date for e in events if isinstance(e, ev.Discontinued) and e.date and e.date >= day]
                last_day = day if start.status == "discontinued" else min([end_day, *ends])
                steps += self._steps(tx, code, events, day, last_day)
                end = state_on(periods(code, events), last_day) or start
                if end.new_code is None or start.status == "discontinued":
                    return Passage(start_day, start, tuple(steps), end)
                code, day = end.new_code, last_day
                events = self._stream(tx, code)

    def _steps(
        self, tx: Transaction, code: str, events: Sequence[ev.Event], after: dt.date, until: dt.date
    ) -> Iterator[Crossing]:
        for event in events:
            if not (
                isinstance(event, ev.Adjusted) and event.action and event.date and after < event.date <= until
            ):
                continue
            own = of_action(events, event.action)
            announced, series = first(own, ev.ActionAnnounced), first(own, ev.SeriesAdjusted)
            on_record = {
                SeriesKey.of(s.expiry, s.call_put, s.before.strike, s.before.version, s.flex): s.before
                for s in (series.series if series else ())
            }
            rows = [row for row in self._report(tx, code, event.date) if isinstance(row, Series)]
            prices = {row.key: row.settlement_price for row in rows if row.settlement_price is not None}
            sizes = {size.version: size.before for size in event.sizes}
            cum_day = (announced and announced.last_cum_day) or event.date
            yield Crossing(event.action, cum_day, event.date, event.adjustment, sizes, on_record, prices)

    def _report(self, tx: Transaction, code: str, day: dt.date) -> Folder:
        key = series_folder(code, day)
        if code in self._events:
            return self._book.get(key, ())
        versions = folders.filings(tx, key, self._known_at)
        return versions[-1].folder if versions else ()
