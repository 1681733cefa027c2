"""The pages for people. They only read."""

from typing import Literal

from fastapi import APIRouter, Response

from exday.domain.errors import Refused
from exday.ledger.api import Ledger
from exday.ledger.simulating.scenario import Scenario
from exday.ledger.times import business_day
from exday.projections.comparison import side_by_side
from exday.web.chart import draw
from exday.web.rendering import page

PAGE_ROWS = 50
DAYS_AHEAD = 30


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter()

    @routes.get("/")
    def start(q: str = "", on: str = "", after: str = "") -> Response:
        day = business_day(on or None)
        if q.strip():
            products = ledger.search(q, on=day, limit=PAGE_ROWS + 1)
        else:
            products = ledger.status(on=day, after=after, limit=PAGE_ROWS + 1)
        due = [] if q.strip() or after else ledger.morning(on=day, days=DAYS_AHEAD)
        more = len(products) > PAGE_ROWS
        return page(
            "start.html",
            q=q.strip(),
            on=on,
            day=day,
            after=after,
            due=due,
            days=DAYS_AHEAD,
            products=products[:PAGE_ROWS],
            more=more,
        )

    @routes.get("/products/{code}")
    def product(code: str, on: str = "", known_at: str = "", all: bool = False) -> Response:
        day = business_day(on or None)
        line = ledger.timeline(code, known_at=known_at or None)
        states = ledger.status(code, on=day, known_at=known_at or None) if line.stages else []
        return page(
            "product.html",
            code=line.code,
            state=states[0] if states else None,
            day=day,
            known_at=known_at,
            all=all,
            chart=draw({"": line}, day, "▲ the day asked"),
            history=ledger.history(code, known_at=known_at or None, superseded=all),
        )

    @routes.get("/actions/{name:path}")
    def action(name: str, known_at: str = "") -> Response:
        entry = ledger.entry_at(known_at or None)
        sheets = ledger.replay(name, known_at=entry.entry if entry else 0)
        return page("action.html", name=name, sheets=sheets, known_at=known_at, entry=entry)

    @routes.get("/what-if")
    def what_if(
        action: str = "",
        close: str = "",
        open_interest: Literal["", "yes", "no"] = "",
        ex_date: str = "",
        amount: str = "",
        regular_dividend: str = "",
        successor_starts: str = "",
        open_interest_ends: str = "",
        never: bool = False,
        on: str = "",
        known_at: str = "",
    ) -> Response:
        form = {key: value for key, value in locals().items() if isinstance(value, str | bool)}
        terms = {key: form[key] for key in ("amount", "regular_dividend") if form[key]}
        scenario = Scenario(
            action=action.strip(),
            close=close or None,
            open_interest=open_interest == "yes" if open_interest else None,
            ex_date=ex_date or None,
            successor_starts=successor_starts or None,
            open_interest_ends=open_interest_ends or None,
            terms=terms,
        )
        result, refused = None, None
        if action.strip():
            try:
                asked = Scenario(without=[action.strip()]) if never else scenario
                result = ledger.what_if(asked, on=on or None, known_at=known_at or None)
            except Refused as error:
                refused = error
        lanes = [
            (
                c,
                draw(
                    {"Actual": c.actual_timeline, "Scenario": c.scenario_timeline},
                    c.parts_on,
                    "▲ they part here",
                ),
                side_by_side(c),
            )
            for c in (result.products if result else ())
            if c.differs
        ]
        choices = dict.fromkeys(due.action for due in ledger.morning(days=365))
        return page(
            "what_if.html",
            422 if refused else 200,
            form=form,
            result=result,
            refused=refused,
            lanes=lanes,
            choices=choices,
        )

    @routes.get("/entries")
    def entries(before: int | None = None) -> Response:
        return page("entries.html", entries=ledger.log(before=before, limit=PAGE_ROWS))

    @routes.get("/entries/{entry}")
    def entry(entry: int) -> Response:
        return page("entry.html", changes=ledger.changes(entry))

    return routes
