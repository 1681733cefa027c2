"""The verdict on a product whose own underlying has the action: adjusted, waived or settled."""

from collections.abc import Iterable
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.lists import Close, Series
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Life
from exday.domain.lifecycle.verdict import Verdict, waits_for
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.adjusting import Adjustment, Contract, is_lepo
from exday.domain.rules.basket import Basket, handed_out
from exday.domain.rules.factor import Pricing, is_worthless_right
from exday.domain.state import Input, ProductStatus


def judge(cum: CumDay, life: Life) -> Verdict:
    if cum.action.settles:
        return _settled(cum, life)
    if cum.action.only_renames:
        return Verdict("renamed")
    if (priced := cum.pricing_of(life)) is None:
        return waived(cum, life, "total_return")
    return adjusted(cum, life, priced, cum.close, {} if priced.awaiting else _new_basket(cum.action, life))


def _new_basket(action: CorporateAction, life: Life) -> dict[str, Decimal]:
    """What the product delivers afterwards for each share of its size. Empty if that does not change."""
    if action.basket and (action.makes_basket or life.basket):
        return dict(action.basket)
    return dict(Basket.of(handed_out(action)).weights) if action.makes_basket else {}


def _settled(cum: CumDay, life: Life) -> Verdict:
    # Fair values may be on record under either day.
    rows = (*cum.report(life), *cum.timeline.market.report(life.code, cum.ex_date))
    priced = {row.key: row for row in rows if row.settlement_price is not None}
    series = _series_changes(life.state, [row for _, row in sorted(priced.items())], None)
    return Verdict("settled", [ev.Settled(date=cum.ex_date, action=cum.action.name, series=series)])


def waived(cum: CumDay, life: Life, reason: ev.WaiverReason) -> Verdict:
    event = ev.Waived(date=cum.ex_date, action=cum.action.name, reason=reason)
    return Verdict("waived", [cum.closed(life, cum.close), event])


def adjusted(
    cum: CumDay, life: Life, priced: Pricing, close: Close | None, basket: dict[str, Decimal]
) -> Verdict:
    """The adjustment of a product that had open interest, once all is known. Else it is waived, or waits."""
    is_open = cum.is_open(life)
    if is_open is False:
        return _without_open_interest(cum, life)
    if is_worthless_right(cum.action, priced.factor):
        return waived(cum, life, "worthless_right")
    if lacking := cum.lacking(life, _awaited(cum, life, priced, is_open)):
        return waits_for(*lacking)
    events = [cum.closed(life, close), ev.OrdersDeleted(date=cum.day, action=cum.action.name)]
    verdict = Verdict("adjusted", events)
    if life.state.status == "planned":
        verdict.warnings.append(
            f"adjusts {life.code}, whose introduction before {cum.ex_date} is not on record"
        )
    if cum.follows_it21(life) and cum.action.r_factor:
        verdict.warnings.append(
            f"applies its published R to {life.code} too, though group IT21 has its own R"
        )
    _add_new_terms(verdict, cum, life, priced, basket)
    return verdict


def _without_open_interest(cum: CumDay, life: Life) -> Verdict:
    verdict = waived(cum, life, "no_open_interest")
    if any(row.is_open for row in cum.report(life)):
        verdict.warnings.append(
            f"follows the row for all of {life.code}, with no open interest, though a series has some"
        )
    return verdict


def _awaited(cum: CumDay, life: Life, priced: Pricing, is_open: bool | None) -> list[Input]:
    state, awaited = life.state, list(priced.awaiting)
    # A LEPO's size needs the cum price, also where R does not.
    may_lack_cum = state.type == "option" and priced.cum_awaiting and life.code not in cum.published
    if may_lack_cum and any(is_lepo(row.strike, state.currency, row.lepo) for row in cum.report(life)):
        awaited += priced.cum_awaiting
    if is_open is None:
        awaited.append("open_interest")
    return awaited


def _add_new_terms(
    verdict: Verdict, cum: CumDay, life: Life, priced: Pricing, basket: dict[str, Decimal]
) -> None:
    """Add the events with the new sizes, the new series, and an option's new version 0."""
    state, day, name = life.state, cum.ex_date, cum.action.name
    adjustment = None
    if priced.factor:
        adjustment = Adjustment.of(state, day, priced.factor.r, priced.cum, it21=cum.follows_it21(life))
    sizes = tuple(
        ev.SizeChange(version, size, adjustment.size(size) if adjustment else size)
        for version, size in state.sizes().items()
    )
    series = _series_changes(state, [row for row in cum.report(life) if row.expiry], adjustment)
    lepos = {s.after.version: s.after.contract_size for s in series if s.lepo and s.after.contract_size}
    verdict.events.append(
        ev.Adjusted(
            date=day,
            action=name,
            factor=priced.factor,
            adjustment=adjustment,
            sizes=sizes,
            lepo_versions=dict(sorted(lepos.items())),
            basket=basket,
        )
    )
    if series:
        verdict.events.append(ev.SeriesAdjusted(date=day, action=name, series=series))
    if state.type == "option" and adjustment and (size := standard_size(cum.action, state)):
        verdict.events.append(
            ev.NewContractIntroduced(date=day, action=name, code=state.code, contract_size=size)
        )
    verdict.warnings += _size_warnings(state, series)


def standard_size(action: CorporateAction, option: ProductStatus) -> Decimal | None:
    """The size at which an option's new series start."""
    for successor in action.successors:
        if successor.type == "option" and option.code in (successor.replaces or [option.code]):
            return successor.contract_size
    return option.contract_size


def _derived_size(state: ProductStatus, version: int, lepo: bool) -> Decimal | None:
    return state.size_of(version, lepo) if state.type == "option" else state.contract_size


def _series_changes(
    state: ProductStatus, rows: Iterable[Series], adjustment: Adjustment | None
) -> tuple[ev.SeriesChange, ...]:
    changes = []
    for row in rows:
        lepo = state.type == "option" and is_lepo(row.strike, state.currency, row.lepo)
        size = row.contract_size or _derived_size(state, row.version, lepo)
        before = after = Contract(row.strike, row.version, size, row.settlement_price)
        payment = None
        if adjustment:
            after = adjustment.contract(before, flex=row.flex, lepo=lepo)
            payment = adjustment.equalization(before, after)
        changes.append(
            ev.SeriesChange(row.expiry or "", row.call_put, before, after, payment, row.flex, lepo)
        )
    return tuple(changes)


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
