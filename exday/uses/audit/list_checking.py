"""What `verify` needs of the whole lists: when each came, and whether the sightings follow from them."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from exday.domain.facts import whole_lists
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.lists import Sighting, WholeList
from exday.domain.state import ProductType
from exday.store.records import folders
from exday.store.records.known import KnownLedger

# An entry, the day of a list that it files, and that list's types. A retracted list has none.
ListFiling = tuple[int, dt.date, frozenset[ProductType]]


@dataclass
class ListHistory:
    filings: list[ListFiling]
    # By entry, the days whose next list it changes.
    spans: dict[int, list[tuple[dt.date | None, dt.date]]] = field(default_factory=dict)

    @classmethod
    def of(cls, filings: list[ListFiling]) -> "ListHistory":
        history = cls(filings)
        by_entry: dict[int, list[ListFiling]] = defaultdict(list)
        for filing in filings:
            by_entry[filing[0]].append(filing)
        before: whole_lists.ListTypes = {}
        for entry, of_entry in by_entry.items():
            after = _types_after(before, of_entry)
            history.spans[entry] = whole_lists.spans_affected(before, after)
            before = after
        return history

    def list_days(self, entry: int) -> Dossier:
        """Return the folder of list days as that entry left it."""
        count = bisect_right(self.filings, entry, key=lambda filing: filing[0])
        return folders.list_days(_types_after({}, self.filings[:count]))


def _types_after(before: whole_lists.ListTypes, filings: Iterable[ListFiling]) -> whole_lists.ListTypes:
    types = dict(before) | {day: its_types for _, day, its_types in filings}
    return {day: its_types for day, its_types in types.items() if its_types}


def wrong_sightings(known: KnownLedger, history: ListHistory) -> Iterator[str]:
    """Yield a problem if the stored sightings are not just those that the lists give."""
    expected: set[str] = set()
    before: WholeList | None = None
    for day in sorted(_types_after({}, history.filings)):
        if whole := folders.whole_list(known, day):
            expected.update(map(_as_text, whole_lists.sightings_between(before, whole).values()))
            before = whole
    if wrong := expected.symmetric_difference(map(_as_text, folders.sightings(known))):
        yield f"What is on file of {min(wrong).partition(' ')[0]} does not follow from the whole lists."


def _as_text(sighting: Sighting) -> str:
    return f"{sighting.code} {sighting.model_dump_json()}"
