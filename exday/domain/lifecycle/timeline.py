"""The working state of a decision: each code's life so far, and what is still to come."""

import datetime as dt
import heapq
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from itertools import count
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.facts.dossier import Dossier, facts_of, shares, stands
from exday.domain.facts.lists import Acceptance, Action, Introduction, Published
from exday.domain.fold import evolve
from exday.domain.lifecycle.market_data import MarketData
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.basket import Basket
from exday.domain.rules.factor import Factor
from exday.domain.rules.markets import inferred_market
from exday.domain.state import Evidence, Input, ProductStatus, TradingStatus


class Phase(IntEnum):
    """The order within a day. It agrees with the order of the events."""

    EX_DATE = 0
    INTRODUCTION = 1
    TERMS = 2
    REPORT = 3
    SUSPENSION = 4
    HALT = 5
    DISCONTINUATION = 6


class Remark(NamedTuple):
    """A warning or a refusal, with the folders of the facts that it is about."""

    message: str
    about: tuple[str, ...]


@dataclass(frozen=True)
class ActionSummary:
    """What came of one action, for receipts and worksheets. It is not stored."""

    action: CorporateAction
    last_cum_day: dt.date | None
    factor: Factor | None
    products: tuple[str, ...]
    awaiting: dict[str, tuple[Input, ...]]  # by product; under "" when none is known
    cancelled: bool = False
    inferred_markets: tuple[str, ...] = ()
    baskets: tuple[str, ...] = ()  # the ISINs of baskets whose closes it needs, too


@dataclass
class Decision:
    """All that follows from a family's facts. With a refusal, its events count for nothing."""

    events: dict[str, list[ev.Event]] = field(default_factory=lambda: defaultdict(list))
    actions: list[ActionSummary] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    refusals: list[Remark] = field(default_factory=list)

    def named(self, name: str) -> list[ActionSummary]:
        """The action with this id; else in any letter case, or by its share and ex date."""
        exact = [s for s in self.actions if s.action.name == name]
        return exact or [
            s
            for s in self.actions
            if name.upper() in (s.action.name, f"{s.action.underlying}-{s.action.filed.ex_date}")
        ]


@dataclass(eq=False)
class Life:
    """One life of a code. `state` is the last one that it had."""

    state: ProductStatus
    since: dt.date
    ended: dt.date | None = None
    last_ex_date: dt.date | None = None
    has_successor: bool = False
    successor_introduced: ev.NewContractIntroduced | None = None
    exchanged_from: set[str] = field(default_factory=set)  # the shares that it was on before an exchange
    basket_has_isin: bool = False  # else a product on a basket goes by the parent share's ISIN
    basis: Evidence = "terms"  # what its size rests on, apart from any break
    is_disputed: bool = False  # a break is open, and no later size has been confirmed
    adjusted_by: str | None = None  # its latest adjustment
    standard_size: Decimal | None = None  # an option's, which is still known while the option waits
    moved_to: "Life | None" = None  # the life under its new code

    @property
    def basket(self) -> Basket | None:
        if not self.state.basket:
            return None
        return Basket(self.state.basket, self.state.underlying if self.basket_has_isin else None)

    @property
    def latest(self) -> "Life":
        """This life, or the one in which the product goes on under its newest code."""
        return self.moved_to.latest if self.moved_to else self

    @property
    def code(self) -> str:
        return self.state.code

    @property
    def markets(self) -> list[str]:
        """Besides Eurex, where it follows the holidays. Eurex lists none for dividend futures."""
        market = self.state.market
        if market is None and self.state.type != "dividend_future":
            market = inferred_market(self.state)
        return [market] if market else []


class Timeline:
    """Runs a family through time. Its agenda holds tasks by day, and each task emits events or adds tasks."""

    def __init__(self, dossier: Dossier) -> None:
        self.dossier = dossier
        self.actions = sorted(
            map(CorporateAction.of, facts_of(dossier, Action)), key=lambda action: (action.due, action.name)
        )
        self.shares = shares(dossier)
        self.market = MarketData(dossier)
        self.published: dict[str, dict[str, list[Published]]] = defaultdict(dict)  # by action and product
        for row in facts_of(dossier, Published):
            self.published[row.action].setdefault(row.product, []).append(row)
        self.accepted = {(fact.product, *fact.key) for fact in facts_of(dossier, Acceptance)}
        self.lives: dict[str, Life] = {}
        self.unused_introductions = sorted(facts_of(dossier, Introduction), key=lambda i: (i.date, i.code))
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

    def living(self, code: str) -> Life | None:
        life = self.lives.get(code)
        return life if life and not life.ended else None

    def begin(
        self,
        code: str,
        day: dt.date | None,
        status: TradingStatus,
        terms: ev.ProductTerms,
        action: str | None = None,
        evidence: Evidence | None = None,
    ) -> Life:
        """Begin a life of a code."""
        listed = ev.Listed(date=day, action=action, status=status, terms=terms, evidence=evidence)
        self.decision.events[code].append(listed)
        state = evolve(code, None, listed, {})
        assert state is not None
        life = self.lives[code] = Life(state, day or dt.date.min)
        return life

    def emit(self, life: Life, event: ev.Event) -> None:
        self.decision.events[life.code].append(event)
        life.standard_size = life.state.contract_size or life.standard_size
        life.state = evolve(life.code, life.state, event, {}) or life.state
        if isinstance(event, ev.Adjusted):
            life.basis, life.adjusted_by = "derived", event.action
        if isinstance(event, ev.Discontinued | ev.SuccessorDropped):
            life.ended = event.date

    def emit_if_living(self, life: Life, event: ev.Event) -> None:
        if not life.ended:
            self.emit(life, event)

    def halt(self, life: Life, event: ev.Halted) -> None:
        """Of several causes, the first halts it."""
        if life.state.status != "halted":
            self.emit_if_living(life, event)

    def end(self, life: Life, event: ev.Discontinued) -> None:
        """Nothing is discontinued without a halt."""
        self.halt(life, ev.Halted(date=event.date, action=event.action, reason="discontinued"))
        self.emit(life, event)

    def warn(self, message: str, *about: str) -> None:
        self.decision.warnings.append(Remark(message, about))

    def refuse(self, message: str, *about: str) -> None:
        self.decision.refusals.append(Remark(message, about))


def terms_of(state: ProductStatus) -> ev.ProductTerms:
    return ev.ProductTerms(**{name: getattr(state, name) for name in ev.ProductTerms.model_fields})
