"""The ledger in a PostgreSQL database, which several hosts can share.

Every setting and lock lasts for one transaction, and no statement is prepared, so a pooler may stand between.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.sql import Identifier
from psycopg_pool import ConnectionPool

from exday.domain.advice import Command, Message
from exday.domain.errors import LedgerUnavailable
from exday.store import tables
from exday.store.database import FORMAT, LOCK_SECONDS, Transaction

CONNECT_SECONDS = 3
CONNECTIONS = 10
OWN_SCHEMA = "exday"
_SETUP_LOCK = int.from_bytes(b"exday")
_OUR_TABLES = ["ledger_format", "stored_events", *tables.TABLES]
# The schemas that hold a ledger, each with its place on the search path.
_LEDGERS = (
    "SELECT n.nspname, array_position(current_schemas(false), n.nspname) "
    "FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
    "WHERE c.relname IN ('ledger_format', 'stored_events') AND c.relkind = 'r' "
    "GROUP BY 1 HAVING COUNT(*) = 2 ORDER BY 2, 1"
)


class _Transaction(Transaction):
    position = "notification_id"

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.cursor = connection.cursor()

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        self.cursor.execute((sql.replace("?", "%s") if parameters else sql).encode(), parameters or None)
        return self.cursor.fetchall() if self.cursor.description else []

    def many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        self.cursor.executemany(sql.replace("?", "%s").encode(), rows)

    def columns(self, table: str) -> list[str]:
        sql = (
            "SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) "
            "AND attnum > 0 AND NOT attisdropped ORDER BY attnum"
        )
        return [row[0] for row in self.query(sql, (table,))]

    def create_ledger(self) -> str:
        """Make the tables in the current schema if we can, and else in one of our own. Return the schema."""
        schema, may_create = self.query(
            "SELECT current_schema(), has_schema_privilege(current_schema(), 'CREATE')"
        )[0]
        if not may_create or self._clashes(schema):
            schema = OWN_SCHEMA
            if clashes := self._clashes(schema):
                raise LedgerUnavailable(
                    f"The schema {schema} has a table {clashes[0]} that is not part of a ledger. "
                    "Give exday a database of its own."
                )
            # IF NOT EXISTS would ask for the right to create schemas even where this one is there.
            if not self.query("SELECT 1 FROM pg_namespace WHERE nspname = ?", (schema,)):
                self.query(f"CREATE SCHEMA {schema}")
        self.query(_only(schema))
        self.query(
            "CREATE TABLE stored_events (originator_id text NOT NULL, originator_version bigint NOT NULL, "
            "topic text, state bytea, notification_id bigserial UNIQUE, "
            "PRIMARY KEY (originator_id, originator_version))"
        )
        tables.create(self)
        self.set_format(FORMAT)
        return str(schema)

    def _clashes(self, schema: str) -> list[str]:
        """Return another application's tables that have the names of ours."""
        sql = (
            "SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace "
            "WHERE nspname = ? AND relname = ANY(?)"
        )
        return [name for (name,) in self.query(sql, (schema, _OUR_TABLES))]


def _only(schema: str) -> str:
    return f"SET LOCAL search_path = {Identifier(schema).as_string()}"


def _settings(address: str) -> dict[str, Any]:
    # A password with a bare @ or / would be taken for a host, and so end up in a message.
    authority, _, rest = address.partition("://")[2].partition("/")
    try:
        if address.startswith("postgres") and (authority.count("@") > 1 or "@" in rest.partition("?")[0]):
            raise ValueError
        given = conninfo_to_dict(address)
    except (psycopg.Error, ValueError):
        raise LedgerUnavailable(
            "The address is neither postgresql://user:password@host:port/database nor host=… dbname=…. "
            "In the first, write special characters as %40 and the like; in the second, quote values with spaces."
        ) from None
    ours = {"autocommit": True, "prepare_threshold": None, "client_encoding": "UTF8"}
    return {"connect_timeout": CONNECT_SECONDS, **given, **ours}


