"""The HTTP API."""

import io
import json
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response, UploadFile
from fastapi.security import HTTPBearer
from pydantic import TypeAdapter

from exday.api import Ledger
from exday.domain.errors import NotFound, Refused
from exday.domain.state import ProductStatus, ProductType, TradingStatus
from exday.intake.one_by_one import FileReceipt
from exday.ledger.proposals import Proposal
from exday.ledger.receipt import Receipt
from exday.projections.questions.action_lines import ActionLine
from exday.projections.questions.history import EntryChanges
from exday.projections.status import DueAction
from exday.projections.times import business_day
from exday.projections.views.breaks import Break
from exday.projections.views.differences import Reconciliation
from exday.projections.views.plain import plain
from exday.projections.views.trail import Entry, HistoryItem
from exday.projections.views.worksheet import Worksheet
from exday.readers.formats.document import Document, ReadOptions
from exday.uses.audit.hash_checking import Verification
from exday.uses.books.outlook import AffectedPosition
from exday.uses.what_if.sweeping import Sweep, values_between
from exday.uses.what_if.what_if import WhatIf
from exday.uses.work import Task
from exday.web import bodies, problems
from exday.web.access import SHARED_ACCESS_CANNOT_APPROVE, Token
from exday.web.bodies import documented
from exday.web.desk.forms import MAX_FILES
from exday.web.rendering import attachment, calendar_file, download, report_file
from exday.writers.book import book_tables
from exday.writers.book_lines import as_json

_A_FILE: dict[int | str, dict[str, Any]] = {200: {"content": {"application/octet-stream": {}}}}
# By reference: naming the model would build its schema again for each answer, and slow the start by a second.
_A_RECEIPT = {"application/json": {"schema": {"$ref": "#/components/schemas/Receipt"}}}
_WRITES: dict[str, Any] = {
    "response_model": Receipt,
    "status_code": 201,
    "responses": {
        200: {"content": _A_RECEIPT, "description": "Nothing was new, or it was a dry run"},
        202: {"content": _A_RECEIPT, "description": "Four eyes are on, so it became a proposal"},
    },
}

On = Annotated[str | None, Query(description="The business day, such as 2019-05-09.")]
KnownAt = Annotated[
    str | None, Query(description="An entry number or a time: answer as the ledger knew it then.")
]
Limit = Annotated[int, Query(ge=1, le=1_000)]


@dataclass(frozen=True)
class ProductPage:
    """`next` is the `after` of the following page, and None on the last."""

    items: list[ProductStatus]
    next: str | None


@dataclass(frozen=True)
class EventPage:
    """`cursor` is the `after` to ask with next, now or later."""

    items: list[HistoryItem]
    cursor: int


async def _body(request: Request) -> bytes:
    return await request.body()


async def _writer(request: Request, _: Annotated[object, Depends(HTTPBearer(auto_error=False))]) -> str:
    """Return the token's name. The guard has checked it; the scheme is named here for the OpenAPI description."""
    token: Token = request.state.token
    return token.name


Body = Annotated[bytes, Depends(_body)]
Writer = Annotated[str, Depends(_writer)]


def _read_options(
    as_of: str | None = None,
    action: str | None = None,
    underlying: str | None = None,
    ex_date: str | None = None,
    currency: str | None = None,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    ignore_column: Annotated[list[str] | None, Query()] = None,
    whole_list: bool = False,
) -> ReadOptions:
    return ReadOptions(
        as_of=as_of,
        whole_list=whole_list,
        action=action,
        underlying=underlying,
        ex_date=ex_date,
        currency=currency,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        ignore_columns=ignore_column or (),
    )


Reading = Annotated[ReadOptions, Depends(_read_options)]


def _document(file: UploadFile) -> Document:
    return Document(file.filename or "upload", file.file.read())


def _documents(files: list[UploadFile]) -> list[Document]:
    if len(files) > MAX_FILES:
        raise Refused(f"{len(files)} files were sent, and the limit is {MAX_FILES}.")
    return [_document(file) for file in files]


def _json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(plain(value)), status, media_type="application/json")


def _receipt(receipt: Receipt) -> Response:
    if receipt.entry:
        return _json(receipt, 201)
    return _json(receipt, 202 if receipt.proposal else 200)


