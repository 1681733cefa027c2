"""The forms that write. Each shows what would change, and stores it only once that is confirmed."""

import datetime as dt
import json
import re
from typing import Any

from fastapi import APIRouter, Request, Response

from exday.domain.actions.catalogue import KINDS
from exday.domain.actions.kinds import Kind
from exday.domain.actions.terms import UNKNOWN
from exday.domain.errors import NotFound, Problem, Refused, quoted
from exday.ledger.api import Ledger
from exday.ledger.recording.receipt import Receipt, ResultChanged
from exday.projections.trail import words
from exday.readers.formats.cells import pairs
from exday.readers.formats.document import Document
from exday.web.desk.forms import (
    CORRECT,
    PAGE,
    READING,
    REASON,
    Field,
    Form,
    Sent,
    documents,
    read_options,
    show,
)
from exday.web.desk.steps import VALUE_FIELDS, step_forms, term_field, values_sent
from exday.web.rendering import page
from exday.web.sessions import Draft, Session
from exday.writers.facts_template import MEANINGS, keys_of_kind

_RECORD = Form(
    "/record",
    "Record a page or files",
    [
        PAGE[0],
        Field(
            "files",
            "Or drop files here",
            "pages, notices, circulars, product lists, price files, tables of facts",
            "files",
        ),
        *PAGE[1:],
        Field("currency", "Currency", "if the page has none", is_rare=True),
        Field("as_of", "As of", "the day of a product list", "date", is_rare=True),
        *READING,
        CORRECT,
        REASON,
    ],
)
_RETRACT = Form(
    "/retract",
    "Retract",
    [
        Field("what", "Action or list", "an action's id; or a list, such as close or series"),
        Field("where", "Which facts of the list", "such as product=HNRL date=2019-05-08"),
        Field("only", "Only these values", "such as r_factor; else the whole fact"),
        REASON,
    ],
    intro="The facts no longer count. The ledger keeps them, and what it answered while they did.",
)
_PULL = Form(
    "/pull",
    "Pull Eurex's reference data",
    [Field("names", "Codes or ISINs", "none for the whole product list"), CORRECT, REASON],
    intro="This uses the key that the service was started with, in EUREX_API_KEY.",
)
_UPGRADE = Form(
    "/upgrade",
    "Upgrade to today's rules",
    [],
    intro="One entry supersedes what today's rules decide otherwise.",
)
_SUCCESSOR = (
    Field("successor_size", "Successor's size", "if a new future follows", is_rare=True),
    Field("successor_code", "Successor's code", "if it is known", is_rare=True),
)
_NOT_NEW = ("underlying", "ex_date", "id")


def _kind(word: str) -> Kind:
    if word not in KINDS:
        raise NotFound(f"{quoted(word)} is no kind of action.")
    return word


def _new_form(kind: Kind) -> Form:
    needed, others = keys_of_kind(kind)
    usual = ("company", "regular_dividend", "r_factor", "method", "distributed_price", "new_underlying")
    fields = [
        Field("kind", "", type="hidden"),
        *map(term_field, needed),
        *(term_field(key, is_rare=key not in usual) for key in others),
    ]
    return Form(
        "/new",
        f"New {words(kind)}",
        [*fields, *_SUCCESSOR, Field("terms", "The terms are not announced yet", type="check")],
    )


def _enter_form(ledger: Ledger, name: str) -> Form:
    sheets = ledger.replay(name)
    keys = dict.fromkeys(
        key for sheet in sheets[-1:] for side in keys_of_kind(_kind(sheet.kind)) for key in side
    )
    terms = [term_field(key, is_rare=True) for key in keys if key not in _NOT_NEW]
    # A next step's form has fields for single products, and they come back here after a refusal.
    steps = [
        step
        for sheet in sheets[-1:]
        for line in ledger.actions(sheet.action, on=dt.date.max)
        for step in line.next
    ]
    asked = [field for _, fields in step_forms(steps) for field in fields if ":" in field.name]
    intro = "Fill in only what is new or wrong. An empty field stays as it is on record."
    return Form(
        "/enter",
        f"Enter or correct: {name}",
        [Field("name", "", type="hidden"), *VALUE_FIELDS, *asked, *terms, CORRECT, REASON],
        intro=intro,
    )


