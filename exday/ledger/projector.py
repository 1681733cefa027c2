"""Filling the projections: after each entry, for a rebuild, and into temporary tables for `verify`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from exday.domain import events as ev
from exday.domain.facts.book import names_in
from exday.domain.facts.keys import action_name, home_name
from exday.domain.facts.lists import Action
from exday.domain.fold import Period, dated_states
from exday.domain.product import STREAM_PREFIX, StreamEvent
from exday.ledger import mapper
from exday.ledger.mapper import Filed, Header
from exday.ledger.progress import Progress, tracked
from exday.ledger.times import timestamp
from exday.projections import status
from exday.store.database import ENTRIES, SEALS, TABLES, Transaction

_BATCH = 5_000

# In the order in which they must run.
_STATEMENTS = {
    "entry": "INSERT INTO {}entries VALUES (?, ?, ?, ?, ?, ?)",
    "link": "INSERT INTO {}links VALUES (?, ?) ON CONFLICT DO NOTHING",
    "action": "INSERT INTO {}actions VALUES (?, ?) ON CONFLICT (action) DO UPDATE SET ex_date = excluded.ex_date",
    "event": "INSERT INTO {}trail VALUES (?, ?, ?, ?, NULL)",
    "supersede": "UPDATE {}trail SET superseded_by = ? WHERE code = ? AND version = ?",
    "name": "INSERT INTO {}names VALUES (?, ?) ON CONFLICT DO NOTHING",
    "clear": "DELETE FROM {}status WHERE code = ?",
    "period": "INSERT INTO {}status VALUES (?, ?, ?, ?, ?, ?, ?)",
}


class Projector:
    def __init__(self, tx: Transaction, prefix: str = "") -> None:
        self._tx, self._prefix = tx, prefix
        self._queued: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self._cursor: int = tx.query(f"SELECT MAX(cursor) FROM {prefix}trail")[0][0] or 0
        self._facts = self._events = 0

    def _queue(self, statement: str, *values: Any) -> None:
        rows = self._queued[statement]
        rows.append(values)
        if len(rows) >= _BATCH:
            self.flush()

    def flush(self) -> None:
        for name, sql in _STATEMENTS.items():
            if rows := self._queued.pop(name, None):
                self._tx.many(sql.format(self._prefix), rows)

    def facts(self, filed: Filed) -> None:
        self._facts += 1
        for name in names_in(filed.folder):
            self._queue("link", name, mapper.FACTS_PREFIX + filed.key)
        if filed.key.startswith("action/"):
            days = [fact.ex.isoformat() for fact in filed.folder if isinstance(fact, Action)]
            self._queue("action", home_name(filed.key), days[0] if days else None)

    def event(self, stored: StreamEvent) -> None:
        self._cursor += 1
        self._events += 1
        code, event = stored.code, stored.event
        self._queue("event", self._cursor, code, stored.originator_version, stored.entry)
        names: tuple[str | None, ...] = ()
        if isinstance(event, ev.Superseded):
            for version in event.versions:
                self._queue("supersede", stored.entry, code, version)
        elif isinstance(event, ev.Listed | ev.TermsRestated):
            names = event.terms.underlying, event.terms.isin
        elif isinstance(event, ev.Renamed):
            names = event.underlying, event.isin
        elif isinstance(event, ev.ActionAnnounced):
            names = action_name(event.action or ""), f"day/{event.last_cum_day}", f"day/{event.ex_date}"
        for name in filter(None, names):
            self._queue("name", name, code)

    def entry(self, entry: int, header: Header, digest: str) -> None:
        at = timestamp(header.recorded_at)
        self._queue("entry", entry, at, header.model_dump_json(), self._facts, self._events, digest)
        self._facts = self._events = 0

    def product(self, code: str, timeline: list[Period]) -> None:
        self._queue("clear", code)
        for since, until, state in dated_states(timeline):
            values = (state.status, state.type, int(bool(state.pending)), status.encode(state))
            self._queue("period", code, since, until, *values)

    def replay(self, progress: Progress, step: str) -> Iterator[Filed | StreamEvent | int]:
        """Project all stored rows. Gives each fact and event as it passes, and the number of each entry's end."""
        header = None
        for stream, version, topic, state in tracked(self._tx.rows(), progress, step, self._tx.row_count()):
            if stream.startswith(STREAM_PREFIX):
                self.event(event := mapper.read_event(stream, version, topic, state))
                yield event
            elif topic == mapper.FACTS_FILED:
                self.facts(filed := mapper.read_facts(stream, version, state))
                yield filed
            elif stream == ENTRIES:
                header = mapper.read_header(version, state)
            elif stream == SEALS and header:
                self.entry(version, header, state.decode())
                yield version
            elif topic != mapper.SOURCE_KEPT:
                raise mapper.Unreadable(stream, version)
        self.flush()

    def fold_products(self, progress: Progress) -> None:
        codes = [row[0] for row in self._tx.query(f"SELECT DISTINCT code FROM {self._prefix}trail")]
        for code in tracked(codes, progress, "Folding products", len(codes)):
            self.product(code, mapper.load_periods(self._tx, code))
        self.flush()


def rebuild(tx: Transaction, progress: Progress) -> None:
    tx.create_projections()
    for table in TABLES:
        tx.query(f"DELETE FROM {table}")
    projector = Projector(tx)
    for _ in projector.replay(progress, "Reading rows"):
        pass
    projector.fold_products(progress)
