"""What a what-if assumes on a notice alone, and what it sets aside. Closes and circulars' days are made up."""

import pytest

from exday import Document, Ledger, ReadOptions, Refused, Scenario, plain
from tests.readers.samples import notice
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    EXAMPLES,
    ISIN,
    close,
    discontinuation,
    dividend,
    fact,
    facts,
    interest,
    introduction,
    product,
    series,
    split,
    successor,
)
from tests.worlds import world

TO_THE_END = {
    "close": "210",
    "open_interest": True,
    "successor_starts": "2017-05-15",
    "open_interest_ends": "2017-09-15",
    "discontinued": "2017-09-29",
}
WHOLE_LIFE = facts(ADJUSTED, introduction(), interest(0, date="2019-06-21"), discontinuation("2019-07-01"))


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        yield opened


@pytest.fixture
def itv(ledger):
    ledger.record(EXAMPLES / "itv-notice.txt")
    return ledger


def states(result):
    return {
        c.code: (c.scenario.status, plain(c.scenario.contract_size)) for c in result.products if c.scenario
    }


def set_aside(result):
    return " ".join(line for line in result.assumptions if "set aside" in line)


def test_a_notice_alone_runs_to_the_end_at_its_standard_size(itv):
    result = itv.what_if(Scenario(action="ITV", **TO_THE_END))
    ended = ("discontinued", "1024.9750")  # 1000 / (200.2 / 205.2)
    assert states(result) == {"ITVG": ended, "ITVH": ended, "ITVI": ("active", "1000")}
    assert sum("size 1000, in GBX" in line for line in result.assumptions) == 2
    assert len(itv.log()) == 1


def test_a_given_size_wins_and_the_others_are_assumed(itv):
    result = itv.what_if(
        Scenario(action="ITV", product="ITVG", size="1040.5", close="210", open_interest=True)
    )
    assert states(result)["ITVG"] == ("run_off", "1066.4865")
    assert [(item.code, item.awaiting) for item in result.waiting] == [("ITVH", ("open_interest",))]


def test_a_given_currency_goes_with_the_assumed_size(itv):
    result = itv.what_if(Scenario(action="ITV", currency="GBP", close="2.10", open_interest=True))
    assert states(result)["ITVG"] == ("run_off", "1024.9750")
    assert "pence" in result.warnings[0]


def test_a_notice_without_cash_gets_the_currency_of_its_home(ledger):
    ledger.record(split(products=["ABCF"], product_types={"ABCF": "future"}, successors=successor()))
    result = ledger.what_if(Scenario(open_interest=True))
    assert states(result)["ABCF"] == ("run_off", "200.0000")
    assert "in EUR" in result.assumptions[0]


def test_a_size_that_the_notice_does_not_give_is_asked_for(ledger):
    ledger.record(Document("notice.txt", notice().encode()))
    result = ledger.what_if(Scenario(close="15", open_interest=True))
    assert states(result)["ABCF"] == ("run_off", "1111.1111")
    assert "--size ABC=SIZE" in result.warnings[0]


def test_one_future_can_end_alone(itv):
    itv.enter("ITV", size=1000, close="210", open_interest=True, successor_starts="2017-05-15")
    result = itv.what_if(Scenario(action="ITV", product="ITVH", open_interest_ends="2017-06-16"))
    assert [states(result)[code][0] for code in ("ITVG", "ITVH")] == ["run_off", "halted"]


LATER_SIZES = {
    "a price file": series(date="2019-05-20", expiry="2019-06", contract_size="101.1552"),
    "dated terms": product(as_of="2019-05-20", contract_size="101.1552"),
    "a result": fact("published", action=ACTION, product="ABCF", old=100, new="101.1552"),
}
CAUSES = {
    "another close": ({"action": ACTION, "close": "18.75"}, "111.1111"),
    "a file's close": ({"files": [close("18.75")]}, "111.1111"),
    "no open interest": ({"action": ACTION, "open_interest": False}, "100"),
    "no action": ({"without": [ACTION]}, "100"),
    "another size": ({"action": ACTION, "size": 500}, "505.7759"),
    "an earlier split": (
        {"files": [facts(split(ex_date="2019-02-07"), interest(date="2019-02-06"))]},
        "202.3104",
    ),
}


@pytest.mark.parametrize("source", LATER_SIZES)
@pytest.mark.parametrize("cause", CAUSES)
def test_later_sizes_from_any_source_are_set_aside_and_named(ledger, source, cause):
    ledger.record(ADJUSTED, LATER_SIZES[source])
    scenario, size = CAUSES[cause]
    result = ledger.what_if(Scenario(**scenario), on="2019-05-21")
    assert states(result)["ABCF"][1] == size
    assert set_aside(result)


