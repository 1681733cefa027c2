import csv
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from exday import Ledger
from exday.cli.app import _COMMANDS
from tests.readers.samples import RESULT_PAGE, notice
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    EXDAY,
    SECOND,
    close,
    dividend,
    exday,
    exday_process,
    facts,
    interest,
    option,
    product,
    saved,
)

NAME = "=cmd|' /C calc'!A0 [bold]<b>"


@pytest.fixture
def recorded():
    with Ledger("exday.db") as ledger:
        ledger.record(ADJUSTED, SECOND, option(name=NAME), interest(1, "ABC"))
    saved("product,expiry,quantity\nABCF,2019-06,-3", "book.csv")
    saved(RESULT_PAGE, "page.txt")


LISTS = [
    f"status --on {EX}",
    "status --morning",
    "history ABCF --all",
    "replay ABCF",
    "log",
    "log 1",
    f"what-if --without {ACTION}",
    f"what-if --action {ACTION} --sweep close=100:120:10",
    f"restate book.csv --from {CUM}",
]


@pytest.mark.parametrize("command", LISTS)
def test_a_list_comes_as_json_as_csv_and_as_a_table_of_80_columns(recorded, command):
    table, as_json, as_csv = (exday(*command.split(), "--format", name) for name in ("table", "json", "csv"))
    assert table.returncode == 0
    assert as_json.returncode == 0
    assert as_csv.returncode == 0
    assert json.loads(as_json.stdout, parse_float=pytest.fail)
    header, *rows = csv.reader(as_csv.stdout.splitlines())
    assert {len(row) for row in rows} == {len(header)}
    assert 0 < max(map(len, table.stdout.splitlines())) <= 80


def test_users_text_stays_text(recorded):
    assert f"'{NAME}" in exday("status", "ABC", "--format", "csv").stdout
    assert "[bold]<b>" in exday("status").stdout
    assert ",-3," in exday("restate", "book.csv", "--from", CUM, "--format", "csv").stdout
    assert "\x1b" not in exday("record", saved({"\x1b[2J": []}, "\x1b[2J.json")).stderr


def test_exit_statuses_tell_done_from_differences_refusals_and_no_ledger(recorded):
    saved(RESULT_PAGE.replace("12852", "12825"), "wrong.txt")
    runs = [
        ("verify",),
        ("reconcile", ACTION, "wrong.txt"),
        ("status", "--on", "soon"),
        ("status", "--db", "none.db"),
    ]
    assert [exday(*run).returncode for run in runs] == [0, 1, 2, 3]


def test_the_ledger_is_db_else_the_environment_else_exday_db():
    file, environment = saved(product()), os.environ | {"EXDAY_DB": "b.db"}
    exday("record", file, "--db", "a.db", env=environment)
    exday("record", file, env=environment)
    exday("record", file)
    exday("--db", "c.db", "record", file)
    assert sorted(path.name for path in Path().glob("*.db")) == ["a.db", "b.db", "c.db", "exday.db"]


def test_the_log_is_quiet_unless_asked_for():
    assert exday_process("record", saved(product())).stderr == ""
    assert "entry_recorded" in exday_process("record", saved(option()), "-v").stderr
    last_line = exday_process("record", saved(close()), "--log-json").stderr.splitlines()[-1]
    assert json.loads(last_line)["entry"] == 3


def test_an_unsure_notice_is_written_out_as_a_facts_file():
    done = exday("record", saved(notice("Reorganisation", "swaps shares 1:10."), "notice.txt"))
    assert done.returncode == 2
    assert done.stdout == ""
    draft = (
        done.stderr.partition("to complete:")[2]
        .replace("# old_shares =", "old_shares = 10")
        .replace("# new_shares =", "new_shares = 1")
    )
    assert exday("record", saved(draft, "draft.toml")).returncode == 0


def test_a_source_file_can_be_had_back():
    exday("record", saved(product()))
    sha256 = json.loads(exday("log", "--format", "json").stdout)[0]["sources"][0]["sha256"]
    assert exday("source", sha256).stdout == Path("facts.json").read_text()


