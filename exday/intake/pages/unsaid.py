"""What a page leaves unsaid about its terms. It is taken only where it makes them give R to the last digit."""

from decimal import Decimal
from typing import Any

from exday.domain.actions.catalogue import CASH_KINDS
from exday.domain.actions.money import needs_rate
from exday.domain.actions.terms import UNKNOWN
from exday.domain.actions.workings import Quote
from exday.domain.facts.lists import Action
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.comparing import is_near
from exday.domain.rules.factor import LAST_PLACE, Factor, pricing
from exday.domain.rules.implied import explanation
from exday.intake.pages.placed import PlacedPage

_OTHER_PRICE = {"share_exchange": "bidder_price", "spin_off": "distributed_price"}


def _factor(action: Action, quote: Quote, r: Decimal) -> Factor | None:
    if not action.kind:
        return None
    with_r = action.model_copy(update={"r_factor": r})
    return pricing(CorporateAction.of(with_r), quote).factor


def terms_give(action: Action, quote: Quote, r: Decimal) -> bool:
    """Return whether the terms give that R. One that comes before any close may be cut off instead of rounded."""
    factor = _factor(action, quote, r)
    return factor is not None and is_near(r, factor.from_terms, Decimal(0) if quote.price else LAST_PLACE)


def completed(
    placed: PlacedPage, news: Action, quote: Quote, other_closes: list[Decimal], r: Decimal
) -> Action:
    """Return the action with what R settles: no regular dividend, how cash is paid, or another share's price."""
    no_dividend: dict[str, Any] = {"regular_dividend": Decimal(0)} if news.regular_dividend == UNKNOWN else {}
    readings = [no_dividend]
    if news.kind in CASH_KINDS and news.old_shares:
        readings.append(no_dividend | {"cash_per": "new_share"})
    if key := _OTHER_PRICE.get(news.kind or ""):
        readings += [{key: price} for price in other_closes]
    for reading in readings:
        candidate = news.model_copy(update=reading)
        if terms_give(candidate, quote, r):
            return candidate
    _explain(placed, news, no_dividend, quote, r)
    return news


def _explain(placed: PlacedPage, news: Action, no_dividend: dict[str, Any], quote: Quote, r: Decimal) -> None:
    """Say which dividend or rate would give R. Where the page lacks neither, the rules' own warning does that."""
    lacks_rate = bool(
        news.cash_currency and quote.currency and needs_rate(news.cash_currency, quote.currency)
    )
    if not (no_dividend or lacks_rate):
        return
    trial = news.model_copy(update=no_dividend | {"fx_rate": Decimal(1) if lacks_rate else None})
    factor = _factor(trial, quote, r)
    why = factor and explanation(factor, quote.currency, of_rate=lacks_rate)
    if not why:
        return
    message = f"its terms alone do not give its R {r:f}, which is used{why}"
    if lacks_rate:
        placed.note(message)
    else:
        placed.warn(message)
