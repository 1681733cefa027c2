"""Which size holds where Eurex has published the figures of an adjustment.

Eurex's does, unless Eurex's own old size and R contradict it. Then it is a misprint, and the rules' size holds.
"""

from dataclasses import dataclass, replace
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.errors import Impossible
from exday.domain.facts.lists import Published
from exday.domain.lifecycle import evidence
from exday.domain.lifecycle.adjustment import standard_size
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.evidence import Findings
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.lifecycle.recomputing import Recomputing
from exday.domain.lifecycle.timeline import Life
from exday.domain.lifecycle.verdict import Verdict
from exday.domain.rules.adjusting import Adjustment
from exday.domain.rules.comparing import Cause, Comparison
from exday.domain.state import Evidence, ProductStatus

_ADJUSTED_ANYWAY = Comparison("outcome", None, None, "differs")


@dataclass
class Result:
    """Eurex's figures for one product, and that product as the ledger alone had it at the last cum close."""

    rows: list[Published]
    own: ProductStatus
    misprints: list[Published]

    @property
    def sizes(self) -> dict[int, Published]:
        """The sizes that hold, by their version before the action."""
        return {row.version: row for row in self._holding if not row.is_lepo}

    @property
    def lepo_versions(self) -> dict[int, Decimal]:
        """The LEPOs' sizes that hold, by their version after the action."""
        rows = self._holding if self.own.type == "option" else []
        return {row.version + 1: row.new for row in rows if row.is_lepo and row.new}

    @property
    def _holding(self) -> list[Published]:
        return [row for row in self.rows if row.figure == "contract_size" and row not in self.misprints]


def result_for(cum: CumDay, product: ProductStatus, adjustment: Adjustment | None) -> Result:
    """`adjustment` is the one that Eurex's own R gives, if it has published one for this product."""
    rows = cum.published[product.code]
    if product.type != "option":  # a future has one size, whatever version a row gives
        rows = [row.model_copy(update={"version": 0}) for row in rows]
    checkable = [row for row in rows if row.figure == "contract_size" and not row.is_lepo]
    return Result(rows, product, [row for row in checkable if adjustment and _is_misprint(row, adjustment)])


def _is_misprint(row: Published, adjustment: Adjustment) -> bool:
    try:
        return row.old is not None and adjustment.size(row.old) != row.new
    except Impossible:
        return True


def take_old_sizes(cum: CumDay, life: Life) -> Result:
    """Let Eurex's old sizes hold from the last cum day on. Returns its figures for the product."""
    priced = None if life in cum.holders else cum.pricing_of(life)
    adjustment = None
    if priced and priced.factor and priced.factor.published and life.state.type:
        adjustment = Adjustment.of(life.state, cum.ex_date, priced.factor.r, None, it21=False)
    result = result_for(cum, life.state, adjustment)
    if life.state.contract_size is not None:
        old_sizes = {version: row.old for version, row in result.sizes.items() if row.old}
        compared = evidence.sizes_compared(life, cum.ex_date, old_sizes, is_old=True)
        day = max(cum.day, life.since)
        if evidence.take_sizes(cum.timeline, life, day, cum.action.name, compared):
            findings = Findings("old_sizes", compared, evidence.basis_after(life, compared), "missed_action")
            evidence.conclude(cum.timeline, life, day, cum.action.name, findings)
    return result


def overrule(cum: CumDay, life: Life, result: Result, verdict: Verdict) -> Verdict:
    """The rules' verdict with Eurex's sizes over it, and with what the comparison found."""
    adjusted = next((event for event in verdict.events if isinstance(event, ev.Adjusted)), None)
    series = next((event.series for event in verdict.events if isinstance(event, ev.SeriesAdjusted)), ())
    keeps_terms = verdict.outcome != "pending" and not (adjusted and adjusted.adjustment)
    recomputing = Recomputing(
        result.own, cum.ex_date, adjusted.adjustment if adjusted else None, series, keeps_terms
    )
    figures = [
        figure
        for row in result.rows
        for figure in recomputing.compared(row, is_misprint=row in result.misprints)
    ]
    if _is_waived(cum, life, verdict, figures):
        figures.append(_ADJUSTED_ANYWAY)
    if adjusted:
        verdict = replace(
            verdict, events=[_with_sizes(event, result, life.state) for event in verdict.events]
        )
    elif _needs_eurexs_size(cum, life, result, verdict):
        verdict = _as_published(cum, life, result, verdict)
    basis = basis_of(result, figures) if verdict.outcome == "adjusted" else life.basis
    return replace(verdict, findings=Findings("result", figures, basis, cause_of(result, figures)))


