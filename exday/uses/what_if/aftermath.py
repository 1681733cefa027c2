"""What followed in reality from a cause that a scenario takes away.

It is found by comparing the two timelines of each product, so it does not matter which source brought it.
`setting_aside` says which facts go with it.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from exday.domain import events as ev
from exday.domain.lifecycle.decision import Decision
from exday.projections.views.comparison import parting_day
from exday.projections.views.lives import life_on, lives

_GIVE_A_SIZE = (
    ev.Listed,
    ev.TermsRestated,
    ev.SizeReported,
    ev.Adjusted,
    ev.Waived,
    ev.InputAwaited,
    ev.BasketChanged,
)
_HALTS_BEFORE_THE_END = ("no_open_interest", "early_settlement")


class Aftermath(NamedTuple):
    """A part of one product's real life, from a day until the day on which the code's next life begins.

    `absence` is that Eurex's lists lack a product which only the scenario has. `rest` is all that came after the
    day on which the scenario ends the product.
    """

    what: Literal["sizes", "successor", "halt", "end", "absence", "rest"]
    code: str
    since: dt.date
    until: dt.date
    day: dt.date | None = None  # that of the halt or the end
    in_its_place: tuple[str, ...] = ()  # the futures that trade instead of a successor

    def covers(self, day: dt.date | None) -> bool:
        return self.since <= (day or dt.date.min) < self.until

    def __str__(self) -> str:
        match self.what:
            case "sizes" if self.since == dt.date.min:
                return f"The later sizes that Eurex showed for {self.code} are set aside."
            case "sizes":
                return f"The sizes that Eurex showed for {self.code} from {self.since} on are set aside."
            case "successor":
                return f"The successor {self.code} is set aside, since what led to it does not happen."
            case "halt":
                return f"The halt of {self.code} on {self.day} is set aside, since it does not run off."
            case "end":
                return f"The end of {self.code} on {self.day} is set aside, since what led to it does not happen."
            case "absence":
                return (
                    f"That Eurex's lists lack {self.code} is set aside, since it trades only in the scenario."
                )
            case "rest":
                return f"What Eurex showed of {self.code} after its assumed end on {self.day} is set aside."


def without_cause(actual: Decision, scenario: Decision) -> Iterator[Aftermath]:
    """Yield each part of a real life that has no cause in the scenario."""
    for code, stream in sorted(actual.events.items()):
        for real, until in _lives_with_their_ends(stream):
            assumed = _life_between(scenario.events.get(code, ()), _start(real), until)
            if _is_successor(real) and not _is_successor(assumed):
                in_its_place = tuple(sorted(set(_in_its_place(actual, scenario, code, real[0].action))))
                # Terms without a day describe a successor too, unless the code had a life before.
                since = dt.date.min if real[0] is stream[0] else _start(real)
                yield Aftermath("successor", code, since, until, in_its_place=in_its_place)
            elif assumed:
                yield from _of_one_life(code, real, assumed, until)
    for code, stream in sorted(scenario.events.items()):
        for assumed, until in _lives_with_their_ends(stream):
            end = _end(assumed)
            if end and end.date and end.reason == "list":
                real = life_on(actual.events.get(code, ()), end.date)
                ended = _end(real)
                if ended is None or (ended.date or dt.date.min) < _start(assumed):
                    yield Aftermath("absence", code, _start(assumed), until)


def real_end(code: str, stream: Sequence[ev.Event], ex_date: dt.date, day: dt.date) -> Aftermath | None:
    """Return the end of the life that has this ex date, if it comes by that day."""
    for life, until in _lives_with_their_ends(stream):
        end = _end(life)
        if ex_date < until:
            has_ended = end and end.date and end.date <= day
            return Aftermath("end", code, ex_date, until, end.date) if end and has_ended else None
    return None


def next_life_begins(stream: Sequence[ev.Event], day: dt.date) -> dt.date:
    """Return the first day after this one on which the code is another product's, else the last of all days."""
    return next((until for _, until in _lives_with_their_ends(stream) if day < until), dt.date.max)


def _lives_with_their_ends(stream: Sequence[ev.Event]) -> Iterator[tuple[list[ev.Event], dt.date]]:
    """Return each life of a code, with the day on which the next begins."""
    all_lives = lives(stream)
    next_starts = [*(_start(life) for life in all_lives[1:]), dt.date.max]
    return zip(all_lives, next_starts, strict=False)


