"""A product's life as a what-if sees it: where it begins, and how far it has come on its way to the end."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from exday.domain import events as ev
from exday.projections.views.lives import lives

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


class Phase(IntEnum):
    """How far a future has come on its way to the end."""

    TRADING = 0
    RUNNING_OFF = 1
    HALTED = 2


@dataclass(frozen=True)
class Life:
    """The events of one product. `until` is the day on which its code's next life begins."""

    code: str
    events: Sequence[ev.Event]
    until: dt.date
    is_first: bool

    @property
    def since(self) -> dt.date:
        return _first_day(self.events)

    @property
    def end(self) -> ev.Discontinued | None:
        return next((event for event in self.events if isinstance(event, ev.Discontinued)), None)

    @property
    def halt(self) -> ev.Halted | None:
        """Return the halt that leads to an end, not the one that only comes with it."""
        halts = (event for event in self.events if isinstance(event, ev.Halted))
        return next((halt for halt in halts if halt.reason in _HALTS_BEFORE_THE_END), None)

    @property
    def run_off_day(self) -> dt.date | None:
        """Return the day on which an action sent the product on its way to the end."""
        for event in self.events:
            is_listed_so = isinstance(event, ev.Listed) and event.status == "run_off"
            if is_listed_so or isinstance(event, ev.Adjusted | ev.RunOffBegan | ev.Settled):
                return event.date
        return None

    @property
    def is_successor(self) -> bool:
        """Return whether an action planned this life, and did not drop it."""
        is_dropped = any(isinstance(event, ev.SuccessorDropped) for event in self.events)
        return any(map(_is_planning, self.events)) and not is_dropped

    @property
    def size_events(self) -> list[ev.Event]:
        """Return the events that bear on a size. That of a planned successor is the notice's, whatever its day."""
        return [event for event in self.events if isinstance(event, _GIVE_A_SIZE) and not _is_planning(event)]

    def successor_by(self, action: str | None) -> str | None:
        """Return the code of the future that follows this one because of that action."""
        for event in self.events:
            if isinstance(event, ev.RunOffBegan) and event.action == action:
                return event.successor
        return None

    def is_over_before(self, day: dt.date) -> bool:
        ends = [event for event in self.events if isinstance(event, ev.Discontinued | ev.SuccessorDropped)]
        return self.until <= day or any(end.date and end.date < day for end in ends)

    def phase_on(self, day: dt.date) -> Phase:
        """Return how far the product has come by a day. An option never runs off."""
        so_far = replace(self, events=[event for event in self.events if (event.date or dt.date.min) <= day])
        if any(map(_shows_an_option, so_far.events)):
            return Phase.TRADING
        if so_far.halt:
            return Phase.HALTED
        return Phase.RUNNING_OFF if so_far.run_off_day else Phase.TRADING


def lives_of(code: str, stream: Sequence[ev.Event]) -> list[Life]:
    """Return the lives of a code, in order of time."""
    all_events = lives(stream)
    next_starts = [*map(_first_day, all_events[1:]), dt.date.max]
    return [Life(code, events, next_starts[index], index == 0) for index, events in enumerate(all_events)]


def life_with(code: str, stream: Sequence[ev.Event], day: dt.date) -> Life | None:
    """Return the last life of a code that had begun by a day, else its first. None if it has no events."""
    return next((life for life in lives_of(code, stream) if day < life.until), None)


def _first_day(events: Sequence[ev.Event]) -> dt.date:
    return events[0].date or dt.date.min


def _is_planning(event: ev.Event) -> bool:
    return isinstance(event, ev.Listed) and event.status == "planned"


def _shows_an_option(event: ev.Event) -> bool:
    return isinstance(event, ev.Listed | ev.TermsRestated) and event.terms.type == "option"