def test_the_demo_leaves_a_users_ledger_alone_and_its_suggestions_work(recorded):
    before = Path("exday.db").read_bytes()
    done = exday("demo", env=os.environ | {"EXDAY_DB": "exday.db"})
    # ITV: 1000 / (201.60 / 206.60). Bank of Ireland: 100 / 30. IT21: 9.75 / 10.
    figures = ("1024.8016", "3.3333", "0.975000", "Admiral", "Atresmedia")
    for word in (*figures, "101.1552", "Discontinued", "Scenario", "made up", " serve"):
        assert word in done.stdout
    seven = (
        "ActionAnnounced LastCumDayClosed OrdersDeleted Adjusted NewContractIntroduced Halted Discontinued"
    )
    assert [word for word in done.stdout.split() if word in seven.split()] == seven.split()
    demo = json.loads(exday("demo", "--format", "json").stdout)
    *questions, _ = demo["next"]  # the last one serves
    assert len(questions) == 6
    for command in questions:
        assert exday(*command.split(), "--db", demo["db"]).returncode == 0, command
    assert Path("exday.db").read_bytes() == before


def test_each_command_has_an_example_in_its_help():
    for name in _COMMANDS:
        assert f"  exday {name}" in exday(name, "--help").stdout


def test_a_status_question_imports_nothing_slow(recorded):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *EXDAY[1:], "status", "ABCF", "--on", EX],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "101.1552" in done.stdout
    assert imported.isdisjoint({"typer", "pydantic", "logging", "structlog", "rich", "holidays", "fastapi"})


@pytest.mark.parametrize(
    "asked", [f"ABCF ABC --on {EX}", "--format csv", "ABCX", "ABCF --on", "--db none.db"]
)
def test_the_short_cut_for_status_answers_as_the_full_parser_does(recorded, asked):
    short, full = exday("status", *asked.split()), exday("status", "--days", "1", *asked.split())
    assert short.returncode == full.returncode
    assert short.stdout == full.stdout
    assert short.stderr == full.stderr


def test_long_work_shows_progress_on_a_terminal(recorded):
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*EXDAY, "verify"], stderr=theirs, stdout=subprocess.DEVNULL, env=env) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # Linux tells a terminal's end by an error
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert process.returncode == 0
    assert b"100%" in shown


def test_output_under_code_page_1252_escapes_text_and_keeps_data_whole():
    exday("record", saved(facts(product(name="Łódź Müller"), dividend(company="Łódź"), close(), interest())))

    def printed(*words):
        done = exday_process(*words, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="latin-1")
        assert done.returncode == 0
        return done.stdout.encode("latin-1")

    assert "\\u0141ód\\u017a Müller" in printed("status").decode("cp1252")
    assert "Łódź Müller" in printed("status", "--format", "csv").decode("utf-8")
    assert json.loads(printed("status", "--format", "json"))[0]["name"] == "Łódź Müller"
    assert b"R = S3 / S2" in printed("replay", "ABCF")


@pytest.mark.parametrize("day", ["0001-01-01", "9999-12-31"])
def test_the_first_and_the_last_day_of_the_calendar_can_be_asked_about(day):
    exday("record", saved(facts(ADJUSTED, option(), interest(code="ABC"))))
    book = saved("product,expiry,call_put,strike,quantity\nABCF,JUN19,,,1\nABC,JUN19,C,130,1\n", "book.csv")
    for question in (
        "status --on",
        "status --morning --on",
        "actions --on",
        f"ahead {book} --on",
        "replay ABCF --on",
    ):
        assert exday(*question.split(), day).returncode in (0, 1)
    assert exday("restate", book, "--from", day, "--to", "9999-12-31").returncode in (0, 1)


def test_one_row_is_not_called_rows(recorded):
    saved("product,expiry,quantity\nABCF,2019-06,-3\nNONE,2019-06,1", "book.csv")
    notes = exday("restate", "book.csv", "--from", CUM, "--format", "csv").stderr
    assert "total EUR: 1 position," in notes
    assert "1 row could not be placed" in notes


def test_a_column_with_many_empty_cells_still_wraps_to_the_terminal():
    others = [product(f"Z{number:03}") for number in range(120)]
    named = product(name="Made-Up Werke Societas Europaea Namensaktien Vorzug")
    exday("record", saved(facts(named, *others)))
    lines = exday("status", "--on", EX).stdout.splitlines()
    assert len(lines) > 120
    assert max(map(len, lines)) <= 80
