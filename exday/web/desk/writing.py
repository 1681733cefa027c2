"""Every form that writes first shows what would change, and stores it only once that is confirmed."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from exday.api import Ledger
from exday.domain.actions.catalogue import KINDS
from exday.domain.errors import NotFound, Refused
from exday.ledger.receipt import Receipt, ResultChanged
from exday.web.desk.each_file import EachFile, FilesShown
from exday.web.desk.forms import HAS_CHANGED, Sent, show
from exday.web.desk.write_forms import WRITINGS
from exday.web.rendering import page
from exday.web.sessions import SentForm, Session


def _write(ledger: Ledger, sent: SentForm, by: str, confirms: Receipt | None) -> Receipt:
    """Return the receipt of a dry run, or with `confirms` that of storing what the dry run showed."""
    filled = replace(sent, values={key: value for key, value in sent.values.items() if value})
    signed = {
        "by": by,
        "dry_run": confirms is None,
        "confirms": confirms,
        "reason": filled.values.get("reason"),
    }
    return WRITINGS[sent.form].write(ledger, filled, signed)


def _show_form(ledger: Ledger, sent: SentForm, refused: Refused | None = None) -> Response:
    writing = WRITINGS[sent.form]
    values = writing.on_record(ledger, sent.values) | sent.values
    return show(writing.form(ledger, values), replace(sent, values=values), refused)


def _preview(ledger: Ledger, session: Session, sent: SentForm, notice: str = "") -> Response:
    """Return what the form would change, and keep it in the session until it is confirmed."""
    try:
        if sent.form == "/record" and "each" in sent.values:
            return EachFile(ledger, session, sent).preview()
        sent.shown = _write(ledger, sent, session.token.name, None)
    except Refused as refused:
        return _show_form(ledger, sent, refused)
    return page(
        "preview.html",
        409 if notice else 200,
        receipt=sent.shown,
        key=session.keep(sent),
        back=sent.form,
        notice=notice,
        needs_approval=sent.form != "/upgrade" and ledger.four_eyes_are_on(),
    )


def _confirm(ledger: Ledger, session: Session, key: str) -> Response:
    """Store what a preview showed. If the result is another by now, return a new preview."""
    draft = session.drafts.pop(key, None)
    if isinstance(draft, FilesShown):
        return EachFile(ledger, session, draft).confirm(draft.results)
    if draft is None or draft.shown is None:
        raise NotFound(
            "This was confirmed already, or its preview is too old. The entries show what is stored."
        )
    try:
        receipt = _write(ledger, draft, session.token.name, draft.shown)
    except ResultChanged:
        return _preview(ledger, session, draft, HAS_CHANGED)
    except Refused as refused:
        return _show_form(ledger, draft, refused)
    return page("stored.html", receipt=replace(receipt, sheets=draft.shown.sheets))


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    def open_form(request: Request) -> Response:
        session, query = request.state.session, dict(request.query_params)
        draft = session.drafts.get(query.get("draft", "")) if session else None
        sent = draft or SentForm(request.scope["path"], query, [])
        if sent.form == "/new" and not sent.values.get("kind"):
            return page("kinds.html", kinds=KINDS)
        return _show_form(ledger, sent)

    def send_form(request: Request, sent: Sent) -> Response:
        return _preview(ledger, request.state.session, sent)

    for path in WRITINGS:
        routes.add_api_route(path, open_form)
        routes.add_api_route(path, send_form, methods=["POST"])

    @routes.post("/confirm")
    def confirm(request: Request, sent: Sent) -> Response:
        return _confirm(ledger, request.state.session, sent.values.get("key", ""))

    return routes
