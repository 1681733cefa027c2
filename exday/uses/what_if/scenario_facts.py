"""The facts of a scenario before its values go in: those of the ledger, and what its files change in them."""

from collections.abc import Iterable, Sequence
from typing import Any

from exday.domain.advice import Message, With
from exday.domain.errors import Refused, quoted
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Fact, WholeList
from exday.domain.facts.merge import Merged, default_id, merge
from exday.intake.sources import Intake
from exday.ledger.families import families
from exday.progress import silent
from exday.projections.questions import lookup
from exday.projections.views.changes import FactChange, fact_changes
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.uses.audit.facts_read import FactsRead
from exday.uses.what_if.naming import action_meant_by
from exday.uses.what_if.scenario import Scenario


class ScenarioFacts:
    """The real facts of the families that a scenario touches, and the folders that it has otherwise."""

    def __init__(self, known: KnownLedger) -> None:
        self.known = known
        self.read = FactsRead(known, every_report=True)  # an assumed ex date can make any report count
        self.actual: Dossier = {}
        self.changed: Dossier = {}  # a folder that is left out is empty here
        self.sentences: list[str] = []  # each says something that is assumed
        self.merged = Merged()  # it says which file stated each fact
        self.own: list[Fact] = []  # the facts of the scenario's files
        self.own_actions: list[str] = []  # the ids of the actions among them

    @property
    def dossier(self) -> Dossier:
        """Return the facts as the scenario has them."""
        return {key: folder for key, folder in (self.actual | self.changed).items() if folder}

    def change(self, changed: Dossier, sentences: Iterable[str]) -> None:
        self.changed |= changed
        self.sentences += sentences

    def load(self, names: Iterable[str]) -> None:
        """Add the real facts of the families that these names lead to."""
        self.read.load(names)
        self.actual |= self.read.dossier

    def load_action(self, name: str) -> str:
        """Add the family of the action that an id, a company, a code or an ISIN names. Return the action's id."""
        action_id = self._id_meant_by(name)
        self.load([action_name(action_id)])
        if action_name(action_id) in self.actual | self.changed:
            return action_id
        if self.known.entry:
            raise lookup.unknown_action(self.known.tx, action_id)
        raise lookup.unknown_name(self.known, action_id, or_action=True)

    def _id_meant_by(self, name: str) -> str:
        key = action_name(name)
        if not name.isprintable() or key in self.changed or folders.actions(self.known, [key]):
            return name
        action_id = action_meant_by(self.known, name)
        if action_id is None:
            return name
        self.sentences.append(f"{quoted(name)} is taken to mean the action {action_id}.")
        return action_id

    def take_files(self, scenario: Scenario) -> None:
        """Leave out the actions that never happen, and merge the scenario's files into what is left."""
        intake = Intake.of(_as_list(scenario.files), scenario.options, silent)
        reading, _ = intake.facts(self.known)
        self.own = [stated.fact for stated in reading.facts]
        _refuse_a_whole_list(self.own)
        for family in families(self.known, reading.facts, correct=True):
            self.actual |= family.before

        left_out = [self.load_action(name) for name in _as_list(scenario.without)]
        for action_id in left_out:
            self.change({action_name(action_id): ()}, [f"The action {action_id} never happens."])

        self.merged = merge(self.actual | self.changed, reading.facts, correct=True)
        if problems := [*reading.problems, *self.merged.problems]:
            raise Refused(*problems, draft=intake.draft)
        for key, folder in self.merged.folders.items():
            self.change({key: folder}, map(_in_words, fact_changes(self.actual.get(key, ()), folder)))
        self.sentences += [*reading.notes, *reading.warnings]
        actions = [fact for fact in self.own if isinstance(fact, Action)]
        self.own_actions = [action.id or default_id(action, self.actual) for action in actions]


def _as_list(given: Sequence[Any]) -> Sequence[Any]:
    return [given] if isinstance(given, str) else given


def _refuse_a_whole_list(facts: list[Fact]) -> None:
    if any(isinstance(fact, WholeList) for fact in facts):
        raise Refused(
            Message(
                "A scenario cannot have a whole list. To see what one does, record it ", With("dry_run"), "."
            )
        )


def _in_words(change: FactChange) -> str:
    values = []
    for key, value in change.values.items():
        values.append(f"{key} {value} (not {change.was[key]})" if key in change.was else f"{key} {value}")
    return f"{change.fact}: {', '.join(values)}."
