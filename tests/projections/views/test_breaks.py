"""Eurex's figures against the ledger's. R is 129.85 / 131.35 = 0.98858013, and 100 / R = 101.1552."""

import pytest

from exday import Document, Refused, Scenario, plain
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    SECOND,
    close,
    dividend,
    exday,
    fact,
    facts,
    interest,
    option,
    product,
    saved,
    series,
    size,
    split,
)

MISTYPED = facts(product(), dividend(), close("153.10"), interest())  # R = 147.85 / 149.35, and 101.0145


def published(new="101.1552", code="ABCF", **values):
    return fact("published", **{"action": ACTION, "product": code, "new": new} | values)


def evidence(ledger, day=EX, code="ABCF", **when):
    return ledger.status(code, on=day, **when)[0].evidence


def differences(ledger, **options):
    return [
        (d["figure"], d["published"], d["computed"])
        for b in plain(ledger.breaks(**options))
        for d in b["differences"]
    ]


def test_a_size_goes_from_terms_to_derived_to_confirmed(ledger):
    ledger.record(ADJUSTED)
    assert evidence(ledger, CUM) == "terms"
    assert evidence(ledger) == "derived"
    ledger.record(published(old=100))
    assert evidence(ledger) == "confirmed"
    assert evidence(ledger, known_at=1) == "derived"
    assert ledger.breaks() == []


def test_a_break_stays_open_until_the_facts_are_right(ledger):
    assert ledger.record(MISTYPED, published()).breaks[0].product == "ABCF"
    assert size(ledger) == "101.1552"
    assert evidence(ledger) == "disputed"
    assert differences(ledger) == [("contract size", "101.1552", "101.0145")]
    ledger.record(close(), correct=True, reason="digits swapped")
    assert evidence(ledger) == "confirmed"
    assert ledger.breaks() == []
    assert len(ledger.breaks(known_at=1)) == 1
    assert ledger.verify().ok


def test_an_acceptance_holds_for_its_figures_only(ledger):
    ledger.record(MISTYPED, published())
    ledger.accept(ACTION, reason="Eurex confirmed it")
    assert size(ledger) == "101.1552"
    assert evidence(ledger) == "published"
    assert ledger.breaks() == []
    assert ledger.breaks(all=True)[0].accepted
    ledger.record(close("150"), correct=True, reason="another source")
    assert evidence(ledger) == "disputed"


def test_nothing_to_accept_is_refused(ledger):
    ledger.record(ADJUSTED)
    with pytest.raises(Refused):
        ledger.accept(ACTION, reason="none")


def test_a_misprint_does_not_hold(ledger):
    ledger.record(ADJUSTED, fact("action", id=ACTION, r_factor="0.98858013"), published("110.1552", old=100))
    assert size(ledger) == "101.1552"
    assert evidence(ledger) == "disputed"


def test_eurexs_old_size_holds_from_the_last_cum_day_and_later_actions_start_from_its_new_one(ledger):
    ledger.record(ADJUSTED, published("103.1783", old=102), SECOND)  # 102 / R
    assert [size(ledger, day) for day in ("2019-05-07", CUM, EX)] == ["100", "102", "103.1783"]
    assert size(ledger, "2020-05-07") == "104.3535"  # 103.1783 / (131.70 / 133.20)
    assert evidence(ledger, "2020-05-07") == "disputed"


def test_a_waiver_that_eurex_did_not_make_is_a_break(ledger):
    ledger.record(product(), dividend(), close(), interest(0), published())
    assert size(ledger) == "101.1552"
    assert differences(ledger)[-1][0] == "outcome"


def test_a_waiting_product_has_eurexs_size(ledger):
    ledger.record(product(), dividend(), published())
    assert size(ledger) == "101.1552"
    assert evidence(ledger) == "published"
    assert ledger.breaks() == []


def test_a_product_known_only_from_its_figure_is_listed_from_the_ex_date(ledger):
    ledger.record(ADJUSTED, published("1011.5518", "A2BC", old=1000))
    assert size(ledger, code="A2BC") == "1011.5518"


