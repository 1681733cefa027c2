"""Finding the families that an entry's facts belong to, and loading of each what can matter."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import cast

from exday.domain.facts.dossier import Dossier, Folder, Kinship, names_in, names_of
from exday.domain.facts.keys import folder_key, home_name, list_of, report_of
from exday.domain.facts.lists import Series, Sighting, Stated, WholeList
from exday.domain.facts.merge import Merged, merge
from exday.domain.facts.reports import Occasions, SeriesRows, Span, is_report, signature
from exday.ledger.relisting import merged_lists, relisting
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed

_UNLINKED_LISTS = (Series.list_name, WholeList.list_name)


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
    def is_touched(self) -> bool:
        """Return whether the entry may change its events."""
        return bool(self.merged.folders) or self.is_relisted

    @property
    def before(self) -> Dossier:
        """Return the family's facts as they are."""
        return folders.dossier_of(self.on_file) | self.list_days_before

    @property
    def dossier(self) -> Dossier:
        """Return the family's facts once the new ones are in."""
        return folders.dossier_of(self.on_file) | self.merged.folders | self.list_days

    def folder_on_file(self, key: str) -> Folder:
        """Return a folder as it is before the entry. It is empty if there is none."""
        return self.on_file[key].folder if key in self.on_file else ()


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
    whole_lists = []
    by_folder: dict[str, list[Stated]] = defaultdict(list)
    for stated in incoming:
        if isinstance(stated.fact, WholeList):
            whole_lists.append(stated)
        else:
            by_folder[folder_key(stated.fact)].append(stated)

    given_whole = merged_lists(known, whole_lists, correct=correct)
    if replaced:
        given_whole.stated |= replaced.stated
        for key, folder in replaced.folders.items():
            if list_of(key) != Sighting.list_name:  # sightings follow from the lists as they are now
                given_whole.folders[key] = folder
    lists = relisting(known, given_whole)
    given_whole.folders |= lists.sightings.folders
    given_whole.stated |= lists.sightings.stated

    by_root, kin = _merged_families(known, by_folder, given_whole, lists.names, correct=correct)
    days_before, days_after = folders.list_days(known.list_types), folders.list_days(lists.types)
    for family in by_root.values():
        family.list_days_before, family.list_days = days_before, days_after
        _drop_unchanged_folders(family)
    for name in lists.names:
        by_root[kin.root(name)].is_relisted = True
    changed = list(by_root.values())
    if spare_the_idle and known.tx.format() >= WITH_LISTS:
        _mark_the_idle(known, changed)
    _load_reports(known, by_root)
    if given_whole.problems or lists.warnings:  # what is wrong with a whole list belongs to no family
        changed.append(Family({}, Merged(problems=given_whole.problems, warnings=lists.warnings)))
    return changed


def _merged_families(
    known: KnownLedger,
    by_folder: dict[str, list[Stated]],
    given_whole: Merged,
    relisted: set[str],
    *,
    correct: bool,
) -> tuple[dict[str, Family], Kinship]:
    """Return the families by their roots, and which names each has.

    Only the merge shows all names of a fact: an ISIN means a basket only beside the `method` on file. So
    families are loaded and merged again until no folder leads out of its own.
    """
    groups = [{name} for name in relisted]  # each is a set of names that belong to one family
    groups += [names_of(key, folder) for key, folder in given_whole.folders.items()]
    for key, of_folder in by_folder.items():
        groups.append(names_of(key, tuple(stated.fact for stated in of_folder)))
    # No name leads to a report or a whole list, so these are loaded by their keys.
    keys = (*by_folder, *given_whole.folders)
    unlinked = folders.by_keys(known, (key for key in keys if list_of(key) in _UNLINKED_LISTS))
    while True:
        on_file = folders.load_without_reports(known, set().union(*groups)) | unlinked
        kin = Kinship(groups + [names_of(key, filed.folder) for key, filed in on_file.items()])
        roots = sorted({kin.root(min(group)) for group in groups})
        by_root = {root: Family({}, Merged()) for root in roots}
        _hand_out(by_root, kin, on_file, given_whole)
        _merge_into(by_root, kin, by_folder, correct=correct)
        leading_out = _groups_across_families(by_root.values(), kin)
        if not leading_out:
            return by_root, kin
        groups += leading_out


