import dataclasses
import re
import shlex

import pytest

from exday import Ledger, NotFound, Refused, plain
from exday.domain.actions.catalogue import KINDS
from exday.domain.entered import DECLARED, ActionValues
from tests.support import (
    ACTION,
    CUM,
    EX,
    ISIN,
    OTHER_ISIN,
    ROOT,
    close,
    dividend,
    exday,
    facts,
    facts_in,
    interest,
    introduction,
    option,
    product,
    saved,
    size,
    split,
    successor,
)


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        opened.record(product(name="Müller Werke AG"), option(), dividend(successors=None))
        yield opened


def needs(ledger):
    return [(step.need, step.codes) for line in ledger.actions() for step in line.next]


def test_the_commands_that_the_list_gives_lead_to_the_end(ledger):
    filled = iter(["135.10", "yes", "ABCG", "2019-06-03", "2019-06-21", "2019-07-01"])
    seen = []
    while lines := ledger.actions(open=True):
        step = lines[0].next[0]
        seen.append(step.need)
        done = exday(
            *(
                next(filled) if word in ("PRICE", "YES_OR_NO", "CODE", "DATE") else word
                for word in shlex.split(step.command)[1:]
            )
        )
        assert all(step.command in done.stdout for line in ledger.actions() for step in line.next), (
            done.stderr
        )
    assert seen == ["closing_price", "open_interest", "introduction", "open_interest_ends", "discontinuation"]
    assert (size(ledger), size(ledger, "2019-06-03", "ABCG"), ledger.verify().ok) == ("101.1552", "100", True)
    assert [step.need for step in ledger.actions(known_at=3)[0].next] == ["introduction"]


def test_open_interest_is_entered_without_inventing_a_count(ledger):
    receipt = ledger.enter("abcf", open_interest=["yes", "ABC=0"])
    assert [change.values for change in receipt.facts] == [
        {"open_interest": "0"},
        {"has_open_interest": "yes"},
    ]
    with pytest.raises(Refused, match="--correct"):
        ledger.enter(ACTION, open_interest="ABC=yes")
    ledger.enter(ACTION, open_interest="ABC=yes ABCF=no", correct=True, reason="swapped")
    assert needs(ledger) == [("closing_price", ("ABC",))]


def test_all_faults_are_told_at_once_and_nothing_is_stored(ledger):
    with pytest.raises(Refused) as refused:
        ledger.enter("ABCF", close="much", open_interest="XYZ=1", successor_starts="2019-06-03")
    assert ([problem.place for problem in refused.value.problems], len(ledger.log())) == (
        ["--close", "--open-interest", "--successor-starts"],
        1,
    )


def test_a_code_names_the_action_that_needs_the_value(ledger):
    ledger.record(split(ex_date="2020-05-07", terms="unknown", old_shares=None, new_shares=None))
    assert ledger.enter("ABCF", close="135.10").facts[0].fact.endswith(CUM)
    with pytest.raises(Refused, match="several actions"):
        ledger.enter("ABCF", open_interest="yes")


def test_a_moved_date_takes_the_close_to_the_new_last_cum_day(ledger):
    receipt = ledger.enter(ACTION, ex_date="2019-05-16", close="135.10", correct=True, reason="postponed")
    assert receipt.facts[1].fact.endswith("2019-05-15")


@pytest.mark.parametrize(
    ("text", "count"), [("muller", 1), ("MUELLER", 1), ("abc", 1), (ISIN.lower(), 1), ("meier", 0)]
)
def test_text_finds_a_company_a_code_or_an_isin(ledger, text, count):
    assert len(ledger.actions(text)) == count


