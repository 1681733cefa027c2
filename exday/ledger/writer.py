"""Storing a plan as one entry."""

import datetime as dt
import getpass
from dataclasses import replace

from exday.domain.advice import Command, Message
from exday.domain.errors import LedgerUnavailable
from exday.domain.rules import edition
from exday.ledger.application import EntryApplication
from exday.ledger.outcome import FamilyRows, receipt_of
from exday.ledger.planning import Plan
from exday.ledger.receipt import Receipt, Signature
from exday.progress import Progress
from exday.projections.projector import Projector
from exday.store import queries, tables
from exday.store.chain import Sealer
from exday.store.database import FORMAT, Row, Transaction
from exday.store.records import mapper
from exday.store.records.editions import rules_of
from exday.store.records.mapper import Header


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def name_of(by: str | None) -> str:
    """Return the name that goes on an entry."""
    return " ".join((by or "").split()) or login_name()


def checked_head(tx: Transaction) -> tuple[int, str]:
    """Return the last entry's number and digest, if another entry may follow it.

    Facts are found through the projections, so those must be whole.
    """
    rules = rules_of(tx)
    if rules.edition > edition.EDITION:
        raise LedgerUnavailable(
            f"The ledger has edition {rules.edition} of the rules. Upgrade exday to write to it."
        )
    if lagging := tables.lagging(tx):
        raise LedgerUnavailable(
            Message(
                f"The projection {', '.join(lagging)} does not end with the ledger's last entry. Nothing "
                "was stored. Run ",
                Command("verify"),
                ", and ",
                Command("rebuild"),
                " if only the projections are wrong.",
            )
        )
    return tx.head()


def store_plan(tx: Transaction, plan: Plan, signature: Signature, progress: Progress) -> Receipt:
    """Append the plan as the next entry, under one seal, and bring the projections up to it."""
    last, digest = tx.head()
    entry = last + 1
    sealer, projector, application = Sealer(entry, digest), Projector(tx), EntryApplication(tx)
    header = mapper.header_row(entry, _header(tx, last, plan, signature))
    sealer.append(tx, [header])
    for source, content in plan.sources:
        stream = mapper.SOURCE_PREFIX + (source.excerpt or source.sha256)
        if not tx.has_stream(stream):
            sealer.append(tx, [Row(stream, 1, mapper.SOURCE_KEPT, content)])
    sealer.append(tx, plan.rows)

    def store(rows: FamilyRows) -> None:
        events = [event for product in rows.products for event in product.appended]
        sealer.append(tx, [mapper.facts_row(filed) for filed in rows.filings])
        application.save(*events, sealer=sealer)
        for filed in rows.filings:
            projector.facts(filed)
        for event in events:
            projector.event(event)
        for product in rows.products:
            projector.product(
                product.after, product.timeline, product.before.standing.values(), product.timeline_before
            )

    receipt = receipt_of(plan, entry, progress, store)
    seal = sealer.seal()
    tx.append([seal])
    projector.entry(entry, header.state, seal.state.decode())
    projector.filler.finish(entry)
    return replace(receipt, entry=entry, proposal=signature.proposal)


def _header(tx: Transaction, last: int, plan: Plan, signature: Signature) -> Header:
    now = dt.datetime.now(dt.UTC)
    if earlier := queries.time_of(tx, last):
        # Times never run backwards, so that a time names one entry even if the hosts' clocks differ.
        now = max(now, dt.datetime.fromisoformat(earlier) + dt.timedelta(microseconds=1))
    return Header(
        format=FORMAT,
        recorded_at=now,
        recorded_by=name_of(signature.by),
        kind=signature.kind,
        reason=" ".join((signature.reason or "").split()) or None,
        sources=tuple(dict.fromkeys(source for source, _ in plan.sources)),
        edition=edition.EDITION,
        holidays=edition.holidays_version(),
        approved_by=signature.approved_by,
        proposal=signature.proposal,
    )
