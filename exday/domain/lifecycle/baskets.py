"""The verdict on a product that holds the action's share in its basket."""

from fractions import Fraction

from exday.domain.actions.money import MixedCurrencies, Money, needs_rate
from exday.domain.errors import Impossible
from exday.domain.facts.lists import Close
from exday.domain.lifecycle import reach
from exday.domain.lifecycle.adjustment import adjusted, waived
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.verdict import BasketChange, Verdict, waits_for
from exday.domain.product import Product
from exday.domain.rounding import figure, from_fraction
from exday.domain.rules.basket import UNNAMED, Basket, Shares, handed_out
from exday.domain.rules.factor import R_PLACES, Factor, Pricing, is_worthless_right, pays_out, share_count
from exday.domain.state import Input


def judge(cum: CumDay, product: Product, basket: Basket, isin: str) -> Verdict:
    """Return what the action does to the product. `isin` is the one under which the share is in its basket."""
    action, priced = cum.action, cum.pricing_of(product)
    if priced is None:
        return _following(cum, waived(cum, product, "total_return"), isin, Fraction(1), None)
    if is_worthless_right(action, priced.factor):
        return _following(cum, waived(cum, product, "worthless_right"), isin, Fraction(1), None)
    count: Fraction | None = Fraction(1)  # old shares for one new share; None while the terms are lacking
    has_payout = pays_out(action)
    if priced.factor:
        count = share_count(action, cum.quote, priced.factor.r)
        if count and from_fraction(count, R_PLACES) == priced.factor.r:
            has_payout = False  # the change in the number of shares is all of R
    if has_payout and product.state.type != "option":
        verdict = _future_after_payout(cum, product, basket, isin, priced, count)
        return _following(cum, verdict, isin, count or Fraction(1), priced.factor)
    ratio = count or Fraction(1)
    if priced.factor and (has_payout or not count):  # an option's basket takes the payout up, as more shares
        ratio = Fraction(priced.factor.r)
    return _reweighed(cum, product, basket, isin, priced, ratio)


def _following(cum: CumDay, verdict: Verdict, isin: str, ratio: Fraction, factor: Factor | None) -> Verdict:
    """Return the verdict, with the basket following the share's new number and new ISIN, if it has either."""
    if verdict.outcome != "pending" and (ratio != 1 or cum.action.new_underlying):
        verdict.basket_change = BasketChange(isin, {cum.action.new_underlying or isin: 1 / ratio}, factor)
    return verdict


def _reweighed(
    cum: CumDay, product: Product, basket: Basket, isin: str, priced: Pricing, ratio: Fraction
) -> Verdict:
    """Return the verdict by which the product keeps its terms, and only its basket changes."""
    action, whole = cum.action, _published_whole(cum, basket, isin)
    if lacking := cum.lacking(product, () if whole else priced.awaiting):
        return waits_for(*lacking)
    becomes: Shares = {action.new_underlying or isin: 1 / ratio}
    if action.makes_basket:
        becomes = {held: Fraction(weight) for held, weight in action.basket.items()} or handed_out(action)
    verdict = Verdict("renamed", basket_change=BasketChange(isin, becomes, priced.factor, whole))
    if action.settles and not whole:
        verdict.warnings.append(
            f"ends a share in the basket of {product.code}, which is left as it is. Give its new `basket`"
        )
    return verdict


def _published_whole(cum: CumDay, basket: Basket, isin: str) -> Basket | None:
    """Return the action's published basket, if it is this product's whole basket.

    For that it must have the product's other companies too, and the action must not hand those out. Otherwise it is
    the basket of the products on the share itself, and says what one share becomes.
    """
    published, others = cum.action.basket, set(basket.weights) - {isin, UNNAMED}
    if not published or not others <= set(published):
        return None
    if cum.action.makes_basket and (not others or others & set(handed_out(cum.action))):
        return None
    return Basket(published, basket.isin)


def _future_after_payout(
    cum: CumDay, product: Product, basket: Basket, isin: str, priced: Pricing, count: Fraction | None
) -> Verdict:
    """Return the verdict on a future. The payout leaves its basket, so it gets an R of its own."""
    try:
        worth = _worth(cum, product, basket)
        its_pricing = _future_pricing(cum, product, Fraction(basket.weights[isin]), worth, priced, count)
    except MixedCurrencies as currencies:
        verdict = adjusted(cum, product, Pricing(awaiting=("published_size",)), None, {})
        if verdict.outcome == "pending":
            verdict.warnings.append(
                f"meets {currencies} in the basket of {product.code}. No rule covers that, so it waits for Eurex's size"
            )
        return verdict
    close = None
    if worth:
        close = Close(underlying=product.state.underlying or isin, date=cum.day, price=figure(worth.amount))
    return adjusted(cum, product, its_pricing, close, {})


def _future_pricing(
    cum: CumDay,
    product: Product,
    weight: Fraction,
    worth: Money | None,
    priced: Pricing,
    count: Fraction | None,
) -> Pricing:
    """Return the future's R: the part of the basket's worth that is left after the payout."""
    share = cum.pricing  # the cum price is the share's, whatever the type of the product
    # Raise now, since waiting for a close would not help in another currency.
    if cum.currency and needs_rate(cum.currency, product.state.currency):
        raise MixedCurrencies(f"{cum.currency} and {product.state.currency}")
    if not (priced.factor and count and share.cum and worth):
        awaiting: list[Input] = [*priced.awaiting, *share.cum_awaiting]
        if not count:
            awaiting.append("terms")
        if not worth:
            awaiting.append("closing_price")
        return Pricing(awaiting=tuple(awaiting))
    cum_price = Money(Fraction(share.cum), cum.currency or product.state.currency)
    payout = cum_price.in_unit(worth.currency) * (1 - Fraction(priced.factor.r) / count)
    r = from_fraction(1 - payout * weight / worth, R_PLACES)
    figures = {
        "cum": figure(cum_price.in_unit(worth.currency).amount),
        "share's R": priced.factor.r,
        "payout": figure(payout.amount),
        "weight": figure(weight),
        "basket": figure(worth.amount),
    }
    if r <= 0:
        raise Impossible(
            f"the basket of {product.code} closed at {figures['basket']:f}, and {figures['payout']:f} is paid out"
        )
    return Pricing(Factor(r=r, rule="basket_future", figures=figures))


def _worth(cum: CumDay, product: Product, basket: Basket) -> Money | None:
    """Return the basket's close in the future's currency, or None while a close is lacking."""
    currency = product.state.currency
    if basket.isin:
        cum.other_closes[basket.isin] = None
        price = _price(cum, basket.isin, currency)
        return price.in_unit(currency) if price else None
    cum.other_closes |= dict.fromkeys(
        isin for isin in basket.weights if isin not in (UNNAMED, cum.holders[product])
    )
    prices = {}
    for isin in basket.weights:
        if price := _price(cum, isin, currency):
            prices[isin] = price
    return basket.worth(prices, currency) if len(prices) == len(basket.weights) else None


def _price(cum: CumDay, isin: str, usual: str | None) -> Money | None:
    """Return a close, in its own currency, else in that of the products on that share, else in the `usual` one."""
    close = cum.close_of([isin])
    if close is None or close.price is None:
        return None
    on_share = [product for product in reach.products_on_share(cum.timeline, isin) if not product.basket]
    currencies = reach.currencies_of(on_share)
    quoted = currencies[0] if len(currencies) == 1 else usual
    return Money(Fraction(close.price), close.currency or quoted)
