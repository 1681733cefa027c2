"""The one way in for what Eurex shows. All prices, sizes and days are made up. R is 38 / 40 = 0.95."""

import datetime as dt

import pytest

from exday import Document, plain
from exday.domain.facts.reports import reports_that_count
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from tests import support as s
from tests.support import ACTION, CUM, EX, Decided

LATER, LAST = "2019-06-03", "2019-07-01"
PAYOUT = s.facts(s.action("special_dividend", amount=2, successors=s.successor()), s.close("40"))
FUTURE = s.facts(s.product(), PAYOUT, s.interest())
OPTION = s.facts(s.option(versions={"1": "114"}), PAYOUT, s.interest(5, "ABC"))


def month(day, expiry="2019-12", **values):
    return s.series(date=day, expiry=expiry, **values)


def call(day, version, size):
    return s.series(
        "ABC", day, expiry="2019-12", call_put="C", strike=40, version=version, contract_size=size
    )


def published(code="ABCF", **values):
    return s.fact("published", action=ACTION, product=code, **values)


def differences(decided, code="ABCF"):
    compared = [event for event in decided.decision.events[code] if event.name == "FiguresCompared"]
    return [
        (figure.name, figure.result) for event in compared for figure in event.figures if figure.is_difference
    ]


@pytest.mark.parametrize(("size", "evidence"), [("105.2632", "confirmed"), ("104", "disputed")])
@pytest.mark.parametrize("source", ["page", "price file", "terms"])
def test_one_size_gives_the_same_result_from_any_source(source, size, evidence):
    shown = {
        "page": published(new=size),
        "price file": month(LATER, contract_size=size),
        "terms": s.product(as_of=LATER, contract_size=size),
    }
    state = Decided(FUTURE, shown[source]).on(LATER)
    assert (state["contract_size"], state["version_evidence"]) == (size, {"0": evidence})


def test_a_row_without_a_size_is_no_vote():
    decided = Decided(FUTURE, month(LATER, contract_size=104), month(LATER, "2020-03", open_interest=7))
    assert (decided.size(LATER), decided.on(LATER)["evidence"]) == ("104", "disputed")


def test_one_month_at_another_size_is_one_break_and_leaves_the_products_size():
    rows = [month(day, contract_size=size, expiry=expiry) for day in (LATER, LAST) for expiry, size in MONTHS]
    decided = Decided(FUTURE, *rows, month(LAST, "2020-06", open_interest=1))
    assert decided.size(LAST) == "105.2632"
    assert differences(decided) == [("contract size 2020-03", "differs")]


MONTHS = [("2019-12", "105.2632"), ("2020-03", "75")]


def test_a_result_confirms_only_the_versions_that_it_prints():
    state = Decided(OPTION, published("ABC", old=100, new="105.2632")).on(EX, "ABC")
    assert state["versions"]["2"] == "120.0000"
    assert state["version_evidence"] == {"0": "terms", "1": "confirmed", "2": "derived"}
    later = Decided(OPTION, published("ABC", old=100, new="105.2632"), call(LATER, 2, 121)).on(LATER, "ABC")
    assert later["version_evidence"] == {"0": "terms", "1": "confirmed", "2": "disputed"}


@pytest.mark.parametrize(("price", "evidence"), [("40", "confirmed"), ("14", "published")])
def test_eurexs_r_confirms_nothing_where_the_terms_give_another_size(price, evidence):
    action = s.action("special_dividend", amount=2, r_factor="0.95")
    decided = Decided(s.product(), action, s.close(price), published(old=100, new="105.2632"))
    assert decided.on(EX)["evidence"] == evidence


@pytest.mark.parametrize("as_of", [None, "2019-01-02"])
@pytest.mark.parametrize("shown", [call(CUM, 3, 133), published("ABC", version=3, old=133, new=140)])
def test_an_unknown_version_is_a_break_only_where_the_terms_said_there_were_none(as_of, shown):
    decided = Decided(s.option(as_of=as_of), PAYOUT, s.interest(5, "ABC"), shown)
    assert decided.on(EX, "ABC")["versions"]["4"] in ("140", "140.0000")
    assert bool(differences(decided, "ABC")) == (as_of is None)


