"""An action's worksheet, which an auditor can follow with a calculator."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal, TypeVar

from exday.domain import events as ev
from exday.domain.facts.keys import action_name, series_folder
from exday.domain.fold import periods, state_at_action
from exday.domain.lifecycle.timeline import ActionSummary, Decision
from exday.domain.rounding import EXACT, times
from exday.domain.rules.adjusting import Contract, cash_places
from exday.domain.rules.calendar import is_known
from exday.domain.rules.factor import is_worthless_right
from exday.domain.state import Input, ProductType
from exday.projections.formulas import Calculation, calculation, rules
from exday.projections.trail import describe

Outcome = Literal["adjusted", "waived", "pending", "cancelled", "settled"]
E = TypeVar("E", bound=ev.Event)

_REMARKED = (ev.Waived, ev.InputAwaited, ev.Renamed, ev.RunOffBegan, ev.Settled, ev.BasketChanged)
_OUTCOMES: dict[type[ev.Event], Outcome] = {
    ev.InputAwaited: "pending",
    ev.Waived: "waived",
    ev.ActionCancelled: "cancelled",
    ev.Settled: "settled",
}


@dataclass(frozen=True)
class SourcedValue:
    """An input and where it came from. `entry` is None for a value of a scenario."""

    name: str
    value: str
    entry: int | None
    files: tuple[str, ...]


@dataclass(frozen=True)
class SizeLine:
    """The values are size × cum price before, and new size × cum price × R after."""

    version: int
    before: Decimal
    after: Decimal
    value_before: Decimal | None
    value_after: Decimal | None


@dataclass(frozen=True)
class SeriesLine:
    """The values are size × strike for an option, and size × settlement price for a future."""

    expiry: str
    call_put: str | None
    flex: bool
    lepo: bool
    before: Contract
    after: Contract
    equalization: Decimal | None
    value_before: Decimal | None
    value_after: Decimal | None


@dataclass(frozen=True)
class ProductSheet:
    code: str
    type: ProductType | None
    currency: str | None
    outcome: Outcome
    awaiting: tuple[Input, ...]
    r_factor: Decimal | None
    calculation: Calculation | None
    rules: tuple[str, ...]
    sizes: tuple[SizeLine, ...]
    series: tuple[SeriesLine, ...]
    remarks: tuple[str, ...]
    basket_before: dict[str, Decimal] = field(default_factory=dict)
    basket_after: dict[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class Worksheet:
    """`reproduced` says that deciding again gives the stored events; `outdated`, that other rules are why not."""

    action: str
    kind: str
    underlying: str
    announced: dt.date | None
    ex_date: dt.date | None
    last_cum_day: dt.date | None
    r_factor: Decimal | None
    calculation: Calculation | None
    awaiting: tuple[Input, ...]
    inputs: tuple[SourcedValue, ...]
    products: tuple[ProductSheet, ...]
    warnings: tuple[str, ...]
    reproduced: bool
    outdated: bool = False
    company: str | None = None
    notes: tuple[str, ...] = ()


def of_action(events: Iterable[ev.Event], action: str) -> list[ev.Event]:
    return [event for event in events if event.action == action]


def first(events: Iterable[ev.Event], kind: type[E]) -> E | None:
    return next((event for event in events if isinstance(event, kind)), None)


def worksheet(
    summary: ActionSummary,
    decision: Decision,
    streams: Mapping[str, Sequence[ev.Event]],
    inputs: Iterable[SourcedValue],
) -> Worksheet:
    """The products' figures come from `streams`; `decision` is what the facts give today."""
    action = summary.action
    stored = [event for events in streams.values() for event in of_action(events, action.name)]
    reproduced = all(
        of_action(streams.get(code, ()), action.name) == of_action(decision.events.get(code, ()), action.name)
        for code in {*streams, *decision.events}
    )
    if stored and not reproduced:
        summary = _as_stored(summary, stored)
    factor = summary.factor
    sheets = [_sheet(code, events, action.name) for code, events in sorted(streams.items())]
    day = summary.last_cum_day
    about = {action_name(action.name), *(series_folder(code, day) for code in summary.products if day)}
    return Worksheet(
        action=action.name,
        kind=action.kind,
        underlying=action.underlying,
        announced=action.filed.announced,
        ex_date=action.ex_date,
        last_cum_day=summary.last_cum_day,
        r_factor=factor.r if factor and not is_worthless_right(action, factor) else None,
        calculation=calculation(factor) if factor else None,
        awaiting=tuple(dict.fromkeys(name for names in summary.awaiting.values() for name in names)),
        inputs=tuple(inputs),
        products=tuple(filter(None, sheets)),
        warnings=tuple(warning.message for warning in decision.warnings if about.intersection(warning.about)),
        reproduced=reproduced,
        company=action.filed.company,
        notes=tuple(
            f"The home market {market} is inferred from the products' group, or their currency and ISIN."
            + (
                ""
                if is_known(market, action.due.year)
                else f" Its holidays of {action.due.year} are not known."
            )
            for market in summary.inferred_markets
        ),
    )


