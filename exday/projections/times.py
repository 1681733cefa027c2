"""The two times of a question: the business day, and the entry as of which it is asked."""

import datetime as dt
from contextlib import suppress

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused, quoted
from exday.store import queries
from exday.store.database import Transaction
from exday.store.records.known import KnownLedger

Day = dt.date | str
KnownAt = int | dt.datetime | dt.date | str
_ON = Option("on")
_HOURS_AHEAD_OF_UTC = {"UTC": 0, "GMT": 0, "Z": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_DAY_LENGTH = len("2019-05-09")
_MAX_ENTRY_DIGITS = 18


def _frankfurt() -> dt.tzinfo:
    from zoneinfo import ZoneInfo

    return ZoneInfo("Europe/Berlin")


def business_day(day: Day | None, option: Option = _ON) -> dt.date:
    """Return the day given, or today in Frankfurt."""
    if day is None:
        return dt.datetime.now(_frankfurt()).date()
    if isinstance(day, dt.datetime):
        return day.date()
    if isinstance(day, dt.date):
        return day
    with suppress(ValueError):
        return dt.date.fromisoformat(day)
    from exday.readers.formats.dates import parse_date

    try:
        return parse_date(day.strip(), lambda: None)
    except ValueError:
        message = Message(option, f" is {quoted(day)}; give a date such as 2019-05-09.")
        raise Refused(Problem(message, key=option.name)) from None


def ledger_known_at(tx: Transaction, known_at: KnownAt | None) -> KnownLedger:
    """Return the ledger as it was known at an entry or a time. Without one, as it is now."""
    return KnownLedger(tx, None if known_at is None else entry_known_at(tx, known_at))


def entry_known_at(tx: Transaction, known_at: KnownAt) -> int:
    """Return the last entry that counts. A time without a zone is Frankfurt's, and a day means its end."""
    last_entry, _ = tx.head()
    moment = _parsed(known_at) if isinstance(known_at, str) else known_at
    if isinstance(moment, int):
        if not 0 <= moment <= last_entry:
            raise Refused(
                Message(Option("known_at"), f" is {moment}, but the ledger's entries end with {last_entry}.")
            )
        return moment
    if not isinstance(moment, dt.datetime):
        moment = dt.datetime.combine(moment, dt.time.max)
    # In the first and the last year, a change of zone could overflow.
    if moment.year == dt.MINYEAR:
        return 0
    if moment.year == dt.MAXYEAR:
        return last_entry
    utc = moment.replace(tzinfo=moment.tzinfo or _frankfurt()).astimezone(dt.UTC)
    return queries.entry_by(tx, timestamp(utc))


def timestamp(moment: dt.datetime) -> str:
    """Return a time as text that sorts."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds")


def pasteable(moment: dt.datetime) -> str:
    """Return an entry's time, such that --known-at names that entry by it."""
    return timestamp(moment).replace("+00:00", "Z")


def in_frankfurt(moment: dt.datetime) -> str:
    """Return an entry's time for people to read."""
    return f"{moment.astimezone(_frankfurt()):%Y-%m-%d %H:%M %Z}"


def _parsed(text: str) -> int | dt.date:
    """Return the entry number, the day or the time that the text gives."""
    text = text.strip()
    time, _, zone = text.rpartition(" ")
    try:
        if text.isdecimal() and len(text) <= _MAX_ENTRY_DIGITS:
            return int(text)
        if time and zone[0].isalpha():
            return _in_named_zone(time, zone)
        if len(text) <= _DAY_LENGTH:
            return dt.date.fromisoformat(text)
        return dt.datetime.fromisoformat(text)
    except (ValueError, KeyError, OSError):
        raise Refused(
            Message(
                Option("known_at"),
                f" is {quoted(text)}; give an entry number, or a time such as 2019-05-09T18:00, with a "
                "zone such as UTC or Europe/London if it is not Frankfurt's.",
            )
        ) from None


def _in_named_zone(time: str, zone: str) -> dt.datetime:
    """Return the time in a zone such as CET or Europe/London. A day means its end."""
    from zoneinfo import ZoneInfo

    if len(time) <= _DAY_LENGTH:
        time = f"{time} {dt.time.max}"
    moment = dt.datetime.fromisoformat(time)
    if moment.tzinfo:
        raise ValueError("both an offset and a zone")
    hours = _HOURS_AHEAD_OF_UTC.get(zone.upper())
    if hours is None:
        return moment.replace(tzinfo=ZoneInfo(zone))
    return moment.replace(tzinfo=dt.timezone(dt.timedelta(hours=hours)))
