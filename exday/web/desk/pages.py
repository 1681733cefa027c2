"""The pages that only show: the work list, products, actions and entries. Each table can be downloaded."""

import datetime as dt
import io
from dataclasses import astuple
from operator import attrgetter
from typing import Annotated, cast, get_args

from fastapi import APIRouter, Query, Response

from exday.domain.state import ProductStatus, TradingStatus
from exday.ledger.api import Ledger
from exday.ledger.asking.actions import ActionLine, Urgency
from exday.ledger.times import business_day
from exday.projections.changes import FactChange
from exday.projections.next_steps import NextStep
from exday.projections.trail import Entry, HistoryItem
from exday.web.desk.chart import draw
from exday.web.desk.steps import step_forms
from exday.web.rendering import PAGE_ROWS, Format, attachment, download, page
from exday.writers.tables import Table
from exday.writers.worksheets import worksheet_tables

WORK_ROWS = 10  # of each urgency on a page
Skip = Annotated[int, Query(ge=0, le=10**9)]
_URGENCIES = get_args(Urgency)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter()
    _add_lists(routes, ledger)
    _add_details(routes, ledger)
    return routes


def _add_lists(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/")
    def work(
        q: str = "", on: str = "", after: str = "", only: str = "", skip: Skip = 0, format: Format = ""
    ) -> Response:
        if q.strip() or after:
            return products(q, on, after)
        day = business_day(on or None)
        lines = ledger.actions(open=True, on=day)
        if format:
            return download(
                "work",
                format,
                [Table.of("Next steps", NextStep, (step for line in lines for step in line.next))],
            )
        # What has a day comes first, by that day; then the futures in run-off, latest first.
        lines.sort(key=lambda line: min((step.due for step in line.next if step.due), default=dt.date.max))
        groups = {u: [line for line in lines if line.urgency == u] for u in _URGENCIES if only in ("", u)}
        is_empty = ledger.entry_at() is None
        return page(
            "work.html",
            groups=groups,
            on=on,
            day=day,
            skip=skip,
            size=WORK_ROWS,
            forms=step_forms,
            is_empty=is_empty,
        )

    @routes.get("/products")
    def products(
        q: str = "", on: str = "", after: str = "", known_at: str = "", status: str = "", format: Format = ""
    ) -> Response:
        day, q, limit = business_day(on or None), q.strip(), None if format else PAGE_ROWS + 1
        if q:
            found = [
                s
                for s in ledger.search(q, on=day, limit=10**6)
                if s.code > after and status in ("", s.status)
            ]
            found = sorted(found, key=attrgetter("code"))[:limit]
        else:
            found = ledger.status(
                on=day,
                after=after,
                limit=limit,
                known_at=known_at or None,
                status=cast(TradingStatus, status or None),
            )
        if format:
            return download(f"products-{day}", format, [Table.of("Status", ProductStatus, found)])
        query = {"q": q, "on": on, "known_at": known_at, "status": status}
        return page("products.html", query=query, day=day, products=found, statuses=get_args(TradingStatus))

    @routes.get("/actions")
    def actions(
        q: str = "", open: bool = False, on: str = "", known_at: str = "", skip: Skip = 0, format: Format = ""
    ) -> Response:
        lines = ledger.actions(
            q,
            open=open,
            on=on or None,
            known_at=known_at or None,
            skip=0 if format else skip,
            limit=None if format else PAGE_ROWS + 1,
        )
        if format:
            return download("actions", format, [Table.of("Actions", ActionLine, lines)])
        return page(
            "actions.html",
            lines=lines,
            query={"q": q, "open": open, "on": on, "known_at": known_at},
            skip=skip,
        )

    @routes.get("/entries")
    def entries(before: int | None = None, format: Format = "") -> Response:
        if format:
            return download("entries", format, [Table.of("Entries", Entry, ledger.log())])
        return page("entries.html", entries=ledger.log(before=before, limit=PAGE_ROWS))


def _add_details(routes: APIRouter, ledger: Ledger) -> None:
    @routes.get("/products/{code}")
    def product(
        code: str, on: str = "", known_at: str = "", all: bool = False, skip: Skip = 0, format: Format = ""
    ) -> Response:
        day = business_day(on or None)
        line = ledger.timeline(code, known_at=known_at or None)
        history = ledger.history(code, known_at=known_at or None, superseded=all)
        if format:
            return download(line.code, format, [Table.of("History", HistoryItem, history)])
        states = ledger.status(code, on=day, known_at=known_at or None) if line.stages else []
        return page(
            "product.html",
            code=line.code,
            state=states[0] if states else None,
            day=day,
            known_at=known_at,
            all=all,
            skip=skip,
            chart=draw({"": line}, day, "▲ the day asked"),
            history=history,
        )

    @routes.get("/actions/{name:path}")
    def action(name: str, known_at: str = "", skip: Skip = 0, format: Format = "") -> Response:
        entry = ledger.entry_at(known_at or None)
        sheets = ledger.replay(name, known_at=entry.entry if entry else 0)
        if format:
            return download(name, format, worksheet_tables(sheets))
        lines = (
            ledger.actions(sheets[0].underlying, open=True, on=dt.date.max)
            if len(sheets) == 1 and not known_at
            else []
        )
        steps = [step for line in lines if line.action == sheets[0].action for step in line.next]
        return page(
            "action.html",
            name=name,
            sheets=sheets,
            known_at=known_at,
            entry=entry,
            steps=steps,
            forms=step_forms,
            skip=skip,
        )

    @routes.get("/entries/{entry}")
    def entry(entry: int, skip: Skip = 0, format: Format = "") -> Response:
        changes = ledger.changes(entry)
        if format:
            events = (
                (p.code, what, *astuple(e))
                for p in changes.products
                for what, lines in (("new", p.added), ("superseded", p.superseded))
                for e in lines
            )
            tables = [
                Table.of("Facts", FactChange, changes.facts),
                Table("Events", ("code", "change", "event", "date", "action", "summary"), events),
            ]
            return download(f"entry-{entry}", format, tables)
        return page("entry.html", changes=changes, skip=skip)

    @routes.get("/sources/{sha256}")
    def source(sha256: str, name: str = "") -> Response:
        return attachment(name or sha256, io.BytesIO(ledger.source(sha256)))
