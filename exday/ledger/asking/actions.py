"""The actions on record, latest first, each with its next steps."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Literal

from exday.domain import events as ev
from exday.domain.companies import folded
from exday.domain.decide import decide
from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.timeline import ActionSummary
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import is_worthless_right
from exday.ledger import folders
from exday.ledger.asking import lookup
from exday.ledger.mapper import FACTS_PREFIX, load_product
from exday.projections.next_steps import NextStep, next_steps
from exday.projections.worksheet import first, of_action
from exday.store import queries
from exday.store.database import Transaction

Urgency = Literal["overdue", "due today", "coming"]


@dataclass(frozen=True)
class ActionLine:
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
) -> Iterator[ActionLine]:
    """Each line is worked out only when it is asked for."""
    lines = _Lines(tx, day, known_at)
    among = queries.unfinished_actions(tx, str(dt.date.max)) if only_open and lines.is_current else None
    found = _matching(tx, text, known_at, among) if text.strip() else folders.actions(tx, known_at, among)
    actions = [action for action in found if not (action.announced and action.announced > day)]
    actions.sort(key=lambda action: (action.due, action.name), reverse=True)
    return (line for line in map(lines.line, actions) if line.next or not only_open)


def _matching(tx: Transaction, text: str, known_at: int, among: list[str] | None) -> list[Action]:
    """A code that is on record is meant as such, not as a part of some name."""
    word, needle = text.strip().upper(), folded(text)
    if lookup.is_name(word) and queries.spans(tx, word):
        naming = (stream.removeprefix(FACTS_PREFIX) for stream in queries.streams_naming(tx, word))
        reached = set(queries.names_of(tx, [word]))
        found = folders.actions(tx, known_at, {*reached, *naming})
        return [a for a in found if action_name(a.name) in reached or word in codes_in(a)]
    codes = [
        s.code
        for s in lookup.listed(tx, dt.date.max, None, {}, "", None)
        if needle and needle in folded(f"{s.name or ''} {s.isin or ''} {s.underlying or ''}")
    ]
    reached = set(queries.names_of(tx, codes))
    return [
        a
        for a in folders.actions(tx, known_at, among)
        if action_name(a.name) in reached
        or word in codes_in(a)
        or (
            needle and needle in folded(f"{a.company or ''} {a.name} {a.underlying} {a.new_underlying or ''}")
        )
    ]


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

    def line(self, action: Action) -> ActionLine:
        summary = None if self.is_current else self._summary(action)
        codes = summary.products if summary else queries.codes_named(self.tx, [action_name(action.name)])
        streams = {code: self._stream(code) for code in codes}
        own = [event for stream in streams.values() for event in of_action(stream, action.name)]
        streams |= {
            e.new_code: self._stream(e.new_code) for e in own if isinstance(e, ev.Renamed) and e.new_code
        }
        factors = [
            e.factor
            for e in own
            if isinstance(e, ev.Adjusted)
            and e.factor
            and e.adjustment
            and not (e.factor.it21 or e.factor.rule == "basket_future" or e.adjustment.keeps_price)
        ]
        if not own or (action.has_factor and not factors) or first(own, ev.InputAwaited):
            summary = self._summary(action)
        factor = factors[0] if factors else summary.factor if summary else None
        announced = first(own, ev.ActionAnnounced)
        cum_day = announced.last_cum_day if announced else summary.last_cum_day if summary else None
        cancelled = bool(first(own, ev.ActionCancelled) or (summary and summary.cancelled))
        steps = [] if cancelled else next_steps(action, streams, summary)
        names = (e.terms.name for stream in streams.values() for e in stream if isinstance(e, ev.Listed))
        dues = [step.due for step in steps if step.due and step.due <= self.day]
        return ActionLine(
            action.name,
            action.company or next(filter(None, names), None),
            action.kind or "",
            action.underlying or "",
            cum_day,
            action.day,
            factor.r if factor and not is_worthless_right(CorporateAction.of(action), factor) else None,
            tuple(codes),
            tuple(steps),
            None
            if not steps
            else "coming"
            if not dues
            else "overdue"
            if action.due <= self.day
            else "due today",
            cancelled,
        )
