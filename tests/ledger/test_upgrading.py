import json
import shutil
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from unittest import mock

import pytest

from exday import Ledger, LedgerUnavailable, Refused, plain
from exday.domain.decide import decide
from exday.domain.rules import adjusting, edition
from tests.support import ACTION, ADJUSTED, EX, ISIN, OTHER_ISIN, ROOT, book, exday, option, size
from tests.uses.audit.test_verify import resealed
from tests.worlds import world

FIXTURES = ROOT / "tests/fixtures"
# The events that each edition decides for the seeded worlds. A released edition's digest never changes.
PINNED = {2: "72e5349b1decd660", 3: "b9d7245841e6ad26", 4: "d8c16663cfc3d63e"}


def worlds_digest():
    hashed = sha256()
    for seed in range(60):
        for code, events in sorted(decide(book(*world(seed, wild=True))).events.items()):
            for event in events:
                hashed.update(f"{code} {event.name} {event.model_dump_json(exclude_defaults=True)}".encode())
    return hashed.hexdigest()[:16]


def test_no_rule_changes_without_a_new_edition():
    assert worlds_digest() == PINNED[edition.EDITION]


def test_a_changed_rule_is_noticed_listed_as_outdated_and_upgraded(ledger, db, monkeypatch):
    ledger.record(ADJUSTED)
    kept, sheet = ledger.verify().digest, ledger.replay(ACTION)[0]
    monkeypatch.setattr(adjusting, "SIZE_PLACES", 2)
    assert worlds_digest() != PINNED[edition.EDITION]
    assert ledger.verify().first_wrong_entry == 1  # under the same edition, it is taken for a forgery
    monkeypatch.setattr(edition, "EDITION", edition.EDITION + 1)
    found = ledger.verify()
    assert (found.ok, [(item.entry, item.code) for item in found.outdated]) == (True, [(1, "ABCF")])
    assert "101.16" in found.outdated[0].change
    assert (exday("replay", ACTION, "--db", db).returncode, size(ledger)) == (0, "101.1552")
    assert (ledger.upgrade(dry_run=True).products[0].code, len(ledger.log())) == ("ABCF", 1)

    receipt = ledger.upgrade()
    assert (receipt.entry, [e.event for e in receipt.products[0].superseded]) == (2, ["Adjusted"])
    assert (size(ledger), size(ledger, known_at=1)) == ("101.16", "101.1552")
    assert replace(ledger.replay(ACTION, known_at=1)[0], reproduced=True, outdated=False) == sheet
    found = ledger.verify(digest=kept)
    assert (found.ok, found.outdated, ledger.upgrade().entry) == (True, (), None)


def test_an_edition_that_goes_down_is_a_failure_and_is_never_written(ledger, new_db, monkeypatch):
    ledger.record(ADJUSTED)
    ledger.record(option(), by="late")
    ledger.export_to("a.jsonl")
    tail = '"late","kind":"record","reason":null,"sources":[{"name":"python"'
    text = Path("a.jsonl").read_text()
    at = text.index(json.dumps(tail)[1:-1])
    Path("a.jsonl").write_text(text[:at] + text[at:].replace('edition\\":4', 'edition\\":1'))
    with Ledger(new_db()) as forged:
        forged.import_from(resealed("a.jsonl", "", ""))
        assert (forged.verify().first_wrong_entry, "edition" in forged.verify().problems[0]) == (2, True)
    monkeypatch.setattr(edition, "EDITION", 1)
    with pytest.raises(LedgerUnavailable, match="edition 4"):
        ledger.record(option("NEW"))


def test_another_version_of_holidays_is_no_failure(ledger, monkeypatch):
    ledger.record(ADJUSTED)
    monkeypatch.setattr(edition, "holidays_version", lambda: "9")
    monkeypatch.setattr(adjusting, "SIZE_PLACES", 2)  # stands for a moved holiday
    assert (ledger.verify().ok, len(ledger.verify().outdated), ledger.upgrade().entry) == (True, 1, 2)


@pytest.fixture(params=[1, 2])
def old(request):
    return shutil.copy(FIXTURES / f"format-{request.param}.db", "old.db")


def statuses(ledger, format, **when):
    released = json.loads((FIXTURES / f"format-{format}.status.json").read_text())
    keys = ("code", "status", "contract_size", "underlying")
    return released, {
        day: [" ".join(str(plain(s)[key]) for key in keys) for s in ledger.status(on=day, **when)]
        for day in released
    }


