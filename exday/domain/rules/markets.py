"""A product's home market, where nobody typed it."""

import datetime as dt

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
    """From a group such as GB01, else from the currency and the ISIN's country where they agree."""
    group = product.group or ""
    if group[:2] in _HOMES and group[2:].isdigit():
        return _HOMES[group[:2]][0]
    market, *currencies = _HOMES.get((product.underlying or "")[:2], ("",))
    return market if product.currency in currencies else None


def italian_expiry_day(product: ProductStatus, month: str) -> dt.date | None:
    """Italian stock options and futures expire on the day before the third Friday. None for other products."""
    is_italian = (product.market or inferred_market(product)) == "XMIL"
    if is_italian and product.type in ("option", "future"):
        return trading_day_before(third_friday(month))
    return None
