"""Breaks: the differences between Eurex and the ledger, from a product's events."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.combining import shown
from exday.domain.rules.comparing import Cause, Comparison, FigureResult

# For each cause: what it is, and what closes the break.
_CAUSES: dict[Cause, tuple[str, str]] = {
    "misprint": (
        "a misprint or a misreading, since Eurex's other figures contradict this one",
        "Check the figure with Eurex. Correct it if it was misread, else accept the break.",
    ),
    "missed_action": (
        "a missed earlier action, or a wrong size in the product's terms",
        "Record the missing action, or correct the product's terms.",
    ),
    "waiver": (
        "a wrong record of open interest, since Eurex adjusted a product that the ledger leaves alone",
        "Correct the open interest of the last cum day.",
    ),
    "cancelled": (
        "a wrong cancellation, since Eurex has published a result of the action",
        "Retract the cancellation, or correct its day.",
    ),
    "halted": (
        "a wrong halt, since Eurex adjusted a future that has no open interest by the ledger",
        "Correct the open interest that led to the halt, else accept the break.",
    ),
    "inputs": (
        "another close, a regular dividend or other terms than are on record",
        "Correct the close or the terms, or record Eurex's R.",
    ),
}


def cause_in_words(cause: Cause) -> str:
    return _CAUSES[cause][0]


@dataclass(frozen=True)
class FigureLine:
    """One of Eurex's figures beside the ledger's. `computed` is None where the ledger has none."""

    figure: str
    published: Decimal | str
    computed: Decimal | str | None
    result: FigureResult

    @classmethod
    def of(cls, comparison: Comparison) -> "FigureLine":
        if comparison.published is None:
            return cls(comparison.name, "adjusted", "waived", comparison.result)
        if comparison.computed is None and comparison.is_difference:
            return cls(comparison.name, comparison.published, "no such version", comparison.result)
        return cls(comparison.name, comparison.published, comparison.computed, comparison.result)

    def __str__(self) -> str:
        return (
            f"Eurex has {shown(self.published)} for the {self.figure}, and the ledger {shown(self.computed)}"
        )


@dataclass(frozen=True)
class Break:
    """All differences of one product and action. `action` is None for a size that no action explains."""

    action: str | None
    product: str
    differences: tuple[FigureLine, ...]
    cause: str
    accepted: bool
    date: dt.date | None
    remedy: str

    def __str__(self) -> str:
        first, *others = self.differences
        more = f", and {len(others)} more" if others else ""
        return f"{self.product} has a break: {first}{more}. The likely cause is {self.cause}."


def differing(
    events: Iterable[ev.Event],
) -> dict[tuple[str | None, dt.date | None], list[ev.FiguresCompared]]:
    """Return a product's comparisons that found a difference, by occasion: the action, or without one the day."""
    by_occasion = defaultdict(list)
    for event in events:
        if isinstance(event, ev.FiguresCompared) and event.cause:
            day = None if event.action else event.date
            by_occasion[event.action, day].append(event)
    return by_occasion


def breaks_of(code: str, events: Iterable[ev.Event]) -> list[Break]:
    """Return a product's breaks, open and accepted. `events` are in business order."""
    breaks = []
    for (action, _), compared in differing(events).items():
        figures = [figure for event in compared for figure in event.figures if figure.is_difference]
        cause, remedy = _CAUSES[compared[0].cause or "inputs"]
        is_accepted = all(figure.result == "accepted" for figure in figures)
        differences = tuple(dict.fromkeys(map(FigureLine.of, figures)))
        breaks.append(Break(action, code, differences, cause, is_accepted, compared[0].date, remedy))
    return breaks
