"""The ledger in an SQLite file."""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eventsourcing.persistence import PersistenceError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteDatastore,
)

from exday.domain.errors import LedgerUnavailable
from exday.store.database import LOCK_SECONDS, Transaction


class _Pool(SQLiteConnectionPool):
    """The library's pool would create a missing file, and switch a stranger's database to WAL."""

    def __init__(self, path: Path | None) -> None:
        super().__init__(db_name="", max_overflow=100, pool_timeout=LOCK_SECONDS)
        self.path = path

    def _create_connection(self) -> SQLiteConnection:
        path, max_age = self.path, None
        if path is None:
            uri = ":memory:"
        elif os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
            uri = f"{path.as_uri()}?mode=rw"
        else:
            # Without a log beside it no writer is at work, and a reader cannot make the log's index.
            # Such a connection does not notice later writes, so it is used only once.
            quiet = not Path(f"{path}-wal").exists()
            uri, max_age = f"{path.as_uri()}?mode=ro{'&immutable=1' * quiet}", 0
        connection = sqlite3.connect(
            uri, uri=True, check_same_thread=False, isolation_level=None, timeout=LOCK_SECONDS
        )
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA cache_size = -32000")
        return SQLiteConnection(connection, max_age)


class _Recorder(SQLiteApplicationRecorder):
    """Lets the rows and the projections share one transaction."""

    def create_in(self, cursor: SQLiteCursor) -> None:
        self._create_table(cursor)

    def insert_in(self, cursor: SQLiteCursor, events: Sequence[StoredEvent]) -> None:
        self._insert_events(cursor, events)


class _Transaction(Transaction):
    position = "rowid"
    table_options = "WITHOUT ROWID"

    def __init__(self, cursor: SQLiteCursor, recorder: _Recorder) -> None:
        self.cursor, self.recorder = cursor, recorder

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        return self.cursor.sqlite_cursor.execute(sql, parameters).fetchall()

    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        self.cursor.executemany(sql, rows)

    def has_table(self, name: str) -> bool:
        return bool(self.query("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", (name,)))

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        self.recorder.insert_in(self.cursor, stored_events)

    def create_ledger(self) -> None:
        self.recorder.create_in(self.cursor)
        super().create_ledger()


class SqliteStore:
    def __init__(self, path: str | None) -> None:
        """With no path, an empty ledger in memory, for one thread."""
        self.name = "an empty ledger" if path is None else path
        try:
            self._path = None if path is None else Path(path).expanduser().resolve()
        except (OSError, ValueError, RuntimeError) as error:
            raise LedgerUnavailable(f"{path!r} is no usable file name: {error}.") from None
        self._datastore = SQLiteDatastore("", originator_id_type="text")
        self._pool = self._datastore.pool = _Pool(self._path)
        self._recorder = _Recorder(self._datastore)
        self._found = False

    def exists(self) -> bool:
        if not self._found and self._path is not None and os.path.lexists(self._path):
            with self._connection() as tx:
                tx.query("BEGIN")
                self._found = self._holds_ledger(tx)
        return self._found

    def _holds_ledger(self, tx: Transaction) -> bool:
        tables = {row[0] for row in tx.query("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if tables and not {"ledger_format", "stored_events"} <= tables:
            raise LedgerUnavailable(
                f"{self.name} is a database, but no exday ledger. Name another with --db."
            )
        if tables:
            tx.check_format(self.name)
        return bool(tables)

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        if not self.exists():
            raise LedgerUnavailable(
                f"There is no ledger at {self.name}. Start one with `exday record FILE`, "
                "name another with --db, or try `exday demo`."
            )
        with self._connection() as tx:
            tx.query("BEGIN")
            yield tx

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        if not self.exists():
            self._make_file()
        with self._connection() as tx:
            tx.query("BEGIN IMMEDIATE")
            if not self._holds_ledger(tx):
                tx.create_ledger()
            yield tx
            tx.query("COMMIT")
        self._found = True

    def _make_file(self) -> None:
        if self._path is None:
            return
        try:
            # SQLite makes the file: closing a handle of our own would drop this process's locks on it.
            sqlite3.connect(f"{self._path.as_uri()}?mode=rwc", uri=True).close()
        except sqlite3.Error as error:
            raise self._unavailable(error) from error
        deadline = time.monotonic() + LOCK_SECONDS
        with self._connection() as tx:
            while True:
                try:
                    tx.query("PRAGMA journal_mode = WAL")
                    return
                except sqlite3.OperationalError as error:
                    # This statement does not wait for a racing writer by itself.
                    if "locked" not in str(error) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.01)

    @contextmanager
    def _connection(self) -> Iterator[_Transaction]:
        try:
            connection = self._pool.get_connection()
            try:
                yield _Transaction(connection.cursor(), self._recorder)
            finally:
                try:
                    connection.rollback()
                finally:
                    self._pool.put_connection(connection)
        except (sqlite3.Error, PersistenceError) as error:
            raise self._unavailable(error) from error

    def _unavailable(self, error: Exception) -> LedgerUnavailable:
        advice = {
            "not a database": "It is no exday ledger; name another with --db.",
            "locked": "Another writer holds it. Nothing was stored; try again.",
            "full": "Nothing was stored. Make room on the disk and try again.",
            "disk I/O": "Nothing was stored. Check the disk and its free space, and try again.",
            "readonly": "Nothing was stored. Check the rights on the file and its folder.",
            "unable to open": "Check that it is a file, that its folder exists, and the rights on both.",
            "no such": "Run `exday verify`; `exday rebuild` restores the projections.",
        }
        hint = next((hint for cause, hint in advice.items() if cause in str(error)), "Run `exday verify`.")
        return LedgerUnavailable(f"Cannot use {self.name}: {error}. {hint}")

    def close(self) -> None:
        self._datastore.close()
