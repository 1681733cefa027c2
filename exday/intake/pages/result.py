"""A page's result as facts: the close, R, the products that are not on record, and Eurex's figures."""

import datetime as dt
from typing import cast

from exday.domain.actions import workings
from exday.domain.actions.kinds import Effect
from exday.domain.advice import Option
from exday.domain.errors import Refused, quoted
from exday.domain.facts.dossier import shares
from exday.domain.facts.lists import Action, Close, Series
from exday.domain.facts.page import Quotation
from exday.domain.lifecycle.market_data import MarketData, close_of
from exday.domain.rules.action import CorporateAction
from exday.intake.pages.figures import page_figures
from exday.intake.pages.needs import currency_of_share, needs_currency
from exday.intake.pages.placed import PlacedPage
from exday.intake.pages.products import PageProducts
from exday.intake.pages.quotes import closes_of, currency_of, shares_factor
from exday.intake.pages.unsaid import completed
from exday.projections.views.page_report import PageFigures
from exday.readers.facts.rows import one_value


def take_result(
    placed: PlacedPage, news: Action, whole: Action, *, correct: bool
) -> tuple[Action, PageFigures]:
    """State the result's facts. Return the page's `news` of the action with what the result adds, and its figures.

    `whole` is the action with all that is known of it, from the page and from the ledger.
    """
    action, results = CorporateAction.of(whole), placed.page.results
    if action.settles:
        placed.state(*_fair_values(placed, action.due))
        return news, PageFigures(results)
    products = PageProducts.of(placed, action)
    factor = shares_factor(results, products.on_baskets, placed.warn) if action.has_factor else None
    r = factor.value if factor else None
    close, others = closes_of(placed.page, whole)
    quote = _take_close(placed, products, close)
    _take_baskets_close(placed, products, others)
    placed.state(*products.new_terms(quote, r))
    placed.state(*products.cum_day_rows(left_alone=_left_alone(action, products), correct=correct))
    figures = page_figures(products, r, quote.price, lists_unknown=True)
    figures.gives_close = (
        MarketData(placed.dossier).close(shares(placed.dossier).kin(placed.isin), products.day) is None
    )
    for line, row in figures.rows:
        placed.state(row, line=line)
    for line, text in results.unread:
        if ">" in text:
            placed.warn(f"line {line} was not understood: {quoted(text)}")
    news = news.model_copy(
        update={"r_factor": r, "product_types": products.types_of_unknown(figures, quote.price) or None}
    )
    products.tell_guessed_types(figures, quote.price)
    if r and news.kind and not news.terms:
        news = completed(placed, news, quote, [other.value for other in others], r)
    return news, figures


def _fair_values(placed: PlacedPage, day: dt.date) -> list[Series]:
    return [
        Series(date=day, product=price.codes[0], expiry=price.expiry, settlement_price=price.new)
        for price in placed.page.results.prices
        if len(price.codes) == 1 and price.expiry and price.old is None
    ]


def _left_alone(action: CorporateAction, products: PageProducts) -> set[str]:
    """Return the products that are not adjusted in any case, so "no adjustment" says nothing of their open interest."""
    states = products.states.values()
    alone = {state.code for state in states if state.basket and state.type == "option"}
    if action.effects == {Effect.CASH}:
        alone |= {state.code for state in states if state.type == "total_return_future"}
    return alone


def _take_close(placed: PlacedPage, products: PageProducts, close: Quotation | None) -> workings.Quote:
    """State the share's close. Return it with the share's currency, as far as either is known."""
    share = products.action.underlying
    on_share = (s for s in products.states.values() if s.underlying == share and s.type != "dividend_future")
    currencies = {state.currency for state in on_share if state.currency}
    labelled = currency_of(close, placed.page.results) if close else None
    if close and close.currency and (not labelled or (currencies and labelled not in currencies)):
        placed.warn(
            f"its close of {close.currency} {close.value:f} is not taken, since the products have another unit"
        )
        close = labelled = None
    currency = labelled or (min(currencies) if len(currencies) == 1 else _currency(placed, products))
    if close is None:
        return workings.Quote(None, currency)
    fact = close_of(share, products.day, placed.dossier, close.value)
    placed.state(
        fact.model_copy(update={"currency": currency if len(currencies) > 1 else None}), line=close.line
    )
    return workings.Quote(close.value, currency)


def _take_baskets_close(placed: PlacedPage, products: PageProducts, closes: list[Quotation]) -> None:
    baskets = (products.states[code] for code in products.on_baskets)
    isins = {
        state.underlying for state in baskets if state.underlying and state.underlying not in state.basket
    }
    for close in closes:
        if "basket" in close.whose.lower() and len(isins) == 1:
            placed.state(Close(underlying=min(isins), date=products.day, price=close.value), line=close.line)


def _currency(placed: PlacedPage, products: PageProducts) -> str | None:
    """Return the share's currency, where neither its close nor its products tell."""
    if placed.options.currency:
        return cast(str, one_value(Close, "currency", placed.options.currency, Option("currency")))
    action, unknown = products.action, products.unknown
    currency = currency_of_share(placed.page, action.underlying, action.filed.cash_currency)
    if not currency and any(size.old and set(size.codes) & set(unknown) for size in products.results.sizes):
        raise Refused(needs_currency(placed.name, unknown))
    return currency
