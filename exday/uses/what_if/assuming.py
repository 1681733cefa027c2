"""A copy of a family's facts while a what-if's values go into it."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from exday.domain.advice import Option
from exday.domain.entered import DECLARED
from exday.domain.errors import Problem, Refused
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Folder, facts_of
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Close, Fact, Stated
from exday.domain.facts.merge import merge
from exday.intake.entering.draft import Draft
from exday.intake.entering.values import enter_value
from exday.readers.facts.rows import one_value


def day_given(given: object, name: str) -> dt.date:
    """Return the day that was given for the value of this name."""
    day: dt.date = one_value(Close, "date", given, Option(name))
    return day


@dataclass
class Assuming:
    draft: Draft
    facts: list[Fact] = field(default_factory=list)  # those that its values became
    sentences: list[str] = field(default_factory=list)

    @property
    def action(self) -> Action:
        return next(
            fact for fact in facts_of(self.draft.dossier, Action) if fact.name == self.draft.action_id
        )

    def enter(self, name: str, given: object) -> list[Fact]:
        """Enter a value, and return the facts that it became."""
        self.draft.facts.clear()
        try:
            enter_value(self.draft, name, given)
        except Refused as refused:
            raise Refused(
                *(Problem(problem.message, key=problem.key) for problem in refused.problems)
            ) from None
        facts = [stated.fact for stated in self.draft.facts]
        self.facts += facts
        return facts

    def as_entered(self, name: str, given: object) -> None:
        """Enter a value, and say so under its label."""
        self.enter(name, given)
        value = tuple(given) if isinstance(given, list) else given
        self.sentences.append(f"{DECLARED[name].label}: {shown(value)}.")

    def state(self, *facts: Fact) -> None:
        """Merge facts into the copy, as a correction would."""
        merged = merge(self.draft.dossier, [Stated(fact, "assumption") for fact in facts], correct=True)
        if merged.problems:
            raise Refused(*merged.problems)
        self.put(merged.folders)

    def put(self, folders: Mapping[str, Folder]) -> None:
        """Replace whole folders. An empty one is taken out."""
        if folders:
            self.draft.replace(
                {key: folder for key, folder in {**self.draft.dossier, **folders}.items() if folder}
            )

    def amend(self, **values: Any) -> None:
        """Replace values of the action."""
        self.put({action_name(self.action.name): (self.action.model_copy(update=values),)})
