"""What-ifs: decide with other facts, and store nothing."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from exday.domain.assumptions import Assuming
from exday.domain.decide import decide
from exday.domain.errors import Refused
from exday.domain.facts.dossier import Dossier, codes_of
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Close
from exday.domain.facts.merge import Merged, merge
from exday.domain.lifecycle.timeline import Decision
from exday.ledger import folders
from exday.ledger.asking import lookup, morning
from exday.ledger.auditing import replaying
from exday.ledger.intake.sources import Intake
from exday.ledger.mapper import load_product
from exday.ledger.progress import silent
from exday.ledger.recording import planning
from exday.ledger.simulating.scenario import Scenario
from exday.ledger.times import business_day
from exday.projections.changes import Waiting, fact_changes, waiting
from exday.projections.comparison import Comparison, compare
from exday.projections.worksheet import Worksheet, worksheet
from exday.readers.facts.rows import one_fact, one_value
from exday.store.database import Transaction


@dataclass(frozen=True)
class WhatIf:
    on: dt.date
    assumptions: list[str]
    products: list[Comparison]
    actions: list[Worksheet]
    waiting: list[Waiting]
    warnings: list[str]


class Simulation:
    """A scenario's facts, set against the ledger as it was known at an entry."""

    def __init__(
        self, tx: Transaction, scenario: Scenario, known_at: int, *, needs_action: bool = False
    ) -> None:
        self.tx, self.scenario, self.known_at = tx, scenario, known_at
        self.actual: Dossier = {}
        self.merged = Merged()
        self.said: list[str] = []
        self._stated_actions: list[str] = []
        without = [scenario.without] if isinstance(scenario.without, str) else scenario.without
        self._take_files(without)
        self.action = self._choose_action() if needs_action or self._assumes else None

    @property
    def _assumes(self) -> bool:
        s = self.scenario
        values = (s.action, s.close, s.open_interest, s.ex_date, s.successor_starts, s.open_interest_ends)
        return bool(s.terms) or any(value is not None for value in values)

    def _load(self, action_id: str) -> None:
        names = [action_name(action_id)] if action_id.isprintable() else []
        self.actual |= folders.dossier_of(folders.load(self.tx, names, self.known_at))
        if action_name(action_id) not in self.actual | self.merged.folders:
            raise (
                lookup.unknown_action(self.tx, action_id)
                if self.known_at
                else lookup.unknown_name(self.tx, action_id, 0, or_action=True)
            )

    def _take_files(self, without: Sequence[str]) -> None:
        files = self.scenario.files
        intake = Intake.of([files] if isinstance(files, str) else files, self.scenario.options, silent)
        reading, _ = intake.facts(self.tx, self.known_at)
        for family in planning.families(self.tx, reading.facts, self.known_at, correct=True):
            self.actual |= folders.dossier_of(family.on_file)
        for action_id in without:
            self._load(action_id)
        gone: Dossier = {action_name(action_id): () for action_id in without}
        self.merged = merge(self.actual | gone, reading.facts, correct=True)
        if problems := [*reading.problems, *self.merged.problems]:
            raise Refused(*problems, draft=intake.draft)
        self.said += [f"The action {action_id} never happens." for action_id in without]
        for key, folder in self.merged.folders.items():
            for change in fact_changes(self.actual.get(key, ()), folder):
                values = [
                    f"{k} {v}" + f" (not {change.was.get(k)})" * (k in change.was)
                    for k, v in change.values.items()
                ]
                self.said.append(f"{change.fact}: {', '.join(values)}.")
        self.said += [*reading.notes, *reading.warnings]
        self.merged.folders = gone | self.merged.folders
        self._stated_actions = [
            stated.fact.name for stated in reading.facts if isinstance(stated.fact, Action)
        ]

    def _choose_action(self) -> str:
        if chosen := self.scenario.action:
            self._load(chosen)
            if not self.dossier.get(action_name(chosen)):
                raise Refused(f"The action {chosen} is left out, so nothing can be assumed about it.")
            return chosen
        candidates = {name for name in self._stated_actions if self.dossier.get(action_name(name))}
        candidates = candidates or {item.action for item in waiting(decide(self.dossier))}
        if not candidates and not self.dossier:
            candidates = {
                due.action for due in morning.due(self.tx, business_day(None), 36_500) if due.awaiting
            }
        if len(candidates) != 1:
            some = f" It could be {', '.join(sorted(candidates)[:10])}." if candidates else ""
            raise Refused(f"Say with --action which action the assumptions are about.{some}")
        self._load(chosen := candidates.pop())
        return chosen

    @property
    def dossier(self) -> Dossier:
        return {key: folder for key, folder in (self.actual | self.merged.folders).items() if folder}

    def decided(self, s: Scenario) -> tuple[Dossier, Decision, list[str]]:
        """The scenario's dossier with the assumptions of `s`, what it gives, and all that was assumed."""
        dossier, said = self.dossier, list(self.said)
        if self.action:
            assuming = Assuming(dossier, self.action)
            if s.ex_date is not None:
                assuming.ex_date(one_value(Close, "date", s.ex_date, "--ex-date"))
            if s.terms:
                assuming.terms(cast(Action, one_fact("action", s.terms)))
            if s.close is not None:
                assuming.close(one_value(Close, "price", s.close, "--close"))
            if s.open_interest is not None:
                assuming.open_interest(s.open_interest)
            if s.successor_starts is not None:
                assuming.successor_starts(one_value(Close, "date", s.successor_starts, "--successor-starts"))
            if s.open_interest_ends is not None:
                assuming.open_interest_ends(
                    one_value(Close, "date", s.open_interest_ends, "--open-interest-ends")
                )
            dossier, said = assuming.dossier, said + assuming.said
        decision = decide(dossier)
        if decision.refusals:
            raise Refused(*planning.placed(decision.refusals, self.merged))
        return dossier, decision, said


def what_if(tx: Transaction, scenario: Scenario, on: dt.date, known_at: int) -> WhatIf:
    simulation = Simulation(tx, scenario, known_at)
    if not (simulation.actual or simulation.merged.folders):
        raise Refused(
            "There is nothing to simulate. Give a scenario file, --without ACTION or an assumption."
        )
    dossier, decision, said = simulation.decided(scenario)
    codes = sorted(codes_of(simulation.actual) | set(decision.events))
    pairs = {code: (load_product(tx, code, known_at).events, decision.events.get(code, [])) for code in codes}
    files = {
        key: list(dict.fromkeys(s.file for s in stated)) for key, stated in simulation.merged.stated.items()
    }
    return WhatIf(
        on=on,
        assumptions=said,
        products=[compare(code, *pair, on) for code, pair in pairs.items() if any(pair)],
        actions=[
            worksheet(
                summary, decision, decision.events, replaying.inputs(tx, summary, dossier, known_at, files)
            )
            for summary in decision.actions
        ],
        waiting=waiting(decision),
        warnings=[warning.message for warning in decision.warnings],
    )