class PostgresStore:
    def __init__(self, address: str) -> None:
        self._settings = _settings(address)
        self.name = f"the PostgreSQL database {self._settings.get('dbname', '')}".strip()
        self._pool: ConnectionPool[Any] | None = None
        self._schema = ""
        self._opening = threading.Lock()

    def exists(self) -> bool:
        return True  # its tables are made on first use

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        with self._transaction("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY") as tx:
            yield tx

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        with self._transaction("BEGIN ISOLATION LEVEL READ COMMITTED") as tx:
            if tx.query("SHOW synchronous_commit")[0][0] == "off":  # every other value syncs this disk
                tx.query("SET LOCAL synchronous_commit = on")
            tx.query(
                f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'; LOCK TABLE stored_events IN EXCLUSIVE MODE"
            )
            tx.format(self.name)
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
            pool = self._open()
            for is_last_try in (False, True):
                with pool.connection() as connection:
                    tx = _Transaction(connection)
                    try:
                        tx.query(f"{begin}; {_only(self._schema)}")
                    except psycopg.OperationalError:
                        if is_last_try:
                            raise
                        pool.check()  # after a restart, all idle connections are dead
                        continue
                    try:
                        yield tx
                    finally:
                        with suppress(psycopg.Error):
                            connection.rollback()
                    return
        except psycopg.Error as error:
            cause = " ".join(str(error).split())
            if password := self._settings.get("password"):
                cause = cause.replace(password, "***")
            raise LedgerUnavailable(
                Message(f"Cannot use {self.name}: {cause}. ", self._advice(error))
            ) from None

    def _advice(self, error: psycopg.Error) -> str:
        match error:
            case psycopg.errors.UndefinedTable() | psycopg.errors.UndefinedColumn():
                return Message(
                    f"Check that this role may use the schema {self._schema}, and run ",
                    Command("verify"),
                    ".",
                )
            case psycopg.errors.InsufficientPrivilege():
                return "Nothing was stored. Connect as a role with that right."
            case psycopg.errors.ReadOnlySqlTransaction():
                return "Nothing was stored. Connect to the primary."
        return "Nothing was stored; try again."

    def _open(self) -> ConnectionPool[Any]:
        with self._opening:
            if self._pool is None:
                # A connection of our own says why it fails, where the pool would only time out.
                with psycopg.connect(**self._settings) as connection, connection.transaction():
                    self._schema = self._set_up(_Transaction(connection))
                self._pool = ConnectionPool(
                    kwargs=self._settings,
                    min_size=1,
                    max_size=CONNECTIONS,
                    timeout=CONNECT_SECONDS,
                    reconnect_timeout=1,  # else it waits ever longer, and is slow to see the database return
                    open=True,
                )
            return self._pool

    def _set_up(self, tx: _Transaction) -> str:
        """Return the schema of the database's ledger, whatever the search path. One is made if there is none."""
        ledgers = tx.query(_LEDGERS)
        if not ledgers:
            if (encoding := tx.query("SHOW server_encoding")[0][0]) != "UTF8":
                raise LedgerUnavailable(
                    f"{self.name} has the encoding {encoding}, which cannot hold every name. "
                    "Give exday a database made with ENCODING 'UTF8'."
                )
            tx.query("SELECT pg_advisory_xact_lock(?)", (_SETUP_LOCK,))
            ledgers = tx.query(_LEDGERS) or [(tx.create_ledger(), 1)]
        schema, place = ledgers[0]
        if len(ledgers) > 1 and place is None:
            raise LedgerUnavailable(
                f"{self.name} holds ledgers in the schemas {', '.join(name for name, _ in ledgers)}. "
                "Put the one that is meant on the search_path."
            )
        tx.query(_only(schema))
        tx.format(self.name)
        return str(schema)

    def close(self) -> None:
        if self._pool:
            self._pool.close()
