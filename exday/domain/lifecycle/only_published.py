"""Products that are known from nothing but the figures that Eurex published for them."""

from decimal import Decimal

from exday.domain import events as ev
from exday.domain.lifecycle import observation
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.published import findings_of, result_for
from exday.domain.lifecycle.recomputing import Recomputing
from exday.domain.lifecycle.result import PublishedResult
from exday.domain.rules.adjusting import Adjustment
from exday.domain.state import ProductStatus, ProductType, TradingStatus


def list_unknown_products(cum: CumDay) -> list[str]:
    """List, from the ex date on, each product that is known only from its figures. Returns their codes."""
    known = {code for code, product in cum.timeline.products.items() if not product.has_ended_by_list}
    codes = sorted(cum.published.keys() - known)
    for code in codes:
        _list_unknown(cum, code)
    return codes


def _list_unknown(cum: CumDay, code: str) -> None:
    action, kind = cum.action, _type_of(cum, code)
    before = ProductStatus(code, kind, "unknown", None, currency=cum.currency if kind else None)
    adjustment = None
    if cum.pricing.factor and kind not in (None, "total_return_future"):
        adjustment = Adjustment.of(before, cum.ex_date, cum.pricing.factor.r, cum.pricing.cum, it21=False)
    result = result_for(cum, before, adjustment if action.r_factor else None)
    recomputing = Recomputing(before, cum.ex_date, adjustment, (), keeps_terms=False)
    figures = [
        figure
        for row in result.rows
        for figure in recomputing.compared(row, is_misprint=row in result.misprints)
    ]
    sizes = {version: row.new for version, row in result.sizes.items()}
    if adjustment:
        sizes |= {row.version: adjustment.size(row.old) for row in result.misprints if row.old}
    terms: dict[str, object] = {
        "type": kind,
        "underlying": action.new_underlying or action.underlying,
        "name": action.filed.company,
    }
    status, listed_terms = _as_listed(result, sizes, terms, before.currency)
    product = cum.timeline.list_product(code, cum.ex_date, status, listed_terms, action.name)
    product.list_as_adjusted(action.name, cum.ex_date)
    findings = findings_of(result, figures, shift=1 if kind == "option" else 0)
    observation.conclude(cum.timeline, product, cum.ex_date, action.name, "result", *findings)


def _type_of(cum: CumDay, code: str) -> ProductType | None:
    has_series = any(row.version or row.is_lepo or row.old_strike for row in cum.published[code])
    return cum.action.product_types.get(code) or ("option" if has_series else None)


def _as_listed(
    result: PublishedResult, sizes: dict[int, Decimal | None], terms: dict[str, object], currency: str | None
) -> tuple[TradingStatus, ev.ProductTerms]:
    """The status and the terms of a product that has just been adjusted to these sizes."""
    if not sizes:
        return "unknown", ev.ProductTerms.model_validate(terms)
    if result.before.type != "option":
        return "run_off", ev.ProductTerms.model_validate(
            terms | {"contract_size": sizes[0], "currency": currency}
        )
    versions = {version + 1: size for version, size in sorted(sizes.items())}
    terms = terms | {"versions": versions, "lepo_versions": result.lepo_versions}
    if standard := next((row.old for row in result.sizes.values() if row.version == 0), None):
        terms |= {"contract_size": standard, "versions": {0: standard} | versions, "currency": currency}
    return "active", ev.ProductTerms.model_validate(terms)