def _hand_out(
    by_root: dict[str, Family], kin: Kinship, on_file: dict[str, Filed], given_whole: Merged
) -> None:
    """Give each family its folders on file, and those of its new ones that need no merge."""
    for key, filed in on_file.items():
        by_root[kin.root(home_name(key))].on_file[key] = filed
    for key, folder in given_whole.folders.items():
        merged = by_root[kin.root(home_name(key))].merged
        merged.folders[key] = folder
        if key in given_whole.stated:
            merged.stated[key] = given_whole.stated[key]


def _merge_into(
    by_root: dict[str, Family], kin: Kinship, by_folder: dict[str, list[Stated]], *, correct: bool
) -> None:
    """Merge each incoming fact into its family."""
    incoming: dict[str, list[Stated]] = defaultdict(list)
    for key, stated in by_folder.items():
        incoming[kin.root(home_name(key))] += stated
    for root, stated in incoming.items():
        family = by_root[root]
        merged = merge(family.dossier, stated, correct=correct)
        merged.folders = family.merged.folders | merged.folders
        merged.stated = family.merged.stated | merged.stated
        family.merged = merged


def _groups_across_families(merged_families: Iterable[Family], kin: Kinship) -> list[set[str]]:
    """Return the names of each new folder that turns out to join several families."""
    groups = []
    for family in merged_families:
        for folder in family.merged.folders.values():
            names = names_in(folder)
            if len({kin.root(name) for name in names}) > 1:
                groups.append(names)
    return groups


def _drop_unchanged_folders(family: Family) -> None:
    new = family.merged.folders
    family.merged.folders = {key: new[key] for key in new if new[key] != family.folder_on_file(key)}


def _mark_the_idle(known: KnownLedger, changed: list[Family]) -> None:
    """Mark each family whose only news are reports that repeat the one before."""
    candidates = [family for family in changed if _gets_only_reports(family)]
    reports = [report_of(key) for family in candidates for key in family.merged.folders]
    previous = queries.reports_before(known.tx, [(code, str(day)) for code, day in reports])

    def is_repeat(family: Family, key: str, occasions: Occasions) -> bool:
        code, day = report_of(key)
        if (code, str(day)) not in previous:
            return False
        day_before, signature_before = previous[code, str(day)]
        versions = [family.merged.folders[key]]
        if key in family.on_file:  # the version that it replaces may have counted
            versions.append(family.on_file[key].folder)
        is_same = all(signature(cast(SeriesRows, rows)) == signature_before for rows in versions)
        return is_same and not occasions.make_count(code, day, dt.date.fromisoformat(day_before))

    for family in candidates:
        occasions = Occasions(family.dossier)
        family.is_idle = all(is_repeat(family, key, occasions) for key in family.merged.folders)


def _gets_only_reports(family: Family) -> bool:
    keys = family.merged.folders
    return bool(keys) and all(map(is_report, keys)) and not family.is_relisted


def _load_reports(known: KnownLedger, by_root: dict[str, Family]) -> None:
    """Add to each family the reports that count, before the entry or after it."""
    spans: dict[str, set[Span]] = {}
    family_of: dict[str, Family] = {}
    for root, family in by_root.items():
        if not family.is_idle:
            spans_by_code = _spans_that_count(root, family)
            spans |= spans_by_code
            family_of |= dict.fromkeys(spans_by_code, family)
    for key, filed in folders.load_reports(known, spans).items():
        family_of[home_name(key)].on_file.setdefault(key, filed)


def _spans_that_count(root: str, family: Family) -> dict[str, set[Span]]:
    """Return, for each of a family's codes, the days on which even a report that is a repeat counts."""
    before = family.before
    names = {root}
    for folder in before.values():
        names |= names_in(folder)
    for key, folder in family.merged.folders.items():
        names |= names_of(key, folder)
    occasions_before, occasions_after = Occasions(before), Occasions(family.dossier)
    spans = {
        code: occasions_before.of(code) | occasions_after.of(code) for code in folders.codes_among(names)
    }
    for key in filter(is_report, family.merged.folders):
        code, day = report_of(key)
        spans[code].add(Span(day, day + dt.timedelta(1)))  # the next report may be a repeat no longer
    return spans
