"""What follows an action's verdict: a new ISIN or name, a new code, or the end after a settlement."""

from functools import partial

from exday.domain.errors import Impossible
from exday.domain.lifecycle import introducing, reach
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Phase
from exday.domain.lifecycle.verdict import Outcome, Verdict
from exday.domain.product import Product


def _new_code(cum: CumDay, product: Product, verdict: Verdict | None) -> str | None:
    """Return the basket's new code, once the product delivers that basket."""
    if verdict is None or verdict.awaiting:
        return None
    if verdict.outcome == "adjusted" or verdict.basket_change:
        return cum.action.new_codes.get(product.code)
    return None


def rename(cum: CumDay, product: Product, verdict: Verdict | None) -> None:
    """Give a product the action's new ISINs, name and code. `verdict` is None for one that does not trade."""
    if product in cum.holders:
        _rename_holder(cum, product, verdict)
        return
    action = cum.action
    if action.makes_basket and (verdict is None or verdict.outcome != "adjusted"):
        return  # it stays on the parent share
    underlying = action.new_underlying
    if underlying is None and not reach.is_on_share(cum.timeline, action.underlying, product):
        underlying = action.underlying
    if action.is_exchange and underlying not in (None, product.state.underlying):
        product.leave_share(action.underlying)
    if action.makes_basket:
        product.name_basket(has_isin=action.new_underlying is not None)
    # An identity change has no other event, so it has this one even if nothing changes.
    always = verdict is not None and verdict.outcome == "renamed"
    product.rename(action, underlying, action.filed.new_name, _new_code(cum, product, verdict), always=always)


def _rename_holder(cum: CumDay, product: Product, verdict: Verdict | None) -> None:
    """A second basket renames the products that it names. A basket without an ISIN goes by its parent's."""
    action = cum.action
    if verdict is None or verdict.awaiting or verdict.basket_change is None:
        return
    if action.makes_basket:
        if _is_named(cum, product):
            if action.new_underlying:
                product.name_basket(has_isin=True)
            product.rename(
                action, action.new_underlying, action.filed.new_name, _new_code(cum, product, verdict)
            )
    elif product in cum.named_after_it and not product.basket_has_isin:
        product.rename(action, action.new_underlying, None, None)


def _is_named(cum: CumDay, product: Product) -> bool:
    return product.code in cum.action.products or product.code in cum.action.new_codes


def carry_on(cum: CumDay) -> dict[Product, Outcome]:
    """End the products that are settled or move to a new code. Return the outcomes that successors depend on."""
    outcomes = {}
    for product, verdict in cum.verdicts.items():
        if verdict.outcome == "settled":
            _end_settled(cum, product)
        elif code := _new_code(cum, product, verdict):
            _move(cum, product, code)
        if product not in cum.holders or _is_named(cum, product):
            outcomes[product.latest] = verdict.outcome
    return outcomes


def _end_settled(cum: CumDay, product: Product) -> None:
    last_day = cum.action.filed.booked_out or cum.ex_date
    discontinue = partial(product.discontinue, cum.action.name, last_day, "early_settlement")
    if last_day == cum.ex_date:
        discontinue()
    else:
        product.halt(cum.action.name, cum.ex_date, "early_settlement")
        cum.timeline.at(last_day, Phase.DISCONTINUATION, discontinue)


def _move(cum: CumDay, product: Product, code: str) -> None:
    timeline, ex_date, action = cum.timeline, cum.ex_date, cum.action.name
    if timeline.living(code):
        raise Impossible(f"the new code {code} is in use on {ex_date}")
    moved = timeline.move(product, code, action, ex_date)
    if introduced := product.successor_introduced:
        introducing.run_off_beside(
            timeline, moved, action, ex_date, introduced.code, introduced.contract_size
        )
