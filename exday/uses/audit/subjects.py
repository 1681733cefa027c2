"""What entries were about, and finding them by person, company and day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

from exday.domain.facts.keys import action_name, home_name, list_of
from exday.ledger.proposals import proposed_key
from exday.projections.questions import actions, history, lookup
from exday.projections.times import entry_known_at
from exday.projections.views.trail import Entry
from exday.store import queries
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX

_ROWS_LOOKED_AT = 12
_MAX_NAMED = 3


@dataclass(frozen=True)
class Subject:
    """The companies of an entry's first facts, and the lists that those are in. `has_more` says that others follow."""

    companies: tuple[str, ...]
    lists: tuple[str, ...]
    has_more: bool


def subjects_of(tx: Transaction, entries: Sequence[Entry]) -> list[Subject]:
    """Return what each entry was about. Only its first rows are read, since a night has thousands."""
    company_of = cache(partial(_company_of, tx))
    subjects = []
    for entry in entries:
        row_limit = _ROWS_LOOKED_AT + len(entry.sources)
        streams = islice(history.streams_of(tx, entry.entry, row_limit), row_limit)
        keys = list(filter(None, map(_folder_key, streams)))
        homes = list(dict.fromkeys(map(home_name, keys)))
        companies = dict.fromkeys(map(company_of, homes[:_MAX_NAMED]))
        has_more = entry.facts > len(keys) or len(homes) > _MAX_NAMED
        subjects.append(Subject(tuple(companies), tuple(dict.fromkeys(map(list_of, keys))), has_more))
    return subjects


def _folder_key(stream: str) -> str | None:
    return stream.removeprefix(FACTS_PREFIX) if stream.startswith(FACTS_PREFIX) else proposed_key(stream)


def _company_of(tx: Transaction, name: str) -> str:
    """Return the company behind an action's name, a code or an ISIN; else the share's ISIN, else the name itself."""
    for action in folders.actions(KnownLedger(tx), [name]):
        return action.company or _company_of_share(tx, action.underlying or action.name)
    for state in lookup.last_states(tx, [name]):
        if state.underlying:
            return _company_of_share(tx, state.underlying)
        return state.name or name
    return _company_of_share(tx, name.removeprefix(action_name("")))


def _company_of_share(tx: Transaction, isin: str) -> str:
    """Return the company of a share's latest action, else that of one of its products, else the ISIN."""
    names = sorted(stream.removeprefix(FACTS_PREFIX) for stream in queries.streams_naming(tx, isin))
    latest = [name for name in names if name.startswith(action_name(isin))][-1:]
    companies = [action.company for action in folders.actions(KnownLedger(tx), latest)]
    if not any(companies):
        companies = [state.name for state in lookup.last_states(tx, queries.codes_named(tx, [isin]))]
    return next(filter(None, companies), isin)


def filtered(
    tx: Transaction, before: int | None, by: str, about: str, day: dt.date | None
) -> Iterator[Entry]:
    """Yield the entries that fit, newest first. `by` is part of the name of who recorded or approved."""
    head = tx.head()[0]
    first, last = 1, head if before is None else min(head, before - 1)
    if day:
        first = entry_known_at(tx, day - dt.timedelta(1)) + 1 if day > dt.date.min else 1
        last = min(last, entry_known_at(tx, day))
    numbers = _entries_about(tx, about) if about.strip() else range(first, last + 1)
    for number in sorted((number for number in numbers if first <= number <= last), reverse=True):
        entry = history.entry(tx, number)
        if by.strip().casefold() in f"{entry.recorded_by}\n{entry.approved_by or ''}".casefold():
            yield entry


def _entries_about(tx: Transaction, text: str) -> set[int]:
    """Return the entries with a fact on one of the shares that the text finds, or on its products or actions."""
    known = KnownLedger(tx)
    states = list(lookup.found_by(known, text, dt.date.max))
    its_actions = list(actions.Search(known, text).latest_first())
    isins = {state.underlying for state in states if state.underlying}
    isins |= {action.underlying for action in its_actions if action.underlying}
    codes = {state.code for state in states} | set(queries.codes_named(tx, isins))
    action_names = {action_name(action.name) for action in its_actions}
    return queries.entries_filing(tx, isins | codes | action_names)
