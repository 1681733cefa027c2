"""Closing prices and daily reports on series, as the rules ask for them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import cast

from exday.domain.errors import Impossible
from exday.domain.facts.dossier import Dossier, facts_of, shares
from exday.domain.facts.keys import close_folder
from exday.domain.facts.lists import Close, Series
from exday.domain.rules.adjusting import is_lepo
from exday.domain.rules.calendar import DAY, trading_day_from

SeriesRows = Sequence[Series]  # one product's rows of one day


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


def reported_sizes(report: SeriesRows, currency: str | None) -> dict[int, Decimal]:
    """The size of each version on which the day's rows agree."""
    if not any(row.contract_size for row in report):
        return {}
    sizes: dict[int, set[Decimal | None]] = defaultdict(set)
    for row in report:
        if row.expiry and not is_lepo(row.strike, currency, row.lepo):
            sizes[row.version].add(row.contract_size)
    agreed = {version: size for version, (size, *others) in sizes.items() if size and not others}
    return agreed | {row.version: row.contract_size for row in report if not row.expiry and row.contract_size}


class MarketData:
    def __init__(self, dossier: Dossier) -> None:
        self._closes = {(close.underlying, close.date): close for close in facts_of(dossier, Close)}
        self.reports: dict[str, dict[dt.date, SeriesRows]] = defaultdict(dict)
        for _, folder in sorted(dossier.items()):
            if folder and isinstance(first := folder[0], Series):
                self.reports[first.product][first.date] = cast(SeriesRows, folder)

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

    def latest_open_interest(self, code: str, day: dt.date, since: dt.date) -> tuple[dt.date, bool] | None:
        """The latest report of open interest from `since` and before `day`."""
        for reported, report in reversed(self.reports.get(code, {}).items()):
            if since <= reported < day and (exists := has_open_interest(report)) is not None:
                return reported, exists
        return None

    def halt_day(
        self, code: str, start: dt.date, since: dt.date, markets: Sequence[str]
    ) -> tuple[dt.date, dt.date] | None:
        """The first trading day from `start` whose latest earlier report is empty, and that report's day."""
        later = [day + DAY for day in self.reports.get(code, {}) if day >= start]
        for day in (trading_day_from(day, markets) for day in (start, *later)):
            latest = self.latest_open_interest(code, day, since)
            if latest and not latest[1]:
                return day, latest[0]
        return None


def close_isins(share: str, day: dt.date, dossier: Dossier) -> list[str]:
    """The ISINs under which a share's close of a day is on file, else its own. So a new close meets the old one."""
    return [isin for isin in shares(dossier).kin(share) if dossier.get(close_folder(isin, day))] or [share]


def close_of(share: str, day: dt.date, dossier: Dossier, price: Decimal) -> Close:
    return Close(underlying=close_isins(share, day, dossier)[0], date=day, price=price)
