"""The work list, and the calendar."""

import datetime as dt
import json
from pathlib import Path

from icalendar import Calendar

from exday import Ledger
from exday.projections.questions.action_lines import Lines
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    action,
    close,
    dividend,
    exday,
    fact,
    interest,
    option,
    product,
    saved,
    split,
)

DIFFERS = fact("published", action=ACTION, product="ABCF", old=100, new="101.2")


def test_a_step_comes_is_due_and_is_overdue_and_only_then_raises_the_alarm():
    exday("record", saved(product() | dividend() | interest()))
    for day, urgency, status in (("2019-05-07", "coming", 0), (CUM, "due today", 0), (EX, "overdue", 1)):
        done = exday("work", "--on", day, "--format", "json")
        assert [(task["action"], task["urgency"], task["due"]) for task in json.loads(done.stdout)] == [
            (ACTION, urgency, CUM)
        ]
        assert done.returncode == status


def test_an_old_run_off_awaits_eurex_and_a_break_raises_the_alarm():
    exday("record", saved(ADJUSTED))
    done = exday("work")
    assert done.returncode == 0
    assert done.stdout.splitlines()[0] == "Awaiting Eurex:"
    exday("record", saved(DIFFERS))
    done = exday("work")
    assert done.returncode == 1
    assert done.stdout.splitlines()[0] == "Open breaks:"
    exday("accept", "ABCF", "--reason", "a misprint")
    assert exday("work").returncode == 0


def test_the_most_urgent_comes_first_and_a_text_filters(ledger):
    ledger.record(
        ADJUSTED,
        DIFFERS,
        product("XYZF", underlying=OTHER_ISIN, name="Söhne AG"),
        split(underlying=OTHER_ISIN),
    )
    ledger.four_eyes(True, reason="our policy")
    ledger.record(close("140"), correct=True, reason="keyed wrongly")
    assert [task.urgency for task in ledger.work()] == ["break", "overdue", "approval", "coming"]
    assert [task.urgency for task in ledger.work("abcf")] == ["break", "approval", "coming"]
    assert [(task.company, task.need) for task in ledger.work("soehne")] == [("Söhne AG", "open_interest")]
    assert ledger.work("nobody") == []


def test_after_an_exchange_or_a_basket_the_missing_isin_is_a_step(ledger):
    ledger.record(option(), interest(5, "ABC"), action("share_exchange", old_shares=2, new_shares=3))
    basket = action("spin_off", underlying=OTHER_ISIN, method="basket", held_shares=4, distributed_shares=3)
    ledger.record(option("XYZ", underlying=OTHER_ISIN), interest(5, "XYZ"), basket)
    assert [task.command.split(" ", 3)[3] for task in ledger.work()] == [
        "--set new_underlying=VALUE",
        "--set distributed_isin=VALUE --set new_underlying=VALUE",
    ]
    ledger.enter("ABC", terms={"new_underlying": NEW_ISIN})
    assert [task.codes for task in ledger.work()] == [("XYZ",)]
    assert ledger.verify().ok


def calendar():
    assert exday("actions", "--out", "actions.ics").returncode == 0
    return Calendar.from_ical(Path("actions.ics").read_bytes()).walk("VEVENT")


def test_a_calendars_ids_stay_when_a_date_moves():
    name = "Müller, Söhne; BEGIN:VEVENT \\ Co"
    with Ledger("exday.db") as ledger:
        ledger.record(
            product(), dividend(company=name), split(underlying=OTHER_ISIN, ex_date="unknown", id="later")
        )
        before = calendar()
        ledger.enter(ACTION, ex_date="2019-05-13", correct=True, reason="moved")
        after = calendar()
        ledger.record(fact("cancellation", action=ACTION, date="2019-05-02"))
    assert [(str(event["summary"]), event.start) for event in before] == [
        (f"{name}: special dividend, last cum day", dt.date(2019, 5, 8)),
        (f"{name}: special dividend, ex date", dt.date(2019, 5, 9)),
    ]
    assert [event.start for event in after] == [dt.date(2019, 5, 10), dt.date(2019, 5, 13)]
    assert [event["uid"] for event in after] == list(dict.fromkeys(event["uid"] for event in before))
    assert after[0]["sequence"] > before[0]["sequence"]
    assert {event["status"] for event in calendar()} == {"CANCELLED"}
    assert ISIN in before[0]["description"]


def test_a_retracted_action_stays_in_the_calendar_as_cancelled():
    with Ledger("exday.db") as ledger:
        ledger.record(product(), dividend())
        ledger.retract(ACTION, reason="made up")
    assert [event["status"] for event in calendar()] == ["CANCELLED", "CANCELLED"]


def test_the_work_list_works_out_no_line_of_an_action_that_is_over(ledger, monkeypatch):
    """One future has been adjusted three times. The other has too, and now waits for a close."""
    days = [("2017-05-08", "2017-05-09"), ("2018-05-07", "2018-05-08"), (CUM, EX)]
    for code, isin in (("ABCF", ISIN), ("XYZF", OTHER_ISIN)):
        ledger.record(product(code, underlying=isin))
        for cum_day, ex_date in days:
            ledger.record(split(underlying=isin, ex_date=ex_date), interest(5, code, cum_day))
    ledger.record(dividend(underlying=OTHER_ISIN, ex_date="2020-05-07", successors=None))
    worked_out, line = [], Lines.line
    monkeypatch.setattr(
        Lines, "line", lambda lines, action: worked_out.append(action.name) or line(lines, action)
    )

    with_a_task = {task.action for task in ledger.work()}

    assert with_a_task == {ACTION, f"{OTHER_ISIN}-{EX}", f"{OTHER_ISIN}-2020-05-07"}
    assert sorted(worked_out) == sorted(with_a_task)
    assert ledger.verify().ok


def test_a_retraction_gives_a_futures_end_back_to_the_earlier_action(ledger):
    ledger.record(product(), split(), interest(), split(ex_date="2020-05-07"), interest(date="2020-05-06"))
    assert [task.action for task in ledger.work()] == [f"{ISIN}-2020-05-07"]
    ledger.retract(f"{ISIN}-2020-05-07", reason="a double")
    assert [task.action for task in ledger.work()] == [ACTION]
    assert ledger.verify().ok
    assert ledger.rebuild().ok
    assert [task.action for task in ledger.work()] == [ACTION]
