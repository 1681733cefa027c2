"""The day on which a page's action takes effect, and whether the page is sure enough of it to give one."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from exday.domain.facts.page import Page
from exday.domain.rules.calendar import DAY, trading_day_from
from exday.readers.eurex.terms import stance
from exday.readers.eurex.terms.prose import DATE, TO_COME, day_of, pattern, sentences

_EFFECTIVE = pattern(
    r"(?:effective(?: date(?: of the adjustment)?)?|\bex[- ]?(?:date|day|tag)|(?:with|into|takes?) effect|mit wirkung|"
    r"wirksam(?:keitsdatum)?)"
    rf"(?: (?:as of|as from|on|from|is|will be|of|ist|der|zum|vom|ab|am|dem|the|:))* (?:(?P<day>{DATE})|"
    rf"(?P<undated>{TO_COME}))"
)
_BOOKED_OUT = pattern(rf"(?:booked|closed) out (?:\w+ ){{0,3}}({DATE})")
_OTHER_DAY = pattern(r"(?:booked|closed) out|variation margin|value date")
_AFTER_THE_CLOSE = (
    r"(?:after|at|with|from) (?:the )?(?:close|end) of (?:the )?(?:trading|business)(?: day)?"
    r"|(?:nach|zum) (?:handels|b.{1,2}rsen)schluss"
)
_LAST_TRADING_DAY = r"last (?:trading day|day of trading)(?! (?:cum|with|before))[^.]{0,60}?"
_LAST_DAY = pattern(
    rf"(?:{_AFTER_THE_CLOSE}|{_LAST_TRADING_DAY})(?: (?:on|of|is|was|will be|am|des|:))* (?P<after>{DATE})"
    rf"|(?P<before>{DATE}),? (?:{_AFTER_THE_CLOSE})"
)


class Part(NamedTuple):
    """An update with its day, or the first text."""

    day: dt.date | None
    text: str


def first_day_without_trading(text: str, date_order: str | None) -> dt.date | None:
    """Trading that ends after a day's close still runs on that day."""
    found = _LAST_DAY.search(text)
    if found is None:
        return None
    return trading_day_from(day_of(found["after"] or found["before"], date_order) + DAY)


def read_dates(page: Page, parts: Sequence[Part], date_order: str | None) -> None:
    """A stated day wins over the head's, unless a newer update has outdated it. `parts` has the newest first."""
    latest = parts[0].text if parts[0].day else page.prose
    if page.kind == "early_settlement":
        _settlement_day(page, latest, date_order)
    else:
        older = [] if page.head.date else [part.text for part in parts[1:]]
        _effective_day(page, next(filter(_EFFECTIVE.search, [latest, *older]), ""), date_order)
    page.is_undated = not page.stated_date and (page.is_undated or page.head.is_undated)
    if page.kind == "early_settlement" and not (stance.is_settled(latest) or stance.is_settled(page.prose)):
        page.is_pending = not page.results.prices
    elif page.kind == "share_exchange" and not (page.results or page.stated_date):
        page.is_pending = stance.is_pending(latest) or not (page.head.date or page.values.get("new_shares"))


def _effective_day(page: Page, text: str, date_order: str | None) -> None:
    found = [
        stated
        for sentence in sentences(text)
        for stated in _EFFECTIVE.finditer(sentence)
        if not _OTHER_DAY.search(sentence, max(0, stated.start() - 40), stated.start())
    ]
    days = sorted({day_of(stated["day"], date_order) for stated in found if stated["day"]})
    page.is_undated = bool(found) and not (days or page.head.date)
    if len(days) == 1:
        page.stated_date = days[0]
    elif days and page.head.date not in days:
        page.warnings.append(f"it states several effective dates: {', '.join(map(str, days))}")


def _settlement_day(page: Page, text: str, date_order: str | None) -> None:
    head, booked_out = page.head, _BOOKED_OUT.search(text)
    page.values["booked_out"] = day_of(booked_out[1], date_order) if booked_out else None
    # The days of the delisting and the bookings are called effective too, so a head's date is the better one.
    if head.is_newsboard or not head.date:
        _effective_day(page, text, date_order)
    # The newest update may tell only of the bookings.
    ends = first_day_without_trading(text, date_order) or first_day_without_trading(page.prose, date_order)
    page.stated_date = ends or page.stated_date
    if not (page.stated_date or head.date):
        page.stated_date = page.values["booked_out"]
