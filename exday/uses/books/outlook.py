"""Which positions of a book the announced actions will touch, when, and what is still unknown."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, cast

from exday.domain.rules.holdings import Holding, ProductPath
from exday.domain.rules.positions import Flag, RestatedPosition, carry, has_expired
from exday.domain.state import Input, Pending
from exday.readers.books.positions import PositionsFile
from exday.readers.books.section import MAX_SERIES
from exday.uses.books.paths import PATHS_IN_MEMORY, ProductPaths


@dataclass(frozen=True)
class AffectedPosition:
    """A position and an action to come. The new terms are None while anything is awaited.

    A row that cannot be placed has only a `problem`, and one in a disputed product comes also without an action.
    """

    place: str
    account: str | None
    product: str
    expiry: str | None
    call_put: str | None
    strike: Decimal | None
    quantity: int | None
    action: str | None = None
    kind: str | None = None
    ex_date: dt.date | None = None
    awaiting: tuple[Input, ...] = ()
    new_strike: Decimal | None = None
    new_contract_size: Decimal | None = None
    problem: str | None = None
    flags: tuple[Flag, ...] = ()  # those that say how far the figures can be trusted


class Outlook(Iterator[AffectedPosition]):
    """Iterate over it once for the positions. `placed` and `passed_over` are complete when that has ended."""

    def __init__(self, file: PositionsFile, paths: ProductPaths, day: dt.date) -> None:
        self.notes: list[str] = file.notes
        self.passed_over: Counter[str] = Counter()
        self.placed = 0
        self._positions = self._affected(file, paths, day)

    def __next__(self) -> AffectedPosition:
        return next(self._positions)

    def _affected(self, file: PositionsFile, paths: ProductPaths, day: dt.date) -> Iterator[AffectedPosition]:
        path_of = lru_cache(PATHS_IN_MEMORY)(partial(paths.between, day))
        coming = lru_cache(MAX_SERIES)(partial(_coming, path_of, day))
        for line, _, _, holding, quantity, account in file:
            if isinstance(holding, str):
                self.passed_over[holding] += 1
                continue
            all_news = coming(holding)
            if not any(news.get("problem") for news in all_news):
                self.placed += 1
            series = holding.product, holding.expiry, holding.call_put, holding.strike
            for news in all_news:
                yield AffectedPosition(file.grid.place(line), account, *series, quantity, **news)


def _coming(
    path_of: Callable[[dt.date, str], ProductPath | str], day: dt.date, holding: Holding
) -> list[dict[str, Any]]:
    """Return what is to come for a holding, as the values of one `AffectedPosition` for each action."""
    now = carry(holding, partial(path_of, day)).series
    if now.problem:
        return [{"problem": now.problem}]
    product = cast(ProductPath, path_of(day, holding.product)).start
    due = [action for action in product.pending if not has_expired(holding, product, action.ex_date or day)]
    all_news = list(filter(None, (_under(action, now, holding, path_of) for action in due)))
    if not all_news and "disputed" in now.flags:
        return [{"flags": _doubts(now)}]
    return all_news


def _under(
    action: Pending,
    now: RestatedPosition,
    holding: Holding,
    path_of: Callable[[dt.date, str], ProductPath | str],
) -> dict[str, Any] | None:
    """Return what an action will make of a position. None if it leaves it alone, as cash does a total return future."""
    if action.awaiting or action.ex_date is None:
        return asdict(action) | {"flags": _doubts(now)}
    after = carry(holding, partial(path_of, action.ex_date)).series
    if action.action not in after.actions and action.kind not in ("identity_change", "early_settlement"):
        return None
    news = {
        "new_strike": after.new_strike,
        "new_contract_size": after.new_contract_size,
        "problem": after.problem,
    }
    return asdict(action) | news | {"flags": _doubts(after)}


def _doubts(position: RestatedPosition) -> tuple[Flag, ...]:
    return tuple(
        flag for flag in position.flags if flag in ("disputed", "published_equalization", "since_rounded")
    )
