"""Taking back facts, or single values of them."""

from collections.abc import Mapping, Sequence

from exday.domain.advice import Command, Message
from exday.domain.errors import NotFound, Refused, near_matches, quoted
from exday.domain.facts.completeness import faults
from exday.domain.facts.keys import action_name, folder_key
from exday.domain.facts.lists import STORED_LISTS, Action, Fact, WholeList
from exday.domain.facts.merge import Merged
from exday.ledger.families import families
from exday.ledger.planning import Plan, plan_for
from exday.projections.questions import lookup
from exday.projections.questions.actions import Search
from exday.projections.questions.companies import share_of
from exday.projections.times import business_day
from exday.readers.facts.rows import one_fact
from exday.store.records import folders
from exday.store.records.known import KnownLedger

_MAX_NAMED = 10


def plan(known: KnownLedger, what: str, where: Mapping[str, object] | None, only: Sequence[str]) -> Plan:
    """Return the entry that takes back an action, or the facts of a list that have the values in `where`."""
    pattern = _pattern(what if where else _action_id(known, what), where)
    key = folder_key(pattern)
    folder = folders.dossier_of(folders.by_keys(known, [key])).get(key, ())
    given = {name: getattr(pattern, name) for name in pattern.model_fields_set}
    matching = [fact for fact in folder if all(getattr(fact, name) == value for name, value in given.items())]
    if not folder and isinstance(pattern, Action):
        raise lookup.unknown_action(known.tx, pattern.name)
    if not matching:
        raise NotFound(
            Message(f"No such {pattern} is on record. ", Command("log"), " shows what was recorded.")
        )
    if only:
        left = tuple(_without(fact, only) if fact in matching else fact for fact in folder)
    else:
        left = tuple(fact for fact in folder if fact not in matching)
    replaced = Merged({key: left} if left != folder else {})
    return plan_for(known, families(known, [], correct=False, replaced=replaced))


def _action_id(known: KnownLedger, what: str) -> str:
    """Return the id of a company's only action, else the word as it is. A code or a list is never a company."""
    if what in STORED_LISTS or not what.isprintable() or folders.actions(known, [action_name(what)]):
        return what
    code = what.strip().upper()
    if lookup.is_name(code) and lookup.spans(known, code):
        return what
    isin = share_of(known, what)
    candidates = list(Search(known, isin).latest_first()) if isin else []
    if not candidates:
        return what
    if len(candidates) == 1 and candidates[0].underlying == isin:
        return candidates[0].name
    ids = ", ".join(action.name for action in candidates[:_MAX_NAMED])
    raise Refused(f"{quoted(what)} leaves open which action is to be taken back. Give its id: {ids}.")


def _pattern(what: str, where: Mapping[str, object] | None) -> Fact:
    """Return a fact that has just the values by which the user names those to take back."""
    if what == WholeList.list_name:
        if where is None or set(where) != {"date"}:
            raise Refused(
                "A whole list is taken back as a whole. Give only its day, such as date=2026-07-15."
            )
        return WholeList(date=business_day(str(where["date"])))
    if where:
        return one_fact(what, where)
    return one_fact("action", {"id": what})


def _without(fact: Fact, keys: Sequence[str]) -> Fact:
    """Return the fact without these values. Refuse if one of them identifies it, or if it needs one."""
    identity = {"id", "as_of", "date", "expiry", "call_put", "strike"}
    fields = type(fact).model_fields
    optional = [name for name, field in fields.items() if field.default is None and name not in identity]
    for key in keys:
        if key not in optional:
            raise Refused(
                f"{quoted(key)} is no value that can be taken from {fact}.{near_matches(key, optional)}"
            )
    rest = fact.model_copy(update=dict.fromkeys(keys))
    if problems := [Message(f"Without {', '.join(keys)}, {fact} ", fault, ".") for fault in faults(rest)]:
        raise Refused(*problems)
    return rest
