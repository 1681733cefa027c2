"""Which daily reports have a bearing on a decision.

A ledger gets a report on every product every night, and nearly all say what the one before said. Such a repeat
is kept, but never loaded or decided on. Only near a day on which something else happens does it count.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from hashlib import blake2b
from typing import NamedTuple, cast

from exday.domain.facts.dossier import Dossier, facts_of
from exday.domain.facts.keys import list_of, report_of
from exday.domain.facts.lists import LEPO_STRIKE, Action, ProductFact, Series, Sighting
from exday.domain.rounding import trimmed

SeriesRows = Sequence[Series]  # a report: one product's rows of one day

WITH_SIZES = "s"  # starts the signature of a report that has a size
# The last cum day depends on the products' home markets. No market is shut for longer than this.
_BEFORE_AN_EX_DATE = dt.timedelta(11)


def is_report(key: str) -> bool:
    return list_of(key) == Series.list_name


def signature(report: SeriesRows) -> str:
    """Return a text that two reports share if they have the same sizes, and the same months open and empty."""
    if not report:
        return ""
    months = {(row.expiry, row.is_open, row.settlement_price is None) for row in report}
    sized = [row for row in report if row.contract_size]
    sizes: set[object] = {(_kind_of(row), trimmed(row.contract_size)) for row in sized if row.contract_size}
    if len(sizes) > len({_kind_of(row) for row in sized}):  # then it matters which series has which size
        sizes = {(row.key, row.contract_size) for row in sized}
    text = repr(sorted(map(repr, months | sizes)))
    return (WITH_SIZES if sized else "-") + blake2b(text.encode(), digest_size=8).hexdigest()


def _kind_of(row: Series) -> object:
    """Return what series of one size have in common. A strike of 1 is a LEPO's only in pence, so it stands apart."""
    strike = trimmed(row.strike) if row.strike in (LEPO_STRIKE, 1) and row.strike else None
    return row.expiry is None, row.version, row.lepo, strike


class Span(NamedTuple):
    """Days on which even a repeat counts. So does the first report after them, if the last day has none."""

    first: dt.date
    last: dt.date


class Occasions:
    """The spans of a family: around each ex date, and from each day on which a product's terms are stated."""

    def __init__(self, dossier: Dossier) -> None:
        self._of_all: set[Span] = set()
        self._by_code: dict[str, set[Span]] = defaultdict(set)
        for action in facts_of(dossier, Action):
            if action.day:
                self._of_all.add(Span(action.day - _BEFORE_AN_EX_DATE, action.day))
            if action.last_cum_day:
                self._of_all.add(Span(action.last_cum_day, action.last_cum_day))
        for terms in facts_of(dossier, ProductFact):
            if terms.as_of:
                self._by_code[terms.code].add(Span(terms.as_of, terms.as_of))
        for sighting in facts_of(dossier, Sighting):
            self._by_code[sighting.code].add(Span(sighting.date, sighting.date))

    def of(self, code: str) -> set[Span]:
        return self._of_all | self._by_code.get(code, set())

    def make_count(self, code: str, day: dt.date, day_before: dt.date) -> bool:
        """Return whether a report counts, though it repeats that of `day_before`."""
        return any(span.first <= day and day_before < span.last for span in self.of(code))


def reports_in(dossier: Dossier) -> dict[str, dict[dt.date, SeriesRows]]:
    """Return each code's reports, in order of time."""
    reports: dict[str, dict[dt.date, SeriesRows]] = defaultdict(dict)
    for key in sorted(filter(is_report, dossier)):
        if rows := dossier[key]:
            code, day = report_of(key)
            reports[code][day] = cast(SeriesRows, rows)
    return reports


def reports_that_count(dossier: Dossier) -> dict[str, dict[dt.date, SeriesRows]]:
    """Return each code's reports without the repeats. So a decision is the same whether or not those were loaded."""
    occasions = Occasions(dossier)
    return {code: _without_repeats(code, reports, occasions) for code, reports in reports_in(dossier).items()}


def _without_repeats(
    code: str, reports: dict[dt.date, SeriesRows], occasions: Occasions
) -> dict[dt.date, SeriesRows]:
    """Return the reports that count. Signatures take time, so they are compared last."""
    signature_on = cache(lambda day: signature(reports[day]))
    counting: dict[dt.date, SeriesRows] = {}
    day_before, last_counted = dt.date.min, None
    for day, report in reports.items():
        if (
            last_counted is None
            or occasions.make_count(code, day, day_before)
            or signature_on(day) != signature_on(last_counted)
        ):
            counting[day], last_counted = report, day
        day_before = day
    return counting
