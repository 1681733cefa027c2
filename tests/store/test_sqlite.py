import os
import sqlite3
from pathlib import Path, PureWindowsPath

import pytest

from exday import Ledger, LedgerUnavailable
from exday.store.sqlite import SqliteStore, file_uri
from tests.support import ADJUSTED, option


def test_an_entry_is_synced_past_the_drives_cache():
    store = SqliteStore("a.db")
    with store.write() as tx:
        assert [tx.query(f"PRAGMA {name}")[0][0] for name in ("synchronous", "fullfsync")] == [2, 1]
    store.close()


def test_a_reader_without_locks_notices_a_writer(monkeypatch):
    with Ledger("a.db") as ledger:
        ledger.record(ADJUSTED)
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda path, mode: False)  # root may write to any file
        with (
            pytest.raises(LedgerUnavailable, match="written to while it was read"),
            SqliteStore("a.db").read(),
        ):
            patch.undo()
            with Ledger("a.db") as ledger:
                ledger.record(option())


def test_a_reader_who_may_not_write_sees_what_is_still_in_the_log(monkeypatch):
    with Ledger("a.db") as writer, Ledger("a.db") as reader:
        writer.record(ADJUSTED)
        monkeypatch.setattr(os, "access", lambda path, mode: False)
        assert reader.verify().entries == 1


def test_windows_paths_make_addresses_without_a_host():
    assert file_uri(PureWindowsPath(r"\\server\share\a b.db")) == "file:////server/share/a%20b.db"
    assert file_uri(PureWindowsPath(r"C:\desk\a#.db")) == "file:///C:/desk/a%23.db"
    # To this system, the form for a server is a path that starts with two slashes.
    sqlite3.connect(f"file:///{Path.cwd()}/a.db", uri=True).execute("CREATE TABLE t (a)").connection.close()
    assert Path("a.db").exists()
