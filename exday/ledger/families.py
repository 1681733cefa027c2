"""Finding the families that an entry's facts belong to, and loading of each what can matter."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from exday.domain.facts.dossier import Dossier, Kinship, names_in
from exday.domain.facts.keys import folder_key, home_name, list_of, report_of
from exday.domain.facts.lists import Sighting, Stated, WholeList
from exday.domain.facts.merge import Merged, merge
from exday.domain.facts.reports import Occasions, SeriesRows, Span, is_report, signature
from exday.ledger.relisting import merged_lists, relisting
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


@dataclass
class Family:
    """The folders on file that an entry has a bearing on, and those that it changes."""

    on_file: dict[str, Filed]
    merged: Merged
    list_days_before: Dossier = field(default_factory=dict)
    list_days: Dossier = field(default_factory=dict)
    is_relisted: bool = False  # a whole list may change its events, though none of its folders changes
    is_idle: bool = False  # it only gets reports that repeat the one before, so the others were not loaded

    @property
    def before(self) -> Dossier:
        """Return the family's facts as they are."""
        return folders.dossier_of(self.on_file) | self.list_days_before

    @property
    def dossier(self) -> Dossier:
        """Return the family's facts once the new ones are in."""
        return folders.dossier_of(self.on_file) | self.merged.folders | self.list_days


def families(
    known: KnownLedger,
    incoming: Sequence[Stated],
    *,
    correct: bool,
    replaced: Merged | None = None,
    spare_the_idle: bool = False,
) -> list[Family]:
    """Return the families that an entry changes, with the `incoming` facts merged into them.

    `replaced` has folders that are given whole, as a retraction or a proposal gives them. With `spare_the_idle`,
    a family that needs no deciding is marked, and lacks its earlier reports.
    """
    given = merged_lists(known, [s for s in incoming if isinstance(s.fact, WholeList)], correct=correct)
    if replaced:
        given.stated |= replaced.stated
        # Sightings follow from the lists as they are now.
        given.folders |= {
            k: folder for k, folder in replaced.folders.items() if list_of(k) != Sighting.list_name
        }
    lists = relisting(known, given)
    given.folders |= lists.sightings.folders
    given.stated |= lists.sightings.stated

    by_folder: dict[str, list[Stated]] = defaultdict(list)
    for stated in incoming:
        if not isinstance(stated.fact, WholeList):
            by_folder[folder_key(stated.fact)].append(stated)
    by_root, kin = _merged_families(known, by_folder, given, lists.names, correct=correct)

    before, after = folders.list_days(known.list_types), folders.list_days(lists.types)
    for family in by_root.values():
        family.list_days_before, family.list_days = before, after
    for name in lists.names:
        by_root[kin.root(name)].is_relisted = True
    if spare_the_idle and known.tx.format() >= WITH_LISTS:
        _mark_the_idle(known, list(by_root.values()))
    _load_reports(known, by_root)
    # What is wrong with a whole list belongs to no family.
    remarks = Merged(problems=given.problems, warnings=lists.warnings)
    return (
        [*by_root.values(), Family({}, remarks)]
        if given.problems or lists.warnings
        else list(by_root.values())
    )


def _merged_families(
    known: KnownLedger, by_folder: dict[str, list[Stated]], given: Merged, names: set[str], *, correct: bool
) -> tuple[dict[str, Family], Kinship]:
    """Return the families by their roots, and which names each has.

    Only the merge shows all names of a fact: an ISIN means a basket only beside the `method` on file. So
    families are loaded and merged again until no folder leads out of its own.
    """
    groups = [{name} for name in names]
    groups += [{home_name(key), *names_in(folder)} for key, folder in given.folders.items()]
    groups += [
        {home_name(key), *names_in(tuple(s.fact for s in stated))} for key, stated in by_folder.items()
    ]
    unlinked = [
        key for key in (*by_folder, *given.folders) if is_report(key) or list_of(key) == WholeList.list_name
    ]
    changing = folders.by_keys(known, unlinked)
    while True:
        on_file = folders.load_without_reports(known, set().union(*groups)) | changing
        kin = Kinship(
            [*groups, *({home_name(key), *names_in(filed.folder)} for key, filed in on_file.items())]
        )
        by_root = {root: Family({}, Merged()) for root in sorted({kin.root(min(group)) for group in groups})}
        incoming: dict[str, list[Stated]] = defaultdict(list)
        for key, filed in on_file.items():
            by_root[kin.root(home_name(key))].on_file[key] = filed
        for key, folder in given.folders.items():
            merged = by_root[kin.root(home_name(key))].merged
            merged.folders[key] = folder
            if key in given.stated:
                merged.stated[key] = given.stated[key]
        for key, stated in by_folder.items():
            incoming[kin.root(home_name(key))] += stated
        for root, stated in incoming.items():
            family = by_root[root]
            merged = merge(family.dossier, stated, correct=correct)
            merged.folders = family.merged.folders | merged.folders
            merged.stated = family.merged.stated | merged.stated
            family.merged = merged
        reached = (
            names_in(folder) for family in by_root.values() for folder in family.merged.folders.values()
        )
        leading_out = [its_names for its_names in reached if len(set(map(kin.root, its_names))) > 1]
        if not leading_out:
            break
        groups += leading_out
    for family in by_root.values():
        on_record = {key: filed.folder for key, filed in family.on_file.items()}
        family.merged.folders = {
            k: new for k, new in family.merged.folders.items() if new != on_record.get(k, ())
        }
    return by_root, kin


def _mark_the_idle(known: KnownLedger, candidates: list[Family]) -> None:
    candidates = [
        family
        for family in candidates
        if family.merged.folders and all(map(is_report, family.merged.folders)) and not family.is_relisted
    ]
    days = [report_of(key) for family in candidates for key in family.merged.folders]
    earlier = queries.reports_before(known.tx, [(code, str(day)) for code, day in days])

    def is_repeat(family: Family, key: str, occasions: Occasions) -> bool:
        code, day = report_of(key)
        if (code, str(day)) not in earlier:
            return False
        day_before, signature_before = earlier[code, str(day)]
        versions = [
            family.merged.folders[key],
            *([family.on_file[key].folder] if key in family.on_file else []),
        ]
        is_same = all(signature(cast(SeriesRows, rows)) == signature_before for rows in versions)
        return is_same and not occasions.make_count(code, day, dt.date.fromisoformat(day_before))

    for family in candidates:
        occasions = Occasions(family.dossier)
        family.is_idle = all(is_repeat(family, key, occasions) for key in family.merged.folders)


def _load_reports(known: KnownLedger, by_root: dict[str, Family]) -> None:
    """Add to each family the reports that count, before the entry or after it."""
    spans: dict[str, set[Span]] = {}
    owners: dict[str, Family] = {}
    for root, family in by_root.items():
        if family.is_idle:
            continue
        before, after = family.before, family.dossier
        occasions = [Occasions(before), Occasions(after)]
        names = {root}.union(
            *(names_in(folder) for folder in (*before.values(), *family.merged.folders.values()))
        )
        for code in folders.codes_among(names | {home_name(key) for key in family.merged.folders}):
            spans[code], owners[code] = occasions[0].of(code) | occasions[1].of(code), family
        for code, day in map(report_of, filter(is_report, family.merged.folders)):
            # The report after one that changes may be a repeat no longer.
            spans[code].add(Span(day, day + dt.timedelta(1)))
    for key, filed in folders.load_reports(known, spans).items():
        owners[home_name(key)].on_file.setdefault(key, filed)
