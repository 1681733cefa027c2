"""The geometry of a drawn timeline. Each day on which something happens gets a column of one width,
since a true scale would squeeze an action's two days into one line.
"""

import datetime as dt
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from exday.projections.views.changes import EventLine
from exday.projections.views.comparison import Lifeline

_COLUMN = 112  # pixels, at least
_AXIS, _TITLE, _STEPS, _BAND, _LINE, _GAP = 30, 22, 66, 26, 17, 14
_SHORT = {
    "ActionAnnounced": "announced",
    "ActionCancelled": "cancelled",
    "LastCumDayClosed": "last cum close",
    "NewContractIntroduced": "new contract",
    "BasketChanged": "basket changed",
    "FiguresCompared": "Eurex's figures",
    "InputAwaited": "waits for input",
    "OrdersDeleted": "orders deleted",
    "RunOffBegan": "run-off begins",
    "SeriesAdjusted": "series adjusted",
    "SizeReported": "size reported",
    "SuccessorDropped": "dropped",
    "TermsRestated": "terms restated",
}


class Span(NamedTuple):
    """`x` and `end` are percentages of the width."""

    x: float
    end: float
    y: int
    text: str


class Mark(NamedTuple):
    x: float
    y: int
    text: str
    title: str = ""


@dataclass
class Chart:
    width: int
    height: int = _AXIS
    days: list[Mark] = field(default_factory=list)
    titles: list[Mark] = field(default_factory=list)
    bands: list[Span] = field(default_factory=list)
    steps: list[Span] = field(default_factory=list)
    risers: list[tuple[float, int, int]] = field(default_factory=list)
    events: list[Mark] = field(default_factory=list)
    pointer: Span | None = None


def draw(lanes: Mapping[str, Lifeline], pointer: dt.date | None, label: str) -> Chart:
    """Lifelines under their titles, on one axis, with the column of one day picked out."""
    days = {item.date for line in lanes.values() for item in line.events}
    days |= {stage.since for line in lanes.values() for stage in line.stages}
    columns = sorted(day or dt.date.min for day in days) or [dt.date.min]
    x = {day: round(100 * index / len(columns), 3) for index, day in enumerate(columns)}
    chart = Chart(_COLUMN * len(columns))
    chart.days = [Mark(x[day], 0, "from the start" if day == dt.date.min else str(day)) for day in columns]
    sizes = sorted({s.contract_size for line in lanes.values() for s in line.stages if s.contract_size})
    for title, line in lanes.items():
        if title:
            chart.titles.append(Mark(0, chart.height + 14, title + " (not listed)" * (not line.stages)))
            chart.height += _TITLE
        if line.stages:
            _draw_stages(chart, line, x, sizes)
            _draw_events(chart, line.events, x)
        chart.height += _GAP
    if pointer and (index := bisect_right(columns, pointer) - 1) >= 0:
        chart.pointer = Span(
            x[columns[index]], x[columns[index]] + 100 / len(columns), chart.height + 12, label
        )
        chart.height += _TITLE
    return chart


def _draw_stages(chart: Chart, line: Lifeline, x: dict[dt.date, float], sizes: list[Decimal]) -> None:
    top, starts = chart.height, [x[stage.since or dt.date.min] for stage in line.stages]
    for stage, start, end in zip(line.stages, starts, [*starts[1:], 100.0], strict=True):
        if stage.status is None:
            continue
        _extend(chart.bands, Span(start, end, top + _STEPS, stage.status))
        rank = sizes.index(stage.contract_size) / max(1, len(sizes) - 1) if stage.contract_size else 0
        text = f"{stage.contract_size:f}" if stage.contract_size else "waiting"
        step = Span(start, end, top + _STEPS - 12 - round(rank * (_STEPS - 32)), text)
        if chart.steps and chart.steps[-1].end == start and chart.steps[-1].y > top:
            chart.risers.append((start, chart.steps[-1].y, step.y))
        _extend(chart.steps, step)
    chart.height += _STEPS + _BAND


def _extend(spans: list[Span], span: Span) -> None:
    if spans and (spans[-1].end, spans[-1].y, spans[-1].text) == (span.x, span.y, span.text):
        span = span._replace(x=spans.pop().x)
    spans.append(span)


def _draw_events(chart: Chart, events: tuple[EventLine, ...], x: dict[dt.date, float]) -> None:
    stacked: dict[dt.date | None, int] = {}
    for event in events:
        stacked[event.date] = depth = stacked.get(event.date, 0) + 1
        text = _SHORT.get(event.event, event.event.lower())
        chart.events.append(
            Mark(x[event.date or dt.date.min], chart.height + depth * _LINE + 2, text, event.summary)
        )
    chart.height += _LINE * max(stacked.values(), default=0)
