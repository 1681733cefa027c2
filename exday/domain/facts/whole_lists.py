"""Eurex's whole lists, and what they say of each code.

A list is about every product, but a decision is about one family. So two things are worked out from the lists,
and they are all that a decision needs: each code's `Sighting`s, which are the days on which its row changes, and
the `ListDays`, on which there was a list at all.
"""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from exday.domain.facts.dossier import Folder
from exday.domain.facts.lists import (
    Action,
    Discontinuation,
    Introduction,
    ListDays,
    ProductFact,
    Series,
    Sighting,
    WholeList,
)
from exday.domain.state import ProductType

_DAY = dt.timedelta(1)

# The types that each day's list has.
ListTypes = Mapping[dt.date, frozenset[ProductType]]


def sightings_between(before: WholeList | None, after: WholeList) -> dict[str, Sighting]:
    """Return a sighting for each code of which a list says something else than the list before it."""
    old = before.by_code() if before else {}
    new = after.by_code()
    previous = before.date if before else None
    return {
        code: Sighting(code=code, date=after.date, row=new.get(code), previous=previous)
        for code in old.keys() | new.keys()
        if old.get(code) != new.get(code)
    }


def list_days(types: ListTypes) -> ListDays:
    by_type: dict[ProductType, list[dt.date]] = defaultdict(list)
    for day in sorted(types):
        for product_type in types[day]:
            by_type[product_type].append(day)
    return ListDays.model_construct(by_type={key: tuple(days) for key, days in by_type.items()})


def days_to_look_from(folder: Folder) -> Iterator[dt.date]:
    """Yield the days from which the next list is held against the family, even if it says nothing new.

    They are those on which the folder can change what the ledger expects of a list.
    """
    for fact in folder:
        match fact:
            case Series():
                if fact.contract_size:
                    yield fact.date + _DAY
                    return  # the other rows have the same day
            case ProductFact():
                yield fact.as_of + _DAY if fact.as_of else dt.date.min
            case Action() if fact.day:
                yield from (fact.day, fact.day + _DAY)
                if fact.booked_out:
                    yield fact.booked_out + _DAY
            case Action():
                yield fact.announced + _DAY if fact.announced else dt.date.min
            case Introduction() | Discontinuation() if fact.date:
                yield fact.date + _DAY
            case Sighting() if fact.row is None:
                yield fact.date


def spans_affected(before: ListTypes, after: ListTypes) -> list[tuple[dt.date | None, dt.date]]:
    """Return the spans of days whose next list is another now: after the first day, up to the second."""
    spans = []
    by_type = list_days(before).by_type
    for day in sorted({day for day, _ in before.items() ^ after.items()}):
        types = before.get(day, frozenset()) | after.get(day, frozenset())
        earlier = [_day_before(by_type.get(product_type, ()), day) for product_type in types]
        spans.append((None if None in earlier else min(filter(None, earlier)), day))
    return spans


def _day_before(days: tuple[dt.date, ...], day: dt.date) -> dt.date | None:
    index = bisect_left(days, day)
    return days[index - 1] if index else None


def is_affected(days: Iterable[dt.date], spans: list[tuple[dt.date | None, dt.date]]) -> bool:
    """Return whether one of a family's days to look from lies in one of these spans."""
    return any((after is None or after < day) and day <= until for day in days for after, until in spans)
