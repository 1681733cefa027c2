"""Products by code or ISIN, from the status projection. An earlier entry's view is folded from the events."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, compress, islice

from exday.domain.advice import Command, Message, Option
from exday.domain.errors import LedgerUnavailable, NotFound, near_matches, quoted
from exday.domain.state import ProductStatus
from exday.projections import status
from exday.projections.times import pasteable
from exday.store import queries
from exday.store.database import WITH_WORDS, Transaction
from exday.store.records.known import KnownLedger

Span = tuple[str, str, ProductStatus]  # since, until, state
Days = tuple[dt.date, dt.date]  # the first and the last
ALL_DAYS = (dt.date.min, dt.date.max)
_LAST_DAY_OF_STATES = dt.date.max - dt.timedelta(1)
_MAX_LENGTH_OF_A_MISTYPED_CODE = 8  # a longer name is likelier a mistyped ISIN


def _decoded(text: str) -> ProductStatus:
    try:
        return status.decode(text)
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError):
        raise LedgerUnavailable(
            Message("The status projection is damaged. ", Command("rebuild"), " restores it.")
        ) from None


_shared_state = lru_cache(2_048)(_decoded)


def spans(known: KnownLedger, code: str) -> list[Span]:
    """Return every state that a code has had, in order of time."""
    if known.has_status_table:
        return [(since, until, _decoded(state)) for since, until, state in queries.spans(known.tx, code)]
    from exday.domain.fold import dated_states
    from exday.store.records.mapper import load_periods

    return dated_states(load_periods(known, code))


def is_code(known: KnownLedger, name: str) -> bool:
    """Return whether a name in capitals is a code that has had a state."""
    if not is_name(name):
        return False
    return bool(queries.spans(known.tx, name) if known.has_status_table else spans(known, name))


def codes_named(known: KnownLedger, name: str) -> list[str]:
    """Return the code that a name in capitals is, else the codes on the ISIN that it is."""
    if is_code(known, name):
        return [name]
    return codes_on(known, name) if is_name(name) else []


def codes_on(known: KnownLedger, isin: str) -> list[str]:
    return sorted({state.code for _, _, state in by_isin(known, isin)})


def _text_of(day: dt.date) -> str:
    """Return a day as the projection has it. All states end on the very last day, so its eve stands for that."""
    return min(day, _LAST_DAY_OF_STATES).isoformat()


def _on(its_spans: Iterable[Span], day: dt.date) -> list[ProductStatus]:
    text = _text_of(day)
    return [state for since, until, state in its_spans if since <= text < until]


def is_name(name: str) -> bool:
    """Return whether a text can be a code or an ISIN. Other text never reaches the database."""
    return name.isascii() and name.isalnum() and len(name) <= 12


def named(known: KnownLedger, name: str, day: dt.date) -> list[ProductStatus]:
    """Return the products that a code or an ISIN names on a day. Raise `NotFound` if it never names any."""
    states = _named_if_known(known, name.strip().upper(), day)
    if states is None:
        raise unknown_product(known, name)
    return states


def _named_if_known(known: KnownLedger, name: str, day: dt.date) -> list[ProductStatus] | None:
    if not is_name(name):
        return None
    if known.has_status_table and (state := queries.state_on(known.tx, name, day.isoformat())):
        return [_decoded(state)]
    its_spans = spans(known, name) or by_isin(known, name)
    return _on(its_spans, day) if its_spans else None


def state_on(known: KnownLedger, code: str, day: dt.date) -> ProductStatus | None:
    """Return a code's state on a day, or None if it is not listed then. It is shared, so hand it to no user."""
    if not known.has_status_table:
        return next(iter(_on(spans(known, code), day)), None)
    text = queries.state_on(known.tx, code, _text_of(day))
    return _shared_state(text) if text else None


