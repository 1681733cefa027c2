"""Eurex's figures beside the rules'. All are made up: R is (40 − 2) / 40 = 0.95.

So 100 becomes 105.2632 and 103 becomes 108.4211, a strike of 50 becomes 47.50, and a price of 39.90 becomes 37.905.
A LEPO of size 100 becomes 100 × 39.99 / 37.99 = 105.2645, and one of 103 becomes 108.4225.
"""

import pytest

from tests.support import (
    ACTION,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    Decided,
    action,
    close,
    fact,
    facts,
    interest,
    option,
    product,
    series,
    split,
)

PAYOUT = facts(action("special_dividend", amount=2), close(40))
FUTURE = facts(product(), interest(), PAYOUT)
OPTION = facts(option(versions={"1": "103"}), interest(5, "ABC"), PAYOUT)
LATER = "2019-06-03"


def published(new, code="ABCF", figure=None, **values):
    return fact("published", **{"action": ACTION, "product": code, "figure": figure, "new": new} | values)


def strike(old, new, **values):
    return published(new, "ABC", "strike", old=old, **values)


def price(old, new, code="ABCF", **values):
    return published(new, code, "settlement_price", old=old, **values)


def compared(decided, code="ABCF"):
    found = decided.event("FiguresCompared", code)
    return [(figure["computed"], figure["result"]) for figure in found["figures"]]


def call(strike, day=CUM, **values):
    return series("ABC", day, **{"expiry": "2026-12", "call_put": "C", "strike": strike} | values)


RIGHT = [strike(50, "47.50"), strike(60, "57.00"), strike(70, "66.50")]
WRONG = [strike(20, "19.50"), strike(30, "29.00"), strike(10, "9.00")]


@pytest.mark.parametrize(
    ("right", "wrong", "size", "cause"),
    [
        (3, 0, "105.2632", None),
        (2, 1, "105.2632", "misprint"),
        (2, 3, "105.2632", "misprint"),
        (1, 3, "105.2632", "misprint"),
        (0, 2, "105.2632", "misprint"),
        (2, 1, "110", "missed_action"),
        (1, 1, "110", "inputs"),
        (1, 2, "110", "inputs"),
        (0, 0, "110", "inputs"),
    ],
)
def test_the_likely_cause_follows_from_how_many_figures_differ(right, wrong, size, cause):
    decided = Decided(OPTION, published(size, "ABC"), *RIGHT[:right], *WRONG[:wrong])
    assert decided.event("FiguresCompared", "ABC")["cause"] == cause


def test_each_series_gets_eurexs_size_for_its_version_and_a_lepo_its_own():
    rows = [
        call(50, contract_size=100),
        call(60, version=1),
        call("0.01"),
        call("0.01", version=2, contract_size=103),
    ]
    sizes = [published("105.3", "ABC"), published("108.5", "ABC", version=1)]
    lepos = [published("105.27", "ABC", lepo=True), published("108.43", "ABC", lepo=True, version=2, old=103)]
    decided = Decided(OPTION, *rows, call(70, contract_size=19), *sizes, *lepos)
    after = {
        (own["before"]["strike"], own["before"]["version"]): own["after"]["contract_size"]
        for own in decided.event("SeriesAdjusted", "ABC")["series"]
    }
    assert after == {
        ("50", 0): "105.3",
        ("60", 1): "108.5",
        ("70", 0): "20.0000",
        ("0.01", 0): "105.27",
        ("0.01", 2): "108.43",
    }
    assert decided.on(EX, "ABC")["lepo_versions"] == {"1": "105.27", "3": "108.43"}
    assert compared(decided, "ABC") == [
        ("105.2632", "differs"),
        ("105.2645", "agrees"),
        ("108.4211", "differs"),
        ("108.4225", "agrees"),
    ]


@pytest.mark.parametrize("kind", ["future", "dividend_future", "total_return_future"])
def test_a_future_has_one_size_whatever_version_a_row_gives(kind):
    halved = action("split", old_shares=2, new_shares=5)
    rows = [series(expiry="2019-06", version=2, open_interest=3), published("251", version=2)]
    decided = Decided(product(type=kind), halved, *rows, published("9", lepo=True))
    assert (decided.size(), decided.on(EX)["lepo_versions"]) == ("251", {})
    assert decided.event("SeriesAdjusted")["series"][0]["after"]["contract_size"] == "251"
    reported = Decided(
        product(type=kind), halved, interest(), series(date=LATER, version=2, contract_size=250)
    )
    assert reported.on(LATER)["evidence"] == "confirmed"


