"""What an action needs next, from its products' events: the inputs awaited, then each future's way to its end."""

import datetime as dt
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

from exday.domain import events as ev
from exday.domain.actions.catalogue import needed_terms
from exday.domain.advice import Message, Option
from exday.domain.entered import DECLARED, NeededValue
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.state import Input

Need = Input | Literal["new_isin", "introduction", "open_interest_ends", "discontinuation"]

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

_ORDER = [need for kinds in get_args(Need) for need in get_args(kinds)]
_NAME_FOR = {need: name for name, declared in DECLARED.items() for need in declared.meets}
# Each ends on a day of its own.
_FOR_EACH_FUTURE: tuple[Need, ...] = ("open_interest_ends", "discontinuation")


@dataclass(frozen=True)
class NextStep:
    """What an action needs now: as the `inputs` of a form, and as a `command` whose capitals are to be filled in.

    `due` is the last cum day, for an input of the adjustment. Eurex has yet to date the other steps.
    """

    action: str
    need: Need
    codes: tuple[str, ...]
    command: str
    due: dt.date | None = None
    inputs: tuple[NeededValue, ...] = ()


def next_steps(
    action: Action, streams: Mapping[str, Sequence[ev.Event]], summary: ActionSummary | None = None
) -> list[NextStep]:
    """An action's steps, from its products' `streams`. Without any, only its `summary` can say what it lacks."""
    lives = {code: _life(stream, action.name) for code, stream in sorted(streams.items())}
    lives = {
        code: life for code, life in lives.items() if not any(isinstance(e, ev.Discontinued) for e in life)
    }
    steps = [
        *_awaited_inputs(action, lives, summary),
        *_new_isin(action, lives),
        *_ways_to_the_end(action.name, lives),
    ]
    return sorted(steps, key=lambda step: _ORDER.index(step.need))


def _awaited_inputs(
    action: Action, lives: Mapping[str, Sequence[ev.Event]], summary: ActionSummary | None
) -> Iterator[NextStep]:
    awaited: dict[Input, list[str]] = {need: [] for need in summary.awaiting.get("", ())} if summary else {}
    due = summary.last_cum_day if summary else None
    for code, life in lives.items():
        for event in life:
            if isinstance(event, ev.ActionAnnounced | ev.InputAwaited) and event.action == action.name:
                due = event.last_cum_day if isinstance(event, ev.ActionAnnounced) else due
                for need in event.awaiting:
                    awaited.setdefault(need, []).append(code)
    for need, codes in awaited.items():
        inputs = _inputs(action, need, codes, summary.baskets if summary else ())
        command = _command(action.name, inputs) if inputs else _other_command(need, codes)
        yield NextStep(action.name, need, tuple(codes), command, due, inputs)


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
    """The keys of an action that supply a term. A later step's, or one company's of several, are left to R."""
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
        elif value.name == "close" and value.of:
            options.append(f"{declared.flag} {value.of}={declared.metavar}")
        else:
            options.append(f"{declared.flag} {declared.metavar}")
    return " ".join(["exday enter", shlex.quote(name), *dict.fromkeys(options)])


def _other_command(need: Input, codes: list[str]) -> str:
    """For what `exday enter` cannot supply."""
    if need == "earlier_action":
        return Message(f"exday actions {codes[0]} ", Option("open"))
    return "exday new product" if need == "product" else "exday record PAGE"


def _new_isin(action: Action, lives: Mapping[str, Sequence[ev.Event]]) -> Iterator[NextStep]:
    """Without it, later actions on the new share would pass the adjusted products by."""
    inputs = tuple(NeededValue("terms", key) for key in action.missing_isins)
    codes = tuple(
        code
        for code, life in (lives.items() if inputs else ())
        if any(isinstance(event, ev.Adjusted) and event.action == action.name for event in life)
    )
    if codes:
        yield NextStep(action.name, "new_isin", codes, _command(action.name, inputs), inputs=inputs)


def _ways_to_the_end(action: str, lives: Mapping[str, Sequence[ev.Event]]) -> Iterator[NextStep]:
    stages = {code: _stage(code, life, action) for code, life in lives.items()}
    inputs: list[NeededValue] = []
    for code, stage in stages.items():
        if stage and stage in _FOR_EACH_FUTURE:
            own = (NeededValue(_NAME_FOR[stage], code),)
            yield NextStep(action, stage, (code,), _command(code, own), inputs=own)
        elif stage:
            if not any(isinstance(event, ev.RunOffBegan) and event.successor for event in lives[code]):
                inputs.append(NeededValue("successor", code))
            inputs.append(NeededValue("successor_starts", code))
    if inputs:
        codes = tuple(code for code, stage in stages.items() if stage == "introduction")
        command = _command(action, sorted(inputs, key=lambda value: value.name))
        yield NextStep(action, "introduction", codes, command, inputs=tuple(inputs))


def _life(stream: Sequence[ev.Event], action: str) -> Sequence[ev.Event]:
    """The events of that life of a code in which the action falls."""
    starts = [index for index, event in enumerate(stream) if isinstance(event, ev.Listed)]
    lives = (stream[start:end] for start, end in pairwise([*starts, len(stream)]))
    return next((life for life in lives if any(event.action == action for event in life)), ())


def _stage(code: str, life: Sequence[ev.Event], action: str) -> Need | None:
    """A future that several actions adjust is the matter of the one that names its successor, else of the last."""
    is_option = any(isinstance(e, ev.Listed | ev.TermsRestated) and e.terms.type == "option" for e in life)
    if not life or is_option:
        return None
    replaced = [e for e in life if isinstance(e, ev.RunOffBegan) and (e.successor or not e.suspended_months)]
    adjusted = [
        e for e in life if isinstance(e, ev.Adjusted) or (isinstance(e, ev.Listed) and e.status == "run_off")
    ]
    if [event.action for event in replaced[:1] or adjusted[-1:]] != [action]:
        return None
    if any(isinstance(event, ev.Halted) for event in life):
        return "discontinuation"
    is_followed = any(isinstance(event, ev.NewContractIntroduced) and event.code != code for event in life)
    return "open_interest_ends" if is_followed else "introduction"


def steps_in(decision: Decision) -> list[NextStep]:
    """The next steps of all actions of a family."""
    # Most actions are long over, and an entry of a whole exchange has thousands.
    unended = {
        code: events
        for code, events in decision.events.items()
        if events and not isinstance(events[-1], ev.Discontinued)
    }
    is_open = {s.action.name for s in decision.actions if s.awaiting or s.action.filed.missing_isins}
    for events in unended.values():
        if any(isinstance(e, ev.Listed) and e.terms.type != "option" for e in events):
            is_open.update(
                e.action or "" for e in events if isinstance(e, ev.Adjusted | ev.RunOffBegan | ev.Listed)
            )
    return [
        step
        for s in decision.actions
        if s.action.name in is_open
        for step in next_steps(s.action.filed, unended, s)
    ]
