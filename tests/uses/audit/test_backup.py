import shutil
from pathlib import Path

import pytest

from exday import Ledger, Refused
from exday.domain.events import EVENTS
from tests.support import ADJUSTED, ROOT, SECOND, option, size

FIXTURES = ROOT / "tests/fixtures"
FORMAT_1_DIGEST = "1a16f5b2baf9ff3e16a1975ec8f9e82b808ec7efacb4f883ceba366b721900e2"

NEW_IN_FORMAT_2 = {"BasketChanged", "Suspended", "Resumed"}
NEW_IN_FORMAT_3 = {"FiguresCompared"}


def test_a_ledger_of_format_1_opens_whole():
    with Ledger(shutil.copy(FIXTURES / "format-1.db", "old.db")) as ledger:
        assert ledger.verify(digest=FORMAT_1_DIGEST).ok
        assert {item.event for item in ledger.feed(limit=10_000)} == set(
            EVENTS
        ) - NEW_IN_FORMAT_2 - NEW_IN_FORMAT_3
        assert size(ledger, code="HNRL") == "101.1552"
        assert ledger.record(option("NEW", underlying=None)).entry
        assert ledger.verify(digest=FORMAT_1_DIGEST).ok


def test_a_ledger_of_format_2_opens_whole_and_moves_to_either_store(ledger):
    digest = "11aa52f22c394bb15a6b3579d6de1d8557c6caa69cb91cb0df2af963672c62bd"
    assert ledger.import_from(FIXTURES / "format-2.jsonl").digest == digest
    with Ledger(shutil.copy(FIXTURES / "format-2.db", "old.db")) as original:
        assert original.verify(digest=digest).ok
        assert original.feed() == ledger.feed()
        assert {item.event for item in original.feed(limit=10_000)} == set(EVENTS) - NEW_IN_FORMAT_3
        assert size(original, "2026-04-30", "PGEF") == "105.2632"  # 100 / 0.95
        assert original.record(option("NEW", underlying=None)).entry


def test_an_export_of_format_1_moves_to_either_store_and_back_unchanged(ledger):
    assert ledger.import_from(FIXTURES / "format-1.jsonl").digest == FORMAT_1_DIGEST
    assert ledger.verify().ok
    ledger.export_to("again.jsonl")
    assert Path("again.jsonl").read_text() == (FIXTURES / "format-1.jsonl").read_text()
    with Ledger(shutil.copy(FIXTURES / "format-1.db", "old.db")) as original:
        assert ledger.feed() == original.feed()
        assert ledger.log() == original.log()
        assert ledger.status() == original.status()


def test_neither_export_nor_import_overwrites(ledger):
    ledger.record(ADJUSTED)
    ledger.export_to("a.jsonl")
    with pytest.raises(Refused, match="never overwrites"):
        ledger.export_to("a.jsonl")
    with pytest.raises(Refused, match="not empty"):
        ledger.import_from("a.jsonl")


def test_a_damaged_export_is_refused_and_creates_nothing():
    with Ledger("a.db") as ledger:
        ledger.record(ADJUSTED)
        ledger.record(SECOND)
        ledger.export_to("a.jsonl")
    text = Path("a.jsonl").read_text()
    lines = text.splitlines(keepends=True)
    cuts = ["".join(lines[:count]) for count in range(len(lines))]
    for damaged in [
        *cuts,
        text[:-9],
        text.replace("135.10", "153.10"),
        text.replace('ledger": 4', 'ledger": 5'),
        text + "[]",
    ]:
        Path("b.jsonl").write_text(damaged)
        with Ledger("b.db") as ledger, pytest.raises(Refused):
            ledger.import_from("b.jsonl")
    assert not Path("b.db").exists()