def test_without_a_close_eurexs_sizes_hold_and_the_option_starts_anew():
    waiting = facts(option(), interest(5, "ABC"), action("special_dividend", amount=2))
    decided = Decided(waiting, published("105.2632", "ABC", old=100))
    state = decided.on(EX, "ABC")
    assert (state["versions"], state["evidence"]) == ({"0": "100", "1": "105.2632"}, "published")
    assert compared(decided, "ABC") == [(None, "unchecked")]


@pytest.mark.parametrize(
    ("terms", "new", "size", "computed", "cause"),
    [
        (action("identity_change", new_underlying=NEW_ISIN), "100", "100", ("100", "agrees"), None),
        (action("identity_change", new_underlying=NEW_ISIN), "50", "50", ("100", "differs"), "inputs"),
        (action("early_settlement", booked_out=LATER), "50", "100", ("100", "differs"), "inputs"),
        (facts(PAYOUT, interest(0)), "105.2632", "105.2632", ("105.2632", "agrees"), "waiver"),
    ],
    ids=["renamed", "renamed and changed", "settled", "adjusted anyway"],
)
def test_where_the_rules_change_nothing(terms, new, size, computed, cause):
    decided = Decided(product(), terms, published(new))
    assert (decided.size(), compared(decided)[0], decided.event("FiguresCompared")["cause"]) == (
        size,
        computed,
        cause,
    )


def test_a_suspended_or_running_off_future_takes_eurexs_size_too():
    stopped = fact("suspension", product="ABCF", date="2019-05-02")
    assert Decided(product(), stopped, PAYOUT, interest(0), published("105.2632")).size() == "105.2632"


@pytest.mark.parametrize(("old", "new"), [("100", "150.2632"), ("0.00001", "105.2632")])
def test_a_size_that_eurexs_own_r_contradicts_is_a_misprint(old, new):
    decided = Decided(FUTURE, action("special_dividend", r_factor="0.95"), published(new, old=old))
    assert (decided.size(), decided.event("FiguresCompared")["cause"]) == ("105.2632", "misprint")


@pytest.mark.parametrize(
    ("kind", "new", "result"),
    [
        ("dividend_future", "1.17", "agrees"),
        ("dividend_future", "1.173", "agrees"),
        ("dividend_future", "1.1728", "agrees"),
        ("dividend_future", "1.2", "differs"),
        ("dividend_future", "1.17278", "differs"),
        ("dividend_future", "1.18", "differs"),
        ("future", "1.17", "agrees"),
        ("future", "1.18", "differs"),
        ("future", "1.1728", "agrees"),
    ],
)
def test_a_price_may_have_two_to_four_places(kind, new, result):
    # 1.2345 × 0.95 = 1.172775
    decided = Decided(product(type=kind), interest(), PAYOUT, price("1.2345", new))
    assert compared(decided)[0][1] == result


def test_prices_are_told_apart_by_their_month_or_else_by_their_old_figure():
    assert compared(Decided(FUTURE, price("39.90", "37.905"), price(20, 19))) == [
        ("19.0000", "agrees"),
        ("37.9050", "agrees"),
    ]
    on_record = [
        series(expiry=month, settlement_price=own) for month, own in (("2019-06", 41), ("2019-09", 42))
    ]
    decided = Decided(
        FUTURE, *on_record, price(None, "39.9", expiry="2019-09"), price(40, 38, expiry="2019-06")
    )
    assert compared(decided) == [("41", "differs"), ("38.9500", "differs"), ("39.9000", "agrees")]


def test_strikes_of_lepos_stay_and_flexible_ones_have_four_places():
    rows = [strike("0.01", "0.01"), strike("33.3333", "31.6666"), strike("33.33", "31.66")]
    assert compared(Decided(OPTION, *rows), "ABC") == [
        ("0.01", "agrees"),
        ("31.66", "agrees"),
        ("31.6666", "agrees"),
    ]


