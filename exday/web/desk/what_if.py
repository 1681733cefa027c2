"""The what-if page."""

import datetime as dt
from functools import partial

from fastapi import APIRouter, Request, Response

from exday.api import Ledger
from exday.domain.errors import Problem, Refused, quoted
from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.comparison import Lifeline, Stage, differing_alike
from exday.readers.formats.cells import pairs
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.sweeping import Sweep, SweepRow, sweep_of, values_between
from exday.uses.what_if.what_if import WhatIf
from exday.web.desk.curve import curve_of
from exday.web.desk.forms import Values, show
from exday.web.desk.steps import values_sent
from exday.web.desk.what_if_form import FIRST_FORM, SPAN, Asked, asked_of
from exday.web.rendering import Format, download
from exday.web.sessions import SentForm
from exday.writers.tables import Table
from exday.writers.timeline import draw_what_if
from exday.writers.worksheets import worksheet_tables

_MAX_CHOICES = 20


def _actions_meant(ledger: Ledger, text: str, known_at: str | None) -> list[ActionLine]:
    if not text:
        raise Refused(Problem("Say which action is meant.", key="action"))
    if line := ledger.action(text, known_at=known_at):
        return [line]
    if lines := ledger.actions(text, on=dt.date.max, known_at=known_at, limit=_MAX_CHOICES):
        return lines
    raise Refused(
        Problem(f"No action on record fits {quoted(text)}. Try part of the company's name.", key="action")
    )


def _scenario(action: str, values: Values, *, never: bool) -> Scenario:
    if never:
        return Scenario(without=[action])
    given = values_sent(values)
    given["terms"] |= pairs(values.get("set", "").split())
    return Scenario(action=action, product=values.get("product"), **given)


def _sweep(ledger: Ledger, scenario: Scenario, values: Values) -> Sweep | None:
    """Return None if no range is asked for."""
    if "sweep" in values:
        return ledger.sweep(scenario, *sweep_of(values["sweep"]), known_at=values.get("known_at"))
    if not any(field.name in values for field in SPAN):
        return None
    empty = [field.name for field in SPAN if field.name not in values]
    if empty:
        raise Refused(
            *(Problem("A range needs its start, its end and its step.", key=name) for name in empty)
        )
    try:
        span = values_between(*(values[field.name] for field in SPAN))
    except Refused as refused:
        raise Refused(*(Problem(problem.message, key="sweep_from") for problem in refused.problems)) from None
    return ledger.sweep(scenario, values.get("sweep_term", "close"), span, known_at=values.get("known_at"))


def _stages(line: Lifeline) -> set[tuple[bool, Stage]]:
    """Return a product's stages. Those of an option's version 1 are marked, to keep them apart."""
    return {(False, stage) for stage in line.stages} | {(True, stage) for stage in line.version_1}


def _day_they_part(result: WhatIf) -> dt.date | None:
    """Return the first day on which a status or a size differs. The events often part earlier, at the close."""
    days = set()
    for product in result.products:
        differing = _stages(product.actual_timeline) ^ _stages(product.scenario_timeline)
        days |= {stage.since for _, stage in differing if stage.since}
    return min(days, default=None)


def _compared(ledger: Ledger, scenario: Scenario, line: ActionLine, values: Values) -> WhatIf:
    """Return the result on the day that is asked for, else on the day when the timelines part."""
    known_at = values.get("known_at")
    result = ledger.what_if(scenario, on=values.get("on") or line.ex_date, known_at=known_at)
    day = _day_they_part(result)
    if "on" in values or day in (None, result.on):
        return result
    return ledger.what_if(scenario, on=day, known_at=known_at)


def _answer(ledger: Ledger, line: ActionLine, asked: Asked, format: Format, *, never: bool) -> Response:
    scenario = _scenario(line.action, asked.changed, never=never)
    shown = partial(asked.show, line=line, query=asked.changed)
    if sweep := _sweep(ledger, scenario, asked.changed):
        if format:
            return download("sweep", format, [Table.of("Sweep", SweepRow, sweep.rows)])
        return shown(template="sweep.html", sweep=sweep, curve=curve_of(sweep.rows))
    if not format and asked.changed.keys() <= {"action", "known_at"}:
        return shown()
    result = _compared(ledger, scenario, line, asked.changed)
    if format:
        return download("what-if", format, worksheet_tables(result.actions))
    partings = differing_alike(result.products)
    return shown(template="what_if.html", result=result, picture=draw_what_if(result), partings=partings)


def router(ledger: Ledger) -> APIRouter:
    routes = APIRouter(include_in_schema=False)

    @routes.get("/what-if")
    def what_if(request: Request, format: Format = "", never: bool = False) -> Response:
        given = {key: value.strip() for key, value in request.query_params.items() if key != "format"}
        sent = SentForm(FIRST_FORM.path, {key: value for key, value in given.items() if value}, [])
        if "action" not in given:
            return show(FIRST_FORM, sent)
        try:
            line, *others = _actions_meant(ledger, given["action"], sent.values.get("known_at"))
        except Refused as refused:
            return show(FIRST_FORM, sent, refused)
        if others:
            return show(FIRST_FORM, sent, template="which_action.html", lines=[line, *others])
        asked = asked_of(ledger, line, sent.values)
        try:
            return _answer(ledger, line, asked, format, never=never)
        except Refused as refused:
            return asked.show(refused)

    return routes
