"""The audit trail: entries, and events in words."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exday.domain import events as ev
from exday.domain.facts.combining import shown
from exday.domain.rules.comparing import FigureResult
from exday.store.records.entries import EntryKind, SourceFile


@dataclass(frozen=True)
class Entry:
    """One transaction of the ledger. `digest` covers it and all entries before it."""

    entry: int
    recorded_at: dt.datetime
    recorded_by: str
    kind: EntryKind
    reason: str | None
    sources: tuple[SourceFile, ...]
    facts: int
    events: int
    digest: str
    edition: int = 1
    holidays: str | None = None
    approved_by: str | None = None
    proposal: int | None = None  # the one that it makes, approves or rejects


@dataclass(frozen=True)
class HistoryItem:
    """An event of a product. `cursor` numbers all events of the ledger from 1, without gaps."""

    code: str
    event: str
    date: dt.date | None
    action: str | None
    summary: str
    entry: int
    recorded_at: dt.datetime
    recorded_by: str
    files: tuple[str, ...]
    superseded_by: int | None
    superseded_because: str | None
    version: int
    cursor: int
    details: dict[str, Any]


def words(name: str) -> str:
    return name.replace("_", " ")


def describe(event: ev.Event) -> str:
    """Return the line that a history shows beside the event's name."""
    return _DESCRIPTIONS[type(event)](event)


def _listed(event: ev.Listed) -> str:
    if event.status == "unknown":
        return "named by an action; its terms are not on record"
    if event.terms.contract_size is None:
        return f"{words(event.status)}, standard size not known"
    return f"{words(event.status)}, size {shown(event.terms.contract_size)}"


def _restated(event: ev.TermsRestated) -> str:
    if event.terms.contract_size is None:
        return "terms stated anew, without a size"
    return f"terms stated anew, size {shown(event.terms.contract_size)}"


def _announced(event: ev.ActionAnnounced) -> str:
    text = f"{words(event.kind)}, ex {event.ex_date or 'date not announced'}"
    if not event.announced:
        text += " (no issue date)"
    return text


def _closed(event: ev.LastCumDayClosed) -> str:
    figures = {
        "close": event.price,
        "official price": event.official_price,
        "open interest": event.open_interest,
    }
    return ", ".join(f"{name} {shown(value)}" for name, value in figures.items() if value is not None)


def _waived(event: ev.Waived) -> str:
    if event.reason == "total_return":
        return "not adjusted: cash leaves a total return future alone"
    return f"not adjusted: {words(event.reason)}"


def _adjusted(event: ev.Adjusted) -> str:
    if event.as_published:
        return f"size {event.sizes[0].after:f}, as published by Eurex"
    if event.factor is None:
        return f"delivers a basket ({shown(event.basket)})"
    size = event.sizes[0]
    if size.before is None:
        return f"R {event.factor.r:f}, size {size.after:f}"
    return f"R {event.factor.r:f}, size {shown(size.before)} -> {size.after:f}"


def _series_adjusted(event: ev.SeriesAdjusted) -> str:
    example = event.series[0]
    old, new = example.before.strike, example.after.strike
    if not old:  # a future's series
        old, new = example.before.settlement_price, example.after.settlement_price
    text = f"{len(event.series)} series"
    if old and new:
        text += f", such as {old:f} -> {new:f}"
    return text


def _renamed(event: ev.Renamed) -> str:
    news = {
        "underlying": event.underlying,
        "ISIN": event.isin,
        "name": event.new_name,
        "code": event.new_code,
    }
    return ", ".join(f"{what} {value}" for what, value in news.items() if value) or "no change"


def _run_off_began(event: ev.RunOffBegan) -> str:
    text = f"successor {event.successor or 'not named yet'}"
    if event.suspended_months:
        text += f", suspended {', '.join(event.suspended_months)}"
    return text


def _introduced(event: ev.NewContractIntroduced) -> str:
    text = f"{event.code}, size {event.contract_size:f}"
    if event.seen_in:
        text += f"; it trades by this day, as {_SEEN_IN[event.seen_in]}"
    return text


def _dropped(event: ev.SuccessorDropped) -> str:
    if event.reason == "code_taken":
        return "Eurex's list has another product under its code"
    if event.reason == "forerunners_ended":
        return "Eurex's list lacks it, and the futures that it was to replace have ended"
    return "no future that it was to replace is adjusted"


def _halted(event: ev.Halted) -> str:
    if event.reason == "early_settlement":
        return "until the positions are booked out"
    if event.reason == "no_open_interest":
        return f"no open interest on {event.report_date}"
    return "on being discontinued"


def _discontinued(event: ev.Discontinued) -> str:
    if event.reason == "list":
        text = f"by {event.date}, when Eurex's list lacks it"
    elif event.reason == "new_life":
        text = f"by {event.date}, when Eurex's list has another product under its code"
    else:
        return f"by {words(event.reason)}"
    if event.last_seen:
        text += f"; last seen on {event.last_seen}"
    return text


def _compared(event: ev.FiguresCompared) -> str:
    counts = Counter(figure.result for figure in event.figures)
    counted = [f"{counts[result]} {text}" for result, text in _RESULTS.items() if counts[result]]
    return f"Eurex's figures: {', '.join(counted) or 'none'}; the size is {event.evidence or 'not known'}"


_SEEN_IN = {"list": "Eurex's list shows", "terms": "its terms show", "report": "its prices show"}
_RESULTS: dict[FigureResult, str] = {
    "agrees": "agree",
    "differs": "differ",
    "accepted": "accepted",
    "unchecked": "not checked",
}
_DESCRIPTIONS: dict[type[ev.Event], Callable[[Any], str]] = {
    # The seven events.
    ev.ActionAnnounced: _announced,
    ev.LastCumDayClosed: _closed,
    ev.OrdersDeleted: lambda _: "all orders and quotes",
    ev.Adjusted: _adjusted,
    ev.NewContractIntroduced: _introduced,
    ev.Halted: _halted,
    ev.Discontinued: _discontinued,
    # What else an action does.
    ev.ActionCancelled: lambda _: "cancelled before the ex date",
    ev.InputAwaited: lambda event: f"waits for {', '.join(event.awaiting)}",
    ev.SeriesAdjusted: _series_adjusted,
    ev.Waived: _waived,
    ev.BasketChanged: lambda event: f"the basket ({shown(event.before)}) becomes ({shown(event.after)})",
    ev.Settled: lambda event: f"settled early, {len(event.series)} fair values on record",
    ev.Renamed: _renamed,
    ev.RunOffBegan: _run_off_began,
    ev.SuccessorDropped: _dropped,
    # What Eurex shows of a product.
    ev.Listed: _listed,
    ev.TermsRestated: _restated,
    ev.SizeReported: lambda event: (
        f"the exchange reports size {event.reported:f} for version {event.version}"
    ),
    ev.FiguresCompared: _compared,
    ev.Suspended: lambda _: "trading is suspended",
    ev.Resumed: lambda _: "trading resumes",
    # The ledger's own.
    ev.Superseded: lambda event: f"events {shown(event.versions)} of this product no longer hold",
}
