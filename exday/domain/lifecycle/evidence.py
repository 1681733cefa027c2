"""What a product's size rests on, once some of Eurex's figures have been held against the ledger's."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.facts.lists import Acceptance
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.product import Product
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


def conclude(
    timeline: Timeline, product: Product, day: dt.date, action: str | None, findings: Findings
) -> None:
    """Emit the comparison, with the evidence that follows from it and from the acceptances on record."""

    def is_accepted(figure: Comparison) -> bool:
        return (product.code, *acceptance_of(product.code, action, figure).key) in timeline.accepted

    figures = tuple(
        replace(f, result="accepted") if f.result == "differs" and is_accepted(f) else f
        for f in findings.figures
    )
    product.compare(action, day, findings.source, figures, findings.basis, findings.cause)


def sizes_compared(
    product: Product, day: dt.date, sizes: Mapping[int, Decimal], *, is_old: bool = False
) -> list[Comparison]:
    """Sizes by version that Eurex gives for a day, each beside the one that the product has then."""
    state, found = product.state, []
    for version, size in sorted(sizes.items()):
        own = state.size_of(version)
        result = result_of(own, is_alike=is_same_size(size, own, state, day))
        shown_version = version if state.type == "option" else None
        found.append(Comparison("contract_size", size, own, result, is_old, shown_version))
    return found


def take_sizes(product: Product, day: dt.date, action: str | None, figures: Sequence[Comparison]) -> bool:
    """Let Eurex's sizes hold from that day. Returns whether any of them is not the one that the product had."""
    news = [figure for figure in figures if figure.published != figure.computed]
    for figure in news:
        assert figure.published is not None
        product.take_size(action, day, figure.version or 0, figure.published, figure.computed)
    return bool(news)


def basis_after(product: Product, figures: Sequence[Comparison]) -> Evidence:
    """Eurex's size holds where one differs. Else the size rests on what it did before."""
    return "published" if any(figure.is_difference for figure in figures) else product.basis
