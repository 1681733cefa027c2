"""`verify` on a large ledger starts other processes. They must be safe wherever it is run."""

import multiprocessing
import operator
import os
import shutil
import sys
from pathlib import Path

import pytest

from exday import Ledger
from exday.uses.audit import verifying
from exday.uses.audit.workers import in_processes
from tests.support import ADJUSTED, exday


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(verifying, "STREAMS_FOR_PROCESSES", 0)
    with Ledger() as ledger:
        ledger.record(ADJUSTED)


def verifies():
    with Ledger() as ledger:
        return ledger.verify().ok


def test_no_file_in_the_current_folder_is_run(monkeypatch):
    monkeypatch.syspath_prepend("")
    for name in ("token", "random", "pickle", "pydantic", "exday", "sitecustomize"):
        Path(f"{name}.py").write_text("open('was-run', 'w')")
    assert exday("verify").returncode == 0
    assert not Path("was-run").exists()


def test_it_works_inside_the_callers_own_pool():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(verifies)


def test_results_keep_their_order_and_a_workers_error_or_end_is_raised():
    assert list(in_processes(abs, range(0, -30, -1))) == list(range(30))
    with pytest.raises(ValueError, match="seven"):
        list(in_processes(int, ["6", "seven"]))
    with pytest.raises(RuntimeError, match="ended too early"):
        list(in_processes(os._exit, [1]))


def test_an_unexpected_error_does_not_exit_as_a_finding_does(monkeypatch):
    def fail(*_):
        raise KeyError("made-up-secret")

    monkeypatch.setattr(verifying, "in_processes", fail)
    done = exday("verify")
    assert done.returncode == 4
    assert "KeyError in fail" in done.stderr
    assert "secret" not in done.stderr


def test_what_python_prints_at_its_start_does_no_harm(monkeypatch, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("print('Welcome', end='')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    assert os.getpid() not in in_processes(operator.call, [os.getpid])
    assert verifies()


@pytest.mark.parametrize("python", ["no-such-python", shutil.which("false"), None])
def test_where_no_worker_starts_this_process_does_the_check(monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    assert list(in_processes(operator.call, [os.getpid])) == [os.getpid()]
    assert verifies()
