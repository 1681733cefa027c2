"""What the ledger needs of a database. Rows are only ever appended.

They lie in the table that `eventsourcing` defines. Its own recorders commit each call by themselves, and an
entry's rows and projections must share a transaction, so a transaction is our recorder.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

from exday.domain.errors import LedgerUnavailable

FORMAT = 4  # the newest; every earlier one is read as it is
WITH_EVIDENCE = 3  # the first format whose states say what a size rests on
WITH_WORDS = 3  # the first format whose projections have the words to search by
WITH_LISTS = 4  # the first format with whole lists, and with the table of reports
LOCK_SECONDS = 120
NO_LIMIT = 2**62
ENTRIES = "entries"  # the stream whose version is the entry number
SEALS = "seals"
STREAM_PREFIX = "product/"
_FORMATS = range(1, FORMAT + 1)
_PAGE_ROWS = 64  # small, since a row can hold a whole source file
_MAX_PARAMETERS = 500
_COLUMNS = "originator_id, originator_version, topic, state"

StoredRow = tuple[str, int, str, bytes]
PlacedRow = tuple[int, str, int, str, bytes]  # behind its position


class Row(NamedTuple):
    stream: str
    version: int
    topic: str
    state: bytes


class Transaction(ABC):
    """One consistent view of the ledger."""

    position: str  # the column that orders all rows
    table_options = ""
    _format: int | None = None  # once it is read. No other writer can change it within a transaction

    @abstractmethod
    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """Run SQL with `?` for each parameter, and return its rows as tuples."""

    @abstractmethod
    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        """Run SQL once for each row."""

    @abstractmethod
    def columns(self, table: str) -> list[str]:
        """Return a table's columns, or none if there is no such table."""

    def query_in(self, sql: str, values: Iterable[str]) -> Iterator[Any]:
        """Run SQL whose `{}` stands for a list of values, however long."""
        ordered = sorted(values)
        for start in range(0, len(ordered), _MAX_PARAMETERS):
            part = ordered[start : start + _MAX_PARAMETERS]
            yield from self.query(sql.format(",".join("?" * len(part))), part)

    def query_rows(self, sql: str, rows: Sequence[Sequence[str]]) -> Iterator[Any]:
        """Run SQL whose `{}` stands for rows of values, however many."""
        for start in range(0, len(rows), _MAX_PARAMETERS // 4):
            part = rows[start : start + _MAX_PARAMETERS // 4]
            marks = ",".join([f"({','.join('?' * len(part[0]))})"] * len(part))
            yield from self.query(sql.format(marks), [value for row in part for value in row])

    def append(self, rows: Sequence[Row]) -> None:
        self.many(f"INSERT INTO stored_events ({_COLUMNS}) VALUES (?, ?, ?, ?)", rows)

    def stream(
        self,
        name: str,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
        without: Sequence[str] = (),
    ) -> list[StoredRow]:
        """Return a stream's rows by version. Those of the topics `without` are left out."""
        others = " AND topic <> ?" * len(without)
        return self.query(
            f"SELECT {_COLUMNS} FROM stored_events "
            f"WHERE originator_id = ? AND originator_version > ? AND originator_version <= ?{others} "
            f"ORDER BY originator_version {'DESC' if desc else ''} LIMIT ?",
            (name, gt or 0, NO_LIMIT if lte is None else lte, *without, limit or NO_LIMIT),
        )

    def streams(self, names: Iterable[str]) -> list[PlacedRow]:
        """Return the rows of several streams, in the order in which they were appended."""
        sql = f"SELECT {self.position}, {_COLUMNS} FROM stored_events WHERE originator_id IN ({{}})"
        return sorted(self.query_in(sql, names))

    def has_stream(self, name: str) -> bool:
        return bool(self.query("SELECT 1 FROM stored_events WHERE originator_id = ? LIMIT 1", (name,)))

    def placed_rows(self, after: int = -NO_LIMIT) -> Iterator[PlacedRow]:
        """Yield all rows in the order in which they were appended, a page at a time."""
        sql = (
            f"SELECT {self.position}, {_COLUMNS} FROM stored_events "
            f"WHERE {self.position} > ? ORDER BY {self.position} LIMIT {_PAGE_ROWS}"
        )
        while page := self.query(sql, (after,)):
            yield from page
            after = page[-1][0]

    def rows(self, after: int = -NO_LIMIT) -> Iterator[StoredRow]:
        return (row[1:] for row in self.placed_rows(after))

    def position_of(self, stream: str, version: int) -> int:
        sql = f"SELECT {self.position} FROM stored_events WHERE originator_id = ? AND originator_version = ?"
        return int(self.query(sql, (stream, version))[0][0])

    def row_count(self) -> int:
        """Return about the number of rows, which is enough for a progress bar."""
        return int(self.query(f"SELECT MAX({self.position}) FROM stored_events")[0][0] or 0)

    def head(self) -> tuple[int, str]:
        """Return the last entry's number and digest."""
        for _, entry, _, state in self.stream(SEALS, desc=True, limit=1):
            return entry, state.decode(errors="replace") if isinstance(state, bytes) else ""
        return 0, ""

    def format(self, name: str = "The ledger") -> int:
        """Return the ledger's format version. Raises `LedgerUnavailable` if this exday cannot read it."""
        if self._format is None:
            rows = self.query("SELECT version FROM ledger_format")
            if len(rows) != 1 or rows[0][0] not in _FORMATS:
                versions = ", ".join(str(version) for (version,) in rows) or "none"
                raise LedgerUnavailable(
                    f"{name} has ledger format {versions}, and this exday reads formats 1 to {FORMAT}. "
                    "If it was written by a newer exday, upgrade exday."
                )
            self._format = int(rows[0][0])
        return self._format

    def set_format(self, version: int) -> None:
        self.query("CREATE TABLE IF NOT EXISTS ledger_format (version INTEGER)")
        self.query("DELETE FROM ledger_format")
        self.query("INSERT INTO ledger_format VALUES (?)", (version,))
        self._format = None


class Store(Protocol):
    name: str  # never holds a password

    def exists(self) -> bool:
        """Return whether there is a ledger to read."""

    def read(self) -> AbstractContextManager[Transaction]:
        """Open a snapshot, which holds up no writer."""

    def write(self) -> AbstractContextManager[Transaction]:
        """Open the only writing transaction: all is stored durably, or nothing. Makes the ledger if need be."""

    def close(self) -> None: ...
