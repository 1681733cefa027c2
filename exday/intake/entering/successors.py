"""Entering the future that follows an adjusted one: its code, its size and its first day."""

import datetime as dt
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.advice import Message, With
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.lists import Action, Close, Introduction, ProductFact, Successor
from exday.domain.state import ProductStatus, ProductType
from exday.intake.entering.draft import Draft, named_values
from exday.intake.entering.futures import futures_of, needing
from exday.intake.entering.meant import named_future


def successor(draft: Draft, given: object) -> None:
    """Enter successors, each as CODE or as CODE=SIZE."""
    for name, value in named_values(given):
        code = draft.value(ProductFact, "code", name or value)
        size = draft.value(ProductFact, "contract_size", value) if name else None
        old, new = _successor_with(draft, code, size)
        successors = [other for other in draft.summary.action.successors if other is not old]
        if new != old:
            if not draft.is_for_one_product:
                _warn_if_shared(draft, new)
            elif old:
                new, left_to_others = _for_the_product_alone(draft, old, new)
                successors += left_to_others
        successors = sorted([*successors, new], key=Successor.order)
        draft.state(Action(id=draft.action_id, successors=tuple(successors)))
        draft.successors.append(code)


def replaces(successor: Successor, future: ProductStatus) -> bool:
    if successor.replaces:
        return future.code in successor.replaces
    return successor.type == future.type


def _for_the_product_alone(draft: Draft, old: Successor, new: Successor) -> tuple[Successor, list[Successor]]:
    """Return the only product's successor, and what stays of the old one for the futures that share it."""
    futures = futures_of(draft)
    named = named_future(draft)
    sharing = {code: future.code for code, future in futures.items() if replaces(old, future)}
    others = tuple(code_before for code, code_before in sharing.items() if code != named)
    if not others or (new.code, new.contract_size) == (old.code, old.contract_size):
        return new, []
    if old.code:
        raise Refused(
            f"{old.code} is the successor of {' and '.join(sharing)}, so it cannot be changed for {named} alone. "
            "Name no product, or correct the action's `successors` in a file, each with what it `replaces`."
        )
    alone = new.model_copy(update={"replaces": (draft.code,)})
    return alone, [old.model_copy(update={"replaces": others})]


def _warn_if_shared(draft: Draft, new: Successor) -> None:
    codes = [code for code, future in futures_of(draft).items() if replaces(new, future)]
    if len(codes) > 1:
        draft.warnings.append(
            Message(
                f"{new.code} is taken to follow {' and '.join(codes)}. If each has a successor of its own, "
                "enter them one by one, ",
                With("product", "CODE"),
                ".",
            )
        )


def _futures_meant(draft: Draft) -> list[ProductStatus]:
    """Return the future that the user named, else those that await a successor, else all of the action."""
    futures = futures_of(draft)
    if code := named_future(draft):
        return [futures[code]]
    awaiting = [futures[code] for code in needing(draft, "introduction") if code in futures]
    return awaiting or list(futures.values())


def _type_of(draft: Draft, code: str, futures: list[ProductStatus]) -> ProductType:
    """Return a successor's type: as on record, else that of the futures which still lack one."""
    filed = draft.summary.action.new_futures
    by_its_terms = {terms.type for terms in facts_of(draft.dossier, ProductFact) if terms.code == code}
    by_the_action = {other.type for other in filed if other.code == code}
    types = by_its_terms or by_the_action or {future.type for future in futures}
    if len(types) > 1:
        types -= {other.type for other in filed if other.code}
    if len(types) != 1:
        raise _unclear(code, futures)
    return types.pop() or "future"


def _unclear(code: str, futures: list[ProductStatus]) -> Refused:
    codes = ", ".join(future.code for future in futures) or "none"
    return Refused(
        f"It is not clear which future {code} follows. Name that future instead of the action. "
        f"Its futures are: {codes}."
    )


def _successor_with(draft: Draft, code: str, size: Decimal | None) -> tuple[Successor | None, Successor]:
    """Return the successor on record that the code is for, if there is one, and the successor as it is to be."""
    meant = _futures_meant(draft)
    its_type = _type_of(draft, code, meant)
    futures = [future for future in meant if future.type == its_type]
    old = _filed_successor(draft, code, its_type, futures)
    named = futures[0] if draft.code and len(futures) == 1 else None
    if old:
        replaced = old.replaces
        if replaced and named:
            replaced = tuple(sorted({*replaced, named.code}))
        size = size or old.contract_size
    else:
        replaced = None
        if _must_say_what_it_replaces(draft, its_type, is_for_a_named_future=named is not None):
            replaced = tuple(future.code for future in futures)
        size = size or _standard_size(draft, code, futures)
    return old, Successor(type=its_type, contract_size=size, code=code, replaces=replaced)


