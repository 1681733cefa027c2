"""Closing prices and daily reports on series, as the rules ask for them."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from exday.domain.errors import Impossible
from exday.domain.facts.dossier import Dossier, facts_of, shares
from exday.domain.facts.keys import close_folder
from exday.domain.facts.lists import Close, Series
from exday.domain.facts.reports import SeriesRows, reports_in
from exday.domain.rules.calendar import DAY, expiry_day, trading_day_from


def has_open_interest(report: SeriesRows) -> bool | None:
    """A row for the whole product decides. Else there is none only if no series is left in doubt."""
    whole = [row.is_open for row in report if row.expiry is None and row.is_open is not None]
    said = set(whole or (row.is_open for row in report if row.expiry is not None))
    return True if True in said else False if said == {False} else None


def open_interest(report: SeriesRows) -> int | None:
    """A product's open interest, if it is counted or known to be none."""
    if not (exists := has_open_interest(report)):
        return None if exists is None else 0
    whole = [row.open_interest for row in report if row.expiry is None and row.open_interest]
    return sum(whole or (row.open_interest for row in report if row.open_interest)) or None


def interest_rows(code: str, day: dt.date, report: SeriesRows, exists: bool) -> list[Series]:
    """Rows which say, over those on record, that a product has open interest or none. They invent no count."""
    news = {"open_interest": None, "has_open_interest": exists}
    contradicting = [row for row in report if not exists and row.is_open and row.expiry]
    return [
        Series(date=day, product=code, has_open_interest=exists),
        *(row.model_copy(update=news) for row in contradicting),
    ]


def _months_that_may_be_open(report: SeriesRows) -> set[str]:
    """Where only the whole product is said to have open interest, as on a page, any of its months may have it."""
    months = {row.expiry for row in report if row.expiry and row.is_open}
    if months or not has_open_interest(report):
        return months
    return {row.expiry for row in report if row.expiry and row.is_open is None}


class OpenInterest(NamedTuple):
    """What a day's report and those before it say of a product's open interest."""

    day: dt.date
    exists: bool  # by that day's report alone
    open_until: dt.date  # the last expiry of a month that had some, and has not been reported as empty since


class MarketData:
    """`reports` default to all that the dossier has."""

    def __init__(self, dossier: Dossier, reports: dict[str, dict[dt.date, SeriesRows]] | None = None) -> None:
        self._closes = {(close.underlying, close.date): close for close in facts_of(dossier, Close)}
        self.reports = reports_in(dossier) if reports is None else reports

    def report(self, code: str, day: dt.date) -> SeriesRows:
        return self.reports.get(code, {}).get(day, ())

    def close(self, isins: Iterable[str], day: dt.date) -> Close | None:
        """The close of a share that may be on file under several ISINs."""
        found = [self._closes[isin, day] for isin in isins if (isin, day) in self._closes]
        if len(found) < 2:
            return found[0] if found else None
        values = {}
        for name in ("price", "official_price", "currency"):
            known = {getattr(close, name): close.underlying for close in found if getattr(close, name)}
            if len(known) > 1:
                both = " and ".join(f"{value} under {isin}" for value, isin in known.items())
                raise Impossible(f"the close of {day} has {name} {both}, and these ISINs are one share")
            values[name] = next(iter(known), None)
        return found[0].model_copy(update=values)

    def close_before(self, isins: Collection[str], day: dt.date) -> Close | None:
        earlier = [c for (isin, on), c in self._closes.items() if on < day and isin in isins and c.price]
        return max(earlier, key=lambda close: (close.date, close.underlying), default=None)

    def open_interest_from(self, code: str, since: dt.date) -> Iterator[OpenInterest]:
        """Yield each report that tells the open interest. A month that is not reported is not empty."""
        open_months: set[str] = set()
        for day, report in self.reports.get(code, {}).items():
            if day < since:
                continue
            if any(row.expiry is None and row.is_open is False for row in report):
                open_months.clear()
            else:
                open_months -= {row.expiry for row in report if row.is_open is False}
                open_months |= _months_that_may_be_open(report)
            if (exists := has_open_interest(report)) is not None:
                open_until = dt.date.min if exists else max(map(expiry_day, open_months), default=dt.date.min)
                yield OpenInterest(day, exists, open_until)

    def latest_open_interest(self, code: str, day: dt.date, since: dt.date) -> OpenInterest | None:
        """Return the latest report of open interest from `since` up to that day."""
        reported = [told for told in self.open_interest_from(code, since) if told.day <= day]
        return reported[-1] if reported else None

    def halt_day(
        self, code: str, start: dt.date, since: dt.date, markets: Sequence[str]
    ) -> tuple[dt.date, dt.date] | None:
        """Return the first trading day from `start` with no open interest left, and the day of that report."""
        reported = list(self.open_interest_from(code, since))
        next_days = [*(told.day for told in reported[1:]), dt.date.max]
        for told, next_day in zip(reported, next_days, strict=False):
            if not told.exists:
                day = trading_day_from(max(start, told.day + DAY, told.open_until + DAY), markets)
                if day <= next_day:  # else a later report is the latest by then
                    return day, told.day
        return None


def close_isins(share: str, day: dt.date, dossier: Dossier) -> list[str]:
    """The ISINs under which a share's close of a day is on file, else its own. So a new close meets the old one."""
    return [isin for isin in shares(dossier).kin(share) if dossier.get(close_folder(isin, day))] or [share]


def close_of(share: str, day: dt.date, dossier: Dossier, price: Decimal) -> Close:
    return Close(underlying=close_isins(share, day, dossier)[0], date=day, price=price)
