"""The facts that are being entered for one action, beside its family as it stands so far."""

import datetime as dt
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from exday.domain.advice import Message, Option, With
from exday.domain.decide import decide
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import Action, Fact, Stated
from exday.domain.facts.merge import merge
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.readers.facts.rows import one_value

FILE = "enter"


def decided_somehow(dossier: Dossier) -> Decision:
    """The family's decision. If its closes allow none, that without them: the value to come may be what mends it."""
    decision = decide(dossier)
    if decision.refusals:
        return decide({key: folder for key, folder in dossier.items() if list_of(key) != "close"})
    return decision


@dataclass
class Draft:
    dossier: Dossier
    action_id: str | None  # None where only a product is meant
    code: str | None = None  # the product by which the user named it
    wins: bool = False  # whether the values win over those on record
    option: Option = field(init=False)  # the one that is being read
    facts: list[Stated] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    successors: list[str] = field(default_factory=list)  # the codes that were entered

    @cached_property
    def decision(self) -> Decision:
        return decided_somehow(self.dossier)

    @property
    def summary(self) -> ActionSummary:
        for summary in self.decision.actions:
            if summary.action.name == self.action_id and not self.decision.refusals:
                return summary
        raise Refused(*(refusal.message for refusal in self.decision.refusals))

    @property
    def cum_day(self) -> dt.date:
        if (day := self.summary.last_cum_day) is None:
            message = Message(
                f"The {self.summary.action} has no ex date yet. Give one ", With("ex_date"), "."
            )
            raise Refused(Problem(message, key="ex_date"))
        return day

    def value(self, model: type[Fact], key: str, given: object) -> Any:
        """What was given, read as that key of a fact."""
        return one_value(model, key, given, self.option)

    def replace(self, dossier: Dossier) -> None:
        self.dossier = dossier
        vars(self).pop("decision", None)

    def state(self, *facts: Fact) -> None:
        """Add facts. News of the action itself count at once, since other values depend on them."""
        stated = [Stated(fact, FILE, Message(self.option)) for fact in facts]
        self.facts += stated
        if facts and isinstance(facts[0], Action):
            merged = merge(self.dossier, stated, correct=True)
            if merged.problems:
                del self.facts[-len(stated) :]
                raise Refused(*merged.problems)
            self.replace(self.dossier | merged.folders)


def named_values(given: object) -> list[tuple[str | None, Any]]:
    """Each of several values, with the name that may stand before its =."""
    found: list[tuple[str | None, Any]] = []
    for item in given if isinstance(given, list | tuple) else [given]:
        for word in re.split(r"[\s,;]+(?=\w+=)", item.strip()) if isinstance(item, str) else [item]:
            name, equals, rest = str(word).partition("=")
            found.append((name.strip().upper(), rest.strip()) if equals else (None, word))
    return found