def _life_between(stream: Sequence[ev.Event], since: dt.date, until: dt.date) -> list[ev.Event]:
    """Return a code's first life that has one of these days."""
    for life, next_start in _lives_with_their_ends(stream):
        last_days = [e.date for e in life if isinstance(e, ev.Discontinued | ev.SuccessorDropped) and e.date]
        is_over = next_start <= since or any(day < since for day in last_days)
        if _start(life) < until and not is_over:
            return life
    return []


def _end(life: Sequence[ev.Event]) -> ev.Discontinued | None:
    return next((event for event in life if isinstance(event, ev.Discontinued)), None)


def _of_one_life(
    code: str, real: Sequence[ev.Event], assumed: Sequence[ev.Event], until: dt.date
) -> Iterator[Aftermath]:
    end, assumed_end = _end(real), _end(assumed)
    if (sizes_part := parting_day(_size_events(real), _size_events(assumed))) is not None:
        yield Aftermath("sizes", code, sizes_part, until)
    halt = _halt(real)
    if halt and halt.report_date and _run_off_day(real) and not _run_off_day(assumed):
        yield Aftermath("halt", code, halt.report_date, until, halt.date)
    if end and end.date and _stage(assumed, end.date) < _stage(real, end.date):
        yield Aftermath("end", code, _run_off_day(real) or end.date, until, end.date)
    is_by_a_fact = assumed_end and assumed_end.reason in ("circular", "early_settlement")
    if is_by_a_fact and assumed_end and assumed_end.date and not (end and end.date == assumed_end.date):
        yield Aftermath("rest", code, assumed_end.date + dt.timedelta(1), until, assumed_end.date)


def _start(life: Sequence[ev.Event]) -> dt.date:
    return life[0].date or dt.date.min


def _size_events(life: Sequence[ev.Event]) -> list[ev.Event]:
    """Return the events that bear on a size. That of a planned successor is the notice's, whatever its day."""
    return [event for event in life if isinstance(event, _GIVE_A_SIZE) and not _is_planning(event)]


def _is_planning(event: ev.Event) -> bool:
    return isinstance(event, ev.Listed) and event.status == "planned"


def _is_successor(life: Sequence[ev.Event]) -> bool:
    """Whether an action planned this life, and did not drop it."""
    is_dropped = any(isinstance(event, ev.SuccessorDropped) for event in life)
    return any(map(_is_planning, life)) and not is_dropped


def _in_its_place(actual: Decision, scenario: Decision, successor: str, action: str | None) -> Iterator[str]:
    """Yield the futures that trade in the scenario instead of the successor which an action really brought."""
    for code, stream in actual.events.items():
        for real, until in _lives_with_their_ends(stream):
            if _successor_by(action, real) != successor:
                continue
            assumed = _life_between(scenario.events.get(code, ()), _start(real), until)
            if other_successor := _successor_by(action, assumed):
                yield other_successor
            elif _is_successor(real) and not _is_successor(assumed):  # this forerunner never comes either
                yield from _in_its_place(actual, scenario, code, real[0].action)
            else:
                yield code


def _successor_by(action: str | None, life: Sequence[ev.Event]) -> str | None:
    return next((e.successor for e in life if isinstance(e, ev.RunOffBegan) and e.action == action), None)


def _run_off_day(life: Sequence[ev.Event]) -> dt.date | None:
    """Return the day on which an action sent the product on its way to the end."""
    for event in life:
        is_listed_so = isinstance(event, ev.Listed) and event.status == "run_off"
        if is_listed_so or isinstance(event, ev.Adjusted | ev.RunOffBegan | ev.Settled):
            return event.date
    return None


def _halt(life: Sequence[ev.Event]) -> ev.Halted | None:
    """Return the halt that leads to an end, not the one that only comes with it."""
    return next((e for e in life if isinstance(e, ev.Halted) and e.reason in _HALTS_BEFORE_THE_END), None)


def _stage(life: Sequence[ev.Event], day: dt.date) -> int:
    """Return how far a future has come on its way to the end: 0 is not at all, 1 in run-off, 2 halted."""
    so_far = [event for event in life if (event.date or dt.date.min) <= day]
    if any(isinstance(e, ev.Listed | ev.TermsRestated) and e.terms.type == "option" for e in so_far):
        return 0
    if _halt(so_far):
        return 2
    return 1 if _run_off_day(so_far) else 0