@pytest.mark.parametrize(
    ("currency", "amount", "computed", "result"),
    [
        ("EUR", "-0.31", "-0.31", "agrees"),
        ("EUR", "-0.32", "-0.31", "agrees"),
        ("EUR", "-0.33", "-0.31", "differs"),
        ("GBX", "-1", "0", "agrees"),
        ("GBX", "2", "0", "differs"),
    ],
)
def test_a_payment_may_differ_by_one_unit_of_its_last_place(currency, amount, computed, result):
    # 1.23 × (105 × 0.95 − 100) = −0.3075
    cum, ex = "2026-06-05", "2026-06-08"
    decided = Decided(
        option(currency=currency, versions={"1": "103"}),
        action("special_dividend", amount=2, ex_date=ex),
        close(40, cum),
        call(50, cum, settlement_price="1.23", open_interest=4),
        call(50, cum, settlement_price="9", version=1),
        call(60, cum, settlement_price="9"),
        published(
            amount, "ABC", "equalization", action=f"{ISIN}-{ex}", expiry="2026-12", call_put="C", strike=50
        ),
    )
    assert compared(decided, "ABC") == [(computed, result)]


def test_a_product_that_only_its_figures_name_is_listed_from_the_ex_date():
    rows = [published("105.2632", "XYZ", old=100), published("108.4211", "XYZ", old=103, version=1)]
    decided = Decided(FUTURE, *rows, published("1052.6316", "XYZF", old=1000))
    state = decided.on(EX, "XYZ")
    assert (state["type"], state["currency"], state["evidence"]) == ("option", "EUR", "confirmed")
    assert state["versions"] == {"0": "100", "1": "105.2632", "2": "108.4211"}
    assert (decided.on(CUM, "XYZF"), decided.status(EX, "XYZF"), decided.size(EX, "XYZF")) == (
        None,
        "run_off",
        "1052.6316",
    )


def report(size, day=LATER, code="ABCF", **values):
    return series(code, day, contract_size=size, **values)


@pytest.mark.parametrize(
    ("known", "reported", "evidence", "about", "cause"),
    [
        (FUTURE, "105.2632", "confirmed", ACTION, None),
        (FUTURE, "105.3", "disputed", ACTION, "inputs"),
        (facts(FUTURE, published("105.2632")), "105.3", "disputed", None, "missed_action"),
        (product(), "105.3", "disputed", None, "missed_action"),
    ],
)
def test_a_reported_size_confirms_or_disputes(known, reported, evidence, about, cause):
    decided = Decided(known, report(reported))
    found = decided.event("FiguresCompared")
    assert (decided.size(LATER), decided.on(LATER)["evidence"]) == (reported, evidence)
    assert (found["action"], found["cause"]) == (about, cause)


def test_a_report_that_agrees_confirms_nothing_but_an_adjustment():
    assert Decided(product(), report(100)).on(LATER)["evidence"] == "terms"
    standard = call(50, LATER, contract_size=100)
    assert Decided(OPTION, standard).on(LATER, "ABC")["evidence"] == "derived"
    adjusted = call("47.50", LATER, contract_size="105.2632", version=1)
    assert Decided(OPTION, standard, adjusted).on(LATER, "ABC")["evidence"] == "confirmed"


def test_a_dispute_lasts_until_a_later_action_is_confirmed():
    ex, cum = "2020-05-07", "2020-05-06"
    second = facts(action("split", old_shares=2, new_shares=5, ex_date=ex), interest(date=cum))
    figure = published("265", action=f"{ISIN}-{ex}")
    disputed = facts(FUTURE, published("106"))
    assert Decided(disputed, second).on(ex)["evidence"] == "disputed"
    assert Decided(disputed, second, figure).on(ex)["evidence"] == "confirmed"
    only_a_strike_differs = facts(OPTION, published("105.2632", "ABC"), WRONG[0])
    later_report = call("47.50", LATER, contract_size="105.2632", version=1)
    assert (
        Decided(only_a_strike_differs, later_report, call(9, LATER, contract_size=7, version=5)).on(
            LATER, "ABC"
        )["evidence"]
        == "disputed"
    )


def test_later_terms_dispute_a_size_and_supply_one_that_was_awaited():
    decided = Decided(FUTURE, product(as_of=LATER, contract_size="105.3"))
    assert decided.on(LATER)["evidence"] == "disputed"
    assert decided.event("FiguresCompared")["cause"] == "inputs"
    assert "is stated at size 105.3 on 2019-06-03, but the ledger derives 105.2632" in decided.warnings
    assert "planned" not in decided.warnings
    agreed = Decided(FUTURE, product(as_of=LATER, contract_size="105.2632"))
    assert agreed.on(LATER)["evidence"] == "confirmed"
    waiting = Decided(
        product(), action("special_dividend", amount=2), product(as_of=LATER, contract_size="105.3")
    )
    assert (waiting.on(EX)["evidence"], waiting.on(LATER)["evidence"]) == (None, "terms")


