"""Four eyes: while they are on, a write is stored as a proposal, and counts once another person approves it.

A proposal holds the folders as they would be, whichever command made them. `approving` takes it from there.
"""

from dataclasses import replace

from exday.ledger import proposals
from exday.ledger.as_proposed import is_as_proposed
from exday.ledger.outcome import filings_of, receipt_of
from exday.ledger.planning import Plan
from exday.ledger.proposals import Proposal
from exday.ledger.receipt import Receipt, Signature
from exday.ledger.writer import name_of, store_plan
from exday.progress import Progress
from exday.store.database import Transaction
from exday.store.records.entries import NEEDS_APPROVAL
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


def needs_approval(tx: Transaction, signature: Signature) -> bool:
    return signature.kind in NEEDS_APPROVAL and not signature.approved_by and proposals.four_eyes_are_on(tx)


def switch_plan(known: KnownLedger, *, on: bool) -> Plan:
    if proposals.four_eyes_are_on(known.tx) == on:
        return Plan([], notes=[f"Four eyes are {'on' if on else 'off'} already."])
    if on:
        note = "With four eyes on, a change counts once a second person approves it."
    else:
        note = "With four eyes off, a change counts at once."
    return Plan([], notes=[note], rows=[proposals.switch_row(known.tx, on=on)])


def propose(tx: Transaction, plan: Plan, signature: Signature, progress: Progress) -> Receipt:
    """Store a plan as a proposal, with its sources. A maker who repeats a request gets the same one again."""
    known = KnownLedger(tx)
    entry, number = known.entry + 1, proposals.next_number(tx)
    preview = receipt_of(plan, entry, progress)
    filings = [filed for change in plan.changes for filed in filings_of(change, entry)]
    for earlier in proposals.waiting(tx):
        is_repeated = _asks_the_same(tx, earlier, signature, filings)
        if is_repeated and is_as_proposed(known, earlier, plan, preview.products):
            if not _has_the_same_grounds(earlier, plan, signature):
                preview.notes.append(
                    f"Proposal {earlier.proposal} has these facts already, and keeps its own files and reason. "
                    "To send the new ones instead, reject it and propose again."
                )
            return replace(preview, proposal=earlier.proposal)
    rows = proposals.made_rows(number, entry, signature, preview, filings)
    store_plan(
        tx, Plan([], plan.sources, rows=rows), replace(signature, kind="propose", proposal=number), progress
    )
    return replace(preview, proposal=number)


def _asks_the_same(tx: Transaction, earlier: Proposal, signature: Signature, filings: list[Filed]) -> bool:
    if earlier.kind != signature.kind or earlier.proposed_by != name_of(signature.by):
        return False
    asked_before = {filed.key: filed.folder for filed in proposals.proposed_folders(tx, earlier)}
    return asked_before == {filed.key: filed.folder for filed in filings}


def _has_the_same_grounds(earlier: Proposal, plan: Plan, signature: Signature) -> bool:
    is_same_reason = (earlier.reason or "").split() == (signature.reason or "").split()
    return is_same_reason and set(earlier.sources) == {source for source, _ in plan.sources}


def rejection_plan(known: KnownLedger, number: int) -> Plan:
    proposals.still_waiting(known.tx, number)
    return Plan(
        [], notes=[f"Proposal {number} is rejected."], rows=[proposals.ended_row(number, known.entry + 1)]
    )
