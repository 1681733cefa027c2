"""What is asked of the projections. Days are ISO text, and states are as `projections.status` encodes them."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

from exday.store.database import ENTRIES, NO_LIMIT, SEALS, STREAM_PREFIX, WITH_LISTS, Transaction

LIST_DAYS = "list/days"  # the name that leads to each filing of a whole list, as "DAY ENTRY TYPE…"
LOOK = "look/"  # starts the name that leads to the folders with that day to look from

_FEW_ACTIONS = 500  # of more than these, the latest are found sooner by going back through all actions
_END = dt.date.max  # the `until` of a product's last state
_TRAIL = (
    "SELECT t.cursor, t.superseded_by, e.originator_id, e.originator_version, e.topic, e.state FROM trail t "
    f"JOIN stored_events e ON e.originator_id = '{STREAM_PREFIX}' || t.code AND e.originator_version = t.version "
)


def _bounded(number: int | None) -> int:
    return NO_LIMIT if number is None else max(0, min(number, NO_LIMIT))


def _column(rows: Iterable[Any]) -> list[str]:
    return [row[0] for row in rows]


def _names_under(word: str) -> str:
    """Return a condition that includes the names `word/…`. Unlike LIKE, it keeps to the index in every collation."""
    next_word = word[:-1] + chr(ord(word[-1]) + 1)
    return f"name > '{word}' AND name < '{next_word}'"


def _ids_under(tx: Transaction, word: str) -> list[str]:
    """Return what follows the slash in each name `word/…`."""
    sql = f"SELECT DISTINCT name FROM names WHERE {_names_under(word)} AND name LIKE ?"
    return [name.partition("/")[2] for (name,) in tx.query(sql, (f"{word}/%",))]


def entries(tx: Transaction, before: int | None, limit: int | None) -> list[Any]:
    """Return each entry's number, header, counts of facts and events, and digest; newest first."""
    sql = (
        "SELECT entry, header, facts, events, digest FROM entries WHERE entry < ? ORDER BY entry DESC LIMIT ?"
    )
    return tx.query(sql, (_bounded(before), _bounded(limit)))


def headers_with(tx: Transaction, start: str) -> list[Any]:
    """Return the entries whose header has a text that starts so."""
    return tx.query("SELECT entry, header FROM entries WHERE header LIKE ?", (f'%"{start}%',))


def entry_by(tx: Transaction, time: str) -> int:
    """Return the last entry that was made by that time, or 0."""
    sql = "SELECT entry FROM entries WHERE recorded_at <= ? ORDER BY recorded_at DESC LIMIT 1"
    return next((int(row[0]) for row in tx.query(sql, (time,))), 0)


def time_of(tx: Transaction, entry: int) -> str | None:
    return next(iter(_column(tx.query("SELECT recorded_at FROM entries WHERE entry = ?", (entry,)))), None)


def last_cursor(tx: Transaction) -> int:
    return int(tx.query("SELECT MAX(cursor) FROM trail")[0][0] or 0)


def trail_of(tx: Transaction, code: str, known_at: int) -> list[Any]:
    """Cursor, superseding entry, and the stored row of each event."""
    return tx.query(_TRAIL + "WHERE t.code = ? AND t.entry <= ?", (code, known_at))


def trail_after(
    tx: Transaction, cursor: int, limit: int, stop: int | None = None, topics: Sequence[str] = ()
) -> list[Any]:
    among = f"AND e.topic IN ({','.join('?' * len(topics))}) " if topics else ""
    sql = f"{_TRAIL}WHERE t.cursor > ? AND t.cursor <= ? {among}ORDER BY t.cursor LIMIT ?"
    return tx.query(sql, (_bounded(cursor), _bounded(stop), *topics, _bounded(limit)))


def codes(tx: Transaction, after: str = "") -> list[str]:
    """Return every code that has had an event."""
    return _column(tx.query("SELECT code FROM trail WHERE version = 1 AND code > ? ORDER BY code", (after,)))


