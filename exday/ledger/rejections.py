"""The rejections that a maker has yet to answer."""

from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import Sighting
from exday.ledger import proposals
from exday.ledger.persons import is_same_person
from exday.ledger.proposals import Proposal
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger

RECENT = 100  # a rejection that nobody answers drops out once so many proposals have followed it


def unanswered(known: KnownLedger, maker: str) -> list[Proposal]:
    """Return the maker's recent proposals that another person rejected, newest first.

    One is answered once each thing that it is about has been proposed or stored since, with whatever values.
    """
    last = proposals.next_number(known.tx) - 1
    rejected = [
        proposal
        for proposal in proposals.not_approved(known, after=max(0, last - RECENT))
        if proposal.state == "rejected"
        and is_same_person(proposal.proposed_by, maker)
        and not is_same_person(proposal.decided_by or "", maker)
    ]
    if not rejected:
        return []
    latest_about: dict[str, int] = {}
    for number in range(rejected[0].proposal, last + 1):
        latest_about |= dict.fromkeys(_subjects(known.tx, proposals.one(known, number)), number)
    return [proposal for proposal in reversed(rejected) if not _is_answered(known, proposal, latest_about)]


def _is_answered(known: KnownLedger, proposal: Proposal, latest_about: dict[str, int]) -> bool:
    for subject in _subjects(known.tx, proposal):
        if latest_about[subject] == proposal.proposal:
            filed = folders.by_keys(known, [subject]).get(subject)
            if filed is None or filed.entry < proposal.entry:
                return False
    return True


def _subjects(tx: Transaction, proposal: Proposal) -> list[str]:
    """Return the keys of a proposal's folders. One that only switches four eyes off is about that."""
    keys = proposals.proposed_keys(tx, proposal)
    return [key for key in keys if list_of(key) != Sighting.list_name] or [proposal.kind]
