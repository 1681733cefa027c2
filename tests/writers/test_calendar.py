"""The calendar, as RFC 5545 asks for it."""

import datetime as dt

import pytest
from icalendar import Calendar

from exday import Ledger
from exday.projections.questions.withdrawn import withdrawn
from exday.store.records.known import KnownLedger
from exday.writers.calendar import calendar_of
from tests.support import ACTION, dividend, product

TODAY = dt.date(2019, 5, 1)


def events(ledger, text=""):
    with ledger._store.read() as tx:
        gone = withdrawn(KnownLedger(tx), text, TODAY)
    calendar = Calendar.from_ical(calendar_of([*ledger.actions(text), *gone], ledger.entry_at(None)))
    return {str(event["uid"]): (event.start, str(event["status"])) for event in calendar.walk("VEVENT")}


@pytest.mark.parametrize(
    "withdraw",
    [
        lambda ledger: ledger.retract(ACTION, reason="made up"),
        lambda ledger: ledger.record(dividend(id=ACTION, ex_date="unknown"), correct=True, reason="made up"),
    ],
)
def test_the_days_of_an_action_that_lost_its_date_are_cancelled(withdraw):
    with Ledger() as ledger:
        ledger.record(product(), dividend(id=ACTION))
        before = events(ledger)
        withdraw(ledger)
        assert len(before) == 2
        assert events(ledger) == {uid: (day, "CANCELLED") for uid, (day, _) in before.items()}
        assert events(ledger, "another company") == {}
        ledger.record(dividend(id=ACTION), correct=True, reason="made up")
        assert events(ledger) == before


def test_a_calendar_without_events_still_has_a_component():
    (component,) = Calendar.from_ical(calendar_of([], None)).subcomponents
    assert component.name == "VTIMEZONE"
