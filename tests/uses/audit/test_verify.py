import base64
import json
from pathlib import Path

import pytest

from exday import Ledger, LedgerUnavailable, Refused
from exday.store import chain
from exday.store.database import Row
from exday.store.tables import TABLES
from exday.uses.audit import verifying
from tests.support import (
    ADJUSTED,
    SECOND,
    behind_its_back,
    close,
    exday,
    interest,
    introduction,
    option,
    series,
    size,
)

COLUMNS = "originator_id, originator_version, topic, state"


@pytest.fixture
def ledger(ledger):
    ledger.record(ADJUSTED)
    ledger.record(introduction(), SECOND)
    ledger.record(close("153.10"), correct=True, reason="made up")
    return ledger


def stored(db):
    """The column that orders the rows, and each row's position with its entry."""
    column = "notification_id" if "://" in db else "rowid"
    with behind_its_back(db) as raw:
        rows = raw.execute(f"SELECT {column}, originator_id FROM stored_events ORDER BY 1").fetchall()
    seals = [position for position, stream in rows if stream == "seals"]
    return column, [(position, 1 + sum(seal < position for seal in seals)) for position, _ in rows]


@pytest.mark.parametrize(
    "edit",
    [
        "state = substr(state, 2)",
        "topic = 'Halted'",
        "originator_version = 99",
        "originator_id = 'product/X'",
        "state = NULL",
        "delete",
        "move",
    ],
)
def test_every_edit_of_every_row_is_seen_and_its_entry_named(ledger, db, edit):
    column, rows = stored(db)
    with behind_its_back(db) as raw:
        raw.execute(f"CREATE TABLE kept AS SELECT {column} AS place, {COLUMNS} FROM stored_events")
        for position, entry in rows[:-1] if edit == "move" else rows:
            where = f"WHERE {column} = {position}"
            change = f"{column} = 9999" if edit == "move" else edit
            raw.execute(
                f"DELETE FROM stored_events {where}"
                if edit == "delete"
                else f"UPDATE stored_events SET {change} {where}"
            )
            verification = ledger.verify()
            assert not verification.ok
            assert verification.first_wrong_entry == entry
            raw.execute("DELETE FROM stored_events")
            raw.execute(f"INSERT INTO stored_events ({column}, {COLUMNS}) SELECT * FROM kept")
    assert ledger.verify().ok


def test_the_command_names_the_entry_and_exits_1(ledger, db):
    with behind_its_back(db) as raw:
        raw.execute("DELETE FROM stored_events WHERE originator_id = 'facts/introduction/ABCG'")
    for command in ("verify", "rebuild"):
        done = exday(command, "--db", db)
        assert done.returncode == 1
        assert "Entry 2" in done.stderr


def resealed(path, old, new):
    """An export as someone would forge it who knows the hash chain."""
    header, *lines = map(json.loads, Path(path).read_text().splitlines())
    digest, sealer = "", None
    for line in lines:
        if line["stream"] == "entries":
            sealer = chain.Sealer(line["version"], digest)
        if line["stream"] == "seals":
            line["state"] = digest = sealer.seal().state.decode()
        elif "state" in line:
            line["state"] = line["state"].replace(old, new)
            sealer.add([Row(line["stream"], line["version"], line["topic"], line["state"].encode())])
        else:
            sealer.add([Row(line["stream"], 1, line["topic"], base64.b64decode(line["base64"]))])
    Path(path).write_text("".join(json.dumps(line) + "\n" for line in [header | {"digest": digest}, *lines]))
    return path


def test_a_forged_event_under_fresh_hashes_does_not_follow_from_the_facts(ledger, new_db):
    ledger.export_to("a.jsonl")
    with Ledger(new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "101.1390", "101.1391"))
        verification = forged.verify()
        assert not verification.ok
        assert verification.first_wrong_entry == 2
        assert "ABCG" in verification.problems[0]
        assert [sheet.reproduced for sheet in forged.replay("ABCG")] == [True, False]


def test_a_consistent_forgery_is_seen_only_with_a_kept_digest(ledger, new_db):
    kept = ledger.export_to("a.jsonl").digest
    with Ledger(new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "made up", "true"))
        assert forged.verify().ok
        assert not forged.verify(digest=kept).ok


def test_an_event_of_a_newer_exday_is_refused(ledger, new_db):
    ledger.export_to("a.jsonl")
    with Ledger(new_db()) as other, pytest.raises(Refused, match="newer exday"):
        other.import_from(resealed("a.jsonl", '"open_interest":10,', '"open_interest":10,"more":1,'))