def _form(ledger: Ledger, sent: Draft) -> Form:
    if sent.form == "/new":
        return _new_form(_kind(sent.values.get("kind", "")))
    if sent.form == "/enter":
        return _enter_form(ledger, sent.values.get("name", ""))
    return next(form for form in (_RECORD, _RETRACT, _PULL, _UPGRADE) if form.path == sent.form)


def _write(ledger: Ledger, sent: Draft, by: str, confirms: Receipt | None) -> Receipt:
    """A dry run, unless it confirms one."""
    values = {key: value for key, value in sent.values.items() if value}
    signed: dict[str, Any] = {
        "by": by,
        "dry_run": confirms is None,
        "confirms": confirms,
        "reason": values.get("reason"),
    }
    correct, terms = "correct" in values, {key: values[key] for key in MEANINGS if key in values}
    match sent.form:
        case "/record":
            if not (files := documents(sent)):
                raise Refused(
                    Problem("There is nothing to record. Paste a page, or choose files.", key="text")
                )
            return ledger.record(*files, correct=correct, options=read_options(values), **signed)
        case "/new":
            action: dict[str, Any] = {
                "kind": values.get("kind"),
                **terms,
                "terms": UNKNOWN if "terms" in values else None,
            }
            if {"successor_size", "successor_code"} & values.keys():
                action["successors"] = [
                    {
                        "type": "future",
                        "contract_size": values.get("successor_size"),
                        "code": values.get("successor_code"),
                    }
                ]
            return ledger.record(Document("form", json.dumps({"action": [action]}).encode()), **signed)
        case "/enter":
            return ledger.enter(values.get("name", ""), correct=correct, **values_sent(values), **signed)
        case "/retract":
            where, only = pairs(values.get("where", "").split()), re.findall(r"\w+", values.get("only", ""))
            return ledger.retract(values.get("what", ""), where, only=only, **signed)
        case "/pull":
            return ledger.pull(*re.findall(r"\w+", values.get("names", "")), correct=correct, **signed)
        case _:
            return ledger.upgrade(by=by, dry_run=confirms is None)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter()

    def preview(session: Session, sent: Draft, notice: str = "") -> Response:
        try:
            sent.shown = _write(ledger, sent, session.token.name, None)
        except Refused as refused:
            return show(_form(ledger, sent), sent, refused)
        return page(
            "receipt.html",
            409 if notice else 200,
            receipt=sent.shown,
            key=session.keep(sent),
            back=sent.form,
            notice=notice,
        )

    def open_form(request: Request) -> Response:
        session, query = request.state.session, dict(request.query_params)
        sent = (session and session.drafts.get(query.get("draft", ""))) or Draft(
            request.scope["path"], query, []
        )
        if sent.form == "/new" and not sent.values.get("kind"):
            return page("kinds.html", kinds=KINDS)
        return show(_form(ledger, sent), sent)

    def send_form(request: Request, sent: Sent) -> Response:
        return preview(request.state.session, sent)

    for path in ("/record", "/new", "/enter", "/retract", "/pull", "/upgrade"):
        routes.add_api_route(path, open_form)
        routes.add_api_route(path, send_form, methods=["POST"])

    @routes.post("/confirm")
    def confirm(request: Request, sent: Sent) -> Response:
        session = request.state.session
        draft = session.drafts.pop(sent.values.get("key", ""), None)
        if draft is None or draft.shown is None:
            raise NotFound(
                "This was confirmed already, or its preview is too old. The entries show what is stored."
            )
        try:
            receipt = _write(ledger, draft, session.token.name, draft.shown)
        except ResultChanged:
            return preview(
                session,
                draft,
                "The ledger has changed meanwhile, and so has the result. Nothing was stored; check it again.",
            )
        except Refused as refused:
            return show(_form(ledger, draft), draft, refused)
        return page("receipt.html", receipt=receipt, key=None, notice="")

    return routes
