"""Which products an action reaches, on which day they close, and in which currency."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_in, facts_of
from exday.domain.facts.keys import action_name, folder_of, published_folder
from exday.domain.facts.lists import Close, ProductFact
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import DAY, EUREX, is_known, shut_on, trading_day_before
from exday.domain.rules.markets import home_markets, market_of_country


def is_on_share(timeline: Timeline, isin: str, product: Product) -> bool:
    """Return whether a product is on a share, under any of its ISINs, or was until an exchange."""
    if product.state.underlying == isin:
        return True
    root = timeline.shares.root
    underlyings = (product.state.underlying, *product.exchanged_from)
    return any(underlying and root(underlying) == root(isin) for underlying in underlyings)


def products_on_share(timeline: Timeline, isin: str) -> list[Product]:
    products = [product for _, product in sorted(timeline.products.items()) if not product.ended]
    return [product for product in products if is_on_share(timeline, isin, product)]


def component(timeline: Timeline, action: CorporateAction, product: Product) -> str | None:
    """Return the ISIN under which the action's share is in a product's basket, if it is."""
    for isin in product.state.basket:
        if timeline.shares.root(isin) == timeline.shares.root(action.underlying):
            return isin
    return None


def holders(timeline: Timeline, action: CorporateAction, products: list[Product]) -> dict[Product, str]:
    """Return those of the products that hold the share in their basket, each with the share's ISIN there."""
    isins = {}
    for product in products:
        if action.settles and product.code in action.products:
            continue  # it ends with the share
        if isin := component(timeline, action, product):
            isins[product] = isin
    return isins


def _living(timeline: Timeline, codes: Iterable[str]) -> list[Product]:
    """Return the living product of each code that has one."""
    return list(filter(None, map(timeline.living, codes)))


def products_reached(timeline: Timeline, action: CorporateAction) -> list[Product]:
    """Return the products that the action names, else all on its share.

    It always reaches those with the share in their basket, and those for which Eurex has published figures.
    """
    if action.products:
        reached = set(_living(timeline, action.products))
    else:
        reached = set(products_on_share(timeline, action.underlying))
    reached.update(_living(timeline, timeline.published.get(action.name, ())))
    for product in timeline.products.values():
        if not product.ended and component(timeline, action, product):
            reached.add(product)
    return sorted(reached, key=lambda product: product.code)


def has_products(timeline: Timeline, action: CorporateAction) -> bool:
    """Return whether any product is on record for the action's share, on any day."""
    isins = {*timeline.shares.kin(action.underlying), action.new_underlying or action.underlying}
    return any(
        (product.underlying or product.isin) in isins for product in facts_of(timeline.dossier, ProductFact)
    )


def list_named_products(timeline: Timeline, action: CorporateAction, day: dt.date | None) -> None:
    """Give a life without terms, from that day, to each product that the action names and is not on record."""
    for code in sorted(timeline.published.get(action.name, {}).keys() - set(action.products)):
        _check_published(timeline, action, code)
    for code in action.products:
        if product := timeline.living(code):
            _check_named(timeline, action, product)
        elif not _begins_later(timeline, action, code):
            _list_without_terms(timeline, action, code, day)


def _list_without_terms(timeline: Timeline, action: CorporateAction, code: str, day: dt.date | None) -> None:
    """Begin a life of the code. One that ended after the announcement stays ended, unless it was on another share."""
    earlier = timeline.products.get(code)
    if earlier and earlier.ended:
        message = f"The {action} names {code}, which ended on {earlier.ended}."
        if day is None or day <= earlier.ended:
            is_elsewhere = earlier.state.underlying and not is_on_share(timeline, action.underlying, earlier)
            has_no_cum_day_left = earlier.ended + DAY >= action.due
            if not is_elsewhere or has_no_cum_day_left:
                timeline.warn(message, action_name(action.name))
                return
            day = earlier.ended + DAY
        timeline.warn(f"{message} It is taken for a new product with that code.", action_name(action.name))
    unknown = ev.ProductTerms(type=action.product_types.get(code), underlying=action.underlying)
    timeline.list_product(code, day, "unknown", unknown, action.name)


def _check_published(timeline: Timeline, action: CorporateAction, code: str) -> None:
    if product := timeline.living(code):
        _check_named(timeline, action, product)
    elif code in timeline.products and not timeline.products[code].has_ended_by_list:
        message = f"Eurex's figures for {code} have no effect: it ended before the {action}."
        timeline.warn(message, published_folder(code, action.name))


def _begins_later(timeline: Timeline, action: CorporateAction, code: str) -> bool:
    """Return whether the product begins with later terms, which have this action in them already.

    Terms from between two notices that name it only give the later one its size. The earlier still needs its own.
    """
    days = [fact.as_of for fact in facts_in(timeline.dossier, ProductFact, code) if fact.as_of]
    first_day = min((day for day in days if day >= action.due), default=None)
    if first_day is None:
        return False
    root = timeline.shares.root
    for later in filter(timeline.stands, timeline.actions):
        if later.due > action.due and later.brings(code):
            break
        if later.due > first_day and code in later.products:
            return root(later.underlying) != root(action.underlying)
    return True


