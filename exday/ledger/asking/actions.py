"""The actions on record, latest first, each with its next steps."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from typing import Literal

from exday.domain import events as ev
from exday.domain.companies import folded
from exday.domain.decide import decide
from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.timeline import ActionSummary
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Factor, is_worthless_right
from exday.ledger import folders
from exday.ledger.asking import lookup
from exday.ledger.mapper import FACTS_PREFIX, load_product
from exday.ledger.projector import reach_rows
from exday.projections.next_steps import NextStep, next_steps
from exday.projections.worksheet import first, of_action
from exday.store import queries
from exday.store.database import Transaction

_AT_A_TIME = 64

Urgency = Literal["overdue", "due today", "coming"]


@dataclass(frozen=True)
class ActionLine:
    """An action in a list, with what it needs next."""

    action: str
    company: str | None
    kind: str
    underlying: str
    last_cum_day: dt.date | None
    ex_date: dt.date | None
    r_factor: Decimal | None
    codes: tuple[str, ...]
    next: tuple[NextStep, ...]
    urgency: Urgency | None  # None if nothing is left to do
    cancelled: bool = False


def listed(
    tx: Transaction, text: str, day: dt.date, known_at: int, *, only_open: bool
) -> Iterator[Callable[[], ActionLine]]:
    """For each action announced by a day, latest first, a function that works out its line."""
    lines = _Lines(tx, day, known_at)
    for action in _latest_first(tx, text.strip(), known_at, only_open=only_open):
        if action.announced and action.announced > day:
            continue
        line = cache(partial(lines.line, action))
        if not only_open or line().next:
            yield line


def _latest_first(tx: Transaction, text: str, known_at: int, *, only_open: bool) -> Iterator[Action]:
    """Today's actions are read a few at a time, since a page shows only the first of thousands."""
    is_current = known_at == tx.head()[0]
    among = set(queries.unfinished_actions(tx, str(dt.date.max))) if only_open and is_current else None
    if text or not is_current:
        found = _matching(tx, text, known_at, among) if text else folders.actions(tx, known_at)
        yield from sorted(found, key=_order, reverse=True)
        return
    # An ex date that is "unknown" sorts after all others, also as text.
    dated = sorted(
        ((day, name) for name, day in queries.actions(tx) if among is None or name in among), reverse=True
    )
    for start in range(0, len(dated), _AT_A_TIME):
        names = [name for _, name in dated[start : start + _AT_A_TIME]]
        yield from sorted(folders.actions(tx, known_at, names), key=_order, reverse=True)


def _order(action: Action) -> tuple[dt.date, str]:
    return action.due, action.name


def _matching(tx: Transaction, text: str, known_at: int, among: set[str] | None) -> list[Action]:
    """The actions of a company, a code or an ISIN. A code that is on record is meant as such, not as part of a name."""
    word, needle = text.upper(), folded(text)
    as_of = None if known_at == tx.head()[0] else known_at
    if lookup.is_name(word) and lookup.spans(tx, word, as_of):
        naming = (stream.removeprefix(FACTS_PREFIX) for stream in queries.streams_naming(tx, word))
        reaching = _actions_reaching(tx, [word], as_of)
        found = folders.actions(tx, known_at, {*reaching, *naming})
        return [a for a in found if action_name(a.name) in reaching or word in codes_in(a)]

    def holds_needle(*names: str | None) -> bool:
        return bool(needle) and needle in folded(" ".join(filter(None, names)))

    states = lookup.listed(tx, dt.date.max, as_of, {}, "", None)
    reaching = _actions_reaching(
        tx, [s.code for s in states if holds_needle(s.name, s.isin, s.underlying)], as_of
    )
    return [
        a
        for a in folders.actions(tx, known_at, among)
        if action_name(a.name) in reaching
        or word in codes_in(a)
        or holds_needle(a.company, a.name, a.underlying, a.new_underlying)
    ]


def _actions_reaching(tx: Transaction, codes: list[str], known_at: int | None) -> set[str]:
    """The projection knows only today's, so those of an earlier entry come from the events."""
    if known_at is None:
        return set(queries.names_of(tx, codes))
    products = (load_product(tx, code, known_at, series=False) for code in codes)
    return {name for product in products for name, _ in reach_rows(product.code, product.events)}


class _Lines:
    """The stored events, without their series, mostly suffice. A family is decided only where they do not."""

    def __init__(self, tx: Transaction, day: dt.date, known_at: int) -> None:
        self.tx, self.day, self.known_at = tx, day, known_at
        self.is_current = known_at == tx.head()[0]
        self._stream = cache(lambda code: load_product(tx, code, known_at, series=False).events)
        self._summaries: dict[str, ActionSummary] = {}

    def _summary(self, action: Action) -> ActionSummary | None:
        if action.name not in self._summaries:
            dossier = folders.dossier_of(folders.load(self.tx, [action_name(action.name)], self.known_at))
            self._summaries |= {summary.action.name: summary for summary in decide(dossier).actions}
        return self._summaries.get(action.name)

    def _codes(self, action: Action) -> Sequence[str]:
        """The products that the action reaches."""
        if self.is_current:
            return queries.codes_named(self.tx, [action_name(action.name)])
        summary = self._summary(action)
        return summary.products if summary else ()

    def line(self, filed: Action) -> ActionLine:
        action, codes = CorporateAction.of(filed), self._codes(filed)
        streams = {code: self._stream(code) for code in codes}
        own = [event for stream in streams.values() for event in of_action(stream, action.name)]
        moved = (event.new_code for event in own if isinstance(event, ev.Renamed) and event.new_code)
        streams |= {code: self._stream(code) for code in moved}
        factor, announced = _shares_factor(own), first(own, ev.ActionAnnounced)
        cum_day, cancelled = (
            announced.last_cum_day if announced else None,
            bool(first(own, ev.ActionCancelled)),
        )
        events_suffice = own and (factor or not action.has_factor) and not first(own, ev.InputAwaited)
        if summary := None if events_suffice else self._summary(filed):
            factor, cum_day = factor or summary.factor, cum_day or summary.last_cum_day
            cancelled = cancelled or summary.cancelled
        steps = [] if cancelled else next_steps(filed, streams, summary)
        names = (e.terms.name for stream in streams.values() for e in stream if isinstance(e, ev.Listed))
        return ActionLine(
            action=action.name,
            company=filed.company or next(filter(None, names), None),
            kind=action.kind,
            underlying=action.underlying,
            last_cum_day=cum_day,
            ex_date=action.ex_date,
            r_factor=factor.r if factor and not is_worthless_right(action, factor) else None,
            codes=tuple(codes),
            next=tuple(steps),
            urgency=_urgency(steps, action.due, self.day),
            cancelled=cancelled,
        )


def _shares_factor(events: list[ev.Event]) -> Factor | None:
    """The R of the share itself. Group IT21, basket futures and total return futures may have another."""
    for event in events:
        if isinstance(event, ev.Adjusted) and event.factor and event.adjustment:
            has_own = (
                event.factor.it21 or event.factor.rule == "basket_future" or event.adjustment.keeps_price
            )
            if not has_own:
                return event.factor
    return None


def _urgency(steps: list[NextStep], ex_date: dt.date, today: dt.date) -> Urgency | None:
    if not steps:
        return None
    if not any(step.due and step.due <= today for step in steps):
        return "coming"
    return "overdue" if ex_date <= today else "due today"
