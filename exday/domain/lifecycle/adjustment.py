"""The events of one product's adjustment: its sizes, and each series on record."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cache, partial

from exday.domain import events as ev
from exday.domain.facts.lists import Close, Series
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.market_data import Report, has_open_interest
from exday.domain.lifecycle.successors import Outcome
from exday.domain.lifecycle.timeline import Life
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.adjusting import Adjustment, Contract, is_lepo
from exday.domain.rules.factor import Pricing, is_worthless_right
from exday.domain.state import Input, ProductStatus


def _needs_cum_price(state: ProductStatus, report: Report) -> bool:
    return state.type == "option" and any(is_lepo(row.strike, state.currency, row.lepo) for row in report)


def _adjusted_events(
    action: CorporateAction,
    state: ProductStatus,
    priced: Pricing,
    report: Report,
    basket: dict[str, Decimal],
    *,
    it21: bool,
) -> tuple[list[ev.Event], list[str]]:
    """The events, and warnings that continue a sentence about the action."""
    factor = priced.factor
    adjustment = Adjustment.of(state, action.due, factor.r, priced.cum, it21=it21) if factor else None
    sizes = tuple(
        ev.SizeChange(version, size, adjustment.size(size) if adjustment else size)
        for version, size in state.sizes().items()
    )
    series = _changes(state, [row for row in report if row.expiry], adjustment)
    lepos = {s.after.version: s.after.contract_size for s in series if s.lepo and s.after.contract_size}
    events: list[ev.Event] = [
        ev.Adjusted(
            date=action.due,
            action=action.name,
            factor=factor,
            adjustment=adjustment,
            sizes=sizes,
            lepo_versions=dict(sorted(lepos.items())),
            basket=basket,
        )
    ]
    if series:
        events.append(ev.SeriesAdjusted(date=action.due, action=action.name, series=series))
    if state.type == "option" and adjustment:
        size = _standard_size(action, state)
        events.append(
            ev.NewContractIntroduced(date=action.due, action=action.name, code=state.code, contract_size=size)
        )
    return events, _size_warnings(state, series)


def settled_series(
    state: ProductStatus, on_ex_date: Report, on_cum_day: Report
) -> tuple[ev.SeriesChange, ...]:
    """Fair values may be on record under either day."""
    rows = {row.key: row for row in (*on_cum_day, *on_ex_date) if row.settlement_price is not None}
    return _changes(state, [row for _, row in sorted(rows.items())], None)


def _derived_size(state: ProductStatus, version: int, lepo: bool) -> Decimal | None:
    return state.size_of(version, lepo) if state.type == "option" else state.contract_size


def _changes(
    state: ProductStatus, rows: Iterable[Series], adjustment: Adjustment | None
) -> tuple[ev.SeriesChange, ...]:
    is_option, size_of = state.type == "option", cache(partial(_derived_size, state))
    pays = adjustment is not None and adjustment.equalization_places is not None
    changes = []
    for row in rows:
        strike, version, flex = row.strike, row.version, row.flex
        lepo = is_option and is_lepo(strike, state.currency, row.lepo)
        before = Contract(strike, version, row.contract_size or size_of(version, lepo), row.settlement_price)
        after = adjustment.contract(before, flex=flex, lepo=lepo) if adjustment else before
        payment = adjustment.equalization(before, after) if pays and adjustment else None
        changes.append(ev.SeriesChange(row.expiry or "", row.call_put, before, after, payment, flex, lepo))
    return tuple(changes)


def _standard_size(action: CorporateAction, state: ProductStatus) -> Decimal:
    for successor in action.successors:
        if successor.type == "option" and state.code in (successor.replaces or [state.code]):
            return successor.contract_size
    assert state.contract_size is not None
    return state.contract_size


def _size_warnings(state: ProductStatus, series: tuple[ev.SeriesChange, ...]) -> list[str]:
    warnings = []
    for version, lepo, size in dict.fromkeys(
        (s.before.version, s.lepo, s.before.contract_size) for s in series
    ):
        what = f"{state.code} {'LEPO ' if lepo else ''}version {version}"
        derived = _derived_size(state, version, lepo)
        if size is None:
            warnings.append(
                f"has no size for {what}; give the product's versions or the series' contract_size"
            )
        elif derived not in (None, size):
            warnings.append(f"uses the reported size {size:f} for a series of {what}, not {derived:f}")
    if any((change.before.strike is None) == (state.type == "option") for change in series):
        warnings.append(f"finds series of the {state.type} {state.code} whose strikes do not fit that type")
    return warnings


Result = tuple[Outcome, tuple[Input, ...]]  # what became of a product, and what it waits for


def waive(cum: CumDay, life: Life, reason: ev.WaiverReason) -> Result:
    cum.close_day(life, cum.close)
    cum.timeline.emit(life, ev.Waived(date=cum.action.due, action=cum.action.name, reason=reason))
    return "waived", ()


def adjust(
    cum: CumDay, life: Life, priced: Pricing, close: Close | None, basket: dict[str, Decimal]
) -> Result:
    """Adjust a product that had open interest, once all is known."""
    action, state, report = cum.action, life.state, cum.report(life)
    is_open = has_open_interest(report)
    if is_open is False and any(row.is_open for row in report):
        cum.warn(f"follows the row for all of {life.code}, with no open interest, though a series has some")
    if is_open is False or is_worthless_right(action, priced.factor):
        return waive(cum, life, "no_open_interest" if is_open is False else "worthless_right")
    awaiting = [
        *priced.awaiting,
        *(priced.cum_awaiting if priced.cum_awaiting and _needs_cum_price(state, report) else ()),
    ]
    if lacking := cum.lacking(life, awaiting if is_open else [*awaiting, "open_interest"]):
        return "pending", lacking
    it21 = cum.follows_it21(life)
    if state.status == "planned":
        cum.warn(f"adjusts {life.code}, whose introduction before {action.due} is not on record")
    if it21 and action.r_factor:
        cum.warn(f"applies its published R to {life.code} too, though group IT21 has its own R")
    cum.close_day(life, close)
    cum.timeline.emit(life, ev.OrdersDeleted(date=cum.day, action=action.name))
    events, warnings = _adjusted_events(action, state, priced, report, basket, it21=it21)
    for event in events:
        cum.timeline.emit(life, event)
    for warning in warnings:
        cum.warn(warning)
    return "adjusted", ()