def test_the_scenarios_own_sizes_and_earlier_ones_stay(ledger):
    ledger.record(ADJUSTED, series(date="2019-04-01", contract_size=90))
    own = series(date="2019-05-20", contract_size=150)
    scenario = Scenario(files=[own], action=ACTION, close="18.75")
    sizes = [states(ledger.what_if(scenario, on=day))["ABCF"][1] for day in (CUM, EX, "2019-05-20")]
    assert sizes == ["90", "100.0000", "150"]


@pytest.mark.parametrize(
    "scenario", [Scenario(action=ACTION, open_interest=False), Scenario(without=[ACTION])]
)
def test_without_a_run_off_there_is_no_successor_no_halt_and_no_end(ledger, scenario):
    ledger.record(WHOLE_LIFE, product("ABCG", as_of="2019-08-01"))
    result = ledger.what_if(scenario, on="2019-08-01")
    assert states(result) == {"ABCF": ("active", "100")}
    for what in ("The successor ABCG", "The halt of ABCF on 2019-06-24", "The end of ABCF on 2019-07-01"):
        assert what in set_aside(result)
    assert result.warnings == []


def test_an_action_without_any_date_does_not_keep_a_successor_alive(ledger):
    ledger.record(ADJUSTED, introduction(), product("ABCG"), split(id="later", ex_date="unknown"))
    result = ledger.what_if(Scenario(without=[ACTION]), on="2019-08-01")
    assert states(result) == {"ABCF": ("active", "100")}


def test_another_close_leaves_the_successor_and_the_end_their_cause(ledger):
    ledger.record(WHOLE_LIFE)
    result = ledger.what_if(Scenario(action=ACTION, close="18.75"), on="2019-08-01")
    assert states(result) == {"ABCF": ("discontinued", "111.1111"), "ABCG": ("active", "100")}
    assert not set_aside(result)


@pytest.mark.parametrize("later", [{"open_interest_ends": "2019-09-20"}, {"successor_starts": "2019-09-23"}])
def test_a_later_halt_sets_the_real_end_aside(ledger, later):
    ledger.record(WHOLE_LIFE)
    scenario = Scenario(action=ACTION, **later)
    stages = [states(ledger.what_if(scenario, on=day))["ABCF"][0] for day in ("2019-09-20", "2019-09-23")]
    assert stages == ["run_off", "halted"]


def test_an_end_that_no_action_caused_stays(ledger):
    ledger.record(product(), dividend(), close(), interest(0), discontinuation("2019-07-01"))
    result = ledger.what_if(Scenario(without=[ACTION]), on="2019-07-01")
    assert states(result) == {"ABCF": ("discontinued", "100")}


def test_a_later_notice_on_the_successor_reaches_the_future_that_trades_on(ledger):
    ledger.record(
        WHOLE_LIFE, split(ex_date="2020-05-07", products=["ABCG"]), interest(5, "ABCG", "2020-05-06")
    )
    result = ledger.what_if(Scenario(without=[ACTION]), on="2020-05-07")
    assert states(result) == {"ABCF": ("active", None)}
    assert [(item.code, item.awaiting) for item in result.waiting] == [("ABCF", ("open_interest",))]


def test_what_eurex_showed_after_an_assumed_end_begins_no_new_life(ledger):
    ledger.record(ADJUSTED, introduction(), product(as_of="2019-08-01", contract_size="101.1552"))
    result = ledger.what_if(Scenario(action=ACTION, discontinued="2019-07-01"), on="2019-08-01")
    assert states(result)["ABCF"] == ("discontinued", "101.1552")
    assert "after its assumed end" in set_aside(result)


@pytest.mark.parametrize("seed", [1, 2, 5, 10])
def test_a_scenario_that_changes_nothing_sets_nothing_aside(ledger, seed):
    ledger.record(facts(*world(seed)))
    for line in ledger.actions():
        result = ledger.what_if(Scenario(action=line.action))
        assert not set_aside(result)
        assert not any(product.differs for product in result.products)


def test_terms_that_move_with_an_earlier_ex_date_stay(ledger):
    ledger.record(product(as_of=CUM), split(), interest())
    result = ledger.what_if(Scenario(action=ACTION, ex_date="2019-04-30"), on=EX)
    assert states(result) == {"ABCF": ("run_off", "200.0000")}


# Whole lists.


def table(**sizes):
    rows = [f"{code},future,EUR,{size},{ISIN}" for code, size in {"ZZZF": 10, **sizes}.items()]
    rows[0] = rows[0].replace(ISIN, "DE000MADEU33")
    return Document("list.csv", "\n".join(["code,type,currency,contract_size,underlying", *rows]).encode())


