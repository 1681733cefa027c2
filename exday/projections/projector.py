"""What each stored row adds to the projections: after an entry, for a rebuild, and for `verify` to compare."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from exday.domain import events as ev
from exday.domain.companies import folded
from exday.domain.facts.dossier import names_in
from exday.domain.facts.keys import action_name, list_of, report_of
from exday.domain.facts.lists import Action, WholeList
from exday.domain.facts.reports import SeriesRows, is_report, signature
from exday.domain.facts.whole_lists import days_to_look_from
from exday.domain.fold import Period, dated_states, periods
from exday.domain.stream import ProductAggregate, StreamEvent
from exday.progress import Progress, tracked
from exday.projections import status
from exday.projections.times import timestamp
from exday.projections.views.impact import Impact
from exday.store import queries, tables
from exday.store.database import (
    ENTRIES,
    FORMAT,
    SEALS,
    STREAM_PREFIX,
    WITH_EVIDENCE,
    WITH_LISTS,
    WITH_WORDS,
    StoredRow,
    Transaction,
)
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import (
    FACTS_FILED,
    FACTS_PREFIX,
    OF_NO_PRODUCT,
    Filed,
    Unreadable,
    load_product,
    read_event,
    read_facts,
    read_header,
)

# The events whose contents `Projector.event` needs. Any other only gets its place in the trail.
_NAMING_TOPICS = {
    kind.__name__
    for kind in (
        ev.Listed,
        ev.TermsRestated,
        ev.Renamed,
        ev.ActionAnnounced,
        ev.FiguresCompared,
        ev.Superseded,
    )
}


def link_rows(filed: Filed, format: int) -> list[tuple[str, str]]:
    """Return the names that lead to a folder. Reports are too many for that, and have a table of their own."""
    names = set()
    if format < WITH_LISTS or not is_report(filed.key):
        names = names_in(filed.folder)
    if format >= WITH_LISTS:
        names |= {f"{queries.LOOK}{day}" for day in days_to_look_from(filed.folder)}
    return [(name, FACTS_PREFIX + filed.key) for name in names]


def list_rows(filed: Filed) -> list[tuple[str, str]]:
    """Return the row that says which entry filed a whole list, for which day and types."""
    if list_of(filed.key) != WholeList.list_name:
        return []
    day, types = filed.day_and_types()
    return [(queries.LIST_DAYS, " ".join([str(day), str(filed.entry), *sorted(types)]))]


def action_rows(filed: Filed) -> list[tuple[str, str | None]]:
    """Return an action's row with its ex date. That of a retracted action has none."""
    if list_of(filed.key) != Action.list_name:
        return []
    days = [str(fact.ex_date) for fact in filed.folder if isinstance(fact, Action)]
    return [(filed.key, days[0] if days else None)]


def name_rows(code: str, event: ev.Event) -> list[tuple[str, str]]:
    """Return the names by which an event leads to its product. They stay when the event is superseded."""
    names: tuple[str | None, ...]
    if isinstance(event, ev.Listed | ev.TermsRestated):
        names = event.terms.underlying, event.terms.isin
    elif isinstance(event, ev.Renamed):
        names = event.underlying, event.isin
    elif isinstance(event, ev.ActionAnnounced):
        names = tuple(status.day_name(day) for day in (event.last_cum_day, event.ex_date) if day)
    elif isinstance(event, ev.FiguresCompared) and event.cause:
        names = (status.EVER_A_BREAK,)
    else:
        return []
    return [(name, code) for name in names if name]


def _words(*names: str | None) -> str:
    return status.WORDS + folded(" ".join(filter(None, names)))


def _product_search_rows(code: str, timeline: Sequence[Period], format: int) -> set[tuple[str, str]]:
    """Return the words that a product has in any of its states, and the actions for which it lacks an input."""
    if format < WITH_WORDS:
        return set()
    states = [state for _, state in timeline if state]
    identities = {(state.name, state.isin, state.underlying) for state in states}
    names = {_words(code, *identity) for identity in identities}
    for state in states:
        names.update(status.WAITS + pending.action for pending in state.pending if pending.awaiting)
    return {(name, code) for name in names}


def action_search_rows(filed: Filed, format: int) -> Iterator[tuple[str, str]]:
    """Yield the names by which a search finds an action. They stay after a correction, so they give candidates only."""
    if format < WITH_WORDS or list_of(filed.key) != Action.list_name:
        return
    for action in filed.folder:
        assert isinstance(action, Action)
        yield _words(action.company, action.name, action.underlying, action.new_underlying), filed.key
        if action.missing_isins:
            yield status.LACKS_ISIN, filed.key


def reach_rows(code: str, events: Iterable[ev.Event]) -> set[tuple[str, str]]:
    """Return the actions that reach a product, and whether it has an open break. These go when the events do."""
    names = set()
    for event in events:
        if isinstance(event, ev.ActionAnnounced | ev.FiguresCompared) and event.action:
            names.add(action_name(event.action))
        if isinstance(event, ev.FiguresCompared) and _has_open_difference(event):
            names.add(status.OPEN_BREAK)
    return {(name, code) for name in names}


def _has_open_difference(event: ev.FiguresCompared) -> bool:
    return any(figure.result == "differs" for figure in event.figures)