def test_urgency_follows_the_day(ledger):
    assert [[a.urgency for a in ledger.actions(on=day)] for day in ("2019-03-01", "2019-05-07", CUM, EX)] == [
        [],
        ["coming"],
        ["due today"],
        ["overdue"],
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_each_template_is_a_facts_file_once_it_is_filled_in(ledger, kind):
    text = (
        exday("new", kind)
        .stdout.replace('underlying = ""', f'underlying = "{OTHER_ISIN}"', 1)
        .replace('ex_date = ""', f"ex_date = {EX}")
    )
    assert ledger.record(saved(re.sub(r'(?m)^(\w+) = ""', r"\1 = 2", text), "new.toml")).entry == 2


def test_an_introduction_goes_to_the_one_successor_that_awaits_a_code(ledger):
    ledger.record(dividend(successors=successor(None)), close(), interest())
    ledger.record(introduction())
    assert ledger.status("ABCG", on="2019-06-03")[0].status == "active"


def test_an_introduction_beside_its_action_does_not_search_the_ledger(ledger, monkeypatch):
    monkeypatch.delattr(
        "exday.store.records.folders.actions"
    )  # reading them all would make bulk work quadratic
    ledger.record(dividend(successors=successor()), close(), interest(), introduction())
    assert ledger.status("ABCG", on="2019-06-03")[0].status == "active"


def test_columns_that_are_left_over_never_end_a_product():
    assert facts_in(f"product,date,OI\nABCF,{CUM},250")[0].open_interest == 250
    with pytest.raises(Refused, match="discontinued"):
        facts_in(f"product,date,Bestand\nABCF,{CUM},250", ignore_columns=["Bestand"])
    assert (
        facts_in(f"product,discontinued,why\nABCF,{CUM},a", ignore_columns=["why"])[0].list_name
        == "discontinuation"
    )


def test_the_time_that_log_prints_names_its_entry(ledger):
    ledger.record(close())
    times = re.findall(r"\S+T\S+Z", exday("log").stdout)
    assert [ledger.entry_at(time).entry for time in times] == [1, 2]
    assert [ledger.entry_at(times[0][:-1] + zone).entry for zone in (" UTC", " Etc/UTC")] == [1, 1]
    with pytest.raises(NotFound, match="before the first entry"):
        ledger.status("ABCF", known_at=times[0][:-1] + " Asia/Tokyo")


def test_each_of_several_futures_gets_its_own_successor():
    ledger = Ledger("own.db")
    sizes = {"ABCF": 100, "ABCP": 1000, "ABCX": 500}
    ledger.record(
        split(), *(facts(product(code, contract_size=sizes[code]), interest(5, code)) for code in sizes)
    )
    ledger.enter("ABCP", successor="ABCQ", successor_starts="2019-06-03")
    ledger.enter("ABCF", successor="ABCG")
    ledger.enter("ABCX", successor="ABCG")
    found = {s.code: (s.status, s.successor, plain(s.contract_size)) for s in ledger.status(on="2019-06-03")}
    assert (found["ABCQ"], found["ABCG"]) == (("active", None, "1000"), ("planned", None, "100"))
    assert [found[code][1] for code in sizes] == ["ABCG", "ABCQ", "ABCG"]


def test_the_declared_values_are_the_fields_and_the_options_of_both_commands_and_are_documented():
    assert list(DECLARED) == [field.name for field in dataclasses.fields(ActionValues)]
    texts = [exday(command, "--help").stdout for command in ("enter", "what-if", "restate")]
    texts.append((ROOT / "docs/commands.md").read_text())
    assert [d.flag for d in DECLARED.values() if not all(d.flag in text for text in texts)] == []


def test_a_step_carries_its_inputs_and_a_problem_its_key():
    ledger = Ledger("own.db")
    steps = ledger.record(product(), option(), dividend()).next
    assert [(v.name, v.of) for step in steps for v in step.inputs] == [
        ("close", None),
        ("open_interest", "ABC"),
        ("open_interest", "ABCF"),
    ]
    with pytest.raises(Refused) as refused:
        ledger.enter("ABCF", close="much", terms={"amount": "-1"})
    assert [problem.key for problem in refused.value.problems] == ["amount", "close"]


def test_an_ex_date_that_is_moved_before_a_products_first_terms_is_a_warning():
    ledger = Ledger("own.db")
    ledger.record(product(as_of="2019-05-08"), split(), interest())
    receipt = ledger.enter("ABCF", ex_date="2019-05-02", correct=True, reason="made up")
    assert "no longer reaches ABCF" in receipt.warnings[0]


def test_open_interest_can_be_given_once_for_each_product():
    with Ledger() as ledger:
        ledger.record(product(), product("ABCP"), split())
        exday("enter", ACTION, "--open-interest", "ABCF=7", "--open-interest", "ABCP=no")
        assert (size(ledger), size(ledger, code="ABCP")) == ("200.0000", "100")
        assert ledger.history("ABCF")[0].version == 1


def test_the_closes_of_two_shares_can_be_entered_at_once():
    with Ledger() as ledger:
        ledger.record(product(), split())
        exday("enter", ACTION, "--close", "40", "--close", f"{OTHER_ISIN}=12.5")
        assert sorted(change.values["price"] for change in ledger.changes(2).facts) == ["12.5", "40"]
