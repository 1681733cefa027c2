"""What a new, corrected or retracted whole list changes on file, and which families must be decided again."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter

from exday.domain.advice import AsCorrection, Message
from exday.domain.errors import Problem
from exday.domain.facts import whole_lists
from exday.domain.facts.combining import combined
from exday.domain.facts.dossier import Dossier, Folder
from exday.domain.facts.keys import folder_of, home_name, list_of, whole_list_folder
from exday.domain.facts.lists import ListRow, Sighting, Stated, WholeList
from exday.domain.facts.merge import Merged
from exday.domain.facts.whole_lists import ListTypes
from exday.domain.plural import how_many
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX

CUT_OFF_DAYS = 31  # a list is held against the latest one of so many days before it
CUT_OFF_SHARE = 10  # and may lack one product in so many

ListOfDay = Callable[[dt.date], WholeList | None]
Pair = tuple[WholeList | None, WholeList]  # a list, behind the one before it


def merged_lists(known: KnownLedger, incoming: Sequence[Stated], *, correct: bool) -> Merged:
    """Put new whole lists together with those on file. A day's lists add up, and a correction replaces them."""
    merged = Merged()
    by_day: dict[dt.date, list[Stated]] = defaultdict(list)
    for stated in incoming:
        by_day[_list_in(stated).date].append(stated)
    for day, of_day in sorted(by_day.items()):
        new = _joined(day, of_day, merged.problems)
        on_file = folders.whole_list(known, day)
        whole = new
        if on_file and not correct:
            whole = _over(on_file, _completed(new, on_file))
        if whole == on_file:
            continue
        key = whole_list_folder(day)
        merged.folders[key] = (whole,)
        merged.stated[key] = of_day
        if not correct:
            faults = (_conflict(on_file, new), _cut_off(known, new, merged))
            merged.problems += [Problem(fault, of_day[0].file) for fault in faults if fault]
    return merged


def _list_in(stated: Stated) -> WholeList:
    assert isinstance(stated.fact, WholeList)
    return stated.fact


def _list_with(day: dt.date, rows: Mapping[str, ListRow]) -> WholeList:
    """Return the list of these rows, which are valid already."""
    return WholeList.model_construct(date=day, rows=tuple(rows[code] for code in sorted(rows)))


def _joined(day: dt.date, lists: list[Stated], problems: list[Problem]) -> WholeList:
    """Return a day's incoming lists as one. Two different rows for a code are added to `problems`."""
    rows: dict[str, ListRow] = {}
    for stated in lists:
        for row in _list_in(stated).rows:
            if rows.setdefault(row.code, row) != row:
                message = f"has another row for {row.code} than an earlier list of {day}. Keep the right one."
                problems.append(Problem(message, stated.file))
    return _list_with(day, rows)


def _completed(new: WholeList, old: WholeList) -> WholeList:
    """Return the new list with the values that only the old one's rows have."""
    old_rows, rows = old.by_code(), {}
    for row in new.rows:
        rows[row.code] = row
        if row.code in old_rows:
            rows[row.code], _ = combined(old_rows[row.code], row)
    return _list_with(new.date, rows)


def _over(old: WholeList, new: WholeList) -> WholeList:
    """Return the new list, with the old one's rows of the types that it does not have."""
    types = new.types
    if old.types <= types:
        return new
    of_other_types = {row.code: row for row in old.rows if row.type not in types}
    return _list_with(new.date, of_other_types | new.by_code())


def _conflict(old: WholeList | None, new: WholeList) -> str | None:
    """Return how a list contradicts the one on record for its day, among the types that both have."""
    if old is None:
        return None
    shared = old.types & new.types
    old_rows = {row.code: row for row in old.rows if row.type in shared}
    new_rows = {row.code: row for row in new.rows if row.type in shared}
    codes = [
        code for code in sorted({*old_rows, *new_rows}) if _clash(old_rows.get(code), new_rows.get(code))
    ]
    if not codes:
        return None
    return Message(
        f"differs from the {old} on record in {how_many(len(codes), 'row')}, such as {', '.join(codes[:5])}. "
        "If this one is right, record it ",
        AsCorrection(),
        ".",
    )


def _clash(old: ListRow | None, new: ListRow | None) -> bool:
    if old is None or new is None:
        return True
    _, clashes = combined(old, new)
    return bool(clashes)


def _cut_off(known: KnownLedger, new: WholeList, merged: Merged) -> str | None:
    """Return why a list looks cut off, or None."""
    before = _recent_list(known, new, merged)
    lack = _great_lack(before, new) if before else None
    if lack is None:
        return None
    return Message(
        f"{lack}. That is over a tenth, so it looks cut off. Fetch it again. If they have really ended, record it ",
        AsCorrection(),
        ".",
    )


def _recent_list(known: KnownLedger, new: WholeList, merged: Merged) -> WholeList | None:
    """Return the latest list shortly before a new one that shares a type with it, incoming or on file."""
    incoming = {fact.date: fact for (fact,) in merged.folders.values() if isinstance(fact, WholeList)}
    types_by_day = {**known.list_types, **{day: whole.types for day, whole in incoming.items()}}
    new_types = new.types
    for day in sorted(types_by_day, reverse=True):
        if 0 < (new.date - day).days <= CUT_OFF_DAYS and types_by_day[day] & new_types:
            return incoming.get(day) or folders.whole_list(known, day)
    return None


