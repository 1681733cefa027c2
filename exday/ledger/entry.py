"""Storing an entry: all of it or none, and never on top of an entry that it has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from exday.domain.advice import Command, Message
from exday.domain.plural import how_many
from exday.ledger import four_eyes, upgrading
from exday.ledger.effect import effect_of, outline
from exday.ledger.outcome import receipt_of
from exday.ledger.planning import Plan
from exday.ledger.receipt import Receipt, ResultChanged, Signature
from exday.ledger.writer import checked_head, store_plan
from exday.progress import Progress, log
from exday.store.database import Store, Transaction
from exday.store.records.editions import rules_of
from exday.store.records.known import KnownLedger
from exday.store.snapshot import snapshot


def write_entry(
    store: Store,
    make_plan: Callable[[KnownLedger], Plan],
    signature: Signature,
    progress: Progress,
    *,
    dry_run: bool,
) -> Receipt:
    """Store what `make_plan` gives, and return the receipt.

    It plans without holding up other writers. If one gets in first, it plans again while holding the lock.
    """
    with snapshot(store) as tx:
        head = checked_head(tx)
        last_entry, _ = head
        plan = make_plan(KnownLedger(tx, last_entry))
        if dry_run and plan.has_news:
            plan.notes += _what_else_would_happen(tx, signature)
        if dry_run or not plan.has_news:
            receipt = receipt_of(plan, last_entry + 1, progress)
            return replace(receipt, dry_run=dry_run, _effect=effect_of(plan.changes))
    upgraded = None
    with store.write() as tx:
        if rules_of(tx).are_older:
            upgraded = upgrading.upgrade(tx, signature.by, progress)
        if checked_head(tx) != head:
            last_entry, _ = tx.head()
            plan = make_plan(KnownLedger(tx, last_entry))
        if plan.has_news:
            receipt = _store_or_propose(tx, plan, signature, progress)
        else:
            receipt = receipt_of(plan, last_entry + 1, progress)
    if upgraded:
        receipt.notes.insert(0, _note_of_upgrade(upgraded))
        receipt.warnings += upgraded.warnings
    if receipt.entry:
        log("entry_recorded", entry=receipt.entry, kind=signature.kind, products=len(receipt.products))
    return receipt


def _store_or_propose(tx: Transaction, plan: Plan, signature: Signature, progress: Progress) -> Receipt:
    """Return the receipt. `ResultChanged` rolls the transaction back if it is not what the dry run showed."""
    if four_eyes.needs_approval(tx, signature):
        receipt = four_eyes.propose(tx, plan, signature, progress)
    else:
        receipt = store_plan(tx, plan, signature, progress)
    if signature.confirms and not _is_as_seen(signature.confirms, plan, receipt):
        raise ResultChanged(
            "The ledger has changed since the dry run, and so has the result. Nothing was stored."
        )
    return receipt


def _note_of_upgrade(upgraded: Receipt) -> Message:
    return Message(
        f"The ledger was upgraded to today's rules first. Entry {upgraded.entry} "
        f"changed {how_many(len(upgraded.products), 'product')}; ",
        Command("log", f"{upgraded.entry}"),
        " shows them.",
    )


def _what_else_would_happen(tx: Transaction, signature: Signature) -> Iterator[str]:
    if rules_of(tx).are_older:
        yield "The ledger would be upgraded first, in an entry of its own."
    if four_eyes.needs_approval(tx, signature):
        yield "Four eyes are on, so this would wait for a second person's approval."


def _is_as_seen(seen: Receipt, plan: Plan, receipt: Receipt) -> bool:
    """Return whether the plan does what the dry run did, and brings no other number of warnings."""
    if len(seen.warnings) != len(receipt.warnings) or outline(seen.products) != outline(receipt.products):
        return False
    if seen._effect is None:  # no dry run's own receipt, so its text is all that there is to go by
        return (seen.facts, seen.products) == (receipt.facts, receipt.products)
    return bool(seen._effect == effect_of(plan.changes))
