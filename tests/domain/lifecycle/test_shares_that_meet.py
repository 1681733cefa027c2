"""Exchanges, baskets and steps where several shares meet. All is made up, and worked out by hand."""

from fractions import Fraction

import pytest

from exday import Refused
from exday.domain.actions.money import MixedCurrencies, Money
from tests.support import (
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    Decided,
    action,
    book,
    close,
    fact,
    facts,
    interest,
    introduction,
    option,
    product,
    split,
    successor,
)

PARENT, CHILD, THIRD, OWN = ISIN, OTHER_ISIN, "DE0008402215", NEW_ISIN
BEFORE = "2016-01-04"


def basket(**more):
    """1.5 of the parent and 0.4 of the child."""
    spin_off = action(
        "spin_off", ex_date=BEFORE, method="basket", basket={PARENT: "1.5", CHILD: "0.4"}, **more
    )
    interests = [interest(1, code, day) for code in ("ABC", "ABCF") for day in ("2015-12-30", CUM)]
    return facts(option(), product(), spin_off, *interests)


def pays(amount, share=PARENT, **more):
    return action("special_dividend", underlying=share, amount=amount, **more)


CLOSES = facts(close("40"), close("100", underlying=CHILD))  # the basket is worth 60 + 40


def test_money_refuses_to_add_pence_to_euros_and_turns_pounds_into_pence():
    pence, pounds, euros = (Money(Fraction(250), currency) for currency in ("GBX", "GBP", "EUR"))
    with pytest.raises(MixedCurrencies):
        pence + euros
    with pytest.raises(MixedCurrencies):
        pence.in_unit("EUR")
    assert (pence + pounds.in_unit("GBX"), pence.in_unit("GBP").amount) == (
        Money(25_250, "GBX"),
        Fraction(5, 2),
    )


def test_a_payout_inside_a_basket_starts_from_the_cum_price():
    # R = 32 / 36, and 36 × (1 − R) = 4 are paid out. The future's R is 1 − 1.5 × 4 / 100.
    decided = Decided(basket(), pays("4", regular_dividend="4"), CLOSES)
    factor = decided.event("Adjusted")["factor"]
    assert (factor["r"], decided.size()) == ("0.94000000", "106.3830")
    assert [factor["figures"][key] for key in ("cum", "weight", "basket")] == ["36", "1.5", "100"]
    assert decided.on(EX, "ABC")["basket"] == {PARENT: "1.6875", CHILD: "0.4"}


def test_a_payout_with_a_split_gives_the_future_both_a_size_and_a_weight():
    decided = Decided(basket(), pays("4", then=[{"kind": "split", "old_shares": 2, "new_shares": 5}]), CLOSES)
    assert (decided.size(), decided.on(EX)["basket"]) == ("106.3830", {PARENT: "3.75", CHILD: "0.4"})


def test_a_basket_with_an_isin_of_its_own_needs_that_close():
    waiting = Decided(basket(new_underlying=OWN), pays("4"), CLOSES)
    done = Decided(basket(new_underlying=OWN), pays("4"), close("40"), close("120", underlying=OWN))
    assert (waiting.awaiting(), waiting.decision.actions[-1].baskets) == ([["closing_price"]], (OWN,))
    assert done.size() == "105.2632"  # 1 − 6 / 120


def test_a_basket_is_still_the_sum_of_its_shares_after_its_parent_gets_a_new_isin():
    renamed = action("identity_change", ex_date="2018-05-09", new_underlying=THIRD)
    decided = Decided(basket(), renamed, pays("4", THIRD), CLOSES)
    assert (decided.size(), decided.on(EX)["underlying"]) == ("106.3830", THIRD)


@pytest.mark.parametrize(
    "in_pence",
    [
        close("100", underlying=CHILD, currency="GBX"),
        facts(close("100", underlying=CHILD), product("KIDF", underlying=CHILD, currency="GBX")),
    ],
)
def test_a_basket_in_two_currencies_waits_for_eurexs_size(in_pence):
    decided = Decided(basket(), pays("4"), close("40"), in_pence)
    assert (decided.size(), decided.awaiting()) == (None, [["published_size"]])
    assert "GBX" in decided.warnings


def test_two_payouts_on_one_day_reweigh_the_option_and_leave_the_future_to_eurex():
    decided = Decided(basket(), pays("8"), pays("50", CHILD), CLOSES)
    assert decided.on(EX, "ABC")["basket"] == {PARENT: "1.875", CHILD: "0.8"}
    assert (decided.size(), decided.awaiting()) == (None, [["published_size"]] * 2)


def test_a_future_that_waits_for_one_of_two_companies_has_no_size():
    unknown = action("split", underlying=CHILD, terms="unknown")
    decided = Decided(basket(), pays("4"), unknown, CLOSES)
    assert (decided.size(), sorted(decided.awaiting())) == (None, [["earlier_action"], ["terms"]])


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_a_payout_is_weighed_by_the_basket_of_the_last_cum_day(names):
    decided = Decided(
        basket(), pays("4", id=names[0]), split(underlying=CHILD, new_shares=3, id=names[1]), CLOSES
    )
    assert (decided.size(), decided.on(EX)["basket"]) == ("106.3830", {PARENT: "1.5", CHILD: "1.2"})


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_shares_that_come_by_an_exchange_miss_the_bidders_split_of_that_day(names):
    exchange = action(
        "share_exchange", underlying=CHILD, old_shares=2, new_shares=1, new_underlying=PARENT, id=names[0]
    )
    decided = Decided(basket(), exchange, split(new_shares=3, id=names[1]))
    assert decided.on(EX)["basket"] == {PARENT: "4.7"}  # 1.5 × 3 + 0.4 / 2


