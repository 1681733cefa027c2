"""`exday enter`: finding the action that is meant, and the entry that its values make."""

import json
from collections import defaultdict

from exday.domain.advice import Command, Message, Option
from exday.domain.entered import ActionValues
from exday.domain.errors import Refused
from exday.domain.facts.keys import action_name
from exday.intake.entering.choosing import actions_of, only_fitting
from exday.intake.entering.draft import FILE, Draft, named_values
from exday.intake.entering.meant import entered_under, only_for
from exday.intake.entering.values import enter_value
from exday.intake.entry_plan import evidence, planned
from exday.ledger.planning import Plan
from exday.progress import Progress
from exday.projections.questions import lookup
from exday.projections.views.plain import plain
from exday.readers.formats.document import Document
from exday.readers.reading import Reading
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
    """Return the entry for values of an action, which `name` gives by its id, a product or its share.

    `product` says which of the action's products they are for.
    """
    given = values.given()
    if not given:
        raise Refused(
            Message(
                "There is nothing to enter. Give an option such as ",
                Option("close"),
                "; ",
                Command("actions"),
                " shows what is due.",
            )
        )
    draft = _draft(known, name.strip(), values, product, correct=correct)
    reading = Reading()
    for key, value in given.items():
        try:
            enter_value(draft, key, value)
        except Refused as refused:
            reading.problems += refused.problems
    reading.facts, reading.notes, reading.warnings = draft.facts, draft.notes, draft.warnings
    return planned(known, reading, [evidence(_as_facts_file(draft))], progress, correct=correct)


def successor_codes(values: ActionValues) -> list[str]:
    """Return the codes among the values. Terms of theirs may be on record, in a family of their own."""
    pairs = named_values(values.successor or ())  # each is CODE=SIZE, or a code alone
    return [str(name or value).strip().upper() for name, value in pairs]


def _draft(
    known: KnownLedger, name: str, values: ActionValues, product: str | None, *, correct: bool
) -> Draft:
    code = name.upper()
    isin = code.partition("-")[0]
    names = [action_name(name), action_name(code), isin, *successor_codes(values)]
    draft = Draft(folders.load_dossier(known, names), None, wins=correct, given=values.given().keys())
    if draft.decision.events.get(code):
        draft.named = entered_under(code)
    is_about_a_product_alone = draft.named is not None and values.given().keys() <= _OF_A_PRODUCT
    if product is not None or not is_about_a_product_alone:
        draft.action_id = _action_meant(known, draft, name, values, product)
    if product is not None:
        draft.named = only_for(draft, product)
    return draft


def _action_meant(
    known: KnownLedger, draft: Draft, name: str, values: ActionValues, product: str | None
) -> str:
    """Return the action of that name; else the one of that product or share which these values are for."""
    actions = [summary.action for summary in draft.decision.named(name)] or actions_of(draft, name.upper())
    if not actions and draft.named:
        raise Refused(f"{draft.named.code} has no action on record. Record its page first.")
    if not actions:
        raise lookup.unknown_name(known, name, or_action=True)
    code = (product or "").strip().upper()
    if draft.decision.events.get(code):
        draft.named = entered_under(code)
        of_product = actions_of(draft, code)
        actions = [action for action in actions if action in of_product] or actions
    return only_fitting(draft, name, actions, values)


def _as_facts_file(draft: Draft) -> Document:
    """Return what is kept as the entry's source."""
    lists = defaultdict(list)
    for stated in draft.facts:
        lists[stated.fact.list_name].append(plain(stated.fact.model_dump(exclude_defaults=True)))
    return Document(FILE, json.dumps(lists).encode())
