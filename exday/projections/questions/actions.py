"""Finding the actions on record, latest first."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import islice

from exday.domain.actions.kinds import Effect
from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.values import LAST_DAY
from exday.projections.projector import reach_rows
from exday.projections.questions import lookup
from exday.projections.questions.action_lines import ActionLine, Lines
from exday.projections.status import LACKS_ISIN
from exday.store import queries
from exday.store.database import WITH_LISTS, WITH_WORDS, Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, load_product

_AT_A_TIME = 18


def listed(
    known: KnownLedger, text: str, day: dt.date, *, only_open: bool
) -> Iterator[Callable[[], ActionLine]]:
    """Yield a function for each action that is announced by a day, latest first. It works out the action's line.

    So a page does not pay for the lines that it skips.
    """
    lines = Lines(known, day)
    among = None
    if only_open and known.is_latest:
        among = may_wait(known) | may_await_eurex(known.tx)
    for action in Search(known, text).latest_first(among):
        if lines.is_announced(action):
            line = cache(partial(lines.line, action))
            if not only_open or line().next:
                yield line


def may_wait(known: KnownLedger) -> set[str]:
    """Return names that include every action which awaits an input. The caller filters them."""
    tx = known.tx
    if tx.format() < WITH_WORDS:
        states = lookup.pending_states(tx, LAST_DAY, dt.date.max)
        waiting = [pending.action for state in states for pending in state.pending]
    else:
        waiting = queries.waiting_actions(tx)
    without_products = [name for name, _ in lookup.actions_without_products(known)]
    names = {*map(action_name, waiting), *without_products}
    if tx.format() < WITH_LISTS:  # since then, these count as waiting
        names.update(queries.actions_of_sizeless_products(tx))
    return names


def may_await_eurex(tx: Transaction) -> set[str]:
    """Return names that include every action with a step after its ex date. The caller filters them."""
    if tx.format() < WITH_WORDS:
        return {name for name, _ in queries.actions(tx)}
    without_isin = queries.codes_named(tx, [LACKS_ISIN])
    if tx.format() < WITH_LISTS:
        return {*queries.actions_in_run_off(tx), *without_isin}
    return {*map(action_name, queries.ending_actions(tx)), *without_isin}


def _todays(known: KnownLedger, among: set[str] | None) -> Iterator[Action]:
    """Yield today's actions, latest first. They are read a few at a time, since a page shows few of thousands."""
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
        self._is_code = lookup.is_code(known, self._word)

    @cached_property
    def _by_words(self) -> set[str] | None:
        return lookup.with_words(self._known, self._text)

    @cached_property
    def _lives(self) -> dict[str, list[lookup.Days]]:
        """Return the days of each life of a code that fits. A former name fits too."""
        if self._is_code:
            return {self._word: [lookup.ALL_DAYS]}
        lives = {}
        if self._by_words is None:
            undecided = set(queries.codes(self._known.tx))
        else:
            # The projection tells that a code fits, but not in which of its lives.
            fitting = set(filter(lookup.is_name, self._by_words))
            undecided = queries.codes_used_again(self._known.tx, fitting)
            lives = {code: [lookup.ALL_DAYS] for code in fitting - undecided}
        for code in undecided:
            if days := lookup.lives_with_words(self._known, code, self._text):
                lives[code] = days
        return dict(sorted(lives.items()))

    @property
    def codes(self) -> list[str]:
        return list(self._lives)

    @cached_property
    def _reaching(self) -> set[str]:
        """Return the names of the actions that reach a product which fits."""
        of_one_life = [code for code, days in self._lives.items() if days == [lookup.ALL_DAYS]]
        names = _actions_reaching(self._known, of_one_life)
        for code in self._lives.keys() - of_one_life:
            for action in folders.actions(self._known, _actions_reaching(self._known, [code])):
                if any(first <= action.due <= last for first, last in self._lives[code]):
                    names.add(action_name(action.name))
        return names

    @cached_property
    def _renamed_shares(self) -> set[str]:
        """Return the ISINs of the companies that had a name which fits, and have changed it."""
        if self._is_code:
            return set()
        isins: set[str | None] = set()
        for action in folders.actions(self._known, self._by_words):
            is_renaming = action.new_name and Effect.EXCHANGE not in action.effects
            if is_renaming and lookup.holds_words(self._text, action.company, action.new_name):
                isins |= {action.underlying, action.new_underlying}
        return set(filter(None, isins))

    def _candidates(self) -> set[str] | None:
        """Return names that include the actions which fit. None where every action must be looked at."""
        by_words = set() if self._is_code else self._by_words
        if not self._text or by_words is None:
            return None
        names = self._reaching | by_words
        for name in filter(lookup.is_name, (self._word, *self._renamed_shares)):
            streams = queries.streams_naming(self._known.tx, name)
            names.update(stream.removeprefix(FACTS_PREFIX) for stream in streams)
        return names

    def _fits(self, action: Action) -> bool:
        if not self._text or action_name(action.name) in self._reaching or self._word in codes_in(action):
            return True
        if self._is_code:
            return False
        names = action.company, action.name, action.underlying, action.new_underlying
        return lookup.holds_words(self._text, *names) or action.underlying in self._renamed_shares

    def latest_first(self, among: set[str] | None = None) -> Iterator[Action]:
        """Return the actions that fit, latest first. With `among`, only those of these names."""
        candidates = self._candidates()
        if candidates is not None:
            among = candidates if among is None else among & candidates
        if self._known.is_latest:
            return filter(self._fits, _todays(self._known, among))
        return filter(self._fits, _sorted(folders.actions(self._known, among)))


def _actions_reaching(known: KnownLedger, codes: list[str]) -> set[str]:
    """Return names that include the actions which reach these products. The projection knows only today's."""
    if known.is_latest:
        return set(queries.names_of(known.tx, codes))
    products = (load_product(known, code, series=False) for code in codes)
    return {name for product in products for name, _ in reach_rows(product.code, product.events)}
