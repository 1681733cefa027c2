"""`enter` with nothing but a notice on record. Closes, sizes before the action and circulars' days are made up."""

import json
from decimal import Decimal

import pytest

from exday import Document, Ledger, NotFound, ReadOptions, Refused
from tests.readers.samples import notice
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    EXAMPLES,
    ISIN,
    OTHER_ISIN,
    action,
    close,
    discontinuation,
    dividend,
    exday,
    fact,
    interest,
    introduction,
    option,
    product,
    saved,
    size,
    split,
)

ITV, ITV_EX = "GB0033986497-2017-04-27", "2017-04-27"
CORRECTION = {"correct": True, "reason": "made up"}
LATER = f"{ISIN}-2020-05-07"


@pytest.fixture
def ledger():
    with Ledger("exday.db") as opened:
        yield opened


@pytest.fixture
def itv(ledger):
    ledger.record(EXAMPLES / "itv-notice.txt")
    return ledger


def statuses(ledger, day):
    return {state.code: state.status for state in ledger.status(on=day)}


# Sizes and currencies. R is (210 - 4.80 - 5) / (210 - 4.80) = 0.97563353.


def test_no_size_is_assumed(itv):
    itv.enter("ITV", close="210", open_interest="yes")
    assert size(itv, ITV_EX, "ITVG") is None


def test_a_bare_size_is_for_all_that_lack_one_in_the_currency_of_the_notice(itv):
    itv.enter("ITV", size="1000", close="210", open_interest="yes")
    states = itv.status("ITVG", "ITVH", on=ITV_EX)
    assert [(str(state.contract_size), state.currency) for state in states] == [("1024.9750", "GBX")] * 2


@pytest.mark.parametrize(("name", "more"), [("ITVH", {}), (ITV, {"product": "itvh"})])
def test_a_bare_size_is_for_the_product_that_is_named(itv, name, more):
    itv.enter(name, size="1040.5", **more)
    assert [size(itv, "2017-04-26", code) for code in ("ITVG", "ITVH")] == [None, "1040.5"]


def test_a_named_size_goes_beside_a_bare_one(itv):
    itv.enter(ITV, size=["1000", "ITVG=1040.5"], close="210", open_interest=True)
    assert [size(itv, ITV_EX, code) for code in ("ITVG", "ITVH")] == ["1066.4865", "1024.9750"]


def test_a_bare_size_is_refused_for_several_types(ledger):
    ledger.record(Document("notice.txt", notice().encode()))
    with pytest.raises(Refused, match=r"ABC, ABC1, ABCF.*--size ABC=SIZE"):
        ledger.enter(ACTION, size=100)


def test_another_size_than_on_record_is_a_correction(itv):
    itv.enter(ITV, size="100", close="210", open_interest=True)
    assert itv.enter(ITV, size="100").entry is None
    with pytest.raises(Refused, match="--correct"):
        itv.enter("ITVG", size="1000")
    itv.enter("ITVG", size="1000", **CORRECTION)
    assert [size(itv, ITV_EX, code) for code in ("ITVG", "ITVH")] == ["1024.9750", "102.4975"]
    assert itv.breaks() == []


def test_a_size_from_an_earlier_action_is_on_record_too(ledger):
    ledger.record(ADJUSTED, split(ex_date="2020-05-07"))
    assert ledger.enter(LATER, size="101.1552").entry is None
    with pytest.raises(Refused, match=r"101\.1552.*--correct"):
        ledger.enter(LATER, size="100")


def test_an_earlier_action_that_comes_late_does_not_adjust_the_size_again(itv):
    itv.enter(ITV, size="1000", close="210", open_interest=True)
    itv.record(split(underlying="GB0033986497", ex_date="2016-05-05"), interest(5, "ITVG", "2016-05-04"))
    assert size(itv, ITV_EX, "ITVG") == "1024.9750"


def test_pounds_against_a_notice_in_pence_get_a_warning(itv):
    assert "pence" in itv.enter(ITV, size="1000", currency="GBP").warnings[0]
    itv.enter(ITV, currency="GBX", **CORRECTION)
    assert itv.status("ITVG", on=ITV_EX)[0].currency == "GBX"


