"""Holding each approval against its proposal: another person, and the same facts. It trusts no projection."""

from exday.domain.errors import NotFound
from exday.domain.facts.dossier import Dossier, Folder
from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import Sighting
from exday.ledger import proposals
from exday.ledger.persons import is_blank, is_same_person
from exday.ledger.proposals import Proposal
from exday.ledger.rebasing import Conflict, rebased
from exday.projections.questions import history
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Header, Unreadable
from exday.uses.audit.redeciding import unreadable

_LAST_FORMAT_OF_WHOLE_FOLDERS = 3  # its approvals stored each folder as it was proposed


def fault_of_approval(tx: Transaction, entry: int, header: Header) -> str | None:
    """Return what is wrong with an entry that claims an approval, as the rest of a sentence. None if it holds."""
    try:
        proposal = proposals.one(KnownLedger(tx, entry), header.proposal or 0)
        return _fault_of_signature(entry, header, proposal) or _fault_of_facts(tx, entry, header, proposal)
    except NotFound:
        return "claims an approval, but of no proposal that was made"
    except Unreadable as error:
        return unreadable(error)


def _fault_of_signature(entry: int, header: Header, proposal: Proposal) -> str | None:
    number, checker = proposal.proposal, header.approved_by or ""
    if proposal.entry >= entry or proposal.decided_in != entry:
        return f"approves proposal {number}, which did not wait for it"
    if is_blank(checker) or is_same_person(checker, proposal.proposed_by):
        return f"approves proposal {number}, but no second person did so"
    signed = (header.kind, header.recorded_by, header.reason, header.sources)
    if signed != (proposal.kind, proposal.proposed_by, proposal.reason, proposal.sources):
        return f"has another kind, maker, reason or source than proposal {number}, which it approves"
    return None


def _fault_of_facts(tx: Transaction, entry: int, header: Header, proposal: Proposal) -> str | None:
    proposed = {filed.key: filed.folder for filed in proposals.stated_folders(tx, proposal)}

    def dossier_at(number: int) -> Dossier:
        return folders.dossier_of(folders.by_keys(KnownLedger(tx, number), proposed))

    # Sightings follow from the lists, and are held against those.
    filed = [key for key in history.keys_filed(tx, entry) if list_of(key) != Sighting.list_name]
    wrong = [key for key in filed if key not in proposed]
    then, before, after = dossier_at(proposal.entry), dossier_at(entry - 1), dossier_at(entry)
    for key, folder in proposed.items():
        due: Folder | None = folder
        if header.format > _LAST_FORMAT_OF_WHOLE_FOLDERS:
            due = _rebased_or_none(then.get(key, ()), folder, before.get(key, ()))
        if after.get(key, ()) != due:
            wrong.append(key)
    if wrong:
        return f"stores other facts in {wrong[0]} than proposal {proposal.proposal}, which it approves"
    return None


def _rebased_or_none(then: Folder, proposed: Folder, now: Folder) -> Folder | None:
    try:
        return rebased(then, proposed, now)
    except Conflict:
        return None
