"""The pages that take a file and store nothing, and the ledger's own check."""

import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from fastapi import APIRouter, Response

from exday.api import Ledger
from exday.domain.errors import Problem, Refused
from exday.domain.rules.positions import RestatedPosition
from exday.projections.views.differences import Difference, Unchecked
from exday.readers.formats.document import Document
from exday.uses.books.outlook import AffectedPosition
from exday.web.desk.forms import (
    ENCODING,
    PASTE,
    READING,
    WHAT_A_PAGE_LACKS,
    Field,
    Form,
    Sent,
    documents,
    read_options,
    show,
)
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
        PASTE,
        Field("files", "Or drop a file here", "a page, or the settlement price file", "file"),
        *WHAT_A_PAGE_LACKS,
        _SHOW,
        ENCODING,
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
    files = documents(sent)
    if not files:
        raise Refused(Problem("A file is needed.", key="files"))
    return files[-1]


def _download_format(sent: SentForm) -> str | None:
    """Return None if the result is to be shown on the page."""
    format = sent.values.get("format")
    return format if format in ("xlsx", "csv") else None


def _look_ahead(ledger: Ledger, sent: SentForm) -> Response:
    outlook = ledger.ahead(
        _one_file(sent), on=sent.values.get("from") or None, options=read_options(sent.values)
    )
    affected = list(outlook)
    if format := _download_format(sent):
        return download("ahead", format, [Table.of("Ahead", AffectedPosition, affected)])
    return show(_books_form(), sent, template="ahead.html", affected=affected, book=outlook)


def _restate(ledger: Ledger, sent: SentForm) -> Response:
    start, end = sent.values.get("from", ""), sent.values.get("to") or None
    book = ledger.restate(_one_file(sent), start=start, end=end, options=read_options(sent.values))
    if format := _download_format(sent):
        return download("restated", format, book_tables(book))
    placed: list[RestatedPosition] = []
    unplaced: list[RestatedPosition] = []
    for position in book:  # to its end, for the totals
        rows = unplaced if position.problem else placed
        if len(rows) < PAGE_ROWS:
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


def _reconcile(ledger: Ledger, sent: SentForm) -> Response:
    result = ledger.reconcile(_one_file(sent), options=read_options(sent.values))
    if format := _download_format(sent):
        tables = [
            Table.of("Figures", Difference, [*result.differences, *result.agreed]),
            Table.of("Unchecked", Unchecked, result.unchecked),
        ]
        return download("reconciled", format, tables)
    return show(_RECONCILE, sent, template="reconciled.html", reconciliation=result)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)
    _add_files(routes, ledger)
    _add_upkeep(routes, ledger)
    return routes


def _add_files(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/books")
    def books_form() -> Response:
        return show(_books_form())

    @routes.post("/books")
    def books(sent: Sent) -> Response:
        try:
            return _look_ahead(ledger, sent) if "ahead" in sent.values else _restate(ledger, sent)
        except Refused as refused:
            return show(_books_form(), sent, refused)

    @routes.get("/reconcile")
    def reconcile_form() -> Response:
        return show(_RECONCILE)

    @routes.post("/reconcile")
    def reconcile(sent: Sent) -> Response:
        try:
            return _reconcile(ledger, sent)
        except Refused as refused:
            return show(_RECONCILE, sent, refused)


def _add_upkeep(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/verify")
    def verify(run: bool = False, digest: str = "", since: bool = False) -> Response:
        verification, refused = None, None
        if run:
            kept_digest = digest.strip() or None
            try:
                verification = ledger.verify(digest=kept_digest, since=kept_digest if since else None)
            except Refused as error:
                refused = error
        return page(
            "verify.html",
            422 if refused else 200,
            verification=verification,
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
