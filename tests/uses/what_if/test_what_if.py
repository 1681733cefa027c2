import os
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings

from exday import Document, Ledger, Refused, Scenario, plain
from exday.uses.what_if.sweeping import values_between
from tests.readers.samples import notice
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    ISIN,
    SECOND,
    close,
    dividend,
    fact,
    interest,
    introduction,
    product,
    series,
    split,
    successor,
)
from tests.worlds import DAYS, mistyped, seeds, world


def outcome(ledger, on=EX, code="ABCF", known_at=None, **scenario):
    result = ledger.what_if(Scenario(**scenario), on=on, known_at=known_at)
    return next(plain(c) for c in result.products if c.code == code)


def test_a_what_if_gives_what_recording_it_as_a_correction_would(new_db):
    compared = []

    @settings(max_examples=20)
    @given(seeds)
    def check(seed):
        rng, truth = Random(seed), world(seed)
        on_record = [fact for fact in truth if rng.random() < 0.8]
        other = [mistyped(fact) or fact for fact in rng.sample(truth, 6)]
        actions = [f["action"][0]["id"] for f in on_record if "action" in f]
        without, day = rng.sample(actions, min(len(actions), rng.randint(0, 1))), rng.choice(DAYS)
        with Ledger(new_db()) as ledger:
            ledger.record(*on_record)
            before = ledger.verify()
            result = ledger.what_if(Scenario(files=other, without=without), on=day)
            assert ledger.verify() == before
            expected = {state.code: state for state in ledger.status(on=day)}
            assert all(c.actual == expected.get(c.code) for c in result.products)
            if any("set aside" in line for line in result.assumptions):
                return  # only a what-if does that
            compared.append(seed)
            expected |= {c.code: c.scenario for c in result.products}
            for action in without:
                ledger.retract(action, reason="simulated")
            ledger.record(*other, correct=True, reason="simulated")
            assert {state.code: state for state in ledger.status(on=day)} == {
                k: v for k, v in expected.items() if v
            }
            assert all(ledger.timeline(c.code) == c.scenario_timeline for c in result.products)
            assert all(ledger.replay(sheet.action)[0].products == sheet.products for sheet in result.actions)

    check()
    assert len(compared) >= 6


def test_another_price_flows_through_later_actions_and_shows_where_the_timelines_part(ledger):
    ledger.record(ADJUSTED, introduction(), SECOND)
    comparison = outcome(ledger, "2020-06-01", files=[close("153.10")])
    assert comparison["actual"]["contract_size"] == "102.3073"
    assert comparison["scenario"]["contract_size"] == "102.1650"
    assert comparison["parts_on"] == "2019-05-08"
    assert outcome(ledger, code="ABCG", without=[ACTION])["scenario"] is None


def test_a_what_if_can_start_from_an_earlier_entry(ledger):
    ledger.record(product(), dividend())
    ledger.record(close(), interest())
    comparison = outcome(ledger, known_at=1, action=ACTION, open_interest=True)
    assert comparison["actual"]["contract_size"] is None
    assert comparison["scenario"]["pending"][0]["awaiting"] == ["closing_price"]


def test_a_notice_and_the_terms_give_the_whole_timeline_to_the_halt(ledger):
    files = [Document("notice.txt", notice().encode()), product()]
    scenario = Scenario(
        files=files,
        close="15",
        open_interest=True,
        successor_starts="2019-06-03",
        open_interest_ends="2019-06-21",
    )
    result = ledger.what_if(scenario)
    line = next(c.scenario_timeline for c in result.products if c.code == "ABCF")
    assert [tuple(plain(stage).values()) for stage in line.stages] == [
        (None, "active", "100"),
        (EX, "run_off", "111.1111"),
        ("2019-06-24", "halted", "111.1111"),
    ]
    assert len(result.assumptions) == 6  # two facts and four options
    assert [(item.code, item.awaiting) for item in result.waiting] == [
        ("ABC", ("product",)),
        ("ABC1", ("product",)),
    ]


def test_a_moved_ex_date_carries_the_market_data_along(ledger):
    ledger.record(ADJUSTED)
    sizes = [
        outcome(ledger, day, action=ACTION, ex_date="2019-05-20")["scenario"]["contract_size"]
        for day in ("2019-05-17", "2019-05-20")
    ]
    assert sizes == ["100", "101.1552"]


