"""The auditor's zip. The page's close of 135.10 gives 101.1552; the mistyped 153.10 gives 101.0145."""

import io
import json
import zipfile
from pathlib import Path

import lxml.html
import pytest

from exday import Document, Ledger
from exday.writers.report import write_report
from tests.support import ACTION, ADJUSTED, OTHER_ISIN, close, exday, fact, facts, product

HOSTILE = '../..\\<img src=x onerror="a">:con.json'
PUBLISHED = fact("published", action=ACTION, product="ABCF", old=100, new="101.1552")


def document(name, *parts):
    return Document(name, json.dumps(facts(*parts)).encode())


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        opened.record(document("first.json", ADJUSTED | close("153.10")), by="clerk")
        opened.record(document("other share.json", product("XYZF", underlying=OTHER_ISIN)))
        opened.four_eyes(True, reason="our policy")
        opened.approve(opened.record(document(HOSTILE, PUBLISHED), by="<b>maker</b>").proposal, by="checker")
        opened.record(close("130"), correct=True, reason="a guess", by="clerk")
        opened.reject(2, reason="no guessing", by="checker")
        opened.record(document("first.json", close()), correct=True, reason="digits swapped", by="clerk")
        opened.approve(3, by="checker")
        yield opened


def opened_zip(*arguments):
    assert exday("replay", ACTION, "--out", "evidence.zip", *arguments).returncode == 0
    archive = zipfile.ZipFile(io.BytesIO(Path("evidence.zip").read_bytes()))
    page = lxml.html.fromstring(archive.read("report.html"))
    return archive, page, " ".join(page.body.text_content().split())


def test_the_report_tells_the_whole_story(ledger):
    _, _, text = opened_zip()
    for part in (
        "goes from 100 to 101.1552",
        "R = 0.98858013",
        "S1 − regular dividend",
        "ABCF: ended by new facts",
        "101.0145",
        "It opened with entry 5, recorded by <b>maker</b> and approved by checker",
        "It ended with entry 9, recorded by clerk and approved by checker",
        "digits swapped",
        "Rejected by checker",
        "no guessing",
        ledger.verify().digest,
    ):
        assert part in text
    assert "XYZF" not in text


def test_it_honours_known_at(ledger):
    archive, _, text = opened_zip("--known-at", 6)
    assert ("ABCF: still open" in text, "It still waits" in text, ledger.entry_at(6).digest in text) == (
        True,
    ) * 3
    assert not any(later in text for later in ("digits swapped", "no guessing"))
    assert len(opened_zip("--known-at", 1)[0].namelist()) == 2 < len(archive.namelist())


def test_an_accepted_break_is_told_with_its_reason():
    with Ledger("exday.db") as ledger:
        ledger.record(ADJUSTED | close("153.10"), PUBLISHED)
        ledger.accept("ABCF", reason="the clearing house agrees with us", by="lead")
    text = opened_zip()[2]
    assert "ABCF: accepted" in text
    assert "The reason given: the clearing house agrees with us" in text


def test_sources_are_unchanged_and_users_text_stays_text(ledger):
    archive, page, text = opened_zip()
    links = page.xpath("//@href | //@src")
    assert sorted(links) == sorted(name for name in archive.namelist() if name != "report.html")
    assert all(name.count("/") == 1 and not set(name) & set('\\<>:"') and ".." not in name for name in links)
    assert {document(HOSTILE, PUBLISHED).content, document("", close()).content} < set(
        map(archive.read, links)
    )
    assert (HOSTILE in text, page.xpath("//script | //img | //b")) == (True, [])


def test_the_same_entry_gives_the_same_bytes(ledger):
    files = [io.BytesIO(), io.BytesIO()]
    write_report(files[0], ledger.report(ACTION))
    ledger.record(close("99"), correct=True, reason="later")
    write_report(files[1], ledger.report("ABCF", known_at=9))
    assert files[0].getvalue() == files[1].getvalue()
