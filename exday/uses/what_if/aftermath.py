"""What followed in reality from a cause that a scenario takes away.

It is found by comparing the two timelines of each product, so it does not matter which source brought it.
`setting_aside` says which facts go with it.
"""

import datetime as dt
from collections.abc import Iterator
from typing import Literal, NamedTuple

from exday.domain.lifecycle.decision import Decision
from exday.projections.views.comparison import parting_day
from exday.uses.what_if.life import Life, life_with, lives_of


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
    """Yield each part of reality that has no cause in the scenario."""
    for real in _all_lives(actual):
        assumed = _counterpart(real, scenario)
        if _never_comes(real, assumed):
            yield _successor(real, actual, scenario)
        elif assumed:
            yield from filter(None, (find(real, assumed) for find in (_sizes, _halt, _end, _rest)))
    for assumed in _all_lives(scenario):
        if _is_missing_from_the_lists(assumed, actual):
            yield Aftermath("absence", assumed.code, assumed.since, assumed.until)


def _all_lives(decision: Decision) -> Iterator[Life]:
    for code, stream in sorted(decision.events.items()):
        yield from lives_of(code, stream)


def _counterpart(real: Life, scenario: Decision) -> Life | None:
    """Return the code's first life in the scenario that shares a day with a real one."""
    for assumed in lives_of(real.code, scenario.events.get(real.code, ())):
        if assumed.since < real.until and not assumed.is_over_before(real.since):
            return assumed
    return None


# A successor that the scenario does not bring.


def _never_comes(real: Life, assumed: Life | None) -> bool:
    return real.is_successor and not (assumed and assumed.is_successor)


def _successor(real: Life, actual: Decision, scenario: Decision) -> Aftermath:
    # Terms without a day describe a successor too, unless the code had a life before.
    since = dt.date.min if real.is_first else real.since
    in_its_place = tuple(sorted(set(_in_its_place(real.code, real.events[0].action, actual, scenario))))
    return Aftermath("successor", real.code, since, real.until, in_its_place=in_its_place)


def _in_its_place(successor: str, action: str | None, actual: Decision, scenario: Decision) -> Iterator[str]:
    """Yield the futures that trade in the scenario instead of the successor which an action really brought."""
    for forerunner in _all_lives(actual):
        if forerunner.successor_by(action) != successor:
            continue
        assumed = _counterpart(forerunner, scenario)
        if assumed and (other_successor := assumed.successor_by(action)):
            yield other_successor
        elif _never_comes(forerunner, assumed):
            yield from _in_its_place(forerunner.code, forerunner.events[0].action, actual, scenario)
        else:
            yield forerunner.code


# A product that both have.


def _sizes(real: Life, assumed: Life) -> Aftermath | None:
    """Return the real sizes from the day on which the scenario gives another."""
    day = parting_day(real.size_events, assumed.size_events)
    return None if day is None else Aftermath("sizes", real.code, day, real.until)


def _halt(real: Life, assumed: Life) -> Aftermath | None:
    """Return the real halt of a future that does not run off in the scenario."""
    halt = real.halt
    if halt and halt.report_date and real.run_off_day and not assumed.run_off_day:
        return Aftermath("halt", real.code, halt.report_date, real.until, halt.date)
    return None


def _end(real: Life, assumed: Life) -> Aftermath | None:
    """Return the real end of a future that has not come as far by that day in the scenario."""
    day = real.end.date if real.end else None
    if day and assumed.phase_on(day) < real.phase_on(day):
        return Aftermath("end", real.code, real.run_off_day or day, real.until, day)
    return None


def _rest(real: Life, assumed: Life) -> Aftermath | None:
    """Return what really came after the day on which a fact of the scenario ends the product."""
    end = assumed.end
    if not (end and end.date and end.reason in ("circular", "early_settlement")):
        return None
    if real.end and real.end.date == end.date:
        return None
    return Aftermath("rest", real.code, end.date + dt.timedelta(1), real.until, end.date)


# A product that only the scenario has.


def _is_missing_from_the_lists(assumed: Life, actual: Decision) -> bool:
    """Return whether a real list ends a product of the scenario, though no real one ends in its days."""
    end = assumed.end
    if not (end and end.date and end.reason == "list"):
        return False
    real = life_with(assumed.code, actual.events.get(assumed.code, ()), end.date)
    if real is None or real.end is None:
        return True
    return (real.end.date or dt.date.min) < assumed.since
