"""Approvals on a ledger that has moved on, what a checker is shown, and what `verify` holds against them.

All closes but 135.10 are made up. That one gives the size 101.1552.
"""

import json
import shutil

import pytest

from exday import Ledger, Refused
from tests.ledger.test_whole_lists import JULY, JUNE, MAY, NEW, OLD, SEPTEMBER, others, record, row, seen
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    ISIN,
    ROOT,
    action,
    close,
    discontinuation,
    dividend,
    exday,
    facts,
    interest,
    introduction,
    option,
    product,
    saved,
    series,
    size,
)
from tests.uses.audit.test_verify import resealed


def with_four_eyes(ledger, *on_record):
    ledger.record(*on_record)
    ledger.four_eyes(True, reason="our policy", by="maker")


def propose(ledger, *given, correct=False):
    return ledger.record(*given, correct=correct, reason="made up", by="maker").proposal


def call(strike=1, **values):
    return series("ABC", expiry="2019-06", call_put="C", strike=strike, **values)


def values_stored(ledger, receipt):
    return [(change.values, change.was) for change in ledger.changes(receipt.entry).facts]


# What an approval stores


def test_an_approval_keeps_a_value_that_was_approved_meanwhile(ledger):
    with_four_eyes(ledger, option(), call(open_interest=3))
    first = propose(ledger, call(settlement_price=9))
    ledger.approve(propose(ledger, call(lepo=False), call(2, open_interest=4)), by="checker")
    receipt = ledger.approve(first, by="checker")
    assert values_stored(ledger, receipt) == [({"settlement_price": "9"}, {})]
    assert ledger.verify().problems == ()


def test_the_second_of_two_steps_is_approved_as_now(ledger):
    with_four_eyes(ledger, product(), dividend())
    first, second = propose(ledger, close()), propose(ledger, interest())
    ledger.approve(first, by="checker")
    with pytest.raises(Refused, match="--as-now"):
        ledger.approve(second, by="checker")
    review = ledger.review(second)
    assert not review.is_as_proposed
    assert str(review.today.products[0].after.contract_size) == "101.1552"
    ledger.approve(second, by="checker", as_now=True, confirms=review.today)
    assert size(ledger) == "101.1552"
    assert [proposal.as_now for proposal in ledger.proposals(all=True)] == [False, True]
    assert ledger.verify().problems == ()


def test_as_now_stores_only_the_result_that_the_checker_saw(ledger):
    with_four_eyes(ledger, product(), dividend())
    first, second = propose(ledger, close()), propose(ledger, interest())
    ledger.approve(first, by="checker")
    shown = ledger.review(second).today
    ledger.approve(propose(ledger, close("21"), correct=True), by="checker")
    with pytest.raises(Refused, match="since the dry run"):
        ledger.approve(second, by="checker", as_now=True, confirms=shown)
    assert ledger.proposal(second).state == "waiting"


def corrected(*given):
    return lambda ledger: propose(ledger, *given, correct=True)


def retracted(what, where=None, **more):
    return lambda ledger: ledger.retract(what, where, reason="made up", by="maker", **more).proposal


THE_CLOSE = {"underlying": ISIN, "date": CUM}
CONFLICTS = {
    "two corrections": (corrected(close("21")), corrected(close("22")), "price 22 by now"),
    "two new values": (corrected(close("5", JUNE)), corrected(close("6", JUNE)), "price 6 by now"),
    "taken back": (corrected(close("21")), retracted("close", THE_CLOSE), "taken back meanwhile"),
    "to take back": (retracted("close", THE_CLOSE), corrected(close("22")), "changed meanwhile"),
    "one value taken back": (
        corrected(dividend(announced="2019-03-08")),
        retracted(ACTION, only=["announced"]),
        "announced taken back",
    ),
    "two starts": (corrected(introduction(JUNE)), corrected(introduction(JULY)), "changed meanwhile"),
    "two ends": (corrected(discontinuation(JUNE)), corrected(discontinuation(JULY)), "changed meanwhile"),
    "rows that contradict": (
        corrected(series(date=JUNE, expiry="2019-09", open_interest=3)),
        corrected(series(date=JUNE, has_open_interest=False)),
        "contradicts another row",
    ),
    "a term of another kind": (
        corrected(action("special_dividend", r_factor="0.9", amount="2")),
        corrected(action("split", old_shares=1, new_shares=2)),
        "amount",
    ),
    "nothing new": (corrected(close("21")), corrected(close("21"), close("5", JUNE)), "on record already"),
}


