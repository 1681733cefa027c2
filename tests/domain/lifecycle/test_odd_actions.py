"""Ahold's, Qiagen's and BHP's figures are Eurex's; the rest is made up."""

import pytest

from exday.domain.errors import Refused
from exday.projections.views.plain import plain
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
    book,
    close,
    dividend,
    fact,
    facts,
    interest,
    introduction,
    option,
    product,
    series,
    size,
    split,
)

TOTAL_RETURN = facts(product("TABC", type="total_return_future"), interest(1, "TABC"))


def test_steps_are_priced_one_after_the_other_and_rounded_once():
    then = [{"kind": "capital_repayment", "amount": "1.29"}]
    steps = action("consolidation", old_shares=17, new_shares=16, then=then)
    keys = action("capital_repayment", amount="1.29", old_shares=17, new_shares=16, cash_per="new_share")
    for ahold in (steps, keys):
        decided = Decided(product(), ahold, close("21.16"), interest())
        factor = decided.event("Adjusted")["factor"]
        assert (factor["r"], decided.size(), len(factor["steps"])) == ("1.00153592", "99.8466", 2)


def test_cash_leaves_a_total_return_future_alone_and_it_waits_for_nothing():
    decided = Decided(product("TABC", type="total_return_future"), dividend(successors=None))
    assert (decided.size(EX, "TABC"), decided.status(EX, "TABC"), decided.awaiting(EX, "TABC")) == (
        "100",
        "active",
        [],
    )


@pytest.mark.parametrize("published", [None, "1.00136806"])
def test_a_total_return_future_gets_only_the_change_in_the_number_of_shares(published):
    qiagen = action(
        "capital_repayment",
        amount="2.29",
        cash_currency="USD",
        fx_rate="1.1684",
        old_shares=20,
        new_shares=19,
        r_factor=published,
    )
    spread = series("TABC", expiry="2019-12", settlement_price="45")
    decided = Decided(product(), interest(), TOTAL_RETURN, qiagen, close("40.245"), spread)
    assert (decided.size(), decided.size(EX, "TABC")) == ("99.8634", "95.0000")
    assert decided.event("SeriesAdjusted", "TABC")["series"][0]["after"]["settlement_price"] == "45"


def test_a_price_in_another_currency_waits_for_its_rate():
    terms = {
        "held_shares": "5.534",
        "distributed_shares": 1,
        "distributed_price": "28.99",
        "price_currency": "AUD",
    }
    known = facts(product(currency="GBX", contract_size=1000), close("2721.5"), interest())
    assert Decided(known, action("spin_off", **terms)).awaiting() == [["price_fx_rate"]]
    assert Decided(known, action("spin_off", price_fx_rate="1.766997", **terms)).size() == "1122.2518"


def test_several_companies_are_deducted_together():
    companies = [
        {"isin": NEW_ISIN, "held_shares": 2, "distributed_shares": 1, "price": 10},
        {
            "isin": OTHER_ISIN,
            "held_shares": 1,
            "distributed_shares": 1,
            "price": 30,
            "price_currency": "USD",
            "price_fx_rate": 2,
        },
    ]
    assert (
        Decided(product(), action("spin_off", distributed=companies), close(100), interest()).size()
        == "125.0000"
    )


def test_an_undated_action_is_pending_and_its_date_and_terms_are_no_correction(ledger):
    ledger.record(
        product(), action("split", id="soon", ex_date="unknown", terms="unknown", company="Made Up AG")
    )
    (state,) = plain(ledger.status("ABCF", on="2030-01-01"))
    assert (state["contract_size"], state["pending"][0]["awaiting"]) == ("100", ["ex_date", "terms"])
    ledger.record(fact("action", id="soon", ex_date=EX), series(has_open_interest=True))
    assert ledger.status("ABCF", on=EX)[0].pending[0].awaiting == ("terms",)
    ledger.record(fact("action", id="soon", old_shares=1, new_shares=4))
    assert (size(ledger), ledger.replay("soon")[0].company) == ("400.0000", "Made Up AG")


