"""What an action needs next, from its products' events: the inputs awaited, then each future's way to its end."""

import datetime as dt
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

from exday.domain import events as ev
from exday.domain.actions.catalogue import needed_terms
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.timeline import ActionSummary, Decision
from exday.domain.state import Input

Need = Input | Literal["introduction", "open_interest_ends", "discontinuation"]

_OPTIONS = {
    "ex_date": "--ex-date DATE",
    "closing_price": "--close PRICE",
    "official_price": "--official-price PRICE",
    "open_interest": "--open-interest YES_OR_NO",
    "introduction": "--successor-starts DATE",
    "open_interest_ends": "--open-interest-ends DATE",
    "discontinuation": "--discontinued DATE",
}
_ORDER = [need for kinds in get_args(Need) for need in get_args(kinds)]


@dataclass(frozen=True)
class NextStep:
    """Capitals in `command` are to be filled in. `due` is an input's last cum day; Eurex has yet to date the rest."""

    action: str
    need: Need
    codes: tuple[str, ...]
    command: str
    due: dt.date | None = None


def next_steps(
    action: Action, streams: Mapping[str, Sequence[ev.Event]], summary: ActionSummary | None = None
) -> list[NextStep]:
    """`streams` are those of its products. Without any, only its `summary` can say what it lacks."""
    inputs: dict[Need, list[str]] = {name: [] for name in (summary.awaiting.get("", ()) if summary else ())}
    later: list[NextStep] = []
    uncoded, due, name = [], summary.last_cum_day if summary else None, shlex.quote(action.name)
    for code, stream in sorted(streams.items()):
        life = _life(stream, action.name)
        if any(isinstance(event, ev.Discontinued) for event in life):
            continue
        for event in life:
            if isinstance(event, ev.ActionAnnounced | ev.InputAwaited) and event.action == action.name:
                due = event.last_cum_day if isinstance(event, ev.ActionAnnounced) else due
                for lacking in event.awaiting:
                    inputs.setdefault(lacking, []).append(code)
        if stage := _stage(code, life, action.name):
            if stage == "introduction":
                inputs.setdefault(stage, []).append(code)
                uncoded += [] if any(isinstance(e, ev.RunOffBegan) and e.successor for e in life) else [code]
            else:  # each future ends on a day of its own
                later.append(NextStep(action.name, stage, (code,), f"exday enter {code} {_OPTIONS[stage]}"))
    steps = []
    for need, codes in inputs.items():
        command = f"exday enter {name} {_option(action, need, bool(uncoded), summary)}"
        if need in ("product", "earlier_action"):
            command = "exday new product" if need == "product" else f"exday actions {codes[0]} --open"
        steps.append(
            NextStep(action.name, need, tuple(codes), command, None if need == "introduction" else due)
        )
    return sorted([*steps, *later], key=lambda step: _ORDER.index(step.need))


def _option(action: Action, need: Need, is_uncoded: bool, summary: ActionSummary | None) -> str:
    if need == "closing_price" and summary and summary.baskets:
        return " ".join(["--close PRICE", *(f"--close {isin}=PRICE" for isin in summary.baskets)])
    if need in _OPTIONS:
        return "--successor CODE " * (need == "introduction" and is_uncoded) + _OPTIONS[need]
    return " ".join(f"--set {key}=VALUE" for key in keys_for(action, need))


def keys_for(action: Action, need: Need) -> list[str]:
    """The keys of an action that supply a term. A later step's, or one company's of several, are left to R."""
    if action.then or action.distributed:
        return ["basket" if action.makes_basket else "r_factor"]
    return [need] if need != "terms" else action.missing_terms or list(needed_terms(action.kind or "split"))


def _life(stream: Sequence[ev.Event], action: str) -> Sequence[ev.Event]:
    """The events of that life of a code in which the action falls."""
    starts = [index for index, event in enumerate(stream) if isinstance(event, ev.Listed)]
    lives = (stream[start:end] for start, end in pairwise([*starts, len(stream)]))
    return next((life for life in lives if any(event.action == action for event in life)), ())


def _stage(code: str, life: Sequence[ev.Event], action: str) -> Need | None:
    """A future that several actions adjust is the matter of the one that names its successor, else of the last."""
    if (
        not life
        or not isinstance(life[0], ev.Listed)
        or any(isinstance(e, ev.Listed | ev.TermsRestated) and e.terms.type == "option" for e in life)
    ):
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
    """Those of a whole family."""
    # Most actions are long over, and an entry of a whole exchange has thousands.
    unended = {
        code: events
        for code, events in decision.events.items()
        if events and not isinstance(events[-1], ev.Discontinued)
    }
    is_open = {s.action.name for s in decision.actions if s.awaiting}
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
