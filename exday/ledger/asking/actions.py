"""The actions on record, latest first, each with its next steps."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from itertools import islice
from typing import Literal

from exday.domain import events as ev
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
from exday.projections.status import LACKS_ISIN
from exday.projections.worksheet import first, of_action
from exday.store import queries
from exday.store.database import WITH_WORDS, Transaction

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
    lines = Lines(tx, day, known_at)
    among = may_wait(tx) | may_await_eurex(tx) if only_open and lines.is_current else None
    for action in latest_first(tx, text, known_at, among):
        if lines.is_announced(action):
            line = cache(partial(lines.line, action))
            if not only_open or line().next:
                yield line


def may_wait(tx: Transaction) -> set[str]:
    """The names of at least the actions that await an input today."""
    return set(queries.waiting_actions(tx))


def may_await_eurex(tx: Transaction) -> set[str]:
    """The names of at least the actions that have a step after their ex date today."""
    if tx.format() < WITH_WORDS:
        return {name for name, _ in queries.actions(tx)}
    return {*queries.actions_in_run_off(tx), *queries.codes_named(tx, [LACKS_ISIN])}


def latest_first(
    tx: Transaction, text: str, known_at: int, among: set[str] | None = None
) -> Iterator[Action]:
    """The actions of a company, a code or an ISIN; with no text, all. `among` are the names that may count."""
    text, as_of = text.strip(), None if known_at == tx.head()[0] else known_at
    search = _Search(tx, text, as_of) if text else None
    if search and search.candidates is not None:
        among = search.candidates if among is None else among & search.candidates
    found = _todays(tx, known_at, among) if as_of is None else _sorted(folders.actions(tx, known_at, among))
    return (action for action in found if search is None or search.fits(action))


def _todays(tx: Transaction, head: int, among: set[str] | None) -> Iterator[Action]:
    """They are read a few at a time, since a page shows only the first of thousands."""
    names = queries.latest_actions(tx, among)
    while some := list(islice(names, _AT_A_TIME)):
        yield from _sorted(folders.actions(tx, head, some))


def _sorted(actions: list[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: (action.due, action.name), reverse=True)


class _Search:
    """A code that is on record is meant as such, and not as part of a name."""

    def __init__(self, tx: Transaction, text: str, as_of: int | None) -> None:
        self.text, self.word = text, text.upper()
        self.is_code = lookup.is_name(self.word) and bool(lookup.spans(tx, self.word, as_of))
        by_words = None if as_of is not None else lookup.with_words(tx, text)
        self.reaching = _actions_reaching(tx, self._codes(tx, as_of), as_of)
        streams = queries.streams_naming(tx, self.word) if lookup.is_name(self.word) else []
        naming = {stream.removeprefix(FACTS_PREFIX) for stream in streams}
        self.candidates: set[str] | None = None  # None where every action must be looked at
        if self.is_code:
            self.candidates = self.reaching | naming
        elif by_words is not None:
            self.candidates = self.reaching | naming | by_words

    def _codes(self, tx: Transaction, as_of: int | None) -> list[str]:
        if self.is_code:
            return [self.word]
        return [state.code for state in lookup.found_by(tx, self.text, dt.date.max, as_of)]

    def fits(self, action: Action) -> bool:
        if action_name(action.name) in self.reaching or self.word in codes_in(action):
            return True
        names = action.company, action.name, action.underlying, action.new_underlying
        return not self.is_code and lookup.holds_words(self.text, *names)


def _actions_reaching(tx: Transaction, codes: list[str], known_at: int | None) -> set[str]:
    """The projection knows only today's, so those of an earlier entry come from the events."""
    if known_at is None:
        return set(queries.names_of(tx, codes))
    products = (load_product(tx, code, known_at, series=False) for code in codes)
    return {name for product in products for name, _ in reach_rows(product.code, product.events)}


class Lines:
    """The stored events, without their series, mostly suffice. A family is decided only where they do not."""

    def __init__(self, tx: Transaction, day: dt.date, known_at: int) -> None:
        self.tx, self.day, self.known_at = tx, day, known_at
        self.is_current = known_at == tx.head()[0]
        self._stream = cache(lambda code: load_product(tx, code, known_at, series=False).events)
        self._summaries: dict[str, ActionSummary] = {}

    def is_announced(self, action: Action) -> bool:
        return not action.announced or action.announced <= self.day

    def named(self, action_id: str) -> ActionLine | None:
        names = [action_name(action_id)] if action_id.isprintable() else []
        return next(map(self.line, folders.actions(self.tx, self.known_at, names)), None)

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
