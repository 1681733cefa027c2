"""Carrying a book of positions from one day to another, a row at a time."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused
from exday.domain.rounding import EXACT
from exday.domain.rules.holdings import Holding
from exday.domain.rules.positions import AMOUNTS, Amounts, Carried, Payment, RestatedPosition, carry
from exday.progress import Progress, tracked
from exday.readers.books.positions import PositionsFile
from exday.readers.books.section import MAX_SERIES, Row
from exday.uses.books.paths import PATHS_IN_MEMORY, ProductPaths

NONE_PLACED = "No row of the book was placed, so this says nothing about your positions."


@dataclass
class CurrencyTotal:
    """Sums of what is known. `incomplete` counts the positions that lack a price or wait for an input."""

    currency: str
    positions: int = 0
    equalization: Decimal = Decimal(0)
    variation_margin: Decimal = Decimal(0)
    incomplete: int = 0


@dataclass
class AccountTotal(CurrencyTotal):
    account: str | None = None


class Restatement:
    """Iterate over it for the positions. The totals, `unplaced` and `passed_over` are complete once that has ended."""

    def __init__(
        self, file: PositionsFile, paths: ProductPaths, days: tuple[dt.date, dt.date], progress: Progress
    ) -> None:
        start, end = days
        if start > end:
            message = Message(
                Option("from"),
                f" {start} is after ",
                Option("to"),
                f" {end}; a book is carried forward only.",
            )
            raise Refused(Problem(message, key="to"))
        self.file, self.paths, self.days, self._progress = file, paths, days, progress
        self.notes: list[str] = file.notes
        self.assumptions = paths.assumptions
        self.account_totals: dict[tuple[str | None, str | None], AccountTotal] = {}
        self.passed_over: Counter[str] = Counter()
        self.unplaced = 0
        self._lacking: set[tuple[str | None, str, Payment]] = set()  # by account and currency

    def known_sum(self, total: CurrencyTotal, payment: Payment) -> Decimal | None:
        """Return a total's payment, or None where it is 0 only because the amounts are not known."""
        amount: Decimal = getattr(total, payment)
        if isinstance(total, AccountTotal):
            is_lacking = (total.account, total.currency, payment) in self._lacking
        else:
            is_lacking = (total.currency, payment) in {
                (currency, lacks) for _, currency, lacks in self._lacking
            }
        return None if is_lacking and not amount else amount

    @property
    def totals(self) -> dict[str, CurrencyTotal]:
        totals: dict[str, CurrencyTotal] = {}
        for part in self.account_totals.values():
            total = totals.setdefault(part.currency, CurrencyTotal(part.currency))
            total.positions += part.positions
            total.incomplete += part.incomplete
            total.equalization = EXACT.add(total.equalization, part.equalization)
            total.variation_margin = EXACT.add(total.variation_margin, part.variation_margin)
        return totals

    def __iter__(self) -> Iterator[RestatedPosition]:
        for (line, _, _, _, quantity, account), carried, amounts in self.rows():
            if carried and amounts:
                by_name: dict[str, Any] = dict(zip(AMOUNTS, amounts, strict=True))
                place = self.file.grid.place(line)
                yield replace(carried.series, place=place, account=account, quantity=quantity, **by_name)

    def rows(self) -> Iterator[tuple[Row, Carried | None, Amounts | None]]:
        """Yield every row of the book, and add it to the totals. One that is passed over has no result."""
        self.account_totals, self.passed_over, self.unplaced = {}, Counter(), 0
        path_of = lru_cache(PATHS_IN_MEMORY)(partial(self.paths.between, *self.days))
        # By identity, since 40 equals 40.00 but is written otherwise. Keeping the holding keeps its id its own.
        done: dict[int, tuple[Holding, Carried]] = {}
        for row in tracked(self.file, self._progress, "Restating", self.file.lines):
            _, _, _, holding, quantity, account = row
            if isinstance(holding, str):
                self.passed_over[holding] += 1
                yield row, None, None
                continue
            if id(holding) not in done:
                if len(done) > MAX_SERIES:
                    done.clear()
                done[id(holding)] = holding, carry(holding, path_of)
            _, carried = done[id(holding)]
            amounts = carried.amounts(quantity or 0)
            if carried.series.problem:
                self.unplaced += 1
            else:
                self._add_to_total(account, carried, amounts)
            yield row, carried, amounts

    def _add_to_total(self, account: str | None, carried: Carried, amounts: Amounts) -> None:
        currency = carried.series.currency
        total = self.account_totals.get((account, currency))
        if total is None:
            total = self.account_totals[account, currency] = AccountTotal(
                currency or "unknown", account=account
            )
        total.positions += 1
        if carried.is_incomplete:
            total.incomplete += 1
            self._lacking.add((account, total.currency, carried.payment))
        _, _, equalization, margin, _ = amounts
        if equalization is not None:
            total.equalization = EXACT.add(total.equalization, equalization)
        if margin is not None:
            total.variation_margin = EXACT.add(total.variation_margin, margin)