def _as_stored(summary: ActionSummary, events: list[ev.Event]) -> ActionSummary:
    """Other rules may have decided the events, and what was answered then does not change."""
    announced = first(events, ev.ActionAnnounced)
    factors = [e.factor for e in events if isinstance(e, ev.Adjusted) and e.factor and not e.factor.it21]
    factors.sort(key=lambda factor: factor != summary.factor)
    awaited = tuple(name for e in events if isinstance(e, ev.InputAwaited) for name in e.awaiting)
    return replace(
        summary,
        last_cum_day=announced.last_cum_day if announced else summary.last_cum_day,
        factor=factors[0]
        if factors
        else None
        if set(awaited) - {"open_interest", "product"}
        else summary.factor,
        awaiting={"": awaited},
    )


def _sheet(code: str, stream: Sequence[ev.Event], action: str) -> ProductSheet | None:
    events = of_action(stream, action)
    announced = first(events, ev.ActionAnnounced)
    if announced is None:
        return None
    state = state_at_action(periods(code, stream), announced.last_cum_day, announced.ex_date)
    currency = state.currency if state else None
    adjusted, awaited = first(events, ev.Adjusted), first(events, ev.InputAwaited)
    factor, adjustment = (adjusted.factor, adjusted.adjustment) if adjusted else (None, None)
    changed = first(events, ev.BasketChanged)
    basket = changed.before if changed else state.basket if state else {}
    awaiting = awaited.awaiting if awaited else announced.awaiting
    holder = first(events, ev.SeriesAdjusted) or first(events, ev.Settled)
    series = tuple(_series_line(change, currency) for change in (holder.series if holder else ()))
    lepo, flex = any(line.lepo for line in series), any(line.flex for line in series)
    return ProductSheet(
        code=code,
        type=state.type if state else None,
        currency=currency,
        outcome=next(
            (_OUTCOMES[type(event)] for event in events if type(event) in _OUTCOMES),
            "pending" if awaiting else "adjusted",
        ),
        awaiting=awaiting,
        basket_before=basket,
        basket_after={}
        if awaiting
        else changed.after
        if changed
        else (adjusted and adjusted.basket) or basket,
        r_factor=factor.r if factor else None,
        calculation=calculation(factor) if factor else None,
        rules=rules(adjustment, lepo=lepo, flex=flex)
        if adjustment
        else (
            "weight = weight / the share's R, 8 places; size, strike and version stay (derived from one action)",
        )
        if changed and changed.factor
        else (),
        sizes=_size_lines(adjusted, first(events, ev.LastCumDayClosed), currency) if adjusted else (),
        series=series,
        remarks=tuple(
            describe(e) for e in events if isinstance(e, _REMARKED) or (e is adjusted and not factor)
        ),
    )


def _value(size: Decimal | None, price: Decimal | None, currency: str | None) -> Decimal | None:
    return None if size is None or price is None else times(size, price, cash_places(currency))


def _size_lines(
    adjusted: ev.Adjusted, closed: ev.LastCumDayClosed | None, currency: str | None
) -> tuple[SizeLine, ...]:
    factor = adjusted.factor
    figures = (factor.steps[0] if factor.steps else factor).figures if factor else {}
    is_priced = factor and not (adjusted.adjustment and adjusted.adjustment.keeps_price)
    cum = figures.get("S2") or (closed.price if closed else None) if is_priced else None
    ex = EXACT.multiply(cum, factor.r) if cum and factor else None
    return tuple(
        SizeLine(s.version, s.before, s.after, _value(s.before, cum, currency), _value(s.after, ex, currency))
        for s in adjusted.sizes
    )


def _series_line(change: ev.SeriesChange, currency: str | None) -> SeriesLine:
    before, after = (
        None if change.lepo else _value(side.contract_size, side.strike or side.settlement_price, currency)
        for side in (change.before, change.after)
    )
    c = change
    return SeriesLine(c.expiry, c.call_put, c.flex, c.lepo, c.before, c.after, c.equalization, before, after)
