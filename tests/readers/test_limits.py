"""Files at and past the limits, in a process that has 2 GB."""

import datetime as dt
import resource
import zipfile
from pathlib import Path
from unittest import mock

import pytest
from stdnum import isin

from exday import Ledger
from exday.readers.facts import tables
from tests.support import (
    CUM,
    ISIN,
    close,
    dividend,
    exday,
    exday_process,
    facts,
    option,
    saved,
)

HEADER = "date,product,expiry,call_put,strike,settlement_price,open_interest\n"


def table(rows):
    return HEADER + "".join(f"{CUM},ABC,2019-06,C,{row + 2},{row % 977}.25,{row}\n" for row in range(rows))


def record_in_2_gb(*files):
    return exday_process(
        "record", *files, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    )


@pytest.mark.soak
@pytest.mark.parametrize(
    "content",
    [
        lambda: HEADER + ",ab" * 20_000_000,
        lambda: '{"series": [' + "1," * 30_000_000 + "1]}",
        lambda: "series = [" + "1.0," * 15_000_000 + "]",
        lambda: "From: a@example.org\nSubject: long\n\n" + "ab\n" * 20_000_000,
    ],
    ids=["line", "json", "toml", "mail"],
)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_file_of_60_mb_is_refused_with_its_limit(content, is_zipped):
    name = saved(content(), "large")
    if is_zipped:
        with zipfile.ZipFile(name := "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("large", Path("large").read_bytes() * 4)
    done = record_in_2_gb(name)
    assert (done.returncode, "limit of" in done.stderr, Path("exday.db").exists()) == (2, True, False)


@pytest.mark.soak
def test_a_table_of_300_000_series_is_adjusted():
    done = record_in_2_gb(
        saved(table(300_000), "a.csv"), saved(facts(option(), dividend(successors=None), close()))
    )
    with Ledger() as ledger:
        assert (done.returncode, str(ledger.status(ISIN)[0].versions[1])) == (0, "101.1552")


@pytest.mark.soak
def test_an_entry_that_the_first_release_took_is_taken():
    """That release limited the size of a file, and not the number of facts."""
    days = [dt.date(2019, 1, 1) + dt.timedelta(number) for number in range(250)]
    shares = [f"DE000TEST{number:02}" for number in range(100)] + [
        f"FR000TEST{number:02}" for number in range(100)
    ]
    isins = [stem + isin.calc_check_digit(stem) for stem in [*shares, "NL000TEST00"]]
    closes = "underlying,date,price\n" + "".join(f"{share},{day},40.5\n" for share in isins for day in days)
    done = record_in_2_gb(saved(closes, "closes.csv"))
    assert closes.count("\n") == 1 + 50_250
    assert done.returncode == 0


def test_too_little_memory_is_told_and_stores_nothing(monkeypatch):
    monkeypatch.setattr(tables, "read_table", mock.Mock(side_effect=MemoryError))
    done = exday("record", saved(table(3), "a.csv"))
    assert done.returncode == 2
    assert "too little memory" in done.stderr
    assert not Path("exday.db").exists()
