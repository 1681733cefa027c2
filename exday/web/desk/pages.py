"""The pages that only show: the work list, products, actions and entries. Each table can be downloaded."""

import datetime as dt
import io
from contextlib import suppress
from dataclasses import astuple
from typing import Literal, cast, get_args

from fastapi import APIRouter, Response

from exday.api import Ledger
from exday.domain.errors import NotFound
from exday.domain.state import ProductStatus, TradingStatus
from exday.projections.questions.action_lines import ActionLine
from exday.projections.questions.history import EntryChanges
from exday.projections.times import business_day
from exday.projections.views.changes import FactChange
from exday.projections.views.next_steps import NextStep
from exday.projections.views.trail import Entry, HistoryItem
from exday.projections.views.worksheet import Worksheet
from exday.uses.audit.reporting import ActionReport
from exday.web.desk.steps import step_forms
from exday.web.rendering import (
    PAGE_ROWS,
    Format,
    Skip,
    attachment,
    calendar_file,
    download,
    page,
    report_file,
)
from exday.writers.tables import Table
from exday.writers.timeline import Pointer, draw
from exday.writers.worksheets import worksheet_tables

WORK_ROWS = 10  # under each heading of a page
ENTRY_PARTS = 25  # folders and products of one entry on a page
PRODUCT_TEMPLATE = ("code", "type", "currency", "contract_size", "underlying", "name")
BOOK_TEMPLATE = (
    "account",
    "product",
    "expiry",
    "call_put",
    "strike",
    "version",
    "quantity",
    "price",
    "ex_price",
)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)
    _add_lists(routes, ledger)
    _add_templates(routes)
    _add_details(routes, ledger)
    return routes


def _products_page(
    states: list[ProductStatus], day: dt.date, query: dict[str, str], format: Format
) -> Response:
    if format:
        return download(f"products-{day}", format, [Table.of("Status", ProductStatus, states)])
    return page("products.html", query=query, day=day, products=states, statuses=get_args(TradingStatus))


