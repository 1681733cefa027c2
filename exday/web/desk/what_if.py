"""The what-if page."""

from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from exday.domain.errors import Refused
from exday.ledger.api import Ledger
from exday.ledger.simulating.scenario import Scenario
from exday.ledger.simulating.sweeping import SweepRow, sweep_of
from exday.projections.comparison import side_by_side
from exday.readers.formats.cells import pairs
from exday.web.desk.chart import draw
from exday.web.desk.forms import Field, Form, show
from exday.web.desk.steps import term_field
from exday.web.rendering import Format, download
from exday.web.sessions import Draft
from exday.writers.tables import Table
from exday.writers.worksheets import worksheet_tables

_TERMS = ("amount", "regular_dividend")
_FORM = Form(
    "/what-if",
    "What if",
    [
        Field("action", "Action", "its id, as on its worksheet"),
        Field("close", "Closing price", "on the last cum day"),
        Field(
            "open_interest",
            "Open interest",
            "on that day",
            "select",
            [("", "as on record"), ("yes", "exists"), ("no", "none")],
        ),
        *map(term_field, _TERMS),
        Field("ex_date", "Ex date", type="date"),
        Field("on", "Compare on", "today if empty", "date"),
        Field("never", "Instead: it never happens", type="check"),
        Field("successor_starts", "Successor starts", type="date", is_rare=True),
        Field("open_interest_ends", "Open interest ends", type="date", is_rare=True),
        Field("set", "Other terms", "such as new_shares=3", is_rare=True),
        Field("sweep", "Sweep", "such as close=120:150:5", is_rare=True),
        Field("known_at", "Known at", "an entry or a time", is_rare=True),
    ],
    "Simulate",
    "Nothing is stored. An empty field stays as it is on record.",
)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter()

    @routes.get("/what-if")
    def what_if(
        request: Request,
        format: Format = "",
        never: bool = False,
        open_interest: Literal["", "yes", "no"] = "",
    ) -> Response:
        values = {
            key: value.strip()
            for key, value in request.query_params.items()
            if value.strip() and key != "format"
        }
        sent, known_at = Draft(_FORM.path, values, []), values.get("known_at")
        if "action" not in values:
            return show(_FORM, sent)
        try:
            given: dict[str, Any] = {
                key: values.get(key)
                for key in ("action", "close", "ex_date", "successor_starts", "open_interest_ends")
            }
            terms = pairs(values.get("set", "").split()) | {
                key: values[key] for key in _TERMS if key in values
            }
            scenario = (
                Scenario(without=[values["action"]])
                if never
                else Scenario(
                    open_interest=open_interest == "yes" if open_interest else None, terms=terms, **given
                )
            )
            if "sweep" in values:
                sweep = ledger.sweep(scenario, *sweep_of(values["sweep"]), known_at=known_at)
                if format:
                    return download("sweep", format, [Table.of("Sweep", SweepRow, sweep.rows)])
                return show(_FORM, sent, template="what_if.html", sweep=sweep, result=None)
            result = ledger.what_if(scenario, on=values.get("on"), known_at=known_at)
        except Refused as refused:
            return show(_FORM, sent, refused)
        if format:
            return download("what-if", format, worksheet_tables(result.actions))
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
            for c in result.products
            if c.differs
        ]
        return show(_FORM, sent, template="what_if.html", result=result, lanes=lanes, sweep=None)

    return routes
