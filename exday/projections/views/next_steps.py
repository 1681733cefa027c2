"""What an action needs next, from its products' events: the inputs awaited, then each future's way to its end."""

import datetime as dt
import shlex
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from exday.domain import events as ev
from exday.domain.actions.catalogue import needed_terms
from exday.domain.advice import Message, Option
from exday.domain.entered import DECLARED, NeededValue
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.rules.markets import home_currency
from exday.domain.state import Input
from exday.projections.views.impact import EndStep, Impact

Need = Input | Literal["new_isin"] | EndStep

# What each need is called where people read it.
NEED_WORDS: dict[Need, str] = {
    "ex_date": "the ex date",
    "terms": "the terms",
    "product": "the product's terms",
    "closing_price": "the closing price",
    "official_price": "the official price",
    "bidder_price": "the bidder's price",
    "distributed_price": "the price of the distributed share",
    "regular_dividend": "the regular dividend",
    "fx_rate": "the exchange rate of the cash",
    "price_fx_rate": "the exchange rate of the other share's price",
    "open_interest": "the open interest",
    "earlier_action": "an earlier action",
    "published_size": "the size that Eurex publishes",
    "new_isin": "the new ISIN",
    "introduction": "the successor's first day",
    "open_interest_ends": "the end of open interest",
    "discontinuation": "the day of discontinuation",
}

_ORDER = [*get_args(Input), "new_isin", *get_args(EndStep)]
_NAME_FOR = {need: name for name, declared in DECLARED.items() for need in declared.meets}

_OF_EACH_PRODUCT: tuple[Input, ...] = ("product", "open_interest", "earlier_action", "published_size")


@dataclass(frozen=True)
class NextStep:
    """What an action needs now: as the `inputs` of a form, and as a `command` whose capitals are to be filled in.

    `due` is the last cum day, for an input of the adjustment. Eurex has yet to date the other steps.
    `currency` is the one in which a price of the share is asked for.
    """

    action: str
    need: Need
    codes: tuple[str, ...]
    command: str
    due: dt.date | None = None
    inputs: tuple[NeededValue, ...] = ()
    currency: str | None = None


def steps_of(action: Action, reached: Iterable[Impact], summary: ActionSummary | None) -> list[NextStep]:
    """Return an action's steps, from what it did to each product. Without products, only a `summary` can tell."""
    impacts = [impact for impact in reached if impact.events and not impact.discontinued]
    impacts.sort(key=lambda impact: impact.code)
    steps = [
        *_awaited_inputs(action, impacts, summary),
        *_missing_sizes(action, impacts),
        *_new_isin(action, impacts),
        *_ways_to_the_end(action.name, impacts),
    ]
    return sorted(steps, key=lambda step: _ORDER.index(step.need))


def _awaited_inputs(
    action: Action, impacts: list[Impact], summary: ActionSummary | None
) -> Iterator[NextStep]:
    """Yield a step for each input. Where it no longer presses for some products, theirs is a step without a day."""
    last_cum_day = summary.last_cum_day if summary else None
    for impact in impacts:
        if impact.announced:
            last_cum_day = impact.announced.last_cum_day
    for (need, is_pressing), codes in _codes_by_need(impacts, summary).items():
        if need == "product":
            inputs = _size_inputs(action, [impact for impact in impacts if impact.code in codes])
        else:
            inputs = _inputs(action, need, codes, summary.baskets if summary else ())
        command = _command_for(action, need, codes, inputs)
        currency = _only_currency(impacts, action) if need in ("closing_price", "official_price") else None
        due = last_cum_day if is_pressing else None
        yield NextStep(action.name, need, tuple(codes), command, due, inputs, currency)


def _codes_by_need(
    impacts: list[Impact], summary: ActionSummary | None
) -> dict[tuple[Input, bool], list[str]]:
    """Return the products that await each input, by the input and by whether it still presses for them."""
    awaited: dict[tuple[Input, bool], list[str]] = {}
    if summary:
        awaited = {(need, True): [] for need in summary.awaiting.get("", ())}  # where no product is known
    for impact in impacts:
        for need in impact.awaiting:
            awaited.setdefault((need, impact.is_pressing), []).append(impact.code)
    # A value of the whole action is asked for once.
    for need, is_pressing in list(awaited):
        if is_pressing and need not in _OF_EACH_PRODUCT:
            awaited.pop((need, False), None)
    return awaited


def _only_currency(impacts: list[Impact], action: Action) -> str | None:
    """Return the currency that the products have before the action, if they agree on one."""
    currencies = {impact.currency_before(action.due) for impact in impacts} - {None}
    return currencies.pop() if len(currencies) == 1 else None


def _missing_sizes(action: Action, impacts: list[Impact]) -> Iterator[NextStep]:
    """Yield a step for the products that are known only from Eurex's figures, where those give no standard size."""
    sizeless = [impact for impact in impacts if impact.lacks_standard_size]
    if sizeless:
        codes, inputs = [impact.code for impact in sizeless], _size_inputs(action, sizeless)
        command = _command_for(action, "product", codes, inputs)
        yield NextStep(action.name, "product", tuple(codes), command, action.day, inputs)


def _size_inputs(action: Action, impacts: list[Impact]) -> tuple[NeededValue, ...]:
    """Return the values that complete the products' terms. A product of an unknown type needs more than these."""
    if not impacts or not all(map(_has_a_type, impacts)):
        return ()
    sizes = [NeededValue("size", impact.code) for impact in impacts]
    if home_currency(action.underlying or "", [action.cash_currency]):
        return tuple(sizes)
    return *sizes, NeededValue("currency")


def _has_a_type(impact: Impact) -> bool:
    return any(terms.type for terms in impact.terms)


