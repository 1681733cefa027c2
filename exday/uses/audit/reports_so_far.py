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
    """Reports are most of a group's rows, and few of them are needed for a decision."""

    def __init__(self) -> None:
        self._days: dict[str, list[dt.date]] = defaultdict(list)  # by code, in order
        self._folders: dict[tuple[str, dt.date], Folder] = {}
        self._signatures: dict[tuple[str, dt.date], str] = {}

    def file(self, key: str, folder: Folder, occasions: Occasions) -> bool:
        """Keep a report, and return whether it has a bearing on the decision."""
        code, day = report_of(key)
        days = self._days[code]
        old, new = self._signatures.get((code, day)), signature(cast(SeriesRows, folder))
        self._folders[code, day], self._signatures[code, day] = folder, new
        if old is None:
            insort(days, day)
        elif old != new:
            return True
        if day == days[0]:
            return True
        day_before = days[bisect_left(days, day) - 1]
        return self._signatures[code, day_before] != new or occasions.make_count(code, day, day_before)

    def that_count(self, occasions: Occasions) -> Dossier:
        """Return the reports that say something new, or lie near an occasion."""
        dossier = {}
        for code, days in self._days.items():
            day_before, signature_before = dt.date.min, ""
            for day in days:
                folder, its_signature = self._folders[code, day], self._signatures[code, day]
                if not folder:
                    continue
                if its_signature != signature_before or occasions.make_count(code, day, day_before):
                    dossier[series_folder(code, day)] = folder
                day_before, signature_before = day, its_signature
        return dossier

    def table_rows(self) -> Iterator[tuple[str, str, str, int]]:
        """Yield the rows that the table `report_days` must hold."""
        for code, days in self._days.items():
            before = None
            for day in days:
                its_signature = self._signatures[code, day]
                yield code, str(day), its_signature, int(its_signature != before)
                before = its_signature
