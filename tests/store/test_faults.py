"""Real processes that are killed, race each other, or run out of disk."""

import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from exday import Ledger
from tests.support import ADJUSTED, close, exday_process, facts, product, saved

# Records entries of 40 products each for ever, and reports each one when it is done.
WRITER = """
import itertools, sys
from exday import Ledger
ledger = Ledger(sys.argv[1])
for n in itertools.count():
    codes = [f"W{sys.argv[2]}N{n}P{p}" for p in range(40)]
    products = [dict(code=code, type="future", currency="EUR", contract_size=1) for code in codes]
    print(ledger.record({"product": products}).entry, flush=True)
"""


@pytest.mark.soak
def test_an_entry_is_all_or_nothing_when_its_writer_is_killed(db):
    rng, reported = Random(1), []
    for turn in range(6):
        command = [sys.executable, "-c", WRITER, db, str(turn)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as writer:
            reported.append(int(writer.stdout.readline()))
            time.sleep(rng.uniform(0, 0.08))
            writer.kill()
            reported += map(int, writer.stdout.read().split())
        with Ledger(db) as ledger:
            found = ledger.verify()
            assert found.ok
            assert found.entries >= max(reported)
            assert len(ledger.status()) == 40 * found.entries
    assert len(set(reported)) == len(reported)


@pytest.mark.soak
def test_processes_that_race_to_a_new_ledger_lose_and_double_nothing(db):
    files = [saved(product(f"P{n % 4}", underlying=None), f"{n}.json") for n in range(8)]
    with ThreadPoolExecutor(8) as pool:
        done = list(pool.map(lambda file: exday_process("record", file, "--db", db), files))
    assert [run.returncode for run in done] == [0] * 8
    assert sorted(run.stdout.split(":")[0] for run in done if "Entry" in run.stdout) == [
        f"Entry {n}" for n in (1, 2, 3, 4)
    ]
    with Ledger(db) as ledger:
        assert (ledger.verify().ok, len(ledger.status())) == (True, 4)


def test_of_racing_conflicts_one_wins(db):
    files = [saved(close(str(100 + n)), f"{n}.json") for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda file: exday_process("record", file, "--db", db).returncode, files)) == [
            0,
            2,
            2,
            2,
        ]


@pytest.mark.soak
def test_a_full_disk_stores_nothing_and_says_so():
    with Ledger("a.db") as ledger:
        ledger.record(ADJUSTED)
        before = ledger.verify()
    many = saved(facts(*(product(f"P{n}", underlying=None) for n in range(3_000))))

    def fill_the_disk():  # no file may grow past this
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    done = exday_process("record", many, "--db", "a.db", preexec_fn=fill_the_disk)
    assert (done.returncode, "Nothing was stored" in done.stderr) == (3, True)
    with Ledger("a.db") as ledger:
        assert ledger.verify() == before
        assert ledger.record(many).entry == 2