@pytest.mark.parametrize(("first", "meanwhile", "why"), CONFLICTS.values(), ids=CONFLICTS)
def test_as_now_overrules_nothing(first, meanwhile, why):
    with Ledger("exday.db") as ledger:
        with_four_eyes(ledger, ADJUSTED)
        number = first(ledger)
        ledger.approve(meanwhile(ledger), by="checker")
        entries = ledger.log()
        with pytest.raises(Refused, match=why):
            ledger.approve(number, by="checker", as_now=True)
        assert ledger.log() == entries
        assert ledger.review(number).obstacles


def test_two_accounts_of_one_new_action_add_up(ledger):
    with_four_eyes(ledger, product(), close(), interest())
    notice = propose(ledger, dividend(company="Altwerk AG", regular_dividend="unknown"))
    page = propose(ledger, dividend(company="ALTWERK", announced=None))
    ledger.approve(notice, by="checker")
    receipt = ledger.approve(page, by="checker", as_now=True)
    assert values_stored(ledger, receipt) == [({"regular_dividend": "3.75"}, {"regular_dividend": "unknown"})]
    assert size(ledger) == "101.1552"
    assert ledger.verify().problems == ()


A_WEEK_LATER = "2019-05-16"


def test_a_reissue_of_an_action_that_was_approved_meanwhile_is_refused(ledger):
    with_four_eyes(ledger, product())
    first, reissue = propose(ledger, dividend()), propose(ledger, dividend(ex_date=A_WEEK_LATER))
    ledger.approve(first, by="checker")
    with pytest.raises(Refused, match="looks like a reissue"):
        ledger.approve(reissue, by="checker", as_now=True)


def test_an_action_is_not_sent_again_once_its_reissue_is_approved(ledger):
    with_four_eyes(ledger, product())
    first = propose(ledger, dividend())
    ledger.reject(first, reason="the date has moved", by="checker")
    ledger.approve(propose(ledger, dividend(ex_date=A_WEEK_LATER)), by="checker")
    with pytest.raises(Refused, match="looks like a reissue"):
        ledger.send_again(first, by="maker")


def test_a_second_action_with_its_own_id_is_approved_after_the_first(ledger):
    with_four_eyes(ledger, product())
    numbers = [propose(ledger, dividend()), propose(ledger, dividend(id="second", ex_date=A_WEEK_LATER))]
    for number in numbers:
        ledger.approve(number, by="checker", as_now=True)
    assert len(ledger.actions()) == 2


@pytest.mark.parametrize("together", [True, False])
def test_an_id_that_was_given_may_look_like_one_that_was_not(ledger, together):
    second = dividend(id=f"{ISIN}-{A_WEEK_LATER}", ex_date=A_WEEK_LATER)
    with_four_eyes(ledger, product())
    if together:
        number = propose(ledger, dividend(), second)
    else:
        ledger.approve(propose(ledger, dividend()), by="checker")
        number = propose(ledger, second)
    ledger.approve(number, by="checker")
    assert len(ledger.actions()) == 2


UNDONE = {
    "a correction": (close("21"), corrected(close())),
    "a new fact": (close("5", JUNE), retracted("close", {"underlying": ISIN, "date": JUNE})),
    "an action": (dividend(ex_date="2020-05-07"), retracted(f"{ISIN}-2020-05-07")),
}


