"""Accepting a break: each of its differences becomes an `acceptance`, with the reason."""

from exday.domain.advice import Command, Message
from exday.domain.errors import Refused, quoted
from exday.domain.facts.lists import Stated
from exday.domain.lifecycle.evidence import acceptance_of
from exday.ledger import planning
from exday.ledger.application import EntryApplication
from exday.ledger.receipt import Plan
from exday.projections.questions import breaks
from exday.projections.views.breaks import differing
from exday.store.records.known import KnownLedger


def plan(known: KnownLedger, name: str, reason: str, product: str | None = None) -> Plan:
    """The entry that accepts the open breaks of an action or a product; with `product`, only that one's."""
    found = breaks.listed(known, name, accepted_too=False)
    found = [own for own in found if product in (None, own.product)]
    if not (found and name.strip()):
        raise Refused(
            Message(
                f"{quoted(name)} has no open break, so there is nothing to accept. ",
                Command("breaks"),
                " lists them.",
            )
        )
    application = EntryApplication(known.tx)
    accepted = [
        Stated(acceptance_of(own.product, own.action, figure, " ".join(reason.split())), "accept")
        for own in found
        for event in differing(application.product(own.product).events)[own.action]
        for figure in event.figures
        if figure.result == "differs"
    ]
    families = planning.families(known, accepted, correct=False)
    changes = [planning.change(family, application.product) for family in families]
    if problems := [problem for change in changes for problem in change.problems]:
        raise Refused(*problems)
    return Plan(changes)