def record_list(ledger, day, **sizes):
    ledger.record(table(**sizes), options=ReadOptions(as_of=day, whole_list=True))


@pytest.fixture
def listed(ledger):
    """Only whole lists tell of the successor's start, the new size and the end."""
    ledger.record(ADJUSTED)
    record_list(ledger, "2019-04-01", ABCF=100)
    record_list(ledger, "2019-06-03", ABCF="101.1552", ABCG=100)
    record_list(ledger, "2019-08-01", ABCG=100)
    record_list(ledger, "2019-12-02", ABCG=100)
    return ledger


@pytest.mark.parametrize(
    "scenario", [Scenario(action=ACTION, open_interest=False), Scenario(without=[ACTION])]
)
def test_what_lists_showed_of_a_run_off_goes_with_it(listed, scenario):
    result = listed.what_if(scenario, on="2019-12-02")
    assert states(result) == {"ABCF": ("active", "100")}
    for what in ("sizes that Eurex showed for ABCF", "The successor ABCG", "The end of ABCF on 2019-08-01"):
        assert what in set_aside(result)
    assert result.warnings == []


def test_lists_still_start_the_successor_and_end_the_future_at_another_size(listed):
    result = listed.what_if(Scenario(action=ACTION, close="18.75"), on="2019-12-02")
    assert states(result) == {"ABCF": ("discontinued", "111.1111"), "ABCG": ("active", "100")}
    assert result.warnings == []


def test_a_future_can_outlive_the_list_that_ended_it(listed):
    scenario = Scenario(action=ACTION, open_interest_ends="2019-09-20", discontinued="2019-10-01")
    results = [listed.what_if(scenario, on=day) for day in ("2019-09-20", "2019-09-23", "2019-12-02")]
    assert [states(result)["ABCF"][0] for result in results] == ["run_off", "halted", "discontinued"]
    assert results[0].warnings == []


def test_a_size_that_the_lists_never_changed_does_not_undo_an_assumed_adjustment(ledger):
    ledger.record(product(), dividend(), close(), interest(0))
    record_list(ledger, "2019-04-01", ABCF=100)
    record_list(ledger, "2019-08-01", ABCF=100)
    scenario = Scenario(action=ACTION, open_interest=True, successor_starts="2019-06-03")
    result = ledger.what_if(scenario, on="2019-08-01")
    assert states(result) == {"ABCF": ("run_off", "101.1552"), "ABCG": ("active", "100")}
    assert "lists lack ABCG" in set_aside(result)


def test_a_whole_list_is_no_part_of_a_scenario(listed):
    with pytest.raises(Refused, match="--dry-run"):
        listed.what_if(Scenario(files=[table()], options=ReadOptions(as_of="2020-01-02", whole_list=True)))


# What stays, and what is said.


def test_another_code_for_the_successor_keeps_its_first_day_and_what_followed(ledger):
    ledger.record(WHOLE_LIFE, split(ex_date="2020-05-07", products=["ABCG"]))
    result = ledger.what_if(Scenario(action=ACTION, successor="ABCX"), on="2019-08-01")
    assert states(result) == {"ABCF": ("discontinued", "101.1552"), "ABCX": ("active", "100")}
    assert [item.code for item in result.waiting] == ["ABCX"]


def test_a_dropped_successor_is_not_said_to_start(ledger):
    ledger.record(WHOLE_LIFE)
    result = ledger.what_if(Scenario(action=ACTION, open_interest=False, successor_starts="2019-11-01"))
    assert not any("starts on" in line for line in result.assumptions)
    assert result.warnings == []


def test_pounds_are_warned_of_once(itv):
    itv.enter("ITV", size=1000)
    assert len(itv.what_if(Scenario(action="ITV", currency="GBP", close="2.10")).warnings) == 1


@pytest.mark.parametrize(
    ("file", "size"),
    [
        (close("18.75"), "111.1111"),
        (dividend(amount="65.675"), "200.0000"),  # half of 135.10 - 3.75
        (facts(close("18.75"), dividend(r_factor="0.8")), "125.0000"),
    ],
)
def test_a_files_inputs_displace_the_published_r_unless_it_gives_one(ledger, file, size):
    ledger.record(product(), dividend(r_factor="0.98858013"), close(), interest())
    assert states(ledger.what_if(Scenario(files=[file]), on=EX))["ABCF"][1] == size


def test_a_term_that_is_awaited_comes_with_its_option(ledger):
    ledger.record(product(), dividend(regular_dividend="unknown"))
    result = ledger.what_if(Scenario(close="135.10", open_interest=True))
    assert "--set regular_dividend=VALUE" in result.warnings[0]
