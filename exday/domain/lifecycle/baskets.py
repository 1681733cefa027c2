"""Baskets: what a spin-off puts into one, and what a later action on a share in it does to its products."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from exday.domain import events as ev
from exday.domain.actions.kinds import BasketSpinOff
from exday.domain.actions.workings import Quote, Workings
from exday.domain.errors import Impossible
from exday.domain.facts.lists import Close
from exday.domain.lifecycle.adjustment import Result, adjust, waive
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Life
from exday.domain.rounding import figure, from_fraction, trimmed
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import (
    R_PLACES,
    Factor,
    Pricing,
    is_worthless_right,
    pays_out,
    quote_of,
    share_count,
)
from exday.domain.state import Input

WEIGHT_PLACES = 8
UNNAMED = "distributed share"


def _weights(shares: Mapping[str, Fraction]) -> dict[str, Decimal]:
    weights = {isin: trimmed(from_fraction(weight, WEIGHT_PLACES)) for isin, weight in shares.items()}
    if vanished := [isin for isin, weight in weights.items() if not weight]:
        raise Impossible(f"the weight of {vanished[0]} in the basket would round to 0")
    return weights


def _handed_out(action: CorporateAction) -> dict[str, Fraction]:
    """What one share has become after the steps of a basket spin-off."""
    if action.basket:
        return {isin: Fraction(weight) for isin, weight in action.basket.items()}
    parent = action.underlying
    shares = {parent: Fraction(1)}
    for step in action.steps:
        if isinstance(step.terms, BasketSpinOff):
            for company in step.terms.companies:
                ratio = Fraction(company.distributed_shares) / Fraction(company.held_shares)
                isin = company.isin or UNNAMED
                shares[isin] = shares.get(isin, Fraction(0)) + shares[parent] * ratio
        elif step.terms:
            shares[parent] /= step.terms.factor(Workings(Quote(None, None), None))
    return shares


def new_basket(action: CorporateAction, life: Life) -> dict[str, Decimal]:
    """What a product on the action's own underlying delivers afterwards for each share of its size."""
    if action.basket and (action.makes_basket or life.state.basket):
        return dict(action.basket)
    return _weights(_handed_out(action)) if action.makes_basket else {}


def follow_component(cum: CumDay, life: Life, isin: str) -> Result:
    """The share `isin` in the product's basket has the action."""
    action = cum.action
    if action.settles and not action.basket:
        cum.warn(f"ends a share in the basket of {life.code}, which is left as it is. Give its new `basket`")
    priced = cum.pricing_of(life)
    if priced is None:
        return waive(cum, life, "total_return")
    if is_worthless_right(action, priced.factor):
        return waive(cum, life, "worthless_right")
    r = priced.factor.r if priced.factor else None
    count = share_count(action, quote_of(cum.close, cum.currency), r) if r else Fraction(1)
    is_paid = pays_out(action) and not (r and count and from_fraction(count, R_PLACES) == r)
    if is_paid and life.state.type != "option":
        result = _adjust_future(cum, life, isin, priced, count)
        if result[0] == "adjusted" and count and (count != 1 or action.new_underlying):
            _reweigh(cum, life, isin, count, priced.factor, None)
        return result
    if lacking := cum.lacking(life, () if action.basket else priced.awaiting):
        return "pending", lacking
    _reweigh(
        cum,
        life,
        isin,
        Fraction(r) if r and (is_paid or not count) else count or Fraction(1),
        priced.factor,
        dict(action.basket),
    )
    return "renamed", ()


def _reweigh(
    cum: CumDay,
    life: Life,
    isin: str,
    r: Fraction,
    factor: Factor | None,
    published: dict[str, Decimal] | None,
) -> None:
    action, before = cum.action, life.state.basket
    into = _handed_out(action) if action.makes_basket else {action.new_underlying or isin: 1 / r}
    shares: dict[str, Fraction] = defaultdict(Fraction)
    for held, weight in before.items():
        for new, count in into.items() if held == isin else [(held, Fraction(1))]:
            shares[new] += Fraction(weight) * count
    after = published or _weights(shares)
    cum.timeline.emit(
        life, ev.BasketChanged(date=action.due, action=action.name, before=before, after=after, factor=factor)
    )


def _basket_close(cum: CumDay, life: Life) -> Close | None:
    """A basket without an ISIN of its own is worth the sum of its shares."""
    own, basket = life.state.underlying or "", life.state.basket
    if own not in basket:
        cum.baskets[own] = None
        return cum.close_of([own])
    cum.baskets |= dict.fromkeys(isin for isin in basket if isin not in (UNNAMED, cum.action.underlying))
    prices = [close.price if (close := cum.close_of([isin])) else None for isin in basket]
    if not all(prices):
        return None
    worth = sum(
        Fraction(price or 0) * Fraction(weight) for price, weight in zip(prices, basket.values(), strict=True)
    )
    return Close(underlying=own, date=cum.day, price=figure(Fraction(worth)))


def _adjust_future(cum: CumDay, life: Life, isin: str, priced: Pricing, count: Fraction | None) -> Result:
    """The payout leaves the basket, so its futures get an R of their own."""
    share, basket = cum.close, _basket_close(cum, life)
    if cum.currency not in (None, life.state.currency):
        cum.warn(
            f"pays out in {cum.currency}, and the basket future {life.code} is in {life.state.currency}. "
            "No rule covers that: record its published size as terms of the ex date"
        )
        basket = None
    awaiting: list[Input] = [*priced.awaiting] if count else [*priced.awaiting, "terms"]
    if not (priced.factor and count and share and share.price and basket and basket.price):
        has_closes = share and share.price and basket and basket.price
        return adjust(
            cum,
            life,
            Pricing(awaiting=tuple(awaiting if has_closes else [*awaiting, "closing_price"])),
            basket,
            {},
        )
    weight = life.state.basket[isin]
    payout = Fraction(share.price) * (1 - Fraction(priced.factor.r) / count)
    r = from_fraction(1 - Fraction(weight) * payout / Fraction(basket.price), R_PLACES)
    figures = {
        "S1": share.price,
        "share's R": priced.factor.r,
        "payout": figure(payout),
        "weight": weight,
        "basket": basket.price,
    }
    if r <= 0:
        raise Impossible(
            f"the basket of {life.code} closed at {basket.price:f}, and {figure(payout):f} is paid out"
        )
    return adjust(cum, life, Pricing(Factor(r=r, rule="basket_future", figures=figures)), basket, {})