def test_after_the_first_file_with_versions_a_further_one_is_a_break():
    decided = Decided(s.option(as_of="2019-01-02"), call(LATER, 1, 114), call(LAST, 2, 133))
    assert differences(decided, "ABC") == [("contract size, version 2", "differs")]


HALTED = s.facts(
    s.split(id="first", ex_date="2019-01-09", successors=s.successor("ABCH")),
    s.interest(3, date="2019-01-08"),
)
HALTED = s.facts(HALTED, s.introduction("2019-02-01", "ABCH"), s.interest(0, date="2019-02-04"))


@pytest.mark.parametrize(
    ("cause", "facts", "old", "new"),
    [
        ("cancelled", s.fact("cancellation", action=ACTION, date="2019-04-01"), 100, "105.2632"),
        ("halted", HALTED, 200, "210.5263"),
    ],
)
def test_eurexs_size_holds_against_a_cancellation_and_a_halt(cause, facts, old, new):
    decided = Decided(s.product(), PAYOUT, facts, published(old=old, new=new))
    assert (decided.size(), decided.on(EX)["evidence"]) == (new, "disputed")
    assert decided.event("FiguresCompared")["cause"] == cause


def test_an_acceptance_is_for_one_occasion(ledger):
    ledger.record(s.product(), s.product(as_of="2019-03-01", contract_size=50), month(EX, contract_size=100))
    assert len(ledger.breaks()) == 2
    ledger.accept("ABCF", reason="checked")
    assert ledger.breaks() == []
    ledger.record(s.product(as_of=LAST, contract_size=50))
    assert [str(found.date) for found in ledger.breaks()] == [LAST]


@pytest.mark.parametrize(("expiry", "halted_on"), [("2019-06", "2019-06-24"), ("2019-12", "2019-12-23")])
def test_a_future_is_not_halted_while_a_month_with_open_interest_has_not_expired(expiry, halted_on):
    rows = month(EX, expiry, open_interest=500), month("2019-06-04", "2019-09", open_interest=0)
    assert Decided(FUTURE, s.introduction(), *rows).event("Halted")["date"] == halted_on


def test_a_month_that_is_not_reported_on_the_last_cum_day_is_not_empty():
    rows = month("2019-04-01", open_interest=500), month(CUM, "2019-06", open_interest=0)
    assert Decided(s.product(), PAYOUT, *rows).awaiting() == [["open_interest"]]


def test_open_interest_after_the_halt_gets_a_warning():
    decided = Decided(FUTURE, s.introduction(), s.interest(0, date=LATER), s.interest(250, date="2019-06-04"))
    assert "ABCF has open interest on 2019-06-04, though it was halted" in decided.warnings


@pytest.mark.parametrize(
    "shown", [s.product("ABCG", as_of=LATER), s.series("ABCG", LATER, expiry="2019-12", settlement_price=38)]
)
def test_dated_terms_and_a_price_introduce_a_successor(shown):
    decided = Decided(FUTURE, shown)
    assert [decided.status(day, "ABCG") for day in ("2019-05-31", LATER)] == ["planned", "active"]
    assert decided.event("NewContractIntroduced")["date"] == LATER


@pytest.mark.parametrize(
    ("old", "new", "is_break"),
    [("40.123", "38.1176", False), ("40.123", "38.1179", True), ("40.1230", "38.1176", True)],
)
def test_a_price_may_be_off_by_what_its_printed_places_allow(old, new, is_break):
    # 40.1238 × 0.95 = 38.1176, and 40.124 × 0.95 = 38.1178
    decided = Decided(FUTURE, published(figure="settlement_price", expiry="2019-12", old=old, new=new))
    assert bool(differences(decided)) == is_break


