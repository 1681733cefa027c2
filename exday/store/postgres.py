"""The ledger in a PostgreSQL database, which several hosts can share."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from eventsourcing.persistence import PersistenceError, StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import tuple_row

from exday.domain.errors import LedgerUnavailable
from exday.store.database import LOCK_SECONDS, Transaction

CONNECT_SECONDS = 3
CONNECTIONS = 10
_SETUP_LOCK = int.from_bytes(b"exday")


class _Recorder(PostgresApplicationRecorder):
    """Lets the rows and the projections share one transaction."""

    def lock_in(self, cursor: psycopg.Cursor[Any]) -> None:
        self._lock_table(cursor)

    def insert_in(self, cursor: psycopg.Cursor[Any], events: Sequence[StoredEvent]) -> None:
        self._insert_stored_events(cursor, events)


class _Transaction(Transaction):
    position = "notification_id"

    def __init__(self, connection: psycopg.Connection[Any], recorder: _Recorder) -> None:
        self.cursor, self.recorder = connection.cursor(row_factory=tuple_row), recorder

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        self.cursor.execute(sql.replace("?", "%s").encode(), parameters or None)
        return self.cursor.fetchall() if self.cursor.description else []

    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        self.cursor.executemany(sql.replace("?", "%s").encode(), rows)

    def has_table(self, name: str) -> bool:
        return self.query("SELECT to_regclass(?)", (name,))[0][0] is not None

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        if stored_events:
            self.recorder.insert_in(self.cursor, stored_events)


class PostgresStore:
    def __init__(self, address: str) -> None:
        # A password with a bare @ or / would be taken for a host, and so end up in a message.
        authority, _, rest = address.partition("://")[2].partition("/")
        try:
            if authority.count("@") > 1 or "@" in rest.partition("?")[0]:
                raise ValueError
            self._settings: dict[str, Any] = {"connect_timeout": CONNECT_SECONDS, **conninfo_to_dict(address)}
        except (psycopg.Error, ValueError):
            raise LedgerUnavailable(
                "The address is not of the form postgresql://user:password@host:port/database. "
                "Write special characters in it as %40 and the like."
            ) from None
        self.name = f"the PostgreSQL database {self._settings.get('dbname', '')}".strip()
        self._recorder: _Recorder | None = None
        self._opening = threading.Lock()

    def exists(self) -> bool:
        return True  # its tables are made on first use

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self._transaction("BEGIN ISOLATION LEVEL REPEATABLE READ") as tx:
            yield tx

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        with self._transaction("BEGIN ISOLATION LEVEL READ COMMITTED") as tx:
            tx.recorder.lock_in(tx.cursor)
            tx.check_format(self.name)
            yield tx
            try:
                tx.query("COMMIT")
            except psycopg.OperationalError as error:
                raise LedgerUnavailable(
                    f"The connection to {self.name} broke while committing, so the entry is stored whole "
                    "or not at all. Repeat the request: facts that are on record change nothing."
                ) from error

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[_Transaction]:
        try:
            recorder = self._open()
            for is_last_try in (False, True):
                with recorder.datastore.get_connection() as connection:
                    tx = _Transaction(connection, recorder)
                    try:
                        tx.query(begin)
                    except psycopg.OperationalError:
                        if is_last_try:
                            raise
                        recorder.datastore.pool.check()  # after a restart, all idle connections are dead
                        continue
                    try:
                        yield tx
                    finally:
                        with suppress(psycopg.Error):
                            connection.rollback()
                    return
        except (psycopg.Error, PersistenceError) as error:
            cause = " ".join(str(error).split())
            if password := self._settings.get("password"):
                cause = cause.replace(password, "***")
            hint = "Run `exday verify`." if 'relation "' in cause else "Nothing was stored; try again."
            raise LedgerUnavailable(f"Cannot use {self.name}: {cause}. {hint}") from None

    def _open(self) -> _Recorder:
        with self._opening:
            if self._recorder is None:
                # A connection of our own says why it fails, where the pool would only time out.
                with psycopg.connect(**self._settings, autocommit=True) as connection:
                    self._recorder = self._set_up(connection)
            return self._recorder

    def _set_up(self, connection: psycopg.Connection[Any]) -> _Recorder:
        connection.execute("SELECT pg_advisory_lock(%s)", (_SETUP_LOCK,))
        sql = "SELECT current_schema(), to_regclass('ledger_format'), to_regclass('stored_events')"
        schema, has_format, has_events = connection.execute(sql).fetchall()[0]
        if has_events and not has_format:
            raise LedgerUnavailable(f"{self.name} holds another application's events. Give exday its own.")
        recorder = _Recorder(self._datastore(schema or "public"))
        tx = _Transaction(connection, recorder)
        if not has_format:
            with connection.transaction():
                tx.create_ledger()
        tx.check_format(self.name)
        if not has_events:
            recorder.create_table()
        return recorder

    def _datastore(self, schema: str) -> PostgresDatastore:
        datastore = PostgresDatastore(
            *("",) * 5,
            connect_timeout=CONNECT_SECONDS,
            max_overflow=CONNECTIONS - 1,
            lock_timeout=LOCK_SECONDS,
            schema=schema,
            originator_id_type="text",
        )
        # The library takes five settings, and an address may hold more, such as sslmode.
        assert isinstance(datastore.pool.kwargs, dict)
        datastore.pool.kwargs = {"row_factory": datastore.pool.kwargs["row_factory"], **self._settings}
        # Else the pool waits ever longer between tries, and is slow to see that the database is back.
        datastore.pool.reconnect_timeout = 1
        return datastore

    def close(self) -> None:
        if self._recorder:
            self._recorder.datastore.close()
