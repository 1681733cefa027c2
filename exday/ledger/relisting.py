"""What a new, corrected or retracted whole list changes on file, and which families must be decided again."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from exday.domain.advice import AsCorrection, Message
from exday.domain.errors import Problem
from exday.domain.facts import whole_lists
from exday.domain.facts.combining import combined
from exday.domain.facts.keys import folder_of, home_name, list_of, whole_list_folder
from exday.domain.facts.lists import ListRow, Sighting, Stated, WholeList
from exday.domain.facts.merge import Merged
from exday.domain.facts.whole_lists import ListTypes
from exday.readers.formats.plural import how_many
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX

CUT_OFF_DAYS = 31  # a list is held against the latest one of so many days before it
CUT_OFF_SHARE = 10  # and may lack one product in so many

Lists = Callable[[dt.date], WholeList | None]
Pair = tuple[WholeList | None, WholeList]


def merged_lists(known: KnownLedger, incoming: Sequence[Stated], *, correct: bool) -> Merged:
    """Put new whole lists together with those on file. A day's lists add up, and a correction replaces them."""
    merged = Merged()
    by_day: dict[dt.date, list[tuple[Stated, WholeList]]] = defaultdict(list)
    for stated in incoming:
        assert isinstance(stated.fact, WholeList)
        by_day[stated.fact.date].append((stated, stated.fact))
    for day, of_day in sorted(by_day.items()):
        first, key = of_day[0][0], whole_list_folder(day)
        new = _joined(day, of_day, merged.problems)
        on_file = folders.whole_list(known, day)
        whole = _over(on_file, _completed(new, on_file)) if on_file and not correct else new
        if whole == on_file:
            continue
        merged.folders[key], merged.stated[key] = (whole,), [stated for stated, _ in of_day]
        if not correct:
            faults = (_conflict(on_file, new), _cut_off(known, new, merged))
            merged.problems += [Problem(fault, first.file) for fault in faults if fault]
    return merged


def _joined(day: dt.date, lists: list[tuple[Stated, WholeList]], problems: list[Problem]) -> WholeList:
    rows: dict[str, ListRow] = {}
    for stated, whole in lists:
        for row in whole.rows:
            if rows.setdefault(row.code, row) != row:
                message = f"has another row for {row.code} than an earlier list of {day}. Keep the right one."
                problems.append(Problem(message, stated.file))
    return WholeList.model_construct(date=day, rows=tuple(rows[code] for code in sorted(rows)))


def _completed(new: WholeList, old: WholeList) -> WholeList:
    """Return the new list with the values that only the old one's rows have."""
    on_file = old.by_code()
    rows = [combined(on_file[row.code], row)[0] if row.code in on_file else row for row in new.rows]
    return WholeList.model_construct(date=new.date, rows=tuple(rows))


def _over(old: WholeList, new: WholeList) -> WholeList:
    """Return the new list, with the old one's rows of the types that it does not have."""
    types = new.types
    keeps_others = not old.types <= types
    rows = {row.code: row for row in old.rows if keeps_others and row.type not in types} | new.by_code()
    return WholeList.model_construct(date=new.date, rows=tuple(rows[code] for code in sorted(rows)))


def _conflict(old: WholeList | None, new: WholeList) -> str | None:
    if old is None:
        return None
    shared = old.types & new.types
    was, now = ({row.code: row for row in side.rows if row.type in shared} for side in (old, new))
    codes = sorted(code for code in was.keys() | now.keys() if _clash(was.get(code), now.get(code)))
    if not codes:
        return None
    return Message(
        f"differs from the {old} on record in {how_many(len(codes), 'row')}, such as {', '.join(codes[:5])}. "
        "If this one is right, record it ",
        AsCorrection(),
        ".",
    )


def _clash(old: ListRow | None, new: ListRow | None) -> bool:
    return old is None or new is None or bool(combined(old, new)[1])


