"""Sweeps: one what-if for each value of a price or a term."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from exday.domain.advice import Message, Option
from exday.domain.errors import Refused, near_matches, quoted
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.decision import Decision
from exday.domain.rounding import EXACT
from exday.domain.state import Input
from exday.projections.views.impact import SheetOutcome
from exday.projections.views.worksheet import Streams, worksheet
from exday.readers.facts.parsers import NUMERIC_TERMS
from exday.readers.facts.rows import one_value
from exday.store.records.known import KnownLedger
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.simulation import Simulation

MAX_SWEEP_VALUES = 1_000
_TERMS = ("close", *NUMERIC_TERMS)


@dataclass(frozen=True)
class SweepRow:
    """One product at one value. An option's sizes are those of its version 0."""

    value: Decimal
    code: str | None = None
    outcome: SheetOutcome | None = None
    r_factor: Decimal | None = None
    size_before: Decimal | None = None
    size_after: Decimal | None = None
    awaiting: tuple[Input, ...] = ()
    problem: str | None = None


@dataclass(frozen=True)
class Sweep:
    action: str
    term: str
    assumptions: list[str]
    rows: list[SweepRow]


def values_between(first: object, last: object, step: object) -> list[Decimal]:
    start, end, size = map(_number, (first, last, step))
    if not size or end < start:
        raise Refused(f"A sweep from {start} to {end} by {size} goes nowhere. Go upwards, by more than 0.")
    count = int(EXACT.divide(EXACT.subtract(end, start), size)) + 1
    _check_length(count)
    return [EXACT.fma(size, index, start) for index in range(count)]


def _number(value: object) -> Decimal:
    number: Decimal = one_value(Action, "amount", value, Option("sweep"))
    return number


def _check_length(count: int) -> None:
    if not 0 < count <= MAX_SWEEP_VALUES:
        raise Refused(f"A sweep has 1 to {MAX_SWEEP_VALUES} values, and this one has {count}.")


def sweep(known: KnownLedger, scenario: Scenario, term: str, values: Sequence[Decimal | str]) -> Sweep:
    """Return R and the sizes for each value. One that the rules refuse gets a row with its problem."""
    if term not in _TERMS:
        hint = near_matches(term, _TERMS) or " Sweep close, or a term such as amount."
        raise Refused(f"{quoted(term)} cannot be swept.{hint}")
    _check_length(len(values))
    simulation = Simulation(known, scenario, is_swept=True)
    rows: list[SweepRow] = []
    assumed_by_value: list[list[str]] = []
    for value in list(map(_number, values)):
        if term == "close":
            varied = replace(scenario, close=value)
        else:
            varied = replace(scenario, terms={**scenario.terms, term: value})
        try:
            simulated = simulation.decided(varied)
        except Refused as refused:
            rows.append(SweepRow(value, problem=str(refused)))
        else:
            rows += _sweep_rows(value, simulated.decision, simulation.action)
            assumed_by_value.append(simulated.assumptions)
    if not assumed_by_value:
        raise Refused(rows[0].problem or "")
    shared = [line for line in assumed_by_value[0] if all(line in lines for lines in assumed_by_value)]
    return Sweep(simulation.action or "", term, shared, rows)


def _sweep_rows(value: Decimal, decision: Decision, action: str | None) -> Iterator[SweepRow]:
    summary = next(summary for summary in decision.actions if summary.action.name == action)
    sheet = worksheet(summary, decision, Streams(decision.events), ())
    if not sheet.products:
        yield SweepRow(value, r_factor=sheet.r_factor, awaiting=sheet.awaiting)
    for product in sheet.products:
        row = SweepRow(
            value,
            product.code,
            product.outcome,
            product.r_factor or sheet.r_factor,
            awaiting=product.awaiting,
        )
        if product.sizes:
            row = replace(row, size_before=product.sizes[0].before, size_after=product.sizes[0].after)
        yield row


def sweep_of(text: str) -> tuple[str, Sequence[Decimal]]:
    """Return the term and its values, from TERM=FROM:TO:STEP."""
    term, _, span = text.partition("=")
    if span.count(":") != 2:
        raise Refused(Message(Option("sweep"), f" is {quoted(text)}; write it like close=120:150:5."))
    return term, values_between(*span.split(":"))