def codes_named(tx: Transaction, names: Iterable[str]) -> list[str]:
    return sorted(set(_column(tx.query_in("SELECT code FROM names WHERE name IN ({})", names))))


def isins(tx: Transaction) -> list[str]:
    return _column(
        tx.query("SELECT DISTINCT name FROM names WHERE length(name) = 12 AND name NOT LIKE ?", ("%/%",))
    )


def spans(tx: Transaction, code: str) -> list[Any]:
    return tx.query("SELECT since, until, state FROM status WHERE code = ? ORDER BY since", (code,))


def state_on(tx: Transaction, code: str, day: str) -> str | None:
    sql = "SELECT until, state FROM status WHERE code = ? AND since <= ? ORDER BY since DESC LIMIT 1"
    return next((state for until, state in tx.query(sql, (code, day)) if day < until), None)


def states_on(
    tx: Transaction, day: str, wanted: Mapping[str, str], after: str, limit: int | None
) -> list[str]:
    filters = "".join(f" AND {column} = ?" for column in wanted)
    sql = (
        f"SELECT state FROM status WHERE code > ? AND since <= ? AND until > ?{filters} ORDER BY code LIMIT ?"
    )
    return _column(tx.query(sql, (after, day, day, *wanted.values(), _bounded(limit))))


def pending_states(tx: Transaction, first: str, last: str) -> list[str]:
    return _column(
        tx.query("SELECT state FROM status WHERE pending = 1 AND until > ? AND since <= ?", (first, last))
    )


def actions(tx: Transaction) -> list[tuple[str, str]]:
    """Return the name and ex date of each action that is not retracted."""
    return tx.query("SELECT action, ex_date FROM actions WHERE ex_date IS NOT NULL")


def latest_actions(tx: Transaction, among: Set[str] | None) -> Iterator[str]:
    """Yield the names of all actions, or of some, by falling ex date. "unknown" sorts first, as it should."""
    rows = "SELECT ex_date, action FROM actions WHERE ex_date IS NOT NULL"
    if among is not None and len(among) <= _FEW_ACTIONS:
        yield from (
            name for _, name in sorted(tx.query_in(f"{rows} AND action IN ({{}})", among), reverse=True)
        )
        return
    # Whole days at a time, since databases differ in how they sort names.
    before = "z"
    days = "SELECT ex_date FROM actions WHERE ex_date < ? ORDER BY ex_date DESC LIMIT 200"
    while ex_dates := _column(tx.query(days, (before,))):
        some = tx.query(f"{rows} AND ex_date < ? AND ex_date >= ?", (before, ex_dates[-1]))
        yield from (name for _, name in sorted(some, reverse=True) if among is None or name in among)
        before = ex_dates[-1]


def actions_without_products(tx: Transaction) -> list[tuple[str, str]]:
    # Both sides come sorted by their keys, which is twice as quick as looking each action up.
    names = tx.query(
        "SELECT action FROM actions WHERE ex_date IS NOT NULL "
        f"EXCEPT SELECT name FROM names WHERE {_names_under('action')} ORDER BY 1"
    )
    return list(tx.query_in("SELECT action, ex_date FROM actions WHERE action IN ({})", _column(names)))


def linked_folders(tx: Transaction, names: Iterable[str]) -> Iterator[Any]:
    """Stream, version and state of every filing of the folders that these names have led to."""
    sql = (
        "SELECT e.originator_id, e.originator_version, e.state FROM stored_events e "
        "WHERE e.originator_id IN (SELECT stream FROM links WHERE name IN ({}))"
    )
    return tx.query_in(sql, names)


def filings_of(tx: Transaction, streams: Iterable[str]) -> Iterator[Any]:
    """Stream, version and state of every filing of these folders."""
    sql = "SELECT originator_id, originator_version, state FROM stored_events WHERE originator_id IN ({})"
    return tx.query_in(sql, streams)


def streams_looking(tx: Transaction, after: str, until: str) -> list[str]:
    """Return the folders that have had a day to look from after the one day, and up to the other."""
    sql = "SELECT DISTINCT stream FROM links WHERE name > ? AND name <= ? AND name LIKE ?"
    return _column(tx.query(sql, (LOOK + after, LOOK + until, f"{LOOK}%")))


