"""Which products, and which life of a code, a value is for. All but ITV's notice of March 2017 is made up."""

import pytest

from exday import Ledger, NotFound, Refused, Scenario, plain
from tests.support import (
    ACTION,
    EX,
    EXAMPLES,
    OTHER_ISIN,
    dividend,
    interest,
    product,
    size,
    split,
    successor,
)

SHARE = "GB0033986497"
APRIL, AUGUST = f"{SHARE}-2017-04-27", f"{SHARE}-2017-08-10"
CORRECTION = {"correct": True, "reason": "made up"}
INPUTS = {"close": "210", "open_interest": True}
END = {"successor_starts": "2017-05-15", "open_interest_ends": "2017-09-15", "discontinued": "2017-09-29"}


def notice(announced, ex_date, codes, new_code, underlying=SHARE, cash_currency="GBX"):
    return dividend(
        underlying=underlying,
        announced=announced,
        ex_date=ex_date,
        cash_currency=cash_currency,
        products=codes,
        product_types=dict.fromkeys(codes, "future"),
        successors=successor(new_code, contract_size=1000),
    )


AUGUSTS_NOTICE = notice("2017-07-20", "2017-08-10", ["ITVG", "ITVH"], "ITVJ")


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        yield opened


@pytest.fixture
def itv(ledger):
    ledger.record(EXAMPLES / "itv-notice.txt")
    return ledger


@pytest.fixture
def ended(itv):
    itv.enter("ITV", size=1000, **INPUTS, **END)
    return itv


@pytest.fixture
def reused(ended):
    """In 2019, ITVG comes back as the successor of ITVI."""
    ended.record(notice("2019-03-07", "2019-04-25", ["ITVI"], "ITVG"))
    ended.enter("ITV", **INPUTS, successor_starts="2019-05-15")
    return ended


def in_scenario(result, field):
    return {c.code: plain(getattr(c.scenario, field)) for c in result.products if c.scenario}


# Which products.


@pytest.mark.parametrize("values", [{"size": 500}, {"currency": "EUR"}])
def test_terms_for_the_successor_do_not_go_to_the_old_futures(ended, values):
    with pytest.raises(Refused, match=r"ITVI is no product of the action.*ITVG, ITVH"):
        ended.enter("ITVI", **values, **CORRECTION)
    with pytest.raises(Refused, match=r"ITVI is no product of the action.*ITVG, ITVH"):
        ended.what_if(Scenario(action="ITVI", **values))


def test_an_assumed_currency_is_only_for_the_product(itv):
    itv.enter("ITVG", size=1000)
    result = itv.what_if(Scenario(action="ITV", product="ITVG", currency="GBP"))
    assert in_scenario(result, "currency")["ITVG"] == "GBP"
    assert in_scenario(result, "currency")["ITVH"] == "GBX"


def test_a_code_for_the_action_takes_the_bare_size_and_leaves_the_rest_to_all(itv):
    result = itv.what_if(Scenario(action="ITVG", size=500, **INPUTS, **END))
    assert in_scenario(result, "contract_size") == {"ITVG": "512.4875", "ITVH": "1024.9750", "ITVI": "1000"}
    assert in_scenario(result, "status")["ITVH"] == "discontinued"


def test_a_shared_successor_is_not_changed_for_one_product(ended):
    with pytest.raises(Refused, match="ITVI is the successor of ITVG and ITVH"):
        ended.enter("ITV", product="ITVG", successor="ITVI=500", **CORRECTION)


def test_a_code_for_one_products_successor_leaves_the_others_open(ledger):
    ledger.record(
        product(), product("ABCP"), split(successors=successor(None)), interest(), interest(5, "ABCP")
    )
    receipt = ledger.enter(ACTION, product="ABCF", successor="ABCG", **CORRECTION)
    assert [state.successor for state in ledger.status("ABCF", "ABCP", on=EX)] == ["ABCG", None]
    assert not receipt.warnings


def test_enter_takes_an_empty_product_for_none_as_the_release_did(itv):
    receipt = itv.enter("ITV", product="", open_interest=False, dry_run=True)
    assert len(receipt.facts) == 2
    assert receipt.facts == itv.enter("ITV", open_interest=False, dry_run=True).facts


