"""Approving a proposal: its changes are carried over to the ledger of that moment, and decided afresh."""

from dataclasses import dataclass, replace

from exday.domain.advice import Command, Message, Option
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import Folder
from exday.ledger import four_eyes, proposals
from exday.ledger.as_proposed import is_as_proposed, whole_folders
from exday.ledger.effect import effect_of
from exday.ledger.families import families
from exday.ledger.guards import faults_of_today
from exday.ledger.outcome import receipt_of
from exday.ledger.persons import is_blank, is_same_person
from exday.ledger.planning import Plan, plan_for
from exday.ledger.proposals import Proposal
from exday.ledger.rebasing import Conflict, rebased_over
from exday.ledger.receipt import Receipt, ResultChanged, Signature
from exday.ledger.writer import name_of
from exday.progress import silent
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


@dataclass(frozen=True)
class Review:
    """What a waiting proposal's facts would do today. With `obstacles`, they cannot be stored."""

    today: Receipt | None  # a dry run, with every fact
    is_as_proposed: bool
    obstacles: tuple[Problem, ...] = ()


def review(known: KnownLedger, number: int) -> Review:
    proposal = proposals.still_waiting(known.tx, number)
    try:
        plan = _plan_of_today(known, proposal)
    except Refused as refused:
        return Review(None, is_as_proposed=False, obstacles=refused.problems)
    receipt = receipt_of(plan, known.entry + 1, silent)
    effect = effect_of(plan.changes)
    today = replace(receipt, dry_run=True, facts=proposals.every_change(effect.folders), _effect=effect)
    return Review(today, is_as_proposed(known, proposal, plan, receipt.products))


def approval_signature(tx: Transaction, number: int, by: str | None, confirms: Receipt | None) -> Signature:
    """Return who signs an approval. The entry is the maker's, with the maker's reason."""
    proposal, checker = proposals.still_waiting(tx, number), name_of(by)
    if is_blank(checker) or is_same_person(checker, proposal.proposed_by):
        message = f"{proposal.proposed_by} made proposal {number}, so another person must approve it."
        raise Refused(Problem(message, key="by"))
    return Signature(
        proposal.kind, proposal.proposed_by, proposal.reason, confirms, approved_by=checker, proposal=number
    )


def approval_plan(known: KnownLedger, number: int, *, as_now: bool) -> Plan:
    """Return the entry that stores a proposal. Only `as_now` may it have another result than its preview."""
    proposal = proposals.still_waiting(known.tx, number)
    has_changed = (
        f"The ledger has changed since proposal {number} was made, and it would now have another result."
    )
    try:
        plan = _plan_of_today(known, proposal)
    except Refused as refused:
        advice = "Nothing was stored. Reject it, and propose it again if it is still wanted."
        raise ResultChanged(f"{has_changed} {advice}", *refused.problems) from None
    holds = is_as_proposed(known, proposal, plan, receipt_of(plan, known.entry + 1, silent).products)
    if not (holds or as_now):
        dry_run = Command("approve", str(number), Option("as_now"), Option("dry_run"))
        raise ResultChanged(
            Message(
                f"{has_changed} Nothing was stored. ",
                dry_run,
                " shows what the same facts do today. Approve it as now, or reject it.",
            )
        )
    if not holds:
        plan.notes.append(
            f"This is what the facts of proposal {number} do today. Its preview showed otherwise."
        )
    plan.rows.append(proposals.ended_row(number, known.entry + 1, as_now=not holds))
    return plan


def signature_to_send_again(tx: Transaction, number: int, by: str | None, reason: str | None) -> Signature:
    """Return who signs a rejected proposal that is sent again. Without a new reason, it keeps its own."""
    proposal = proposals.one(KnownLedger(tx), number)
    if proposal.state != "rejected":
        raise Refused(f"Proposal {number} is {proposal.state}. Only one that was rejected can be sent again.")
    if not is_same_person(name_of(by), proposal.proposed_by):
        raise Refused(f"{proposal.proposed_by} made proposal {number}, and nobody else can send it again.")
    return Signature(proposal.kind, by, reason or proposal.reason)


def plan_to_send_again(known: KnownLedger, number: int) -> Plan:
    """Return the entry that a rejected proposal's facts come to today, with those of its remarks that hold."""
    if not proposals.four_eyes_are_on(known.tx):
        raise Refused(
            "Four eyes are off, so nothing waits for approval. Record it as you would anything new."
        )
    proposal = proposals.one(known, number)
    plan, preview = _plan_of_today(known, proposal), proposal.preview
    today = receipt_of(plan, known.entry + 1, silent)
    # The files are not read again, so what their reading showed comes from the first preview.
    plan.pages, plan.passed_over = preview.pages, preview.passed_over
    if is_as_proposed(known, proposal, plan, today.products):
        plan.reconciled = preview.reconciled
        plan.notes += [note for note in preview.notes if note not in today.notes]
        plan.warnings += [warning for warning in preview.warnings if warning not in today.warnings]
    elif preview.reconciled or preview.notes or preview.warnings:
        plan.notes.append(
            f"These are the facts of proposal {number}, which have another result by now. So its remarks, and "
            "any comparison with Eurex's figures, are not repeated here."
        )
    return plan


def _plan_of_today(known: KnownLedger, proposal: Proposal) -> Plan:
    """Return the entry that a proposal's facts come to on this ledger. Raises `Refused` with all that is wrong."""
    if proposal.kind == "four_eyes_off":
        plan = four_eyes.switch_plan(known, on=False)
    else:
        proposed = {filed.key: filed for filed in proposals.stated_folders(known.tx, proposal)}
        replaced = whole_folders(_rebased_folders(known, proposal, proposed))
        changed = families(known, [], correct=False, replaced=replaced, spare_the_idle=True)
        as_proposed = folders.dossier_of(proposed)
        for family in changed:
            family.merged.problems += faults_of_today(known, proposal, as_proposed, family)
        plan = plan_for(known, changed)
    if not plan.has_news:
        raise Refused("All that it proposes is on record already.")
    plan.sources = [(source, b"") for source in proposal.sources]  # their contents are kept already
    return plan


def _rebased_folders(known: KnownLedger, proposal: Proposal, proposed: dict[str, Filed]) -> list[Filed]:
    """Return the folders as they are once the proposal's changes are in. Raises `Refused` if any conflicts."""
    at_proposal = folders.by_keys(KnownLedger(known.tx, proposal.entry), proposed)
    on_file = folders.by_keys(known, proposed)
    filings: list[Filed] = []
    problems: list[Problem] = []
    for filed in proposed.values():
        then = at_proposal.get(filed.key)
        since = _versions_since(known, then, on_file.get(filed.key))
        try:
            folder = rebased_over(then.folder if then else (), filed.folder, since)
        except Conflict as conflict:
            problems.append(Problem(str(conflict)))
            continue
        filings.append(filed._replace(folder=folder))
    if problems:
        raise Refused(*problems)
    return filings


def _versions_since(known: KnownLedger, then: Filed | None, now: Filed | None) -> list[Folder]:
    """Return what a folder has been since an earlier filing. The last is what it is now."""
    if now is None:
        return [()]
    version_then = then.version if then else 0
    if now.version <= version_then + 1:  # no filing lies between the two
        return [now.folder]
    return [filed.folder for filed in folders.filings(known, now.key) if filed.version > version_then]