def _great_lack(before: WholeList, after: WholeList) -> str | None:
    """Return what a list lacks of a recent one, among its own types, if that is more than a list may lack."""
    types = after.types
    had = {row.code for row in before.rows if row.type in types}
    lacking = sorted(had - after.by_code().keys())
    if (after.date - before.date).days > CUT_OFF_DAYS or len(lacking) * CUT_OFF_SHARE <= len(had):
        return None
    return (
        f"lacks {len(lacking)} of the {len(had)} products in the {before}, such as {', '.join(lacking[:5])}"
    )


@dataclass
class Relisting:
    """`sightings` are the folders that change with the lists. `names` lead to the other families that may."""

    types: ListTypes
    sightings: Merged = field(default_factory=Merged)
    names: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


def relisting(known: KnownLedger, changed: Merged) -> Relisting:
    """Return what follows from the whole lists among the folders that change."""
    new = _lists_among(changed.folders)
    if not new:
        return Relisting(known.list_types)
    types = {day: its_types for day, its_types in known.list_types.items() if day not in new}
    types |= {day: whole.types for day, whole in new.items() if whole}

    @cache
    def on_file(day: dt.date) -> WholeList | None:
        return folders.whole_list(known, day)

    def once_stored(day: dt.date) -> WholeList | None:
        return new[day] if day in new else on_file(day)

    # Sightings say how a list differs from the one before, so those of the next list change too.
    list_days_before, list_days = sorted(known.list_types), sorted(types)
    days = {*new, *_following(new, list_days_before), *_following(new, list_days)}
    pairs_before = _with_the_one_before(days, list_days_before, on_file)
    pairs = _with_the_one_before(days, list_days, once_stored)
    sightings = _sighting_folders(known, days, _sightings(pairs_before), _sightings(pairs))
    files = [stated.file for day in new for stated in changed.stated.get(whole_list_folder(day), ())]
    return Relisting(
        types, _as_stated_in(files, sightings), _names_affected(known, types), _cut_off_warnings(pairs)
    )


def _lists_among(changed: Dossier) -> dict[dt.date, WholeList | None]:
    """Return the whole lists among some folders by their days, with None for one that is taken back."""
    lists = {}
    for key, folder in changed.items():
        if list_of(key) == WholeList.list_name:
            day = dt.date.fromisoformat(key.partition("/")[2])
            lists[day] = next((fact for fact in folder if isinstance(fact, WholeList)), None)
    return lists


def _cut_off_warnings(pairs: list[Pair]) -> list[str]:
    """A list is refused only by those on record before it. An earlier one may come later, or wait for approval."""
    warnings = []
    for earlier, whole in pairs:
        if earlier and (lack := _great_lack(earlier, whole)):
            warnings.append(f"The {whole} {lack}. If it is cut off, correct or retract it.")
    return warnings


def _sighting_folders(
    known: KnownLedger,
    days: set[dt.date],
    before: dict[str, list[Sighting]],
    after: dict[str, list[Sighting]],
) -> dict[str, Folder]:
    """Return, by code, the new folder of each code whose sightings on these days change."""
    codes = [code for code in before.keys() | after.keys() if before.get(code) != after.get(code)]
    on_file = folders.dossier_of(folders.by_keys(known, (folder_of(Sighting, code) for code in codes)))
    by_code: dict[str, Folder] = {}
    for code in codes:
        old = on_file.get(folder_of(Sighting, code), ())
        of_other_days = [fact for fact in old if isinstance(fact, Sighting) and fact.date not in days]
        by_code[code] = tuple(sorted(of_other_days + after.get(code, []), key=attrgetter("date")))
    return by_code


def _as_stated_in(files: list[str], sightings: dict[str, Folder]) -> Merged:
    """Return the folders of sightings by their keys, each with the lists' files as its source."""
    merged = Merged()
    for code, folder in sightings.items():
        key = folder_of(Sighting, code)
        merged.folders[key] = folder
        if folder and files:
            merged.stated[key] = [Stated(folder[-1], file, code) for file in files]
    return merged


def _names_affected(known: KnownLedger, types: ListTypes) -> set[str]:
    """Return names of the families whose events may depend on which days have a list, now that those change."""
    names: set[str] = set()
    for after_day, until in whole_lists.spans_affected(known.list_types, types):
        span = str(after_day or ""), str(until)
        for stream in queries.streams_looking(known.tx, *span):
            names.add(home_name(stream.removeprefix(FACTS_PREFIX)))
        if known.tx.format() >= WITH_LISTS:
            names.update(queries.codes_first_reported(known.tx, *span))
    return names


def _following(days: Iterable[dt.date], list_days: list[dt.date]) -> set[dt.date]:
    """Return the day of the next list after each of these days."""
    indexes = (bisect_left(list_days, day + dt.timedelta(1)) for day in days)
    return {list_days[index] for index in indexes if index < len(list_days)}


def _with_the_one_before(days: set[dt.date], list_days: list[dt.date], list_of_day: ListOfDay) -> list[Pair]:
    """Return the list of each of these days that has one, behind the list before it."""
    pairs = []
    for index, day in enumerate(list_days):
        if day in days and (whole := list_of_day(day)):
            earlier = list_of_day(list_days[index - 1]) if index else None
            pairs.append((earlier, whole))
    return pairs


def _sightings(pairs: list[Pair]) -> dict[str, list[Sighting]]:
    by_code = defaultdict(list)
    for before, whole in pairs:
        for code, sighting in whole_lists.sightings_between(before, whole).items():
            by_code[code].append(sighting)
    return by_code