def test_a_currency_that_nothing_points_to_is_asked_for(ledger):
    receipt = ledger.record(split(products=["ABCF"], product_types={"ABCF": "future"}))
    assert receipt.next[0].command == f"exday enter {ACTION} --size ABCF=SIZE --currency CURRENCY"
    with pytest.raises(Refused, match="--currency"):
        ledger.enter("ABCF", size=100)
    with pytest.raises(Refused, match="--size"):
        ledger.enter("ABCF", currency="EUR")
    ledger.enter("ABCF", size=100, currency="EUR", open_interest=True)
    assert size(ledger) == "200.0000"


def test_an_option_known_only_from_its_new_size_is_a_task_until_it_has_one(ledger):
    published = fact("published", action=ACTION, product="ABC", new="101.1552")
    receipt = ledger.record(dividend(product_types={"ABC": "option"}, successors=None), close(), published)
    assert [step.codes for step in receipt.next] == [("ABC",)]
    assert [(task.need, task.codes) for task in ledger.work()] == [("product", ("ABC",))]
    assert "None" not in exday("history", "ABC").stdout + exday("replay", "ABC").stdout
    ledger.enter("ABC", size=100, currency="EUR")
    assert (size(ledger, code="ABC"), ledger.work()) == ("100", [])


# Several futures.


def test_what_is_due_together_is_one_command():
    printed = exday("record", EXAMPLES / "itv-notice.txt").stdout
    options = "--size ITVG=SIZE --size ITVH=SIZE --close PRICE --open-interest YES_OR_NO"
    assert printed.splitlines()[-1] == f"    exday enter {ITV} {options}"


def test_one_command_takes_all_futures_to_their_end(itv):
    days = {
        "successor_starts": "2017-05-15",
        "open_interest_ends": "2017-09-15",
        "discontinued": "2017-09-29",
    }
    itv.enter("ITV", size=1000, close="210", open_interest=True, **days)
    assert statuses(itv, "2017-09-18") == {"ITVG": "halted", "ITVH": "halted", "ITVI": "active"}
    assert statuses(itv, "2017-09-29") == {"ITVG": "discontinued", "ITVH": "discontinued", "ITVI": "active"}


def test_a_future_that_still_trades_is_not_discontinued_with_one_that_is_halted(itv):
    itv.enter("ITV", size=1000, close="210", open_interest=True, successor_starts="2017-05-15")
    itv.enter("ITVG", open_interest_ends="2017-06-16")
    assert "ITVH" in itv.enter("ITV", discontinued="2017-06-26").notes[0]
    assert statuses(itv, "2017-06-26") == {"ITVG": "discontinued", "ITVH": "run_off", "ITVI": "active"}


def test_the_end_of_open_interest_can_be_corrected_to_a_later_day(ledger):
    ledger.record(ADJUSTED, introduction())
    ledger.enter(ACTION, open_interest_ends="2019-06-21")
    with pytest.raises(Refused, match="ended on 2019-06-21 already"):
        ledger.enter(ACTION, open_interest_ends="2019-09-20")
    ledger.enter(ACTION, open_interest_ends="2019-09-20", **CORRECTION)
    assert [statuses(ledger, day)["ABCF"] for day in ("2019-09-20", "2019-09-23")] == ["run_off", "halted"]


def test_a_future_that_was_not_adjusted_is_not_ended_with_the_others(ledger):
    ledger.record(product(), product("ABCP"), split(), interest(), interest(0, "ABCP"))
    ledger.enter(ACTION, discontinued="2019-07-01")
    assert statuses(ledger, "2019-07-01") == {"ABCF": "discontinued", "ABCP": "active"}


def test_product_holds_for_open_interest_and_for_an_option(ledger):
    ledger.record(product(), product("ABCP"), option(), split())
    ledger.enter(ACTION, product="ABC", open_interest="no")
    assert [size(ledger, code=code) for code in ("ABC", "ABCF", "ABCP")] == ["100", None, None]


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("ABCF", {"open_interest": "ABC=no"}),
        ("ABCF", {"size": "ABC=100"}),
        ("ABC", {"discontinued": "2019-07-01"}),
        ("ABC", {"successor": "ABCG"}),
        ("XYZ", {"close": "40"}),
    ],
)
def test_a_value_that_is_not_for_the_product_is_refused(ledger, code, values):
    ledger.record(product(), option(), split())
    with pytest.raises(Refused, match=code):
        ledger.enter(ACTION, product=code, **values)