def test_strikes_and_prices_are_compared(ledger):
    ledger.record(
        ADJUSTED, option(), interest(1, "ABC"), series(expiry="2019-06", settlement_price="132.3508")
    )
    strike, price = {"figure": "strike", "old": "130.00"}, {"figure": "settlement_price", "expiry": "2019-06"}
    ledger.record(published("128.25", "ABC", **strike), published("130.8394", **price))
    assert differences(ledger) == [("strike 130.00, version 0", "128.25", "128.52")]


def test_steps_are_confirmed_as_one(ledger):
    steps = dividend(then=[{"kind": "split", "old_shares": 2, "new_shares": 3}])
    ledger.record(product(), steps, close(), interest(), published("151.7328"))  # 100 / (R × 2 / 3)
    assert evidence(ledger) == "confirmed"


@pytest.mark.parametrize(("reported", "expected"), [("101.1552", "confirmed"), ("102", "disputed")])
def test_a_reported_size_confirms_or_disputes(ledger, reported, expected):
    ledger.record(ADJUSTED, series(date="2019-05-10", expiry="2019-06", contract_size=reported))
    assert size(ledger, "2019-05-10") == reported
    assert evidence(ledger, "2019-05-10") == expected


@pytest.mark.parametrize(
    "row", [published("0"), published("101.1553"), published(None, "ABCX"), published(figure="strike")]
)
def test_a_malformed_or_contradicting_row_stores_nothing(ledger, row):
    ledger.record(ADJUSTED, published())
    with pytest.raises(Refused):
        ledger.record(row, product("NEWF"))
    assert len(ledger.log()) == 1


def test_a_what_if_sets_the_published_figures_aside(ledger):
    ledger.record(ADJUSTED, published())
    changed, _ = plain(ledger.what_if(Scenario(action=ACTION, close="153.10"), on=EX).products)
    assert changed["scenario"]["contract_size"] == "101.0145"


def restated(db, book, start=CUM, end=EX):
    """Return the restated book as the text of its JSON."""
    file = saved(book, "book.csv")
    return exday("restate", file, "--from", start, "--to", end, "--format", "json", "--db", db).stdout


def test_a_book_is_flagged(ledger, db):
    ledger.record(MISTYPED, published(), option(), interest(1, "ABC"))
    assert '"disputed"' in restated(db, "product,expiry,quantity\nABCF,2019-06,7\n")
    book = "product,expiry,call_put,strike,version,quantity\nABC,2027-12,C,130,0,7\n"
    assert '"since_rounded"' in restated(db, book, end="2025-11-14")
    assert '"since_rounded"' not in restated(db, book, end="2025-11-13")


def test_a_published_payment_stands_in_for_a_missing_price(ledger, db):
    name, cum, ex = f"{ISIN}-2026-04-30", "2026-04-29", "2026-04-30"
    ledger.record(
        option(), split(ex_date=ex, old_shares=3, new_shares=4), interest(1, "ABC", cum), close("41", cum)
    )
    ledger.record(
        published(
            "1.37", "ABC", action=name, figure="equalization", expiry="2026-12", call_put="C", strike="36"
        )
    )
    printed = restated(db, "product,expiry,call_put,strike,version,quantity\nABC,2026-12,C,36,0,7\n", cum, ex)
    assert '"published_equalization"' in printed
    assert '"-9.59"' in printed


def test_breaks_exits_1_while_one_is_open(ledger, db):
    ledger.record(MISTYPED, published())
    assert exday("breaks", "--db", db).returncode == 1
    assert exday("accept", "ABCF", "--reason", "checked", "--db", db).returncode == 0
    assert exday("breaks", "--db", db).returncode == 0


@pytest.mark.parametrize(
    ("version", "size", "expected"), [(1, "101.1552", "confirmed"), (0, "100", "derived")]
)
def test_a_price_file_is_stored_only_where_it_can_confirm_a_size(ledger, version, size, expected):
    ledger.record(ADJUSTED, option(), interest(3, "ABC"))
    lines = [
        "P;ABC;0.0100;0.0100;EUR;T",
        "E;19;12;19;12;20;135.1",
        f"S;C;130.0;{version};A;{size};S;A;;N;9.1;9.1;0.0",
    ]
    receipt = ledger.record(
        Document("prices", "\n".join([*lines, "*EOF*;P;1;20190603;EUREX;EUREX;;"]).encode())
    )
    assert bool(receipt.entry) is (expected == "confirmed")
    assert evidence(ledger, "2019-06-03", "ABC") == expected
