"""Entering a future's way to its end: the successor, the end of open interest, and the discontinuation."""

from decimal import Decimal

from exday.domain import events as ev
from exday.domain.advice import Command, Message, Option, With
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.lists import Action, Close, Discontinuation, Introduction, ProductFact, Successor
from exday.domain.fold import periods, state_at_action
from exday.domain.lifecycle.market_data import MarketData, interest_rows
from exday.domain.state import ProductStatus
from exday.intake.entering.draft import Draft, named_values
from exday.projections.views.next_steps import Need, steps_in


def futures_of(draft: Draft) -> dict[str, ProductStatus]:
    """The action's futures, as it found them."""
    summary, events = draft.summary, draft.decision.events
    states = (
        state_at_action(periods(code, events[code]), summary.last_cum_day, summary.action.ex_date)
        for code in summary.products
    )
    return {state.code: state for state in states if state and state.type not in ("option", None)}


def present_codes(draft: Draft) -> list[str]:
    """The codes of the action's futures once it has taken effect."""
    return sorted(draft.summary.action.new_codes.get(code, code) for code in futures_of(draft))


def _needing(draft: Draft, need: Need) -> list[str]:
    steps = (
        step for step in steps_in(draft.decision) if step.action == draft.action_id and step.need == need
    )
    return [code for step in steps for code in step.codes]


def _futures_meant(draft: Draft) -> list[ProductStatus]:
    """The future that the user named, else those that await a successor, else all of the action."""
    futures = futures_of(draft)
    moved = {new: old for old, new in draft.summary.action.new_codes.items()}
    for codes in ([draft.code or ""], _needing(draft, "introduction")):
        if found := [futures[old] for code in codes if (old := moved.get(code, code)) in futures]:
            return found
    return list(futures.values())


def successor(draft: Draft, given: object) -> None:
    for named, value in named_values(given):
        code = draft.value(ProductFact, "code", named or value)
        size = draft.value(ProductFact, "contract_size", value) if named else None
        filed = draft.summary.action.successors
        old, new = _successor_with(draft, code, size)
        successors = sorted([*(other for other in filed if other is not old), new], key=Successor.order)
        draft.state(Action(id=draft.action_id, successors=tuple(successors)))
        draft.successors.append(code)


def _successor_with(draft: Draft, code: str, size: Decimal | None) -> tuple[Successor | None, Successor]:
    """The successor on record that the code is for, if there is one, and the successor as it is to be."""
    futures, filed = _futures_meant(draft), draft.summary.action.new_futures
    listed = [fact for fact in facts_of(draft.dossier, ProductFact) if fact.code == code]
    types = (
        {fact.type for fact in listed}
        or {s.type for s in filed if s.code == code}
        or {f.type for f in futures}
    )
    if len(types) > 1:
        types -= {s.type for s in filed if s.code}
    futures = [future for future in futures if future.type in types]
    of_type = [s for s in filed if s.type in types]
    covering = [s for s in of_type if not s.replaces or any(f.code in s.replaces for f in futures)]
    fitting = [s for s in of_type if s.code == code] or [s for s in covering if not s.code] or covering
    if len(types) != 1 or len(fitting) > 1:
        raise Refused(f"It is not clear which future {code} follows. Name that future instead of the action.")
    named = (futures[0].code,) if draft.code and len(futures) == 1 else ()
    if fitting:
        old = fitting[0]
        replaces = tuple(sorted({*old.replaces, *named})) if old.replaces else None
        return old, Successor(
            type=old.type, contract_size=size or old.contract_size, code=code, replaces=replaces
        )
    # Each of several futures has a successor of its own, unless the user names the action.
    is_one_of_several = sum(future.type in types for future in futures_of(draft).values()) > 1
    return None, Successor(
        type=types.pop() or "future",
        contract_size=size or _standard_size(draft, code, listed, futures),
        code=code,
        replaces=(named or None) if is_one_of_several else None,
    )


def _standard_size(
    draft: Draft, code: str, listed: list[ProductFact], futures: list[ProductStatus]
) -> Decimal:
    """The size in the successor's own terms, else the round size that the old future had."""
    sizes = {fact.contract_size for fact in listed if fact.contract_size}
    if not sizes:
        sizes = {size for future in futures if (size := future.contract_size) and size == int(size)}
        draft.notes.append(
            Message(
                f"{code} is taken to have the size that the old future had. If not, give it ",
                With("successor", f"{code}=SIZE", field="successor_size"),
                ".",
            )
        )
    if len(sizes) != 1:
        message = Message(
            f"The standard size of {code} is not known. Give it ",
            With("successor", f"{code}=SIZE", field="successor_size"),
            ".",
        )
        raise Refused(Problem(message, key="successor_size"))
    return sizes.pop()


def successor_starts(draft: Draft, given: object) -> None:
    day, events = draft.value(Close, "date", given), draft.decision.events
    planned_by = {
        code: event.action
        for code, stream in events.items()
        for event in stream
        if isinstance(event, ev.Listed) and event.status == "planned"
    }
    own = {code for code, action in planned_by.items() if action == draft.summary.action.name}
    following = {e.successor for e in events.get(draft.code or "", ()) if isinstance(e, ev.RunOffBegan)}
    named = (own & {*draft.successors, draft.code}) or (planned_by.keys() & following)
    started = {fact.code for fact in facts_of(draft.dossier, Introduction)}
    codes = sorted(named or (own - started) or own)
    if not codes:
        message = Message(
            f"The {draft.summary.action} has no successor with a code. Give it ",
            With("successor", "CODE"),
            ".",
        )
        raise Refused(Problem(message, key="successor"))
    draft.state(*(Introduction(code=code, date=day, action=planned_by[code]) for code in codes))


def _ending(draft: Draft, need: Need) -> list[str]:
    """The future that the user named, else those whose next step this is, else the action's only one."""
    if draft.code:
        return [draft.code]
    if codes := _needing(draft, need):
        return codes
    if len(futures := sorted(futures_of(draft))) != 1:
        raise Refused(
            f"Name the future instead of the action. Its futures are: {', '.join(futures) or 'none'}."
        )
    return futures


def open_interest_ends(draft: Draft, given: object) -> None:
    day, market = draft.value(Close, "date", given), MarketData(draft.dossier)
    for code in _ending(draft, "open_interest_ends"):
        events = draft.decision.events[code]
        adjusted = [event.date for event in events if isinstance(event, ev.Adjusted) and event.date]
        if adjusted and day < adjusted[0]:
            raise Refused(f"Open interest in {code} cannot end on {day}, before the ex date {adjusted[0]}.")
        ended = [event.report_date for event in events if isinstance(event, ev.Halted) and event.report_date]
        if ended and ended[-1] < day:
            raise Refused(
                Message(
                    f"Open interest in {code} ended on {ended[-1]} already. If that is wrong, take it back "
                    "with ",
                    Command("retract", f"series product={code} date={ended[-1]}", Option("reason", "TEXT")),
                    ".",
                )
            )
        draft.state(*interest_rows(code, day, market.report(code, day), exists=False))


def discontinued(draft: Draft, given: object) -> None:
    day = draft.value(Close, "date", given)
    draft.state(*(Discontinuation(product=code, date=day) for code in _ending(draft, "discontinuation")))
