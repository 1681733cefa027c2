"""The pages that take a file and store nothing, and the ledger's own check."""

import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from fastapi import APIRouter, Request, Response

from exday.api import Ledger
from exday.domain.errors import Problem, Refused
from exday.domain.rules.positions import RestatedPosition
from exday.projections.views.differences import Difference, Unchecked
from exday.readers.formats.document import Document
from exday.uses.books.outlook import AffectedPosition
from exday.web.desk.forms import PAGE, READING, Field, Form, Sent, documents, read_options, show
from exday.web.rendering import PAGE_ROWS, attachment, download, link, page
from exday.web.sessions import SentForm
from exday.writers.book import book_tables
from exday.writers.book_lines import result_of
from exday.writers.tables import Table

_SHOW = Field(
    "format",
    "Result",
    type="select",
    choices=[("", "show it here"), ("xlsx", "download a workbook"), ("csv", "download CSV")],
)
_BOOKS = Form(
    "/books",
    "Restate a book",
    [
        Field(
            "files", "The book", "your own table, Eurex Clearing's, Interactive Brokers' or DEGIRO's", "file"
        ),
        Field(
            "from", "From", "the day at whose close it stands", "date", question="Of which day is the book?"
        ),
        Field("to", "To", "today if empty", "date"),
        Field("ahead", "Only look ahead: which positions will announced actions touch?", type="check"),
        _SHOW,
        *READING,
    ],
    "Restate",
    "The book is not stored. A table of your own needs only a product and a quantity. "
    "An option also needs its expiry, call or put, and strike.",
    writes=False,
)
_RECONCILE = Form(
    "/reconcile",
    "Reconcile with Eurex",
    [
        PAGE[0],
        Field("files", "Or drop a file here", "a page, or the settlement price file", "file"),
        *PAGE[1:],
        _SHOW,
        READING[0],
    ],
    "Compare",
    "Nothing is stored.",
    writes=False,
)


def _books_form() -> Form:
    links = [
        ("Template for Excel", link("/books/template")),
        ("Template as CSV", link("/books/template", format="csv")),
    ]
    return replace(_BOOKS, links=links)


def _one_file(sent: SentForm) -> Document:
    if not (files := documents(sent)):
        raise Refused(Problem("A file is needed.", key="files"))
    return files[-1]


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    @routes.get("/books")
    @routes.get("/reconcile")
    def empty(request: Request) -> Response:
        return show(_books_form() if request.scope["path"] == "/books" else _RECONCILE)

    @routes.post("/books")
    def restate(sent: Sent) -> Response:
        values, start = sent.values, sent.values.get("from")
        format = values.get("format") in ("xlsx", "csv") and values["format"]
        try:
            file, options = _one_file(sent), read_options(values)
            if "ahead" in values:
                outlook = ledger.ahead(file, on=start or None, options=options)
                touches = list(outlook)
                if format:
                    return download("ahead", format, [Table.of("Ahead", AffectedPosition, touches)])
                return show(_books_form(), sent, template="ahead.html", touches=touches, book=outlook)
            book = ledger.restate(file, start=start or "", end=values.get("to") or None, options=options)
            if format:
                return download("restated", format, book_tables(book))
            placed: list[RestatedPosition] = []
            unplaced: list[RestatedPosition] = []
            for position in book:
                if len(rows := unplaced if position.problem else placed) < PAGE_ROWS:
                    rows.append(position)
            return show(
                _books_form(),
                sent,
                template="book.html",
                book=book,
                placed=placed,
                unplaced=unplaced,
                result_of=result_of,
            )
        except Refused as refused:
            return show(_books_form(), sent, refused)

    @routes.post("/reconcile")
    def reconcile(sent: Sent) -> Response:
        try:
            found = ledger.reconcile(_one_file(sent), options=read_options(sent.values))
        except Refused as refused:
            return show(_RECONCILE, sent, refused)
        if (format := sent.values.get("format", "")) in ("xlsx", "csv"):
            tables = [
                Table.of("Figures", Difference, [*found.differences, *found.agreed]),
                Table.of("Unchecked", Unchecked, found.unchecked),
            ]
            return download("reconciled", format, tables)
        return show(_RECONCILE, sent, template="reconciled.html", found=found)

    @routes.get("/verify")
    def verify(run: bool = False, digest: str = "", since: bool = False) -> Response:
        kept, found, refused = digest.strip() or None, None, None
        try:
            found = ledger.verify(digest=kept, since=kept if since else None) if run else None
        except Refused as error:
            refused = error
        return page(
            "verify.html",
            422 if refused else 200,
            found=found,
            refused=refused,
            digest=digest,
            since=since,
            entry=ledger.entry_at(),
            is_old=ledger.upgrade_is_due(),
        )

    @routes.get("/export")
    def export() -> Response:
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            path = Path(folder, "ledger.jsonl")
            backup = ledger.export_to(path)
            if not backup.ok:
                raise Refused(*backup.problems)
            # Windows cannot delete an open file. This one deletes itself when the download closes it.
            file = stack.enter_context(tempfile.TemporaryFile())
            with path.open("rb") as written:
                shutil.copyfileobj(written, file)
            stack.pop_all()
        return attachment(f"exday-{backup.entries}.jsonl", file)

    return routes
