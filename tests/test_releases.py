"""The two promises: a program written against a release keeps working, and a ledger written by one opens whole."""

import shutil
import subprocess
import sys

import pytest

from exday import Ledger
from exday.store.database import FORMAT
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
REQUIRES = "requires: "


def test_all_that_a_release_offered_is_still_there():
    done = subprocess.run([sys.executable, ROOT / "tests" / "surface.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    today = set(done.stdout.splitlines())
    releases = sorted(FIXTURES.glob("surface-*.txt"))
    assert len(releases) >= 3
    for release in releases:
        released = set(release.read_text("utf-8").splitlines())
        gone = [line for line in sorted(released - today) if not line.startswith(REQUIRES)]
        assert gone == [], release.name
        offered = {line.partition(" takes ")[0] for line in released}
        required = [line for line in sorted(today - released) if line.startswith(REQUIRES)]
        newly_required = [
            line for line in required if line.removeprefix(REQUIRES).partition(" takes ")[0] in offered
        ]
        assert newly_required == [], release.name


@pytest.mark.parametrize("format", range(1, FORMAT + 1))
def test_a_ledger_of_each_format_opens_whole_and_stays_so_through_an_upgrade(format):
    with Ledger(shutil.copy(FIXTURES / f"format-{format}.db", "old.db")) as ledger:
        before = ledger.verify()
        answers = ledger.status(on="2026-07-16"), ledger.feed(limit=100_000)
        assert before.ok
        assert all(answers)
        ledger.upgrade()
        assert ledger.verify(digest=before.digest).problems == ()
        assert ledger.status(on="2026-07-16", known_at=before.entries) == answers[0]
        assert [item.details for item in ledger.feed(limit=len(answers[1]))] == [
            i.details for i in answers[1]
        ]