def _add_lists(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/")
    def work(
        q: str = "", on: str = "", after: str = "", only: str = "", skip: Skip = 0, format: Format = ""
    ) -> Response:
        if after:  # in the first release this page listed the products
            return products(q, on, after)
        day = business_day(on or None)
        work_list = ledger.work_list(q, on=day, most_undated=None if format else skip + WORK_ROWS + 1)
        if format:
            steps = (step for line in (*work_list.dated, *work_list.undated) for step in line.next)
            return download("work", format, [Table.of("Next steps", NextStep, steps)])
        return page(
            "work.html",
            work=work_list,
            query={"q": q, "on": on},
            day=day,
            only=only,
            skip=skip,
            size=WORK_ROWS,
            forms=step_forms,
            is_empty=ledger.entry_at() is None,
        )

    @routes.get("/products")
    def products(
        q: str = "", on: str = "", after: str = "", known_at: str = "", status: str = "", format: Format = ""
    ) -> Response:
        day, q = business_day(on or None), q.strip()
        limit = None if format else PAGE_ROWS + 1
        wanted = cast(TradingStatus, status or None)
        if q:
            states = ledger.search(q, on=day, limit=limit or 10**9, status=wanted, after=after)
        else:
            states = ledger.status(on=day, after=after, limit=limit, known_at=known_at or None, status=wanted)
        query = {"q": q, "on": on, "known_at": known_at, "status": status}
        return _products_page(states, day, query, format)

    @routes.get("/actions")
    def actions(
        q: str = "",
        open: bool = False,
        on: str = "",
        known_at: str = "",
        skip: Skip = 0,
        format: Format | Literal["ics"] = "",
    ) -> Response:
        lines = ledger.actions(
            q,
            open=open,
            on=on or None,
            known_at=known_at or None,
            skip=0 if format else skip,
            limit=None if format else PAGE_ROWS + 1,
            withdrawn=format == "ics",
        )
        if format == "ics":
            return calendar_file(lines, ledger.entry_at(known_at or None))
        if format:
            return download("actions", format, [Table.of("Actions", ActionLine, lines)])
        return page(
            "actions.html",
            lines=lines,
            query={"q": q, "open": open, "on": on, "known_at": known_at},
            skip=skip,
        )

    @routes.get("/entries")
    def entries(
        before: int | None = None, by: str = "", q: str = "", on: str = "", format: Format = ""
    ) -> Response:
        if format:
            return download(
                "entries", format, [Table.of("Entries", Entry, ledger.log(by=by, about=q, on=on or None))]
            )
        listed = ledger.log(before=before, limit=PAGE_ROWS + 1, by=by, about=q, on=on or None)
        shown = listed[:PAGE_ROWS]
        return page(
            "entries.html",
            entries=list(zip(shown, ledger.subjects(shown), strict=True)),
            has_more=len(listed) > PAGE_ROWS,
            query={"by": by, "q": q, "on": on},
        )


def _add_templates(routes: APIRouter) -> None:
    @routes.get("/template")
    def product_template(format: Format = "xlsx") -> Response:
        return download("products", format or "xlsx", [Table("Products", PRODUCT_TEMPLATE, [])])

    @routes.get("/books/template")
    def book_template(format: Format = "xlsx") -> Response:
        return download("book", format or "xlsx", [Table("Book", BOOK_TEMPLATE, [])])


def _standing_or_retracted(
    ledger: Ledger, name: str, entry: int
) -> tuple[list[Worksheet], list[ActionReport]]:
    """Return the worksheets that a name means. Only if it has none, return its retracted actions."""
    try:
        sheets = ledger.replay(name, known_at=entry)
    except NotFound:
        return [], ledger.report(name, known_at=entry).actions
    if not sheets:
        with suppress(NotFound):
            return [], ledger.report(name, known_at=entry).actions
    return sheets, []


def _entry_tables(changes: EntryChanges) -> list[Table]:
    events = []
    for product in changes.products:
        events += [(product.code, "new", *astuple(line)) for line in product.added]
        events += [(product.code, "superseded", *astuple(line)) for line in product.superseded]
    return [
        Table.of("Facts", FactChange, changes.facts),
        Table("Events", ("code", "change", "event", "date", "action", "summary"), events),
    ]


def _add_details(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/products/{code}")
    def product(
        code: str, on: str = "", known_at: str = "", all: bool = False, skip: Skip = 0, format: Format = ""
    ) -> Response:
        day, entry = business_day(on or None), known_at or None
        trail = ledger.history(code, known_at=entry, superseded=True, details=bool(format))
        standing = [item for item in trail if not item.superseded_by]
        codes = {item.code for item in standing or trail}
        if len(codes) > 1:  # an ISIN or a company was named
            states = ledger.status(code, on=day, known_at=entry)
            query = {"q": code, "on": on, "known_at": known_at, "status": ""}
            return _products_page(states, day, query, format)
        (code,) = codes
        history = trail if all else standing
        if format:
            return download(code, format, [Table.of("History", HistoryItem, history)])
        states, timelines, breaks = [], [], []
        if standing:  # a product whose events were all superseded has only its history
            states = ledger.status(code, on=day, known_at=entry)
            timelines = ledger.timelines(code, known_at=entry)
            breaks = ledger.breaks(code, all=True, known_at=entry)
        return page(
            "product.html",
            code=code,
            state=states[0] if states else None,
            day=day,
            known_at=known_at,
            all=all,
            skip=skip,
            picture=draw({"": timelines}, pointer=Pointer(day, "day asked")) if timelines else None,
            history=history,
            breaks=breaks,
        )

    @routes.get("/actions/{name:path}")
    def action(
        name: str, known_at: str = "", skip: Skip = 0, format: Format | Literal["zip"] = ""
    ) -> Response:
        if format == "zip":
            return report_file(name, ledger.report(name, known_at=known_at or None))
        entry = ledger.entry_at(known_at or None)
        number = entry.entry if entry else 0
        if format:
            return download(name, format, worksheet_tables(ledger.replay(name, known_at=number)))
        sheets, retracted = _standing_or_retracted(ledger, name, number)
        if retracted:
            return page("retracted_action.html", actions=retracted, known_at=known_at)
        line = ledger.action(sheets[0].action) if len(sheets) == 1 and not known_at else None
        return page(
            "action.html",
            name=name,
            sheets=sheets,
            timelines={sheet.action: ledger.timelines(sheet, known_at=number) for sheet in sheets},
            known_at=known_at,
            entry=entry,
            line=line,
            breaks=ledger.breaks(name, all=True, known_at=number) if sheets else [],
            forms=step_forms,
            skip=skip,
        )

    @routes.get("/entries/{entry}")
    def entry(entry: int, skip: Skip = 0, format: Format = "") -> Response:
        if format:
            return download(f"entry-{entry}", format, _entry_tables(ledger.changes(entry)))
        changes = ledger.changes(entry, skip=skip, limit=ENTRY_PARTS)
        return page(
            "entry.html",
            changes=changes,
            subject=ledger.subjects([changes.entry])[0],
            skip=skip,
            size=ENTRY_PARTS,
        )

    @routes.get("/sources/{sha256}")
    def source(sha256: str, name: str = "") -> Response:
        return attachment(name or sha256, io.BytesIO(ledger.source(sha256)))
