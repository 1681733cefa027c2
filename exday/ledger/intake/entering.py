"""`exday enter`: a few values of one action, as ordinary facts."""

import datetime as dt
import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

from exday.domain import events as ev
from exday.domain.decide import decide
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import action_name, list_of
from exday.domain.facts.lists import (
    Action,
    Close,
    Discontinuation,
    Fact,
    Introduction,
    Product,
    Series,
    Stated,
    Successor,
)
from exday.domain.fold import periods, state_at_action
from exday.domain.lifecycle.market_data import MarketData, close_of, has_open_interest, interest_rows
from exday.domain.lifecycle.timeline import ActionSummary
from exday.domain.state import ProductStatus
from exday.ledger.asking import lookup
from exday.ledger.intake.so_far import FactsSoFar
from exday.ledger.intake.sources import evidence, planned
from exday.ledger.progress import Progress
from exday.ledger.recording.receipt import Plan
from exday.ledger.times import Day
from exday.projections.next_steps import Need, steps_in
from exday.projections.plain import plain
from exday.readers.facts.rows import one_fact, one_value
from exday.readers.formats import cells
from exday.readers.formats.document import Document
from exday.readers.reading import Reading
from exday.store.database import Transaction

FILE = "enter"


@dataclass(frozen=True, kw_only=True)
class Entered:
    """The options of `exday enter`. Where one may be given several times, it takes a list too."""

    close: Decimal | str | Sequence[str] | None = None
    official_price: Decimal | str | None = None
    open_interest: bool | str | Sequence[str] | None = None
    terms: Mapping[str, object] | None = None
    ex_date: Day | None = None
    successor: str | Sequence[str] | None = None
    successor_starts: Day | None = None
    open_interest_ends: Day | None = None
    discontinued: Day | None = None

    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value not in (None, "", [], (), {})]


# The needs that each option meets.
_MEETS: dict[str, tuple[str, ...]] = {
    "close": ("closing_price",),
    "official_price": ("official_price",),
    "open_interest": ("open_interest",),
    "terms": ("terms", "regular_dividend", "fx_rate", "price_fx_rate", "bidder_price", "distributed_price"),
    "ex_date": ("ex_date",),
    "successor": ("introduction",),
    "successor_starts": ("introduction",),
    "open_interest_ends": ("open_interest_ends",),
    "discontinued": ("discontinuation",),
}
_OF_A_PRODUCT = {"open_interest_ends", "discontinued"}


def option_of(name: str) -> str:
    return "--set" if name == "terms" else "--" + name.replace("_", "-")


def _pairs(value: object) -> list[tuple[str | None, Any]]:
    """Each of several values, with the name that may stand before its =."""
    pairs: list[tuple[str | None, Any]] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        for word in re.split(r"[\s,;]+(?=\w+=)", item.strip()) if isinstance(item, str) else [item]:
            name, equals, rest = str(word).partition("=")
            pairs.append((name.strip().upper(), rest.strip()) if equals else (None, word))
    return pairs


def plan(
    tx: Transaction, known_at: int, name: str, entered: Entered, progress: Progress, *, correct: bool
) -> Plan:
    reading = _Entering(FactsSoFar(tx, known_at), name.strip(), entered, correct).reading
    lists = defaultdict(list)
    for fact, *_ in reading.facts:
        lists[fact.list_name].append(plain(fact.model_dump(exclude_defaults=True)))
    return planned(
        tx,
        known_at,
        reading,
        [evidence(Document(FILE, json.dumps(lists).encode()))],
        progress,
        correct=correct,
    )


