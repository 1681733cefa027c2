"""Finding the actions on record, latest first."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import islice

from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.values import LAST_DAY
from exday.projections.projector import reach_rows
from exday.projections.questions import lookup
from exday.projections.questions.action_lines import ActionLine, Lines
from exday.projections.status import LACKS_ISIN
from exday.store import queries
from exday.store.database import WITH_WORDS, Transaction
from exday.store.records import folders
from exday.store.records.mapper import FACTS_PREFIX, load_product

_AT_A_TIME = 64


def listed(
    tx: Transaction, text: str, day: dt.date, known_at: int, *, only_open: bool
) -> Iterator[Callable[[], ActionLine]]:
    """For each action announced by a day, latest first, a function that works out its line."""
    lines = Lines(tx, day, known_at)
    among = may_wait(tx) | may_await_eurex(tx) if only_open and lines.is_current else None
    for action in Search(tx, text, known_at).latest_first(among):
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


def _todays(tx: Transaction, head: int, among: set[str] | None) -> Iterator[Action]:
    """They are read a few at a time, since a page shows only the first of thousands."""
    names = queries.latest_actions(tx, among)
    while some := list(islice(names, _AT_A_TIME)):
        yield from _sorted(folders.actions(tx, head, some))


def _sorted(actions: list[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: (action.due, action.name), reverse=True)


class Search:
    """The actions and products that a company's name, a code or an ISIN finds. An empty text finds all actions.

    A code that is on record is meant as such, and not as part of a name.
    """

    def __init__(self, tx: Transaction, text: str, known_at: int) -> None:
        self._tx, self._known_at, self._text, self._word = tx, known_at, text.strip(), text.strip().upper()
        self._as_of = None if known_at == tx.head()[0] else known_at
        self._is_code = lookup.is_name(self._word) and bool(lookup.spans(tx, self._word, self._as_of))

    @cached_property
    def _by_words(self) -> set[str] | None:
        return lookup.with_words(self._tx, self._text) if self._as_of is None else None

    @cached_property
    def codes(self) -> list[str]:
        if self._is_code:
            return [self._word]
        found = lookup.fitting(self._tx, self._text, dt.date.max, self._as_of, self._by_words)
        return [state.code for state in found]

    @cached_property
    def _reaching(self) -> set[str]:
        return _actions_reaching(self._tx, self.codes, self._as_of)

    def _candidates(self) -> set[str] | None:
        """The names of at least the actions that fit. None where every action must be looked at."""
        by_words = set() if self._is_code else self._by_words
        if not self._text or by_words is None:
            return None
        streams = queries.streams_naming(self._tx, self._word) if lookup.is_name(self._word) else []
        return self._reaching | by_words | {stream.removeprefix(FACTS_PREFIX) for stream in streams}

    def _fits(self, action: Action) -> bool:
        if not self._text or action_name(action.name) in self._reaching or self._word in codes_in(action):
            return True
        names = action.company, action.name, action.underlying, action.new_underlying
        return not self._is_code and lookup.holds_words(self._text, *names)

    def latest_first(self, among: set[str] | None = None) -> Iterator[Action]:
        """`among` are the names that may count."""
        if (candidates := self._candidates()) is not None:
            among = candidates if among is None else among & candidates
        if self._as_of is None:
            return filter(self._fits, _todays(self._tx, self._known_at, among))
        return filter(self._fits, _sorted(folders.actions(self._tx, self._known_at, among)))


def _actions_reaching(tx: Transaction, codes: list[str], known_at: int | None) -> set[str]:
    """The projection knows only today's, so those of an earlier entry come from the events."""
    if known_at is None:
        return set(queries.names_of(tx, codes))
    products = (load_product(tx, code, known_at, series=False) for code in codes)
    return {name for product in products for name, _ in reach_rows(product.code, product.events)}