def test_questions_leave_an_older_ledger_as_it_is_and_say_that_an_upgrade_is_due(old):
    before = Path(old).read_bytes()
    for question in (
        "status",
        "status --morning",
        "history HNRL",
        "replay HNRL",
        "log",
        "verify",
        "export a.jsonl",
        "what-if --without DE0008402215-2019-05-09",
    ):
        done = exday(*question.split(), "--db", old)
        assert (done.returncode, "upgrade is due" in done.stderr) == (0, True)
    assert json.loads(exday("upgrade", "--dry-run", "--db", old, "--format", "json").stdout)["entry"] is None
    assert Path(old).read_bytes() == before


@pytest.mark.parametrize("format", [1, 2])
def test_an_older_format_answers_as_before_and_upgrades_by_one_entry(ledger, format):
    export = FIXTURES / f"format-{format}.jsonl"
    digest = json.loads(export.read_text().partition("\n")[0])["digest"]
    entries = ledger.import_from(export).entries
    released, now = statuses(ledger, format)
    answered = [ledger.status(on=day) for day in released]
    assert (now, ledger.verify(digest=digest).ok) == (released, True)
    assert (ledger.upgrade().entry, ledger.upgrade().entry) == (entries + 1, None)
    found = ledger.verify(digest=digest)
    assert (found.ok, found.entries, found.outdated) == (True, entries + 1, ())
    assert not ledger.upgrade_is_due()
    assert [ledger.status(on=day, known_at=entries) for day in released] == answered


def test_format_4_opens_whole_with_its_lists_and_proposals(ledger):
    released = json.loads((FIXTURES / "format-4.status.json").read_text())
    keys = ("code", "status", "contract_size", "underlying", "evidence")
    digest = ledger.import_from(FIXTURES / "format-4.jsonl").digest
    with Ledger(shutil.copy(FIXTURES / "format-4.db", "old.db")) as file:
        for opened in (ledger, file):
            assert opened.verify(digest=digest).ok
            for day, states in released.items():
                assert [" ".join(str(plain(s)[key]) for key in keys) for s in opened.status(on=day)] == states
            assert opened.approve(opened.proposals()[0].proposal, by="desk").entry


def test_format_3_opens_whole_with_its_evidence_breaks_and_proposals(ledger):
    released = json.loads((FIXTURES / "format-3.status.json").read_text())
    keys = ("code", "status", "contract_size", "underlying", "evidence")
    digest = ledger.import_from(FIXTURES / "format-3.jsonl").digest
    with Ledger(shutil.copy(FIXTURES / "format-3.db", "old.db")) as file:
        for opened in (ledger, file):
            assert opened.verify(digest=digest).ok
            for day, states in released.items():
                assert [" ".join(str(plain(s)[key]) for key in keys) for s in opened.status(on=day)] == states
            assert [
                bool(found.accepted) for code in ("XF", "XO") for found in opened.breaks(code, all=True)
            ] == [False, True]
            assert [proposal.state for proposal in opened.proposals(all=True)].count("rejected") == 1
            assert opened.approve(opened.proposals()[0].proposal, by="desk").entry


def test_a_ledger_on_which_edition_2_broke_verify_is_whole_after_the_upgrade(ledger):
    ledger.import_from(FIXTURES / "format-2-broken.jsonl")
    assert [item.code for item in ledger.verify().outdated] == ["ABC"]
    ledger.upgrade()
    assert (ledger.verify().ok, ledger.verify().outdated) == (True, ())
    # Two for five were handed out, and each of those split into three.
    assert plain(ledger.status("ABC", on=EX)[0].basket) == {ISIN: "1", OTHER_ISIN: "1.2"}


def test_a_dry_run_says_that_the_upgrade_would_store_an_entry(old):
    done = exday("upgrade", "--dry-run", "--db", old)
    assert done.stdout.startswith("Dry run; nothing was stored.")
    assert "would store an entry, and older releases cannot open" in done.stderr


def test_the_first_write_upgrades_first_unless_it_is_refused(old):
    with Ledger(old) as ledger:
        entries, entry_before = len(ledger.log()), ledger.entry_at()
        with pytest.raises(Refused):
            ledger.record({"product": [{"code": "NEW"}]})
        assert ledger.upgrade_is_due()
        receipt = ledger.record(option("NEW", underlying=None))
        assert (receipt.entry, "upgraded" in receipt.notes[0]) == (entries + 2, True)
        assert [(entry.kind, entry.edition) for entry in ledger.log(limit=3)][1:] == [
            ("upgrade", edition.EDITION),
            (mock.ANY, entry_before.edition),
        ]
