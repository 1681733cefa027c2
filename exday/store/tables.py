"""The projections' tables, and how they are filled. Each can be emptied and filled again from the rows."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from exday.domain.advice import Command, Message
from exday.domain.errors import LedgerUnavailable
from exday.store.database import Transaction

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
    "entries_index": "entries (recorded_at)",
    "trail_index": "trail (cursor)",
    "status_index": "status (until) WHERE pending = 1",
    "status_last_index": "status (status) WHERE until = '9999-12-31'",  # each product's last state
    "names_index": "names (code)",
    "actions_index": "actions (ex_date)",
}
# In the order in which they must run.
_CHANGES = {
    "entries": "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)",
    "links": "INSERT INTO links VALUES (?, ?) ON CONFLICT DO NOTHING",
    "actions": "INSERT INTO actions VALUES (?, ?) ON CONFLICT (action) DO UPDATE SET ex_date = excluded.ex_date",
    "trail": "INSERT INTO trail VALUES (?, ?, ?, ?, NULL)",
    "supersede": "UPDATE trail SET superseded_by = ? WHERE code = ? AND version = ?",
    "names": "INSERT INTO names VALUES (?, ?) ON CONFLICT DO NOTHING",
    "unname": "DELETE FROM names WHERE name = ? AND code = ?",
    "clear": "DELETE FROM status WHERE code = ?",
    "status": "INSERT INTO status VALUES (?, ?, ?, ?, ?, ?, ?)",
}
# Tables that do not show by themselves how far they are filled. Each holds one row that says so.
_MARKED = {"status": "code, since", "names": "name, code", "links": "name, stream", "actions": "action"}
_BATCH = 5_000


def columns(table: str) -> list[str]:
    return [part.split()[0] for part in TABLES[table].partition(", PRIMARY KEY")[0].split(", ")]


def create(tx: Transaction) -> None:
    for table, definition in TABLES.items():
        options = "" if table in ("entries", "status") else tx.table_options
        tx.query(f"CREATE TABLE IF NOT EXISTS {table} ({definition}) {options}")
    for name, index in _INDEXES.items():
        tx.query(f"CREATE INDEX IF NOT EXISTS {name} ON {index}")


def empty(tx: Transaction) -> None:
    if foreign := [table for table in TABLES if tx.columns(table) not in ([], columns(table))]:
        raise LedgerUnavailable(
            Message(
                f"The table {', '.join(foreign)} beside the ledger is not exday's, so nothing was "
                "changed. Move the ledger with ",
                Command("export"),
                " and ",
                Command("import"),
                ", or rename that table.",
            )
        )
    create(tx)
    for table in TABLES:
        tx.query(f"DELETE FROM {table}")


def _mark(entry: int) -> str:
    return f"#{entry}"  # no code or name starts so


def lagging(tx: Transaction) -> list[str]:
    """The tables that do not end with the ledger's last entry. Format 1 has no marks."""
    head = tx.head()
    last = tx.query("SELECT entry, digest FROM entries ORDER BY entry DESC LIMIT 1")
    found = ["entries"] if head != (tuple(last[0]) if last else (0, "")) else []
    if not head[0] or tx.format() == 1:
        return found
    for table in _MARKED:
        if not tx.query(f"SELECT 1 FROM {table} WHERE {columns(table)[0]} = ?", (_mark(head[0]),)):
            found.append(table)
    newest = tx.query("SELECT entry FROM trail ORDER BY cursor DESC LIMIT 1")
    later = "SELECT 1 FROM entries WHERE entry > ? AND events > 0 LIMIT 1"
    return found + ["trail"] * bool(tx.query(later, (newest[0][0] if newest else 0,)))


class Filler:
    """Collects changes to the tables, and sends them in batches."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._queued: dict[str, list[tuple[Any, ...]]] = defaultdict(list)

    def add(self, change: str, rows: Iterable[tuple[Any, ...]]) -> None:
        queued = self._queued[change]
        queued += rows
        if len(queued) >= _BATCH:
            self.flush()

    def flush(self) -> None:
        for name, sql in _CHANGES.items():
            if rows := self._queued.pop(name, None):
                self._tx.many(sql, rows)

    def finish(self, entry: int) -> None:
        self.flush()
        # Format 1 has no marks, and must stay as the release that wrote it can verify it.
        for table, key in _MARKED.items() if entry and self._tx.format() > 1 else ():
            self._tx.query(f"DELETE FROM {table} WHERE {columns(table)[0]} = ?", (_mark(entry - 1),))
            blank = ", ''" * key.count(",")
            self._tx.query(f"INSERT INTO {table} ({key}) VALUES (?{blank})", (_mark(entry),))


def held(tx: Transaction, table: str, rows: set[tuple[Any, ...]]) -> set[tuple[Any, ...]]:
    """Those of these rows that a table holds."""
    index = 1 if table == "trail" else 0  # where the primary key starts
    sql = f"SELECT * FROM {table} WHERE {columns(table)[index]} IN ({{}})"
    return rows.intersection(tx.query_in(sql, {row[index] for row in rows}))


def all_entries(tx: Transaction) -> list[tuple[Any, ...]]:
    return tx.query("SELECT * FROM entries ORDER BY entry")


def count(tx: Transaction, table: str) -> int:
    """The rows of a table, without its mark."""
    marks = f" WHERE {columns(table)[0]} NOT LIKE '#%'" if table in _MARKED else ""
    return int(tx.query(f"SELECT COUNT(*) FROM {table}{marks}")[0][0])
