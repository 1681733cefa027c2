import decimal
from fractions import Fraction

import pytest

from exday import Refused
from exday.domain.actions.workings import Quote
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import exact_factor
from tests.support import EX, NEW_ISIN, Decided, action, close, dividend, facts_in, interest, product, series

# Terms, close and R as on Eurex's result pages (model-transcribed), by company and month of the ex date.
PUBLISHED = {
    "Hannover Rück 2019-05": (
        "special_dividend",
        {"amount": "1.50", "regular_dividend": "3.75"},
        "135.10",
        "0.98858013",
    ),
    "Strabag 2024-03": ("capital_repayment", {"amount": "9.05"}, "44.25", "0.79548023"),
    "Ahold 2016-07": (
        "capital_repayment",
        {"amount": "1.29", "old_shares": 17, "new_shares": 16, "cash_per": "new_share"},
        "21.16",
        "1.00153592",
    ),
    "Qiagen 2017-01": (
        "capital_repayment",
        {"amount": "1.04", "cash_currency": "USD", "fx_rate": "1.0748", "old_shares": 27, "new_shares": 26},
        "25.71",
        "0.99937799",
    ),
    "Tesla 2022-08": ("split", {"old_shares": 1, "new_shares": 3}, None, "0.33333333"),
    "ArcelorMittal 2017-05": ("consolidation", {"old_shares": 3, "new_shares": 1}, None, "3.00000000"),
    "Air Liquide 2017-10": ("bonus_issue", {"held_shares": 10, "bonus_shares": 1}, None, "0.90909091"),
    "Deutsche Bank 2017-03": (
        "rights_issue",
        {"held_shares": 2, "offered_shares": 1, "subscription_price": "11.65"},
        "17.195",
        "0.89250751",
    ),
    "Cofinimmo 2018-06": (
        "rights_issue",
        {
            "held_shares": 13,
            "offered_shares": 1,
            "subscription_price": "94.50",
            "dividend_disadvantage": "2.74",
        },
        "108.00",
        "0.99288360",
    ),
    "Christian Dior 2017-07": (
        "share_exchange",
        {"old_shares": 1, "new_shares": "0.192", "amount": 172, "bidder_price": "442.10"},
        None,
        "1.72101562",
    ),
    "Stellantis 2021-03": (
        "spin_off",
        {
            "held_shares": 1,
            "distributed_shares": "0.017029",
            "distributed_price": "46.51",
            "amount": "0.096677",
        },
        "15.436",
        "0.94242707",
    ),
}


def r_of(decided, code="ABCF"):
    return decided.event("Adjusted", code)["factor"]["r"]


@pytest.mark.parametrize(("kind", "terms", "price", "r"), PUBLISHED.values(), ids=PUBLISHED)
def test_each_kind_gives_the_published_r(kind, terms, price, r):
    assert r_of(Decided(product(), action(kind, **terms), close(price) if price else {}, interest())) == r


def test_pounds_are_a_hundred_pence():
    # Tesco 2021-02, as published.
    tesco = action("capital_repayment", amount="0.5093", cash_currency="GBP", old_shares=19, new_shares=15)
    assert r_of(Decided(product(currency="GBp"), tesco, close("240.60"), interest())) == "0.99853976"


def test_a_rate_for_a_pence_product_is_for_one_pound():
    # 2.50 dollars at 1.25 are 200 pence, a fifth of the price.
    paid = action("special_dividend", amount="2.50", cash_currency="USD", fx_rate="1.25")
    assert r_of(Decided(product(currency="GBX"), paid, close("1000"), interest())) == "0.80000000"


def test_r_is_rounded_half_up():
    # 1 / 512 = 0.001953125
    assert r_of(Decided(product(), action("split", old_shares=1, new_shares=512), interest())) == "0.00195313"


def test_a_published_r_wins_with_a_warning():
    decided = Decided(product(), dividend(r_factor="0.8"), close(), interest())
    assert decided.size() == "125.0000"
    assert "0.98858013" in decided.warnings


def test_a_published_r_needs_no_terms_and_no_price():
    assert Decided(product(), action("rights_issue", r_factor="0.5"), interest()).size() == "200.0000"


def test_a_worthless_right_adjusts_nothing():
    rights = action("rights_issue", held_shares=5, offered_shares=1, subscription_price="135.10")
    decided = Decided(product(), rights, close())
    assert decided.size() == "100"
    assert decided.status() == "active"
    assert decided.awaiting() == []


@pytest.mark.parametrize(
    ("terms", "lacks"),
    [
        (dividend(regular_dividend="unknown"), "regular_dividend"),
        (dividend(cash_currency="USD"), "fx_rate"),
        (action("spin_off", held_shares=1, distributed_shares=1), "distributed_price"),
        (action("share_exchange", old_shares=1, new_shares=1, amount=1), "bidder_price"),
    ],
)
def test_unknown_is_never_zero(terms, lacks):
    decided = Decided(product(), terms, close(), interest())
    assert decided.size() is None
    assert decided.awaiting() == [[lacks]]


@pytest.mark.parametrize("terms", [{"amount": "150"}, {"amount": "131.35"}, {"regular_dividend": "150"}])
def test_an_r_of_zero_or_less_is_refused_with_the_figures(terms):
    with pytest.raises(Refused, match=rf"135\.10.*{next(iter(terms.values()))}"):
        Decided(product(), dividend(**terms), close(), interest())


def test_group_it21_has_an_r_of_its_own():
    decided = Decided(
        product(),
        product("A2BC", type="dividend_future", group="IT21"),
        dividend(amount="1", regular_dividend="2"),
        close("10", official_price="7"),
        interest(),
        series("A2BC", expiry="2019-12", open_interest=1, settlement_price="0.5"),
    )
    assert r_of(decided) == "0.87500000"  # 7/8
    assert r_of(decided, "A2BC") == "0.857143"  # 6/7
    assert decided.event("SeriesAdjusted", "A2BC")["series"][0]["after"]["settlement_price"] == "0.4286"


def test_a_dividend_future_in_another_currency_shares_the_r():
    paid = action("special_dividend", amount="1", cash_currency="GBP")
    products = [product(currency="GBX"), product("A2BC", type="dividend_future", currency="USD")]
    assert r_of(Decided(*products, paid, close("1000"), interest(1, "A2BC")), "A2BC") == "0.90000000"


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_FLOOR, traps=list(decimal.getcontext().traps)):
        assert Decided(product(), dividend(), close(), interest()).size(EX) == "101.1552"


@pytest.mark.parametrize(
    ("terms", "exact"),
    [
        (action("special_dividend", amount=2, regular_dividend=1), Fraction(27, 29)),
        (action("special_dividend", amount=2, regular_dividend="unknown"), None),
        (action("special_dividend", amount=2, regular_dividend=30), None),
        (action("identity_change", new_underlying=NEW_ISIN), None),
    ],
    ids=["complete", "a term is lacking", "impossible", "a kind without R"],
)
def test_only_complete_terms_give_an_unrounded_r(terms, exact):
    (filed,) = facts_in(terms)
    assert exact_factor(CorporateAction.of(filed), Quote(decimal.Decimal(30), "EUR")) == exact
