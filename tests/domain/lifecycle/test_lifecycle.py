import pytest

from exday import Refused
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    SECOND,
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


def test_a_future_goes_through_the_seven_events():
    decided = Decided(ADJUSTED, introduction(), interest(0, date="2019-06-21"), discontinuation("2019-07-01"))
    assert [name for name in decided.names() if name not in ("Listed", "RunOffBegan")] == [
        "ActionAnnounced",
        "LastCumDayClosed",
        "OrdersDeleted",
        "Adjusted",
        "NewContractIntroduced",
        "Halted",
        "Discontinued",
    ]
    days = [CUM, EX, "2019-06-21", "2019-06-24", "2019-07-01"]
    assert [decided.status(day) for day in days] == ["active", "run_off", "run_off", "halted", "discontinued"]
    assert [decided.status(day, "ABCG") for day in ("2019-03-06", EX, "2019-06-03")] == [
        None,
        "planned",
        "active",
    ]


def test_an_action_is_pending_from_its_announcement_to_its_ex_date():
    assert [Decided(ADJUSTED).awaiting(day) for day in ("2019-03-06", "2019-03-07", CUM, EX)] == [
        [],
        [[]],
        [[]],
        [],
    ]


def test_an_action_without_an_issue_date_is_pending_since_the_one_before():
    decided = Decided(ADJUSTED, SECOND)
    assert (decided.awaiting(EX), decided.awaiting("2019-05-10")) == ([], [[]])


def test_the_halt_waits_for_the_successor_and_follows_the_latest_report():
    empty = interest(0, date="2019-05-17")
    assert Decided(ADJUSTED, empty).status("2030-01-02") == "run_off"
    assert Decided(ADJUSTED, empty, introduction()).event("Halted")["date"] == "2019-06-03"
    assert "Halted" not in Decided(ADJUSTED, empty, interest(3, date="2019-05-31"), introduction()).names()


def test_a_discontinuation_halts_first_and_warns_of_open_interest():
    decided = Decided(ADJUSTED, discontinuation("2019-07-01"))
    assert decided.names()[-2:] == ["Halted", "Discontinued"]
    assert "open interest of 10" in decided.warnings


def test_without_open_interest_nothing_is_adjusted_and_the_successor_is_dropped():
    decided = Decided(product(), dividend(new_name="New AG"), interest(0), introduction())
    assert (decided.size(), decided.status(), decided.on(EX)["name"]) == ("100", "active", "New AG")
    assert decided.status("2019-06-03", "ABCG") is None
    assert "no effect" in decided.warnings


def test_open_interest_is_zero_only_if_every_series_says_so():
    rows = [series(expiry="2019-06", open_interest=0), series(expiry="2019-09", settlement_price="1")]
    assert Decided(product(), split(), *rows).awaiting() == [["open_interest"]]


def test_a_row_without_an_expiry_speaks_for_the_whole_product():
    assert Decided(product(), split(), interest(0), series(expiry="2019-06", open_interest=5)).size() == "100"


@pytest.mark.parametrize(("products", "status"), [(["ABCE", "ABCF"], "run_off"), (None, "active")])
def test_an_unadjusted_future_goes_into_run_off_only_if_the_notice_names_it(products, status):
    decided = Decided(
        product(), product("ABCE"), dividend(products=products), close(), interest(), interest(0, "ABCE")
    )
    assert (decided.status(code="ABCE"), decided.size(code="ABCE")) == (status, "100")


def test_months_without_open_interest_are_suspended_where_the_notice_says_so():
    rows = [series(expiry="2019-06", open_interest=4), series(expiry="2019-09", open_interest=0)]
    assert Decided(product(), split(suspend_months=True), *rows).on(EX)["suspended_months"] == ["2019-09"]
    assert Decided(product(), split(), *rows).on(EX)["suspended_months"] == []


def test_a_future_in_run_off_is_adjusted_again_and_keeps_its_first_successor():
    # R = 131.70 / 133.20 = 0.98873874
    decided = Decided(ADJUSTED, introduction(), SECOND)
    old, new = decided.on("2020-05-07"), decided.on("2020-05-07", "ABCG")
    assert (old["contract_size"], old["successor"]) == ("102.3073", "ABCG")
    assert (new["contract_size"], new["successor"]) == ("101.1390", "ABCH")


def test_a_planned_successor_with_open_interest_is_adjusted_with_a_warning():
    decided = Decided(ADJUSTED, SECOND)
    assert decided.size("2020-05-07", "ABCG") == "101.1390"
    assert "introduction" in decided.warnings


def test_a_later_action_waits_for_an_earlier_one():
    decided = Decided(product(), dividend(), interest(), SECOND)
    assert decided.awaiting("2020-05-07") == [["closing_price"], ["earlier_action"]]


def test_a_circular_may_name_the_successor():
    decided = Decided(product(), split(successors=successor(None)), interest(), introduction(action=ACTION))
    assert (decided.on(EX)["successor"], decided.status("2019-06-03", "ABCG")) == ("ABCG", "active")


def test_a_dropped_successors_code_can_be_planned_again():
    later = split(ex_date="2020-05-07", successors=successor())
    decided = Decided(
        product(), dividend(), interest(0), later, interest(date="2020-05-06"), introduction("2020-06-02")
    )
    assert [decided.status(day, "ABCG") for day in (EX, "2020-05-07", "2020-06-02")] == [
        None,
        "planned",
        "active",
    ]