def by_isin(known: KnownLedger, isin: str) -> list[Span]:
    """Return the states that are on a share under any of its ISINs, and all of a product that has had this ISIN."""
    isins, spans_by_code = _share_and_its_products(known, isin)
    fitting = []
    for _, its_spans in sorted(spans_by_code.items()):
        has_had_it = any(state.isin == isin for _, _, state in its_spans)
        for since, until, state in its_spans:
            if has_had_it or state.underlying in isins:
                fitting.append((since, until, state))
    return fitting


def _share_and_its_products(known: KnownLedger, isin: str) -> tuple[set[str], dict[str, list[Span]]]:
    """Return all ISINs that a share has had, and the states of each code to which one of them leads."""
    isins, asked = {isin}, set[str]()
    spans_by_code: dict[str, list[Span]] = {}
    while unasked := isins - asked:
        asked |= unasked
        for code in queries.codes_named(known.tx, unasked):
            if code not in spans_by_code:
                spans_by_code[code] = spans(known, code)
        for _, _, state in chain.from_iterable(spans_by_code.values()):
            underlyings = set(filter(None, [*state.former_underlyings, state.underlying]))
            if underlyings & isins:
                isins |= underlyings
    return isins, spans_by_code


def listed(
    known: KnownLedger,
    day: dt.date,
    wanted: dict[str, str],
    after: str,
    limit: int | None,
) -> list[ProductStatus]:
    """Return all products of a day whose `status` and `type` are as wanted, in the order of their codes."""
    if known.has_status_table:
        return [_decoded(state) for state in queries.states_on(known.tx, _text_of(day), wanted, after, limit)]
    states = (state for code in queries.codes(known.tx, after) for state in _on(spans(known, code), day))
    return list(islice(matching(states, wanted), limit))


def matching(states: Iterable[ProductStatus], wanted: dict[str, str]) -> Iterator[ProductStatus]:
    """Yield the states whose fields have the wanted values."""
    for state in states:
        if wanted.items() <= vars(state).items():
            yield state


def with_words(known: KnownLedger, text: str) -> set[str] | None:
    """Return the codes and actions that may fit a text today. None where the projections cannot tell."""
    from exday.domain.companies import folded

    if not known.is_latest or known.tx.format() < WITH_WORDS:
        return None
    needle = folded(text)
    return set(queries.with_words(known.tx, needle)) if needle else set()


def holds_words(text: str, *names: str | None) -> bool:
    from exday.domain.companies import folded

    needle = folded(text)
    return bool(needle) and needle in folded(" ".join(filter(None, names)))


def lives_with_words(known: KnownLedger, code: str, text: str) -> list[Days]:
    """Return the days of each life of a code in which its code, a name or an ISIN held the text."""
    first_days, fits, has_ended = [dt.date.min], [False], False
    for since, _, state in spans(known, code):
        if has_ended and state.status != "discontinued":
            first_days.append(dt.date.fromisoformat(since))
            fits.append(False)
        has_ended = state.status == "discontinued"
        fits[-1] = fits[-1] or holds_words(text, code, state.name, state.isin, state.underlying)
    last_days = [*(day - dt.timedelta(1) for day in first_days[1:]), dt.date.max]
    return list(compress(zip(first_days, last_days, strict=True), fits))


def name_before(known: KnownLedger, codes: Iterable[str], ex_date: dt.date) -> str | None:
    """Return the company's name that an action with this ex date finds on its products."""
    for code in codes:
        for day in (ex_date - dt.timedelta(1), ex_date):
            state = state_on(known, code, day)
            if state and state.name:
                return state.name
    return None


def found_by(known: KnownLedger, text: str, day: dt.date, after: str = "") -> Iterator[ProductStatus]:
    """Yield the products whose code, name or ISINs hold the text, in the order of their codes."""
    for state in _candidates(known, text, day, after):
        if holds_words(text, state.code, state.name, state.isin, state.underlying):
            yield state


