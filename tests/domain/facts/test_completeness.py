"""Facts that cannot be, and those just beside them that can. All figures are made up."""

import datetime as dt
from decimal import Decimal

import pytest
from pydantic import ValidationError

from exday import Refused
from exday.domain.facts.combining import same_terms
from exday.domain.facts.lists import Action, ProductFact
from exday.domain.rules.calendar import listed_expiry
from exday.domain.state import ProductStatus
from tests.support import (
    ACTION,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    Decided,
    action,
    book,
    close,
    dividend,
    fact,
    facts,
    facts_in,
    interest,
    option,
    product,
    series,
    split,
)


def published(**values):
    return fact("published", **{"action": ACTION, "product": "ABC", "new": 5} | values)


def successors(*parts):
    return split(successors=[{"contract_size": 100, **part} for part in parts])


NONE_AT_ALL, SOME = series(has_open_interest=False), series(expiry="2019-06", open_interest=3)
IMPOSSIBLE = {
    "say the opposite": split(old_shares=3, new_shares=2),
    "is a consolidation, but": action("consolidation", old_shares=2, new_shares=3),
    "has version 0 at 101": option(versions={"0": "101"}),
    "has version 0 at 99": option(versions={"0": "99"}),
    "only options have versions": product(versions={"1": "101"}),
    "2 successors of type future": successors({"type": "future"}, {"type": "future", "replaces": ["ABCF"]}),
    "names ABCG twice": successors(
        {"type": "future", "code": "ABCG"}, {"type": "dividend_future", "code": "ABCG"}
    ),
    "has new -0.5, which is no settlement price": published(
        figure="settlement_price", expiry="2019-06", new="-0.5"
    ),
    "has new 0, which is no contract size": published(new=0),
    "published contract size of ABC LEPO version 2 for": published(new=0, lepo=True, version=2),
    "published strike of ABC 7 for": published(figure="strike", old=7, new=0),
    "lacks old": published(figure="strike"),
    "has old 7 but strike 8": published(figure="strike", old=7, strike=8),
    "needs its expiry": published(figure="settlement_price"),
    "needs the expiry, call_put and strike": published(figure="equalization", expiry="2019-06", strike=5),
    "must be before the ex date": split(last_cum_day=EX),
    "has last_cum_day 2019-05-10, which must be before": split(last_cum_day="2019-05-10"),
    "cannot be before the ex date": action("early_settlement", booked_out=CUM),
    "must be a later day": fact("suspension", product="ABCF", date=EX, resumes=EX),
    "has fx_rate 2 but no cash_currency": dividend(fx_rate=2),
    "has call_put but no strike": series(expiry="2019-06", call_put="C"),
    "needs another isin for each company": action(
        "spin_off",
        distributed=[{"isin": NEW_ISIN, "held_shares": 4, "distributed_shares": n} for n in (2, 3)],
    ),
    "contradicts another row": facts(NONE_AT_ALL, SOME),
}


@pytest.mark.parametrize("told", IMPOSSIBLE)
def test_what_cannot_be_is_refused(told):
    with pytest.raises(Refused, match=told):
        book(IMPOSSIBLE[told])


@pytest.mark.parametrize(
    "possible",
    [
        option(versions={"0": "100", "1": "99"}),
        successors({"type": "future"}, {"type": "dividend_future"}),
        successors(
            {"type": "future", "replaces": ["ABCF"]},
            {"type": "future", "replaces": ["ABCP"]},
            {"type": "option"},
        ),
        published(figure="settlement_price", expiry="2019-06", new=0),
        published(figure="equalization", expiry="2019-06", call_put="C", strike=5, new="-3"),
        split(last_cum_day=CUM),
        action("early_settlement", booked_out=EX),
    ],
)
def test_what_is_just_beside_it_is_taken(possible):
    assert len(book(possible)) == 1


@pytest.mark.parametrize(("first", "second"), [(NONE_AT_ALL, SOME), (SOME, NONE_AT_ALL)])
def test_rows_that_contradict_each_other_are_refused_whichever_comes_first(first, second):
    with pytest.raises(Refused, match="contradicts another row"):
        book(second, onto=book(first))


def test_a_size_of_nothing_cannot_even_be_made():
    with pytest.raises(ValidationError):
        ProductFact(code="ABCF", contract_size=Decimal(0))


def test_a_price_of_one_company_can_come_later_in_any_order():
    def spin_off(*companies):
        return action("spin_off", distributed=list(companies))

    shares = [{"isin": isin, "held_shares": 4, "distributed_shares": 3} for isin in (NEW_ISIN, OTHER_ISIN)]
    (filed,) = book(spin_off({"isin": OTHER_ISIN, "price": 7}), onto=book(spin_off(*shares)))[
        f"action/{ACTION}"
    ]
    assert [(company.isin, company.price) for company in filed.distributed] == [
        (NEW_ISIN, None),
        (OTHER_ISIN, 7),
    ]
    (filed,) = book(spin_off(shares[0]), onto=book(spin_off(*shares)), correct=True)[f"action/{ACTION}"]
    assert [company.isin for company in filed.distributed] == [NEW_ISIN]


def test_successors_of_one_type_are_matched_by_what_they_replace():
    parts = [
        {"type": "future", "replaces": [old], "code": new}
        for old, new in (("ABCF", "ABCG"), ("ABCP", "ABCQ"))
    ]
    on_record = book(successors(*parts))
    assert book(successors(*reversed(parts)), onto=on_record) == on_record


def test_two_renamings_are_alike_only_with_the_same_new_name():
    a, b, c = (
        facts_in(action("identity_change", new_name=name))[0] for name in ("One AG", "One AG", "Other AG")
    )
    assert (same_terms(a, b), same_terms(a, c), same_terms(a, Action(kind="split"))) == (True, False, False)


def test_a_close_under_two_isins_of_one_share_counts_once_and_must_agree():
    renamed = action("identity_change", ex_date="2019-01-09", new_underlying=NEW_ISIN)
    known = facts(
        product(), interest(), renamed, action("special_dividend", underlying=NEW_ISIN, amount=2), close(40)
    )
    assert Decided(known, close(40, underlying=NEW_ISIN)).size() == "105.2632"
    with pytest.raises(Refused, match=f"41 under {NEW_ISIN} and 40 under {ISIN}"):
        Decided(known, close(41, underlying=NEW_ISIN))


def test_only_a_months_own_day_names_the_month():
    days = [f"2026-06-{day}" for day in (12, 15, 18, 19, 20, 21, 26)]
    assert [day for day in days if listed_expiry(day) == "2026-06"] == ["2026-06-19"]
    assert [listed_expiry(day) for day in ("2025-04-17", "2025-04-18", "2025-04-16")] == [
        "2025-04",
        "2025-04",
        "2025-04-16",
    ]


def test_only_an_options_fractional_size_may_have_been_rounded_since():
    def may_be_rounded(kind, size, day):
        return ProductStatus("ABC", kind, "active", None).has_rounded_since(
            Decimal(size), dt.date(2025, 11, day)
        )

    assert may_be_rounded("option", "101.5", 14)
    cases = [
        ("option", "101.5", 13),
        ("option", "101", 14),
        ("future", "101.5", 14),
        ("total_return_future", "1.5", 14),
    ]
    assert not any(may_be_rounded(*case) for case in cases)
