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
    """Return the incoming facts. A new code goes to the successor that awaits one, if that is clear."""
    loose = _without_an_action(so_far.incoming)
    if not loose:
        return so_far.incoming
    matches = _clear_matches(loose, _decision_with_vacancies(so_far, loose))
    placed: dict[Fact, Fact] = {}
    for fact, (action, product_type) in matches.items():
        placed[fact] = fact.model_copy(update={"action": action.name, "type": product_type})
        notes.append(f"The {fact} is taken for the successor of {action}, the only one that awaits a code.")
    incoming = []
    for stated in so_far.incoming:
        if isinstance(stated.fact, Introduction) and stated.fact in placed:
            incoming.append(stated._replace(fact=placed[stated.fact]))
        else:
            incoming.append(stated)
    return incoming


def _clear_matches(loose: list[Introduction], decision: Decision) -> dict[Introduction, Vacancy]:
    """Return each introduction's vacancy, where it fits only that one and no other introduction does so too."""
    vacancies: list[Vacancy] = []
    for summary in decision.actions:
        vacancies += [
            (summary.action, product_type) for product_type in uncoded_successors(summary, decision)
        ]
    matches = {}
    for fact in loose:
        fitting = [vacancy for vacancy in vacancies if _fits(fact, vacancy, decision)]
        if len(fitting) == 1:
            matches[fact] = fitting[0]
    takers = Counter(matches.values())
    return {fact: vacancy for fact, vacancy in matches.items() if takers[vacancy] == 1}


def _without_an_action(incoming: list[Stated]) -> list[Introduction]:
    """Return the dated introductions that name no action, and whose code no incoming action names."""
    named_codes: set[str | None] = set()
    loose = []
    for stated in incoming:
        fact = stated.fact
        if isinstance(fact, Action):
            named_codes.update(successor.code for successor in fact.successors or ())
        elif isinstance(fact, Introduction) and fact.date and not fact.action:
            loose.append(fact)
    return [fact for fact in loose if fact.code not in named_codes]


def _decision_with_vacancies(so_far: FactsSoFar, loose: list[Introduction]) -> Decision:
    """Return the decision for the new codes, and for every action that has a successor without a code."""
    incoming = (stated.fact for stated in so_far.incoming if isinstance(stated.fact, Action))
    uncoded = [
        action_name(action.name)
        for action in (*folders.actions(so_far.known), *incoming)
        if any(not successor.code and successor.type != "option" for successor in action.successors or ())
    ]
    if not uncoded:
        return Decision()
    new_codes = [fact.code for fact in loose]
    return decide(so_far.dossier(uncoded + new_codes))


def _fits(fact: Introduction, vacancy: Vacancy, decision: Decision) -> bool:
    action, product_type = vacancy
    listed = [event for event in decision.events.get(fact.code, ()) if isinstance(event, Listed)]
    if any(event.action for event in listed):
        return False  # an action plans this code already
    share = listed[0].terms.underlying if listed else None
    is_later = fact.date is not None and action.due <= fact.date
    return (
        is_later
        and fact.type in (None, product_type)
        and share in (None, action.underlying, action.new_underlying)
    )
