"""The days on which Eurex and a share's home market trade."""

import datetime as dt
from collections.abc import Collection
from functools import cache

from dateutil.easter import easter

DAY = dt.timedelta(days=1)
EUREX = "Eurex"
_FRIDAY, _SATURDAY = 4, 5  # as `date.weekday` counts
_MARKET_OF_SEGMENT = {
    **dict.fromkeys(("MTAA", "ETFP"), "XMIL"),
    "XVTX": "XSWX",
    **dict.fromkeys(("XMCE", "BMEX"), "XMAD"),
    **dict.fromkeys(("XNGS", "XNMS", "XNCM"), "XNAS"),
    **dict.fromkeys(("XETA", "XETB"), "XETR"),
    "XMSM": "XDUB",
    "WBAH": "XWBO",
}
_NOT_EXCHANGES = ("XECB", "ECB", "TAR", "XFED", "FED", "USNY", "XSIF", "USGS")
# The package begins these markets in 2019 or 2024. From the year given here, we know their holidays ourselves.
_EARLIER_YEARS_FROM = {
    **dict.fromkeys(("XCSE", "XHEL", "XOSL", "XSTO", "XMIL"), 2000),
    **dict.fromkeys(("XAMS", "XBRU", "XPAR"), 2002),
    "XLIS": 2003,
}
# The package answers for earlier years too, but lacks days on which the market was shut.
_COMPLETE_FROM = {"XMAD": 2007}


@cache
def _holidays(market: str, year: int) -> frozenset[dt.date]:
    """Return a market's holidays. There are none where neither the `holidays` package nor we know the year."""
    if market == EUREX:
        return _eurex_holidays(year)
    import holidays
    from holidays.registry import FINANCIAL

    market = _MARKET_OF_SEGMENT.get(market, market)
    # The package would also answer to a country's code.
    if market in _NOT_EXCHANGES or not any(market in codes for _, *codes in FINANCIAL.values()):
        return frozenset()
    if year < _COMPLETE_FROM.get(market, dt.MINYEAR):
        return frozenset()
    days = set(holidays.financial_holidays(market, years=year))
    if not days and year >= _EARLIER_YEARS_FROM.get(market, dt.MAXYEAR):
        days = {*_eurex_holidays(year), *_earlier_holidays(market, year)}
    if days and market == "XMIL":
        days.add(dt.date(year, 8, 15))  # the package has Assumption Day only from 2023
    return frozenset(days)


def _earlier_holidays(market: str, year: int) -> list[dt.date]:
    """Return the holidays that a market had beside Eurex's. Those that are not named here had none."""
    sunday = easter(year)
    maundy_thursday, ascension, whit_monday = sunday - 3 * DAY, sunday + 39 * DAY, sunday + 50 * DAY
    epiphany = dt.date(year, 1, 6)
    midsummer_eve = _friday_from(dt.date(year, 6, 19))
    if market == "XHEL":
        return [epiphany, ascension, midsummer_eve, dt.date(year, 12, 6)]
    if market == "XSTO":
        # The national day took the place of Whit Monday.
        return [epiphany, ascension, midsummer_eve, dt.date(year, 6, 6) if year >= 2005 else whit_monday]
    if market == "XOSL":
        return [maundy_thursday, ascension, whit_monday, dt.date(year, 5, 17)]
    if market == "XCSE":
        prayer_day = sunday + 26 * DAY  # for the last time in 2023
        days = [maundy_thursday, prayer_day, ascension, whit_monday, dt.date(year, 6, 5)]
        if year >= 2009:
            days.append(ascension + DAY)
        return days
    return []


def _friday_from(day: dt.date) -> dt.date:
    return day + DAY * ((_FRIDAY - day.weekday()) % 7)


def _eurex_holidays(year: int) -> frozenset[dt.date]:
    """Return Eurex's holidays.

    The `holidays` package has no Eurex calendar, and its nearest one (TARGET) is empty before 2000.
    """
    good_friday, easter_monday = easter(year) - 2 * DAY, easter(year) + DAY
    fixed = [(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)]
    return frozenset([good_friday, easter_monday, *(dt.date(year, month, day) for month, day in fixed)])


def is_known(market: str, year: int) -> bool:
    """Return whether a market's holidays of that year are known."""
    return bool(_holidays(market, year))


def shut_on(day: dt.date, markets: Collection[str] = ()) -> str | None:
    """Return the first of Eurex and the home markets that is shut on that day, or None if all are open."""
    if day.weekday() >= _SATURDAY:
        return EUREX
    for market in (EUREX, *markets):
        if day in _holidays(market, day.year):
            return market
    return None


def trading_day_before(day: dt.date, markets: Collection[str] = ()) -> dt.date:
    """Return the last earlier day on which Eurex and all the home markets trade."""
    day -= DAY
    while shut_on(day, markets):
        day -= DAY
    return day


def trading_day_from(day: dt.date, markets: Collection[str] = ()) -> dt.date:
    """Return that day if it is a trading day, else the next one."""
    while shut_on(day, markets):
        day += DAY
    return day


def is_month(expiry: str) -> bool:
    """Return whether an expiry names a month, such as 2019-06, and not a day."""
    return len(expiry) == 7


@cache
def expiry_day(expiry: str) -> dt.date:
    """Return a series' last day. For a month it is the third Friday, or the trading day before it."""
    if not is_month(expiry):
        return dt.date.fromisoformat(expiry)
    return trading_day_before(third_friday(expiry) + DAY)


def third_friday(month: str) -> dt.date:
    return _friday_from(dt.date.fromisoformat(f"{month}-15"))


def listed_expiry(expiry: str) -> str:
    """Return the expiry under which a series is listed.

    A month's own expiry day names the monthly series. Any other day names a weekly one.
    """
    if is_month(expiry):
        return expiry
    day = dt.date.fromisoformat(expiry)
    is_third_friday = day.weekday() == _FRIDAY and 15 <= day.day <= 21
    month = expiry[:7]
    if is_third_friday or day == expiry_day(month):
        return month
    return expiry


def ends_a_week(day: dt.date) -> bool:
    """Return whether a series can expire on that day: a Friday, or the trading day before a shut one."""
    if day.weekday() == _FRIDAY:
        return True
    saturday = day + DAY * (_SATURDAY - day.weekday())
    return day == trading_day_before(saturday)
