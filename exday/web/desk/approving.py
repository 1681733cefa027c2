"""The pages of four eyes: the proposals, and approving or rejecting one."""

import re
from dataclasses import replace

from fastapi import APIRouter, Request, Response

from exday.api import Ledger
from exday.domain.errors import Refused
from exday.ledger.persons import is_same_person
from exday.ledger.receipt import Receipt
from exday.web.desk.forms import Sent, told
from exday.web.rendering import PAGE_ROWS, VISIT, Skip, page


def _without_advice(preview: Receipt) -> Receipt:
    """Return a stored preview without the clauses that name a flag or a command.

    It was stored as text, so its advice is no longer a value that the desk could word. And that advice was
    for the maker, who saw it then.
    """

    def shortened(text: str) -> str:
        clauses = re.split(r"(?<=[.;]) ", text)
        kept = [clause for clause in clauses if " --" not in f" {clause}" and "`exday " not in clause]
        return re.sub(";$", ".", " ".join(kept))

    return replace(
        preview, notes=list(map(shortened, preview.notes)), warnings=list(map(shortened, preview.warnings))
    )


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    @routes.get("/proposals")
    def proposals(all: bool = False, skip: Skip = 0) -> Response:
        found = ledger.proposals(all=all, newest_first=all, skip=skip, limit=PAGE_ROWS + 1)
        entries = list(filter(None, (ledger.entry_at(proposal.entry) for proposal in found)))
        subjects = dict(zip((entry.entry for entry in entries), ledger.subjects(entries), strict=True))
        return page(
            "proposals.html",
            proposals=found,
            subjects=subjects,
            all=all,
            skip=skip,
            is_on=ledger.four_eyes_are_on(),
        )

    def shown(number: int, refused: Refused | None = None) -> Response:
        proposal, session = ledger.proposal(number), VISIT.get().session
        problems = refused.problems if refused else ()
        return page(
            "proposal.html",
            422 if refused else 200,
            proposal=replace(proposal, preview=_without_advice(proposal.preview)),
            is_own=session is not None and is_same_person(session.token.name, proposal.proposed_by),
            lacks_reason=any(problem.key == "reason" for problem in problems),
            faults=[told(problem) for problem in problems if problem.key != "reason"],
        )

    @routes.get("/proposals/{number}")
    def proposal(number: int) -> Response:
        return shown(number)

    @routes.post("/proposals/{number}")
    def decide(request: Request, number: int, sent: Sent) -> Response:
        by = request.state.session.token.name
        try:
            if sent.values.get("decision") != "approve":
                ledger.reject(number, reason=sent.values.get("reason", ""), by=by)
                return shown(number)
            receipt = ledger.approve(number, by=by)
        except Refused as refused:
            return shown(number, refused)
        return page("stored.html", receipt=replace(receipt, sheets=ledger.proposal(number).preview.sheets))

    return routes
