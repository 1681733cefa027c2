"""What-ifs: decide with other facts, and store nothing."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, Self

from exday.domain.advice import Message, Option, With
from exday.domain.decide import decide
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.dossier import Dossier, codes_of
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Fact, WholeList
from exday.domain.facts.merge import Merged, default_id, merge
from exday.domain.lifecycle.decision import Decision
from exday.intake.entering.plan import successor_codes
from exday.intake.sources import Intake
from exday.ledger import planning
from exday.ledger.families import families
from exday.progress import silent
from exday.projections.questions import actions, companies, lookup, morning
from exday.projections.questions.action_lines import Lines
from exday.projections.times import business_day
from exday.projections.views.changes import FactChange, Waiting, fact_changes, waiting
from exday.projections.views.comparison import ProductComparison, compare
from exday.projections.views.next_steps import NEED_WORDS, steps_in
from exday.projections.views.worksheet import Streams, Worksheet, worksheet
from exday.store import queries
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product
from exday.uses.audit.sourced_inputs import inputs
from exday.uses.what_if.assumptions import Assumed, assume
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.setting_aside import OwnFacts, made_whole
from exday.uses.what_if.unpublishing import without_displaced_r, without_published

_MAX_CANDIDATES = 50
# These change no figure.
_AFTER_THE_EX_DATE = {"successor", "successor_starts", "open_interest_ends", "discontinued"}


@dataclass(frozen=True)
class WhatIf:
    on: dt.date
    assumptions: list[str]
    products: list[ProductComparison]
    actions: list[Worksheet]
    waiting: list[Waiting]
    warnings: list[str]
    action: str | None = None  # the one that the scenario's values are about


class Simulated(NamedTuple):
    dossier: Dossier
    decision: Decision
    assumptions: list[str]
    warnings: list[str]


@dataclass
class Simulation:
    """A scenario's files, set against the ledger as it was known at an entry."""

    known: KnownLedger
    actual: Dossier = field(default_factory=dict)
    merged: Merged = field(default_factory=Merged)
    sentences: list[str] = field(default_factory=list)
    own_facts: list[Fact] = field(default_factory=list)  # those of the scenario's files
    action: str | None = None  # the one that the scenario's values are about

    @classmethod
    def of(cls, known: KnownLedger, scenario: Scenario, *, needs_action: bool = False) -> Self:
        simulation = cls(known)
        stated = simulation._take_files(scenario)
        if needs_action or scenario.action is not None or scenario.product or scenario.given():
            simulation.action = simulation._choose_action(
                scenario.action or _alone(scenario.product, stated), stated
            )
            simulation._load(successor_codes(scenario))
        simulation._set_aside(*without_published(simulation.actual, simulation.merged.folders, None))
        simulation._set_aside(
            *without_displaced_r(simulation.actual, simulation.dossier, simulation.own_facts)
        )
        if needs_action or scenario.given().keys() - _AFTER_THE_EX_DATE:
            simulation._set_aside(*without_published(simulation.dossier, (), simulation.action))
        return simulation

    def _set_aside(self, folders: Dossier, sentences: list[str]) -> None:
        self.merged.folders |= folders
        self.sentences += sentences

    def _load(self, names: Iterable[str]) -> None:
        self.actual |= folders.load_dossier(self.known, names)

    def _load_action(self, action_id: str) -> None:
        self._load([action_name(action_id)])
        if action_name(action_id) in self.actual | self.merged.folders:
            return
        if self.known.entry:
            raise lookup.unknown_action(self.known.tx, action_id)
        raise lookup.unknown_name(self.known, action_id, or_action=True)

    def _take_files(self, scenario: Scenario) -> list[str]:
        """Merge the scenario's files, and leave out what never happens. Returns the actions that the files state."""
        files, without = (_as_list(given) for given in (scenario.files, scenario.without))
        intake = Intake.of(files, scenario.options, silent)
        reading, _ = intake.facts(self.known)
        if any(isinstance(stated.fact, WholeList) for stated in reading.facts):
            message = Message(
                "A scenario cannot have a whole list. To see what one does, record it ", With("dry_run"), "."
            )
            raise Refused(message)
        for family in families(self.known, reading.facts, correct=True):
            self.actual |= family.before
        without = [self._action_found_by(name) or name for name in without]
        for action_id in without:
            self._load_action(action_id)
        gone: Dossier = {action_name(action_id): () for action_id in without}
        self.merged = merge(self.actual | gone, reading.facts, correct=True)
        if problems := [*reading.problems, *self.merged.problems]:
            raise Refused(*problems, draft=intake.draft)
        self.sentences += [f"The action {action_id} never happens." for action_id in without]
        for key, folder in self.merged.folders.items():
            self.sentences += map(_in_words, fact_changes(self.actual.get(key, ()), folder))
        self.sentences += [*reading.notes, *reading.warnings]
        self.merged.folders = gone | self.merged.folders
        stated_actions = (stated.fact for stated in reading.facts if isinstance(stated.fact, Action))
        self.own_facts = [stated.fact for stated in reading.facts]
        return [action.id or default_id(action, self.actual) for action in stated_actions]

    def _choose_action(self, named: str | None, stated: list[str]) -> str:
        """Return the action that was named; else the only one that the files state, or that waits."""
        if named:
            named = self._action_found_by(named) or named
            self._load_action(named)
            if not self.dossier.get(action_name(named)):
                raise Refused(f"The action {named} is left out, so nothing can be assumed about it.")
            return named
        candidates = {name for name in stated if self.dossier.get(action_name(name))}
        candidates = candidates or {item.action for item in waiting(decide(self.dossier))}
        if not candidates and not self.dossier:
            candidates = {
                due.action
                for due in morning.due(KnownLedger(self.known.tx), business_day(None), 36_500)
                if due.awaiting
            }
        if len(candidates) != 1:
            some = f" It could be {', '.join(sorted(candidates)[:10])}." if candidates else ""
            raise Refused(
                Problem(
                    Message("Say ", With("action"), f" which action the assumptions are about.{some}"),
                    key="action",
                )
            )
        self._load_action(chosen := candidates.pop())
        return chosen

    def _action_found_by(self, text: str) -> str | None:
        """Return the one action of a company, a code or an ISIN; of several, the one that awaits an input."""
        lines = Lines(self.known, dt.date.max)
        if action_name(text) in self.actual | self.merged.folders or not text.isprintable():
            return None
        if folders.actions(self.known, [action_name(text)]):
            return None
        name = self._code_or_isin(text)
        if name is None:
            return None
        fitting = list(islice(actions.Search(self.known, name).latest_first(), _MAX_CANDIDATES + 1))
        if 1 < len(fitting) <= _MAX_CANDIDATES:
            fitting = [
                action for action in fitting if any(step.due for step in lines.line(action).next)
            ] or fitting
        if len(fitting) > 1:
            names = ", ".join(action.name for action in fitting[:10])
            raise Refused(Problem(f"{quoted(text)} fits several actions. Name one: {names}.", key="action"))
        if not fitting:
            return None
        self.sentences.append(f"{quoted(text)} is taken to mean the action {fitting[0].name}.")
        return fitting[0].name

    def _code_or_isin(self, text: str) -> str | None:
        """Return the code or the ISIN on record that a text is, else the ISIN of the company that it names."""
        word = text.strip().upper()
        if lookup.is_name(word) and (
            queries.streams_naming(self.known.tx, word) or lookup.by_isin(self.known, word)
        ):
            return word
        return companies.share_of(self.known, text)

    @cached_property
    def reality(self) -> Decision:
        return decide({key: folder for key, folder in self.actual.items() if folder})

    @cached_property
    def before_values(self) -> Decision:
        """Return what the facts give with the scenario's files, and without its values."""
        return decide(self.dossier) if self.merged.folders else self.reality

    @property
    def dossier(self) -> Dossier:
        return {key: folder for key, folder in (self.actual | self.merged.folders).items() if folder}

    def decided(self, scenario: Scenario) -> Simulated:
        """Return the scenario's facts with its values assumed, and what they give."""
        assumed = Assumed(self.dossier, [], [], [])
        if self.action:
            assumed = assume(self.dossier, self.before_values, self.action, scenario)
        own = OwnFacts([*self.own_facts, *assumed.facts])
        dossier, decision, set_aside = made_whole(self.reality, assumed.dossier, own)
        if decision.refusals:
            raise Refused(*planning.placed(decision.refusals, self.merged))
        return Simulated(
            dossier, decision, [*self.sentences, *assumed.sentences, *set_aside], assumed.warnings
        )


