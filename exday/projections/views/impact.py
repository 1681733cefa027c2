"""What one action did to one product: the typed view that all readers of events share."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from itertools import dropwhile
from typing import Any, Literal, TypeVar

from exday.domain import events as ev
from exday.domain.state import Input
from exday.projections.views.lives import lives

E = TypeVar("E", bound=ev.Event)

SheetOutcome = Literal["adjusted", "waived", "pending", "cancelled", "settled"]
# The next thing that an adjusted future goes through.
EndStep = Literal["introduction", "open_interest_ends", "discontinuation"]


class Impact:
    """`stream` has a code's events in business order. An event that did not happen is None here."""

    def __init__(self, code: str, stream: Sequence[ev.Event], action: str) -> None:
        self.code, self.action, self._stream = code, action, stream
        self.events = [event for event in stream if event.action == action]
        first: dict[type[ev.Event], Any] = {type(event): event for event in reversed(self.events)}
        self.announced: ev.ActionAnnounced | None = first.get(ev.ActionAnnounced)
        self.cancelled: ev.ActionCancelled | None = first.get(ev.ActionCancelled)
        self.closed: ev.LastCumDayClosed | None = first.get(ev.LastCumDayClosed)
        self.awaited: ev.InputAwaited | None = first.get(ev.InputAwaited)
        self.waived: ev.Waived | None = first.get(ev.Waived)
        self.adjusted: ev.Adjusted | None = first.get(ev.Adjusted)
        self.series_adjusted: ev.SeriesAdjusted | None = first.get(ev.SeriesAdjusted)
        self.basket_changed: ev.BasketChanged | None = first.get(ev.BasketChanged)
        self.settled: ev.Settled | None = first.get(ev.Settled)
        self.renamed: ev.Renamed | None = first.get(ev.Renamed)
        self.compared = [event for event in self.events if isinstance(event, ev.FiguresCompared)]

    @property
    def awaiting(self) -> tuple[Input, ...]:
        """Return the inputs that the action lacks for this product."""
        event = self.awaited or self.announced
        return event.awaiting if event else ()

    @property
    def outcome(self) -> SheetOutcome:
        if self.awaiting:
            return "pending"
        if self.waived:
            return "waived"
        if self.settled:
            return "settled"
        return "cancelled" if self.cancelled else "adjusted"

    @property
    def series(self) -> tuple[ev.SeriesChange, ...]:
        """Return the series before and after, or the fair values of a settlement."""
        event = self.series_adjusted or self.settled
        return event.series if event else ()

    # The rest of the life. A later action, or none, may be what brings these about.

    @cached_property
    def life(self) -> Sequence[ev.Event]:
        """Return all events of that life of the code in which the action falls."""
        for life in lives(self._stream):
            if any(event.action == self.action for event in life):
                return life
        return ()

    @property
    def terms(self) -> list[ev.ProductTerms]:
        """Return the product's terms, each time that they were stated."""
        return [event.terms for event in self.life if isinstance(event, ev.Listed | ev.TermsRestated)]

    @property
    def lacks_standard_size(self) -> bool:
        """Return whether the product is known only from Eurex's figures, and those give no standard size."""
        if not self.compared or self.announced:
            return False
        return not any(terms.contract_size for terms in self.terms)

    def currency_before(self, day: dt.date) -> str | None:
        currency = None
        for event in self.life:
            if isinstance(event, ev.Listed | ev.TermsRestated) and (event.date or dt.date.min) < day:
                currency = event.terms.currency or currency
        return currency

    @property
    def is_pressing(self) -> bool:
        """Return False if a missing input no longer leaves the size of a trading product unknown.

        That is so once Eurex has shown a later size, or if the future has most likely ended.
        """
        if self.awaited is None:
            return True
        later = dropwhile(lambda event: event is not self.awaited, self.life)
        return not (self.awaited.likely_ended or any(map(_shows_size, later)))

    @property
    def handover(self) -> ev.RunOffBegan | None:
        """Return the run-off that gives the future its successor. Of two actions, that is the first to name one."""
        run_offs = (event for event in self.life if isinstance(event, ev.RunOffBegan))
        return next((event for event in run_offs if event.successor), None)

    @property
    def successor(self) -> str | None:
        """Return the code of the future that follows this one, once it is known."""
        handover = self.handover
        return handover.successor if handover else None

    @property
    def successor_introduced(self) -> ev.NewContractIntroduced | None:
        introductions = (event for event in self.life if isinstance(event, ev.NewContractIntroduced))
        return next((event for event in introductions if event.code != self.code), None)

    @property
    def halted(self) -> ev.Halted | None:
        return _first(self.life, ev.Halted)

    @property
    def discontinued(self) -> ev.Discontinued | None:
        return _first(self.life, ev.Discontinued)

    @property
    def next_end_step(self) -> EndStep | None:
        """Return what a future goes through next, if this is the action that leads it to its end."""
        if self.discontinued or self._is_option or self._leading_action != self.action:
            return None
        if self.halted:
            return "discontinuation"
        return "open_interest_ends" if self.successor_introduced else "introduction"

    @property
    def _is_option(self) -> bool:
        return any(terms.type == "option" for terms in self.terms)

    @property
    def _leading_action(self) -> str | None:
        """Return the action that gave the future its successor, else the last one that adjusted it."""
        last_adjusting = None
        for event in self.life:
            if isinstance(event, ev.RunOffBegan) and (event.successor or not event.suspended_months):
                return event.action
            if isinstance(event, ev.Adjusted) or (isinstance(event, ev.Listed) and event.status == "run_off"):
                last_adjusting = event.action
        return last_adjusting


def _shows_size(event: ev.Event) -> bool:
    if isinstance(event, ev.TermsRestated):
        return event.terms.contract_size is not None
    if isinstance(event, ev.SizeReported):
        return event.version == 0
    return isinstance(event, ev.Adjusted)


def _first(events: Sequence[ev.Event], kind: type[E]) -> E | None:
    for event in events:
        if isinstance(event, kind):
            return event
    return None
