"""The rows that the projections must hold, worked out from the stored rows alone."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from exday.domain import events as ev
from exday.domain.facts.dossier import tacit_names
from exday.domain.fold import periods
from exday.domain.stream import ProductAggregate, StreamEvent
from exday.projections.projector import (
    action_rows,
    action_search_rows,
    link_rows,
    list_rows,
    name_rows,
    product_name_rows,
    reach_rows,
    status_rows,
)
from exday.store.database import WITH_LISTS
from exday.store.records.mapper import FACTS_PREFIX, Filed
from exday.uses.audit.reports_so_far import ReportsSoFar


class ExpectedRows:
    """They are collected table by table. In `trail`, a row's position stands for its cursor."""

    def __init__(self, format: int) -> None:
        self._format = format
        self.by_table: dict[str, set[tuple[Any, ...]]] = defaultdict(set)
        self.optional: set[tuple[Any, ...]] = set()  # format 1 may have these rows, or not

    def add_filing(self, filed: Filed) -> None:
        self.by_table["links"].update(link_rows(filed, self._format))
        self.by_table["names"].update(list_rows(filed), action_search_rows(filed, self._format))
        if self._format == 1:
            self.optional.update((name, FACTS_PREFIX + filed.key) for name in tacit_names(filed.folder))

    def add_last_filing(self, filed: Filed) -> None:
        """Add the rows that each filing of a folder replaces."""
        self.by_table["actions"].update(action_rows(filed))

    def add_reports(self, reports: ReportsSoFar) -> None:
        if self._format >= WITH_LISTS:
            self.by_table["report_days"].update(reports.table_rows())

    def add_stream(self, product: ProductAggregate, stream: Sequence[tuple[int, StreamEvent]]) -> None:
        """Add the rows of a product. `stream` has all its events, each behind its position."""
        code, standing = product.code, product.standing.values()
        superseded_by: dict[int, int] = {}  # by version
        # Backwards, since an event is superseded by one that follows it.
        for position, stored in reversed(stream):
            version, event = stored.originator_version, stored.event
            self.by_table["trail"].add((position, code, version, stored.entry, superseded_by.get(version)))
            self.by_table["names"].update(name_rows(code, event))
            if self._format == 1 and version in superseded_by:
                self.optional |= reach_rows(code, [event])
            if isinstance(event, ev.Superseded):
                for earlier in event.versions:
                    superseded_by.setdefault(earlier, stored.entry)
        timeline = periods(code, standing)
        self.by_table["status"].update(status_rows(code, timeline, self._format))
        self.by_table["names"] |= product_name_rows(code, standing, timeline, self._format)