def _alone(product: str | None, stated: list[str]) -> str | None:
    """Return the product, if nothing else says which action is meant."""
    return None if stated else product


def _as_list(given: Sequence[Any]) -> Sequence[Any]:
    return [given] if isinstance(given, str) else given


def _in_words(change: FactChange) -> str:
    values = [
        f"{key} {value} (not {change.was[key]})" if key in change.was else f"{key} {value}"
        for key, value in change.values.items()
    ]
    return f"{change.fact}: {', '.join(values)}."


def _awaited_terms(decision: Decision, action: str | None) -> Iterator[str]:
    """Yield how to assume each term that the action still waits for. No option bears a term's name."""
    for step in steps_in(decision):
        if step.action != action or step.due is None:
            continue
        for value in step.inputs:
            if value.name == "terms":
                advice = With("set", f"{value.of}=VALUE")
                yield Message(f"The action waits for {NEED_WORDS[step.need]}. Assume a value ", advice, ".")


def what_if(known: KnownLedger, scenario: Scenario, on: dt.date) -> WhatIf:
    """Return each product of the scenario's families as it is, beside the product as it would be."""
    simulation = Simulation.of(known, scenario)
    if not (simulation.actual or simulation.merged.folders):
        raise Refused(
            Message(
                "There is nothing to simulate. Give a scenario file, ",
                Option("without", "ACTION"),
                " or an assumption.",
            )
        )
    dossier, decision, assumptions, warnings = simulation.decided(scenario)
    codes = sorted(codes_of(simulation.actual) | set(decision.events))
    actual = {code: load_product(known, code).events for code in codes}
    pairs = {code: (actual[code], decision.events.get(code, [])) for code in codes}
    files = {
        key: list(dict.fromkeys(s.file for s in stated)) for key, stated in simulation.merged.stated.items()
    }
    streams = Streams(decision.events)
    return WhatIf(
        on=on,
        assumptions=assumptions,
        products=[compare(code, *pair, on) for code, pair in pairs.items() if any(pair)],
        actions=[
            worksheet(summary, decision, streams, inputs(known, summary, dossier, files))
            for summary in decision.actions
        ],
        waiting=waiting(decision),
        action=simulation.action,
        warnings=[
            *warnings,
            *_awaited_terms(decision, simulation.action),
            *planning.lost_products(actual, decision),
            *(warning.message for warning in decision.warnings),
        ],
    )
