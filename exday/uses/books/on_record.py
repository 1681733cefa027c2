"""What a product's events say of its single series, for a book that holds them."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.facts.lists import SeriesKey
from exday.domain.facts.reports import SeriesRows
from exday.domain.rounding import times
from exday.domain.rules.adjusting import Contract
from exday.domain.rules.calendar import listed_expiry
from exday.domain.rules.comparing import Comparison
from exday.domain.rules.holdings import AdjustmentOnPath
from exday.projections.views.impact import Impact

_RECENT = dt.timedelta(31)  # an older close is no yardstick for a strike


def adjustment_on_path(
    impact: Impact, event: ev.Adjusted, ex_date: dt.date, report: SeriesRows
) -> AdjustmentOnPath:
    """Return an adjustment with all that is on record for its series. `report` is that of the ex date."""
    new_sizes = {(size.version, False): size.after for size in event.sizes}
    new_sizes |= {(version - 1, True): size for version, size in event.lepo_versions.items()}
    figures = [figure for compared in impact.compared for figure in compared.figures]
    last_cum_day = impact.announced.last_cum_day if impact.announced else None
    return AdjustmentOnPath(
        action=impact.action,
        last_cum_day=last_cum_day or ex_date,
        ex_date=ex_date,
        adjustment=event.adjustment,
        sizes={size.version: size.before for size in event.sizes if size.before},
        cum_series={_key(change, change.before): change.before for change in impact.series},
        ex_prices={
            _listed(row.key): row.settlement_price for row in report if row.settlement_price is not None
        },
        new_sizes=new_sizes,
        payments=_payments(figures),
        published_strikes=_published_strikes(figures) if event.as_published else None,
        accepted_strikes=_accepted_strikes(figures),
    )


def _payments(figures: Sequence[Comparison]) -> dict[SeriesKey, Decimal]:
    return {
        _listed(_key_of_figure(figure)): figure.published
        for figure in figures
        if figure.figure == "equalization" and figure.published is not None
    }


def _published_strikes(figures: Sequence[Comparison]) -> dict[Decimal, Decimal]:
    return {
        figure.strike: figure.published
        for figure in figures
        if figure.figure == "strike" and figure.strike and figure.published
    }


def _accepted_strikes(figures: Sequence[Comparison]) -> dict[tuple[int, Decimal], Decimal]:
    return {
        (figure.version or 0, figure.strike): figure.published
        for figure in figures
        if figure.figure == "strike" and figure.result == "accepted" and figure.strike and figure.published
    }


def series_by_strike(
    events: Sequence[ev.Event], report: SeriesRows, day: dt.date
) -> dict[Decimal, set[SeriesKey]]:
    """Return the series of a day: those of its `report`, and those after the last action and before the next."""
    last_action, next_action = None, None
    for event in events:
        if isinstance(event, ev.Adjusted) and event.date:
            if event.date <= day:
                last_action = event.action
            else:
                next_action = next_action or event.action
    keys = [_listed(row.key) for row in report]
    for event in events:
        if isinstance(event, ev.SeriesAdjusted) and event.action == last_action:
            keys += [_key(change, change.after) for change in event.series]
        elif isinstance(event, ev.SeriesAdjusted) and event.action == next_action:
            keys += [_key(change, change.before) for change in event.series]
    by_strike: dict[Decimal, set[SeriesKey]] = {}
    for key in keys:
        if key.strike:
            by_strike.setdefault(key.strike, set()).add(key)
    return by_strike


def own_sizes(events: Sequence[ev.Event], day: dt.date) -> dict[SeriesKey, Decimal]:
    """Return the sizes that Eurex has given single series by that day, since the last adjustment."""
    sizes: dict[SeriesKey, Decimal] = {}
    for event in events:
        if event.date is None or event.date > day:
            continue
        if isinstance(event, ev.Adjusted | ev.SizeReported):
            sizes.clear()
        elif isinstance(event, ev.FiguresCompared):
            for figure in event.figures:
                if figure.figure == "contract_size" and figure.expiry and figure.published:
                    sizes[_key_of_figure(figure)] = figure.published
    return sizes


def close_near(code: str, events: Sequence[ev.Event], day: dt.date) -> Decimal | None:
    """Return the share's price before the next adjustment, else after a recent one."""
    closes = [event for event in events if isinstance(event, ev.LastCumDayClosed)]
    to_come = [closed for closed in closes if closed.date and closed.date >= day]
    recent = [closed for closed in closes if closed.date and day - closed.date <= _RECENT]
    if not (to_come or recent):
        return None
    closed = (to_come or recent)[0]
    adjusted = Impact(code, events, closed.action or "").adjusted
    if closed.price and adjusted and adjusted.factor and (adjusted.date or day) <= day:
        return times(closed.price, adjusted.factor.r, 4)
    return closed.price


def _listed(key: SeriesKey) -> SeriesKey:
    """Return the key as a book has it. Older entries may name a monthly series by its day."""
    names_a_day = len(key.expiry) >= len("2019-06-21")
    return key._replace(expiry=listed_expiry(key.expiry)) if names_a_day and not key.flex else key


def _key(change: ev.SeriesChange, side: Contract) -> SeriesKey:
    return _listed(SeriesKey.of(change.expiry, change.call_put, side.strike, side.version, change.flex))


def _key_of_figure(figure: Comparison) -> SeriesKey:
    return SeriesKey.of(figure.expiry, figure.call_put, figure.strike, figure.version or 0, flex=False)
