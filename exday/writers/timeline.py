"""The picture of a share's timeline, with a lane for each product. `templates/timeline.html` turns it into SVG.

Each day on which something happens gets a column, since a true scale would squeeze an action's two days into one
line. Columns that do not fit go on in a further row, like the bars of a score. So the same picture is laid out
once for a wide page and once for a phone, and neither shrinks its text or scrolls.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from exday.projections.views.comparison import Lifeline, Stage
from exday.writers.wording import words

if TYPE_CHECKING:  # a report would load every reader of files for it
    from exday.uses.what_if.what_if import WhatIf

_LABEL_WIDTH = 60
_AXIS, _TITLE, _BAR, _LINE, _GAP = 28, 24, 36, 15, 10  # heights
_EVENT_WORDS = {
    "ActionAnnounced": "announced",
    "ActionCancelled": "cancelled",
    "LastCumDayClosed": "last cum close",
    "OrdersDeleted": "orders deleted",
    "InputAwaited": "input awaited",
    "Waived": "not adjusted",
    "Adjusted": "adjusted",
    "BasketChanged": "new basket",
    "Settled": "settled",
    "Renamed": "renamed",
    "SuccessorDropped": "dropped",
    "NewContractIntroduced": "new contract",
    "SizeReported": "size reported",
    "Halted": "halted",
    "Discontinued": "discontinued",
}
# These are shown also where they are another action's.
_ALWAYS_MARKED = ("Adjusted", "Halted", "Discontinued", "SizeReported")


class PictureLayout(NamedTuple):
    name: str
    columns: int  # in a row, at most
    width: int  # of a row


_LAYOUTS = (PictureLayout("wide", 7, 880), PictureLayout("narrow", 3, 354))


class State(NamedTuple):
    status: str
    size: str


class Cell(NamedTuple):
    """A product on one day. It has no state while it is not listed."""

    state: State | None
    events: list[str]


class Lane(NamedTuple):
    code: str
    follows: list[str]  # the codes whose successor it is
    cells: dict[dt.date, Cell]

    @property
    def text(self) -> str:
        """Return what the lane shows, in words."""
        sentences, before = [], None
        for day, (state, events) in self.cells.items():
            parts = list(events)
            if state != before:
                parts.append(f"{words(state.status)}, size {state.size}" if state else "not listed")
            if parts:
                sentences.append(f"{_day_in_words(day)}: {'; '.join(parts)}.")
            before = state
        return " ".join(sentences) or "Not listed."


class Label(NamedTuple):
    x: int
    y: int
    text: str
    kind: str


class Bar(NamedTuple):
    x: int
    y: int
    width: int
    state: State


@dataclass
class PictureRow:
    """Some columns with all lanes, in pixels."""

    width: int
    column_width: int
    height: int = _AXIS
    rules: list[int] = field(default_factory=list)  # where each column starts
    labels: list[Label] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    pointer: int | None = None  # the start of the column that is picked out


class Picture(NamedTuple):
    lanes: dict[str, list[Lane]]  # under their titles
    rows: dict[str, list[PictureRow]]  # for each layout
    pointed: str  # the text for the day that is picked out, if there is one


class Pointer(NamedTuple):
    day: dt.date
    text: str


def draw(
    timelines: Mapping[str, Sequence[Lifeline]], action: str | None = None, pointer: Pointer | None = None
) -> Picture:
    """Return groups of timelines under their titles, on one axis.

    With an `action`, the picture begins with that one, and of other actions it shows only what they changed.
    """
    all_lines = [line for lines in timelines.values() for line in lines]
    days = _days(all_lines, action, pointer)
    lanes = {
        title: [_lane(line, lines, days, action) for line in _successors_last(lines)]
        for title, lines in timelines.items()
    }
    rows = {layout.name: _rows(lanes, days, layout, pointer) for layout in _LAYOUTS}
    return Picture(lanes, rows, f"{pointer.text}: {_day_in_words(pointer.day)}" if pointer else "")


def draw_what_if(result: "WhatIf") -> Picture:
    """Return both timelines of the products that differ, and where they part."""
    differing = [product for product in result.products if product.differs]
    successors: set[str] = set()
    for product in differing:
        successors.update(product.actual_timeline.successors, product.scenario_timeline.successors)
    shown = [product for product in result.products if product.differs or product.code in successors]
    timelines = {
        "Actual": [product.actual_timeline for product in shown],
        "Scenario": [product.scenario_timeline for product in shown],
    }
    parts_on = min((product.parts_on or dt.date.min for product in differing), default=None)
    return draw(timelines, result.action, Pointer(parts_on, "they part") if parts_on else None)


def _marks(line: Lifeline, action: str | None) -> list[tuple[dt.date, str]]:
    """Return the day and the words of each event that the picture names."""
    return [
        (event.date or dt.date.min, _EVENT_WORDS[event.event])
        for event in line.events
        if event.event in _EVENT_WORDS and (action in (None, event.action) or event.event in _ALWAYS_MARKED)
    ]


def _days(lines: Sequence[Lifeline], action: str | None, pointer: Pointer | None) -> list[dt.date]:
    """Return the days that get a column. With an action, none comes before both that and the pointer."""
    days: set[dt.date] = set()
    days_of_action: set[dt.date] = set()
    for line in lines:
        days.update(day for day, _ in _marks(line, action))
        days.update(stage.since or dt.date.min for stage in (*line.stages, *line.version_1))
        if action:
            days_of_action.update(
                event.date or dt.date.min for event in line.events if event.action == action
            )
    if pointer:
        days.add(pointer.day)
    if not days_of_action:
        return sorted(days)
    first = min(days_of_action)
    if pointer:
        first = min(first, pointer.day)
    return sorted({first, *(day for day in days if day >= first)})


def _successors_last(lines: Sequence[Lifeline]) -> list[Lifeline]:
    """Return the lines in their order, but with each successor right after the last of its forerunners."""
    ordered: list[Lifeline] = []
    waiting = list(lines)
    while waiting:
        awaited = {code for line in waiting for code in line.successors}
        ready = [line for line in waiting if line.code not in awaited] or waiting  # all, in a circle
        following = [line for line in ready if ordered and line.code in ordered[-1].successors]
        ordered.append((following or ready)[0])
        waiting.remove(ordered[-1])
    return ordered


def _lane(line: Lifeline, beside: Sequence[Lifeline], days: list[dt.date], action: str | None) -> Lane:
    cells = {day: Cell(_state_on(line, day), []) for day in days}
    for day, text in _marks(line, action):
        if day in cells and text not in cells[day].events:
            cells[day].events.append(text)
    return Lane(line.code, [other.code for other in beside if line.code in other.successors], cells)


def _stage_on(stages: Sequence[Stage], day: dt.date) -> Stage | None:
    for stage in reversed(stages):
        if stage.since is None or stage.since <= day:
            return stage
    return None


def _state_on(line: Lifeline, day: dt.date) -> State | None:
    stage, adjusted_series = _stage_on(line.stages, day), _stage_on(line.version_1, day)
    if stage is None or stage.status is None:
        return None
    if adjusted_series and adjusted_series.contract_size:
        return State(stage.status, f"v1 {adjusted_series.contract_size:f}")
    return State(stage.status, f"{stage.contract_size:f}" if stage.contract_size else "waiting")


def _day_in_words(day: dt.date) -> str:
    return "from the start" if day == dt.date.min else str(day)


def _rows(
    lanes: dict[str, list[Lane]], days: list[dt.date], layout: PictureLayout, pointer: Pointer | None
) -> list[PictureRow]:
    columns = min(layout.columns, len(days)) or 1
    column_width = (layout.width - _LABEL_WIDTH) // columns
    return [
        _row(lanes, days[start : start + columns], column_width, layout, pointer)
        for start in range(0, len(days), columns)
    ]


def _row(
    lanes: dict[str, list[Lane]],
    days: list[dt.date],
    column_width: int,
    layout: PictureLayout,
    pointer: Pointer | None,
) -> PictureRow:
    row = PictureRow(layout.width, column_width)
    x_of = {day: _LABEL_WIDTH + index * column_width for index, day in enumerate(days)}
    row.rules = list(x_of.values())
    row.labels = [Label(x + 6, 17, _day_in_words(day), "day") for day, x in x_of.items()]
    if pointer and pointer.day in x_of:
        row.pointer = x_of[pointer.day]
        row.labels.append(Label(row.pointer + 6, row.height + 5, pointer.text, "pointed"))
        row.height += _LINE
    for title, group in lanes.items():
        if title:
            row.labels.append(Label(0, row.height + 14, title, "title"))
            row.height += _TITLE
        for lane in group:
            _add_lane(row, lane, x_of)
    return row


def _add_lane(row: PictureRow, lane: Lane, x_of: dict[dt.date, int]) -> None:
    top = row.height
    row.labels.append(Label(0, top + 15, lane.code, "code"))
    if lane.follows:
        row.labels.append(Label(0, top + 29, "successor", "follows"))
    for state, same_days in groupby(x_of, lambda day: lane.cells[day].state):
        days = list(same_days)
        if state:
            row.bars.append(Bar(x_of[days[0]], top, len(days) * row.column_width - 2, state))
    if not any(lane.cells[day].state for day in x_of):
        row.labels.append(Label(_LABEL_WIDTH + 6, top + 15, "not listed", "event"))
    for day, x in x_of.items():
        for number, text in enumerate(lane.cells[day].events, 1):
            row.labels.append(Label(x + 6, top + _BAR + number * _LINE - 2, text, "event"))
    row.height += _BAR + _LINE * max(len(lane.cells[day].events) for day in x_of) + _GAP
