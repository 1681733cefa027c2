"""Which products, and which life of a code, a value is for. All but ITV's notice of March 2017 is made up."""

import pytest

from exday import Ledger, NotFound, Refused, Scenario, plain
from tests.support import (
    ACTION,
    EX,
    EXAMPLES,
    dividend,
    interest,
    product,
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


def test_part_of_a_code_names_no_action(itv):
    with pytest.raises(NotFound, match="TVG"):
        itv.what_if(Scenario(action="TVG", close="60"))
