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
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, load_product

_AT_A_TIME = 64


def listed(
    known: KnownLedger, text: str, day: dt.date, *, only_open: bool
) -> Iterator[Callable[[], ActionLine]]:
    """For each action announced by a day, latest first, a function that works out its line."""
    lines = Lines(known, day)
    among = may_wait(known.tx) | may_await_eurex(known.tx) if only_open and known.is_latest else None
    for action in Search(known, text).latest_first(among):
        if lines.is_announced(action):
            line = cache(partial(lines.line, action))
            if not only_open or line().next:
                yield line


def may_wait(tx: Transaction) -> set[str]:
    """Return names that include every action which awaits an input. The caller filters them."""
    if tx.format() < WITH_WORDS:
        states = lookup.pending_states(tx, LAST_DAY, dt.date.max)
        waiting = [own.action for state in states for own in state.pending]
    else:
        waiting = queries.waiting_actions(tx)
    return {*map(action_name, waiting), *(name for name, _ in queries.actions_without_products(tx))}


def may_await_eurex(tx: Transaction) -> set[str]:
    """Return names that include every action with a step after its ex date. The caller filters them."""
    if tx.format() < WITH_WORDS:
        return {name for name, _ in queries.actions(tx)}
    return {*queries.actions_in_run_off(tx), *queries.codes_named(tx, [LACKS_ISIN])}


def _todays(known: KnownLedger, among: set[str] | None) -> Iterator[Action]:
    """They are read a few at a time, since a page shows only the first of thousands."""
    names = queries.latest_actions(known.tx, among)
    while some := list(islice(names, _AT_A_TIME)):
        yield from _sorted(folders.actions(known, some))


def _sorted(actions: list[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: (action.due, action.name), reverse=True)


class Search:
    """The actions and products that a company's name, a code or an ISIN finds. An empty text finds all actions.

    A code that is on record is meant as such, and not as part of a name.
    """

    def __init__(self, known: KnownLedger, text: str) -> None:
        self._known, self._text, self._word = known, text.strip(), text.strip().upper()
        self._is_code = lookup.is_name(self._word) and bool(lookup.spans(known, self._word))

    @cached_property
    def _by_words(self) -> set[str] | None:
        return lookup.with_words(self._known, self._text)

    @cached_property
    def codes(self) -> list[str]:
        if self._is_code:
            return [self._word]
        found = lookup.fitting(self._known, self._text, dt.date.max, self._by_words)
        return [state.code for state in found]

    @cached_property
    def _reaching(self) -> set[str]:
        return _actions_reaching(self._known, self.codes)

    def _candidates(self) -> set[str] | None:
        """The names of at least the actions that fit. None where every action must be looked at."""
        by_words = set() if self._is_code else self._by_words
        if not self._text or by_words is None:
            return None
        streams = queries.streams_naming(self._known.tx, self._word) if lookup.is_name(self._word) else []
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
        if self._known.is_latest:
            return filter(self._fits, _todays(self._known, among))
        return filter(self._fits, _sorted(folders.actions(self._known, among)))


def _actions_reaching(known: KnownLedger, codes: list[str]) -> set[str]:
    """The projection knows only today's, so those of an earlier entry come from the events."""
    if known.is_latest:
        return set(queries.names_of(known.tx, codes))
    products = (load_product(known, code, series=False) for code in codes)
    return {name for product in products for name, _ in reach_rows(product.code, product.events)}
