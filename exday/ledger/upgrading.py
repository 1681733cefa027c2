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
from exday.ledger.planning import FamilyChange, amendments
from exday.ledger.receipt import Plan, Receipt, Signature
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
    """Stores nothing if nothing changes and the ledger has today's edition."""
    head, rules = checked_head(tx), rules_of(tx)
    census = Census()
    try:
        for _ in chain.digests(
            census.taking(tracked(tx.placed_rows(), progress, "Checking hashes", tx.row_count()))
        ):
            pass
    except chain.Broken as broken:
        raise LedgerUnavailable(
            Message(f"{broken} Nothing was stored. Run ", Command("verify"), ".")
        ) from None
    application, of_all = EntryApplication(tx), list_days(KnownLedger(tx).list_types)
    plan, groups = Plan([]), census.groups()
    for streams in tracked(groups, progress, "Deciding again", len(groups)):
        _decide_again(tx, streams, of_all, application, plan)
    reason = (
        f"Decided again by edition {edition.EDITION} of the rules, with holidays {edition.holidays_version()}"
    )
    if rules.are_older:
        reason += f", after edition {rules.edition}"
        plan.notes.append(f"{reason}: {edition.CHANGES}")
    if dry_run or not (plan.has_news or rules.are_older):
        return replace(receipt_of(plan, head[0] + 1, progress), dry_run=dry_run)
    if rules.are_older:
        projector.rebuild(tx, progress, FORMAT)  # other rules join other facts into families
    return store_plan(tx, plan, Signature("upgrade", by, reason), progress)


def _decide_again(
    tx: Transaction, streams: list[str], of_all: Dossier, application: EntryApplication, plan: Plan
) -> None:
    rows = tx.streams(stream for stream in streams if stream.startswith(FACTS_PREFIX))
    filings = [read_facts(stream, version, state) for _, stream, version, _, state in rows]
    latest = {filed.key: filed for filed in filings}
    for keys in families_in(dossier := dossier_of(latest) | of_all):
        family = {key: dossier[key] for key in keys}
        decision = decide(family)
        if decision.refusals:
            plan.warnings += [
                f"Left as it was, since today's rules refuse it: {r.message}" for r in decision.refusals
            ]
        elif found := amendments(family, decision, application.product):
            plan.changes.append(FamilyChange(Family({}, Merged()), decision, found))