def _inputs(action: Action, need: Input, codes: list[str], baskets: Sequence[str]) -> tuple[NeededValue, ...]:
    match _NAME_FOR.get(need):
        case None:
            return ()
        case "terms":
            return tuple(NeededValue("terms", key) for key in _terms_for(action, need))
        case "close":
            return NeededValue("close"), *(NeededValue("close", isin) for isin in baskets)
        case "open_interest":
            return tuple(NeededValue("open_interest", code) for code in codes)
        case name:
            return (NeededValue(name),)


def _terms_for(action: Action, need: Input) -> list[str]:
    """Return the keys that supply a term. A later step, or one company of several, has no key, so R is asked for."""
    if action.then or action.distributed:
        return ["basket" if action.makes_basket else "r_factor"]
    if need != "terms" or action.kind is None:
        return [need]
    return action.missing_terms or list(needed_terms(action.kind))


def _command(name: str, inputs: Sequence[NeededValue]) -> str:
    options = []
    for value in inputs:
        declared = DECLARED[value.name]
        if value.name == "terms":
            options.append(f"{declared.flag} {value.of}=VALUE")
        elif value.name in ("close", "size") and value.of:
            options.append(f"{declared.flag} {value.of}={declared.metavar}")
        else:
            options.append(f"{declared.flag} {declared.metavar}")
    return " ".join(["exday enter", shlex.quote(name), *dict.fromkeys(options)])


def _command_for(action: Action, need: Input, codes: list[str], inputs: Sequence[NeededValue]) -> str:
    """Return the command that supplies a need. One without `inputs` is beyond `exday enter`."""
    if inputs:
        return _command(action.name, inputs)
    if need == "earlier_action":
        return Message(f"exday actions {codes[0]} ", Option("open"))
    return "exday new product" if need == "product" else "exday record PAGE"


def _new_isin(action: Action, impacts: list[Impact]) -> Iterator[NextStep]:
    """Yield a step for a missing new ISIN. Without it, later actions would pass the adjusted products by."""
    inputs = tuple(NeededValue("terms", key) for key in action.missing_isins)
    codes = tuple(impact.code for impact in impacts if impact.adjusted)
    if inputs and codes:
        yield NextStep(action.name, "new_isin", codes, _command(action.name, inputs), inputs=inputs)


def _ways_to_the_end(action: str, impacts: list[Impact]) -> Iterator[NextStep]:
    """Yield the futures' next steps: one for all that await a successor, and one for each that is further on."""
    inputs: list[NeededValue] = []
    without_successor = []
    for impact in impacts:
        step, code = impact.next_end_step, impact.code
        if step == "introduction":
            without_successor.append(code)
            if not impact.successor:
                inputs.append(NeededValue("successor", code))
            inputs.append(NeededValue("successor_starts", code))
        elif step:  # each future ends on a day of its own
            value = (NeededValue(_NAME_FOR[step], code),)
            yield NextStep(action, step, (code,), _command(code, value), inputs=value)
    if inputs:
        command = _command(action, sorted(inputs, key=lambda value: value.name))
        yield NextStep(action, "introduction", tuple(without_successor), command, inputs=tuple(inputs))


def due_together(steps: Sequence[NextStep]) -> list[tuple[list[NextStep], str]]:
    """Return the steps in groups, each with one command: what an action needs on one day is entered at once."""
    groups: dict[Hashable, list[NextStep]] = {}
    for step in steps:
        can_be_joined = step.inputs and step.need not in get_args(EndStep)
        key = (step.action, step.due) if can_be_joined else step
        groups.setdefault(key, []).append(step)
    commands = []
    for group in groups.values():
        command = group[0].command
        if len(group) > 1:
            command = _command(group[0].action, [value for step in group for value in step.inputs])
        commands.append((group, command))
    return commands


def with_likely_successors(step: NextStep, likely: Mapping[str, str]) -> NextStep:
    """Return the step with the likely code offered for each future that has one. Those trade already."""
    inputs = []
    for value in step.inputs:
        if value.of is None or value.of not in likely:
            inputs.append(value)
        elif value.name == "successor":
            inputs.append(replace(value, offered=likely[value.of]))
    # One command names one future's successor, since which follows which must not be guessed.
    future, successor = min(likely.items())
    name = step.action if len(step.codes) == 1 else future
    command = f"exday enter {shlex.quote(name)} {DECLARED['successor'].flag} {successor}"
    return replace(step, command=command, inputs=tuple(inputs))


def steps_in(decision: Decision) -> list[NextStep]:
    """Return the next steps of all actions of a family."""
    # Most actions are long over, and an entry of a whole exchange has thousands.
    unended = {
        code: events
        for code, events in decision.events.items()
        if events and not isinstance(events[-1], ev.Discontinued)
    }
    may_be_open: set[str | None] = set()
    for events in unended.values():
        may_be_open |= _may_have_a_later_step(events)
    steps = []
    for summary in decision.actions:
        action = summary.action.filed
        if summary.awaiting or action.missing_isins or action.name in may_be_open:
            impacts = [Impact(code, events, action.name) for code, events in unended.items()]
            steps += steps_of(action, impacts, summary)
    return steps


def _may_have_a_later_step(events: Sequence[ev.Event]) -> set[str | None]:
    """Return the actions that may ask for a product's size, or may lead it to its end."""
    listings = [event for event in events if isinstance(event, ev.Listed)]
    if all(listed.terms.type == "option" for listed in listings):
        return {listed.action for listed in listings if not listed.terms.contract_size}
    return {event.action for event in events if isinstance(event, ev.Adjusted | ev.RunOffBegan | ev.Listed)}
