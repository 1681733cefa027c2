"""Four eyes: while they are on, a write is stored as a proposal, and counts once another person approves it.

A proposal holds the folders as they would be, whichever command made them. Approval decides them afresh on the
ledger of that moment, and goes ahead only if the result is still the one that was proposed.
"""

import unicodedata
from dataclasses import replace

from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import Stated
from exday.domain.facts.merge import Merged
from exday.domain.rules import edition
from exday.ledger import planning, proposals
from exday.ledger.effect import changed_states, decided_effect, outline
from exday.ledger.families import Family, families
from exday.ledger.outcome import filings_of, receipt_of
from exday.ledger.proposals import Proposal
from exday.ledger.receipt import Plan, Receipt, ResultChanged, Signature
from exday.ledger.writer import name_of, store_plan
from exday.progress import Progress, silent
from exday.projections.questions import history
from exday.store.database import Transaction
from exday.store.records.entries import NEEDS_APPROVAL
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


def needs_approval(tx: Transaction, signature: Signature) -> bool:
    return signature.kind in NEEDS_APPROVAL and not signature.approved_by and proposals.four_eyes_are_on(tx)


def is_same_person(name: str, other: str) -> bool:
    first, second = (unicodedata.normalize("NFKC", own).casefold().split() for own in (name, other))
    return first == second


def switch_plan(known: KnownLedger, *, on: bool) -> Plan:
    if proposals.four_eyes_are_on(known.tx) == on:
        return Plan([], notes=[f"Four eyes are {'on' if on else 'off'} already."])
    effect = "a change counts once a second person approves it" if on else "a change counts at once"
    note = f"With four eyes {'on' if on else 'off'}, {effect}."
    return Plan([], notes=[note], rows=[proposals.switch_row(known.tx, on=on)])


def propose(tx: Transaction, plan: Plan, signature: Signature, progress: Progress) -> Receipt:
    """Store a plan as a proposal, with its sources. A maker who repeats a request gets the same one again."""
    entry, number = tx.head()[0] + 1, proposals.next_number(tx)
    preview = receipt_of(plan, entry, progress)
    filings = [filed for change in plan.changes for filed in filings_of(change, entry)]
    for earlier in proposals.waiting(tx):
        if _is_repeated(tx, earlier, signature, preview, filings):
            return replace(preview, proposal=earlier.proposal)
    rows = proposals.made_rows(number, entry, signature.kind, preview, filings)
    store_plan(
        tx, Plan([], plan.sources, rows=rows), replace(signature, kind="propose", proposal=number), progress
    )
    return replace(preview, proposal=number)


def _is_repeated(
    tx: Transaction, earlier: Proposal, signature: Signature, preview: Receipt, filings: list[Filed]
) -> bool:
    return (
        (earlier.kind, earlier.proposed_by) == (signature.kind, name_of(signature.by))
        and [filed.folder for filed in proposals.proposed_folders(tx, earlier)] == [f.folder for f in filings]
        and _has_its_result(KnownLedger(tx), earlier, preview)
    )


def _has_its_result(known: KnownLedger, proposal: Proposal, preview: Receipt) -> bool:
    """Return whether a proposal would do now what it would have done when it was made.

    Its stored preview has the products' states, but its facts and events only as sentences, which may have been
    reworded since. So those are worked out again, for each family whose folders on file have changed.
    """
    # Another edition of the rules tells the same result by other events, so then only the states can be compared.
    is_of_today = history.entry(known.tx, proposal.entry).edition == edition.EDITION
    shown = outline if is_of_today else changed_states
    if shown(proposal.preview.products) != shown(preview.products):
        return False
    filings = proposals.proposed_folders(known.tx, proposal)
    then = {_versions(family): family for family in _families(KnownLedger(known.tx, proposal.entry), filings)}
    now = {_versions(family): family for family in _families(known, filings)}
    effect_then = decided_effect(family for versions, family in then.items() if versions not in now)
    effect_now = decided_effect(family for versions, family in now.items() if versions not in then)
    return effect_then == effect_now


def _versions(family: Family) -> frozenset[tuple[str, int]]:
    """Return each of a family's folders with its version on file, which is 0 for one that is only proposed."""
    versions = dict.fromkeys(family.merged.folders, 0)
    versions |= {key: filed.version for key, filed in family.on_file.items()}
    return frozenset(versions.items())


def _still_waiting(tx: Transaction, number: int) -> Proposal:
    proposal = proposals.one(KnownLedger(tx), number)
    if proposal.state != "waiting":
        raise Refused(
            f"Proposal {number} was {proposal.state} already, by {proposal.decided_by} in entry {proposal.decided_in}."
        )
    return proposal


def rejection_plan(known: KnownLedger, number: int) -> Plan:
    _still_waiting(known.tx, number)
    return Plan(
        [], notes=[f"Proposal {number} is rejected."], rows=[proposals.ended_row(number, known.entry + 1)]
    )


def approval_signature(tx: Transaction, number: int, by: str | None) -> Signature:
    """The entry is the maker's, with the maker's reason."""
    proposal, checker = _still_waiting(tx, number), name_of(by)
    if is_same_person(checker, proposal.proposed_by):
        message = f"{proposal.proposed_by} made proposal {number}, so another person must approve it."
        raise Refused(Problem(message, key="by"))
    return Signature(
        proposal.kind, proposal.proposed_by, proposal.reason, approved_by=checker, proposal=number
    )


def approval_plan(known: KnownLedger, number: int) -> Plan:
    proposal = _still_waiting(known.tx, number)
    if proposal.kind == "four_eyes_off":
        plan = switch_plan(known, on=False)
    else:
        plan = Plan(planning.changes(known, _families(known, proposals.proposed_folders(known.tx, proposal))))
    problems = [problem for change in plan.changes for problem in change.problems]
    if problems or not (
        plan.has_news and _has_its_result(known, proposal, receipt_of(plan, known.entry + 1, silent))
    ):
        raise ResultChanged(
            f"The ledger has changed since proposal {number} was made, and it would now have another result. "
            "Nothing was stored. Reject it, and propose it again if it is still wanted.",
            *problems,
        )
    # Their contents were kept with the proposal.
    plan.sources = [(source, b"") for source in proposal.sources]
    plan.rows.append(proposals.ended_row(number, known.entry + 1))
    return plan


def _families(known: KnownLedger, filings: list[Filed]) -> list[Family]:
    """Return the families that the proposed folders fall into."""
    proposed = Merged({filed.key: filed.folder for filed in filings})
    for filed in filings:
        if filed.folder and filed.files:
            proposed.stated[filed.key] = [Stated(filed.folder[0], file) for file in filed.files]
    return families(known, [], correct=False, replaced=proposed)
