"""Closing prices and daily reports on series, as the rules ask for them."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from exday.domain.errors import Impossible
from exday.domain.facts.dossier import Dossier, facts_of, shares
from exday.domain.facts.keys import close_folder
from exday.domain.facts.lists import Close, Series
from exday.domain.facts.reports import SeriesRows, reports_in
from exday.domain.rules.calendar import DAY, expiry_day, trading_day_from


def has_open_interest(report: SeriesRows) -> bool | None:
    """Return whether a product has open interest, or None if the report leaves that in doubt.

    A row for the whole product decides. Without one, there is none only if every series says so.
    """
    answers = {row.is_open for row in report if row.expiry is None} - {None}
    if not answers:
        answers = {row.is_open for row in report if row.expiry is not None}
    if True in answers:
        return True
    return False if answers == {False} else None


def open_interest(report: SeriesRows) -> int | None:
    """Return a product's open interest, if it is counted or known to be none."""
    exists = has_open_interest(report)
    if exists is None:
        return None
    if not exists:
        return 0
    counts = [row.open_interest for row in report if row.expiry is None and row.open_interest]
    if not counts:
        counts = [row.open_interest for row in report if row.open_interest]
    return sum(counts) or None


def interest_rows(code: str, day: dt.date, report: SeriesRows, exists: bool) -> list[Series]:
    """Return rows which say, over those on record, that a product has open interest or none. They have no count."""
    news = {"open_interest": None, "has_open_interest": exists}
    contradicting = [row for row in report if not exists and row.is_open and row.expiry]
    return [
        Series(date=day, product=code, has_open_interest=exists),
        *(row.model_copy(update=news) for row in contradicting),
    ]


def _months_that_may_be_open(report: SeriesRows) -> set[str]:
    """Return the months with open interest. Where only the whole product is said to have some, any month may."""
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
        """Return the close of a share that may be on file under several ISINs. Raises `Impossible` if they differ."""
        closes = [self._closes[isin, day] for isin in isins if (isin, day) in self._closes]
        if not closes:
            return None
        if len(closes) == 1:
            return closes[0]
        values = {}
        for name in ("price", "official_price", "currency"):
            known = {getattr(close, name): close.underlying for close in closes if getattr(close, name)}
            if len(known) > 1:
                both = " and ".join(f"{value} under {isin}" for value, isin in known.items())
                raise Impossible(f"the close of {day} has {name} {both}, and these ISINs are one share")
            values[name] = next(iter(known), None)
        return closes[0].model_copy(update=values)

    def close_before(self, isins: Collection[str], day: dt.date) -> Close | None:
        """Return the share's last close before that day."""
        of_the_share = [close for close in self._closes.values() if close.underlying in isins]
        earlier = [close for close in of_the_share if close.date < day and close.price]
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
        reported = list(takewhile(lambda interest: interest.day <= day, self.open_interest_from(code, since)))
        return reported[-1] if reported else None

    def halt_day(
        self, code: str, start: dt.date, since: dt.date, markets: Sequence[str]
    ) -> tuple[dt.date, dt.date] | None:
        """Return the first trading day from `start` with no open interest left, and the day of that report."""
        reported = list(self.open_interest_from(code, since))
        next_days = [*(interest.day for interest in reported[1:]), dt.date.max]
        for interest, next_day in zip(reported, next_days, strict=False):
            if not interest.exists:
                day = trading_day_from(max(start, interest.day + DAY, interest.open_until + DAY), markets)
                if day <= next_day:  # else a later report is the latest by then
                    return day, interest.day
        return None


def close_isins(share: str, day: dt.date, dossier: Dossier) -> list[str]:
    """Return the ISINs under which a share's close is on file, else its own. So a new close meets the old one."""
    return [isin for isin in shares(dossier).kin(share) if dossier.get(close_folder(isin, day))] or [share]


def close_of(share: str, day: dt.date, dossier: Dossier, price: Decimal) -> Close:
    return Close(underlying=close_isins(share, day, dossier)[0], date=day, price=price)
