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
from exday.uses.books.paths import ProductPaths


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
        self._found = self._affected(file, paths, day)

    def __next__(self) -> AffectedPosition:
        return next(self._found)

    def _affected(self, file: PositionsFile, paths: ProductPaths, day: dt.date) -> Iterator[AffectedPosition]:
        path_of = lru_cache(4_096)(partial(paths.between, day))
        coming = lru_cache(MAX_SERIES)(partial(_coming, path_of, day))
        for line, _, _, holding, quantity, account in file:
            if isinstance(holding, str):
                self.passed_over[holding] += 1
                continue
            found = coming(holding)
            self.placed += not any(news.get("problem") for news in found)
            series = holding.product, holding.expiry, holding.call_put, holding.strike
            for news in found:
                yield AffectedPosition(file.grid.place(line), account, *series, quantity, **news)


def _coming(
    path_of: Callable[[dt.date, str], ProductPath | str], day: dt.date, holding: Holding
) -> list[dict[str, Any]]:
    now = carry(holding, partial(path_of, day)).series
    if now.problem:
        return [{"problem": now.problem}]
    product = cast(ProductPath, path_of(day, holding.product)).start
    due = [action for action in product.pending if not has_expired(holding, product, action.ex_date or day)]
    found = [news for action in due if (news := _under(action, now, holding, path_of))]
    if not found and "disputed" in now.flags:
        return [{"flags": _doubts(now)}]
    return found


def _under(
    action: Pending,
    now: RestatedPosition,
    holding: Holding,
    path_of: Callable[[dt.date, str], ProductPath | str],
) -> dict[str, Any] | None:
    """What one action will make of a position. None if it leaves it alone, as cash does a total return future."""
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
