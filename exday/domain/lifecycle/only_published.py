"""Products that are known from nothing but the figures that Eurex published for them."""

from decimal import Decimal

from exday.domain import events as ev
from exday.domain.lifecycle import observation
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.published import findings_of, result_for
from exday.domain.lifecycle.recomputing import Recomputing
from exday.domain.lifecycle.result import PublishedResult
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.adjusting import Adjustment
from exday.domain.rules.comparing import Comparison
from exday.domain.state import ProductStatus, ProductType, TradingStatus


def list_unknown_products(cum: CumDay) -> list[str]:
    """List, from the ex date on, each product that is known only from its figures. Return their codes."""
    known = {code for code, product in cum.timeline.products.items() if not product.has_ended_by_list}
    codes = sorted(cum.published.keys() - known)
    for code in codes:
        _list_unknown(cum, code)
    return codes


def _list_unknown(cum: CumDay, code: str) -> None:
    action, product_type = cum.action, _type_of(cum, code)
    before = ProductStatus(
        code, product_type, "unknown", None, currency=cum.currency if product_type else None
    )
    adjustment = None
    if cum.pricing.factor and product_type not in (None, "total_return_future"):
        adjustment = Adjustment.of(before, cum.ex_date, cum.pricing.factor.r, cum.pricing.cum, it21=False)
    result = result_for(cum, before, adjustment if action.r_factor else None)
    recomputing = Recomputing(before, cum.ex_date, adjustment, (), keeps_terms=False)
    figures: list[Comparison] = []
    for row in result.rows:
        figures += recomputing.compared(row, is_misprint=row in result.misprints)
    sizes = {version: row.new for version, row in result.sizes.items()}
    if adjustment:
        sizes |= {row.version: adjustment.size(row.old) for row in result.misprints if row.old}
    status, terms = _as_listed(action, result, sizes)
    product = cum.timeline.list_product(code, cum.ex_date, status, terms, action.name)
    product.list_as_adjusted(action.name, cum.ex_date)
    findings = findings_of(result, figures, shift=1 if product_type == "option" else 0)
    observation.conclude(cum.timeline, product, cum.ex_date, action.name, "result", *findings)


def _type_of(cum: CumDay, code: str) -> ProductType | None:
    """Return the type that the action states, else "option" if the figures are those of one."""
    if stated := cum.action.product_types.get(code):
        return stated
    if any(row.version or row.is_lepo or row.old_strike for row in cum.published[code]):
        return "option"
    return None


def _as_listed(
    action: CorporateAction, result: PublishedResult, sizes: dict[int, Decimal | None]
) -> tuple[TradingStatus, ev.ProductTerms]:
    """Return the status and the terms of a product that has just been adjusted to these sizes."""
    before = result.before
    terms: dict[str, object] = {
        "type": before.type,
        "underlying": action.new_underlying or action.underlying,
        "name": action.filed.company,
    }
    if not sizes:
        return "unknown", ev.ProductTerms.model_validate(terms)
    if before.type != "option":
        terms |= {"contract_size": sizes[0], "currency": before.currency}
        return "run_off", ev.ProductTerms.model_validate(terms)
    versions = {version + 1: size for version, size in sorted(sizes.items())}
    terms |= {"versions": versions, "lepo_versions": result.lepo_versions}
    standard = result.sizes[0].old if 0 in result.sizes else None
    if standard:  # version 0 starts anew at its old size
        terms |= {
            "contract_size": standard,
            "versions": {0: standard} | versions,
            "currency": before.currency,
        }
    return "active", ev.ProductTerms.model_validate(terms)
