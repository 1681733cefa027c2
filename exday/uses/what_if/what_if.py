"""What-ifs: decide with other facts, and store nothing."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from exday.domain.advice import Message, Option, With
from exday.domain.errors import Refused
from exday.domain.facts.dossier import codes_of
from exday.domain.lifecycle.decision import Decision
from exday.ledger import planning
from exday.projections.views.changes import Waiting, waiting
from exday.projections.views.comparison import ProductComparison, compare
from exday.projections.views.next_steps import NEED_WORDS, steps_in
from exday.projections.views.worksheet import Streams, Worksheet, worksheet
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_product
from exday.uses.audit.sourced_inputs import inputs
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.scenario_facts import ScenarioFacts
from exday.uses.what_if.simulation import Simulated, Simulation


@dataclass(frozen=True)
class WhatIf:
    on: dt.date
    assumptions: list[str]
    products: list[ProductComparison]
    actions: list[Worksheet]
    waiting: list[Waiting]
    warnings: list[str]
    action: str | None = None  # the one that the scenario's values are about


def what_if(known: KnownLedger, scenario: Scenario, on: dt.date) -> WhatIf:
    """Return each product of the scenario's families as it is, beside the product as it would be."""
    simulation = Simulation(known, scenario)
    facts = simulation.facts
    if not (facts.actual or facts.changed):
        raise Refused(
            Message(
                "There is nothing to simulate. Give a scenario file, ",
                Option("without", "ACTION"),
                " or an assumption.",
            )
        )
    simulated = simulation.decided(scenario)
    decision = simulated.decision
    codes = sorted(codes_of(facts.actual) | set(decision.events))
    actual = {code: load_product(known, code).events for code in codes}
    products = []
    for code in codes:
        assumed = decision.events.get(code, [])
        if actual[code] or assumed:
            products.append(compare(code, actual[code], assumed, on))
    return WhatIf(
        on=on,
        assumptions=simulated.assumptions,
        products=products,
        actions=_worksheets(facts, simulated),
        waiting=waiting(decision),
        action=simulation.action,
        warnings=[
            *simulated.warnings,
            *_awaited_terms(decision, simulation.action),
            *planning.lost_products(actual, decision),
            *(warning.message for warning in decision.warnings),
        ],
    )


def _worksheets(facts: ScenarioFacts, simulated: Simulated) -> list[Worksheet]:
    files_by_key = {}
    for key, all_stated in facts.merged.stated.items():
        files_by_key[key] = list(dict.fromkeys(stated.file for stated in all_stated))
    decision, streams = simulated.decision, Streams(simulated.decision.events)
    return [
        worksheet(summary, decision, streams, inputs(facts.read, summary, simulated.dossier, files_by_key))
        for summary in decision.actions
    ]


def _awaited_terms(decision: Decision, action: str | None) -> Iterator[str]:
    """Yield how to assume each term that the action still waits for. No option bears a term's name."""
    for step in steps_in(decision):
        if step.action != action or step.due is None:
            continue
        for value in step.inputs:
            if value.name == "terms":
                advice = With("set", f"{value.of}=VALUE")
                yield Message(f"The action waits for {NEED_WORDS[step.need]}. Assume a value ", advice, ".")
