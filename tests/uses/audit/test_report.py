"""The auditor's zip. The page's close of 135.10 gives 101.1552; the mistyped 153.10 gives 101.0145."""

import io
import json
import zipfile
from pathlib import Path

import lxml.html
import pytest

from exday import Document, Ledger, NotFound
from exday.projections.times import pasteable
from exday.store.records.entries import SourceFile
from exday.writers.report import place_of, write_report
from tests.ledger.test_whole_lists import JULY, JUNE, MAY, NEW, OLD, SEPTEMBER, record, row
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    action,
    close,
    discontinuation,
    dividend,
    exday,
    fact,
    facts,
    interest,
    introduction,
    product,
    series,
    split,
)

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
    def time_of(entry):
        return pasteable(ledger.entry_at(entry).recorded_at)

    _, _, text = opened_zip()
    for part in (
        "goes from 100 to 101.1552",
        "R = 0.98858013",
        "S1 − regular dividend",
        "ABCF: ended by new facts",
        "101.0145",
        f"It opened with entry 5, recorded by <b>maker</b> at {time_of(4)} and approved by checker",
        f"entry 9, recorded by clerk at {time_of(8)} and approved by checker at {time_of(9)}",
        "digits swapped",
        "Rejected by checker",
        "no guessing",
        ledger.verify().digest,
    ):
        assert part in text
    assert "XYZF" not in text


def test_it_honours_known_at(ledger):
    archive, _, text = opened_zip("--known-at", 6)
    assert "ABCF: still open" in text
    assert "It still waits" in text
    assert ledger.entry_at(6).digest in text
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
    assert HOSTILE in text
    assert page.xpath("//script | //img | //b") == []


def test_the_same_entry_gives_the_same_bytes(ledger):
    files = [io.BytesIO(), io.BytesIO()]
    write_report(files[0], ledger.report(ACTION))
    ledger.record(close("99"), correct=True, reason="later")
    write_report(files[1], ledger.report("ABCF", known_at=9))
    assert files[0].getvalue() == files[1].getvalue()


@pytest.fixture
def empty():
    with Ledger("exday.db") as opened:
        yield opened


def files_by_entry(ledger, name=ACTION):
    (part,) = ledger.report(name).actions
    return {each.entry.entry: [source.name for source in each.sources] for each in part.entries}


def test_the_correction_of_an_earlier_action_is_there_with_its_file(empty):
    """100 × 2 / 0.95 is 210.5263, and 100 × 3 / 0.95 is 315.7895."""
    earlier = {"ex_date": "2018-05-09"}
    later = facts(action("special_dividend", amount=2), close("40"), interest())
    empty.record(document("all.json", product(), split(**earlier), interest(date="2018-05-08"), later))
    empty.record(
        document("ratio.json", split(new_shares=3, **earlier)),
        document("own.json", action("special_dividend", announced="2019-03-07")),
        document("other share.json", product("XYZF", underlying=OTHER_ISIN)),
        correct=True,
        reason="three for one",
    )
    assert files_by_entry(empty) == {1: ["all.json"], 2: ["ratio.json", "own.json"]}
    text = opened_zip()[2]
    assert "315.7895" in text
    assert "new shares 3" in text
    assert "XYZF" not in text


def test_inputs_that_came_before_the_action_are_there(empty):
    for name, given in {
        "close.json": close(),
        "interest.json": interest(),
        "another day.json": close("99", JUNE),
        "zero.json": interest(0, date=JULY),
        "rest.json": facts(product(), dividend(), introduction()),
    }.items():
        empty.record(document(name, given))
    assert files_by_entry(empty) == {
        1: ["close.json"],
        2: ["interest.json"],
        4: ["zero.json"],
        5: ["rest.json"],
    }


