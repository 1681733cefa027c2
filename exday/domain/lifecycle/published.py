"""Which size holds where Eurex has published the figures of an adjustment.

Eurex's does, unless Eurex's own old size and R contradict it. Then it is a misprint, and the rules' size holds.
"""

from dataclasses import replace
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.errors import Impossible
from exday.domain.facts.lists import Published
from exday.domain.lifecycle import observation
from exday.domain.lifecycle.adjustment import standard_size
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.lifecycle.observation import Observation
from exday.domain.lifecycle.recomputing import Recomputing
from exday.domain.lifecycle.result import PublishedResult
from exday.domain.lifecycle.verdict import Findings, Verdict
from exday.domain.product import NewTerms, Product
from exday.domain.rules.adjusting import Adjustment
from exday.domain.rules.comparing import Cause, Comparison
from exday.domain.state import ProductStatus

_ADJUSTED_ANYWAY = Comparison("outcome", None, None, "differs")


def result_for(cum: CumDay, product: ProductStatus, adjustment: Adjustment | None) -> PublishedResult:
    """Return Eurex's figures for a product, and the misprints among them.

    `adjustment` is the one that Eurex's own R gives, if it has published one for this product.
    """
    rows = cum.published[product.code]
    if product.type != "option":  # a future has one size, whatever version a row gives
        rows = [row.model_copy(update={"version": 0}) for row in rows]
    checkable = [row for row in rows if row.figure == "contract_size" and not row.is_lepo]
    misprints = [row for row in checkable if adjustment and _is_misprint(row, adjustment)]
    return PublishedResult(rows, product, misprints)


def _is_misprint(row: Published, adjustment: Adjustment) -> bool:
    try:
        return row.old is not None and adjustment.size(row.old) != row.new
    except Impossible:
        return True


def take_old_sizes(cum: CumDay, product: Product) -> PublishedResult:
    """Let Eurex's old sizes hold from the last cum day on, and return its figures for the product."""
    priced = None if product in cum.holders else cum.pricing_of(product)
    adjustment = None
    if priced and priced.factor and priced.factor.published and product.state.type:
        adjustment = Adjustment.of(product.state, cum.ex_date, priced.factor.r, None, it21=False)
    result = result_for(cum, product.state, adjustment)
    # A list may have given the product no size. One that waits or has no terms takes only the new sizes.
    has_terms = product.state.currency and not product.state.pending
    if product.state.contract_size is not None or has_terms:
        old_sizes = {version: row.old for version, row in result.sizes.items() if row.old}
        day = max(cum.day, product.since)
        shown = Observation("old_sizes", day, old_sizes, action=cum.action.name, cause="missed_action")
        observation.hold(cum.timeline, product, shown)
    return result


def hold_new_sizes(cum: CumDay, product: Product, cause: Cause) -> None:
    """Hold a result against a product that the action leaves alone, since it is cancelled or the product halted."""
    shift = 1 if product.state.type == "option" else 0
    rows = result_for(cum, product.state, None).sizes
    sizes = {version + shift: row.new for version, row in rows.items() if row.new}
    if all(row.new == row.old for row in cum.published[product.code]):
        return  # Eurex left it alone too
    shown = Observation("result", cum.ex_date, sizes, action=cum.action.name, cause=cause)
    observation.hold(cum.timeline, product, shown, other_figures=[_ADJUSTED_ANYWAY])


def overrule(cum: CumDay, product: Product, result: PublishedResult, verdict: Verdict) -> Verdict:
    """Return the rules' verdict with Eurex's sizes over it, and with what the comparison found."""
    new = verdict.new_terms
    adjustment, series = (new.adjustment, new.series) if new else (None, ())
    keeps_terms = verdict.outcome != "pending" and adjustment is None
    recomputing = Recomputing(result.before, cum.ex_date, adjustment, series, keeps_terms)
    figures = [
        figure
        for row in result.rows
        for figure in recomputing.compared(row, is_misprint=row in result.misprints)
    ]
    if _is_waived(cum, product, verdict, figures):
        figures.append(_ADJUSTED_ANYWAY)
    if new:
        verdict = replace(verdict, new_terms=_with_sizes(new, result, product.state))
    elif _needs_eurexs_size(cum, product, result, verdict):
        verdict = _as_published(cum, product, result, verdict)
    new = verdict.new_terms
    has_new_versions = product.state.type == "option" and new and (new.adjustment or new.as_published)
    return replace(verdict, findings=findings_of(result, figures, shift=1 if has_new_versions else 0))


