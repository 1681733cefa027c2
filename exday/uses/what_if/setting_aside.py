"""Making a scenario whole: the facts of reality that have lost their cause are taken out of it, and named."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.decide import decide
from exday.domain.facts.dossier import Dossier, codes_in, facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import (
    Action,
    Discontinuation,
    Fact,
    Introduction,
    ProductFact,
    Series,
    Successor,
    Suspension,
)
from exday.domain.facts.merge import identity_of
from exday.domain.lifecycle.decision import Decision
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType
from exday.projections.views.lives import life_on
from exday.uses.what_if import other_lists
from exday.uses.what_if.aftermath import Aftermath, without_cause
from exday.uses.what_if.unpublishing import without_figures


class OwnFacts:
    """The facts that a scenario states itself. They are never set aside."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        self._facts: dict[tuple[str, Hashable], Fact] = {_place(fact): fact for fact in facts}
        self.folders = {key for key, _ in self._facts}

    def stating(self, fact: Fact) -> Fact | None:
        """Return what the scenario said of this fact, if anything."""
        return self._facts.get(_place(fact))


def _place(fact: Fact) -> tuple[str, Hashable]:
    return folder_key(fact), identity_of(fact)


def made_whole(actual: Decision, dossier: Dossier, own: OwnFacts) -> tuple[Dossier, Decision, list[str]]:
    """Return the scenario's facts without what has no cause in it, their decision, and a sentence for each loss.

    Taking out one thing can take away the cause of the next, so this goes on until nothing more is lost.
    """
    decision, sentences = decide(dossier), []
    dealt_with: set[Aftermath] = set()
    while not decision.refusals:
        before = dossier
        for aftermath in without_cause(actual, decision):
            if aftermath in dealt_with:
                continue
            dealt_with.add(aftermath)
            rest = without(aftermath, dossier, decision, own)
            if rest != dossier:
                dossier = rest
                sentences.append(str(aftermath))
        if dossier is before:
            break
        decision = decide(dossier)
    return dossier, decision, sentences


def without(aftermath: Aftermath, dossier: Dossier, decision: Decision, own: OwnFacts) -> Dossier:
    """Return the facts without those that tell of the aftermath."""
    if aftermath.what == "successor":
        dossier = _with_others_in_its_place(aftermath, dossier)
    treatment = _TREATMENTS[aftermath.what]
    if treatment.drops_figures:
        dossier = _without_figures(aftermath, dossier, decision, own)
    dossier = treatment.lists(aftermath, dossier, _type_of(aftermath, decision))
    what_stays = partial(treatment.what_stays, aftermath, own)
    rest: Dossier = {}
    for key, folder in dossier.items():
        if not isinstance(folder[0], Action) and aftermath.code in codes_in(folder[0]):
            folder = tuple(filter(None, map(what_stays, folder)))
        if folder:
            rest[key] = folder
    return rest


def _without_figures(aftermath: Aftermath, dossier: Dossier, decision: Decision, own: OwnFacts) -> Dossier:
    """Return the facts without the product's figures in the results of the aftermath's days."""
    for summary in decision.actions:
        if aftermath.covers(summary.action.due):
            changed = without_figures(summary, dossier, own.folders, only=aftermath.code)
            dossier = {key: folder for key, folder in (dossier | changed).items() if folder}
    return dossier


def _type_of(aftermath: Aftermath, decision: Decision) -> ProductType | None:
    life = life_on(decision.events.get(aftermath.code, ()), aftermath.until - DAY)
    types = [event.terms.type for event in life if isinstance(event, ev.Listed | ev.TermsRestated)]
    return types[-1] if types else None


# Each of these returns what stays of one of the product's facts.


def _without_size(aftermath: Aftermath, own: OwnFacts, fact: Fact) -> Fact | None:
    match fact:
        case Series() if fact.contract_size and aftermath.covers(fact.date):
            stated = own.stating(fact)
            if not (isinstance(stated, Series) and stated.contract_size):
                return fact.model_copy(update={"contract_size": None})
        case ProductFact() if fact.as_of and aftermath.covers(fact.as_of) and not own.stating(fact):
            return None
    return fact


def _without_life(aftermath: Aftermath, own: OwnFacts, fact: Fact) -> Fact | None:
    if own.stating(fact):
        return fact
    match fact:
        case ProductFact():
            return None if aftermath.covers(fact.as_of) else fact
        case Series() | Introduction() | Discontinuation() | Suspension():
            return None if aftermath.covers(fact.date) else fact
    return fact


def _without_halt(aftermath: Aftermath, own: OwnFacts, fact: Fact) -> Fact | None:
    is_empty_report = isinstance(fact, Series) and fact.is_open is False and aftermath.covers(fact.date)
    return None if is_empty_report and not own.stating(fact) else fact


def _without_end(aftermath: Aftermath, own: OwnFacts, fact: Fact) -> Fact | None:
    is_the_end = isinstance(fact, Discontinuation) and aftermath.covers(fact.date)
    return None if is_the_end and not own.stating(fact) else fact


class _Treatment(NamedTuple):
    """What goes with one kind of aftermath: of the product's own facts, in the lists, and in Eurex's results."""

    what_stays: Callable[[Aftermath, OwnFacts, Fact], Fact | None]
    lists: Callable[[Aftermath, Dossier, ProductType | None], Dossier]
    drops_figures: bool = False


_TREATMENTS = {
    "sizes": _Treatment(_without_size, other_lists.without_sizes, drops_figures=True),
    "successor": _Treatment(_without_life, other_lists.lacking_it, drops_figures=True),
    "rest": _Treatment(_without_life, other_lists.lacking_it, drops_figures=True),
    "halt": _Treatment(_without_halt, lambda aftermath, dossier, product_type: dossier),
    "end": _Treatment(_without_end, other_lists.having_it),
    "absence": _Treatment(lambda aftermath, own, fact: fact, other_lists.having_it),
}


def _with_others_in_its_place(aftermath: Aftermath, dossier: Dossier) -> Dossier:
    """Return the facts with the futures that trade on instead, wherever a later notice names the successor."""

    def exchanged(codes: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if not codes or aftermath.code not in codes:
            return codes
        return tuple(sorted((set(codes) - {aftermath.code}) | set(aftermath.in_its_place))) or None

    def following_them(successor: Successor) -> Successor:
        return successor.model_copy(update={"replaces": exchanged(successor.replaces)})

    folders: Dossier = {}
    for action in facts_of(dossier, Action):
        if aftermath.covers(action.day) and aftermath.code in codes_in(action):
            successors = tuple(map(following_them, action.successors or ())) or None
            changes = {"products": exchanged(action.products), "successors": successors}
            folders[folder_key(action)] = (action.model_copy(update=changes),)
    return dossier | folders
