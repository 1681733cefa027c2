"""An action's worksheet, which an auditor can follow with a calculator."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache

from exday.domain import events as ev
from exday.domain.facts.keys import action_name, series_folder
from exday.domain.fold import Period, periods, state_at_action, state_on
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.rounding import EXACT, times
from exday.domain.rules.adjusting import Contract, cash_places
from exday.domain.rules.calendar import is_known
from exday.domain.rules.factor import Factor, is_worthless_right
from exday.domain.state import Evidence, Input, ProductStatus, ProductType
from exday.domain.stream import StreamEvent
from exday.projections.views.breaks import FigureLine
from exday.projections.views.formulas import Calculation, calculation, rules, value_rule
from exday.projections.views.impact import Impact, SheetOutcome
from exday.projections.views.trail import describe

_REMARKED = (ev.Waived, ev.InputAwaited, ev.Renamed, ev.RunOffBegan, ev.Settled, ev.BasketChanged)


@dataclass(frozen=True)
class SourcedValue:
    """An input and where it came from. `entry` is None for a value of a scenario."""

    name: str
    value: str
    entry: int | None
    files: tuple[str, ...]


@dataclass(frozen=True)
class SizeLine:
    """The values show that a contract keeps its worth. The product's `rules` say how they come about."""

    version: int
    before: Decimal | None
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
class LifeEvent:
    """An event between an action's announcement and the product's end, with the entry that brought it.

    A scenario's events have no entry. Two events are equal whichever entry brought them.
    """

    event: str
    date: dt.date | None
    entry: int | None = field(compare=False)
    action: str | None
    summary: str


@dataclass(frozen=True)
class ProductSheet:
    code: str
    type: ProductType | None
    currency: str | None
    outcome: SheetOutcome
    awaiting: tuple[Input, ...]
    r_factor: Decimal | None
    calculation: Calculation | None
    rules: tuple[str, ...]
    sizes: tuple[SizeLine, ...]
    series: tuple[SeriesLine, ...]
    remarks: tuple[str, ...]
    basket_before: dict[str, Decimal] = field(default_factory=dict)
    basket_after: dict[str, Decimal] = field(default_factory=dict)
    evidence: Evidence | None = None  # what its size rests on from the ex date on
    published: tuple[FigureLine, ...] = ()  # Eurex's figures beside ours
    name: str | None = None
    events: tuple[LifeEvent, ...] = ()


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


class Streams(dict[str, Sequence[ev.Event]]):
    """Each product's events. They are folded once, however many worksheets draw on them."""

    def __init__(self, events: Mapping[str, Sequence[ev.Event]], stored: Iterable[StreamEvent] = ()) -> None:
        """`stored` are the same events as they stand in their streams, if they are stored."""
        super().__init__(events)
        self.timeline = cache(lambda code: periods(code, events[code]))
        self._entries = {(item.code, ev.business_order(item.event)): item.entry for item in stored}

    def entry_of(self, code: str, event: ev.Event) -> int | None:
        return self._entries.get((code, ev.business_order(event)))


def worksheet(
    summary: ActionSummary,
    decision: Decision,
    streams: Streams,
    inputs: Iterable[SourcedValue],
) -> Worksheet:
    """Return an action's worksheet. The products' figures come from `streams`.

    `decision` is what the facts give today.
    """
    action = summary.action
    impacts = _impacts(action.name, streams)
    reproduced = _events_by_code(impacts) == _events_by_code(_impacts(action.name, decision.events))
    if impacts and not reproduced:
        summary = _as_stored(summary, impacts)
    factor = summary.factor
    sheets = [_sheet(impact, streams) for impact in impacts if impact.announced or impact.compared]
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
        products=tuple(sheets),
        warnings=_warnings_about(summary, decision),
        reproduced=reproduced,
        company=action.filed.company,
        notes=tuple(_inferred(market, action.due.year) for market in summary.inferred_markets),
    )


def _impacts(action: str, streams: Mapping[str, Sequence[ev.Event]]) -> list[Impact]:
    """Return the action's impact on each product that it has an event for, by code."""
    impacts = (Impact(code, streams[code], action) for code in sorted(streams))
    return [impact for impact in impacts if impact.events]


