"""What a product's size rests on, once some of Eurex's figures have been held against the ledger's."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.facts.lists import Acceptance
from exday.domain.lifecycle.timeline import Life, Timeline
from exday.domain.rules.comparing import Cause, Comparison, is_same_size, result_of
from exday.domain.state import Evidence


class Findings(NamedTuple):
    """`basis` is what the size rests on apart from any break, and `cause` the likely reason for a difference."""

    source: ev.ComparedWith
    figures: Sequence[Comparison]
    basis: Evidence
    cause: Cause


def acceptance_of(code: str, action: str | None, figure: Comparison, reason: str | None = None) -> Acceptance:
    """The fact that accepts one difference."""
    return Acceptance(
        product=code,
        action=action,
        difference=figure.name,
        published=figure.published,
        computed=figure.computed,
        reason=reason,
    )


def conclude(timeline: Timeline, life: Life, day: dt.date, action: str | None, findings: Findings) -> None:
    """Emit the comparison, with the evidence that follows from it and from the acceptances on record."""

    def is_accepted(figure: Comparison) -> bool:
        return (life.code, *acceptance_of(life.code, action, figure).key) in timeline.accepted

    figures = tuple(
        replace(f, result="accepted") if f.result == "differs" and is_accepted(f) else f
        for f in findings.figures
    )
    is_newly_confirmed = findings.basis == "confirmed" and life.basis != "confirmed"
    is_open = any(figure.result == "differs" for figure in figures)
    life.is_disputed = is_open or (life.is_disputed and not is_newly_confirmed)
    life.basis = findings.basis
    evidence: Evidence = "disputed" if life.is_disputed else life.basis
    event = ev.FiguresCompared(
        date=day,
        action=action,
        source=findings.source,
        figures=figures,
        evidence=evidence if life.state.sizes() else None,
        cause=findings.cause if any(figure.is_difference for figure in figures) else None,
    )
    timeline.emit(life, event)


def sizes_compared(
    life: Life, day: dt.date, sizes: Mapping[int, Decimal], *, is_old: bool = False
) -> list[Comparison]:
    """Sizes by version that Eurex gives for a day, each beside the one that the product has then."""
    state, found = life.state, []
    for version, size in sorted(sizes.items()):
        own = state.size_of(version)
        result = result_of(own, is_alike=is_same_size(size, own, state, day))
        shown_version = version if state.type == "option" else None
        found.append(Comparison("contract_size", size, own, result, is_old, shown_version))
    return found


def take_sizes(
    timeline: Timeline, life: Life, day: dt.date, action: str | None, figures: Sequence[Comparison]
) -> bool:
    """Let Eurex's sizes hold from that day. Returns whether any of them is not the one that the product had."""
    news = [figure for figure in figures if figure.published != figure.computed]
    for figure in news:
        assert figure.published is not None
        version = figure.version or 0
        event = ev.SizeReported(
            date=day, action=action, version=version, derived=figure.computed, reported=figure.published
        )
        timeline.emit(life, event)
    return bool(news)


def basis_after(life: Life, figures: Sequence[Comparison]) -> Evidence:
    """Eurex's size holds where one differs. Else the size rests on what it did before."""
    return "published" if any(figure.is_difference for figure in figures) else life.basis
