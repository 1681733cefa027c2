"""The what-if page."""

import datetime as dt
from dataclasses import replace

from fastapi import APIRouter, Request, Response

from exday.api import Ledger
from exday.domain.errors import Problem, Refused, quoted
from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.comparison import differing_alike
from exday.readers.facts.parsers import NUMERIC_TERMS
from exday.readers.formats.cells import pairs
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.sweeping import Sweep, SweepRow, sweep_of, values_between
from exday.web.desk.curve import curve_of
from exday.web.desk.forms import Field, Form, choices, show
from exday.web.desk.steps import VALUE_FIELDS, term_field, values_sent
from exday.web.rendering import Format, download
from exday.web.sessions import SentForm
from exday.writers.tables import Table
from exday.writers.timeline import draw_what_if
from exday.writers.worksheets import worksheet_tables

_MAX_CHOICES = 20
_USUAL = (
    "ex_date",
    "size",
    "close",
    "open_interest",
    "successor_starts",
    "open_interest_ends",
    "discontinued",
    "amount",
    "regular_dividend",
)
_SPAN = (
    Field("sweep_from", "Sweep from", "the lowest value to try"),
    Field("sweep_to", "Sweep to", "the highest"),
    Field("sweep_step", "In steps of", "such as 5"),
)
_FORM = Form(
    "/what-if",
    "What if",
    [
        Field("action", "Action", "the company's name, or a product's code"),
        *(
            replace(field, is_rare=field.name not in _USUAL)
            for field in (*VALUE_FIELDS, *map(term_field, NUMERIC_TERMS))
        ),
        Field("product", "Only for the product", "its code; else the values are for all", is_rare=True),
        Field("on", "Compare on", "the ex date, if you leave it empty", "date"),
        Field("never", "Instead: it never happens", type="check"),
        Field("sweep_term", "Try a range of", "", "select", choices(*NUMERIC_TERMS, empty="closing price")),
        *_SPAN,
        Field("known_at", "Known at", "an entry or a time", is_rare=True),
    ],
    "Simulate",
    "Nothing is stored. An empty field stays as it is on record.",
    writes=False,
)


def _actions_meant(ledger: Ledger, text: str, known_at: str | None) -> list[ActionLine]:
    if line := ledger.action(text, known_at=known_at):
        return [line]
    if lines := ledger.actions(text, on=dt.date.max, known_at=known_at, limit=_MAX_CHOICES):
        return lines
    raise Refused(
        Problem(f"No action on record fits {quoted(text)}. Try part of the company's name.", key="action")
    )


def _scenario(action: str, values: dict[str, str], *, never: bool) -> Scenario:
    if never:
        return Scenario(without=[action])
    given = values_sent(values)
    given["terms"] |= pairs(values.get("set", "").split())
    return Scenario(action=action, product=values.get("product"), **given)


def _sweep(ledger: Ledger, scenario: Scenario, values: dict[str, str]) -> Sweep | None:
    if "sweep" in values:
        return ledger.sweep(scenario, *sweep_of(values["sweep"]), known_at=values.get("known_at"))
    if not any(field.name in values for field in _SPAN):
        return None
    if empty := [field.name for field in _SPAN if field.name not in values]:
        raise Refused(
            *(Problem("A range needs its start, its end and its step.", key=name) for name in empty)
        )
    try:
        span = values_between(*(values[field.name] for field in _SPAN))
    except Refused as refused:
        raise Refused(*(Problem(problem.message, key="sweep_from") for problem in refused.problems)) from None
    return ledger.sweep(scenario, values.get("sweep_term", "close"), span, known_at=values.get("known_at"))


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    def answer(sent: SentForm, format: Format, *, never: bool) -> Response:
        values, known_at = sent.values, sent.values.get("known_at")
        line, *others = _actions_meant(ledger, values["action"], known_at)
        if others:
            return show(_FORM, sent, template="which_action.html", lines=[line, *others])
        scenario = _scenario(line.action, values, never=never)
        if sweep := _sweep(ledger, scenario, values):
            if format:
                return download("sweep", format, [Table.of("Sweep", SweepRow, sweep.rows)])
            return show(
                _FORM, sent, template="sweep.html", line=line, sweep=sweep, curve=curve_of(sweep.rows)
            )
        day = values.get("on") or values.get("ex_date") or line.ex_date
        result = ledger.what_if(scenario, on=day, known_at=known_at)
        if format:
            return download("what-if", format, worksheet_tables(result.actions))
        return show(
            _FORM,
            sent,
            template="what_if.html",
            line=line,
            result=result,
            picture=draw_what_if(result),
            partings=differing_alike(result.products),
        )

    @routes.get("/what-if")
    def what_if(request: Request, format: Format = "", never: bool = False) -> Response:
        given = {key: value.strip() for key, value in request.query_params.items() if key != "format"}
        sent = SentForm(_FORM.path, {key: value for key, value in given.items() if value}, [])
        if "action" not in sent.values:
            lacking = (
                Refused(Problem("Say which action is meant.", key="action")) if "action" in given else None
            )
            return show(_FORM, sent, lacking)
        try:
            return answer(sent, format, never=never)
        except Refused as refused:
            return show(_FORM, sent, refused)

    return routes
