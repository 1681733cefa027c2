"""Fiat Chrysler's figures of May 2016 are Eurex's; the rest is made up."""

import pytest

from exday import Refused
from exday.domain.facts.dossier import families_in
from exday.projections.views.plain import plain
from tests.support import (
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
    option,
    product,
    split,
)

FERRARI, BASKET = OTHER_ISIN, NEW_ISIN
SPIN_OFF = facts(
    option(contract_size=500),
    product(contract_size=1000),
    action(
        "spin_off",
        ex_date="2016-01-04",
        method="basket",
        held_shares=10,
        distributed_shares=1,
        distributed_isin=FERRARI,
        new_underlying=BASKET,
        new_codes={"ABC": "ABCB"},
    ),
    interest(1, "ABC", "2015-12-30"),
    interest(1, "ABCF", "2015-12-30"),
)
PAYOUT = facts(
    action("spin_off", ex_date="2016-05-02", r_factor="0.99455906"),
    close("7.01", "2016-04-29"),
    interest(1, "ABCF", "2016-04-29"),
)


def test_a_payout_raises_the_weight_for_options_and_gives_futures_their_own_r():
    waiting = Decided(SPIN_OFF, PAYOUT)
    assert waiting.on(EX, "ABCB")["basket"] == {ISIN: "1.00547071", FERRARI: "0.1"}
    assert (waiting.on(EX, "ABCB")["versions"], waiting.awaiting()) == ({"0": "500"}, [["closing_price"]])
    done = Decided(SPIN_OFF, PAYOUT, close("10.952", "2016-04-29", underlying=BASKET))
    assert (done.event("Adjusted")["factor"]["r"], done.size()) == ("0.99651744", "1003.4947")


@pytest.mark.parametrize(("new_shares", "amount", "regular"), [(1, "2", "4"), (4, "0.50", "1")])
def test_a_later_steps_regular_dividend_is_no_part_of_the_payout(new_shares, amount, regular):
    """2 is paid for each old share, and the basket closes at 96. So R is 94 / 96."""
    payout = {"kind": "special_dividend", "amount": amount, "regular_dividend": regular}
    inputs = facts(close("48"), close("96", underlying=BASKET), interest())
    assert Decided(SPIN_OFF, split(new_shares=new_shares, then=[payout]), inputs).size() == "1021.2766"


@pytest.mark.parametrize(
    ("later", "basket"),
    [
        (split(underlying=FERRARI, new_shares=3), {ISIN: "1", FERRARI: "0.3"}),
        (
            action("identity_change", underlying=FERRARI, new_underlying="DE0008402215"),
            {ISIN: "1", "DE0008402215": "0.1"},
        ),
        (
            action(
                "share_exchange",
                underlying=FERRARI,
                old_shares=1,
                new_shares=2,
                new_underlying="DE0008402215",
            ),
            {ISIN: "1", "DE0008402215": "0.2"},
        ),
    ],
)
def test_a_company_that_splits_or_is_renamed_changes_only_the_basket(later, basket):
    decided = Decided(SPIN_OFF, later)
    for code, size in (("ABCB", "500"), ("ABCF", "1000")):
        state = decided.on(EX, code)
        assert (state["basket"], state["contract_size"], state["underlying"]) == (basket, size, BASKET)


def test_a_product_without_open_interest_stays_on_the_parent_share():
    companies = [
        {"isin": isin, "held_shares": 2, "distributed_shares": 1} for isin in (FERRARI, "DE0008402215")
    ]
    spin_off = action(
        "spin_off", method="basket", distributed=companies, new_underlying=BASKET, new_codes={"ABC": "ABCB"}
    )
    decided = Decided(option(), product(), spin_off, interest(0, "ABC"), interest())
    assert (decided.on(EX, "ABC")["underlying"], decided.status(EX, "ABC"), decided.names("ABCB")) == (
        ISIN,
        "active",
        [],
    )
    assert decided.on(EX)["basket"] == {ISIN: "1", FERRARI: "0.5", "DE0008402215": "0.5"}


def test_a_published_basket_wins():
    decided = Decided(
        SPIN_OFF, fact("action", underlying=ISIN, ex_date="2016-01-04", basket={ISIN: "1.4", FERRARI: "0.14"})
    )
    assert decided.on(EX, "ABCB")["basket"] == {ISIN: "1.4", FERRARI: "0.14"}


def test_only_a_basket_joins_the_companies_families():
    other = product("OTHR", underlying=FERRARI)
    by_ratio = action("spin_off", held_shares=1, distributed_shares=1, distributed_isin=FERRARI)
    assert [len(families_in(book(product(contract_size=1000), other, a))) for a in (by_ratio, SPIN_OFF)] == [
        2,
        1,
    ]


def test_the_worksheet_shows_the_basket_and_the_futures_own_r(ledger):
    ledger.record(PAYOUT, close("10.952", "2016-04-29", underlying=BASKET))
    ledger.record(SPIN_OFF)
    sheet = ledger.replay(f"{ISIN}-2016-05-02")[0]
    option_sheet, future_sheet = plain(sheet.products)
    assert (option_sheet["basket_before"][ISIN], option_sheet["basket_after"][ISIN]) == ("1", "1.00547071")
    assert (future_sheet["r_factor"], sheet.reproduced, ledger.verify().ok) == ("0.99651744", True, True)
    assert f"{BASKET} close price" in [value.name for value in sheet.inputs]