def _step_rows(code: str, events: Iterable[ev.Event], format: int) -> set[tuple[str, str]]:
    """Return the actions that have a step for a product which its states do not show: its end, or its size."""
    if format < WITH_LISTS:
        return set()
    stream = sorted(events, key=ev.business_order)
    if not stream or isinstance(stream[-1], ev.Discontinued):
        return set()
    actions = {event.action for event in stream if isinstance(event, ev.FiguresCompared) and event.action}
    if any(isinstance(event, ev.Listed) and event.terms.type != "option" for event in stream):
        may_lead_to_the_end = (ev.Adjusted, ev.RunOffBegan, ev.Listed)
        actions |= {
            event.action for event in stream if isinstance(event, may_lead_to_the_end) and event.action
        }
    names = set()
    for action in actions:
        impact = Impact(code, stream, action)
        if impact.next_end_step:
            names.add(status.ENDS + action)
        if impact.lacks_standard_size:
            names.add(status.WAITS + action)
    return {(name, code) for name in names}


def product_name_rows(
    code: str, events: Collection[ev.Event], timeline: Sequence[Period], format: int
) -> set[tuple[str, str]]:
    """Return the names that lead to a product for as long as these events stand."""
    return (
        reach_rows(code, events)
        | _product_search_rows(code, timeline, format)
        | _step_rows(code, events, format)
    )


def status_rows(code: str, timeline: list[Period], format: int) -> list[tuple[Any, ...]]:
    """Return a row for each state. In an older format it has no evidence, so that its own release can verify it."""
    if format < WITH_EVIDENCE:
        timeline = [Period(since, state and replace(state, evidence=None)) for since, state in timeline]
    return [
        (code, since, until, state.status, state.type, int(bool(state.pending)), status.encode(state))
        for since, until, state in dated_states(timeline)
    ]


def entry_row(entry: int, header: bytes, facts: int, events: int, digest: str) -> tuple[Any, ...]:
    return entry, timestamp(read_header(entry, header).recorded_at), header.decode(), facts, events, digest


class Projector:
    """Queues the projections' rows for what an entry stores: its folders, events and products, and then itself."""

    def __init__(self, tx: Transaction) -> None:
        self.filler, self.format = tables.Filler(tx), tx.format()
        self._cursor = queries.last_cursor(tx)
        self._facts = self._events = 0

    def facts(self, filed: Filed) -> None:
        self._facts += 1
        self.filler.add("links", link_rows(filed, self.format))
        self.filler.add("names", list_rows(filed))
        if self.format >= WITH_LISTS and is_report(filed.key):
            code, day = map(str, report_of(filed.key))
            self.filler.add("report", [(code, day, signature(cast(SeriesRows, filed.folder)))])
            self.filler.add("report_change", [(code, day, code, day)])
        self.filler.add("actions", action_rows(filed))
        self.filler.add("names", action_search_rows(filed, self.format))

    def trail(self, code: str, version: int, entry: int) -> None:
        self._cursor += 1
        self._events += 1
        self.filler.add("trail", [(self._cursor, code, version, entry)])

    def event(self, stored: StreamEvent) -> None:
        code, event = stored.code, stored.event
        self.trail(code, stored.originator_version, stored.entry)
        if names := name_rows(code, event):
            self.filler.add("names", names)
        elif isinstance(event, ev.Superseded):
            self.filler.add("supersede", [(stored.entry, code, version) for version in event.versions])

    def entry(self, entry: int, header: bytes, digest: str) -> None:
        self.filler.add("entries", [entry_row(entry, header, self._facts, self._events, digest)])
        self._facts = self._events = 0

    def product(
        self,
        product: ProductAggregate,
        timeline: list[Period],
        before: Collection[ev.Event] = (),
        timeline_before: Sequence[Period] = (),
    ) -> None:
        code = product.code
        old_names = product_name_rows(code, before, timeline_before, self.format)
        new_names = product_name_rows(code, product.standing.values(), timeline, self.format)
        self.filler.add("names", new_names - old_names)
        self.filler.add("unname", old_names - new_names)
        self.filler.add("clear", [(code,)])
        self.filler.add("status", status_rows(code, timeline, self.format))


def rebuild(tx: Transaction, progress: Progress, format: int | None = None) -> None:
    """Fill the projections anew, in the given format or else in that of the last entry."""
    tx.set_format(format or _format_of_last_entry(tx))
    tables.empty(tx)
    projector = Projector(tx)
    last_entry = _project_rows(projector, tracked(tx.rows(), progress, "Reading rows", tx.row_count()))
    projector.filler.flush()
    codes, known = queries.codes(tx), KnownLedger(tx)
    for code in tracked(codes, progress, "Folding products", len(codes)):
        product = load_product(known, code, series=False)
        projector.product(product, periods(code, product.standing.values()))
    projector.filler.finish(last_entry)


def _format_of_last_entry(tx: Transaction) -> int:
    for _, entry, _, header in tx.stream(ENTRIES, desc=True, limit=1):
        return read_header(entry, header).format
    return FORMAT


def _project_rows(projector: Projector, rows: Iterable[StoredRow]) -> int:
    """Give each stored row to the projector, and return the number of the last entry."""
    header, last_entry = b"", 0
    for stream, version, topic, state in rows:
        if stream.startswith(STREAM_PREFIX) and topic in _NAMING_TOPICS:
            projector.event(read_event(stream, version, topic, state))
        elif stream.startswith(STREAM_PREFIX):
            projector.trail(stream.removeprefix(STREAM_PREFIX), version, last_entry + 1)
        elif topic == FACTS_FILED:
            projector.facts(read_facts(stream, version, state))
        elif stream == ENTRIES:
            header = state
        elif stream == SEALS:
            last_entry = version
            projector.entry(last_entry, header, state.decode())
        elif topic not in OF_NO_PRODUCT:
            raise Unreadable(stream, version)
    return last_entry