def test_the_terms_of_a_former_code_are_there(empty):
    basket = {"method": "basket", "held_shares": 10, "distributed_shares": 1, "distributed_isin": NEW_ISIN}
    moved = action(
        "spin_off", ex_date="2018-05-09", new_underlying=OTHER_ISIN, new_codes={"OLDF": "ABCF"}, **basket
    )
    empty.record(document("old.json", product("OLDF")))
    empty.record(moved, interest(1, "OLDF", "2018-05-08"))
    empty.record(split(id="later", underlying=OTHER_ISIN), interest())
    assert [sheet.code for sheet in empty.replay("later")[0].products] == ["ABCF"]
    assert files_by_entry(empty, "later")[1] == ["old.json"]


def test_lists_and_reports_that_changed_an_event_are_there_and_idle_nights_are_not(empty):
    empty.record(ADJUSTED)
    record(empty, MAY, row("ABCF"))
    start = record(empty, JUNE, row("ABCF"), NEW).entry
    for day in range(4, 8):
        record(empty, f"2019-06-0{day}", row("ABCF"), NEW)
        empty.record(interest(day, date=f"2019-06-0{day}"))
    prices = empty.record(
        document("prices.json", series(date=JULY, expiry="2019-09", contract_size="107"))
    ).entry
    nights = [interest(3 if day < 30 else 0, date=f"2019-07-{day:02}") for day in range(2, 31)]
    halt = empty.record(document("july.json", *nights)).entry
    end = record(empty, SEPTEMBER, NEW).entry
    files = files_by_entry(empty)
    assert {entry: names for entry, names in files.items() if entry > 2} == {
        start: ["list.csv"],
        prices: ["prices.json"],
        halt: ["july.json"],
        end: ["list.csv"],
    }
    text = opened_zip()[2]
    assert "2019-07-30" in text
    assert "2019-07-16" not in text
    assert "Z07" not in text
    assert "No figure of Eurex's" not in text


def test_a_list_that_says_nothing_new_is_there_if_it_opens_a_break(empty):
    empty.record(ADJUSTED)
    record(empty, MAY, row("ABCF", 100))
    stale = record(empty, JUNE, row("ABCF", 100)).entry
    assert files_by_entry(empty)[stale] == ["list.csv"]
    record(empty, JUNE, OLD, correct=True, reason="a stale file")
    text = opened_zip()[2]
    assert "ABCF: ended by new facts" in text
    assert f"corrected whole list of {JUNE}" in text.replace("corrected", "corrected ")


def test_the_break_of_a_product_that_was_dropped_is_told(empty):
    wrong = fact("published", action=ACTION, product="ABCP", old=100, new="107")
    empty.record(ADJUSTED, PUBLISHED, product("ABCP"), interest(code="ABCP"), wrong)
    empty.retract("published", {"action": ACTION, "product": "ABCP"}, reason="another share's")
    empty.record(product("ABCP", underlying=OTHER_ISIN), correct=True, reason="it is on another share")
    text = opened_zip()[2]
    assert "ABCP: ended by new facts" in text
    assert "it is on another share" in text
    assert "No figure of Eurex's" not in text


def test_a_break_that_came_with_its_acceptance_is_told(empty):
    acceptance = {"difference": "contract size", "published": "101.1552", "computed": "101.0145"}
    empty.record(ADJUSTED | close("153.10"))
    empty.record(PUBLISHED, fact("acceptance", product="ABCF", action=ACTION, reason="agreed", **acceptance))
    text = opened_zip()[2]
    assert "ABCF: accepted" in text
    assert "accepted from the start" in text


def test_a_retracted_action_has_a_report(empty):
    empty.record(document("notice.json", ADJUSTED))
    empty.retract(ACTION, reason="it was another company's", by="clerk")
    archive, _, text = opened_zip()
    assert "This action was retracted with entry 2, recorded by clerk" in text
    assert "it was another company's" in text
    assert "101.1552" in text
    assert f"exday replay {ACTION} --known-at 1" in text
    assert archive.namelist()[1].endswith("notice.json")
    for name in ("abcf", ISIN):
        assert [part.retracted.entry for part in empty.report(name).actions] == [2]
    assert empty.report(ACTION, known_at=1).actions[0].retracted is None

    empty.record(dividend())
    (again,) = empty.report(ACTION, on=EX).actions
    assert again.retracted is None
    assert [part.entry.kind for part in again.entries] == ["record", "retract", "record"]


