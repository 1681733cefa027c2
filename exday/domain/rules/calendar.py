"""The days on which Eurex and a share's home market trade."""

import datetime as dt
from collections.abc import Collection
from functools import cache

from dateutil.easter import easter

DAY = dt.timedelta(days=1)
EUREX = "Eurex"
_SEGMENTS = {
    **dict.fromkeys(("MTAA", "ETFP"), "XMIL"),
    "XVTX": "XSWX",
    **dict.fromkeys(("XMCE", "BMEX"), "XMAD"),
    **dict.fromkeys(("XNGS", "XNMS", "XNCM"), "XNAS"),
    **dict.fromkeys(("XETA", "XETB"), "XETR"),
    "XMSM": "XDUB",
    "WBAH": "XWBO",
}
_NO_EXCHANGES = ("XECB", "ECB", "TAR", "XFED", "FED", "USNY", "XSIF", "USGS")


@cache
def _holidays(market: str, year: int) -> frozenset[dt.date]:
    """Empty where the `holidays` package does not know the market or the year."""
    if market == EUREX:
        # The package has no Eurex calendar, and its nearest one (TARGET) is empty before 2000.
        fixed = [(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)]
        return frozenset([easter(year) - 2 * DAY, easter(year) + DAY, *(dt.date(year, *d) for d in fixed)])
    import holidays
    from holidays.registry import FINANCIAL

    market = _SEGMENTS.get(market, market)
    # The package would also answer to a country's code.
    if market in _NO_EXCHANGES or not any(market in codes for _, *codes in FINANCIAL.values()):
        return frozenset()
    assumption = [dt.date(year, 8, 15)] if market == "XMIL" else []  # the package has it only from 2023
    return frozenset([*holidays.financial_holidays(market, years=year), *assumption])


def is_known(market: str, year: int) -> bool:
    return bool(_holidays(market, year))


def shut_on(day: dt.date, markets: Collection[str] = ()) -> str | None:
    """Which of Eurex and the home markets is shut on that day, if any."""
    if day.weekday() >= 5:
        return EUREX
    return next((market for market in (EUREX, *markets) if day in _holidays(market, day.year)), None)


def trading_day_before(day: dt.date, markets: Collection[str] = ()) -> dt.date:
    day -= DAY
    while shut_on(day, markets):
        day -= DAY
    return day


def trading_day_from(day: dt.date, markets: Collection[str] = ()) -> dt.date:
    """That day if it is a trading day, else the next one."""
    while shut_on(day, markets):
        day += DAY
    return day


@cache
def expiry_day(expiry: str) -> dt.date:
    """A series' last day. For a month it is the third Friday, or the trading day before it."""
    if len(expiry) > 7:
        return dt.date.fromisoformat(expiry)
    return trading_day_before(third_friday(expiry) + DAY)


def third_friday(month: str) -> dt.date:
    fifteenth = dt.date.fromisoformat(f"{month}-15")
    return fifteenth + DAY * ((4 - fifteenth.weekday()) % 7)


def listed_expiry(expiry: str) -> str:
    """A month's own expiry day names the monthly series. Any other day names a weekly one."""
    if len(expiry) == 7:
        return expiry
    day = dt.date.fromisoformat(expiry)
    is_third_friday = day.weekday() == 4 and 15 <= day.day <= 21
    return expiry[:7] if is_third_friday or day == expiry_day(expiry[:7]) else expiry


def ends_a_week(day: dt.date) -> bool:
    """Whether a weekly or monthly series can expire on that day: a Friday, or the trading day before it."""
    return day.weekday() == 4 or day == trading_day_before(day + DAY * (5 - day.weekday()))
