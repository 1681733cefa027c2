import datetime as dt
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from exday import ProductStatus, Refused
from exday.domain.rules.adjusting import Adjustment, Contract
from tests.support import (
    EX,
    Decided,
    action,
    close,
    dividend,
    interest,
    option,
    product,
    series,
    split,
    successor,
)


def call(strike, **values):
    return series(
        "ABC", **{"expiry": "2027-12", "call_put": "C", "strike": strike, "open_interest": 1} | values
    )


def after(decided, code="ABC"):
    return [change["after"] for change in decided.event("SeriesAdjusted", code)["series"]]


def test_option_versions_and_strikes_are_as_eurex_published_for_hannover_rueck_2019():
    versions = {"1": "101.3204", "2": "102.7102", "4": "105.8457"}
    decided = Decided(option(versions=versions), dividend(), close(), call("68.00"), call("79.36", version=4))
    assert decided.on(EX, "ABC")["versions"] == {
        "0": "100",
        "1": "101.1552",
        "2": "102.4908",
        "3": "103.8967",
        "5": "107.0684",
    }
    assert [(s["strike"], s["version"]) for s in after(decided)] == [("67.22", 1), ("78.45", 5)]
    assert decided.status(EX, "ABC") == "active"


def test_a_lepo_keeps_its_strike_as_eurex_published_for_omv_2024():
    decided = Decided(
        option(), action("special_dividend", r_factor="0.95020157"), close("45.12"), call("0.01")
    )
    assert after(decided)[0]["strike"] == "0.01"
    assert after(decided)[0]["contract_size"] == "105.2421"
    assert decided.on(EX, "ABC")["versions"]["1"] == "105.2408"


def test_even_a_split_needs_the_close_for_a_lepo():
    assert Decided(option(), split(), call("0.01")).awaiting(code="ABC") == [["closing_price"]]
    assert Decided(option(), split(), call("0.01", lepo=False)).awaiting(code="ABC") == []


@pytest.mark.parametrize(
    ("terms", "row", "strike"),
    [
        ({}, {}, "16.67"),  # 33.33 / 2 = 16.665
        ({}, {"flex": True}, "16.6650"),
        ({"currency": "GBX"}, {}, "17"),
        ({"decimals": 3}, {}, "16.665"),
    ],
)
def test_strikes_have_their_products_places(terms, row, strike):
    assert after(Decided(option(**terms), split(), call("33.33", **row)))[0]["strike"] == strike


def test_two_strikes_that_round_alike_stay_two_series():
    assert [s["strike"] for s in after(Decided(option(), split(), call("0.03"), call("0.04")))] == [
        "0.02",
        "0.02",
    ]


@pytest.mark.parametrize(("terms", "price"), [({}, "0.873"), ({"decimals": 4}, "0.8725")])
def test_a_dividend_futures_price_has_three_places_unless_it_says_otherwise(terms, price):
    row = series(expiry="2019-12", settlement_price="1.745", open_interest=1)
    assert (
        after(Decided(product(type="dividend_future", **terms), split(), row), "ABCF")[0]["settlement_price"]
        == price
    )


@pytest.mark.parametrize(
    ("cum", "ex", "size", "payment"),
    [("2025-11-12", "2025-11-13", "111.1111", None), ("2025-11-13", "2025-11-14", "111", "-0.50")],
)
def test_options_have_whole_shares_from_14_november_2025(cum, ex, size, payment):
    # 5.00 × (111 × 0.9 − 100) = −0.50
    paid = action("special_dividend", ex_date=ex, r_factor="0.9")
    (change,) = Decided(option(), paid, call("40", date=cum, settlement_price="5.00")).event(
        "SeriesAdjusted", "ABC"
    )["series"]
    assert change["after"]["contract_size"] == size
    assert change["equalization"] == payment


def test_a_reported_size_wins_with_a_warning():
    decided = Decided(product(), split(), series(expiry="2019-06", contract_size="105", open_interest=1))
    assert decided.size() == "210.0000"
    assert "105" in decided.warnings


def test_a_size_reported_for_one_series_leaves_the_others_and_the_standard_size():
    decided = Decided(option(), split(), call("10", contract_size="102"), call("20", contract_size="100"))
    assert [s["contract_size"] for s in after(decided)] == ["204.0000", "200.0000"]
    assert decided.size(code="ABC") == "100"


def test_a_version_of_unknown_size_gets_none():
    decided = Decided(option(), split(), call("10", version=3))
    assert after(decided)[0]["contract_size"] is None
    assert "version 3" in decided.warnings


def test_a_notice_can_give_an_option_a_new_standard_size():
    decided = Decided(
        option(contract_size=1000), split(successors=successor(None, type="option")), interest(1, "ABC")
    )
    assert decided.on(EX, "ABC")["versions"] == {"0": "100", "1": "2000.0000"}


def test_a_size_that_would_vanish_is_refused():
    with pytest.raises(Refused, match="contract size 100"):
        Decided(product(), action("consolidation", old_shares=10**8, new_shares=1), interest())


def decimals(low, high, places):
    return st.decimals(Decimal(low), Decimal(high), places=places)


@given(
    r=decimals("0.01", "50", 8),
    size=decimals("50", "10000", 4),
    price=decimals("0.05", "5000", 2),
    kind=st.sampled_from(["future", "dividend_future", "option"]),
    year=st.sampled_from([2019, 2026]),
)
def test_a_contract_keeps_its_value_within_rounding(r, size, price, kind, year):
    state = ProductStatus("X", kind, "active", size, currency="EUR")
    adjustment = Adjustment.of(state, dt.date(year, 5, 8), r, None, it21=False)
    new = adjustment.contract(Contract(price if kind == "option" else None, 0, size, price))
    new_price = Fraction(new.strike if kind == "option" else new.settlement_price)
    price_step = Fraction(1, 2 * 10 ** {"future": 4, "dividend_future": 3, "option": 2}[kind])
    size_step = Fraction(1, 2 if (kind, year) == ("option", 2026) else 20_000)
    bound = size_step * Fraction(price * r) + price_step * Fraction(new.contract_size)
    assert abs(Fraction(new.contract_size) * new_price - Fraction(size) * Fraction(price)) <= bound