def test_an_exchange_as_a_later_step_leaves_the_bidder_alone():
    in_steps = pays(
        "10", new_underlying=CHILD, then=[{"kind": "share_exchange", "old_shares": 2, "new_shares": 3}]
    )
    decided = Decided(
        product(), product("BIDF", underlying=CHILD), in_steps, close("100"), interest(), interest(5, "BIDF")
    )
    assert (decided.size(), decided.size(code="BIDF")) == ("166.6667", "100")  # R = 0.9 × 2 / 3


def test_a_components_published_basket_says_what_one_of_its_shares_becomes():
    second = action("spin_off", underlying=CHILD, method="basket", basket={CHILD: "2", THIRD: "0.3"})
    assert Decided(basket(), second).on(EX)["basket"] == {PARENT: "1.5", CHILD: "0.8", THIRD: "0.12"}


def test_a_published_basket_with_the_other_companies_is_the_products_own():
    published = pays("4", basket={PARENT: "1.7", CHILD: "0.4"})
    assert Decided(basket(), published).on(EX, "ABC")["basket"] == {PARENT: "1.7", CHILD: "0.4"}


def test_a_second_basket_gives_its_new_code_and_isin():
    terms = {"held_shares": 5, "distributed_shares": 1, "distributed_isin": THIRD}
    second = action("spin_off", method="basket", new_codes={"ABC": "ABCC"}, new_underlying=OWN, **terms)
    decided = Decided(basket(), second)
    moved = decided.on(EX, "ABCC")
    assert (moved["basket"], moved["underlying"]) == ({PARENT: "1.5", THIRD: "0.3", CHILD: "0.4"}, OWN)
    assert (decided.status(EX, "ABC"), decided.on(EX)["underlying"]) == ("discontinued", PARENT)


@pytest.mark.parametrize("starts", ["2016-02-01", "2019-06-03"])
def test_a_new_code_keeps_its_successor_and_is_halted(starts):
    decided = Decided(
        product(),
        split(ex_date=BEFORE, successors=successor()),
        introduction(starts),
        action(
            "spin_off", method="basket", basket={PARENT: "1"}, products=["ABCF"], new_codes={"ABCF": "ABCB"}
        ),
        interest(date="2015-12-30"),
        interest(),
        interest(0, "ABCB", "2019-06-21"),
    )
    assert decided.on(EX, "ABCB")["successor"] == "ABCG"
    assert [decided.status(day, "ABCB") for day in ("2019-06-21", "2019-06-24")] == ["run_off", "halted"]


def test_cash_beside_the_basket_method_is_refused():
    with pytest.raises(Refused, match="also an amount"):
        book(action("spin_off", method="basket", held_shares=2, distributed_shares=1, amount=5))


WORTHLESS = {"held_shares": 1, "offered_shares": 1, "subscription_price": "300"}


def test_a_worthless_right_leaves_the_next_steps_price_alone():
    in_steps = action("rights_issue", then=[{"kind": "special_dividend", "amount": "20"}], **WORTHLESS)
    trf = product("TABC", type="total_return_future")
    decided = Decided(product(), trf, in_steps, close("100"), interest(), interest(1, "TABC"))
    assert (decided.size(), decided.event("Waived", "TABC")["reason"]) == ("125.0000", "worthless_right")


def test_a_product_list_does_not_follow_a_cancelled_exchange():
    exchange = action(
        "share_exchange", id="bid", old_shares=1, new_shares=2, new_underlying=CHILD, products=["ABCF"]
    )
    listed = product(underlying=None, as_of="2019-06-03")
    assert Decided(listed, exchange).on("2019-06-03")["underlying"] == CHILD
    cancelled = fact("cancellation", action="bid", date="2019-05-02")
    assert Decided(listed, exchange, cancelled).on("2019-06-03")["underlying"] == PARENT


def corrected(old, new):
    (folder,) = book(action(**new), onto=book(action(**old)), correct=True).values()
    return folder[0].model_dump(mode="json", exclude_none=True, exclude={"id", "underlying", "ex_date"})


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        (
            {"kind": "split", "old_shares": 1, "new_shares": 2, "r_factor": "0.5"},
            {"kind": "special_dividend", "amount": "2"},
            {},
        ),
        ({"kind": "special_dividend", "amount": "2"}, {"kind": "capital_repayment"}, {"amount": "2"}),
        ({"kind": "rights_issue", "r_factor": "0.9"}, {"kind": "spin_off"}, {"r_factor": "0.9"}),
        ({"kind": "rights_issue", "terms": "unknown"}, {"kind": "spin_off"}, {"terms": "unknown"}),
        (
            {"kind": "share_exchange", "r_factor": "2", "new_underlying": CHILD},
            {"kind": "split"},
            {"r_factor": "2"},
        ),
        (
            {"kind": "share_exchange", "r_factor": "2", "new_underlying": CHILD},
            {"kind": "identity_change"},
            {"new_underlying": CHILD},
        ),
        (
            {"kind": "split", "r_factor": "0.5", "new_underlying": CHILD},
            {"kind": "early_settlement"},
            {"new_underlying": CHILD},
        ),
    ],
)
def test_a_new_kind_keeps_only_what_does_not_belong_to_the_old_formula(old, new, kept):
    assert corrected(old, new) == new | kept