@pytest.mark.parametrize(("fact", "undo"), UNDONE.values(), ids=UNDONE)
def test_a_twin_does_not_bring_back_what_was_approved_and_then_undone(ledger, fact, undo):
    with_four_eyes(ledger, ADJUSTED)
    twin = ledger.record(fact, correct=True, reason="made up", by="job").proposal
    ledger.approve(propose(ledger, fact, correct=True), by="checker")
    ledger.approve(undo(ledger), by="checker")
    with pytest.raises(Refused, match="corrected or taken back since"):
        ledger.approve(twin, by="checker", as_now=True)


def test_a_proposal_is_approved_once_the_value_in_its_way_is_taken_back(ledger):
    with_four_eyes(ledger, product())
    right = propose(ledger, close())
    ledger.approve(propose(ledger, close("21")), by="checker")
    ledger.approve(retracted("close", THE_CLOSE)(ledger), by="checker")
    assert ledger.approve(right, by="checker").entry


# A nightly job


def night(ledger, day, *rows, count=5):
    listed = record(ledger, day, *rows, by="job").proposal
    return [listed, ledger.record(interest(count, date=day), by="job").proposal]


@pytest.mark.parametrize(
    ("first_rows", "second_rows", "count"),
    [
        ([OLD], [OLD], 5),
        ([OLD, NEW], [OLD, NEW], 5),
        ([OLD], [], 5),
        ([], [], 5),
        ([OLD, NEW], [OLD, NEW], 0),
    ],
    ids=["quiet", "a start", "an end in the second", "an end in the first", "a halt"],
)
def test_two_nights_are_approved_one_after_the_other(first_rows, second_rows, count):
    with Ledger("direct.db") as direct, Ledger("checked.db") as checked:
        for ledger in (direct, checked):
            ledger.record(ADJUSTED)
            record(ledger, MAY, row("ABCF", 100))
            record(ledger, JUNE, OLD, *([NEW] if count == 0 else []))
        checked.four_eyes(True, reason="our policy")
        for ledger in (direct, checked):
            numbers = night(ledger, JULY, *first_rows, count=count)
            numbers += night(ledger, SEPTEMBER, *second_rows, count=count)
        for number in numbers:
            checked.approve(number, by="checker")
        for code in ("ABCF", "ABCG"):
            assert [e.details for e in checked.history(code)] == [e.details for e in direct.history(code)]
        assert checked.verify().problems == ()


def test_a_ledgers_first_two_lists_are_approved_one_after_the_other(ledger):
    with_four_eyes(ledger, close())
    numbers = [record(ledger, day, OLD, by="job").proposal for day in (JUNE, JULY)]
    for number in numbers:
        ledger.approve(number, by="checker")
    assert seen(ledger, "ABCF", JUNE) == ("active", "101.1552")
    assert ledger.verify().problems == ()


def test_a_days_lists_of_futures_and_of_options_add_up(ledger):
    with_four_eyes(ledger, close())
    numbers = [record(ledger, JUNE, rest=others()[half::2], by="job").proposal for half in (0, 1)]
    for number in numbers:
        ledger.approve(number, by="checker")
    assert len(ledger.status(on=JUNE)) == 30
    assert ledger.verify().problems == ()


@pytest.mark.parametrize(("day", "why"), [(JUNE, "other rows by now"), (JULY, "cut off")])
def test_a_list_is_held_against_one_that_was_approved_meanwhile(ledger, day, why):
    with_four_eyes(ledger, close())
    short = record(ledger, day, rest=others(20), by="job").proposal
    ledger.approve(record(ledger, JUNE, by="job").proposal, by="checker")
    with pytest.raises(Refused, match=why):
        ledger.approve(short, by="checker", as_now=True)


# What the checker sees