class _Entering:
    def __init__(self, so_far: FactsSoFar, name: str, entered: Entered, correct: bool) -> None:
        if not (given := entered.given()):
            raise Refused(
                "There is nothing to enter. Give an option such as --close; `exday actions` shows what is due."
            )
        self.so_far, self.entered, self.correct = so_far, entered, correct
        self.reading = Reading(so_far.incoming)
        self.names = [action_name(name), action_name(name.upper()), name.upper()[:12]]
        self._decide()
        self.code = name.upper() if self.decision.events.get(name.upper()) else None
        if not (self.code and set(given) <= _OF_A_PRODUCT):
            self.action_id = self._chosen(name, given)
        # The action's own values come first, since the last cum day follows from them.
        for key in sorted(given, key=lambda key: key not in ("terms", "ex_date")):
            self.option = option_of(key)
            try:
                getattr(self, f"_{key}")(getattr(entered, key))
            except Refused as refused:
                self.reading.problems += [Problem(p.message, FILE, self.option) for p in refused.problems]

    def _decide(self) -> None:
        self.dossier = self.so_far.dossier(self.names)
        self.decision = decide(self.dossier)
        if self.decision.refusals:  # the value that is entered may be what mends it
            self.decision = decide(
                {key: folder for key, folder in self.dossier.items() if list_of(key) != "close"}
            )

    def _chosen(self, name: str, given: list[str]) -> str:
        if named := self.decision.named(name):
            return named[0].action.name
        touching = {event.action for event in self.decision.events.get(name.upper(), ())}
        own = [
            s.action
            for s in self.decision.actions
            if not s.cancelled
            and (s.action.name in touching or name.upper() in (s.action.underlying, s.action.new_underlying))
        ]
        if not own:
            raise (
                Refused(f"{self.code} has no action on record. Record its page first.")
                if self.code
                else lookup.unknown_name(self.so_far.tx, name, or_action=True)
            )
        needs = {need for key in given for need in _MEETS[key]}
        needing = {step.action for step in steps_in(self.decision) if step.need in needs}
        fitting = [action.name for action in own if action.name in needing] or [action.name for action in own]
        if len(fitting) > 1:
            raise Refused(
                f"{quoted(name)} has several actions that this may be for. Name one: {', '.join(fitting[-10:])}."
            )
        return fitting[0]

    @property
    def summary(self) -> ActionSummary:
        found = next((s for s in self.decision.actions if s.action.name == self.action_id), None)
        if found is None:
            raise Refused(*(refusal.message for refusal in self.decision.refusals))
        return found

    @property
    def cum_day(self) -> dt.date:
        if (day := self.summary.last_cum_day) is None:
            raise Refused(f"The {self.summary.action} has no ex date yet. Give one with --ex-date.")
        return day

    def _state(self, *facts: Fact) -> None:
        self.reading.facts += [Stated(fact, FILE, self.option) for fact in facts]
        if isinstance(facts[0], Action):
            self._decide()

    def _value(self, model: type[Fact], key: str, value: object) -> Any:
        return one_value(model, key, value, self.option)

    def _terms(self, terms: Mapping[str, object]) -> None:
        self._state(one_fact("action", {**terms, "id": self.action_id}))

    def _ex_date(self, day: object) -> None:
        self._state(Action(id=self.action_id, ex_date=self._value(Action, "ex_date", day)))

    def _close(self, values: object) -> None:
        for isin, price in _pairs(values):
            close = close_of(
                self.summary.action.underlying, self.cum_day, self.dossier, self._value(Close, "price", price)
            )
            self._state(
                close.model_copy(update={"underlying": self._value(Close, "underlying", isin)})
                if isin
                else close
            )

    def _official_price(self, price: object) -> None:
        close = close_of(self.summary.action.underlying, self.cum_day, self.dossier, None)
        self._state(close.model_copy(update={"official_price": self._value(Close, "price", price)}))

    def _open_interest(self, values: object) -> None:
        day, products, said = self.cum_day, self.summary.products, dict(_pairs(values))
        if len(said) < len(_pairs(values)):
            raise Refused("--open-interest has two values for one product. Keep the right one.")
        if unknown := sorted(code for code in said if code and code not in products):
            raise Refused(
                f"The action does not reach {', '.join(unknown)}. Its products are: {', '.join(products) or 'none'}."
            )
        if not products:
            raise Refused("The action has no product on record. Record its products first.")
        reports = {code: MarketData(self.dossier).report(code, day) for code in products}
        # A plain yes or no is for the products of which nothing is known, if there are any.
        in_doubt = [
            code for code in products if has_open_interest(reports[code]) is None and not self.correct
        ]
        for code in products:
            value = said.get(code, said.get(None) if code in (in_doubt or products) else None)
            if code in said and str(value)[:1].isdigit():
                self._state(
                    Series(date=day, product=code, open_interest=self._value(Series, "open_interest", value))
                )
            elif isinstance(value, bool) or str(value).lower() in ("yes", "no"):
                self._state(*interest_rows(code, day, reports[code], cells.truth(value)))
            elif value is not None:
                raise Refused(
                    f"--open-interest is {quoted(value)}; give yes, no, or for one product CODE=yes, "
                    f"CODE=no or CODE=COUNT."
                )

    def _futures(self) -> dict[str, ProductStatus]:
        """The named one, else those of the action, as the action found them."""
        s = self.summary
        states = (
            state_at_action(periods(code, self.decision.events[code]), s.last_cum_day, s.action.ex_date)
            for code in s.products
        )
        futures = {state.code: state for state in states if state and state.type not in ("option", None)}
        running = {
            code
            for step in steps_in(self.decision)
            if step.action == s.action.name and step.need == "introduction"
            for code in step.codes
        }
        return {
            code: futures[code]
            for code in ({self.code or ""} & futures.keys()) or (running & futures.keys()) or futures
        }

    def _successor(self, values: object) -> None:
        for named, size in _pairs(values):
            code = self._value(Product, "code", named or size)
            listed = [fact for fact in facts_of(self.so_far.dossier([code]), Product) if fact.code == code]
            successors, futures = list(self.summary.action.successors or ()), self._futures().values()
            types = (
                {fact.type for fact in listed}
                or {s.type for s in successors if s.code == code}
                or {f.type for f in futures}
            )
            types = types if len(types) == 1 else types - {s.type for s in successors if s.code}
            if len(types) != 1:
                raise Refused(
                    f"It is not clear which future {code} follows. Name that future instead of the action."
                )
            kind = types.pop() or "future"
            old = next((s for s in successors if s.type == kind), None)
            sizes = (
                {self._value(Product, "contract_size", size)}
                if named
                else {old.contract_size}
                if old
                else {fact.contract_size for fact in listed}
            )
            if not sizes:
                sizes = {
                    f.contract_size
                    for f in futures
                    if f.type == kind and f.contract_size and f.contract_size == int(f.contract_size)
                }
                self.reading.notes.append(
                    f"{code} is taken to have the size that the old future had. If not, give --successor {code}=SIZE."
                )
            if len(sizes) != 1:
                raise Refused(f"The standard size of {code} is not known. Give --successor {code}=SIZE.")
            new = Successor(
                type=kind,
                contract_size=cast(Decimal, sizes.pop()),
                code=code,
                replaces=old.replaces if old else None,
            )
            successors = [new if s is old else s for s in successors] if old else [*successors, new]
            self._state(Action(id=self.action_id, successors=tuple(successors)))

    def _successor_starts(self, value: object) -> None:
        day, action = self._value(Close, "date", value), self.summary.action
        listed = {
            c: e
            for c, events in self.decision.events.items()
            for e in events
            if isinstance(e, ev.Listed) and e.action == action.name and e.status == "planned"
        }
        named = {(a or b).upper() for a, b in _pairs(self.entered.successor) if a or b} | {self.code or ""}
        named |= {
            e.successor or ""
            for e in self.decision.events.get(self.code or "", ())
            if isinstance(e, ev.RunOffBegan)
        }
        started = {fact.code for fact in facts_of(self.dossier, Introduction)}
        codes = sorted((named & listed.keys()) or (listed.keys() - started) or listed)
        if not codes:
            raise Refused(f"The {action} has no successor with a code. Give it with --successor CODE.")
        self._state(*(Introduction(code=code, date=day, action=action.name) for code in codes))

    def _ending(self, need: Need) -> list[str]:
        if self.code:
            return [self.code]
        steps = [
            step for step in steps_in(self.decision) if step.action == self.action_id and step.need == need
        ]
        codes = [code for step in steps for code in step.codes] or sorted(self._futures())
        if not codes or (len(codes) > 1 and not steps):
            raise Refused(
                f"Name the future instead of the action. Its futures are: {', '.join(codes) or 'none'}."
            )
        return codes

    def _open_interest_ends(self, value: object) -> None:
        day = self._value(Close, "date", value)
        for code in self._ending("open_interest_ends"):
            adjusted = [e.date for e in self.decision.events[code] if isinstance(e, ev.Adjusted) and e.date]
            if adjusted and day < adjusted[0]:
                raise Refused(
                    f"Open interest in {code} cannot end on {day}, before the ex date {adjusted[0]}."
                )
            self._state(*interest_rows(code, day, MarketData(self.dossier).report(code, day), exists=False))
            halts = [
                e.report_date
                for e in self.decision.events[code]
                if isinstance(e, ev.Halted) and e.report_date
            ]
            if halts and halts[-1] < day:
                raise Refused(
                    f"Open interest in {code} ended on {halts[-1]} already. If that is wrong: exday retract "
                    f"series product={code} date={halts[-1]} --reason TEXT"
                )

    def _discontinued(self, value: object) -> None:
        day = self._value(Close, "date", value)
        self._state(*(Discontinuation(product=code, date=day) for code in self._ending("discontinuation")))