def _candidates(known: KnownLedger, text: str, day: dt.date, after: str) -> Iterator[ProductStatus]:
    """Yield the products that may fit a text. Where the projections cannot tell, those are all."""
    names = with_words(known, text)
    if names is None:
        yield from listed(known, day, {}, after, None)
        return
    for code in sorted(name for name in names if is_name(name) and name > after):
        if state := queries.state_on(known.tx, code, _text_of(day)):
            yield _decoded(state)


def search(
    known: KnownLedger, text: str, day: dt.date, limit: int, wanted: dict[str, str], after: str | None
) -> list[ProductStatus]:
    """Return the products that a text finds, first those that it names. A page `after` a code goes by code alone."""
    named_states = _named_if_known(known, text.strip().upper(), day) or []
    exact = [state for state in named_states if state.code > (after or "")]
    others = (state for state in found_by(known, text, day, after or "") if state not in exact)
    states = [*matching(exact, wanted), *islice(matching(others, wanted), limit)]
    if after is not None:
        states.sort(key=lambda state: state.code)
    return states[:limit]


def last_states(tx: Transaction, codes: Iterable[str]) -> list[ProductStatus]:
    return [_decoded(state) for state in queries.last_states(tx, codes)]


def pending_states(tx: Transaction, on: dt.date, until: dt.date) -> Sequence[ProductStatus]:
    return [_decoded(state) for state in queries.pending_states(tx, on.isoformat(), until.isoformat())]


def actions_without_products(known: KnownLedger) -> list[tuple[str, str]]:
    """Return the name and ex date of each action that reaches no product, and is later than every whole list."""
    latest = str(max(known.list_types, default=""))
    return [(name, day) for name, day in queries.actions_without_products(known.tx) if day > latest]


def adjusting_on(tx: Transaction, day: dt.date) -> list[str]:
    """Return the codes that have, or once had, an action with that last cum day or ex date."""
    return queries.codes_named(tx, [status.day_name(day)])


def _action_ids(tx: Transaction) -> list[str]:
    from exday.domain.facts.keys import action_id_of

    return [action_id_of(name) for name, _ in queries.actions(tx)]


def unknown_name(known: KnownLedger, name: str, *, or_action: bool = False) -> NotFound:
    """Return the error for a name that the ledger does not know, with the likeliest reason or spelling."""
    if known.entry == 0 and (first := queries.time_of(known.tx, 1)):
        time = pasteable(dt.datetime.fromisoformat(first))
        return NotFound(
            Message(Option("known_at"), f" is before the first entry, of {time}. Nothing was known then.")
        )
    if known.entry and not known.is_latest and _is_on_record_today(known.tx, name):
        return NotFound(
            Message(
                f"{name} was not yet on record at entry {known.entry}. ",
                Command("history", name),
                " shows when it came.",
            )
        )
    names = queries.isins(known.tx) if len(name) > _MAX_LENGTH_OF_A_MISTYPED_CODE else queries.codes(known.tx)
    hint = near_matches(name.upper(), names)
    if or_action and not hint:
        hint = near_matches(name, _action_ids(known.tx))
    hint = hint or Message(" ", Command("status"), " lists all products.")
    what = "action, product or ISIN" if or_action else "product or ISIN"
    return NotFound(Message(f"The ledger knows no {what} {quoted(name)}.", hint))


def unknown_product(known: KnownLedger, text: str) -> NotFound:
    """Return the same for a text as it was typed. What can be a code or an ISIN is spelled in capitals."""
    word = text.strip().upper()
    return unknown_name(known, word if is_name(word) else text.strip())


def _is_on_record_today(tx: Transaction, name: str) -> bool:
    return is_name(name) and bool(queries.spans(tx, name.upper()) or queries.codes_named(tx, [name.upper()]))


def unknown_action(tx: Transaction, name: str) -> NotFound:
    hint = near_matches(name, _action_ids(tx)) or Message(
        " ", Command("replay", "CODE"), " shows a product's actions."
    )
    return NotFound(Message(f"The ledger knows no action {quoted(name)}.", hint))
