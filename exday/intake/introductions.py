"""Finding the action of an introduction that names none."""

from collections import Counter

from exday.domain.decide import decide
from exday.domain.events import Listed
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Fact, Introduction, Stated
from exday.domain.lifecycle.decision import Decision
from exday.domain.lifecycle.successors import uncoded_successors
from exday.domain.rules.action import CorporateAction
from exday.domain.state import ProductType
from exday.intake.so_far import FactsSoFar
from exday.store.records import folders

Vacancy = tuple[CorporateAction, ProductType]  # an action's successor of that type awaits its code


def with_their_actions(so_far: FactsSoFar, notes: list[str]) -> list[Stated]:
    """The incoming facts. A new code goes to the one successor that awaits a code, if there is just one."""
    loose = _without_an_action(so_far.incoming)
    if not loose:
        return so_far.incoming
    decision = _decision_with_vacancies(so_far, loose)
    vacancies = [(s.action, kind) for s in decision.actions for kind in uncoded_successors(s, decision)]
    fitting = {fact: [v for v in vacancies if _fits(fact, v, decision)] for fact in loose}
    takers = Counter(own[0] for own in fitting.values() if len(own) == 1)
    placed: dict[Fact, Fact] = {}
    for fact, own in fitting.items():
        if len(own) == 1 and takers[own[0]] == 1:
            action, kind = own[0]
            placed[fact] = fact.model_copy(update={"action": action.name, "type": kind})
            notes.append(
                f"The {fact} is taken for the successor of {action}, the only one that awaits a code."
            )
    return [
        stated._replace(fact=placed.get(stated.fact, stated.fact))
        if isinstance(stated.fact, Introduction)
        else stated
        for stated in so_far.incoming
    ]


def _without_an_action(incoming: list[Stated]) -> list[Introduction]:
    facts = [stated.fact for stated in incoming]
    named = {s.code for fact in facts if isinstance(fact, Action) for s in fact.successors or ()}
    return [
        f for f in facts if isinstance(f, Introduction) and f.date and not f.action and f.code not in named
    ]


def _decision_with_vacancies(so_far: FactsSoFar, loose: list[Introduction]) -> Decision:
    """The decision for the new codes, and for every action that has a successor without a code."""
    incoming = (stated.fact for stated in so_far.incoming if isinstance(stated.fact, Action))
    uncoded = [
        action_name(action.name)
        for action in (*folders.actions(so_far.known), *incoming)
        if any(not s.code and s.type != "option" for s in action.successors or ())
    ]
    return decide(so_far.dossier([*uncoded, *(fact.code for fact in loose)])) if uncoded else Decision()


def _fits(fact: Introduction, vacancy: Vacancy, decision: Decision) -> bool:
    action, kind = vacancy
    listed = [event for event in decision.events.get(fact.code, ()) if isinstance(event, Listed)]
    if any(event.action for event in listed):
        return False  # an action plans this code already
    share = listed[0].terms.underlying if listed else None
    is_later = fact.date is not None and action.due <= fact.date
    return (
        is_later and fact.type in (None, kind) and share in (None, action.underlying, action.new_underlying)
    )
