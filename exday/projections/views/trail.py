"""The audit trail: entries, and events in words."""

import datetime as dt
from collections import Counter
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
    match event:
        case ev.Listed(status="unknown"):
            return "named by an action; its terms are not on record"
        case ev.Listed() if event.terms.contract_size is None:
            return f"{words(event.status)}, standard size not known"
        case ev.Listed():
            return f"{words(event.status)}, size {shown(event.terms.contract_size)}"
        case ev.TermsRestated() if event.terms.contract_size is None:
            return "terms stated anew, without a size"
        case ev.TermsRestated():
            return f"terms stated anew, size {shown(event.terms.contract_size)}"
        case ev.SizeReported():
            return f"the exchange reports size {event.reported:f} for version {event.version}"
        case ev.ActionAnnounced():
            return f"{words(event.kind)}, ex {event.ex_date or 'date not announced'}" + (
                "" if event.announced else " (no issue date)"
            )
        case ev.LastCumDayClosed():
            parts = {"close": event.price, "official price": event.official_price}
            figures = {**parts, "open interest": event.open_interest}
            return ", ".join(f"{name} {shown(value)}" for name, value in figures.items() if value is not None)
        case ev.InputAwaited():
            return f"waits for {', '.join(event.awaiting)}"
        case ev.Waived(reason="total_return"):
            return "not adjusted: cash leaves a total return future alone"
        case ev.BasketChanged():
            return f"the basket ({shown(event.before)}) becomes ({shown(event.after)})"
        case ev.Halted(reason="early_settlement"):
            return "until the positions are booked out"
        case ev.Waived():
            return f"not adjusted: {words(event.reason)}"
        case ev.FiguresCompared():
            return _compared(event)
        case ev.Adjusted(as_published=True):
            return f"size {event.sizes[0].after:f}, as published by Eurex"
        case ev.Adjusted(factor=None):
            return f"delivers a basket ({shown(event.basket)})"
        case ev.Adjusted() if event.factor and event.sizes[0].before is None:
            return f"R {event.factor.r:f}, size {event.sizes[0].after:f}"
        case ev.Adjusted() if event.factor:
            return f"R {event.factor.r:f}, size {shown(event.sizes[0].before)} -> {event.sizes[0].after:f}"
        case ev.SeriesAdjusted():
            a, b = event.series[0].before, event.series[0].after
            old, new = (a.strike, b.strike) if a.strike else (a.settlement_price, b.settlement_price)
            return f"{len(event.series)} series" + (f", such as {old:f} -> {new:f}" if old and new else "")
        case ev.Settled():
            return f"settled early, {len(event.series)} fair values on record"
        case ev.Renamed():
            news = {"underlying": event.underlying, "ISIN": event.isin, "name": event.new_name}
            return (
                ", ".join(f"{k} {v}" for k, v in {**news, "code": event.new_code}.items() if v) or "no change"
            )
        case ev.RunOffBegan():
            months = f", suspended {', '.join(event.suspended_months)}" if event.suspended_months else ""
            return f"successor {event.successor or 'not named yet'}{months}"
        case ev.NewContractIntroduced(seen_in=str(source)):
            return f"{event.code}, size {event.contract_size:f}; it trades by this day, as {_SEEN_IN[source]}"
        case ev.NewContractIntroduced():
            return f"{event.code}, size {event.contract_size:f}"
        case ev.Halted(reason="no_open_interest"):
            return f"no open interest on {event.report_date}"
        case ev.Discontinued(reason="list" | "new_life"):
            how = "lacks it" if event.reason == "list" else "has another product under its code"
            last_seen = f"; last seen on {event.last_seen}" if event.last_seen else ""
            return f"by {event.date}, when Eurex's list {how}{last_seen}"
        case ev.SuccessorDropped(reason="forerunners_ended"):
            return "Eurex's list lacks it, and the futures that it was to replace have ended"
        case ev.Discontinued():
            return f"by {words(event.reason)}"
        case ev.Superseded():
            return f"events {shown(event.versions)} of this product no longer hold"
        case _:
            return _PLAIN[type(event)]


def _compared(event: ev.FiguresCompared) -> str:
    counts = Counter(figure.result for figure in event.figures)
    told = [f"{counts[result]} {text}" for result, text in _RESULTS.items() if counts[result]]
    return f"Eurex's figures: {', '.join(told) or 'none'}; the size is {event.evidence or 'not known'}"


_SEEN_IN = {"list": "Eurex's list shows", "terms": "its terms show", "report": "its prices show"}
_RESULTS: dict[FigureResult, str] = {
    "agrees": "agree",
    "differs": "differ",
    "accepted": "accepted",
    "unchecked": "not checked",
}
_PLAIN: dict[type[ev.Event], str] = {
    ev.ActionCancelled: "cancelled before the ex date",
    ev.OrdersDeleted: "all orders and quotes",
    ev.SuccessorDropped: "no future that it was to replace is adjusted",
    ev.Suspended: "trading is suspended",
    ev.Resumed: "trading resumes",
    ev.Halted: "on being discontinued",
}
