"""Deciding a scenario. Its files and its action are settled once, and a sweep then tries many values on them."""

from functools import cached_property
from typing import NamedTuple

from exday.domain.advice import Message, With
from exday.domain.decide import decide
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.keys import action_name
from exday.domain.lifecycle.decision import Decision
from exday.intake.entering.plan import successor_codes
from exday.ledger import planning
from exday.projections.questions import morning
from exday.projections.times import business_day
from exday.projections.views.changes import waiting
from exday.store.records.known import KnownLedger
from exday.uses.what_if.assumptions import Assumed, assume
from exday.uses.what_if.naming import MAX_NAMED
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.scenario_facts import ScenarioFacts
from exday.uses.what_if.setting_aside import OwnFacts, made_whole
from exday.uses.what_if.unpublishing import without_displaced_r, without_published

# These values change no figure of the action.
_AFTER_THE_EX_DATE = {"successor", "successor_starts", "open_interest_ends", "discontinued"}
_ANY_DAY_TO_COME = 36_500  # days


class Simulated(NamedTuple):
    dossier: Dossier
    decision: Decision
    assumptions: list[str]
    warnings: list[str]


class Simulation:
    """A scenario without its values, set against the ledger as it was known at an entry.

    `action` is the one that the values are about. `is_swept` says that an input of it will be given later.
    """

    def __init__(self, known: KnownLedger, scenario: Scenario, *, is_swept: bool = False) -> None:
        values = scenario.given().keys()
        self.facts = facts = ScenarioFacts(known)
        facts.take_files(scenario)

        self.action: str | None = None
        if is_swept or values or scenario.action is not None or scenario.product:
            self.action = _chosen_action(facts, scenario)
            facts.load(successor_codes(scenario))

        # Eurex's figures give way: first to the files, and then to the values that will come.
        facts.change(*without_published(facts.actual, changed=facts.changed))
        facts.change(*without_displaced_r(facts.actual, facts.dossier, facts.own))
        if is_swept or values - _AFTER_THE_EX_DATE:
            facts.change(*without_published(facts.dossier, action=self.action))

    @cached_property
    def _reality(self) -> Decision:
        return decide(self.facts.actual)

    @cached_property
    def _before_values(self) -> Decision:
        """Return what the facts give with the scenario's files, and without its values."""
        return decide(self.facts.dossier) if self.facts.changed else self._reality

    def decided(self, scenario: Scenario) -> Simulated:
        """Return the facts with the scenario's values assumed, and what they give."""
        facts = self.facts
        assumed = Assumed(facts.dossier, facts=[], sentences=[], warnings=[])
        if self.action:
            assumed = assume(facts.dossier, self._before_values, self.action, scenario)
        own = OwnFacts([*facts.own, *assumed.facts])
        dossier, decision, set_aside = made_whole(self._reality, assumed.dossier, own)
        if decision.refusals:
            raise Refused(*planning.placed(decision.refusals, facts.merged))
        return Simulated(
            dossier, decision, [*facts.sentences, *assumed.sentences, *set_aside], assumed.warnings
        )


def _chosen_action(facts: ScenarioFacts, scenario: Scenario) -> str:
    """Return the id of the action that the values are about, with its family loaded."""
    name = scenario.action
    if not name and not facts.own_actions:
        name = scenario.product
    action_id = facts.load_action(name or _only_candidate(facts))
    if action_name(action_id) not in facts.dossier:
        raise Refused(f"The action {action_id} is left out, so nothing can be assumed about it.")
    return action_id


def _only_candidate(facts: ScenarioFacts) -> str:
    candidates = sorted(_candidates(facts))
    if len(candidates) == 1:
        return candidates[0]
    hint = f" It could be {', '.join(candidates[:MAX_NAMED])}." if candidates else ""
    message = Message("Say ", With("action"), f" which action the assumptions are about.{hint}")
    raise Refused(Problem(message, key="action"))


def _candidates(facts: ScenarioFacts) -> set[str]:
    """Return the actions that the files state, else those that wait: in the files' families, or else anywhere."""
    dossier = facts.dossier
    if stated := {action_id for action_id in facts.own_actions if action_name(action_id) in dossier}:
        return stated
    if dossier:
        return {item.action for item in waiting(decide(dossier))}
    due = morning.due(KnownLedger(facts.known.tx), business_day(None), _ANY_DAY_TO_COME)
    return {item.action for item in due if item.awaiting}