def test_assumptions_win_over_the_record(ledger):
    ledger.record(
        ADJUSTED,
        fact("action", id=ACTION, r_factor="0.98858013"),
        introduction(),
        interest(0, date="2019-05-17"),
    )
    assert (
        outcome(ledger, action=ACTION, close="18.75")["scenario"]["contract_size"] == "111.1111"
    )  # R = 13.5 / 15
    assert outcome(ledger, action=ACTION, open_interest=False)["scenario"]["contract_size"] == "100"
    assert (
        outcome(ledger, action=ACTION, open_interest_ends="2019-09-20")["scenario_timeline"]["stages"][-1][
            "since"
        ]
        == "2019-09-23"
    )


def test_sizes_reported_around_the_real_action_do_not_undo_an_assumption(ledger):
    ledger.record(ADJUSTED, series(contract_size=100), series(date=EX, contract_size="101.1552"))
    for assumed, size in (
        ({"ex_date": "2019-05-06"}, "101.1552"),
        ({"ex_date": "2019-05-20"}, "101.1552"),
        ({"close": "18.75"}, "111.1111"),
    ):
        assert outcome(ledger, "2019-06-03", action=ACTION, **assumed)["scenario"]["contract_size"] == size


def test_a_successor_without_a_code_gets_a_stand_in(ledger):
    ledger.record(product(), split(successors=successor(None)), interest())
    assert outcome(ledger, action=ACTION, successor_starts=EX)["scenario"]["successor"] == "NEW1"


def test_the_action_is_asked_for_unless_only_one_waits(ledger):
    ledger.record(product(), dividend(), interest())
    assert outcome(ledger, close="135.10")["scenario"]["contract_size"] == "101.1552"
    ledger.record(split(ex_date="2020-05-07"))
    with pytest.raises(Refused, match=f"--action.*{ACTION}"):
        outcome(ledger, close="135.10")


def test_a_sweep_gives_r_and_size_for_each_value(ledger):
    ledger.record(product(), dividend(amount=1, regular_dividend=None), close("10"), interest())
    rows = plain(ledger.sweep(Scenario(action=ACTION), "close", values_between("1", "5", "2")).rows)
    assert [(row["r_factor"], row["size_after"], bool(row["problem"])) for row in rows] == [
        (None, None, True),
        ("0.66666667", "150.0000", False),
        ("0.80000000", "125.0000", False),
    ]
    assert plain(ledger.sweep(Scenario(action=ACTION), "amount", ["5"]).rows[0].size_after) == "200.0000"
    with pytest.raises(Refused, match="1000 values"):
        values_between("1", "1000000000", "0.001")


READER = """
import os, sys
from exday import Ledger, Scenario
with Ledger(sys.argv[1]) as warm:  # loads all modules while their files can be read
    warm.what_if(Scenario(without=[sys.argv[2]]), on="2019-05-09"), warm.verify()
if os.geteuid() == 0:
    os.setuid(65534)
ledger = Ledger(sys.argv[1])
result = ledger.what_if(Scenario(without=[sys.argv[2]]), on="2019-05-09")
print(result.products[0].scenario.contract_size, ledger.verify().ok)
"""


def test_a_read_only_ledger_can_be_asked():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        path = Path(folder, "a.db")
        with Ledger(path) as ledger:
            ledger.record(ADJUSTED)
        path.chmod(0o444)
        path.parent.chmod(0o555)
        done = subprocess.run(
            [sys.executable, "-c", READER, path, ACTION],
            capture_output=True,
            text=True,
            env=os.environ | {"TMPDIR": "/tmp"},
        )
        assert done.stdout == "100 True\n"
        assert done.stderr == ""
        assert list(path.parent.iterdir()) == [path]


def test_the_action_can_be_named_by_its_company_or_a_code():
    with Ledger("named.db") as ledger:
        ledger.record(ADJUSTED, fact("product", code="ABCF", name="Müller Werke AG"))
        for name in ("abcf", "mueller", ISIN, EX):
            result = ledger.what_if(Scenario(action=name, close="21"), on=EX)
            assert str(result.products[0].scenario.contract_size) == "109.5238"
        ledger.record(split(ex_date="2020-05-07"))
        assert f"the action {ISIN}-2020-05-07" in ledger.what_if(Scenario(action="ABCF")).assumptions[0]
        ledger.record(interest(date="2020-05-06"))
        with pytest.raises(Refused, match="fits several actions"):
            ledger.what_if(Scenario(action="ABCF", close="21"))