def test_one_futures_first_day_does_not_start_anothers_successor(ledger):
    ledger.record(product(), product("ABCP"), split(), interest(), interest(5, "ABCP"))
    ledger.enter(ACTION, product="ABCF", successor="ABCG")
    with pytest.raises(Refused, match="ABCP has no successor"):
        ledger.enter(ACTION, product="ABCP", successor_starts="2019-06-03")


def test_one_successor_for_several_futures_comes_with_a_warning(ledger):
    ledger.record(product(), product("ABCP"), split(), interest(), interest(5, "ABCP"))
    assert "ABCF and ABCP" in ledger.enter(ACTION, successor="ABCG").warnings[0]


@pytest.mark.parametrize("later_size", ["111.1111", "200"])
def test_a_successor_does_not_start_at_a_size_that_it_got_later(ledger, later_size):
    ledger.record(product(), dividend(successors=None), close(), interest(), split(ex_date="2020-05-07"))
    ledger.record(product("ABCG", contract_size=later_size, as_of="2021-01-11"))
    ledger.enter(ACTION, successor="ABCG", successor_starts="2019-06-03")
    assert size(ledger, "2019-06-03", "ABCG") == "100"


# No guess between actions, or between lives.


@pytest.fixture
def twice(ledger):
    """One action with its close, and one that waits for it."""
    ledger.record(ADJUSTED, dividend(ex_date="2020-05-07", announced=None, successors=None))
    return ledger


def test_a_correction_goes_to_the_value_on_record(twice):
    assert twice.enter("ABCF", close="153.10", **CORRECTION).facts[0].fact.endswith("2019-05-08")


def test_a_correction_of_one_of_two_values_is_refused_and_names_both(twice):
    twice.enter("ABCF", close="137.20")
    with pytest.raises(Refused, match=f"{ACTION}.*{LATER}"):
        twice.enter("ABCF", close="153.10", **CORRECTION)
    assert len(twice.log()) == 2


def test_a_day_tells_which_action_a_successor_follows(twice):
    twice.enter("ABCF", successor_starts="2019-06-03")
    twice.enter("ABCF", successor_starts="2019-06-04", **CORRECTION)
    assert [statuses(twice, day)["ABCG"] for day in ("2019-06-03", "2019-06-04")] == ["planned", "active"]


def test_a_day_tells_the_lives_of_a_code_apart(ledger):
    ledger.record(ADJUSTED, introduction(), interest(0, date="2019-06-21"), discontinuation("2019-07-01"))
    again = product(underlying=OTHER_ISIN, as_of="2021-01-04")
    ledger.record(again, split(underlying=OTHER_ISIN, ex_date="2021-05-06"), interest(date="2021-05-05"))
    ledger.enter("ABCF", successor="ABCH", successor_starts="2021-06-01", open_interest_ends="2021-06-18")
    assert [statuses(ledger, day)["ABCF"] for day in ("2021-06-18", "2021-06-21")] == ["run_off", "halted"]


# The id of an action that has moved.


@pytest.fixture
def moved(ledger):
    ledger.record(product(), split())
    ledger.enter(ACTION, ex_date="2019-07-22", open_interest=True, **CORRECTION)
    return ledger


def test_another_action_on_a_vacated_day_gets_an_id_of_its_own(moved):
    moved.record(dividend(successors=None), close(), interest())
    assert [line.action for line in moved.actions()] == [ACTION, f"{ACTION}-2"]
    assert [size(moved, day) for day in (EX, "2019-07-22")] == ["101.1552", "202.3104"]
    assert moved.record(dividend(successors=None)).entry is None


def test_the_moved_action_on_its_former_day_is_a_conflict(moved):
    with pytest.raises(Refused, match="2019-07-22 on record"):
        moved.record(split())


# Companies.


def test_a_company_does_wherever_a_code_does(itv):
    assert [state.code for state in itv.status("itv plc", on=ITV_EX)] == ["ITVG", "ITVH", "ITVI"]
    assert itv.history("Itv") == itv.history("GB0033986497")
    assert [sheet.action for sheet in itv.replay("ITV")] == [ITV]
    assert itv.breaks("ITV") == []


