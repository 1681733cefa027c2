"""The working state of a decision: each code's product so far, and what is still to come."""

import datetime as dt
import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum, auto
from itertools import count

from exday.domain import events as ev
from exday.domain.facts.dossier import Dossier, facts_of, shares, stands
from exday.domain.facts.lists import Acceptance, Action, Introduction, ListDays, Published
from exday.domain.facts.reports import reports_that_count
from exday.domain.lifecycle.decision import Decision, Remark
from exday.domain.lifecycle.market_data import MarketData
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction
from exday.domain.state import TradingStatus


class Phase(IntEnum):
    """The order within a day. It agrees with the order of the events."""

    NEW_LIFE = auto()
    EX_DATE = auto()
    INTRODUCTION = auto()
    TERMS = auto()
    LIST = auto()
    REPORT = auto()
    SUSPENSION = auto()
    HALT = auto()
    DISCONTINUATION = auto()
    LACKING = auto()  # from a list


@dataclass(frozen=True)
class Succession:
    """A planned successor. It was to follow the `forerunners`, and does follow those that are `replaced`."""

    action: CorporateAction
    successor: Product
    size: Decimal
    forerunners: list[Product]
    replaced: list[Product]


class Timeline:
    """Runs a family through time. Its agenda holds tasks by day, and each task calls products' verbs or adds tasks."""

    def __init__(self, dossier: Dossier) -> None:
        self.dossier = dossier
        self.actions = sorted(
            map(CorporateAction.of, facts_of(dossier, Action)), key=lambda action: (action.due, action.name)
        )
        self.shares = shares(dossier)
        self.market = MarketData(dossier, reports_that_count(dossier))
        self.list_days = next(facts_of(dossier, ListDays), None) or ListDays.model_construct(by_type={})
        self.published: dict[str, dict[str, list[Published]]] = defaultdict(dict)  # by action and product
        for row in facts_of(dossier, Published):
            self.published[row.action].setdefault(row.product, []).append(row)
        self.accepted = {(fact.product, *fact.key) for fact in facts_of(dossier, Acceptance)}
        self.products: dict[str, Product] = {}  # the latest life of each code
        self.unused_introductions = sorted(facts_of(dossier, Introduction), key=lambda i: (i.date, i.code))
        self.unseen: dict[str, Succession] = {}  # the successors that have no first day yet, by code
        self.decision = Decision()
        self._agenda: list[tuple[dt.date, Phase, int, Callable[[], None]]] = []
        self._turn = count()

    def at(self, day: dt.date, phase: Phase, task: Callable[[], None]) -> None:
        heapq.heappush(self._agenda, (day, phase, next(self._turn), task))

    def run(self) -> None:
        while self._agenda:
            heapq.heappop(self._agenda)[-1]()

    def stands(self, action: CorporateAction) -> bool:
        return stands(self.dossier, action.filed)

    def has_list_from(self, day: dt.date) -> bool:
        """Return whether a whole list of that day or a later one is on record. It has all that still trades."""
        return any(days[-1] >= day for days in self.list_days.by_type.values())

    def living(self, code: str) -> Product | None:
        """Return the product that has this code now, if any has."""
        product = self.products.get(code)
        return product if product and not product.ended else None

    def list_product(
        self,
        code: str,
        day: dt.date | None,
        status: TradingStatus,
        terms: ev.ProductTerms,
        action: str | None = None,
        *,
        replaces: bool = False,
    ) -> Product:
        """Begin a life of a code, and return it."""
        product = self.products[code] = Product(
            self.decision.events[code], code, day, status, terms, action, replaces=replaces
        )
        return product

    def move(self, product: Product, code: str, action: str, ex_date: dt.date) -> Product:
        """Give a product a new code, and return it as it goes on."""
        moved = self.products[code] = product.move_to(self.decision.events[code], code, action, ex_date)
        return moved

    def begin_anew(
        self,
        product: Product,
        day: dt.date,
        terms: ev.ProductTerms,
        last_seen: dt.date | None,
        *,
        keeps_size: bool,
    ) -> None:
        """Give a product's code to another product."""
        self.products[product.code] = product.begin_anew(day, terms, last_seen, keeps_size=keeps_size)

    def warn(self, message: str, *about: str) -> None:
        self.decision.warnings.append(Remark(message, about))

    def refuse(self, message: str, *about: str) -> None:
        self.decision.refusals.append(Remark(message, about))
