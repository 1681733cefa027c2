"""What is stored with a warning, and what is just short of one. All figures are made up."""

import pytest

from tests.support import (
    CUM,
    EX,
    NEW_ISIN,
    OTHER_ISIN,
    Decided,
    action,
    close,
    discontinuation,
    facts,
    interest,
    introduction,
    option,
    product,
    series,
    split,
    successor,
)

FUTURE = facts(product(), interest())


def payout(price=40, **values):
    return facts(FUTURE, action("special_dividend", **{"amount": 2} | values), close(price))


def settled_at(price):
    return series(expiry="2019-06", settlement_price=price)


EARLIER_SPLIT = facts(split(ex_date="2019-01-09", old_shares=2, new_shares=5), interest(date="2019-01-08"))
EXCHANGE = {"old_shares": 2, "new_shares": 3, "price_currency": "USD"}
CASES = {
    # A close may be a fifth off the futures, a quarter off one of the last month, and twice an older one.
    "futures, just near": (facts(payout(), settled_at(48)), ""),
    "futures, far": (facts(payout(), settled_at("48.01")), "ABCF settled at 48.01"),
    "futures, far below": (facts(payout(), settled_at("33.33")), "ABCF settled at 33.33"),
    "recent, just near": (facts(payout(), close(50, "2019-04-08")), ""),
    "recent, far": (facts(payout(), close("50.01", "2019-04-07")), "the last one was 50.01"),
    "old, just near": (facts(payout(), close(80, "2019-04-06")), ""),
    "old, far": (facts(payout(), close("80.01", "2019-04-05")), "the last one was 80.01"),
    "a later close": (facts(payout(), close(400, "2019-06-03")), ""),
    "after a split, near": (facts(payout(), EARLIER_SPLIT, close(200, "2019-01-08")), ""),
    "after a split, far": (facts(payout(), EARLIER_SPLIT, close(201, "2019-01-08")), "the last one was 201"),
    "a payout of a fifth": (payout(10), ""),
    "a payout of over a fifth": (payout("9.99"), "pays out 20% of the price at the close 9.99"),
    # 5 / (21.05 − 4.80) = 0.3077
    "a close of a tenth": (payout("21.05", amount=5, regular_dividend="4.80"), "pays out 31% of the price"),
    "a large payout before a consolidation": (
        payout(4, then=[{"kind": "consolidation", "old_shares": 2, "new_shares": 1}]),
        "pays out 50% of the price",
    ),
    "a large payout that Eurex confirms": (payout(4, r_factor="0.5"), ""),
    "a large split": (facts(FUTURE, split(new_shares=10), close(40)), ""),
    "a ratio of one": (facts(FUTURE, split(old_shares=3, new_shares=3)), "nothing changes"),
    "an idle price currency": (
        facts(FUTURE, action("share_exchange", **EXCHANGE)),
        "without cash it needs no price",
    ),
    "an idle rate": (payout(cash_currency="EUR", fx_rate="1.2"), "converts nothing"),
    "announced on the day": (payout(announced=EX), ""),
    "announced too late": (payout(announced="2019-05-10"), "after its ex date"),
    "rows of no product": (facts(payout(), interest(3, "XYZF")), "No product or action on record names XYZF"),
    "ended with open interest": (
        facts(product(), interest(7), discontinuation(CUM)),
        "an open interest of 7",
    ),
    "ended before the report": (facts(product(), interest(7), discontinuation("2019-05-07")), ""),
    "introduced early": (
        facts(payout(successors=successor(), announced="2019-03-07"), introduction("2019-04-01")),
        "counts from 2019-05-09",
    ),
    # 2 / (1 − 0.9375) = 32, so 8 of the 40 were a regular dividend.
    "another R": (payout(r_factor="0.9375"), "explained by a regular dividend of EUR 8.00"),
    # At 1.25, USD 5 and USD 2.50 are EUR 4 and 2. (4 / 0.125 + 2) / 40 × 1.25 = 1.0625.
    "another rate": (
        payout(amount=5, regular_dividend="2.50", cash_currency="USD", fx_rate="1.25", r_factor="0.875"),
        "explained by an fx_rate of 1.0625 or by a regular dividend of EUR 8.00",
    ),
    # The consolidation's own factor is 5 / 4, and 0.9375 × 1.25 = 1.171875.
    "another R with a step": (
        payout(then=[{"kind": "consolidation", "old_shares": 5, "new_shares": 4}], r_factor="1.171875"),
        "explained by a regular dividend of EUR 8.00",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_likely_slip_is_told_with_its_figures(case):
    known, told = CASES[case]
    warnings = Decided(known).warnings
    assert told in warnings if told else warnings == ""


def test_an_r_that_no_dividend_explains_is_told_without_a_cause():
    for r in ("1.05", "0.99"):
        warnings = Decided(payout(r_factor=r)).warnings
        assert (f"published R {r}" in warnings, "explained" in warnings) == (True, False)


def test_a_successor_without_an_old_future_takes_its_currency_from_its_own_shares_products():
    others = [
        option(f"A{number}", underlying=isin, currency="CHF")
        for number, isin in enumerate((NEW_ISIN, OTHER_ISIN))
    ]
    exchange = action(
        "share_exchange", ex_date="2020-03-02", old_shares=2, new_shares=3, new_underlying=OTHER_ISIN
    )
    decided = Decided(*others, option(currency="SEK"), split(successors=successor()), exchange)
    assert decided.on(EX, "ABCG")["currency"] == "SEK"


def test_a_successor_replaces_no_option_and_no_product_that_is_not_on_record():
    named = successor(replaces=["ABC", "ABCF", "GONE"])
    decided = Decided(FUTURE, option(), interest(3, "ABC"), split(successors=named))
    assert [decided.status(EX, code) for code in ("ABC", "ABCF")] == ["active", "run_off"]


def test_months_are_suspended_only_in_a_future_that_is_adjusted():
    months = [series(code, expiry="2019-09", open_interest=0) for code in ("ABCF", "ABCP")]
    decided = Decided(FUTURE, product("ABCP"), interest(0, "ABCP"), *months, split(suspend_months=True))
    assert [decided.on(EX, code)["suspended_months"] for code in ("ABCF", "ABCP")] == [["2019-09"], []]
