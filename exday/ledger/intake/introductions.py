"""Finding the action of an introduction that names none."""

from collections import Counter
from typing import cast

from exday.domain.decide import decide
from exday.domain.events import Listed
from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action, Introduction, Stated
from exday.domain.lifecycle.successors import uncoded_successors
from exday.ledger import folders
from exday.ledger.intake.so_far import FactsSoFar


def with_their_actions(so_far: FactsSoFar, notes: list[str]) -> list[Stated]:
    """The incoming facts. A new code goes to the one successor that awaits a code, if there is just one."""
    incoming = [s.fact for s in so_far.incoming if isinstance(s.fact, Action)]
    named = {successor.code for action in incoming for successor in action.successors or ()}
    loose = [
        s
        for s in so_far.incoming
        if isinstance(s.fact, Introduction) and s.fact.date and not s.fact.action and s.fact.code not in named
    ]
    if not loose:
        return so_far.incoming
    actions = [*folders.actions(so_far.tx, so_far.known_at), *incoming]
    uncoded = [a for a in actions if any(not s.code and s.type != "option" for s in a.successors or ())]
    if not uncoded:
        return so_far.incoming
    dossier = so_far.dossier(
        [*(action_name(action.name) for action in uncoded), *(c for s in loose for c in codes_in(s.fact))]
    )
    decision = decide(dossier)
    planned = {
        code: events
        for code, events in decision.events.items()
        if any(isinstance(e, Listed) and e.action for e in events)
    }
    homeless = [s for s in loose if codes_in(s.fact)[0] not in planned]
    awaiting = [
        (summary.action, kind)
        for summary in decision.actions
        for kind in uncoded_successors(summary, decision)
    ]
    found = {}
    for stated in homeless:
        fact = cast(Introduction, stated.fact)
        listed = next(
            (e.terms.underlying for e in decision.events.get(fact.code, ()) if isinstance(e, Listed)), None
        )
        fitting = [
            (action, kind)
            for action, kind in awaiting
            if fact.type in (None, kind)
            and fact.date
            and action.due <= fact.date
            and listed in (None, action.underlying, action.new_underlying)
        ]
        if len(fitting) == 1:
            found[stated] = fitting[0]
    takers = Counter((action.name, kind) for action, kind in found.values())
    placed = {}
    for stated, (action, kind) in found.items():
        if takers[action.name, kind] == 1:
            placed[id(stated)] = stated._replace(
                fact=stated.fact.model_copy(update={"action": action.name, "type": kind})
            )
            notes.append(
                f"The {stated.fact} is taken for the successor of {action}, the only one that awaits a code."
            )
    return [placed.get(id(stated), stated) for stated in so_far.incoming]
