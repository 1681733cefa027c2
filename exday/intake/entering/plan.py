"""`exday enter`: finding the action that is meant, and the entry that its values make."""

import json
from collections import defaultdict

from exday.domain.advice import Command, Message, Option
from exday.domain.entered import DECLARED, ActionValues
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.keys import action_name
from exday.intake.entering.draft import FILE, Draft, named_values
from exday.intake.entering.run_off import present_codes
from exday.intake.entering.values import enter_value
from exday.intake.sources import evidence, planned
from exday.ledger.receipt import Plan
from exday.progress import Progress
from exday.projections.questions import lookup
from exday.projections.views.next_steps import steps_in
from exday.projections.views.plain import plain
from exday.readers.formats.document import Document
from exday.readers.reading import Reading
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger

_OF_A_PRODUCT = {"open_interest_ends", "discontinued"}  # these need no action


def plan(
    known: KnownLedger,
    name: str,
    values: ActionValues,
    progress: Progress,
    *,
    correct: bool,
    product: str | None = None,
) -> Plan:
    """The entry for values of the action `name`, or of the action of a product with that code.

    `product` says which of an action's futures they are for.
    """
    if not (given := values.given()):
        raise Refused(
            Message(
                "There is nothing to enter. Give an option such as ",
                Option("close"),
                "; ",
                Command("actions"),
                " shows what is due.",
            )
        )
    draft, reading = _draft(known, name.strip(), values, correct=correct), Reading()
    if product:
        draft.code = _future_of_action(draft, product.strip().upper())
    for key, value in given.items():
        try:
            enter_value(draft, key, value)
        except Refused as refused:
            reading.problems += refused.problems
    reading.facts, reading.notes = draft.facts, draft.notes
    return planned(known, reading, [evidence(_as_facts_file(draft))], progress, correct=correct)


def successor_codes(values: ActionValues) -> list[str]:
    """The codes among the values. Terms of theirs may be on record, in a family of their own."""
    return [str(named or value).strip().upper() for named, value in named_values(values.successor or ())]


def _draft(known: KnownLedger, name: str, values: ActionValues, *, correct: bool) -> Draft:
    code = name.upper()
    names = [action_name(name), action_name(code), code[:12], *successor_codes(values)]
    draft = Draft(folders.load_dossier(known, names), None, wins=correct)
    draft.code = code if draft.decision.events.get(code) else None
    if not (draft.code and values.given().keys() <= _OF_A_PRODUCT):
        draft.action_id = _action_meant(known.tx, draft, name, values)
    return draft


def _future_of_action(draft: Draft, code: str) -> str:
    if draft.action_id is None:
        raise Refused(
            Problem(Message("With ", Option("product"), ", name an action and not a product."), key="product")
        )
    futures = present_codes(draft)
    if code not in futures:
        message = (
            f"{quoted(code)} is no future of the action. Its futures are: {', '.join(futures) or 'none'}."
        )
        raise Refused(Problem(message, key="product"))
    return code


def _action_meant(tx: Transaction, draft: Draft, name: str, values: ActionValues) -> str:
    """The action of that name; else the one of that product or share which needs these values."""
    decision, word = draft.decision, name.upper()
    if named := decision.named(name):
        return named[0].action.name
    touching = {event.action for event in decision.events.get(word, ())}
    actions = [summary.action for summary in decision.actions if not summary.cancelled]
    own = [a.name for a in actions if a.name in touching or word in (a.underlying, a.new_underlying)]
    if not own and draft.code:
        raise Refused(f"{draft.code} has no action on record. Record its page first.")
    if not own:
        raise lookup.unknown_name(KnownLedger(tx), name, or_action=True)
    needs = {need for key in values.given() for need in DECLARED[key].meets}
    steps = [step for step in steps_in(decision) if step.need in needs and step.action in own]
    needing = {step.action for step in steps if draft.code in step.codes} or {step.action for step in steps}
    fitting = [action for action in own if action in needing] or own
    if len(fitting) > 1:
        raise Refused(
            f"{quoted(name)} has several actions that this may be for. Name one: {', '.join(fitting[-10:])}."
        )
    return fitting[0]


def _as_facts_file(draft: Draft) -> Document:
    """What is kept as the entry's source."""
    lists = defaultdict(list)
    for stated in draft.facts:
        lists[stated.fact.list_name].append(plain(stated.fact.model_dump(exclude_defaults=True)))
    return Document(FILE, json.dumps(lists).encode())
