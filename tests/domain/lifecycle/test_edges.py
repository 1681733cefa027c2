"""Rules of a product's life at their edges. All figures are made up."""

import datetime as dt
from decimal import Decimal

import pytest

from exday import Refused
from exday.domain import events as ev
from exday.domain.fold import periods
from exday.domain.lifecycle.successors import uncoded_successors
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
    successor,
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


@pytest.mark.parametrize(("cancelled", "is_told"), [("2019-03-06", True), ("2019-03-08", False)])
def test_only_a_cancellation_from_before_the_notice_is_a_warning(cancelled, is_told):
    decided = Decided(ADJUSTED, fact("cancellation", action=ACTION, date=cancelled))
    assert ("still holds" in decided.warnings) == is_told


def test_an_undated_action_asks_for_its_date_once_for_each_product_or_once_if_it_has_none():
    undated = split(id="A", ex_date="unknown")
    assert Decided(undated).decision.actions[0].awaiting == {"": ("ex_date",)}
    assert Decided(undated, product()).decision.actions[0].awaiting == {"ABCF": ("ex_date",)}


def test_a_total_return_futures_successor_and_series_are_not_taken_for_an_options():
    notice = split(new_shares=3, successors=successor("ABCU", type="total_return_future", contract_size=50))
    future = product("ABCT", type="total_return_future"), series("ABCT", expiry="2019-06", open_interest=3)
    decided = Decided(notice, *future, option(), interest(4, "ABC"))
    assert decided.on(EX, "ABC")["versions"] == {"0": "100", "1": "300.0000"}
    assert decided.warnings == ""


def test_a_reported_size_of_an_adjusted_version_leaves_the_standard_size():
    reported = series(
        "ABC", "2019-06-03", expiry="2019-12", call_put="C", strike=9, version=1, contract_size=310
    )
    state = Decided(option(), interest(4, "ABC"), split(new_shares=3), reported).on("2019-06-03", "ABC")
    assert (state["contract_size"], state["versions"]) == ("100", {"0": "100", "1": "310"})


def test_a_notice_does_not_reach_the_life_that_a_later_action_brings():
    first = split(products=["ABCG"])
    bringing = dividend(ex_date="2020-05-07", announced="2020-03-05", products=["ABCF"])
    last = split(ex_date="2021-05-06", new_shares=5, products=["ABCG"])
    decided = Decided(product(), first, bringing, product("ABCG", as_of="2020-06-02"), last)
    assert decided.status(EX, "ABCG") is None


@pytest.mark.parametrize("named_in", ["notice", "circular"])
def test_undated_terms_of_a_successor_are_those_of_its_planned_life(named_in):
    earlier = split(ex_date="2018-05-09"), interest(date="2018-05-08")
    code = "ABCG" if named_in == "notice" else None
    parts = dividend(successors=successor(code)), close(), interest(), introduction(action=ACTION)
    decided = Decided(product(), product("ABCG", group="DE07"), *earlier, *parts)
    assert decided.status("2018-05-09", "ABCG") is None
    assert (decided.status(EX, "ABCG"), decided.on(EX, "ABCG")["group"]) == ("planned", "DE07")


def test_undated_terms_are_those_of_an_earlier_life_if_a_result_names_the_code():
    earlier = split(id="A", ex_date="2018-05-09"), fact("published", action="A", product="ABCG", new=140)
    decided = Decided(ADJUSTED, introduction(action=ACTION), product("ABCG", contract_size=70), *earlier)
    assert decided.size("2018-05-08", "ABCG") == "70"


def test_an_action_is_found_by_its_own_id_and_not_by_a_neighbours():
    decision = Decided(split(id="A"), split(id="B", ex_date="2020-05-07", new_shares=3)).decision
    assert [summary.action.name for summary in decision.named("A")] == ["A"]
    assert [summary.action.name for summary in decision.named(ACTION.lower())] == ["A"]


def test_the_same_terms_again_are_told_once_and_only_after_the_action_that_waits():
    first, second = split(id="A"), split(id="B", ex_date="2020-05-07")
    assert Decided(product(), first, second).warnings.count("has the kind and terms of") == 1
    assert "has the kind and terms of" not in Decided(product(), interest(), first, second).warnings


def test_a_code_that_ended_after_the_notice_comes_back_only_from_another_share_and_with_a_cum_day_left():
    def status(share, ended):
        notice = split(products=["ABCF"], announced="2019-03-07")
        return Decided(product(underlying=share), discontinuation(ended), notice).status()

    assert status(OTHER_ISIN, "2019-05-07") == "unknown"
    assert status(OTHER_ISIN, CUM) == "discontinued"
    assert status(ISIN, "2019-05-07") == "discontinued"
    assert status(None, "2019-05-07") == "discontinued"


def test_a_product_trades_again_only_when_the_last_of_its_suspensions_ends():
    first = fact("suspension", product="ABCF", date="2019-03-04", resumes="2019-03-12")
    second = fact("suspension", product="ABCF", date="2019-03-07", resumes="2019-03-19")
    decided = Decided(product(), first, second)
    assert (decided.status("2019-03-12"), decided.status("2019-03-19")) == ("suspended", "active")


def test_only_a_cancellation_without_its_action_is_told_to_have_no_effect():
    cancellation = fact("cancellation", action=ACTION, date=CUM)
    assert "no such action is on record" in Decided(cancellation).warnings
    assert Decided(ADJUSTED, cancellation).warnings == ""


@pytest.mark.parametrize(("code", "uncoded"), [("ABCG", []), (None, ["future"])])
def test_a_successor_is_asked_for_only_while_it_has_no_code(code, uncoded):
    decision = Decided(product(), dividend(successors=successor(code)), close(), interest()).decision
    assert uncoded_successors(decision.actions[0], decision) == uncoded


def test_a_refusal_gives_the_close_and_the_terms_by_their_names():
    with pytest.raises(Refused, match=r"\(closing price 3\.20, regular_dividend 3\.75\)"):
        Decided(product(), dividend(), close("3.20"), interest())


def test_a_published_r_beside_a_payout_of_nothing_is_told_without_a_cause():
    decided = Decided(product(), close(40), action("special_dividend", amount=0, r_factor="0.95"))
    assert "its terms give 1.00000000." in decided.warnings


@pytest.mark.parametrize(("r_factor", "is_told"), [(None, True), ("0.5", False)])
def test_a_currency_without_cash_is_told_only_if_r_comes_from_the_terms(r_factor, is_told):
    decided = Decided(product(), split(cash_currency="USD", r_factor=r_factor))
    assert ("no cash to convert" in decided.warnings) == is_told
