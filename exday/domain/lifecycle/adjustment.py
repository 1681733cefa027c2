"""The verdict on a product whose own underlying has the action: adjusted, waived or settled."""

from collections.abc import Iterable
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.lists import Close, Series
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.verdict import Verdict, waits_for
from exday.domain.product import NewTerms, Product
from exday.domain.rounding import divided
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.adjusting import Adjustment, Contract, is_lepo
from exday.domain.rules.basket import Basket, handed_out
from exday.domain.rules.factor import Pricing, is_worthless_right
from exday.domain.state import Input, ProductStatus


def judge(cum: CumDay, product: Product) -> Verdict:
    """Return what the action does to the product. Nothing is changed yet."""
    if cum.action.settles:
        return _settled(cum, product)
    if cum.action.only_renames:
        return Verdict("renamed")
    pricing = cum.pricing_of(product)
    if pricing is None:
        return waived(cum, product, "total_return")
    basket = {} if pricing.awaiting else _new_basket(cum.action, product)
    return adjusted(cum, product, pricing, cum.close, basket)


def _new_basket(action: CorporateAction, product: Product) -> dict[str, Decimal]:
    """Return what the product delivers afterwards for each share of its size. Empty if that does not change."""
    if action.basket and (action.makes_basket or product.basket):
        return dict(action.basket)
    if action.makes_basket:
        return dict(Basket.of(handed_out(action)).weights)
    return {}


def _settled(cum: CumDay, product: Product) -> Verdict:
    # Fair values may be on record under either day.
    rows = (*cum.report(product), *cum.timeline.market.report(product.code, cum.ex_date))
    with_price = {row.key: row for row in rows if row.settlement_price is not None}
    series = _series_changes(product.state, [row for _, row in sorted(with_price.items())], None)
    return Verdict("settled", fair_values=series)


def waived(cum: CumDay, product: Product, reason: ev.WaiverReason) -> Verdict:
    return Verdict("waived", closing=cum.closing(product, cum.close), waiver=reason)


def adjusted(
    cum: CumDay, product: Product, pricing: Pricing, close: Close | None, basket: dict[str, Decimal]
) -> Verdict:
    """Return the verdict: adjusted if the product had open interest and all is known, else waived or pending."""
    is_open = cum.is_open(product)
    if is_open is False:
        return _without_open_interest(cum, product)
    if is_worthless_right(cum.action, pricing.factor):
        return waived(cum, product, "worthless_right")
    if lacking := cum.lacking(product, _awaited(cum, product, pricing, is_open)):
        return waits_for(*lacking)
    new_terms = _new_terms(cum, product, pricing, basket)
    verdict = Verdict("adjusted", closing=cum.closing(product, close), new_terms=new_terms)
    if product.state.status == "planned":
        verdict.warnings.append(
            f"adjusts {product.code}, whose introduction before {cum.ex_date} is not on record"
        )
    if cum.follows_it21(product) and cum.action.r_factor:
        verdict.warnings.append(
            f"applies its published R to {product.code} too, though group IT21 has its own R"
        )
    verdict.warnings += _size_warnings(product.state, new_terms.series)
    return verdict


def _without_open_interest(cum: CumDay, product: Product) -> Verdict:
    verdict = waived(cum, product, "no_open_interest")
    if any(row.is_open for row in cum.report(product)):
        verdict.warnings.append(
            f"follows the row for all of {product.code}, with no open interest, though a series has some"
        )
    return verdict


def _awaited(cum: CumDay, product: Product, pricing: Pricing, is_open: bool | None) -> list[Input]:
    """Return the inputs that the product's adjustment still needs."""
    state, awaited = product.state, list(pricing.awaiting)
    # A LEPO's size needs the cum price, also where R does not.
    may_lack_cum = state.type == "option" and pricing.cum_awaiting and product.code not in cum.published
    if may_lack_cum and any(is_lepo(row.strike, state.currency, row.lepo) for row in cum.report(product)):
        awaited += pricing.cum_awaiting
    if is_open is None:
        awaited.append("open_interest")
    return awaited


