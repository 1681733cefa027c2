"""A product's home market, where nobody typed it."""

import datetime as dt
from collections.abc import Collection, Iterable

from exday.domain.rules.calendar import third_friday, trading_day_before
from exday.domain.state import ProductStatus

# By country: the exchange, and the currencies in which its shares are quoted.
_HOMES = {
    "AT": ("XWBO", "EUR"),
    "BE": ("XBRU", "EUR"),
    "CA": ("XTSE", "CAD"),
    "CH": ("XSWX", "CHF"),
    "DE": ("XETR", "EUR"),
    "DK": ("XCSE", "DKK"),
    "ES": ("XMAD", "EUR"),
    "FI": ("XHEL", "EUR"),
    "FR": ("XPAR", "EUR"),
    "IE": ("XDUB", "EUR"),
    "IT": ("XMIL", "EUR"),
    "NL": ("XAMS", "EUR"),
    "NO": ("XOSL", "NOK"),
    "PL": ("XWAR", "PLN"),
    "PT": ("XLIS", "EUR"),
    "SE": ("XSTO", "SEK"),
    "US": ("XNYS", "USD"),
    **dict.fromkeys(("GB", "GG", "IM", "JE"), ("XLON", "GBX", "GBP")),
}


def inferred_market(product: ProductStatus) -> str | None:
    """Return the home market that the product's other facts point to, or None.

    A group such as GB01 names the country. Else the ISIN does, if the product is in that country's currency.
    """
    group = product.group or ""
    country, number = group[:2], group[2:]
    if country in _HOMES and number.isdigit():
        return _HOMES[country][0]
    country = (product.underlying or "")[:2]
    if country not in _HOMES:
        return None
    market, *currencies = _HOMES[country]
    return market if product.currency in currencies else None


def market_of_country(isin: str) -> str | None:
    """Return the exchange of the ISIN's country, or None."""
    home = _HOMES.get(isin[:2])
    return home[0] if home else None


def home_markets(isin: str, products: Collection[ProductStatus]) -> list[str]:
    """Return the markets whose holidays count for a share.

    They are those that its products state, else those inferred from them. While no product has a currency that
    could point elsewhere, it is that of the ISIN's country.
    """
    stated = {product.market for product in products if product.market}
    markets = stated or set(filter(None, map(inferred_market, products)))
    if markets or any(product.currency for product in products):
        return sorted(markets)
    market = market_of_country(isin)
    return [market] if market else []


def home_currency(isin: str, named: Iterable[str | None]) -> str | None:
    """Return the share's currency, if one of the `named` currencies is that of its home market."""
    if isin[:2] not in _HOMES:
        return None
    _, quoted_in, *others = _HOMES[isin[:2]]
    return quoted_in if {quoted_in, *others}.intersection(named) else None


def currency_of_country(isin: str) -> str | None:
    """Return the currency in which the shares of the ISIN's country are quoted, or None."""
    home = _HOMES.get(isin[:2])
    return home[1] if home else None


def italian_expiry_day(product: ProductStatus, month: str) -> dt.date | None:
    """Return the day on which an Italian stock option or future expires, or None for other products.

    It is the trading day before the third Friday.
    """
    is_italian = (product.market or inferred_market(product)) == "XMIL"
    if is_italian and product.type in ("option", "future"):
        return trading_day_before(third_friday(month))
    return None
