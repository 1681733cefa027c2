"""A replay tells the life, and one picture draws it. Closes and circulars' days are made up."""

import datetime as dt
import io
import os
import re
import zipfile

import pytest
from lxml import html

from exday import Document, Ledger, NotFound, Scenario, plain
from exday.writers.report import write_report
from exday.writers.timeline import draw, draw_what_if
from tests.support import (
    ACTION,
    ADJUSTED,
    EXAMPLES,
    ISIN,
    OTHER_ISIN,
    SECOND,
    close,
    discontinuation,
    dividend,
    exday,
    interest,
    introduction,
    option,
    product,
    saved,
    split,
)


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        yield opened


@pytest.fixture
def itv(ledger):
    ledger.record(EXAMPLES / "itv-notice.txt")
    ledger.enter("ITV", size=1000, close="211.40", open_interest=True)
    ledger.enter("ITV", successor_starts="2017-05-15", open_interest_ends="2017-09-15")
    ledger.enter("ITV", discontinued="2017-09-29")
    return ledger


def life(ledger, name, **when):
    events = ledger.replay(name, **when)[0].products[0].events
    return [(event.event, plain(event.date), event.entry) for event in events]


def test_the_life_runs_from_the_announcement_to_the_end_with_each_entry(itv):
    assert life(itv, "ITVG") == [
        ("ActionAnnounced", "2017-03-09", 1),
        ("LastCumDayClosed", "2017-04-26", 2),
        ("OrdersDeleted", "2017-04-26", 2),
        ("Adjusted", "2017-04-27", 2),
        ("RunOffBegan", "2017-04-27", 2),
        ("NewContractIntroduced", "2017-05-15", 3),
        ("Halted", "2017-09-18", 3),
        ("Discontinued", "2017-09-29", 4),
    ]


def test_the_life_is_as_it_was_known_and_up_to_a_day(itv):
    itv.enter("ITV", close="210", correct=True, reason="made up")
    assert ("Adjusted", "2017-04-27", 5) in life(itv, "ITVG")
    assert ("Adjusted", "2017-04-27", 2) in life(itv, "ITVG", known_at=4)
    assert life(itv, "ITVG", known_at=3)[-1][0] == "Halted"
    assert life(itv, "ITVG", on="2017-06-01")[-1][0] == "NewContractIntroduced"


def test_a_second_action_has_the_same_end_and_a_second_life_has_none_of_it(ledger):
    ledger.record(ADJUSTED, introduction(), SECOND, discontinuation("2020-07-01"))
    ledger.record(
        product(underlying=OTHER_ISIN, as_of="2021-01-04"), split(underlying=OTHER_ISIN, ex_date="2021-05-06")
    )
    last_events = [sheet.products[0].events[-1].event for sheet in ledger.replay("ABCF")]
    assert last_events == ["Discontinued", "Discontinued", "InputAwaited"]
    assert [sheet.underlying for sheet in ledger.replay(ISIN)] == [ISIN, ISIN]
    (line,) = ledger.timelines(ledger.replay(OTHER_ISIN)[0])
    assert line.stages[0].since == dt.date(2021, 1, 4)


@pytest.mark.parametrize(
    "earlier_life", [[], [product(underlying=OTHER_ISIN), discontinuation("2017-07-03")]]
)
def test_an_action_without_any_date_is_in_the_life_that_it_is_pending_in(ledger, earlier_life):
    ledger.record(*earlier_life, product(as_of="2018-01-02"), split(id="later", ex_date="unknown"))
    (line,) = ledger.timelines(ledger.replay("later")[0])
    assert [event.event for event in line.events] == ["ActionAnnounced", "Listed"]
    assert line.stages[0].since == dt.date(2018, 1, 2)
    book = Document("book.csv", b"product,expiry,quantity\nABCF,2030-12,7")
    assert [position.action for position in ledger.ahead(book, on="2019-01-02")] == ["later"]
    assert ledger.report("later").actions[0].timelines == [line]


