"""The events of one product's adjustment: its sizes, and each series on record."""

from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.lists import Action, Series
from exday.domain.lifecycle.market_data import Report
from exday.domain.rules.adjusting import Adjustment, Contract, is_lepo
from exday.domain.rules.factor import Pricing
from exday.domain.state import ProductStatus


def needs_cum_price(state: ProductStatus, report: Report) -> bool:
    return state.type == "option" and any(is_lepo(row.strike, state.currency, row.lepo) for row in report)


def adjusted_events(
    action: Action,
    state: ProductStatus,
    priced: Pricing,
    report: Report,
    basket: dict[str, Decimal],
    *,
    it21: bool,
) -> tuple[list[ev.Event], list[str]]:
    """The events, and warnings that continue a sentence about the action."""
    factor = priced.factor
    adjustment = Adjustment.of(state, action.ex, factor.r, priced.cum, it21=it21) if factor else None
    sizes = tuple(
        ev.SizeChange(version, size, adjustment.size(size) if adjustment else size)
        for version, size in state.sizes().items()
    )
    series = tuple(_change(state, row, adjustment) for row in report if row.expiry)
    lepos = {s.after.version: s.after.contract_size for s in series if s.lepo and s.after.contract_size}
    events: list[ev.Event] = [
        ev.Adjusted(
            date=action.ex,
            action=action.name,
            factor=factor,
            adjustment=adjustment,
            sizes=sizes,
            lepo_versions=dict(sorted(lepos.items())),
            basket=basket,
        )
    ]
    if series:
        events.append(ev.SeriesAdjusted(date=action.ex, action=action.name, series=series))
    if state.type == "option" and adjustment:
        size = _standard_size(action, state)
        events.append(
            ev.NewContractIntroduced(date=action.ex, action=action.name, code=state.code, contract_size=size)
        )
    return events, _size_warnings(state, series)


def settled_series(
    state: ProductStatus, on_ex_date: Report, on_cum_day: Report
) -> tuple[ev.SeriesChange, ...]:
    """Fair values may be on record under either day."""
    rows = {row.key: row for row in (*on_cum_day, *on_ex_date) if row.settlement_price is not None}
    return tuple(_change(state, row, None) for _, row in sorted(rows.items()))


def _derived_size(state: ProductStatus, version: int, lepo: bool) -> Decimal | None:
    return state.size_of(version, lepo) if state.type == "option" else state.contract_size


def _change(state: ProductStatus, row: Series, adjustment: Adjustment | None) -> ev.SeriesChange:
    lepo = state.type == "option" and is_lepo(row.strike, state.currency, row.lepo)
    size = row.contract_size or _derived_size(state, row.version, lepo)
    before = after = Contract(row.strike, row.version, size, row.settlement_price)
    payment = None
    if adjustment:
        after = adjustment.contract(before, flex=row.flex, lepo=lepo)
        payment = adjustment.equalization(before, after)
    return ev.SeriesChange(row.expiry or "", row.call_put, before, after, payment, row.flex, lepo)


def _standard_size(action: Action, state: ProductStatus) -> Decimal:
    for successor in action.successors or ():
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