def test_the_checker_gets_every_fact_with_corrections_first():
    many = facts(*(product(f"A{n:03}", underlying=None) for n in range(60)), *map(call, range(2, 9)))
    with Ledger("exday.db") as ledger:
        with_four_eyes(ledger, ADJUSTED, option(), interest(7, date=JUNE))
        propose(ledger, many, call(lepo=False), interest(0, date=JUNE), correct=True)
    (proposal,) = json.loads(exday("proposals", "--format", "json").stdout)
    changes = proposal["preview"]["facts"]
    assert len(changes) == 1 + 60 + 8
    assert changes[0]["was"] == {"open_interest": "7"}
    assert {"lepo": "no"} in [change["values"] for change in changes]
    assert "open_interest 0 (was 7)" in exday("proposals").stdout
    assert "`exday proposals 1` lists all" in exday("proposals").stdout
    assert "series ABC 2019-06 C 8" in exday("proposals", 1).stdout


@pytest.mark.parametrize(
    "name", ["an\u034fna berg", "anna berg\u3164", "anna\u2800berg", "anna\ufe0f berg", "\u3164"]
)
def test_invisible_characters_make_no_second_person(name):
    with Ledger("exday.db") as ledger:
        with_four_eyes(ledger, product())
        ledger.record(close(), by="Anna Berg")
        with pytest.raises(Refused, match="another person"):
            ledger.approve(1, by=name)


def test_the_command_approves_as_now():
    exday("record", saved(facts(product(), dividend())))
    exday("four-eyes", "on", "--reason", "our policy")
    exday("enter", "ABCF", "--close", "135.10", "--by", "maker")
    exday("enter", "ABCF", "--open-interest", "yes", "--by", "maker")
    exday("approve", 1, "--by", "checker")
    assert "`exday approve 2 --as-now --dry-run`" in exday("approve", 2, "--by", "checker").stderr
    assert "101.1552" in exday("approve", 2, "--by", "checker", "--as-now", "--dry-run").stdout
    assert exday("approve", 2, "--by", "checker", "--as-now").returncode == 0
    assert "It had another result by then" in exday("proposals", 2).stdout


def test_the_command_shows_what_a_proposal_would_do_today():
    with Ledger("exday.db") as ledger:
        with_four_eyes(ledger, product(), dividend())
        first, second, third = (propose(ledger, fact) for fact in (close(), interest(), close("21")))
        assert "has changed" not in exday("proposals", second).stdout
        ledger.approve(first, by="checker")
    changed, in_conflict = exday("proposals", second).stdout, exday("proposals", third).stdout
    assert "The ledger has changed since it was made." in changed
    assert "101.1552" in changed
    assert "It can no longer be approved." in in_conflict
    assert "price 135.1" in in_conflict
    assert "as it was proposed" in exday("proposals").stderr


def test_a_repeated_proposal_says_that_its_file_and_reason_are_not_kept(ledger):
    with_four_eyes(ledger, product())
    first = propose(ledger, close())
    assert ledger.record(close(), reason="made up", by="maker").notes == []
    other_reason = ledger.record(close(), reason="from the exchange", by="maker")
    other_file = ledger.record(saved(close()), reason="made up", by="maker")
    for receipt in (other_reason, other_file):
        assert receipt.proposal == first
        assert "keeps its own files and reason" in receipt.notes[0]


# Rejections


def test_a_maker_sees_a_rejection_until_it_is_answered(ledger):
    with_four_eyes(ledger, product(), dividend())
    wrong, doubted, withdrawn = (propose(ledger, fact) for fact in (close("13.51"), interest(), option()))
    ledger.reject(wrong, reason="a tenth", by="checker")
    ledger.reject(doubted, reason="says who?", by="checker")
    ledger.reject(withdrawn, reason="too early", by="maker")
    assert [proposal.proposal for proposal in ledger.rejections("Maker")] == [doubted, wrong]
    assert ledger.rejections("checker") == []
    with pytest.raises(Refused, match="nobody else"):
        ledger.send_again(doubted, by="checker")

    again = ledger.send_again(doubted, reason="see the clearing report", by="maker").proposal
    assert [proposal.proposal for proposal in ledger.rejections("maker")] == [wrong]
    with pytest.raises(Refused, match="Only one that was rejected"):
        ledger.send_again(again, by="maker")
    ledger.approve(again, by="checker")
    ledger.approve(propose(ledger, close()), by="checker")
    assert ledger.rejections("maker") == []
    assert size(ledger) == "101.1552"
    assert ledger.verify().problems == ()


