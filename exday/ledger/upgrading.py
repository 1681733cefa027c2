"""Deciding every family again under today's rules, in one entry."""

from dataclasses import replace

from exday.domain.advice import Command, Message
from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable
from exday.domain.facts.dossier import Dossier, families_in
from exday.domain.facts.merge import Merged
from exday.domain.rules import edition
from exday.ledger.application import EntryApplication
from exday.ledger.families import Family
from exday.ledger.outcome import receipt_of
from exday.ledger.planning import FamilyChange, Plan, amendments
from exday.ledger.receipt import Receipt, Signature
from exday.ledger.writer import checked_head, store_plan
from exday.progress import Progress, tracked
from exday.projections import projector
from exday.store import chain
from exday.store.database import FORMAT, Transaction
from exday.store.records.census import Census
from exday.store.records.editions import rules_of
from exday.store.records.folders import dossier_of, list_days
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, read_facts


def upgrade(tx: Transaction, by: str | None, progress: Progress, *, dry_run: bool = False) -> Receipt:
    """Return the upgrade's receipt. Nothing is stored if nothing changes and the ledger has today's edition."""
    last_entry, _ = checked_head(tx)
    rules = rules_of(tx)
    groups = _checked_census(tx, progress).groups()
    application = EntryApplication(tx)
    shared_folders = list_days(KnownLedger(tx).list_types)
    plan = Plan([])
    for streams in tracked(groups, progress, "Deciding again", len(groups)):
        _decide_again(_dossier_in(tx, streams) | shared_folders, application, plan)
    reason = (
        f"Decided again by edition {edition.EDITION} of the rules, with holidays {edition.holidays_version()}"
    )
    if rules.are_older:
        reason += f", after edition {rules.edition}"
        plan.notes.append(f"{reason}: {edition.CHANGES}")
        if dry_run:
            plan.notes.append(
                "The upgrade would store an entry, and older releases cannot open the ledger after it."
            )
    if dry_run or not (plan.has_news or rules.are_older):
        return replace(receipt_of(plan, last_entry + 1, progress), dry_run=dry_run)
    if rules.are_older:
        projector.rebuild(tx, progress, FORMAT)  # other rules join other facts into families
    return store_plan(tx, plan, Signature("upgrade", by, reason), progress)


def _checked_census(tx: Transaction, progress: Progress) -> Census:
    """Return the census of all rows. The same pass checks the hash chain."""
    census = Census()
    rows = tracked(tx.placed_rows(), progress, "Checking hashes", tx.row_count())
    try:
        for _ in chain.digests(census.taking(rows)):
            pass
    except chain.Broken as broken:
        raise LedgerUnavailable(
            Message(f"{broken} Nothing was stored. Run ", Command("verify"), ".")
        ) from None
    return census


def _dossier_in(tx: Transaction, streams: list[str]) -> Dossier:
    """Return the folders among these streams, each as it was last filed."""
    rows = tx.streams(stream for stream in streams if stream.startswith(FACTS_PREFIX))
    filings = [read_facts(stream, version, state) for _, stream, version, _, state in rows]
    return dossier_of({filed.key: filed for filed in filings})


def _decide_again(dossier: Dossier, application: EntryApplication, plan: Plan) -> None:
    """Add to the plan what today's rules change in each family of the dossier."""
    for keys in families_in(dossier):
        family = {key: dossier[key] for key in keys}
        decision = decide(family)
        if decision.refusals:
            for refusal in decision.refusals:
                plan.warnings.append(f"Left as it was, since today's rules refuse it: {refusal.message}")
        elif amended := amendments(family, decision, application.product):
            plan.changes.append(FamilyChange(Family({}, Merged()), decision, amended))