def _events_by_code(impacts: list[Impact]) -> dict[str, list[ev.Event]]:
    return {impact.code: impact.events for impact in impacts}


def _warnings_about(summary: ActionSummary, decision: Decision) -> tuple[str, ...]:
    """Return the warnings about the action, or about its products' reports of the last cum day."""
    keys = {action_name(summary.action.name)}
    if summary.last_cum_day:
        keys.update(series_folder(code, summary.last_cum_day) for code in summary.products)
    return tuple(warning.message for warning in decision.warnings if keys.intersection(warning.about))


def _inferred(market: str, year: int) -> str:
    note = f"The home market {market} is inferred from the products' group, or their currency and ISIN."
    return note if is_known(market, year) else f"{note} Its holidays of {year} are not known."


def _as_stored(summary: ActionSummary, impacts: list[Impact]) -> ActionSummary:
    """Return the summary as the stored events have it. What was answered under other rules does not change."""
    announced = next((impact.announced for impact in impacts if impact.announced), None)
    cum_day = announced.last_cum_day if announced else summary.last_cum_day
    awaited = tuple(name for impact in impacts if impact.awaited for name in impact.awaiting)
    factor = _stored_factor(impacts, awaited, summary.factor)
    return replace(summary, last_cum_day=cum_day, factor=factor, awaiting={"": awaited})


def _stored_factor(impacts: list[Impact], awaited: tuple[Input, ...], todays: Factor | None) -> Factor | None:
    """Return the action's R by the stored events. Today's stands in only where they do not contradict it."""
    adjusted = [impact.adjusted for impact in impacts if impact.adjusted]
    stored = [event.factor for event in adjusted if event.factor and not event.factor.it21]
    if stored:
        return todays if todays in stored else stored[0]
    awaits_an_input_of_r = set(awaited) - {"open_interest", "product"}
    return None if awaits_an_input_of_r else todays


def _sheet(impact: Impact, streams: Streams) -> ProductSheet:
    announced, adjusted, timeline = impact.announced, impact.adjusted, streams.timeline(impact.code)
    if announced:
        state = state_at_action(timeline, announced.last_cum_day, announced.ex_date)
    else:
        state = state_at_action(timeline, impact.compared[0].date, impact.compared[0].date)
    currency = state.currency if state else None
    factor = adjusted.factor if adjusted else None
    places = cash_places(currency)
    series = tuple(_series_line(change, places) for change in impact.series)
    basket_before, basket_after = _baskets(impact, state.basket if state else {})
    return ProductSheet(
        code=impact.code,
        type=state.type if state else None,
        currency=currency,
        outcome=impact.outcome,
        awaiting=impact.awaiting,
        r_factor=factor.r if factor else None,
        calculation=calculation(factor) if factor else None,
        rules=_rules(impact, series),
        sizes=_size_lines(adjusted, impact.closed, places) if announced else _listed_sizes(state),
        series=series,
        remarks=tuple(describe(event) for event in impact.events if _needs_a_remark(event)),
        basket_before=basket_before,
        basket_after={} if impact.awaiting else basket_after,
        evidence=_evidence(impact, timeline),
        published=tuple(FigureLine.of(figure) for event in impact.compared for figure in event.figures),
        name=state.name if state else None,
        events=_life_events(impact, streams),
    )


def _needs_a_remark(event: ev.Event) -> bool:
    """Return whether the sheet's figures leave an event untold."""
    return isinstance(event, _REMARKED) or (isinstance(event, ev.Adjusted) and not event.factor)


def _life_events(impact: Impact, streams: Streams) -> tuple[LifeEvent, ...]:
    """Return the action's events, and those that end the product, whichever action or circular brought them."""
    events = [event for event in impact.events if not isinstance(event, ev.Listed | ev.SeriesAdjusted)]
    for event in (impact.successor_introduced, impact.halted, impact.discontinued):
        if event and event not in events:
            events.append(event)
    return tuple(
        LifeEvent(event.name, event.date, streams.entry_of(impact.code, event), event.action, describe(event))
        for event in sorted(events, key=ev.business_order)
    )


