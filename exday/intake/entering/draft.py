"""The facts that are being entered for one action, beside its family as it stands so far."""

import datetime as dt
import re
from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from exday.domain.advice import Message, Option, With
from exday.domain.decide import decide
from exday.domain.entered import DECLARED
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import Dossier, facts_of
from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import Fact, Published, Stated
from exday.domain.facts.merge import merge
from exday.domain.fold import Period, periods, state_on
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.state import ProductStatus
from exday.projections.views.impact import Impact
from exday.readers.facts.rows import one_value

FILE = "enter"


def decided_somehow(dossier: Dossier) -> Decision:
    """Return the family's decision. If its closes allow none, return that without them.

    The value that is about to be entered may be what mends it.
    """
    decision = decide(dossier)
    if decision.refusals:
        return decide({key: folder for key, folder in dossier.items() if list_of(key) != "close"})
    return decision


class Named(NamedTuple):
    """A product that the user named. `meant.py` says what follows from that."""

    code: str
    holds_for: Collection[str]  # the names of the values that are for it
    is_only: bool = False  # whether no value may be for another product


@dataclass
class Draft:
    dossier: Dossier
    action_id: str | None  # None where only a product is meant
    named: Named | None = None
    wins: bool = False  # whether the values win over those on record
    assumes_sizes: bool = False  # whether a product without terms will get some, as in a what-if
    given: Collection[str] = ()  # the names of all values that are being entered
    value_name: str = field(init=False)  # that of the value which is being read
    facts: list[Stated] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    currency: str | None = None  # the one that was entered
    successors: list[str] = field(default_factory=list)  # the codes that were entered
    _timelines: dict[str, list[Period]] = field(
        default_factory=dict, init=False
    )  # kept as long as `decision`

    @property
    def option(self) -> Option:
        return DECLARED[self.value_name].option

    @property
    def code(self) -> str | None:
        """Return the code that the user named, if the value that is being read is for it."""
        if self.named and self.value_name in self.named.holds_for:
            return self.named.code
        return None

    @property
    def is_for_one_product(self) -> bool:
        return self.named is not None and self.named.is_only

    @cached_property
    def decision(self) -> Decision:
        return decided_somehow(self.dossier)

    def timeline(self, code: str) -> list[Period]:
        """Return a product's periods under the draft's decision."""
        if code not in self._timelines:
            self._timelines[code] = periods(code, self.decision.events.get(code, ()))
        return self._timelines[code]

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

    def about(self, action_id: str) -> "Draft":
        """Return the same draft for another action of the family, without deciding again."""
        other = copy(self)
        other.action_id = action_id
        return other

    def impact(self, code: str) -> Impact:
        return Impact(code, self.decision.events.get(code, ()), self.summary.action.name)

    def value(self, model: type[Fact], key: str, given: object) -> Any:
        """Return what was given, read as that key of a fact."""
        return one_value(model, key, given, self.option)

    def replace(self, dossier: Dossier) -> None:
        self.dossier = dossier
        vars(self).pop("decision", None)
        self._timelines = {}

    def start_from(self, decision: Decision) -> None:
        """Take what the draft's facts are known to give, so that they are not decided again."""
        if not decision.refusals:
            self.decision = decision

    def state(self, *facts: Fact) -> None:
        """Add facts. They count at once, since later values depend on them."""
        stated = [Stated(fact, FILE, Message(self.option)) for fact in facts]
        merged = merge(self.dossier, stated, correct=True)
        if merged.problems:
            raise Refused(*merged.problems)
        self.facts += stated
        if merged.folders:
            self.replace(self.dossier | merged.folders)


def named_values(given: object) -> list[tuple[str | None, Any]]:
    """Return each of several values, with the name that may stand before its =."""
    items = given if isinstance(given, list | tuple) else [given]
    pairs: list[tuple[str | None, Any]] = []
    for item in items:
        if not isinstance(item, str):
            pairs.append((None, item))
            continue
        for word in re.split(r"[\s,;]+(?=\w+=)", item.strip()):
            name, equals, rest = word.partition("=")
            pairs.append((name.strip().upper(), rest.strip()) if equals else (None, word))
    return pairs


def products_of(draft: Draft) -> list[str]:
    """Return the codes that the action reaches, and those that it names and would reach if they had terms."""
    summary = draft.summary
    published = (row.product for row in facts_of(draft.dossier, Published) if row.action == draft.action_id)
    return sorted({*summary.products, *summary.action.products, *published})


def state_before(draft: Draft, code: str) -> ProductStatus | None:
    """Return a product as the action finds it. None if it has not begun, or has ended."""
    summary = draft.summary
    for day in (summary.last_cum_day, summary.action.ex_date):  # first terms may be dated between the two
        state = state_on(draft.timeline(code), day or dt.date.max)
        if state and state.status != "discontinued":
            return state
    return None
