"""Rules of a product's life at their edges. All figures are made up."""

import datetime as dt
from decimal import Decimal

import pytest

from exday import Refused
from exday.domain import events as ev
from exday.domain.fold import periods
from exday.domain.rules.adjusting import is_lepo
from exday.domain.rules.calendar import ends_a_week
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    OTHER_ISIN,
    Decided,
    action,
    close,
    discontinuation,
    dividend,
    fact,
    interest,
    introduction,
    option,
    product,
    series,
    split,
)


def test_cash_between_products_of_two_currencies_asks_for_the_closes_currency():
    parts = product(), product("ABCU", currency="USD"), close(40)
    payout = {"amount": 2, "cash_currency": "USD", "fx_rate": "1.25"}
    assert "are in EUR and USD" in Decided(*parts, action("special_dividend", **payout)).warnings
    assert "are in" not in Decided(*parts, action("special_dividend", r_factor="0.96", **payout)).warnings


def test_the_last_cum_close_keeps_a_futures_prices_but_not_an_options():
    prices = {"expiry": "2019-06", "settlement_price": "131.5"}
    call = series("ABC", call_put="C", strike=40, open_interest=3, **prices)
    decided = Decided(ADJUSTED, option(), series(**prices), call)
    assert decided.event("LastCumDayClosed")["settlement_prices"] == {"2019-06": "131.5"}
    assert decided.event("LastCumDayClosed", "ABC")["settlement_prices"] == {}


@pytest.mark.parametrize(
    ("first", "second"),
    [({}, {"id": "B"}), ({"products": ["ABCF"]}, {"underlying": OTHER_ISIN, "products": ["ABCF"]})],
    ids=["one share, no product", "two shares, one product"],
)
def test_two_actions_on_one_day_are_refused(first, second):
    with pytest.raises(Refused, match="one action per ex date"):
        Decided(split(id="A", **first), split(new_shares=3, **second))


def test_a_strike_of_1_is_a_lepo_only_in_pence():
    assert [is_lepo(Decimal(1), currency) for currency in ("GBX", "EUR", "USD")] == [True, False, False]


def test_the_figures_of_r_are_kept_as_they_were_stated():
    assert Decided(ADJUSTED).event("Adjusted")["factor"]["figures"]["amount"] == "1.50"
    spin_off = action("spin_off", held_shares=4, distributed_shares=3, distributed_price=8)
    factor = Decided(product(), interest(), close(40), spin_off).event("Adjusted")["factor"]
    assert (factor["r"], factor["figures"]["distributed_shares"]) == ("0.85000000", "3")  # (40 − 6) / 40


def test_a_product_that_is_only_named_first_waits_for_its_terms():
    assert Decided(split(products=["ABCF"])).awaiting() == [["product", "open_interest"]]


@pytest.mark.parametrize("home", [{"group": "GB01"}, {"market": "XLON"}])
def test_the_halt_waits_for_a_trading_day_at_home(home):
    # Monday 27 May 2019 was a bank holiday in London.
    parts = dividend(), close(), interest(), introduction("2019-05-13"), interest(0, date="2019-05-24")
    assert Decided(product(**home), *parts).event("Halted")["date"] == "2019-05-28"


def test_open_interest_counts_on_eurexs_own_day_where_only_an_inferred_market_was_shut():
    parts = product(group="GB01"), close(40, "2019-05-24"), interest(date="2019-05-27")
    assert Decided(*parts, split(ex_date="2019-05-28")).size("2019-05-28") == "200.0000"


def test_an_action_after_a_products_end_does_not_tell_its_share():
    decided = Decided(product(underlying=None), discontinuation("2019-01-15"), split(products=["ABCF"]))
    assert decided.on("2019-01-02")["underlying"] is None


def test_an_undated_action_without_an_issue_date_is_pending_until_it_is_called_off():
    decided = Decided(product(), split(id="A", ex_date="unknown"), fact("cancellation", action="A", date=EX))
    assert (decided.awaiting(CUM), decided.awaiting(EX)) == ([[]], [])  # pending, then gone


def test_a_future_in_run_off_hears_that_an_action_is_called_off():
    cancelled = split(id="A", ex_date="2020-05-07"), fact("cancellation", action="A", date="2020-05-04")
    assert Decided(ADJUSTED, *cancelled).names()[-2:] == ["ActionAnnounced", "ActionCancelled"]


@pytest.mark.parametrize(("day", "size"), [(CUM, "100"), (EX, "101.1552"), ("2019-05-10", "101.1552")])
def test_only_a_cancellation_before_the_ex_date_stops_an_action(day, size):
    assert Decided(ADJUSTED, fact("cancellation", action=ACTION, date=day)).size() == size


def test_a_total_return_future_has_no_versions():
    assert Decided(product(type="total_return_future")).on(EX)["versions"] == {}


def test_a_product_can_be_suspended_twice():
    spells = ("2019-02-04", "2019-02-06"), ("2019-03-04", "2019-03-06")
    decided = Decided(product(), *(fact("suspension", product="ABCF", date=a, resumes=b) for a, b in spells))
    assert [decided.status(day) for spell in spells for day in spell] == ["suspended", "active"] * 2


@pytest.mark.parametrize(("derived", "evidence"), [(Decimal(100), "disputed"), (None, "terms")])
def test_a_size_that_an_older_edition_stored_as_reported_is_disputed_if_it_differed(derived, evidence):
    terms = ev.ProductTerms(type="future", contract_size=Decimal(100), underlying=ISIN)
    reported = ev.SizeReported(date=dt.date(2019, 5, 9), version=0, derived=derived, reported=Decimal(103))
    assert (
        periods("ABCF", [ev.Listed(date=None, status="active", terms=terms), reported])[-1].state.evidence
        == evidence
    )


def test_a_lepo_takes_the_cum_price_of_the_first_step():
    # R is 1 / 2 × (19 − 1) / 19 = 0.47368421, and the size 100 × (38 − 0.01) / (17.99999998 − 0.01).
    steps = split(regular_dividend=2, then=[{"kind": "special_dividend", "amount": 1}])
    lepo = series("ABC", expiry="2019-12", call_put="C", strike="0.01", open_interest=3)
    assert Decided(option(), close(40), steps, lepo).on(EX, "ABC")["lepo_versions"] == {"1": "211.1729"}


def test_the_share_has_the_currency_of_its_future_and_not_of_its_dividend_future():
    parts = (
        product(currency="GBX"),
        product("A2BC", type="dividend_future", currency="USD"),
        interest(),
        close(400),
    )
    assert Decided(*parts, action("special_dividend", amount="0.2", cash_currency="GBP")).size() == "105.2632"


def test_a_week_ends_on_the_thursday_before_good_friday():
    days = [dt.date(2019, 4, day) for day in (11, 12, 17, 18)]
    assert list(map(ends_a_week, days)) == [False, True, False, True]