def _new_terms(cum: CumDay, product: Product, pricing: Pricing, basket: dict[str, Decimal]) -> NewTerms:
    """Return the new sizes and series. Under the basket method there is no R, and they stay as they are."""
    state, adjustment, standard = product.state, None, None
    if pricing.factor:
        it21 = cum.follows_it21(product)
        adjustment = Adjustment.of(state, cum.ex_date, pricing.factor.r, pricing.cum, it21=it21)
        if state.type == "option":
            standard = standard_size(cum.action, state)
    sizes = tuple(
        ev.SizeChange(version, size, adjustment.size(size) if adjustment else size)
        for version, size in state.sizes().items()
    )
    series = _series_changes(state, [row for row in cum.report(product) if row.expiry], adjustment)
    lepos = {
        change.after.version: change.after.contract_size
        for change in series
        if change.lepo and change.after.contract_size
    }
    return NewTerms(
        sizes=sizes,
        against_terms=_is_against_terms(state, pricing, adjustment),
        factor=pricing.factor,
        adjustment=adjustment,
        lepo_versions=dict(sorted(lepos.items())),
        basket=basket,
        series=series,
        standard_size=standard,
    )


def _is_against_terms(state: ProductStatus, pricing: Pricing, adjustment: Adjustment | None) -> bool:
    """Return whether the action's terms give another size than Eurex's R does."""
    from_terms = pricing.factor.from_terms if pricing.factor else None
    if adjustment is None or from_terms is None or from_terms == adjustment.r:
        return False
    if from_terms <= 0:
        return True
    return any(
        divided(size, from_terms, adjustment.size_places) != adjustment.size(size)
        for size in state.sizes().values()
    )


def standard_size(action: CorporateAction, option: ProductStatus) -> Decimal | None:
    """Return the size at which an option's new series start."""
    for successor in action.successors:
        if successor.type == "option" and option.code in (successor.replaces or [option.code]):
            return successor.contract_size
    return option.contract_size


def _derived_size(state: ProductStatus, version: int, lepo: bool) -> Decimal | None:
    return state.size_of(version, lepo) if state.type == "option" else state.contract_size


def _series_changes(
    state: ProductStatus, rows: Iterable[Series], adjustment: Adjustment | None
) -> tuple[ev.SeriesChange, ...]:
    """Return each row's terms before and after. Without an adjustment they stay as they are."""
    changes = []
    is_option, currency = state.type == "option", state.currency
    has_payments = adjustment is not None and adjustment.equalization_places is not None
    version_sizes = state.sizes()
    for row in rows:
        strike, version, size, flex = row.strike, row.version, row.contract_size, row.flex
        lepo = is_option and is_lepo(strike, currency, row.lepo)
        if size is None:
            size = (
                version_sizes.get(version) if is_option and not lepo else _derived_size(state, version, lepo)
            )
        before = after = Contract(strike, version, size, row.settlement_price)
        payment = None
        if adjustment:
            after = adjustment.contract(before, flex=flex, lepo=lepo)
            if has_payments:
                payment = adjustment.equalization(before, after)
        changes.append(ev.SeriesChange(row.expiry or "", row.call_put, before, after, payment, flex, lepo))
    return tuple(changes)


def _size_warnings(state: ProductStatus, series: tuple[ev.SeriesChange, ...]) -> list[str]:
    """Return a warning for each size, and one for the strikes, that do not fit the product."""
    warnings = []
    sizes = dict.fromkeys(
        (change.before.version, change.lepo, change.before.contract_size) for change in series
    )
    for version, lepo, size in sizes:
        what = f"{state.code} {'LEPO ' if lepo else ''}version {version}"
        derived = _derived_size(state, version, lepo)
        if size is None:
            warnings.append(
                f"has no size for {what}; give the product's versions or the series' contract_size"
            )
        elif derived not in (None, size):
            warnings.append(f"uses the reported size {size:f} for a series of {what}, not {derived:f}")
    if state.type == "option":
        strikes_fit = all(change.before.strike is not None for change in series)
    else:
        strikes_fit = all(change.before.strike is None for change in series)
    if not strikes_fit:
        warnings.append(f"finds series of the {state.type} {state.code} whose strikes do not fit that type")
    return warnings