def _is_waived(cum: CumDay, product: Product, verdict: Verdict, figures: list[Comparison]) -> bool:
    """Return whether the ledger by itself leaves the product alone, though Eurex adjusted it."""
    if verdict.outcome in ("adjusted", "pending"):
        return has_open_interest(cum.report(product)) is False
    return verdict.outcome == "waived" and not all(figure.result == "agrees" for figure in figures)


def _needs_eurexs_size(cum: CumDay, product: Product, result: PublishedResult, verdict: Verdict) -> bool:
    """Return whether Eurex gives a new size where the rules give none. A size says nothing of a basket's companies."""
    if verdict.outcome == "pending":
        return bool(result.sizes) and not cum.action.makes_basket
    is_changed = any(row.new != product.state.size_of(version) for version, row in result.sizes.items())
    return is_changed and verdict.outcome != "settled"


def _with_sizes(new: NewTerms, result: PublishedResult, state: ProductStatus) -> NewTerms:
    """Return the rules' new terms, with Eurex's sizes where it has published one."""
    sizes = {change.version: change for change in (*new.sizes, *_size_changes(result, state))}
    series_sizes = {(version, False): row.new for version, row in result.sizes.items()}
    series_sizes |= {(version - 1, True): size for version, size in result.lepo_versions.items()}
    return replace(
        new,
        sizes=tuple(sizes[version] for version in sorted(sizes)),
        lepo_versions=dict(sorted((new.lepo_versions | result.lepo_versions).items())),
        series=tuple(_series_with(change, series_sizes, state) for change in new.series),
    )


def _series_with(
    change: ev.SeriesChange, new_sizes: dict[tuple[int, bool], Decimal | None], state: ProductStatus
) -> ev.SeriesChange:
    """Return a series with its version's new size. One with a size of its own keeps what the rules make of that."""
    version = change.before.version if state.type == "option" else 0
    size = new_sizes.get((version, change.lepo))
    if size is None or state.size_of(version, change.lepo) not in (None, change.before.contract_size):
        return change
    return replace(change, after=replace(change.after, contract_size=size))


def _size_changes(result: PublishedResult, state: ProductStatus) -> list[ev.SizeChange]:
    rows = sorted(result.sizes.items())
    return [
        ev.SizeChange(version, state.size_of(version) or row.old, row.new) for version, row in rows if row.new
    ]


def _as_published(cum: CumDay, product: Product, result: PublishedResult, verdict: Verdict) -> Verdict:
    sizes, standard = tuple(_size_changes(result, product.state)), None
    if product.state.type == "option":
        old_standard = next((size.before for size in sizes if size.version == 0), None)
        standard = standard_size(cum.action, product.state) or product.standard_size or old_standard
    return Verdict(
        "adjusted",
        closing=cum.closing(product, None if product in cum.holders else cum.close),
        new_terms=NewTerms(
            sizes, lepo_versions=result.lepo_versions, as_published=True, standard_size=standard
        ),
        basket_change=verdict.basket_change,
    )


def findings_of(result: PublishedResult, figures: list[Comparison], shift: int) -> Findings:
    """Return what the comparison found. `shift` is 1 where an option's versions have gone up."""
    sizes = {}
    for figure in figures:
        version = figure.version or 0
        is_new_size = figure.figure == "contract_size" and not figure.is_old
        if is_new_size and not figure.lepo and version in result.sizes:
            # The rules by themselves would not have adjusted it, so they confirm nothing.
            is_unproven = _ADJUSTED_ANYWAY in figures and figure.result == "agrees"
            sizes[version + shift] = replace(figure, result="unchecked") if is_unproven else figure
    return Findings(figures, sizes, _cause_of(result, figures))


def _cause_of(result: PublishedResult, figures: list[Comparison]) -> Cause:
    differences = [figure for figure in figures if figure.is_difference]
    if _ADJUSTED_ANYWAY in figures:
        return "waiver"
    if result.misprints:
        return "misprint"
    if any(figure.figure == "contract_size" for figure in differences):
        # Where R fits the strikes and prices, only the old size can be wrong.
        moved = [figure.result for figure in figures if figure.figure in ("strike", "settlement_price")]
        return "missed_action" if moved.count("agrees") > moved.count("differs") else "inputs"
    # Sizes that agree prove R, so then no other close explains a strike or a price.
    has_right_r = any(figure.figure == "contract_size" and figure.result == "agrees" for figure in figures)
    return "misprint" if has_right_r or len(differences) * 2 <= len(figures) else "inputs"
