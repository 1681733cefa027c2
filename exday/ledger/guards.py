"""Putting a proposal's folders through the merge that a record goes through, on the ledger of today.

A proposal's folders are given whole, so nothing merges them on their way in.
"""

from collections.abc import Iterator

from exday.domain.errors import Problem
from exday.domain.facts.dossier import Dossier, Folder, names_in
from exday.domain.facts.lists import Action, Stated, WholeList
from exday.domain.facts.merge import default_id, merge
from exday.ledger import proposals
from exday.ledger.families import Family
from exday.ledger.proposals import Proposal
from exday.ledger.relisting import merged_lists
from exday.store.records import folders
from exday.store.records.known import KnownLedger


def faults_of_today(
    known: KnownLedger, proposal: Proposal, proposed: Dossier, family: Family
) -> Iterator[Problem]:
    """Yield what a record would refuse in a family's new folders. `proposed` has them as they were proposed."""
    for key, folder in family.merged.folders.items():
        if key not in proposed or not folder:
            continue
        first = folder[0]
        if isinstance(first, WholeList):
            yield from _faults_of_list(known, proposal, key, proposed[key])
        elif isinstance(first, Action) and not family.folder_on_file(key):
            problems = _faults_without_id(family.dossier, key, first)
            if problems and not _was_named(known, proposal, key, first):
                yield from problems
        elif folder != proposed[key]:  # values that were each right alone may contradict each other
            yield from _faults({}, folder)


def _faults(dossier: Dossier, folder: Folder) -> list[Problem]:
    return merge(dossier, [Stated(fact, "") for fact in folder], correct=False).problems


def _faults_of_list(known: KnownLedger, proposal: Proposal, key: str, folder: Folder) -> list[Problem]:
    """Return what is wrong with a new whole list. It may look cut off beside one that was approved meanwhile."""
    at_proposal = KnownLedger(known.tx, proposal.entry)
    if proposal.kind != "record" or folders.dossier_of(folders.by_keys(at_proposal, [key])):
        return []
    return merged_lists(known, [Stated(whole, f"The {whole}") for whole in folder], correct=False).problems


def _faults_without_id(dossier: Dossier, key: str, action: Action) -> list[Problem]:
    """Return what is wrong with a new action if it came without an id, such as that it is a reissue."""
    others = {other: folder for other, folder in dossier.items() if other != key}
    unnamed = action.model_copy(update={"id": None})
    if action.id != default_id(unnamed, others):
        return []
    return _faults(others, (unnamed,))


def _was_named(known: KnownLedger, proposal: Proposal, key: str, action: Action) -> bool:
    """Return whether the maker gave the id. That is not stored, but shows if it would have been refused without."""
    at_proposal = KnownLedger(known.tx, proposal.entry)
    proposed = {filed.key: filed for filed in proposals.stated_folders(known.tx, proposal)}
    on_file = folders.load_without_reports(at_proposal, names_in((action,)))
    return bool(_faults_without_id(folders.dossier_of(on_file | proposed), key, action))