@pytest.mark.parametrize(
    "earlier_life", [[], [product(underlying=OTHER_ISIN), discontinuation("2017-07-03")]]
)
def test_an_action_that_was_announced_before_the_listing_is_in_that_life(ledger, earlier_life):
    ledger.record(*earlier_life, product(as_of="2019-04-01"), dividend(announced="2019-03-07"), interest())
    (sheet,) = ledger.replay(ACTION)
    assert [event.event for event in ledger.timelines(sheet)[0].events][:2] == ["ActionAnnounced", "Listed"]
    assert "Discontinued" not in [event.event for event in sheet.products[0].events]
    assert [task.need for task in ledger.work("ABCF")] == ["closing_price"]
    ledger.record(close())
    assert [task.need for task in ledger.work("ABCF")] == ["introduction"]
    assert ledger.verify().ok


@pytest.mark.parametrize("question", ["status", "history", "timelines"])
def test_an_unknown_company_is_named_as_it_was_typed(itv, question):
    with pytest.raises(NotFound, match="'Müller'"):
        getattr(itv, question)("Müller")


def test_the_terminal_has_the_result_first_and_tells_equal_products_once(itv):
    printed = exday("replay", "ITV").stdout
    places = [printed.index(part) for part in ("1024.8016", "Halted", "R = S3 / S2", "Inputs")]
    assert places == sorted(places)
    assert printed.count("Halted") == 1
    assert printed.count("size = size / R") == 1
    assert max(map(len, printed.splitlines())) <= 80


def test_only_the_r_that_the_products_use_is_shown(ledger):
    ledger.record(
        product("A2BC", type="dividend_future", contract_size=1000, group="IT21"),
        dividend(amount="0.25", regular_dividend="1", successors=None),
        close("11", official_price="10"),
        interest(5, "A2BC"),
    )
    printed = exday("replay", "A2BC").stdout
    assert set(re.findall(r"0\.97\d+", printed)) == {"0.975000"}  # 9.75 / 10, to six places


def test_no_table_breaks_a_word(ledger):
    name = "a-very-long-name-for-a-file-of-facts.json"
    ledger.record(saved(ADJUSTED, name))
    printed = exday("replay", "ABCF", env=os.environ | {"COLUMNS": "50"}).stdout
    assert {name, "special_dividend", "regular_dividend"} <= set(printed.split())


def test_the_report_has_the_life_the_picture_and_the_entry_of_the_end(itv):
    write_report(file := io.BytesIO(), itv.report("ITV"))
    page = html.fromstring(zipfile.ZipFile(file).read("report.html"))
    assert page.xpath("//div[@class='wide-rows']//text[@class='code']/text()") == ["ITVG", "ITVH", "ITVI"]
    assert "no open interest on 2017-09-15" in page.text_content()
    assert "discontinuation of ITVG" in page.text_content()


def test_the_picture_goes_on_in_a_further_row_and_has_a_text(itv):
    (sheet,) = itv.replay("ITV")
    picture = draw({"": itv.timelines(sheet)}, sheet.action)
    days = {
        layout: [[label.text for label in row.labels if label.kind == "day"] for row in rows]
        for layout, rows in picture.rows.items()
    }
    assert days["narrow"] == [
        ["2017-03-09", "2017-04-26", "2017-04-27"],
        ["2017-05-15", "2017-09-18", "2017-09-29"],
    ]
    assert days["wide"] == [days["narrow"][0] + days["narrow"][1]]
    successor = picture.lanes[""][-1]
    assert successor.follows == ["ITVG", "ITVH"]
    assert successor.text == "2017-03-09: planned, size 1000. 2017-05-15: new contract; active, size 1000."


def test_a_successor_stands_under_its_forerunner_and_an_option_shows_its_adjusted_size(ledger):
    ledger.record(ADJUSTED, option("ZYX"), interest(5, "ZYX"), introduction(), SECOND)
    sheet = ledger.replay(ACTION)[0]
    lanes = draw({"": ledger.timelines(sheet)}, ACTION).lanes[""]
    assert [lane.code for lane in lanes] == ["ABCF", "ABCG", "ABCH", "ZYX"]
    assert "v1 101.1552" in lanes[-1].text


def test_a_what_if_shows_both_timelines_and_where_they_part(itv):
    picture = draw_what_if(itv.what_if(Scenario(action="ITV", open_interest=False)))
    assert picture.pointed == "they part: 2017-04-26"
    assert "discontinued" in picture.lanes["Actual"][0].text
    assert "not adjusted" in picture.lanes["Scenario"][0].text
    assert "discontinued" not in picture.lanes["Scenario"][0].text
