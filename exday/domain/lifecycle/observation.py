"""The one way in for what Eurex shows of a product's sizes.

A page, a price file, a list and a typed row each become an `Observation`, and `hold` sets it against the product:
Eurex's size holds, a difference is a break, and agreement confirms what the rules gave. A source says only what
it says, so one without sizes changes none.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.lists import Acceptance, SeriesKey
from exday.domain.facts.reports import SeriesRows
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.product import Product
from exday.domain.rules.adjusting import is_lepo
from exday.domain.rules.comparing import Cause, Comparison, is_same_size, result_of
from exday.domain.state import ProductStatus

_SHOWN_AS: dict[ev.ComparedWith, str] = {"terms": "stated", "list": "listed", "report": "reported"}


@dataclass(frozen=True)
class Observation:
    """The sizes that one source gives a product on one day."""

    source: ev.ComparedWith
    day: dt.date
    sizes: Mapping[int, Decimal]  # by version; a future has version 0
    series_sizes: Mapping[SeriesKey, Decimal] = field(default_factory=dict)  # where a version has several
    has_all_versions: bool = False  # so a version that a later source adds points to a missed action
    action: str | None = None  # the one whose result shows them
    cause: Cause | None = None  # of a difference, where the source tells it
    about: str = ""  # its folder


def of_report(state: ProductStatus, day: dt.date, report: SeriesRows, about: str = "") -> Observation:
    """Return what a day's rows say of sizes. A row without a size has no vote, and a LEPO's size is its own."""
    by_version: dict[int, dict[SeriesKey, Decimal]] = defaultdict(dict)
    sizes: dict[int, Decimal] = {}
    for row in report:
        if row.contract_size is None:
            continue
        version = row.version if state.type == "option" else 0
        if row.expiry is None:
            sizes[version] = row.contract_size
        elif not is_lepo(row.strike, state.currency, row.lepo):
            by_version[version][row.key] = row.contract_size
    series_sizes: dict[SeriesKey, Decimal] = {}
    for version, of_series in by_version.items():
        its_sizes = set(of_series.values())
        if version in sizes:
            its_sizes.add(sizes[version])
        if len(its_sizes) == 1:
            sizes[version] = its_sizes.pop()
        else:
            series_sizes |= of_series
    return Observation("report", day, sizes, series_sizes, has_all_versions=bool(by_version), about=about)


def compared(state: ProductStatus, observation: Observation, *, knows_versions: bool) -> list[Comparison]:
    """Return each version's size beside the ledger's. A version that the ledger should know and lacks differs."""
    figures = []
    for version, size in sorted(observation.sizes.items()):
        ours = state.size_of(version)
        result = result_of(ours, is_alike=is_same_size(size, ours, state, observation.day))
        if ours is None and knows_versions and state.contract_size is not None:
            result = "differs"
        is_old = observation.source == "old_sizes"
        figures.append(
            Comparison(
                "contract_size", size, ours, result, is_old, version if state.type == "option" else None
            )
        )
    return figures


def is_news(state: ProductStatus, observation: Observation) -> bool:
    """Return whether holding it against a product would change a size, or confirm one."""
    return any(
        size != state.size_of(version) or state.version_evidence.get(version) == "derived"
        for version, size in observation.sizes.items()
    )


def hold(
    timeline: Timeline,
    product: Product,
    observation: Observation,
    terms: ev.ProductTerms | None = None,
    other_figures: Sequence[Comparison] = (),
) -> None:
    """Set an observation against a product. `terms` are all that it has afterwards, if the source gives terms."""
    day, source = observation.day, observation.source
    figures = compared(product.state, observation, knows_versions=product.knows_versions)
    news = [figure for figure in figures if figure.published != figure.computed]
    action, cause = _action_and_cause(product, observation, figures)

    if terms is None:
        for figure in news:
            product.take_size(observation.action, day, source, figure)
    else:
        product.restate_terms(day, terms, source)
    if observation.has_all_versions:
        product.learn_versions()
    others = [*_odd_series(product, observation), *other_figures]
    _warn(timeline, product, observation, figures)

    # Restated terms show their new sizes by themselves, so only a difference in them needs a comparison.
    to_show = news if terms is None else [figure for figure in news if figure.is_difference]
    proofs = {figure.version or 0: figure for figure in figures if _is_proof(figure, source)}
    conclude(
        timeline,
        product,
        day,
        action,
        source,
        [*figures, *others],
        proofs,
        cause,
        always=bool(to_show or others),
    )


def _action_and_cause(
    product: Product, observation: Observation, figures: list[Comparison]
) -> tuple[str | None, Cause]:
    """Return the action that a comparison is about, and the likely cause of a difference.

    The first check of a size that only the rules gave is about the action that gave it.
    """
    versions = [figure.version or 0 for figure in figures if figure.is_difference] or observation.sizes
    if any(product.evidence.basis.get(version) == "derived" for version in versions):
        return observation.action or product.adjusted_by, observation.cause or "inputs"
    return observation.action, observation.cause or "missed_action"


def _is_proof(figure: Comparison, source: ev.ComparedWith) -> bool:
    """Return whether a figure changes what its size rests on."""
    if source == "terms":  # their first size is only what somebody stated
        return figure.result != "unchecked"
    if source == "old_sizes":  # one that agrees says nothing of the adjustment
        return figure.published != figure.computed
    return True


def _odd_series(product: Product, observation: Observation) -> list[Comparison]:
    """Return the series that have another size than the ledger has for them. Each keeps it from now on."""
    figures = []
    is_option = product.state.type == "option"
    for key, size in sorted(observation.series_sizes.items()):
        ours = product.series_sizes.get(key) or product.state.size_of(key.version if is_option else 0)
        if ours is not None and not is_same_size(size, ours, product.state, observation.day):
            series = (key.expiry, key.call_put or None, key.strike or None)
            version = key.version if is_option else None
            figures.append(Comparison("contract_size", size, ours, "differs", False, version, False, *series))
            product.take_series_size(key, size)
    return figures


def _warn(timeline: Timeline, product: Product, observation: Observation, figures: list[Comparison]) -> None:
    """Warn of each size that differs. A page gets no warning, since its receipt lists its differences."""
    shown = _SHOWN_AS.get(observation.source)
    for figure in figures:
        if shown and figure.is_difference and figure.computed:
            name = product.code if figure.version is None else f"{product.code} version {figure.version}"
            timeline.warn(
                f"{name} is {shown} at size {figure.published:f} on {observation.day}, but the ledger "
                f"derives {figure.computed:f}. The {shown} size is used; is an action missing?",
                observation.about,
            )


def conclude(
    timeline: Timeline,
    product: Product,
    day: dt.date,
    action: str | None,
    source: ev.ComparedWith,
    figures: Sequence[Comparison],
    sizes: Mapping[int, Comparison],
    cause: Cause,
    *,
    always: bool = True,
) -> None:
    """Give the product the comparison, with the acceptances on record and the evidence that follows.

    `sizes` are those of the figures that prove something of a version's size, by that version as it is now.
    A comparison that changes no evidence is left out, unless it is wanted `always`.
    """
    figures = [_with_acceptance(timeline, product.code, action, day, figure) for figure in figures]
    open_figures = [figure for figure in figures if figure.result == "differs"]
    disputes = {version for version, figure in sizes.items() if figure in open_figures}
    if open_figures and not disputes:  # a strike, a price or one series puts the whole adjustment in doubt
        disputes = set(product.evidence.basis or product.state.sizes())
    # A result cannot settle the dispute over the old sizes that it starts from.
    may_settle = not open_figures and not (source == "result" and product.disputed_in == action)
    evidence = product.evidence.after_comparison(sizes, disputes, may_settle=may_settle)
    if always or evidence.by_version(product.state.sizes()) != product.state.version_evidence:
        product.compare(action, day, source, figures, evidence, cause)


def acceptance_of(
    code: str, action: str | None, day: dt.date | None, figure: Comparison, reason: str | None = None
) -> Acceptance:
    """Return the fact that accepts one difference. Its occasion is the action, or without one the day."""
    return Acceptance(
        product=code,
        action=action,
        date=None if action else day,
        difference=figure.name,
        published=figure.published,
        computed=figure.computed,
        reason=reason,
    )


def _with_acceptance(
    timeline: Timeline, code: str, action: str | None, day: dt.date, figure: Comparison
) -> Comparison:
    if figure.result != "differs":
        return figure
    exact = (code, *acceptance_of(code, action, day, figure).key)
    # Older releases gave an acceptance no day, and sometimes no action. It is for the first such difference.
    undated = (code, *acceptance_of(code, None, None, figure).key)
    if exact in timeline.accepted:
        return replace(figure, result="accepted")
    if undated in timeline.accepted:
        timeline.accepted.remove(undated)
        return replace(figure, result="accepted")
    return figure