def test_a_postponed_action_drops_its_last_cum_day(ledger):
    ledger.record(product(), dividend(last_cum_day=CUM), close(), interest())
    receipt = ledger.record(fact("action", id=ACTION, ex_date="2019-05-16"), correct=True, reason="postponed")
    assert "last_cum_day" in receipt.notes[0]
    assert (size(ledger, "2019-05-16"), str(ledger.replay(ACTION)[0].last_cum_day)) == (None, "2019-05-15")


def test_a_second_action_on_a_day_is_offered_as_a_step():
    with pytest.raises(Refused, match=r"action\.then") as refused:
        book(split(), onto=book(dividend()))
    assert "--correct" not in str(refused.value)


def test_an_option_known_only_by_its_own_isin_is_on_that_share(ledger):
    ledger.record(option(underlying=None, isin=ISIN), interest(1, "ABC"))
    ledger.record(split())
    assert plain(ledger.status("ABC", on=EX)[0].versions) == {"0": "100", "1": "200.0000"}


def test_a_count_that_contradicts_has_open_interest_is_a_conflict():
    with pytest.raises(Refused, match="has_open_interest"):
        book(interest(0), onto=book(series(has_open_interest=True)))


def test_actions_go_on_underneath_a_suspension():
    decided = Decided(ADJUSTED, fact("suspension", product="ABCF", date="2019-05-06", resumes="2019-05-13"))
    days = ("2019-05-03", "2019-05-06", "2019-05-12", "2019-05-13")
    assert [decided.status(day) for day in days] == ["active", "suspended", "suspended", "run_off"]
    assert decided.size() == "101.1552"


def test_a_settlement_is_halted_until_its_positions_are_booked_out():
    decided = Decided(product(), action("early_settlement", booked_out="2019-05-14"))
    assert [decided.status(day) for day in (CUM, EX, "2019-05-13", "2019-05-14")] == [
        "active",
        "halted",
        "halted",
        "discontinued",
    ]


@pytest.mark.parametrize(
    ("parts", "figures"),
    [
        (
            [dividend(), close("1351"), series(expiry="2019-06", settlement_price="132.35")],
            ["1351", "132.35"],
        ),
        ([dividend(), close("13.51"), close("134", "2019-05-02")], ["13.51", "134"]),
        ([interest(1, "ABCX")], ["ABCX"]),
        ([split(new_shares=1)], ["1 new shares for 1"]),
        ([dividend(), dividend(ex_date="2019-11-07", successors=None)], ["2019-11-07", "still waits"]),
        ([dividend(cash_currency="EUR", fx_rate="1.1")], ["1.1", "converts nothing"]),
        ([dividend(regular_dividend=None, r_factor="0.98858013"), close()], ["regular dividend of EUR 3.75"]),
    ],
)
def test_a_likely_slip_is_stored_with_a_warning_that_gives_the_figures(parts, figures):
    warnings = Decided(product(), *parts).warnings
    assert [figure for figure in figures if figure not in warnings] == []


def test_sound_facts_give_no_warning():
    assert (
        Decided(
            ADJUSTED, SECOND, introduction(), series(expiry="2019-06", settlement_price="132.35")
        ).warnings
        == ""
    )


@pytest.mark.parametrize("kind", ["regular_dividend", "scrip_dividend"])
def test_an_ordinary_dividend_is_said_not_to_be_adjusted(kind):
    with pytest.raises(Refused, match="adjusts nothing") as refused:
        book(action(kind, amount=1))
    assert "special_dividend" not in str(refused.value)


def test_an_unknown_key_names_only_the_nearest():
    with pytest.raises(Refused, match="amount") as refused:
        book(dividend(amout=1))
    assert "successors" not in str(refused.value)


def test_first_terms_between_two_notices_show_that_the_product_trades(ledger):
    notices = [
        dividend(products=["ABCF"], announced="2019-04-10"),
        dividend(products=["ABCF"], announced="2020-04-10", ex_date="2020-05-07"),
    ]
    ledger.record(*notices, product(as_of="2019-06-03", contract_size=250))
    before, after = (ledger.status("ABCF", on=day)[0] for day in ("2019-05-31", "2019-06-03"))
    assert (before.status, before.contract_size) == ("unknown", None)
    assert (after.status, after.contract_size) == ("active", 250)