def _evidence(impact: Impact, timeline: list[Period]) -> Evidence | None:
    """Return what the new size rests on. A report after the ex date may have confirmed it, or disputed it."""
    days = [event.date for event in (*impact.compared, impact.adjusted) if event and event.date]
    state = state_on(timeline, max(days)) if days else None
    return state.evidence if state else None


def _baskets(impact: Impact, at_close: dict[str, Decimal]) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
    """Return the basket before and after. `at_close` is the one that the product had on the last cum day."""
    if impact.basket_changed:
        return impact.basket_changed.before, impact.basket_changed.after
    if impact.adjusted and impact.adjusted.basket:
        return at_close, impact.adjusted.basket
    return at_close, at_close


def _rules(impact: Impact, series: Sequence[SeriesLine]) -> tuple[str, ...]:
    adjusted = impact.adjusted
    if adjusted and adjusted.adjustment:
        has_lepo, has_flex = any(line.lepo for line in series), any(line.flex for line in series)
        cited = rules(adjusted.adjustment, lepo=has_lepo, flex=has_flex)
        if price := _cum_price(adjusted, impact.closed):
            less_dividend = _first_figures(adjusted).get("S1", price) != price
            return (*cited, value_rule(price, less_dividend=less_dividend))
        return cited
    if impact.basket_changed and impact.basket_changed.factor:
        return (
            "weight = weight / the share's R, 8 places; size, strike and version stay (derived from one action)",
        )
    return ()


def _listed_sizes(state: ProductStatus | None) -> tuple[SizeLine, ...]:
    """Return the new sizes of a product that is known only from Eurex's figures."""
    if state is None:
        return ()
    if state.type != "option":
        return tuple(SizeLine(0, None, size, None, None) for size in state.sizes().values())
    return tuple(
        SizeLine(version - 1, None, size, None, None) for version, size in state.versions.items() if version
    )


def _value(size: Decimal | None, price: Decimal | None, places: int) -> Decimal | None:
    return None if size is None or price is None else times(size, price, places)


def _first_figures(adjusted: ev.Adjusted) -> Mapping[str, Decimal]:
    """Return the figures of the action's first step, which starts from the share's close."""
    if adjusted.factor is None:
        return {}
    return (adjusted.factor.steps or [adjusted.factor])[0].figures


def _cum_price(adjusted: ev.Adjusted, closed: ev.LastCumDayClosed | None) -> Decimal | None:
    """Return the price at which a contract is valued before the action: the close, less a regular dividend."""
    factor, adjustment = adjusted.factor, adjusted.adjustment
    if factor is None or (adjustment and adjustment.keeps_price):
        return None
    return _first_figures(adjusted).get("S2") or (closed.price if closed else None)


def _size_lines(
    adjusted: ev.Adjusted | None, closed: ev.LastCumDayClosed | None, places: int
) -> tuple[SizeLine, ...]:
    if adjusted is None:
        return ()
    factor, cum = adjusted.factor, _cum_price(adjusted, closed)
    ex = EXACT.multiply(cum, factor.r) if cum and factor else None
    lines = []
    for size in adjusted.sizes:
        value_before, value_after = _value(size.before, cum, places), _value(size.after, ex, places)
        lines.append(SizeLine(size.version, size.before, size.after, value_before, value_after))
    return tuple(lines)


def _series_line(change: ev.SeriesChange, places: int) -> SeriesLine:
    before, after = change.before, change.after
    value_before = value_after = None
    if not change.lepo:
        value_before = _value(before.contract_size, before.strike or before.settlement_price, places)
        value_after = _value(after.contract_size, after.strike or after.settlement_price, places)
    return SeriesLine(
        expiry=change.expiry,
        call_put=change.call_put,
        flex=change.flex,
        lepo=change.lepo,
        before=before,
        after=after,
        equalization=change.equalization,
        value_before=value_before,
        value_after=value_after,
    )