def test_a_future_in_run_off_that_a_later_result_omits_is_not_overdue(ledger):
    second = s.action("special_dividend", id="second", ex_date="2020-05-07", r_factor="0.9")
    ledger.record(FUTURE, s.introduction(), second)
    assert {task.urgency for task in ledger.work("second", on="2020-06-01")} == {"overdue"}
    ledger.record(s.fact("published", action="second", product="ABCG", old=100, new="111.1111"))
    assert {task.urgency for task in ledger.work("second", on="2020-06-01")} == {"coming"}
    assert [item.overdue for item in ledger.morning(on="2020-06-01")] == [False]
    assert s.size(ledger, "2020-06-01") is None


def result_page(day, old="100.0000", new="105.2632", strike="3800"):
    return Document(
        "page.txt",
        f"""Corporate actions\nMay {day}, 2019\nAltwerk AG: Special Dividend
Altwerk AG (ISIN {s.ISIN}) pays a special dividend of EUR 2.00 per share.
Adjustment result\nClosing price Altwerk AG: EUR 40.00\nR-Factor: 0.95000000
Option: ABC\nAdjusted exercise prices.\n4000 0 -> {strike} 1
Adjusted contract sizes.\nVersion 0 {old} -> Version 1 {new}\n""".encode(),
    )


def test_a_corrected_page_takes_back_what_the_wrong_one_said_and_nothing_else(ledger):
    ledger.record(result_page("10", old="500.0000", new="526.3158"))
    ledger.record(s.series("ABC", EX, open_interest=7))
    ledger.record(result_page("09"), correct=True, reason="wrong day")
    assert plain(ledger.status("ABC", on=LATER)[0].versions) == {"0": "100", "1": "105.2632"}
    assert ledger.breaks() == []
    assert ledger.record(s.series("ABC", EX, open_interest=7)).entry is None
    assert ledger.record(result_page("09"), correct=True, reason="again").entry is None
    assert ledger.verify().ok


def test_a_book_takes_eurexs_strike_once_the_break_is_accepted(ledger):
    ledger.record(result_page("09", strike="3810"))
    book = Document("book.csv", b"product,expiry,call_put,strike,version,quantity\nABC,2019-12,C,40,0,3\n")
    (before,) = ledger.restate(book, start=CUM, end=EX)
    ledger.accept("ABC", reason="checked")
    (after,) = ledger.restate(book, start=CUM, end=EX)
    assert (plain(before.new_strike), "disputed" in before.flags) == ("38.00", True)
    assert (plain(after.new_strike), "disputed" in after.flags) == ("38.10", False)


def nights(first, count, **values):
    days = (dt.date.fromisoformat(first) + dt.timedelta(number) for number in range(count))
    return s.facts(*(month(day, **values) for day in days))


def test_repeated_reports_are_kept_but_not_loaded(ledger):
    ledger.record(
        s.product(), nights("2019-03-01", 40, open_interest=5), nights("2019-04-10", 60, open_interest=0)
    )
    assert ledger.record(month("2019-06-10", open_interest=0)).products == []
    with ledger._store.read() as tx:
        few, every = (
            folders.load_dossier(KnownLedger(tx), ["ABCF"], every_report=flag) for flag in (False, True)
        )
    assert sorted(key[-10:] for key in few if key.startswith("series")) == ["2019-03-01", "2019-04-10"]
    assert len(every) == 102
    assert reports_that_count(few) == reports_that_count(every)
    ledger.record(PAYOUT)  # its last cum day is one of the repeats
    assert ledger.history("ABCF")[-1].event == "Waived"
    assert ledger.verify().problems == ()


def test_a_report_that_is_retracted_or_comes_late_makes_the_next_one_count(ledger):
    ledger.record(FUTURE, s.introduction(), nights("2019-06-11", 3, open_interest=0))
    ledger.retract("series", {"product": "ABCF", "date": "2019-06-11"}, reason="wrong")
    assert ledger.history("ABCF")[-1].summary == "no open interest on 2019-06-12"
    ledger.record(month("2019-06-12", open_interest=4), correct=True, reason="wrong")
    assert ledger.history("ABCF")[-1].summary == "no open interest on 2019-06-13"
    assert ledger.verify().problems == ()
