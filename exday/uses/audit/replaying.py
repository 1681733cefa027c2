"""Replay: decide again from the stored facts, and lay the result out beside the stored events."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

from exday.domain.decide import decide
from exday.domain.events import Event, business_order
from exday.domain.facts.dossier import Kinship, codes_of
from exday.domain.facts.keys import (
    LIST_DAYS,
    action_name,
)
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.projections.questions import lookup
from exday.projections.views.worksheet import (
    LifeEvent,
    ProductSheet,
    Streams,
    Worksheet,
    worksheet,
)
from exday.store.database import ENTRIES
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_series, load_standing, read_header
from exday.uses.audit.facts_read import FactsRead
from exday.uses.audit.sourced_inputs import inputs

_ISIN_LENGTH = 12


def one_action(known: KnownLedger, action_id: str) -> ActionSummary:
    """Return what today's rules make of the action with this id."""
    for summary in decide(folders.load_dossier(known, [action_name(action_id)])).actions:
        if summary.action.name == action_id:
            return summary
    raise lookup.unknown_action(known.tx, action_id)


def replay(known: KnownLedger, name: str) -> list[Worksheet]:
    """Return the worksheets of an action, or of all actions on a product or a share, by ex date."""
    return replay_with(FactsRead(known), name)


def replay_with(facts: FactsRead, name: str) -> list[Worksheet]:
    """Return the same, for a caller who goes on to use the facts that it reads."""
    known, name, word = facts.known, name.strip(), name.strip().upper()
    on_share = lookup.by_isin(known, word) if lookup.is_name(word) and len(word) == _ISIN_LENGTH else []
    isin_in_the_id = word.partition("-")[0]
    codes_on_share = [state.code for _, _, state in on_share]
    facts.load([action_name(name), action_name(word), word, isin_in_the_id, *codes_on_share])
    dossier, decision = facts.dossier, facts.decision

    stored = {code: load_standing(known, code) for code in codes_of(dossier)}
    events = {code: [item.event for item in items] for code, items in stored.items()}
    events_named = [*events.get(word, ()), *_events_in(on_share, events)]
    chosen = decision.named(name) or _actions_on(decision, word, {event.action for event in events_named})
    if not (chosen or events_named or on_share):
        raise lookup.unknown_name(known, name, or_action=True)

    for code, stream in events.items():
        stream += load_series(known, code, (summary.action.name for summary in chosen))
        stream.sort(key=business_order)
    streams = Streams(events, chain.from_iterable(stored.values()))
    sheets = [
        worksheet(summary, decision, streams, inputs(facts, summary, dossier, {})) for summary in chosen
    ]
    if all(sheet.reproduced for sheet in sheets) or not _has_other_rules(facts):
        return sheets
    return [replace(sheet, outdated=not sheet.reproduced) for sheet in sheets]


def _events_in(spans: list[lookup.Span], events: Mapping[str, list[Event]]) -> Iterator[Event]:
    """Yield the events of these days of each code. On other days it may have been another company's."""
    for since, until, state in spans:
        for event in events.get(state.code, ()):
            if since <= (event.date or dt.date.min).isoformat() < until:
                yield event


def up_to(sheets: list[Worksheet], day: dt.date) -> list[Worksheet]:
    """Return the worksheets of the actions that were announced by a day, with their events up to it."""
    earlier = []
    for sheet in sheets:
        if min(filter(None, [sheet.announced, sheet.last_cum_day]), default=day) <= day:
            products = [replace(product, events=_events_up_to(product, day)) for product in sheet.products]
            earlier.append(replace(sheet, products=tuple(products)))
    return earlier


def _events_up_to(product: ProductSheet, day: dt.date) -> tuple[LifeEvent, ...]:
    return tuple(event for event in product.events if (event.date or day) <= day)


def _actions_on(decision: Decision, isin: str, named: set[str | None]) -> list[ActionSummary]:
    """Return the named actions, and those on the ISIN or on one that it led to or came from."""
    actions = [summary.action for summary in decision.actions]
    moves = [(action.underlying, action.new_underlying) for action in actions if action.new_underlying]
    isins = Kinship(moves).kin(isin)
    return [
        summary
        for summary in decision.actions
        if summary.action.name in named or summary.action.underlying in isins
    ]


def _has_other_rules(facts: FactsRead) -> bool:
    """Return whether the last entry that decided the family, its own or an upgrade, had other rules than today's."""
    last_filing = max(facts.filings(key)[-1].entry for key in facts.dossier if key != LIST_DAYS)
    rows = facts.known.tx.stream(ENTRIES, gt=last_filing - 1, lte=facts.known.entry)
    headers = [read_header(entry, state) for _, entry, _, state in rows]
    upgrades = [header for header in headers if header.kind == "upgrade"]
    deciding = upgrades[-1] if upgrades else headers[0]
    return not deciding.has_our_rules