def _check_named(timeline: Timeline, action: CorporateAction, product: Product) -> None:
    """Warn if the action takes a product for another type, or for one on another share."""
    state, key = product.state, action_name(action.name)
    stated_type = action.product_types.get(product.code)
    if stated_type and state.type not in (None, stated_type):
        timeline.warn(f"The {action} names {product.code} as a {stated_type}, but it is a {state.type}.", key)
    if state.underlying and not (
        is_on_share(timeline, action.underlying, product) or component(timeline, action, product)
    ):
        timeline.warn(
            f"The {action} names {product.code}, which was on {state.underlying}. "
            f"It is taken to be on {action.underlying}.",
            key,
        )


class CumDays(NamedTuple):
    """The last cum day, and after it Eurex's own previous day if only an inferred market was shut then."""

    days: tuple[dt.date, ...]
    inferred_markets: tuple[str, ...] = ()


def last_cum_days(timeline: Timeline, action: CorporateAction) -> CumDays:
    """Return the day that the action states, else the last one on which Eurex and the home market are open."""
    if action.filed.last_cum_day:
        return CumDays((action.filed.last_cum_day,))
    products = products_on_share(timeline, action.underlying) + _living(timeline, action.products)
    markets = sorted({product.state.market for product in products if product.state.market})
    _check_calendar(timeline, action, products, markets)
    if markets:
        return CumDays((trading_day_before(action.due, markets),))
    return _days_by_inferred_markets(timeline, action, products)


def _days_by_inferred_markets(
    timeline: Timeline, action: CorporateAction, products: list[Product]
) -> CumDays:
    """Return the last cum days where no product states its market. Figures beat an inferred holiday."""
    inferred = tuple(home_markets(action.underlying, [product.state for product in products]))
    at_eurex, at_home = trading_day_before(action.due), trading_day_before(action.due, inferred)
    isins = timeline.shares.kin(action.underlying)
    _warn_of_unknown_years(timeline, action, inferred)
    if not inferred:
        _warn_of_holiday_at_home(timeline, action, at_eurex)

    def has_figures(day: dt.date) -> bool:
        reports = (timeline.market.report(product.code, day) for product in products)
        return bool(timeline.market.close(isins, day) or any(reports))

    if at_home == at_eurex or (has_figures(at_eurex) and not has_figures(at_home)):
        return CumDays((at_eurex,), inferred)
    return CumDays((at_home, at_eurex), inferred)


def _warn_of_holiday_at_home(timeline: Timeline, action: CorporateAction, day: dt.date) -> None:
    """Warn if the exchange of the share's country was shut, though the products' currency does not point to it."""
    market = market_of_country(action.underlying)
    if market and shut_on(day, [market]):
        timeline.warn(
            f"{market} was shut on {day}, the last cum day of {action}. "
            "If the share trades there, give its products that market, or give last_cum_day.",
            action_name(action.name),
        )


def _warn_of_unknown_years(timeline: Timeline, action: CorporateAction, markets: Sequence[str]) -> None:
    for market in markets:
        year = trading_day_before(action.due).year
        if not is_known(market, year):
            timeline.warn(
                f"The holidays of {market} in {year} are not known, so the last cum day of "
                f"{action} follows Eurex's calendar alone. Give last_cum_day if that is wrong.",
                action_name(action.name),
            )


def _check_calendar(
    timeline: Timeline, action: CorporateAction, products: list[Product], markets: list[str]
) -> None:
    """Warn of holidays that are not known, and refuse an ex date on which there is no trading."""
    day, key = action.due, action_name(action.name)
    _warn_of_unknown_years(timeline, action, markets)
    shut = shut_on(day, markets)
    if shut == EUREX or (shut and timeline.stands(action)):
        timeline.refuse(
            f"{action} has the ex date {day}, a {day:%A} on which {shut} is shut. "
            "Correct the date, or give last_cum_day to override the calendar.",
            key,
            *(folder_of(ProductFact, product.code) for product in products),
        )


def currencies_of(products: list[Product]) -> list[str]:
    """Return the products' currencies. A dividend future's may not be its share's, so it counts last."""
    states = [product.state for product in products if product.state.currency]
    on_price = [state for state in states if state.type != "dividend_future"]
    return sorted({state.currency for state in on_price or states if state.currency})


def share_currency(
    timeline: Timeline, action: CorporateAction, products: list[Product], close: Close | None
) -> str | None:
    """Return the currency of the share's close: its own, else the one that the products agree on."""
    if close and close.currency:
        return close.currency
    currencies = currencies_of(products)
    has_cash_currency = any(step.cash_currency for step in action.filed.stated_steps)
    if len(currencies) > 1 and has_cash_currency and not action.r_factor:
        timeline.warn(
            f"The products of {action} are in {' and '.join(currencies)}. "
            "Give the close its `currency`, so that the cash can be converted.",
            action_name(action.name),
        )
    return currencies[0] if len(currencies) == 1 else None
