"""Which action a code or a share stands for. Where the values leave more than one, nothing is guessed."""

import datetime as dt

from exday.domain.entered import DECLARED, ActionValues, NeededValue
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.dossier import shares
from exday.domain.facts.lists import Close
from exday.domain.rules.action import CorporateAction
from exday.intake.entering.draft import Draft
from exday.intake.entering.on_record import values_on_record
from exday.projections.views.lives import life_on
from exday.projections.views.next_steps import steps_in
from exday.projections.views.trail import words
from exday.readers.facts.rows import one_value

_DAYS_AFTER_THE_EX_DATE = ("successor_starts", "open_interest_ends", "discontinued")
_MAX_NAMED = 10


def actions_of(draft: Draft, name: str) -> list[CorporateAction]:
    """Return the standing actions of a code, or of a share under any of its ISINs."""
    touching = {event.action for event in draft.decision.events.get(name, ())}
    isins = set(shares(draft.dossier).kin(name))
    return [
        action
        for action in draft.decision.standing_actions
        if action.name in touching
        or name in action.products
        or isins & {action.underlying, action.new_underlying}
    ]


def only_fitting(draft: Draft, name: str, actions: list[CorporateAction], values: ActionValues) -> str:
    """Return the id of the one action that the values can be for, or refuse and name the candidates."""
    if len(actions) > 1:
        actions = _fitting_the_days(draft, actions, values) or actions
    if len(actions) > 1:
        with_the_values = _with_values_on_record(draft, actions, values) if draft.wins else []
        actions = with_the_values or _waiting_for(draft, actions, values) or actions
    if len(actions) > 1:
        candidates = ", ".join(f"{action.name} ({words(action.kind)})" for action in actions[-_MAX_NAMED:])
        message = f"{quoted(name)} has several actions that this may be for. Name one: {candidates}."
        raise Refused(Problem(message, key="name"))
    return actions[0].name


def _fitting_the_days(
    draft: Draft, actions: list[CorporateAction], values: ActionValues
) -> list[CorporateAction]:
    """Return the actions that came before the days of a future's end, in the life of the code that has those."""
    for name, given in values.given().items():
        if name not in _DAYS_AFTER_THE_EX_DATE:
            continue
        day: dt.date = one_value(Close, "date", given, DECLARED[name].option)
        actions = [action for action in actions if action.due <= day]
        if draft.named:
            in_that_life = {event.action for event in life_on(draft.decision.events[draft.named.code], day)}
            actions = [action for action in actions if action.name in in_that_life]
    return actions


def _with_values_on_record(
    draft: Draft, actions: list[CorporateAction], values: ActionValues
) -> list[CorporateAction]:
    """Return the actions in which there is something for these values to correct."""
    fitting = []
    for action in actions:
        about_it = draft.about(action.name)
        filled = [key for key, value in values_on_record(about_it).items() if value is not None]
        if any(_corrects(about_it, values, key) for key in filled):
            fitting.append(action)
    return fitting


def _corrects(draft: Draft, values: ActionValues, on_record: NeededValue) -> bool:
    """Return whether one of the values would replace this one on record, in the draft's action."""
    if on_record.name not in values.given():
        return False
    if on_record.name == "terms":
        return on_record.of in values.terms
    if on_record.of and on_record.name in ("successor", *_DAYS_AFTER_THE_EX_DATE):
        return _is_about_its_run_off(draft, on_record.of)
    return True


def _is_about_its_run_off(draft: Draft, future: str) -> bool:
    """Return whether the draft is about this future, and about the action that gave it its successor, if any did."""
    impact = draft.impact(future)
    if draft.named is not None and draft.named.code not in (future, impact.successor):
        return False
    return impact.handover is None or impact.handover.action == draft.action_id


def _waiting_for(draft: Draft, actions: list[CorporateAction], values: ActionValues) -> list[CorporateAction]:
    """Return the actions whose next step is one of the values; if possible, a step of the product that is named."""
    needs = {need for name in values.given() for need in DECLARED[name].meets}
    names = {action.name for action in actions}
    steps = [step for step in steps_in(draft.decision) if step.need in needs and step.action in names]
    of_the_named = [step for step in steps if draft.named and draft.named.code in step.codes]
    waiting = {step.action for step in of_the_named or steps}
    return [action for action in actions if action.name in waiting]