def test_later_terms_of_an_option_keep_its_versions():
    assert Decided(OPTION, option(as_of=LATER)).on(LATER, "ABC")["versions"] == {
        "0": "100",
        "1": "105.2632",
        "2": "108.4211",
    }


@pytest.mark.parametrize(("size", "evidence"), [(105, "confirmed"), (104, "disputed"), (106, "disputed")])
def test_only_the_nearest_whole_size_is_the_one_that_eurex_has_since_rounded(size, evidence):
    decided = Decided(OPTION, call(50, "2025-12-01", version=1, contract_size=size))
    assert decided.on("2025-12-01", "ABC")["evidence"] == evidence


@pytest.mark.parametrize(
    ("as_of", "evidence"), [(LATER, "published"), (CUM, "published"), (None, "disputed")]
)
def test_an_unknown_version_opens_a_break_only_after_undated_terms(as_of, evidence):
    decided = Decided(option(as_of=as_of), call(50, LATER, version=2, contract_size=103))
    assert decided.on(LATER, "ABC")["evidence"] == evidence


def test_a_reported_size_that_differs_is_told_with_both_figures():
    warnings = Decided(FUTURE, series(date=LATER, expiry="2019-12", contract_size=103)).warnings
    assert "ABCF is reported at size 103 on 2019-06-03, but the ledger derives 105.2632" in warnings


@pytest.mark.parametrize(("new", "cause"), [(100, None), (103, "waiver")])
def test_a_worthless_right_is_a_break_only_if_eurex_changed_the_size(new, cause):
    right = action("rights_issue", held_shares=5, offered_shares=2, subscription_price=45)
    assert (
        Decided(product(), interest(), close(40), right, published(new)).event("FiguresCompared")["cause"]
        == cause
    )


@pytest.mark.parametrize(("name", "evidence"), [("contract size", "published"), ("strike 50", "disputed")])
def test_an_acceptance_holds_only_for_the_figure_that_it_names(name, evidence):
    figures = {"difference": name, "published": 110, "computed": "105.2632", "reason": "checked"}
    decided = Decided(FUTURE, published(110), fact("acceptance", product="ABCF", action=ACTION, **figures))
    assert decided.on(EX)["evidence"] == evidence


def test_a_lepo_does_not_hold_up_a_split_whose_size_eurex_has_published():
    decided = Decided(option(), call("0.01", open_interest=3), split(new_shares=3), published(300, "ABC"))
    assert decided.on(EX, "ABC")["evidence"] == "confirmed"


def test_a_price_is_held_against_the_series_of_its_own_version():
    rows = call(50, settlement_price="3.10"), call(50, version=1, settlement_price="4.20")
    of_version_1 = price(None, "3.99", "ABC", expiry="2026-12", call_put="C", strike=50, version=1)
    assert compared(Decided(OPTION, *rows, of_version_1), "ABC") == [("3.9900", "agrees")]


def test_a_product_that_waits_for_an_earlier_action_takes_only_eurexs_new_size():
    earlier = action("special_dividend", amount=3, ex_date="2019-03-05")
    decided = Decided(FUTURE, earlier, published("108.4211", old=103))
    assert (decided.size(CUM), decided.size(EX)) == (None, "108.4211")


def test_a_figure_whose_action_is_not_on_record_changes_nothing_and_is_told():
    decided = Decided(product(), published("105.2632"))
    assert decided.size() == "100"
    assert f"figures for ABCF have no effect until {ACTION} is on record" in decided.warnings


def test_a_result_of_a_cancelled_action_is_held_against_the_futures_old_size():
    decided = Decided(FUTURE, fact("cancellation", action=ACTION, date=CUM), published("105.2632"))
    assert compared(decided)[0] == ("100", "differs")


def test_a_price_with_more_places_than_its_product_has_is_a_difference():
    decided = Decided(product(decimals=2), interest(), PAYOUT, price("39.9010", "37.9060"))
    assert compared(decided) == [("37.91", "differs")]
