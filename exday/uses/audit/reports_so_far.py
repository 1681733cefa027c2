"""The daily reports of the streams that `verify` checks, as far as it has come."""

import datetime as dt
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from typing import cast

from exday.domain.facts.dossier import Dossier, Folder
from exday.domain.facts.keys import report_of, series_folder
from exday.domain.facts.reports import Occasions, SeriesRows, signature


class ReportsSoFar:
    """A group's reports so far. They are most of its rows, and few of them are needed for a decision."""

    def __init__(self) -> None:
        self._days: dict[str, list[dt.date]] = defaultdict(list)
        self._filed: dict[tuple[str, dt.date], tuple[str, Folder]] = {}  # each with its signature

    def file(self, key: str, folder: Folder, occasions: Occasions) -> bool:
        """Keep a report, and return whether it has a bearing."""
        code, day = report_of(key)
        days, new, old = self._days[code], signature(cast(SeriesRows, folder)), self._filed.get((code, day))
        if old is None:
            insort(days, day)
        self._filed[code, day] = new, folder
        index = bisect_left(days, day)
        if index == 0 or self._filed[code, days[index - 1]][0] != new or (old and old[0] != new):
            return True
        return occasions.make_count(code, day, days[index - 1])

    def that_count(self, occasions: Occasions) -> Dossier:
        dossier = {}
        for code, days in self._days.items():
            day_before, signature_before = dt.date.min, ""
            for day in days:
                its_signature, folder = self._filed[code, day]
                if not folder:
                    continue
                if its_signature != signature_before or occasions.make_count(code, day, day_before):
                    dossier[series_folder(code, day)] = folder
                day_before, signature_before = day, its_signature
        return dossier

    def table_rows(self) -> Iterator[tuple[str, str, str, int]]:
        for code, days in self._days.items():
            before = None
            for day in days:
                its_signature = self._filed[code, day][0]
                yield code, str(day), its_signature, int(its_signature != before)
                before = its_signature