def test_undated_terms_of_a_successor_describe_it_and_do_not_list_it_early():
    decided = Decided(ADJUSTED, product("ABCG", name="The new one"), introduction())
    assert (decided.status(EX, "ABCG"), decided.on("2019-06-03", "ABCG")["name"]) == (
        "planned",
        "The new one",
    )


@pytest.mark.parametrize(("day", "size"), [(CUM, "100"), (EX, "101.1552")])
def test_only_a_cancellation_before_the_ex_date_stops_an_action(day, size):
    assert Decided(ADJUSTED, fact("cancellation", action=ACTION, date=day)).size() == size


def test_an_early_settlement_ends_every_product_and_keeps_the_fair_values():
    decided = Decided(
        product(), option(), action("early_settlement"), series(expiry="2019-06", settlement_price="12.5")
    )
    assert [decided.status(CUM), decided.status(), decided.status(code="ABC")] == [
        "active",
        "discontinued",
        "discontinued",
    ]
    assert decided.event("Settled")["series"][0]["after"]["settlement_price"] == "12.5"


def test_an_identity_change_needs_nothing_and_changes_no_size():
    change = action("identity_change", new_underlying=NEW_ISIN, new_product_isins={"ABCF": OTHER_ISIN})
    state = Decided(product(), change).on(EX)
    assert [state[key] for key in ("underlying", "isin", "status", "contract_size", "pending")] == [
        NEW_ISIN,
        OTHER_ISIN,
        "active",
        "100",
        [],
    ]


@pytest.mark.parametrize("isin", [ISIN, NEW_ISIN])
def test_an_old_and_a_new_isin_name_one_history(isin):
    renamed = action("identity_change", ex_date="2019-01-09", new_underlying=NEW_ISIN)
    assert (
        Decided(product(), renamed, dividend(underlying=isin), close(underlying=NEW_ISIN), interest()).size()
        == "101.1552"
    )


def test_a_share_has_one_action_per_ex_date_under_any_isin():
    with pytest.raises(Refused, match="one action per ex date"):
        Decided(product(), split(new_underlying=NEW_ISIN), dividend(underlying=NEW_ISIN))


def test_an_exchange_leaves_the_bidders_products_alone_and_then_follows_the_bidder():
    exchange = action("share_exchange", old_shares=2, new_shares=1, new_underlying=NEW_ISIN)
    later = split(underlying=NEW_ISIN, ex_date="2020-05-07", new_shares=4)
    reports = [interest(), interest(date="2020-05-06"), interest(1, "BIDF", "2020-05-06")]
    decided = Decided(product(), product("BIDF", underlying=NEW_ISIN), exchange, later, *reports)
    assert [decided.size(day, code) for day in (EX, "2020-05-07") for code in ("ABCF", "BIDF")] == [
        "50.0000",
        "100",
        "200.0000",
        "400.0000",
    ]


def test_a_basket_keeps_its_size_and_goes_on_under_a_new_code():
    terms = {"held_shares": 4, "distributed_shares": 1, "distributed_isin": OTHER_ISIN}
    basket = action(
        "spin_off",
        method="basket",
        new_underlying=NEW_ISIN,
        new_codes={"ABCF": "ABCB"},
        successors=successor(),
        **terms,
    )
    decided = Decided(product(), basket, interest())
    new = decided.on(EX, "ABCB")
    assert (decided.status(), decided.on(EX)["new_code"]) == ("discontinued", "ABCB")
    assert (new["contract_size"], new["underlying"], new["successor"]) == ("100", NEW_ISIN, "ABCG")
    assert new["basket"] == {ISIN: "1", OTHER_ISIN: "0.25"}
    assert decided.on(EX, "ABCG")["underlying"] == ISIN


def test_a_discontinued_code_can_come_back_as_another_product():
    again = product(as_of="2021-01-04", underlying=OTHER_ISIN, contract_size=500)
    decided = Decided(ADJUSTED, discontinuation("2019-07-01"), again, discontinuation("2022-01-03"))
    assert [decided.status(day) for day in ("2020-01-02", "2021-01-04", "2022-01-03")] == [
        "discontinued",
        "active",
        "discontinued",
    ]
    assert (decided.size("2021-01-04"), decided.on("2021-01-04")["successor"]) == ("500", None)


def test_terms_have_the_actions_up_to_their_day_in_them():
    assert (
        Decided(product(as_of=EX, contract_size="101.1552"), dividend(products=["ABCF"])).size() == "101.1552"
    )
    assert Decided(product(as_of=CUM), dividend(), close(), interest()).size() == "101.1552"


def test_later_terms_end_the_wait_and_warn_where_they_differ():
    later = product(as_of="2019-06-03", contract_size="102")
    waited = Decided(product(), dividend(), later)
    assert (waited.size(), waited.size("2019-06-03"), waited.awaiting("2019-06-03")) == (None, "102", [])
    assert "derives 101.1552" in Decided(ADJUSTED, later).warnings


def test_an_action_waits_for_a_product_that_is_not_on_record():
    assert Decided(dividend(products=["ABCF"], cash_currency="EUR"), close(), interest()).awaiting() == [
        ["product"]
    ]
