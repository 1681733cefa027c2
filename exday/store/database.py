"""What the ledger needs of a database. Rows are only ever appended, by `eventsourcing`'s recorders."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, StoredEvent

from exday.domain.errors import LedgerUnavailable

FORMAT = 1
LOCK_SECONDS = 120
ENTRIES = "entries"  # the stream whose version is the entry number
SEALS = "seals"
_PAGE_ROWS = 64  # small, since a row can hold a whole source file
_MOST_PARAMETERS = 500

# The projections. Each can be emptied and filled again from the rows.
TABLES = {
    "entries": "entry BIGINT PRIMARY KEY, recorded_at TEXT, header TEXT, facts BIGINT, events BIGINT, digest TEXT",
    "trail": (
        "cursor BIGINT, code TEXT, version BIGINT, entry BIGINT, superseded_by BIGINT, PRIMARY KEY (code, version)"
    ),
    "status": (
        "code TEXT, since TEXT, until TEXT, status TEXT, type TEXT, pending INTEGER, state TEXT, "
        "PRIMARY KEY (code, since)"
    ),
    "names": "name TEXT, code TEXT, PRIMARY KEY (name, code)",
    "links": "name TEXT, stream TEXT, PRIMARY KEY (name, stream)",
    "actions": "action TEXT PRIMARY KEY, ex_date TEXT",
}
_INDEXES = {
    "entries": "(recorded_at)",
    "trail": "(cursor)",
    "status": "(until) WHERE pending = 1",
    "actions": "(ex_date)",
}


class Row(NamedTuple):
    stream: str
    version: int
    topic: str
    state: bytes


class Transaction(AggregateRecorder):
    """One consistent view of the ledger. It is the recorder of the repositories that read through it."""

    position: str  # the column that orders all rows
    table_options = ""

    @abstractmethod
    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """Run SQL with `?` for each parameter, and give its rows as tuples."""

    @abstractmethod
    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        """Run SQL once for each row."""

    @abstractmethod
    def has_table(self, name: str) -> bool: ...

    def query_in(self, sql: str, values: Iterable[str]) -> Iterator[Any]:
        """Run SQL whose `{}` stands for a list of values, however long."""
        ordered = sorted(values)
        for start in range(0, len(ordered), _MOST_PARAMETERS):
            part = ordered[start : start + _MOST_PARAMETERS]
            yield from self.query(sql.format(",".join("?" * len(part))), part)

    def append(self, rows: Iterable[Row]) -> None:
        self.insert_events([StoredEvent(*row) for row in rows])

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        rows = self.query(
            "SELECT originator_id, originator_version, topic, state FROM stored_events "
            "WHERE originator_id = ? AND originator_version > ? AND originator_version <= ? "
            f"ORDER BY originator_version {'DESC' if desc else ''} LIMIT ?",
            (originator_id, gt or 0, 2**62 if lte is None else lte, limit or 2**62),
        )
        return [StoredEvent(*row) for row in rows]

    def rows(self, after: int = -(2**62)) -> Iterator[tuple[str, int, str, bytes]]:
        """All rows in the order in which they were appended, a page at a time."""
        sql = (
            f"SELECT originator_id, originator_version, topic, state, {self.position} FROM stored_events "
            f"WHERE {self.position} > ? ORDER BY {self.position} LIMIT {_PAGE_ROWS}"
        )
        while page := self.query(sql, (after,)):
            for row in page:
                yield row[:4]
            after = page[-1][4]

    def position_of(self, stream: str, version: int) -> int:
        sql = f"SELECT {self.position} FROM stored_events WHERE originator_id = ? AND originator_version = ?"
        return int(self.query(sql, (stream, version))[0][0])

    def row_count(self) -> int:
        """Nearly: it serves a progress bar."""
        return int(self.query(f"SELECT MAX({self.position}) FROM stored_events")[0][0] or 0)

    def head(self) -> tuple[int, str]:
        """The last entry's number and digest."""
        for seal in self.select_events(SEALS, desc=True, limit=1):
            state = seal.state
            return seal.originator_version, state.decode(errors="replace") if isinstance(state, bytes) else ""
        return 0, ""

    def create_projections(self, prefix: str = "") -> None:
        """With a prefix they are temporary, and gone with the transaction."""
        for table, columns in TABLES.items():
            kind = "TEMPORARY TABLE" if prefix else "TABLE"
            options = "" if table in ("entries", "status") else self.table_options
            self.query(f"CREATE {kind} IF NOT EXISTS {prefix}{table} ({columns}) {options}")
        for table, index in () if prefix else _INDEXES.items():
            self.query(f"CREATE INDEX IF NOT EXISTS {table}_index ON {table} {index}")

    def create_ledger(self) -> None:
        self.create_projections()
        self.query("CREATE TABLE IF NOT EXISTS ledger_format (version INTEGER)")
        self.query("INSERT INTO ledger_format VALUES (?)", (FORMAT,))

    def check_format(self, name: str) -> None:
        versions = [row[0] for row in self.query("SELECT version FROM ledger_format")]
        if versions != [FORMAT]:
            raise LedgerUnavailable(
                f"{name} has ledger format {', '.join(map(str, versions)) or 'none'}, and this exday reads "
                f"format {FORMAT}. If it was written by a newer exday, upgrade."
            )


class Store(Protocol):
    name: str  # never holds a password

    def exists(self) -> bool:
        """Whether there is a ledger to read."""

    def read(self) -> AbstractContextManager[Transaction]:
        """A snapshot, which holds up no writer."""

    def write(self) -> AbstractContextManager[Transaction]:
        """The only writer until it ends: all is stored durably, or nothing. Makes the ledger if need be."""

    def close(self) -> None: ...