def _must_say_what_it_replaces(draft: Draft, its_type: ProductType, *, is_for_a_named_future: bool) -> bool:
    """Return whether a new successor is for only some futures of its type. Without `replaces`, it follows all."""
    of_its_type = [future for future in futures_of(draft).values() if future.type == its_type]
    if len(of_its_type) < 2:
        return False
    has_a_successor = any(other.type == its_type for other in draft.summary.action.new_futures)
    return is_for_a_named_future or has_a_successor


def _filed_successor(
    draft: Draft, code: str, its_type: ProductType, futures: list[ProductStatus]
) -> Successor | None:
    """Return the successor with this code, else the one that these futures have so far."""
    of_type = [other for other in draft.summary.action.new_futures if other.type == its_type]
    theirs = [other for other in of_type if not other.replaces or any(replaces(other, f) for f in futures)]
    with_the_code = [other for other in of_type if other.code == code]
    without_a_code = [other for other in theirs if not other.code]
    fitting = with_the_code or without_a_code or theirs
    if len(fitting) > 1:
        raise _unclear(code, futures)
    return fitting[0] if fitting else None


def _standard_size(draft: Draft, code: str, futures: list[ProductStatus]) -> Decimal:
    """Return the size in the successor's own terms, else the round size that the old future had."""
    advice = With("successor", f"{code}=SIZE", field="successor_size")
    sizes = _round_sizes([terms.contract_size for terms in _unadjusted_terms(draft, code)])
    if not sizes:
        sizes = _round_sizes([future.contract_size for future in futures])
        draft.notes.append(
            Message(
                f"{code} is taken to have the size that the old future had. If not, give it ", advice, "."
            )
        )
    if len(sizes) != 1:
        message = Message(f"The standard size of {code} is not known. Give it ", advice, ".")
        raise Refused(Problem(message, key="successor_size"))
    return sizes.pop()


def _round_sizes(sizes: list[Decimal | None]) -> set[Decimal]:
    """Return the whole sizes. A fraction comes from an adjustment, and no contract starts with one."""
    return {size for size in sizes if size and size == int(size)}


def _unadjusted_terms(draft: Draft, code: str) -> list[ProductFact]:
    """Return a successor's terms that are of this life of its code, and from before the share's next action."""
    due = draft.summary.action.due
    ex_dates = [action.due for action in draft.decision.standing_actions]
    next_action = min((day for day in ex_dates if day > due), default=dt.date.max)
    return [
        terms
        for terms in facts_of(draft.dossier, ProductFact)
        if terms.code == code and (terms.as_of is None or due <= terms.as_of < next_action)
    ]


def successor_starts(draft: Draft, given: object) -> None:
    day = draft.value(Close, "date", given)
    planned_by = _successors_meant(draft)
    if not planned_by:
        whose = named_future(draft) or f"The {draft.summary.action}"
        message = Message(f"{whose} has no successor with a code. Give it ", With("successor", "CODE"), ".")
        raise Refused(Problem(message, key="successor"))
    draft.state(*(Introduction(code=code, date=day, action=planned_by[code]) for code in sorted(planned_by)))


def _successors_meant(draft: Draft) -> dict[str, str | None]:
    """Return the successors that a first day is for, each with the action that planned it."""
    action = draft.summary.action
    planned = {code for code in draft.decision.events if _is_planned_by_action(draft, code)}
    if named := {code for code in planned if code in draft.successors or code == draft.code}:
        return dict.fromkeys(named, action.name)
    if future := named_future(draft):
        return _successors_of(draft, future, planned)
    started = {code for code in planned if _has_started(draft, code)}
    preferred = started if draft.wins else planned - started
    return dict.fromkeys(preferred or planned, action.name)


def _successors_of(draft: Draft, future: str, planned: set[str]) -> dict[str, str | None]:
    """Return a future's successor with its action: the one of its run-off, else the `planned` one that replaces it."""
    handover = draft.impact(future).handover
    if handover and handover.successor:
        return {handover.successor: handover.action}
    state = futures_of(draft)[future]
    replacing = [each.code for each in draft.summary.action.new_futures if replaces(each, state)]
    return dict.fromkeys(planned.intersection(replacing), draft.summary.action.name)


def _is_planned_by_action(draft: Draft, code: str) -> bool:
    return any(isinstance(e, ev.Listed) and e.status == "planned" for e in draft.impact(code).events)


def _has_started(draft: Draft, code: str) -> bool:
    return any(isinstance(event, ev.NewContractIntroduced) for event in draft.impact(code).events)