def codes_first_reported(tx: Transaction, since: str, before: str) -> list[str]:
    """Return the codes whose first report that stands is from the one day on, and before the other."""
    sql = (
        "SELECT code FROM report_days r WHERE is_change = 1 AND day >= ? AND day < ? AND NOT EXISTS "
        "(SELECT 1 FROM report_days p WHERE p.code = r.code AND p.day < r.day AND p.signature <> '')"
    )
    return _column(tx.query(sql, (since, before)))


def report_days(tx: Transaction, codes: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield the code and day of every report that these codes have ever had."""
    return tx.query_in("SELECT code, day FROM report_days WHERE code IN ({})", codes)


def changed_report_days(tx: Transaction, codes: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield the code and day of each report of these codes that is no repeat of the one before."""
    return tx.query_in("SELECT code, day FROM report_days WHERE is_change = 1 AND code IN ({})", codes)


def report_days_in(tx: Transaction, spans: Sequence[tuple[str, str, str]]) -> Iterator[tuple[str, str]]:
    """Yield the code and day of each report in these spans, and of the next one if a span's last day has none."""
    sql = (
        "WITH span (code, since, until) AS (VALUES {}) SELECT r.code, r.day FROM span CROSS JOIN report_days r "
        "WHERE r.code = span.code AND r.day >= span.since AND r.day <= COALESCE((SELECT MIN(n.day) FROM report_days n "
        "WHERE n.code = span.code AND n.day >= span.until AND n.signature <> ''), span.until)"
    )
    return tx.query_rows(sql, spans)


def reports_before(
    tx: Transaction, days: Sequence[tuple[str, str]]
) -> dict[tuple[str, str], tuple[str, str]]:
    """Return, for each code and day, the day and signature of the code's last report before it."""
    sql = (
        "WITH asked (code, day) AS (VALUES {}) SELECT asked.code, asked.day, r.day, r.signature FROM asked "
        "CROSS JOIN report_days r WHERE r.code = asked.code AND r.day = (SELECT MAX(p.day) FROM report_days p "
        "WHERE p.code = asked.code AND p.day < asked.day)"
    )
    return {(code, day): (before, signature) for code, day, before, signature in tx.query_rows(sql, days)}


def codes_with_signature(tx: Transaction, codes: Iterable[str], start: str) -> set[str]:
    """Return those of the codes that have a report whose signature starts with that letter."""
    sql = f"SELECT code FROM report_days WHERE is_change = 1 AND substr(signature, 1, 1) = '{start}' AND code IN ({{}})"
    return set(_column(tx.query_in(sql, codes)))


def action_folders(tx: Transaction, prefix: str, among: Iterable[str] | None) -> Iterable[Any]:
    """Stream, version and state of every filing of these actions, or of all."""
    sql = "SELECT e.originator_id, e.originator_version, e.state FROM stored_events e"
    if among is None:
        return tx.query(f"{sql} JOIN actions a ON e.originator_id = ? || a.action", (prefix,))
    return tx.query_in(f"{sql} WHERE e.originator_id IN ({{}})", (prefix + name for name in among))


def streams_starting(tx: Transaction, prefix: str) -> list[Any]:
    """Stream, version and state of all rows of such streams. The prefix must have no % or _."""
    sql = "SELECT originator_id, originator_version, state FROM stored_events WHERE originator_id LIKE ?"
    return tx.query(sql, (f"{prefix}%",))


def streams_naming(tx: Transaction, name: str) -> list[str]:
    return _column(tx.query("SELECT stream FROM links WHERE name = ?", (name,)))


def names_of(tx: Transaction, codes: Iterable[str]) -> list[str]:
    return _column(tx.query_in("SELECT name FROM names WHERE code IN ({})", codes))


def with_words(tx: Transaction, needle: str) -> list[str]:
    """Return the codes and actions whose words hold the needle, which has only letters, digits and spaces."""
    sql = f"SELECT DISTINCT code FROM names WHERE {_names_under('words')} AND name LIKE ?"
    return _column(tx.query(sql, (f"words/%{needle}%",)))


def waiting_actions(tx: Transaction) -> list[str]:
    """Return the ids of the actions for which a product lacks an input."""
    return _ids_under(tx, "waits")


def ending_actions(tx: Transaction) -> list[str]:
    """Return the ids of the actions that lead a future to its end, and have a step left."""
    return _ids_under(tx, "ends")


def codes_used_again(tx: Transaction, codes: Iterable[str]) -> set[str]:
    """Return codes that include each of these that has had more than one life."""
    sql = f"SELECT code FROM status WHERE code IN ({{}}) AND status = 'discontinued' AND until <> '{_END}'"
    return set(_column(tx.query_in(sql, codes)))


def last_states(tx: Transaction, codes: Iterable[str]) -> list[str]:
    return _column(tx.query_in(f"SELECT state FROM status WHERE code IN ({{}}) AND until = '{_END}'", codes))


def actions_in_run_off(tx: Transaction) -> list[str]:
    """Return names that include the actions of each product which runs off, or has moved to another code."""
    sql = (
        f"SELECT DISTINCT name FROM names WHERE code IN (SELECT code FROM status WHERE until = '{_END}' AND "
        "(status IN ('run_off', 'suspended', 'halted') OR status = 'discontinued' AND state LIKE ?))"
    )
    return _column(tx.query(sql, ('%"new_code"%',)))


def actions_of_sizeless_products(tx: Transaction) -> list[str]:
    """Return names that include the actions of each product which has not ended and has no size."""
    sql = (
        f"SELECT DISTINCT name FROM names WHERE code IN (SELECT code FROM status WHERE until = '{_END}' AND "
        "status IN ('active', 'unknown') AND state LIKE ?) AND name LIKE ?"
    )
    return _column(tx.query(sql, ('%"contract_size":null%', "action/%")))


def stream_names(tx: Transaction, after: int, limit: int) -> list[tuple[int, str]]:
    """Return the position and the stream of the rows that follow a position. Their contents are not read."""
    sql = f"SELECT {tx.position}, originator_id FROM stored_events WHERE {tx.position} > ? ORDER BY 1 LIMIT ?"
    return tx.query(sql, (after, limit))


def streams_in_entry(tx: Transaction, entry: int, prefix: str) -> list[str]:
    """Return the stream of each of an entry's rows that starts so, in order. The prefix must have no % or _."""
    sql = (
        f"SELECT originator_id FROM stored_events WHERE {tx.position} BETWEEN ? AND ? "
        f"AND originator_id LIKE ? ORDER BY {tx.position}"
    )
    return _column(
        tx.query(sql, (tx.position_of(ENTRIES, entry), tx.position_of(SEALS, entry), f"{prefix}%"))
    )


def entries_filing(tx: Transaction, names: set[str]) -> set[int]:
    """Return the entries that have filed a folder to which one of these names has led."""
    positions = f"SELECT {tx.position} FROM stored_events WHERE originator_id"
    seals = _column(tx.query(f"{positions} = ? ORDER BY 1", (SEALS,)))
    filings = _column(tx.query_in(f"{positions} IN (SELECT stream FROM links WHERE name IN ({{}}))", names))
    if tx.format() >= WITH_LISTS:
        reports = "SELECT 'facts/series/' || code || '/' || day FROM report_days WHERE code IN ({})"
        filings += _column(tx.query_in(f"{positions} IN ({reports})", names))
    return {bisect_left(seals, position) + 1 for position in filings}


def versions_missing_from(tx: Transaction, stream: str, other: str) -> list[int]:
    """Return the versions that one stream has and another lacks, in order."""
    versions = "SELECT originator_version FROM stored_events WHERE originator_id = ?"
    return [row[0] for row in tx.query(f"{versions} EXCEPT {versions} ORDER BY 1", (stream, other))]
