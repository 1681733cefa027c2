from decimal import Decimal

import pytest

from exday import Refused
from exday.domain.decide import decide
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    ISIN,
    action,
    book,
    close,
    discontinuation,
    dividend,
    fact,
    interest,
    introduction,
    option,
    product,
    split,
    successor,
)


def test_the_same_again_changes_nothing_however_it_is_spelled():
    on_file = book(ADJUSTED)
    assert book(ADJUSTED, close("135.1000"), onto=on_file) == on_file


def test_a_later_fact_needs_only_its_identity_and_its_news():
    on_file = book(dividend(regular_dividend="unknown"))
    filled = book(fact("action", underlying=ISIN, ex_date=EX, regular_dividend="3.75"), onto=on_file)
    assert filled == book(dividend()) == book(dividend(regular_dividend="unknown"), onto=filled)


def test_a_different_value_is_refused_with_both_unless_it_corrects():
    with pytest.raises(Refused, match=r"153\.10.*135\.10.*--correct"):
        book(close("153.10"), onto=book(close()))
    assert book(close("153.10"), onto=book(close()), correct=True) == book(close("153.10"))


def test_two_values_in_one_call_are_refused_even_as_a_correction():
    with pytest.raises(Refused, match="Keep the right one"):
        book(close("153.10"), close(), correct=True)


def test_versions_are_filled_in_one_by_one():
    assert book(option(versions={"2": 102}), onto=book(option(versions={"1": 101}))) == book(
        option(versions={"1": 101, "2": 102})
    )


def test_a_successors_code_is_filled_in_beside_the_options_standard_size():
    options = successor(None, type="option")
    on_file = book(split(successors=successor(None) + options))
    assert book(split(successors=successor()), onto=on_file) == book(split(successors=successor() + options))
    with pytest.raises(Refused, match="successors"):
        book(split(successors=successor(type="dividend_future")), onto=on_file)


def test_a_corrected_kind_drops_the_terms_that_it_cannot_have():
    assert book(
        action("bonus_issue", held_shares=1, bonus_shares=1), onto=book(split()), correct=True
    ) == book(action("bonus_issue", held_shares=1, bonus_shares=1))


def test_a_likely_reissue_is_refused_unless_it_has_its_own_id():
    with pytest.raises(Refused, match="reissue"):
        book(split(ex_date="2019-07-08"), onto=book(split()))
    for second in (
        split(ex_date="2019-07-09"),
        split(ex_date="2019-05-16", id="again"),
        split(ex_date="2019-05-16", new_shares=3),
    ):
        assert len(book(second, onto=book(split()))) == 2


def test_a_cancelled_action_may_be_issued_again():
    assert (
        len(
            book(
                split(ex_date="2019-05-16"),
                onto=book(split(), fact("cancellation", action=ACTION, date="2019-05-02")),
            )
        )
        == 3
    )


def test_an_id_stays_when_the_date_moves_and_the_reissued_notice_is_a_repeat():
    moved = book(fact("action", id=ACTION, ex_date="2019-05-16"), onto=book(split()), correct=True)
    assert book(split(ex_date="2019-05-16"), onto=moved) == moved
    with pytest.raises(Refused, match="2019-05-16 on record"):
        book(split(), onto=moved)


def test_a_life_has_one_discontinuation():
    on_file = book(product(), discontinuation("2019-07-01"))
    with pytest.raises(Refused, match="2019-07-01 on record"):
        book(discontinuation("2019-07-02"), onto=on_file)
    assert book(discontinuation("2019-07-02"), onto=on_file, correct=True) == book(
        product(), discontinuation("2019-07-02")
    )


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (fact("product", code="ABCF", type="future"), "lacks currency, contract_size"),
        (fact("action", kind="split"), "needs its id"),
        (action("split", old_shares=1), "lacks new_shares"),
        (action("split", old_shares=10, new_shares=1), "say the opposite"),
        (split(amount=1), "has no amount"),
        (split(last_cum_day=EX), "before the ex date"),
        (dividend(products=["ABCG"]), "names ABCG twice"),
        (dividend(fx_rate="1.1"), "no cash_currency"),
        (fact("series", product="ABC", date=EX, strike=1), "no expiry"),
        (close(None), "has no price"),
    ],
)
def test_an_incomplete_or_contradictory_fact_is_refused(wrong, message):
    with pytest.raises(Refused, match=message):
        book(wrong)


@pytest.mark.parametrize("names", [("Müller AG", "MUELLER Werke"), ("MUELLER Werke", "Müller AG")])
def test_a_short_form_of_a_companys_name_is_no_conflict(names):
    first, second = (book(split(company=names[0])), split(company=names[1]))
    assert book(second, onto=first) == first


def test_an_introduction_without_a_date_completes_the_one_on_record():
    merged = book(introduction(None, action=ACTION), onto=book(ADJUSTED, introduction("2019-06-03")))
    assert [(str(fact.date), fact.action) for fact in merged["introduction/ABCG"]] == [("2019-06-03", ACTION)]


def test_a_second_kind_on_one_day_is_refused_with_the_step_to_write():
    with pytest.raises(Refused, match=r'kind = "capital_repayment", amount = 2. Only if'):
        book(action("capital_repayment", amount=2), onto=book(split()))


def test_the_terms_of_a_later_step_can_come_later():
    before = book(
        product(), interest(), close(40), split(then=[{"kind": "special_dividend", "terms": "unknown"}])
    )
    after = book(fact("action", id=ACTION, then=[{"kind": "special_dividend", "amount": 1}]), onto=before)
    assert decide(after).actions[0].factor.r == Decimal("0.475")  # 1 / 2 × (20 − 1) / 20


def test_a_successor_gets_its_code_without_touching_the_options_standard_size():
    standard, future = (
        {"type": "option", "contract_size": 500},
        {"type": "total_return_future", "contract_size": 10},
    )
    merged = book(
        split(successors=[future | {"code": "ABCT"}]), onto=book(split(successors=[standard, future]))
    )
    assert {(s.code, s.contract_size) for s in merged[f"action/{ACTION}"][0].successors} == {
        ("ABCT", 10),
        (None, 500),
    }


def test_only_successors_of_one_type_must_say_what_they_replace():
    futures = [{"type": "future", "contract_size": 100, "replaces": [code]} for code in ("ABCF", "ABCP")]
    merged = book(split(successors=[*futures, {"type": "dividend_future", "contract_size": 1000}]))
    assert len(merged[f"action/{ACTION}"][0].successors) == 3


@pytest.mark.parametrize("moved_to", ["2019-04-02", "2019-06-04"])
def test_another_action_on_the_day_that_one_has_left_gets_an_id_of_its_own(moved_to):
    on_file = book(fact("action", id=ACTION, ex_date=moved_to), onto=book(dividend()), correct=True)
    assert set(book(split(), onto=on_file)) == {f"action/{ACTION}", f"action/{ACTION}-2"}
