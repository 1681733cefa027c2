"""The projections' tables, and how they are filled. Each can be emptied and filled again from the rows."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from exday.domain.advice import Command, Message
from exday.domain.errors import LedgerUnavailable
from exday.store.database import WITH_LISTS, Transaction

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
    "report_days": "code TEXT, day TEXT, signature TEXT, is_change INTEGER, PRIMARY KEY (code, day)",
}
_INDEXES = {
    "entries_index": "entries (recorded_at)",
    "trail_index": "trail (cursor)",
    "status_index": "status (until) WHERE pending = 1",
    "status_last_index": "status (status) WHERE until = '9999-12-31'",  # each product's last state
    "names_index": "names (code)",
    "actions_index": "actions (ex_date)",
    "report_days_index": "report_days (code, day) WHERE is_change = 1",
}
# In the order in which they must run.
_CHANGES = {
    "entries": "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)",
    "links": "INSERT INTO links VALUES (?, ?) ON CONFLICT DO NOTHING",
    "actions": "INSERT INTO actions VALUES (?, ?) ON CONFLICT (action) DO UPDATE SET ex_date = excluded.ex_date",
    "report": (
        "INSERT INTO report_days VALUES (?, ?, ?, 0) "
        "ON CONFLICT (code, day) DO UPDATE SET signature = excluded.signature"
    ),
    # A report and the one after it are held against the ones before them.
    "report_change": (
        "UPDATE report_days SET is_change = CASE WHEN signature = (SELECT p.signature FROM report_days p "
        "WHERE p.code = report_days.code AND p.day < report_days.day ORDER BY p.day DESC LIMIT 1) THEN 0 ELSE 1 END "
        "WHERE code = ? AND day IN (?, (SELECT MIN(n.day) FROM report_days n WHERE n.code = ? AND n.day > ?))"
    ),
    "trail": "INSERT INTO trail VALUES (?, ?, ?, ?, NULL)",
    "supersede": "UPDATE trail SET superseded_by = ? WHERE code = ? AND version = ?",
    "names": "INSERT INTO names VALUES (?, ?) ON CONFLICT DO NOTHING",
    "unname": "DELETE FROM names WHERE name = ? AND code = ?",
    "clear": "DELETE FROM status WHERE code = ?",
    "status": "INSERT INTO status VALUES (?, ?, ?, ?, ?, ?, ?)",
}
# Tables that do not show by themselves how far they are filled. Each holds one row that says so.
_MARKED = {
    "status": "code, since",
    "names": "name, code",
    "links": "name, stream",
    "actions": "action",
    "report_days": "code, day",
}
_BATCH = 5_000


def of_format(tx: Transaction, names: Iterable[str] = TABLES) -> list[str]:
    """Return those of the tables that this ledger's format has."""
    has_all = tx.format() >= WITH_LISTS
    return [table for table in names if has_all or table != "report_days"]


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
    """Return the tables that do not end with the ledger's last entry. Format 1 has no marks."""
    head = tx.head()
    last = tx.query("SELECT entry, digest FROM entries ORDER BY entry DESC LIMIT 1")
    projected_head = tuple(last[0]) if last else (0, "")
    behind = [] if projected_head == head else ["entries"]
    if not head[0] or tx.format() == 1:
        return behind
    for table in of_format(tx, _MARKED):
        if not tx.query(f"SELECT 1 FROM {table} WHERE {columns(table)[0]} = ?", (_mark(head[0]),)):
            behind.append(table)
    newest = tx.query("SELECT entry FROM trail ORDER BY cursor DESC LIMIT 1")
    later = "SELECT 1 FROM entries WHERE entry > ? AND events > 0 LIMIT 1"
    if tx.query(later, (newest[0][0] if newest else 0,)):
        behind.append("trail")
    return behind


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
        if not entry or self._tx.format() == 1:
            return
        for table in of_format(self._tx, _MARKED):
            key = _MARKED[table]
            self._tx.query(f"DELETE FROM {table} WHERE {columns(table)[0]} = ?", (_mark(entry - 1),))
            blank = ", ''" * key.count(",")
            self._tx.query(f"INSERT INTO {table} ({key}) VALUES (?{blank})", (_mark(entry),))


def held(tx: Transaction, table: str, rows: set[tuple[Any, ...]]) -> set[tuple[Any, ...]]:
    """Return those of these rows that a table holds."""
    index = 1 if table == "trail" else 0  # where the primary key starts
    if table in ("links", "names"):  # a day or the list of lists leads to thousands of rows
        first, second = columns(table)
        join = f"FROM w CROSS JOIN {table} t WHERE {first} = a AND {second} = b"
        sql = f"WITH w (a, b) AS (VALUES {{}}) SELECT t.* {join}"
        return set(tx.query_rows(sql, sorted(rows)))
    sql = f"SELECT * FROM {table} WHERE {columns(table)[index]} IN ({{}})"
    return rows.intersection(tx.query_in(sql, {row[index] for row in rows}))


def all_entries(tx: Transaction) -> list[tuple[Any, ...]]:
    return tx.query("SELECT * FROM entries ORDER BY entry")


def count(tx: Transaction, table: str) -> int:
    """Return the number of rows in a table, without its mark."""
    marks = f" WHERE {columns(table)[0]} NOT LIKE '#%'" if table in _MARKED else ""
    return int(tx.query(f"SELECT COUNT(*) FROM {table}{marks}")[0][0])
