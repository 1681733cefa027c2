"""Accepting a break: each of its differences becomes an `acceptance`, with the reason."""

from exday.domain.advice import Command, Message
from exday.domain.errors import Refused, quoted
from exday.domain.events import FiguresCompared
from exday.domain.facts.lists import Stated
from exday.domain.lifecycle.observation import acceptance_of
from exday.ledger.application import EntryApplication
from exday.ledger.families import families
from exday.ledger.planning import Plan, plan_for
from exday.projections.questions import breaks
from exday.store.records.known import KnownLedger


def plan(known: KnownLedger, name: str, reason: str, product: str | None = None) -> Plan:
    """Return the entry that accepts the open breaks of a name. With `product`, only that one's."""
    open_breaks = breaks.listed(known, name, accepted_too=False)
    if product is not None:
        open_breaks = [each for each in open_breaks if each.product == product.strip().upper()]
    if not (open_breaks and name.strip()):
        raise Refused(
            Message(
                f"{quoted(name)} has no open break, so there is nothing to accept. ",
                Command("breaks"),
                " lists them.",
            )
        )
    application = EntryApplication(known.tx)
    reason = " ".join(reason.split())
    acceptances = []
    for code, action in dict.fromkeys((each.product, each.action) for each in open_breaks):
        for event in application.product(code).events:
            if isinstance(event, FiguresCompared) and event.action == action:
                acceptances += [
                    Stated(acceptance_of(code, action, event.date, figure, reason), "accept")
                    for figure in event.figures
                    if figure.result == "differs"
                ]
    return plan_for(known, families(known, acceptances, correct=False))