def _is_waived(cum: CumDay, life: Life, verdict: Verdict, figures: list[Comparison]) -> bool:
    """Whether the ledger by itself leaves the product alone, though Eurex adjusted it."""
    if verdict.outcome in ("adjusted", "pending"):
        return has_open_interest(cum.report(life)) is False
    return verdict.outcome == "waived" and not all(figure.result == "agrees" for figure in figures)


def _needs_eurexs_size(cum: CumDay, life: Life, result: Result, verdict: Verdict) -> bool:
    """Whether Eurex gives a new size where the rules give none. A size says nothing of a basket's companies."""
    if verdict.outcome == "pending":
        return bool(result.sizes) and not cum.action.makes_basket
    is_changed = any(row.new != life.state.size_of(version) for version, row in result.sizes.items())
    return is_changed and verdict.outcome != "settled" and life.state.status != "halted"


def _with_sizes(event: ev.Event, result: Result, state: ProductStatus) -> ev.Event:
    if isinstance(event, ev.Adjusted):
        sizes = {change.version: change for change in event.sizes}
        sizes |= {change.version: change for change in _size_changes(result, state)}
        lepos = dict(sorted((event.lepo_versions | result.lepo_versions).items()))
        return event.model_copy(
            update={"sizes": tuple(sizes[v] for v in sorted(sizes)), "lepo_versions": lepos}
        )
    if isinstance(event, ev.SeriesAdjusted):
        new_sizes = {(version, False): row.new for version, row in result.sizes.items()}
        new_sizes |= {(version - 1, True): size for version, size in result.lepo_versions.items()}
        series = tuple(_series_with(change, new_sizes, state) for change in event.series)
        return event.model_copy(update={"series": series})
    return event


def _series_with(
    change: ev.SeriesChange, new_sizes: dict[tuple[int, bool], Decimal | None], state: ProductStatus
) -> ev.SeriesChange:
    """A series with its version's new size. One with a size of its own keeps what the rules make of that."""
    version = change.before.version if state.type == "option" else 0
    size = new_sizes.get((version, change.lepo))
    if size is None or state.size_of(version, change.lepo) not in (None, change.before.contract_size):
        return change
    return replace(change, after=replace(change.after, contract_size=size))


def _size_changes(result: Result, state: ProductStatus) -> list[ev.SizeChange]:
    rows = sorted(result.sizes.items())
    return [
        ev.SizeChange(version, state.size_of(version) or row.old, row.new) for version, row in rows if row.new
    ]


def _as_published(cum: CumDay, life: Life, result: Result, verdict: Verdict) -> Verdict:
    day, name, sizes = cum.ex_date, cum.action.name, tuple(_size_changes(result, life.state))
    events = [
        cum.closed(life, None if life in cum.holders else cum.close),
        ev.OrdersDeleted(date=cum.day, action=name),
        ev.Adjusted(
            date=day,
            action=name,
            factor=None,
            adjustment=None,
            sizes=sizes,
            lepo_versions=result.lepo_versions,
            as_published=True,
        ),
    ]
    if life.state.type == "option":
        old_standard = next((size.before for size in sizes if size.version == 0), None)
        if size := standard_size(cum.action, life.state) or life.standard_size or old_standard:
            events.append(ev.NewContractIntroduced(date=day, action=name, code=life.code, contract_size=size))
    return Verdict("adjusted", events, basket_change=verdict.basket_change)


def basis_of(result: Result, figures: list[Comparison]) -> Evidence:
    sizes = [figure.result for figure in figures if figure.figure == "contract_size" and not figure.is_old]
    if result.misprints or not sizes:
        return "derived"
    is_confirmed = "agrees" in sizes and "differs" not in sizes and _ADJUSTED_ANYWAY not in figures
    return "confirmed" if is_confirmed else "published"


def cause_of(result: Result, figures: list[Comparison]) -> Cause:
    differences = [figure for figure in figures if figure.is_difference]
    if _ADJUSTED_ANYWAY in figures:
        return "waiver"
    if result.misprints:
        return "misprint"
    if any(figure.figure == "contract_size" for figure in differences):
        # Where R fits the strikes and prices, only the old size can be wrong.
        moved = [figure.result for figure in figures if figure.figure in ("strike", "settlement_price")]
        return "missed_action" if moved.count("agrees") > moved.count("differs") else "inputs"
    return "misprint" if len(differences) * 2 <= len(figures) else "inputs"
