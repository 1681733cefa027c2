"""Small ledgers in the users' own format. Prices, open interest and dates here are made up, but for
the terms and the close of the default dividend, which are Hannover Rück's of 2019."""

import datetime as dt
import io
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import pytest

from exday import Document, ReadOptions, Refused, plain
from exday.cli.main import run
from exday.domain.decide import decide
from exday.domain.facts.merge import merge
from exday.domain.fold import periods, state_on
from exday.readers.formats.document import load
from exday.readers.recognise import read

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
EXDAY = [sys.executable, "-m", "exday"]

ISIN, NEW_ISIN, OTHER_ISIN = "DE000MADEUP0", "DE000MADEU25", "DE000MADEU33"
CUM, EX = "2019-05-08", "2019-05-09"
ACTION = f"{ISIN}-{EX}"


def skip_unless_ci(reason):
    if os.environ.get("REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)


def fact(list_name, **values):
    return {list_name: [{key: value for key, value in values.items() if value is not None}]}


def product(code="ABCF", **values):
    usual = {"type": "future", "currency": "EUR", "contract_size": 100, "underlying": ISIN}
    return fact("product", code=code, **usual | values)


def option(code="ABC", **values):
    return product(code, type="option", **values)


def action(kind, **values):
    return fact("action", kind=kind, **{"underlying": ISIN, "ex_date": EX} | values)


def successor(code="ABCG", **values):
    return [{"type": "future", "contract_size": 100, "code": code, **values}]


def dividend(**values):
    usual = {
        "amount": "1.50",
        "regular_dividend": "3.75",
        "announced": "2019-03-07",
        "successors": successor(),
    }
    return action("special_dividend", **usual | values)


def split(**values):
    return action("split", **{"old_shares": 1, "new_shares": 2} | values)


def close(price="135.10", date=CUM, **values):
    return fact("close", **{"underlying": ISIN, "date": date, "price": price} | values)


def series(code="ABCF", date=CUM, **values):
    return fact("series", product=code, date=date, **values)


def interest(count=10, code="ABCF", date=CUM):
    return series(code, date, open_interest=count)


def introduction(date="2019-06-03", code="ABCG", **values):
    return fact("introduction", code=code, date=date, **values)


def discontinuation(date, code="ABCF"):
    return fact("discontinuation", product=code, date=date)


def facts(*parts):
    joined = {}
    for part in parts:
        for name, items in part.items():
            joined.setdefault(name, []).extend(items)
    return joined


ADJUSTED = facts(product(), dividend(), close(), interest())
SECOND = facts(
    dividend(ex_date="2020-05-07", regular_dividend="4.00", announced=None, successors=successor("ABCH")),
    close("137.20", "2020-05-06"),
    interest(2, date="2020-05-06"),
    interest(30, "ABCG", "2020-05-06"),
)


def reading(content, name="file", **options):
    """What a file's content reads as. Any problem is raised."""
    source = (
        content
        if isinstance(content, dict)
        else Document(name, content.encode() if isinstance(content, str) else content)
    )
    found = read(load(source), ReadOptions(**options))
    if getattr(found, "problems", None):
        raise Refused(*found.problems)
    return found


def facts_in(content, **options):
    return [stated.fact for stated in reading(content, **options).facts]


def book(*parts, onto=None, correct=False):
    merged = merge(onto or {}, reading(facts(*parts)).facts, correct=correct)
    if merged.problems:
        raise Refused(*merged.problems)
    return (onto or {}) | merged.folders


class Decided:
    """The rules' answer to some facts, with no database."""

    def __init__(self, *parts):
        self.decision = decide(book(*parts))
        if self.decision.refusals:
            raise Refused(*(refusal.message for refusal in self.decision.refusals))
        self.warnings = " ".join(warning.message for warning in self.decision.warnings)

    def on(self, day, code="ABCF"):
        return plain(state_on(periods(code, self.decision.events[code]), dt.date.fromisoformat(day)))

    def size(self, day=EX, code="ABCF"):
        return self.on(day, code)["contract_size"]

    def status(self, day=EX, code="ABCF"):
        return (self.on(day, code) or {}).get("status")

    def awaiting(self, day=EX, code="ABCF"):
        return [pending["awaiting"] for pending in self.on(day, code)["pending"]]

    def names(self, code="ABCF"):
        return [event.name for event in self.decision.events[code]]

    def event(self, name, code="ABCF"):
        return plain([event for event in self.decision.events[code] if event.name == name][-1])


def size(ledger, day=EX, code="ABCF", **when):
    return plain(ledger.status(code, on=day, **when)[0].contract_size)


def exday_process(*arguments, **options):
    """Run the command as a process of its own."""
    done = subprocess.run(
        [*EXDAY, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )
    assert "Traceback" not in done.stderr and done.returncode != 4, done.stderr
    return done


def exday(*arguments, env=None):
    """Run the command in this process, which is a hundred times as quick."""
    words, status = [str(argument) for argument in arguments], 0
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace", write_through=True) for _ in "12")
    with mock.patch.dict(os.environ, env or {}), redirect_stdout(out), redirect_stderr(err):
        try:
            run(words)
        except SystemExit as end:
            status = end.code or 0
    return subprocess.CompletedProcess(words, status, *(s.buffer.getvalue().decode() for s in (out, err)))


def saved(content, name="facts.json"):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return name


@contextmanager
def behind_its_back(db):
    """A plain connection to a ledger's database."""
    if "://" in db:
        import psycopg

        with psycopg.connect(db, autocommit=True) as connection:
            yield connection
    else:
        with closing(sqlite3.connect(db, isolation_level=None)) as connection:
            yield connection


def is_below_the_front_ends(module):
    return module.startswith("exday.") and module.split(".")[1] not in ("cli", "web", "writers")


def options_by_command():
    """Every command with its flags. Those that stand before any command are under the empty name."""
    from typer.main import get_command

    from exday.cli.app import build

    root = get_command(build())
    return {
        name: [flag for param in command.params for flag in param.opts if flag.startswith("--")]
        for name, command in {"": root, **root.commands}.items()
    }