def test_a_digest_proves_the_beginning_and_catches_a_cut_off_tail(ledger, db):
    third = ledger.verify().digest
    ledger.record(option())
    fourth = ledger.verify().digest
    assert ledger.verify(digest=third.upper()).ok
    column, rows = stored(db)
    with behind_its_back(db) as raw:
        raw.execute(
            f"DELETE FROM stored_events WHERE {column} >= {min(p for p, entry in rows if entry == 4)}"
        )
    assert ledger.verify().first_wrong_entry == 4  # the projections still have it
    with pytest.raises(LedgerUnavailable, match="rebuild"):
        ledger.record(option("XYZ"))
    ledger.rebuild()
    assert ledger.verify(digest=third).ok
    assert not ledger.verify(digest=fourth).ok


@pytest.mark.parametrize(
    "damage",
    [
        *(f"{verb} {table}" for table in TABLES for verb in ("DELETE FROM", "DROP TABLE")),
        "UPDATE status SET state = replace(state, '101', '102')",
    ],
)
def test_a_wrong_projection_is_seen_and_rebuilt(ledger, db, damage):
    before = ledger.verify(), size(ledger), ledger.history("ABCF", superseded=True)
    with behind_its_back(db) as raw:
        raw.execute(damage)
    assert "exday rebuild" in ledger.verify().problems[0]
    ledger.rebuild()
    assert (ledger.verify(), size(ledger), ledger.history("ABCF", superseded=True)) == before


@pytest.mark.parametrize("state", ["'{}'", "'[]'", "state || '}'", "replace(state, 'status', 'statuz')"])
def test_a_state_that_cannot_be_read_gives_no_answer(ledger, db, state):
    with behind_its_back(db) as raw:
        raw.execute(f"UPDATE status SET state = {state}")
    with pytest.raises(LedgerUnavailable, match="rebuild"):
        ledger.status("ABCF")


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("is_behind", [False, True])
def test_a_write_refuses_projections_that_are_empty_or_behind(ledger, db, table, is_behind):
    with behind_its_back(db) as raw:
        raw.execute(f"CREATE TABLE kept AS SELECT * FROM {table} WHERE {is_behind}")
        ledger.record(option(), interest(code="ABC"))
        raw.execute(f"DELETE FROM {table}")
        raw.execute(f"INSERT INTO {table} SELECT * FROM kept")
    with pytest.raises(LedgerUnavailable, match=f"projection {table} .*rebuild"):
        ledger.record(close(), correct=True, reason="made up")
    ledger.rebuild()
    assert ledger.record(close(), correct=True, reason="made up").entry == 5
    assert size(ledger) == "101.1552"
    assert ledger.verify().ok


def test_since_checks_the_whole_chain_and_decides_only_later_entries(ledger, new_db):
    ledger.export_to("a.jsonl")
    with Ledger(db := new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "101.1390", "101.1391"))
        third, _, first = (entry.digest for entry in forged.log())
        assert forged.verify(since=first).first_wrong_entry == 2
        assert forged.verify(since=third).ok
        assert "No entry has the digest" in forged.verify(since=ledger.verify().digest).problems[-1]
    with behind_its_back(db) as raw:
        raw.execute("UPDATE stored_events SET topic = 'Halted' WHERE topic = 'OrdersDeleted'")
    done = exday("verify", "--since", third, "--db", db)
    assert done.returncode == 1
    assert "Entry 1" in done.stderr


@pytest.mark.soak
def test_other_processes_find_what_this_one_finds(ledger, new_db, monkeypatch):
    ledger.export_to("a.jsonl")
    with Ledger(new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "101.1390", "101.1391"))
        alone = ledger.verify(), forged.verify()
        monkeypatch.setattr(verifying, "STREAMS_FOR_PROCESSES", 0)
        assert (ledger.verify(), forged.verify()) == alone


def test_a_forged_series_is_seen_and_tiny_prices_come_back_in_full(ledger, new_db):
    ledger.record(
        series(expiry="2019-06", settlement_price="0.00000010"),
        series(expiry="2019-09", settlement_price="100"),
    )
    (item,) = [item for item in ledger.history("ABCF") if item.event == "SeriesAdjusted"]
    assert item.details["series"][0]["before"]["settlement_price"] == "0.00000010"
    assert ledger.verify().ok
    ledger.export_to("a.jsonl")
    with Ledger(new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "98.9956", "98.9957"))  # 100 × 147.85 / 149.35
        assert forged.verify().first_wrong_entry == 4