def test_an_empty_product_is_not_all_products_in_a_what_if(itv):
    with pytest.raises(Refused, match="ITVG, ITVH"):
        itv.what_if(Scenario(action="ITV", product="", open_interest=False))


def test_part_of_a_code_names_no_action(itv):
    with pytest.raises(NotFound, match="TVG"):
        itv.what_if(Scenario(action="TVG", close="60"))


# Which life.


@pytest.mark.parametrize("value", ["open_interest_ends", "discontinued"])
def test_an_actions_end_does_not_land_on_a_later_life(reused, value):
    with pytest.raises(Refused, match="another life of ITVG"):
        reused.enter(APRIL, product="ITVG", **{value: "2019-10-07"})
    with pytest.raises(Refused, match="another life of ITVG"):
        reused.what_if(Scenario(action=APRIL, **{value: "2019-10-07"}))


def test_an_assumed_end_of_open_interest_leaves_a_later_life_its_own(reused):
    reused.record(split(underlying=SHARE, ex_date="2020-05-07", products=["ITVG"]))
    reused.record(interest(5, "ITVG", "2020-05-06"))
    result = reused.what_if(Scenario(action=APRIL, open_interest_ends="2017-06-16"))
    assert in_scenario(result, "contract_size")["ITVG"] == "2000.0000"


def test_a_code_that_is_named_after_its_end_lacks_its_terms(ended):
    receipt = ended.record(notice("2017-12-14", "2017-12-19", ["ITVG"], "ABCG", OTHER_ISIN, "EUR"))
    assert receipt.next[0].command.endswith("--size ITVG=SIZE")
    ended.enter(OTHER_ISIN, size=100, close="18.75", open_interest=True)
    (state,) = ended.status("ITVG", on="2017-12-19")
    assert (str(state.contract_size), state.currency) == ("111.1111", "EUR")  # 100 / (13.5 / 15)
    assert size(ended, "2017-12-13", "ITVG") == "1024.9750"


def test_a_future_that_ends_after_its_notice_does_not_come_back(ended):
    receipt = ended.record(notice("2017-09-20", "2017-10-19", ["ITVG", "ITVI"], "ITVJ"))
    assert "which ended on 2017-09-29" in receipt.warnings[0]
    assert ended.status("ITVG", on="2017-10-19")[0].status == "discontinued"


def test_a_reused_code_that_is_set_aside_leaves_the_old_future_in_later_notices(reused):
    reused.record(split(underlying=SHARE, ex_date="2020-05-07", products=["ITVG"]))
    result = reused.what_if(Scenario(action=APRIL, open_interest=False))
    waiting = {(item.action[-10:], item.code) for item in result.waiting}
    assert waiting == {(day, code) for day in ("2019-04-25", "2020-05-07") for code in ("ITVG", "ITVH")}


# A size across an earlier action.


def test_a_size_that_is_assumed_across_a_waiting_action_says_so(itv):
    itv.record(AUGUSTS_NOTICE)
    result = itv.what_if(Scenario(action=AUGUST, **INPUTS))
    assert any(APRIL in line and "ITVG, ITVH" in line for line in result.assumptions)
    assert result.warnings == []


def test_a_notice_that_comes_after_a_later_size_asks_for_its_own(ledger):
    ledger.record(AUGUSTS_NOTICE)
    ledger.enter(AUGUST, size="1024.975", **INPUTS)
    size_in_august = size(ledger, "2017-08-10", "ITVG")
    ledger.record(EXAMPLES / "itv-notice.txt")
    assert (APRIL, "product") in [(task.action, task.need) for task in ledger.work()]
    ledger.enter(APRIL, size=1000, **INPUTS)
    assert size(ledger, "2017-04-27", "ITVG") == "1024.9750"
    assert size(ledger, "2017-08-10", "ITVG") == size_in_august
    assert ledger.breaks() == []


# The end of open interest.


@pytest.mark.parametrize("name", ["ITV", "ITVG"])
def test_open_interest_does_not_end_before_the_ex_date_of_an_action_that_waits(itv, name):
    itv.enter("ITV", size=1000)
    with pytest.raises(Refused, match="before the ex date 2017-04-27"):
        itv.enter(name, open_interest_ends="2017-04-26")