def test_a_name_that_fits_several_shares_is_refused(itv):
    itv.record(product(name="Fabco plc"))
    with pytest.raises(Refused, match=r"Fabco plc.*ITV PLC"):
        itv.status("plc")


def test_a_mistyped_code_is_not_taken_for_part_of_a_name(ledger):
    ledger.record(product(name="Abcde Fabco plc"), split())
    with pytest.raises(NotFound):
        ledger.enter("ABCD", open_interest=True)


def test_an_action_goes_by_the_name_of_its_time_and_is_found_by_the_others(ledger):
    renaming = action("identity_change", ex_date="2019-03-04", new_name="Neuland AG")
    ledger.record(product(name="Altwerk AG"), renaming, dividend())
    for name in ("Altwerk", "Neuland"):
        assert [line.company for line in ledger.actions(name)] == ["Neuland AG", "Altwerk AG"]
    assert ledger.status("Altwerk", on=EX)[0].name == "Neuland AG"


def test_a_name_finds_only_its_own_life_of_a_code(ledger):
    ledger.record(product(name="Altwerk AG"), split(), discontinuation("2019-07-01"))
    again = product(name="Neuland AG", underlying=OTHER_ISIN, as_of="2021-01-04")
    ledger.record(again, split(underlying=OTHER_ISIN, ex_date="2021-05-06"))
    assert [(line.action, line.company) for line in ledger.actions("Altwerk")] == [(ACTION, "Altwerk AG")]
    assert [line.company for line in ledger.actions("Neuland")] == ["Neuland AG"]


# A night's files.


def test_a_refused_file_holds_back_no_other():
    files = [
        saved(product(), "a.json"),
        saved("Soup at noon.", "b.txt"),
        "missing.csv",
        saved(split(), "c.json"),
    ]
    done = exday("record", "--each", *files, "--format", "json")
    results = json.loads(done.stdout)
    assert done.returncode == 1
    assert [result["file"] for result in results] == files
    assert [result["receipt"] and result["receipt"]["entry"] for result in results] == [1, None, None, 2]
    assert [len(result["problems"]) for result in results] == [0, 1, 1, 0]
    assert exday("record", "--each", "a.json", "c.json").returncode == 0


def test_a_whole_list_goes_first_and_a_price_file_last(ledger):
    prices = "P;ABCF;0.01;1;EUR;F\nE;19;06;19;06;21;135.10\nS;;0;0;1;100;C;E;;N;131.00\n*EOF*;P;1;20190508\n"
    table = f"code,type,currency,contract_size,underlying\nABCF,future,EUR,100,{ISIN}\n"
    files = [Document("prices.csv", prices.encode()), dividend(), Document("list.csv", table.encode())]
    results = ledger.record_each(*files, options=ReadOptions(as_of="2019-05-08", whole_list=True))
    assert [result.problems for result in results] == [(), (), ()]
    assert [result.receipt.entry for result in results] == [3, 2, 1]
    assert [note for result in results for note in result.receipt.notes if "no effect" in note] == []
    assert ledger.replay(ACTION)[0].r_factor == Decimal("0.98858013")


def test_a_faulty_list_beside_a_good_one_is_not_taken_for_a_plain_table(ledger):
    good = f"code,type,currency,contract_size,underlying\nABCF,future,EUR,100,{ISIN}\n"
    two_days = (
        "code,type,currency,contract_size,as_of\nX,option,EUR,10,2019-05-07\nY,option,EUR,10,2019-05-08\n"
    )
    files = [Document("good.csv", good.encode()), Document("two-days.csv", two_days.encode())]
    _, faulty = ledger.record_each(*files, options=ReadOptions(as_of="2019-05-08", whole_list=True))
    assert faulty.receipt is None
    assert "needs one day for all its rows" in faulty.problems[0].message


def test_files_without_a_list_are_told_that_the_option_has_no_effect(ledger):
    (result,) = ledger.record_each(dividend(), options=ReadOptions(whole_list=True))
    assert "No file is a table of products, so --whole-list has no effect." in result.receipt.notes