def _cut_off(known: KnownLedger, new: WholeList, merged: Merged) -> str | None:
    """Return why a list looks cut off, or None. It is held against the latest list that shares a type with it."""
    types = new.types
    incoming = {fact.date: fact for (fact,) in merged.folders.values() if isinstance(fact, WholeList)}
    by_day = {**known.list_types, **{day: whole.types for day, whole in incoming.items()}}
    recent = [day for day, its in by_day.items() if 0 < (new.date - day).days <= CUT_OFF_DAYS and its & types]
    before = (incoming.get(max(recent)) or folders.whole_list(known, max(recent))) if recent else None
    if before is None or not (lack := _great_lack(before, new)):
        return None
    return Message(
        f"{lack}. That is over a tenth, so it looks cut off. Fetch it again. If they have really ended, record it ",
        AsCorrection(),
        ".",
    )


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
    new: dict[dt.date, WholeList | None] = {}
    for key, folder in changed.folders.items():
        if list_of(key) == WholeList.list_name:
            whole = next((fact for fact in folder if isinstance(fact, WholeList)), None)
            new[dt.date.fromisoformat(key.partition("/")[2])] = whole
    if not new:
        return Relisting(known.list_types)
    types = {day: its for day, its in known.list_types.items() if day not in new}
    types |= {day: whole.types for day, whole in new.items() if whole}
    result = Relisting(types)

    on_file: Lists = cache(lambda day: folders.whole_list(known, day))
    days = {*new, *_following(new, sorted(known.list_types)), *_following(new, sorted(types))}
    pairs = _with_the_one_before(days, sorted(types), lambda day: new[day] if day in new else on_file(day))
    # A list is refused only by those on record before it. An earlier one may come later, or wait for approval.
    for earlier, whole in pairs:
        if earlier and (lack := _great_lack(earlier, whole)):
            result.warnings.append(f"The {whole} {lack}. If it is cut off, correct or retract it.")
    before = _sightings(_with_the_one_before(days, sorted(known.list_types), on_file))
    after = _sightings(pairs)
    codes = [code for code in before.keys() | after.keys() if before.get(code) != after.get(code)]
    filed = folders.by_keys(known, (folder_of(Sighting, code) for code in codes))
    files = [stated for day in new for stated in changed.stated.get(whole_list_folder(day), ())]
    for code in codes:
        key = folder_of(Sighting, code)
        old = filed[key].folder if key in filed else ()
        kept = [fact for fact in old if isinstance(fact, Sighting) and fact.date not in days]
        folder = tuple(sorted([*kept, *after.get(code, ())], key=lambda sighting: sighting.date))
        result.sightings.folders[key] = folder
        if folder and files:
            result.sightings.stated[key] = [Stated(folder[-1], stated.file, code) for stated in files]

    for after_day, until in whole_lists.spans_affected(known.list_types, types):
        streams = queries.streams_looking(known.tx, str(after_day or ""), str(until))
        result.names.update(home_name(stream.removeprefix(FACTS_PREFIX)) for stream in streams)
        if known.tx.format() >= WITH_LISTS:
            result.names.update(queries.codes_first_reported(known.tx, str(after_day or ""), str(until)))
    return result


def _following(days: Iterable[dt.date], list_days: list[dt.date]) -> set[dt.date]:
    """Return the day of the next list after each of these days."""
    indexes = (bisect_left(list_days, day + dt.timedelta(1)) for day in days)
    return {list_days[index] for index in indexes if index < len(list_days)}


def _with_the_one_before(days: set[dt.date], list_days: list[dt.date], lists: Lists) -> list[Pair]:
    """Return the list of each of these days that has one, behind the list before it."""
    pairs = []
    for index, day in enumerate(list_days):
        if day in days and (whole := lists(day)):
            pairs.append((lists(list_days[index - 1]) if index else None, whole))
    return pairs


def _sightings(pairs: list[Pair]) -> dict[str, list[Sighting]]:
    by_code = defaultdict(list)
    for before, whole in pairs:
        for code, sighting in whole_lists.sightings_between(before, whole).items():
            by_code[code].append(sighting)
    return by_code
