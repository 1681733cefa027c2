"""Reading a family's facts from the ledger, as they were known at an entry."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from exday.domain.facts import whole_lists
from exday.domain.facts.dossier import Dossier, names_in, names_of
from exday.domain.facts.keys import LIST_DAYS, folder_of, list_of, series_folder, whole_list_folder
from exday.domain.facts.lists import Action, F, ListDays, Listing, Sighting, WholeList
from exday.domain.facts.reports import Occasions, Span
from exday.domain.state import ProductType
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, Filed, read_facts


def load_dossier(known: KnownLedger, names: Iterable[str], *, every_report: bool = True) -> Dossier:
    """Return the facts of the families that some names lead to, ready for `decide`.

    Without `every_report`, the reports that have no bearing on the decision are left out. A caller that goes on
    to move an ex date needs them. A name that is not printable reaches no database.
    """
    on_file = load(known, filter(str.isprintable, names), every_report=every_report)
    return dossier_of(on_file) | list_days(known.list_types)


def load(known: KnownLedger, names: Iterable[str], *, every_report: bool = True) -> dict[str, Filed]:
    """Return every folder that these names lead to, directly or through other folders."""
    names = set(names)
    on_file = load_without_reports(known, names)
    codes = codes_among(names.union(*(names_in(filed.folder) for filed in on_file.values())))
    if every_report:
        return on_file | load_reports(known, dict.fromkeys(codes))
    occasions = Occasions(dossier_of(on_file))
    return on_file | load_reports(known, {code: occasions.of(code) for code in codes})


def codes_among(names: Iterable[str]) -> set[str]:
    """Return those of the names that are neither ISINs nor actions."""
    return {name for name in names if len(name) < 12 and "/" not in name}


def load_without_reports(known: KnownLedger, names: Iterable[str]) -> dict[str, Filed]:
    """Return the folders that these names lead to, without the daily reports, which lead nowhere further.

    Older formats link the reports like any other folder, so there they are among these.
    """
    on_file: dict[str, Filed] = {}
    latest: dict[str, Filed] = {}
    asked: set[str] = set()
    todo = set(names)
    while todo:
        asked |= todo
        rows = list(queries.linked_folders(known.tx, todo))
        latest |= _latest((row for row in rows if row[0] not in latest), known)
        todo = set()
        for stream in {row[0] for row in rows}:
            filed = latest.get(stream)
            if filed and filed.key not in on_file:
                # A link outlives a correction, so ask the folder itself whether it belongs.
                its_names = names_of(filed.key, filed.folder)
                if not its_names.isdisjoint(asked):
                    on_file[filed.key] = filed
                    todo |= its_names - asked
    return on_file


def load_reports(known: KnownLedger, spans: Mapping[str, Iterable[Span] | None]) -> dict[str, Filed]:
    """Return each code's reports that say something new or lie in its spans. Without spans, all of them."""
    if known.tx.format() < WITH_LISTS:
        return {}
    # The table knows which reports are repeats today, but not which were at an earlier entry.
    whole = [code for code, its_spans in spans.items() if its_spans is None or not known.is_latest]
    days = set(queries.report_days(known.tx, whole))
    if in_part := spans.keys() - whole:
        wanted = [(code, str(first), str(last)) for code in in_part for first, last in spans[code] or ()]
        days.update(queries.changed_report_days(known.tx, in_part))
        days.update(queries.report_days_in(known.tx, wanted))
    return by_keys(known, (series_folder(code, dt.date.fromisoformat(day)) for code, day in days))


def by_keys(known: KnownLedger, keys: Iterable[str]) -> dict[str, Filed]:
    """Return those of these folders that are on file."""
    rows = queries.filings_of(known.tx, [FACTS_PREFIX + key for key in keys])
    return {filed.key: filed for filed in _latest(rows, known).values()}


def _latest(rows: Iterable[tuple[str, int, bytes]], known: KnownLedger) -> dict[str, Filed]:
    """Return the last filing of each stream. Earlier ones are not parsed."""
    states: dict[str, dict[int, bytes]] = defaultdict(dict)
    for stream, version, state in rows:
        states[stream][version] = state
    latest = {}
    for stream, by_version in states.items():
        for version in sorted(by_version, reverse=True):
            filed = read_facts(stream, version, by_version[version])
            if filed.entry <= known.entry:
                latest[stream] = filed
                break
    return latest


def dossier_of(folders: Mapping[str, Filed]) -> Dossier:
    return {key: filed.folder for key, filed in sorted(folders.items()) if filed.folder}


def list_days(types: whole_lists.ListTypes) -> Dossier:
    """Return the folder that every family's dossier has, once there is a whole list."""
    return {LIST_DAYS: (_list_days(frozenset(types.items())),)} if types else {}


@lru_cache(4)
def _list_days(types: frozenset[tuple[dt.date, frozenset[ProductType]]]) -> ListDays:
    return whole_lists.list_days(dict(types))


def whole_list(known: KnownLedger, day: dt.date) -> WholeList | None:
    filings = by_keys(known, [whole_list_folder(day)]).values()
    return next((fact for filed in filings for fact in filed.folder if isinstance(fact, WholeList)), None)


def filings(known: KnownLedger, key: str) -> list[Filed]:
    """Return a folder's versions, oldest first."""
    rows = known.tx.stream(FACTS_PREFIX + key)
    versions = [read_facts(stream, version, state) for stream, version, _, state in rows]
    return [filed for filed in versions if filed.entry <= known.entry]


def actions(known: KnownLedger, among: Iterable[str] | None = None) -> list[Action]:
    """Return the actions that stand: all, or those among some names."""
    names = None if among is None else {name for name in among if list_of(name) == Action.list_name}
    return _standing(queries.action_folders(known.tx, FACTS_PREFIX, names), known, Action)


def listings(known: KnownLedger) -> list[Listing]:
    return _standing(
        queries.streams_starting(known.tx, FACTS_PREFIX + folder_of(Listing, "")), known, Listing
    )


def sightings(known: KnownLedger) -> list[Sighting]:
    """Return what the whole lists say of every code, by code and day."""
    return _standing(
        queries.streams_starting(known.tx, FACTS_PREFIX + folder_of(Sighting, "")), known, Sighting
    )


def _standing(rows: Iterable[tuple[str, int, bytes]], known: KnownLedger, model: type[F]) -> list[F]:
    latest = sorted(_latest(rows, known).items())
    return [fact for _, filed in latest for fact in filed.folder if isinstance(fact, model)]
