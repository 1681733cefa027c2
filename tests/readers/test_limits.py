"""Files at and past the limits, in a process that has 2 GB."""

import json
import resource
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from exday import Document, Ledger, Refused
from exday.readers import reading
from exday.readers.facts import tables
from tests.support import CUM, ISIN, close, dividend, exday_process, facts, interest, option, product, saved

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
        lambda: table(1_250_000),
        lambda: HEADER + ",ab" * 20_000_000,
        lambda: '{"series": [' + "1," * 30_000_000 + "1]}",
        lambda: "series = [" + "1.0," * 15_000_000 + "]",
        lambda: "From: a@example.org\nSubject: long\n\n" + "ab\n" * 20_000_000,
    ],
    ids=["table", "line", "json", "toml", "mail"],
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
def test_a_table_at_the_limit_is_adjusted():
    done = record_in_2_gb(
        saved(table(300_000), "a.csv"), saved(facts(option(), dividend(successors=None), close()))
    )
    with Ledger() as ledger:
        assert (done.returncode, str(ledger.status(ISIN)[0].versions[1])) == (0, "101.1552")


def test_the_limit_is_on_all_files_of_an_entry(monkeypatch):
    monkeypatch.setattr(reading, "MAX_OTHER_FACTS", 2)
    files = [Document(code, json.dumps(facts(product(code), interest(code=code))).encode()) for code in "ABC"]
    with Ledger() as ledger:
        with pytest.raises(Refused, match="C: passes the limit"):
            ledger.record(*files)
        assert ledger.record(*files[:2]).entry == 1


def workbook(rows, *more):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, line in enumerate([*table(rows).splitlines(), *more]):
            sheet.write_row(number, 0, line.split(","))
    return "a.xlsx"


def test_a_workbook_past_the_limit_is_refused_before_any_row_is_read(monkeypatch):
    monkeypatch.setattr(reading, "MAX_SERIES", 3)
    with Ledger() as ledger:
        assert len(ledger.record(option(), workbook(3, "Total,,,,,,3"), dry_run=True).facts) > 1
        monkeypatch.setattr(tables, "RawRow", None)
        with pytest.raises(Refused, match="passes the limit of 3 rows"):
            ledger.record(option(), workbook(4))
