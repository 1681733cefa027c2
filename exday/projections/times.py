"""The two times of a question: the business day, and the entry as of which it is asked."""

import datetime as dt

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused, quoted
from exday.store import queries
from exday.store.database import Transaction
from exday.store.records.known import KnownLedger

Day = dt.date | str
KnownAt = int | dt.datetime | dt.date | str
_ON = Option("on")


def _frankfurt() -> dt.tzinfo:
    from zoneinfo import ZoneInfo

    return ZoneInfo("Europe/Berlin")


def business_day(day: Day | None, option: Option = _ON) -> dt.date:
    """The day given, or today in Frankfurt."""
    if day is None:
        return dt.datetime.now(_frankfurt()).date()
    if isinstance(day, dt.date):
        return day.date() if isinstance(day, dt.datetime) else day
    try:
        return dt.date.fromisoformat(day)
    except ValueError:
        from exday.readers.formats.dates import parse_date

        try:
            return parse_date(day.strip(), lambda: None)
        except ValueError:
            raise Refused(
                Problem(
                    Message(option, f" is {quoted(day)}; give a date such as 2019-05-09."), key=option.name
                )
            ) from None


def ledger_known_at(tx: Transaction, known_at: KnownAt | None) -> KnownLedger:
    """Return the ledger as it was known at an entry or a time. Without one, as it is now."""
    return KnownLedger(tx, None if known_at is None else entry_known_at(tx, known_at))


def entry_known_at(tx: Transaction, known_at: KnownAt) -> int:
    """Return the last entry that counts. A time without a zone is Frankfurt's, and a day means its end."""
    head = tx.head()[0]
    moment = _parsed(known_at) if isinstance(known_at, str) else known_at
    if isinstance(moment, int):
        if not 0 <= moment <= head:
            raise Refused(
                Message(Option("known_at"), f" is {moment}, but the ledger's entries end with {head}.")
            )
        return moment
    if not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time.max)
    if not 1 < moment.year < 9999:
        return head if moment.year > 1 else 0
    utc = moment.replace(tzinfo=moment.tzinfo or _frankfurt()).astimezone(dt.UTC)
    return queries.entry_by(tx, timestamp(utc))


def timestamp(moment: dt.datetime) -> str:
    """A time as text that sorts."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds")


def pasteable(moment: dt.datetime) -> str:
    """An entry's time, such that --known-at names that entry by it."""
    return timestamp(moment).replace("+00:00", "Z")


def in_frankfurt(moment: dt.datetime) -> str:
    """An entry's time for people to read."""
    return f"{moment.astimezone(_frankfurt()):%Y-%m-%d %H:%M %Z}"


def _parsed(text: str) -> int | dt.date:
    from zoneinfo import ZoneInfo

    text = text.strip()
    time, _, zone = text.rpartition(" ")
    try:
        if text.isdecimal() and len(text) < 19:
            return int(text)
        if not (time and zone[0].isalpha()):
            return dt.date.fromisoformat(text) if len(text) <= 10 else dt.datetime.fromisoformat(text)
        hours = {"UTC": 0, "GMT": 0, "Z": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}.get(zone.upper())
        moment = dt.datetime.fromisoformat(time if len(time) > 10 else f"{time} {dt.time.max}")
        if moment.tzinfo:
            raise ValueError
        return moment.replace(
            tzinfo=ZoneInfo(zone) if hours is None else dt.timezone(dt.timedelta(hours=hours))
        )
    except (ValueError, KeyError, OSError):
        raise Refused(
            Message(
                Option("known_at"),
                f" is {quoted(text)}; give an entry number, or a time such as 2019-05-09T18:00, with a "
                "zone such as UTC or Europe/London if it is not Frankfurt's.",
            )
        ) from None