def rejected_page(ledger):
    with_four_eyes(ledger, ROOT / "examples/made-up/products.csv")
    number = propose(ledger, ROOT / "examples/made-up/page.html")
    ledger.reject(number, reason="says who?", by="checker")
    return ledger.proposal(number)


def test_a_page_that_is_sent_again_shows_the_checker_as_much_as_before(ledger):
    first = rejected_page(ledger)
    again = ledger.proposal(ledger.send_again(first.proposal, by="maker").proposal).preview
    assert again.pages == first.preview.pages != []
    assert again.reconciled == first.preview.reconciled is not None
    assert again.notes == first.preview.notes


def test_a_comparison_with_another_result_is_not_sent_again(ledger):
    first = rejected_page(ledger)
    ledger.approve(propose(ledger, product("MUWG", underlying="DE000MADEUP0")), by="checker")
    again = ledger.proposal(ledger.send_again(first.proposal, by="maker").proposal).preview
    assert again.pages == first.preview.pages
    assert again.reconciled is None
    assert "comparison with Eurex's figures" in again.notes[0]


def test_a_rejection_stays_until_each_part_is_answered(ledger):
    with_four_eyes(ledger, product(), dividend())
    both = propose(ledger, close("13.51"), interest())
    ledger.reject(both, reason="a tenth", by="checker")
    ledger.record(interest(), by="job")
    assert [proposal.proposal for proposal in ledger.rejections("maker")] == [both]
    propose(ledger, close())
    assert ledger.rejections("maker") == []


def test_a_part_that_an_earlier_proposal_has_stored_since_is_answered(ledger):
    with_four_eyes(ledger, product(), dividend())
    earlier = ledger.record(interest(), by="job").proposal
    both = propose(ledger, close(), interest())
    ledger.reject(both, reason="says who?", by="checker")
    ledger.approve(earlier, by="checker")
    ledger.send_again(both, by="maker")
    assert ledger.rejections("maker") == []


# Verifying


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"approved_by":"checker"', '"approved_by":"MAKER"', "no second person"),
        ('"approved_by":"checker"', '"approved_by":"maker\u3164"', "no second person"),
        ('"maker","kind":"record","reason":"made up"', '"other","kind":"record","reason":"made up"', "maker"),
        ('"checker","proposal":1', '"checker","proposal":null', "no proposal"),
        ('"checker","proposal":1', '"checker","proposal":2', "did not wait for it"),
        ('"entry":5,"files":["python"]', '"entry":5,"files":["python"]', None),
        (
            f'"entry":5,"files":["python"],"data":[{{"underlying":"{ISIN}",',
            '{same}"official_price":"9",',
            "other facts",
        ),
    ],
)
def test_verify_holds_an_approval_against_its_proposal(old, new, fault):
    with Ledger("exday.db") as ledger:
        with_four_eyes(ledger, product())
        number = propose(ledger, close())
        propose(ledger, interest())
        ledger.approve(number, by="checker")
        ledger.export_to("all.jsonl")
    with Ledger("forged.db") as forged:
        forged.import_from(resealed("all.jsonl", old, new.replace("{same}", old)))
        verification = forged.verify()
    if fault is None:
        assert verification.ok
    else:
        assert verification.first_wrong_entry == 5
        assert fault in verification.problems[0]


def test_the_approvals_of_format_3_verify_and_its_waiting_proposal_has_every_fact():
    with Ledger(shutil.copy(ROOT / "tests/fixtures/format-3.db", "old.db")) as ledger:
        assert any(entry.approved_by for entry in ledger.log())
        assert ledger.verify().problems == ()
        (waiting,) = ledger.proposals()
        assert waiting.preview.facts
        assert ledger.review(waiting.proposal).is_as_proposed
