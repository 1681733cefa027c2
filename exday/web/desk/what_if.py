"""The what-if page."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from exday.domain.errors import Refused
from exday.ledger.api import Ledger
from exday.ledger.simulating.scenario import Scenario
from exday.ledger.simulating.sweeping import SweepRow, sweep_of
from exday.projections.comparison import side_by_side
from exday.readers.formats.cells import pairs
from exday.web.desk.chart import draw
from exday.web.desk.forms import Field, Form, show
from exday.web.desk.steps import VALUE_FIELDS, term_field, values_sent
from exday.web.rendering import Format, download
from exday.web.sessions import Draft
from exday.writers.tables import Table
from exday.writers.worksheets import worksheet_tables

_USUAL = ("ex_date", "close", "open_interest")
_TERMS = ("amount", "regular_dividend")
_FORM = Form(
    "/what-if",
    "What if",
    [
        Field("action", "Action", "its id, as on its worksheet"),
        *(replace(field, is_rare=field.name not in _USUAL) for field in VALUE_FIELDS),
        *map(term_field, _TERMS),
        Field("on", "Compare on", "today if empty", "date"),
        Field("never", "Instead: it never happens", type="check"),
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
            given = values_sent(values)
            given["terms"] |= pairs(values.get("set", "").split())
            scenario = (
                Scenario(without=[values["action"]]) if never else Scenario(action=values["action"], **given)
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
