"""The ledger as it was known at one entry. Free of pydantic, since every question starts from it."""

import datetime as dt
from functools import cached_property
from typing import cast

from exday.domain.state import ProductType
from exday.store import queries
from exday.store.database import WITH_EVIDENCE, Transaction


class KnownLedger:
    """A transaction, and the last entry that counts in it. Without an entry, that is the latest."""

    def __init__(self, tx: Transaction, entry: int | None = None) -> None:
        self.tx = tx
        self._asked = entry

    @cached_property
    def entry(self) -> int:
        return self.tx.head()[0] if self._asked is None else self._asked

    @cached_property
    def _last_entry(self) -> int:
        return self.tx.head()[0]

    @property
    def is_latest(self) -> bool:
        """Return whether no later entry exists. The projections know only the latest."""
        return self._asked is None or self._asked == self._last_entry

    @property
    def has_status_table(self) -> bool:
        """Return whether states can be read from the projection. Else they are folded from the events."""
        return self.is_latest and self.tx.format() >= WITH_EVIDENCE

    @cached_property
    def list_types(self) -> dict[dt.date, frozenset[ProductType]]:
        """Return the day of each whole list, with the types that it has."""
        filings = [name.split() for name in queries.codes_named(self.tx, [queries.LIST_DAYS])]
        latest = {}
        for day, entry, *types in sorted(filings, key=lambda filing: int(filing[1])):
            if int(entry) <= self.entry:
                latest[dt.date.fromisoformat(day)] = frozenset(cast(list[ProductType], types))
        return {day: types for day, types in latest.items() if types}