def _problem_response() -> dict[str, Any]:
    schema = TypeAdapter(problems.ProblemDetails).json_schema()
    schema["properties"]["problems"]["items"] = schema.pop("$defs")["Problem"]
    return {"description": "Problem details", "content": {problems.MEDIA_TYPE: {"schema": schema}}}


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(responses={"4XX": _problem_response(), 503: _problem_response()})
    _add_questions(routes, ledger)
    _add_audit(routes, ledger)
    _add_what_ifs(routes, ledger)
    _add_files(routes, ledger)
    _add_writes(routes, ledger)
    _add_four_eyes(routes, ledger)
    return routes


def _add_questions(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/api/products/{code}", response_model=ProductStatus)
    def product(code: str, on: On = None, known_at: KnownAt = None) -> Response:
        """One product's size and status on a day, by its code."""
        day = business_day(on or None)
        states = ledger.status(code, on=day, known_at=known_at or None)
        if not states:
            raise NotFound(f"{code} is not listed on {day}.")
        if len(states) > 1:
            raise Refused(f"{code} names several products. Ask /api/products?name={code} for them all.")
        return _json(states[0])

    @routes.get("/api/products", response_model=ProductPage)
    def products(
        name: Annotated[str | None, Query(description="A code or an ISIN, old or new.")] = None,
        on: On = None,
        known_at: KnownAt = None,
        status: TradingStatus | None = None,
        type: ProductType | None = None,
        after: str = "",
        limit: Limit = 100,
    ) -> Response:
        """The products of a day in the order of their codes, a page at a time."""
        names = [name] if name else []
        states = ledger.status(
            *names,
            on=on or None,
            known_at=known_at or None,
            status=status,
            type=type,
            after=after,
            limit=limit + 1,
        )
        items = states[:limit]
        return _json(ProductPage(items, items[-1].code if len(states) > limit else None))

    @routes.get("/api/morning", response_model=list[DueAction])
    def morning(on: On = None, days: Annotated[int, Query(ge=0, le=3_660)] = 14) -> Response:
        """What goes ex soon, and what is overdue for which input."""
        return _json(ledger.morning(on=on or None, days=days))

    @routes.get(
        "/api/actions", response_model=list[ActionLine], responses={200: {"content": {"text/calendar": {}}}}
    )
    def actions(
        text: str = "",
        open: bool = False,
        on: On = None,
        known_at: KnownAt = None,
        skip: Annotated[int, Query(ge=0, le=10**9)] = 0,
        limit: Limit = 100,
        format: Literal["json", "ics"] = "json",
    ) -> Response:
        """The actions, latest first, with their next steps. `text` finds a company, a code or an ISIN.

        As a calendar they come all at once.
        """
        listed = partial(ledger.actions, text, open=open, on=on or None, known_at=known_at or None)
        if format == "ics":
            return calendar_file(listed(withdrawn=True), ledger.entry_at(known_at or None))
        return _json(listed(skip=skip, limit=limit))

    @routes.get("/api/work", response_model=list[Task])
    def work(text: str = "", on: On = None) -> Response:
        """What is to be done, the most urgent first."""
        return _json(ledger.work(text, on=on or None))

    @routes.get("/api/breaks", response_model=list[Break])
    def breaks(name: str = "", all: bool = False, known_at: KnownAt = None) -> Response:
        """Where Eurex's figures differ from the ledger's. `name` is an action, a code or an ISIN."""
        return _json(ledger.breaks(name or None, all=all, known_at=known_at or None))

    @routes.get("/healthz")
    def health() -> dict[str, bool]:
        """200 while the ledger can be reached."""
        ledger.log(limit=1)
        return {"ok": True}


def _add_audit(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/api/products/{code}/history", response_model=list[HistoryItem])
    def history(code: str, on: On = None, known_at: KnownAt = None, all: bool = False) -> Response:
        """A product's events in business order; `all` adds the superseded ones."""
        return _json(ledger.history(code, on=on or None, known_at=known_at or None, superseded=all))

    @routes.get("/api/replay/{name:path}", response_model=list[Worksheet], responses=_A_FILE)
    def replay(
        name: str, on: On = None, known_at: KnownAt = None, format: Literal["json", "zip"] = "json"
    ) -> Response:
        """The worksheets of an action, a code or an ISIN. A zip holds a report and its source files."""
        if format == "zip":
            return report_file(name, ledger.report(name, on=on or None, known_at=known_at or None))
        return _json(ledger.replay(name, on=on or None, known_at=known_at or None))

    @routes.get("/api/events", response_model=EventPage)
    def events(after: Annotated[int, Query(ge=0)] = 0, limit: Limit = 100) -> Response:
        """Every event in the order of recording, superseded ones too, without gaps."""
        items = ledger.feed(after=after, limit=limit)
        return _json(EventPage(items, items[-1].cursor if items else after))

    @routes.get("/api/entries", response_model=list[Entry])
    def entries(before: int | None = None, limit: Limit = 100) -> Response:
        """The entries, newest first."""
        return _json(ledger.log(before=before, limit=limit))

    @routes.get("/api/entries/{entry}", response_model=EntryChanges)
    def entry(entry: int) -> Response:
        """What one entry changed."""
        return _json(ledger.changes(entry))

    @routes.get("/api/verify", response_model=Verification)
    def verify(digest: str | None = None, since: str | None = None) -> Response:
        """Check the whole ledger. This takes as long as `exday verify`."""
        return _json(ledger.verify(digest=digest, since=since))

    @routes.get("/api/sources/{sha256}", response_class=Response, responses=_A_FILE)
    def source(sha256: str) -> Response:
        """A file that was recorded, by its hash."""
        return attachment(sha256, io.BytesIO(ledger.source(sha256)))


def _add_what_ifs(routes: APIRouter, ledger: Ledger) -> None:
    @routes.post("/api/what-if", response_model=WhatIf, openapi_extra=documented(bodies.WhatIfBody))
    def what_if(body: Body) -> Response:
        """Actual and scenario side by side. Nothing is stored."""
        asked = bodies.parsed(bodies.WhatIfBody, body)
        return _json(ledger.what_if(asked.scenario(), on=asked.on, known_at=asked.known_at))

    @routes.post("/api/sweeps", response_model=Sweep, openapi_extra=documented(bodies.SweepBody))
    def sweep(body: Body) -> Response:
        """R and sizes over a range of closing prices, or of another term."""
        asked = bodies.parsed(bodies.SweepBody, body)
        values = values_between(asked.first, asked.last, asked.step)
        return _json(ledger.sweep(asked.scenario(), asked.term, values, known_at=asked.known_at))


def _add_files(routes: APIRouter, ledger: Ledger) -> None:
    @routes.post("/api/restate", responses=_A_FILE)
    def restate(
        file: UploadFile,
        options: Reading,
        start: Annotated[str, Query(alias="from")],
        end: Annotated[str | None, Query(alias="to")] = None,
        known_at: KnownAt = None,
        format: Literal["json", "xlsx", "csv"] = "json",
    ) -> Response:
        """Carry a book of positions from one day to another. Nothing is stored."""
        book = ledger.restate(
            _document(file), start=start, end=end, known_at=known_at or None, options=options
        )
        if format != "json":
            return download("restated", format, book_tables(book))
        return Response("".join(as_json(book)), media_type="application/json")

    @routes.post("/api/ahead", response_model=list[AffectedPosition])
    def ahead(file: UploadFile, options: Reading, on: On = None, known_at: KnownAt = None) -> Response:
        """Which positions of a book the announced actions will touch."""
        return _json(
            list(ledger.ahead(_document(file), on=on or None, known_at=known_at or None, options=options))
        )

    @routes.post("/api/reconcile", response_model=Reconciliation)
    def reconcile(file: UploadFile, options: Reading) -> Response:
        """Compare the ledger with a page of Eurex's, or with the settlement price file."""
        return _json(ledger.reconcile(_document(file), options=options))


def _add_writes(routes: APIRouter, ledger: Ledger) -> None:
    @routes.post("/api/entries", openapi_extra=bodies.A_FACTS_FILE, **_WRITES)
    def record(
        by: Writer, body: Body, correct: bool = False, reason: str | None = None, dry_run: bool = False
    ) -> Response:
        """Record a JSON facts file as one entry."""
        document = Document("request.json", body)
        return _receipt(ledger.record(document, correct=correct, reason=reason, by=by, dry_run=dry_run))

    @routes.post("/api/files", **_WRITES)
    def upload(
        by: Writer,
        files: list[UploadFile],
        options: Reading,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Response:
        """Record files of any kind that `exday record` reads, as one entry."""
        documents = _documents(files)
        return _receipt(
            ledger.record(*documents, correct=correct, reason=reason, by=by, dry_run=dry_run, options=options)
        )

    @routes.post("/api/files/each", response_model=list[FileReceipt])
    def upload_each(
        by: Writer,
        files: list[UploadFile],
        options: Reading,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Response:
        """Record each file as an entry of its own. The answer has a receipt or the problems for each."""
        documents = _documents(files)
        return _json(
            ledger.record_each(
                *documents, correct=correct, reason=reason, by=by, dry_run=dry_run, options=options
            )
        )

    @routes.post("/api/enter", openapi_extra=documented(bodies.EnterBody), **_WRITES)
    def enter(by: Writer, body: Body) -> Response:
        """Record an action's next step, as `exday enter` does."""
        return _receipt(ledger.enter(by=by, **vars(bodies.parsed(bodies.EnterBody, body))))

    @routes.post("/api/pulls", **_WRITES)
    def pull(
        by: Writer,
        name: Annotated[list[str] | None, Query()] = None,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Response:
        """Take Eurex's reference data, with the key that the service was started with."""
        return _receipt(ledger.pull(*name or (), correct=correct, reason=reason, by=by, dry_run=dry_run))

    @routes.post("/api/upgrades", **_WRITES)
    def upgrade(by: Writer, dry_run: bool = False) -> Response:
        """Decide all again under today's rules."""
        return _receipt(ledger.upgrade(by=by, dry_run=dry_run))

    @routes.post("/api/retractions", openapi_extra=documented(bodies.RetractionBody), **_WRITES)
    def retract(by: Writer, body: Body) -> Response:
        """Take back an action or other facts."""
        return _receipt(ledger.retract(by=by, **vars(bodies.parsed(bodies.RetractionBody, body))))

    @routes.post("/api/acceptances", openapi_extra=documented(bodies.AcceptBody), **_WRITES)
    def accept(by: Writer, body: Body) -> Response:
        """Accept the open breaks of an action or a product."""
        return _receipt(ledger.accept(by=by, **vars(bodies.parsed(bodies.AcceptBody, body))))


def _add_four_eyes(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/api/four-eyes")
    def four_eyes_are_on() -> dict[str, bool]:
        """Whether a change needs a second person's approval."""
        return {"on": ledger.four_eyes_are_on()}

    @routes.post("/api/four-eyes", openapi_extra=documented(bodies.SwitchBody), **_WRITES)
    def four_eyes(by: Writer, body: Body) -> Response:
        """Switch four eyes on, or propose to switch them off."""
        return _receipt(ledger.four_eyes(by=by, **vars(bodies.parsed(bodies.SwitchBody, body))))

    @routes.get("/api/proposals", response_model=list[Proposal])
    def proposals(all: bool = False) -> Response:
        """The proposals that wait, oldest first; `all` adds the approved and the rejected ones."""
        return _json(ledger.proposals(all=all))

    @routes.get("/api/proposals/{number}", response_model=Proposal)
    def proposal(number: int) -> Response:
        """One proposal with every fact, whatever has become of it."""
        return _json(ledger.proposal(number))

    @routes.post("/api/proposals/{number}/approval", **_WRITES)
    def approve(
        request: Request, by: Writer, number: int, dry_run: bool = False, as_now: bool = False
    ) -> Response:
        """Store another person's proposal; with `as_now`, what its facts do today."""
        if not request.state.may_approve:
            raise HTTPException(403, SHARED_ACCESS_CANNOT_APPROVE)
        return _receipt(ledger.approve(number, by=by, dry_run=dry_run, as_now=as_now))

    @routes.post(
        "/api/proposals/{number}/rejection",
        openapi_extra=documented(bodies.RejectBody),
        **_WRITES,
    )
    def reject(by: Writer, number: int, body: Body) -> Response:
        """End a proposal without storing its facts."""
        return _receipt(ledger.reject(number, by=by, reason=bodies.parsed(bodies.RejectBody, body).reason))