def ferrari(kind, **terms):
    return facts(action(kind, underlying=FERRARI, **terms), close(40, underlying=FERRARI))


def test_a_future_follows_a_consolidation_that_comes_with_a_payout():
    # 2 of 40 are paid out on a tenth of a share: R = 1 − 0.2 / 10. Then five shares become four.
    payout = ferrari("capital_repayment", amount=2, old_shares=5, new_shares=4)
    decided = Decided(SPIN_OFF, payout, close(10, underlying=BASKET), interest())
    assert (decided.size(), decided.on(EX)["basket"]) == ("1020.4082", {ISIN: "1", FERRARI: "0.08"})


def test_a_waived_future_keeps_its_weights_while_the_number_of_shares_is_unknown():
    steps = [{"kind": "split", "terms": "unknown"}]
    decided = Decided(
        SPIN_OFF, ferrari("special_dividend", amount=2, r_factor="0.4", then=steps), interest(0)
    )
    assert (decided.size(), decided.on(EX)["basket"]) == ("1000", {ISIN: "1", FERRARI: "0.1"})


def test_a_published_r_gives_the_weight_where_the_terms_give_another():
    decided = Decided(SPIN_OFF, ferrari("split", old_shares=1, new_shares=3, r_factor="0.4"))
    assert decided.on(EX, "ABCB")["basket"] == {ISIN: "1", FERRARI: "0.25"}


def test_a_second_basket_that_is_published_with_all_companies_holds_as_it_is():
    whole = {ISIN: "1", FERRARI: "0.1", "DE0008402215": "0.03"}
    terms = {"held_shares": 10, "distributed_shares": 3, "distributed_isin": "DE0008402215"}
    decided = Decided(SPIN_OFF, ferrari("spin_off", method="basket", basket=whole, **terms))
    assert decided.on(EX, "ABCB")["basket"] == whole


def in_both_orders(first, second):
    """Two actions of one day, under ids that put either one first."""
    return [facts(action(id=a, **first), action(id=b, **second)) for a, b in ("XY", "YX")]


SPLIT = {"kind": "split", "old_shares": 2, "new_shares": 3}
FERRARI_PAYS = {"kind": "special_dividend", "amount": 2, "underlying": FERRARI}
CLOSES = facts(close(40, underlying=FERRARI), close(10, underlying=BASKET), interest())


def size_of(both, new, which=0):
    return fact("published", action=both["action"][which]["id"], product="ABCF", new=new)


@pytest.mark.parametrize("both", in_both_orders(SPLIT, FERRARI_PAYS))
def test_eurexs_size_has_all_actions_of_its_day_in_it(both):
    assert Decided(SPIN_OFF, CLOSES, both).size() == "1020.4082"  # R = 1 − 0.1 × 2 / 10
    assert Decided(SPIN_OFF, CLOSES, both, size_of(both, 1025)).size() == "1025"
    with pytest.raises(Refused, match="different published sizes for ABCF"):
        Decided(SPIN_OFF, CLOSES, both, size_of(both, 1025), size_of(both, 1030, which=1))


@pytest.mark.parametrize(
    "both",
    in_both_orders(
        {"kind": "share_exchange", "old_shares": 3, "new_shares": 2, "new_underlying": FERRARI},
        {"kind": "identity_change", "underlying": FERRARI, "new_underlying": NEW_ISIN},
    ),
)
def test_a_basket_without_an_isin_follows_only_the_share_that_it_went_by_at_the_close(both):
    terms = {"method": "basket", "held_shares": 10, "distributed_shares": 3, "distributed_isin": FERRARI}
    before = option(), interest(1, "ABC", "2015-12-30"), action("spin_off", ex_date="2016-01-04", **terms)
    assert Decided(*before, both).on(EX, "ABC")["underlying"] == FERRARI


def test_a_future_that_gets_a_new_code_still_waits_for_another_action_of_that_day():
    terms = {"method": "basket", "held_shares": 5, "distributed_shares": 2, "new_codes": {"ABCF": "ABCN"}}
    later = split(id="later", ex_date="2020-05-07", products=["ABCN"]), interest(1, "ABCN", "2020-05-06")
    parts = SPIN_OFF, action("spin_off", **terms), action(id="pays", **FERRARI_PAYS), interest()
    waiting = Decided(*parts, *later, action(id="again", ex_date="2021-05-06", **FERRARI_PAYS))
    assert (waiting.size(EX, "ABCN"), waiting.awaiting(EX, "ABCN")) == (None, [["closing_price"]])
    assert "earlier_action" in waiting.awaiting("2021-05-06", "ABCN")[-1]
    assert Decided(*parts, CLOSES).size(EX, "ABCN") == "1020.4082"


def test_a_payout_in_cash_leaves_a_futures_basket_as_it_is():
    done = Decided(SPIN_OFF, PAYOUT, close("10.952", "2016-04-29", underlying=BASKET))
    assert "BasketChanged" not in done.names()


def test_a_split_beside_a_worthless_right_pays_nothing_out_of_the_basket():
    right = {"kind": "rights_issue", "held_shares": 5, "offered_shares": 2, "subscription_price": 30}
    decided = Decided(SPIN_OFF, split(new_shares=4, then=[right]), close(80))
    state = decided.on(EX)
    assert state["basket"] == {ISIN: "4", FERRARI: "0.1"}
    assert (state["contract_size"], state["pending"]) == ("1000", [])