@pytest.mark.parametrize(
    ("name", "excerpt", "content", "ending"),
    [
        ("enter", None, b'{"close": []}', "-enter.json"),
        ("pasted text", None, b"Dear Sir", "-pasted_text.txt"),
        ("notice of 9.5.2019", None, b"%PDF-1.4", "-notice_of_9.5.2019.pdf"),
        ("ü" * 300 + ".xlsx", None, b"PK", "üü.xlsx"),
        ("prices.csv", "b" * 64, b"P;", "-prices.excerpt.csv"),
        ("prices.zip", "b" * 64, b"P;", "-prices.excerpt.txt"),
    ],
)
def test_a_source_has_an_extension_that_opens_it(name, excerpt, content, ending):
    assert place_of(SourceFile(name, "a" * 64, len(content), excerpt), content).endswith(ending)


def test_a_rejected_close_is_there_though_it_would_have_changed_no_event(empty):
    empty.record(product(), dividend(), close())
    empty.four_eyes(True, reason="our policy")
    receipt = empty.record(
        close("13.51"), product("XYZF", underlying=OTHER_ISIN), correct=True, reason="a slip"
    )
    assert [change.code for change in receipt.products] == ["XYZF"]
    empty.reject(1, reason="a tenth", by="checker")
    text = opened_zip()[2]
    assert "13.51" in text
    assert "XYZF" not in text


@pytest.mark.parametrize(
    "proposed",
    [discontinuation(SEPTEMBER), interest(0, date=JULY), discontinuation(SEPTEMBER, "ABCG")],
    ids=["an end", "a halt", "the successor's end"],
)
def test_a_proposal_that_would_change_an_event_of_the_picture_is_there(empty, proposed):
    empty.record(ADJUSTED, introduction(), product("XYZF", underlying=OTHER_ISIN))
    empty.four_eyes(True, reason="our policy")
    empty.record(discontinuation(SEPTEMBER, "XYZF"), by="clerk")
    empty.record(interest(7, date=JUNE), by="clerk")
    empty.record(document("proposed.json", proposed), by="clerk")
    report = empty.report(ACTION)
    assert [proposal.proposal for proposal in report.actions[0].proposals] == [3]
    assert "proposed.json" in [source.name for source in report.files]


def test_a_proposed_end_of_open_interest_is_there_though_the_halt_lacks_its_successor(empty):
    empty.record(product(), action("special_dividend", amount=2), close("40"), interest())
    empty.four_eyes(True, reason="our policy")
    assert empty.record(interest(0, date=JULY), by="clerk").products == []
    assert [proposal.proposal for proposal in empty.report(ACTION).actions[0].proposals] == [1]


def test_a_report_up_to_a_day_says_so_and_its_picture_ends_there_too(empty):
    empty.record(ADJUSTED, introduction(), discontinuation(SEPTEMBER))
    _, page, text = opened_zip("--on", JUNE)
    assert f"up to {JUNE}, as known at entry 1" in text
    assert f"Events after {JUNE} are left out" in text
    assert f"exday replay {ACTION} --on {JUNE} --known-at 1" in text
    (picture,) = page.find_class("timeline")
    assert "new contract" in picture.text_content()
    assert "discontinued" not in picture.text_content()

    _, page, text = opened_zip()
    assert "left out" not in text
    assert "discontinued" in page.find_class("timeline")[0].text_content()


def test_a_report_up_to_the_announcement_draws_no_new_size(empty):
    empty.record(ADJUSTED, introduction())
    (picture,) = opened_zip("--on", "2019-03-07")[1].find_class("timeline")
    assert "announced" in picture.text_content()
    assert "101.1552" not in picture.text_content()


def test_a_day_before_the_action_is_not_told_as_if_none_were_on_record(empty):
    empty.record(ADJUSTED)
    with pytest.raises(NotFound, match="No action of 'ABCF' begins by 2019-01-02"):
        empty.report("ABCF", on="2019-01-02")
    assert "No action of ABCF begins by 2019-01-02." in exday("replay", "ABCF", "--on", "2019-01-02").stderr
