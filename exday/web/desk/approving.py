"""The pages of four eyes: the inbox, and approving, rejecting or sending again one proposal."""

from collections.abc import Sequence
from dataclasses import replace

from fastapi import APIRouter, HTTPException, Request, Response

from exday.api import Ledger
from exday.domain.errors import Problem, Refused
from exday.ledger.persons import is_same_person
from exday.ledger.proposals import Proposal
from exday.ledger.receipt import ResultChanged
from exday.uses.audit.subjects import Subject
from exday.web.access import SHARED_ACCESS_CANNOT_APPROVE
from exday.web.desk.forms import Sent, problem_in_words
from exday.web.rendering import PAGE_ROWS, Skip, page
from exday.web.sessions import Session

ROWS_OF_A_PROPOSAL = 500  # new facts and products on one page. Corrections are never held back.

_HAS_CHANGED = "The result is no longer the one that you saw. Nothing was stored; check it again."


def _subjects(ledger: Ledger, proposals: Sequence[Proposal]) -> dict[int, Subject]:
    """Return what each proposal is about, by its entry."""
    entries = list(filter(None, (ledger.entry_at(proposal.entry) for proposal in proposals)))
    return {entry.entry: subject for entry, subject in zip(entries, ledger.subjects(entries), strict=True)}


def _next_to_check(ledger: Ledger, session: Session | None, number: int) -> Proposal | None:
    """Return the waiting proposal of another person that follows this one, else the oldest such."""
    waiting = [proposal for proposal in ledger.proposals(brief=True) if proposal.proposal != number]
    of_others = [proposal for proposal in waiting if not _is_own(proposal, session)]
    later = [proposal for proposal in of_others if proposal.proposal > number]
    return next(iter(later or of_others), None)


def _is_own(proposal: Proposal, session: Session | None) -> bool:
    return session is not None and is_same_person(session.token.name, proposal.proposed_by)


def _proposal_page(
    ledger: Ledger, request: Request, number: int, problems: Sequence[Problem] = (), skip: int = 0
) -> Response:
    """Return the page of a proposal. If it would do something else by now, the page shows that."""
    proposal, session = ledger.proposal(number), request.state.session
    review = ledger.review(number) if proposal.state == "waiting" else None
    today = review.today if review and not review.is_as_proposed else None
    return page(
        "proposal.html",
        422 if problems else 200,
        proposal=proposal,
        subject=_subjects(ledger, [proposal])[proposal.entry],
        receipt=today or proposal.preview,
        has_changed=today is not None,
        review_key=session.keep_review(today) if session and today else None,
        obstacles=[problem_in_words(problem) for problem in review.obstacles] if review else [],
        is_own=_is_own(proposal, session),
        may_approve=request.state.may_approve,
        why_not=SHARED_ACCESS_CANNOT_APPROVE,
        following=_next_to_check(ledger, session, number),
        skip=skip,
        rows=ROWS_OF_A_PROPOSAL,
        lacks_reason=any(problem.key == "reason" for problem in problems),
        faults=[problem_in_words(problem) for problem in problems if problem.key != "reason"],
    )


def _approve(ledger: Ledger, request: Request, number: int, review_key: str | None) -> Response:
    """Store a proposal: as it was proposed, or as the page with that key showed it."""
    if not request.state.may_approve:
        raise HTTPException(403, SHARED_ACCESS_CANNOT_APPROVE)
    session: Session = request.state.session
    shown = session.reviews.get(review_key or "")
    try:
        receipt = ledger.approve(number, by=session.token.name, as_now=shown is not None, confirms=shown)
    except ResultChanged:
        raise Refused(_HAS_CHANGED) from None
    sheets = (shown or ledger.proposal(number).preview).sheets
    following = _next_to_check(ledger, session, number)
    return page("approved.html", receipt=replace(receipt, sheets=sheets), following=following)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    @routes.get("/proposals")
    def inbox(request: Request, all: bool = False, skip: Skip = 0) -> Response:
        session = request.state.session
        listed = ledger.proposals(all=all, newest_first=all, skip=skip, limit=PAGE_ROWS + 1, brief=True)
        rejections = ledger.rejections(session.token.name) if session and not all else []
        return page(
            "proposals.html",
            proposals=listed,
            rejections=rejections,
            subjects=_subjects(ledger, [*listed, *rejections]),
            own={proposal.proposal for proposal in listed if _is_own(proposal, session)},
            all=all,
            skip=skip,
            is_on=ledger.four_eyes_are_on(),
        )

    @routes.get("/proposals/{number}")
    def proposal(request: Request, number: int, skip: Skip = 0) -> Response:
        return _proposal_page(ledger, request, number, skip=skip)

    @routes.post("/proposals/{number}")
    def decide(request: Request, number: int, sent: Sent) -> Response:
        decision, reason = sent.values.get("decision"), sent.values.get("reason", "")
        by = request.state.session.token.name
        try:
            if decision == "approve":
                return _approve(ledger, request, number, sent.values.get("review"))
            if decision == "send again":
                return page("stored.html", receipt=ledger.send_again(number, reason=reason, by=by))
            ledger.reject(number, reason=reason, by=by)
        except Refused as refused:
            return _proposal_page(ledger, request, number, refused.problems)
        return _proposal_page(ledger, request, number)

    return routes
