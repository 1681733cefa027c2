"""Finding the actions on record, latest first."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.values import LAST_DAY
from exday.ledger import folders
from exday.ledger.asking import lookup
from exday.ledger.asking.action_lines import ActionLine, Lines
from exday.ledger.mapper import FACTS_PREFIX, load_product
from exday.ledger.projector import reach_rows
from exday.projections.status import LACKS_ISIN
from exday.store import queries
from exday.store.database import WITH_WORDS, Transaction

_AT_A_TIME = 64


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
    if tx.format() < WITH_WORDS:
        states = lookup.pending_states(tx, LAST_DAY, dt.date.max)
        waiting = [own.action for state in states for own in state.pending]
    else:
        waiting = queries.waiting_actions(tx)
    return {*map(action_name, waiting), *(name for name, _ in queries.actions_without_products(tx))}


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
