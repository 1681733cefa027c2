"""The ledger in an SQLite file."""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any

from exday.domain.advice import Command, Message, With
from exday.domain.errors import LedgerUnavailable
from exday.store import tables
from exday.store.database import FORMAT, LOCK_SECONDS, Transaction


def file_uri(path: PurePath) -> str:
    """Return the path as a URI. SQLite takes no host in one, so a UNC path keeps its server behind four slashes."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _connect(uri: str) -> sqlite3.Connection:
    connection = sqlite3.connect(
        uri, uri=True, check_same_thread=False, isolation_level=None, timeout=LOCK_SECONDS
    )
    # On macOS a plain sync stops at the drive's cache.
    for setting in (
        "synchronous = FULL",
        "fullfsync = ON",
        "checkpoint_fullfsync = ON",
        "cache_size = -32000",
    ):
        connection.execute(f"PRAGMA {setting}")
    return connection


def _stamp(path: Path) -> tuple[int, int] | None:
    """Return what shows that a file was written to: its time and its size."""
    with suppress(OSError):
        stat = path.stat()
        return stat.st_mtime_ns, stat.st_size
    return None


class _Transaction(Transaction):
    position = "rowid"
    table_options = "WITHOUT ROWID"

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        return self.connection.execute(sql, parameters).fetchall()

    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        self.connection.executemany(sql, rows)

    def columns(self, table: str) -> list[str]:
        return [row[0] for row in self.query("SELECT name FROM pragma_table_info(?)", (table,))]

    def create_ledger(self) -> None:
        self.query(
            "CREATE TABLE stored_events (originator_id TEXT, originator_version INTEGER, topic TEXT, "
            "state BLOB, PRIMARY KEY (originator_id, originator_version))"
        )
        tables.create(self)
        self.set_format(FORMAT)


class SqliteStore:
    def __init__(self, path: str | None) -> None:
        """With no path, an empty ledger in memory, for one thread."""
        self.name = "an empty ledger" if path is None else path
        try:
            self._path = None if path is None else Path(path).expanduser().resolve()
        except (OSError, ValueError, RuntimeError) as error:
            raise LedgerUnavailable(f"{path!r} is no usable file name: {error}.") from None
        self._idle: list[sqlite3.Connection] = []
        self._closed = False
        self._is_ledger = False

    def exists(self) -> bool:
        if not self._is_ledger and self._path is not None and os.path.lexists(self._path):
            with self._connection() as tx:
                tx.query("BEGIN")
                self._is_ledger = self._holds_ledger(tx)
        return self._is_ledger

    def _holds_ledger(self, tx: Transaction) -> bool:
        names = {row[0] for row in tx.query("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not names:
            return False
        if not {"ledger_format", "stored_events"} <= names:
            raise LedgerUnavailable(
                Message(f"{self.name} is a database, but no exday ledger. Name another ", With("db"), ".")
            )
        tx.format(self.name)
        return True

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        if not self.exists():
            raise LedgerUnavailable(
                Message(
                    f"There is no ledger at {self.name}. Start one with ",
                    Command("record", "FILE"),
                    ", name another ",
                    With("db"),
                    ", or try ",
                    Command("demo"),
                    ".",
                )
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
        self._is_ledger = True

    def _make_file(self) -> None:
        if self._path is None:
            return
        try:
            # SQLite makes the file: closing a handle of our own would drop this process's locks on it.
            sqlite3.connect(f"{file_uri(self._path)}?mode=rwc", uri=True).close()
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
        path = self._path
        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                if path and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
                    with self._read_only(path) as connection:
                        yield _Transaction(connection)
                    return
                connection = _connect(f"{file_uri(path)}?mode=rw" if path else ":memory:")
            try:
                yield _Transaction(connection)
            finally:
                connection.rollback()
                self._idle.append(connection)
                if self._closed:
                    self.close()
        except sqlite3.Error as error:
            raise self._unavailable(error) from error

    @contextmanager
    def _read_only(self, path: Path) -> Iterator[sqlite3.Connection]:
        """Without a log beside the file, a reader that may not make one can only read it without locks.

        A writer may begin meanwhile, so the answer counts only if the file is the same afterwards.
        """
        unlocked = not Path(f"{path}-wal").exists()
        options = "mode=ro&immutable=1" if unlocked else "mode=ro"
        before = _stamp(path)
        try:
            with closing(_connect(f"{file_uri(path)}?{options}")) as connection:
                yield connection
        finally:
            if unlocked and _stamp(path) != before:
                raise LedgerUnavailable(f"{self.name} was written to while it was read. Ask again.")

    def _unavailable(self, error: Exception) -> LedgerUnavailable:
        advice = {
            "not a database": Message("It is no exday ledger; name another ", With("db"), "."),
            "locked": "Another writer holds it. Nothing was stored; try again.",
            "full": "Nothing was stored. Make room on the disk and try again.",
            "disk I/O": "Nothing was stored. Check the disk and its free space, and try again.",
            "readonly": "Nothing was stored. Check the rights on the file and its folder.",
            "unable to open": "Check that it is a file, that its folder exists, and the rights on both.",
            "no such": Message(
                "Run ", Command("verify"), "; ", Command("rebuild"), " restores the projections."
            ),
        }
        hint = next(
            (hint for cause, hint in advice.items() if cause in str(error)),
            Message("Run ", Command("verify"), "."),
        )
        return LedgerUnavailable(Message(f"Cannot use {self.name}: {error}. ", hint))

    def close(self) -> None:
        """The last connection to close moves the write-ahead log into the file."""
        self._closed = True
        with suppress(IndexError):
            while True:
                self._idle.pop().close()
