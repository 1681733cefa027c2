"""The action that a page states, as news for the one on record or as a new one."""

import datetime as dt
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, cast

from pydantic import ValidationError

from exday.domain.actions.catalogue import TERMS
from exday.domain.actions.terms import UNKNOWN
from exday.domain.actions.workings import Quote
from exday.domain.advice import Message, With, joined
from exday.domain.errors import Refused, quoted
from exday.domain.facts.combining import combined
from exday.domain.facts.keys import action_name, undated_id
from exday.domain.facts.lists import Action, Cancellation
from exday.domain.facts.merge import default_id
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import exact_factor
from exday.intake.pages.placed import PlacedPage
from exday.intake.pages.placing import are_alike
from exday.intake.pages.result import take_result
from exday.intake.pages.unsaid import terms_give
from exday.intake.pages.unused import warn_of_unused
from exday.projections.views.page_report import PageFigures
from exday.readers.eurex.terms.contracts import new_identity
from exday.readers.eurex.terms.prose import Unsure
from exday.readers.eurex.terms.whole import as_row
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.formats.document import refuse

_TERM_KEYS = {*TERMS, "kind", "terms", "then"} - {"r_factor", "booked_out"}
_PROMISES_AN_ISIN = re.compile("ISIN.?(?:change|.nderung)", re.IGNORECASE)


class Taken(NamedTuple):
    action_id: str
    figures: PageFigures | None = None  # those of its result, if it has one


def take_page(placed: PlacedPage, *, correct: bool) -> Taken:
    """Add a page's facts to its `reading`, and return the action and the figures that they are about."""
    page, on_file = placed.page, placed.on_file
    for warning in page.warnings:
        placed.warn(warning)
    if on_file:
        placed.note(f"it is taken to be about {on_file}")
    else:
        for note in page.notes:
            placed.note(note)
    if on_file and page.called_off:
        placed.state(Cancellation(action=on_file.name, date=page.called_off))
        return Taken(on_file.name)
    if placed.doubt and on_file and (on_file.day or page.denial or not are_alike(on_file.kind, page.kind)):
        placed.warn(
            f"{placed.doubt}. So {on_file} is left as it is. If it will not happen, cancel or retract it"
        )
        return Taken(on_file.name)
    if not on_file and page.called_off:
        _refuse_without_action(placed, "says that an action is called off")
    if not on_file and not page.kind:
        _refuse_without_action(placed, "names no kind of corporate action that Eurex adjusts for")
    try:
        return _take_action(placed, correct=correct)
    except ValidationError as error:
        figure = quoted(error.errors()[0]["input"])
        refuse(placed.name, f"has a figure that cannot be right: {figure}. Check it against the page.")


def _refuse_without_action(placed: PlacedPage, cause: str) -> NoReturn:
    message = Message(
        f"{cause}, and no action on record fits it. If it is about one, name that ", With("action"), "."
    )
    refuse(placed.name, message, key="action")


def _with_news(on_file: Action | None, news: Action) -> Action:
    """Return the action with all that is known of it, from the ledger and from the page."""
    return combined(on_file, news)[0] if on_file else news


def _take_action(placed: PlacedPage, *, correct: bool) -> Taken:
    page, on_file = placed.page, placed.on_file
    figures = None
    news = _stated_action(placed, correct=correct)
    whole = _with_news(on_file, news)
    if whole.day and page.results:
        news, figures = take_result(placed, news, whole, correct=correct)
    elif news.r_factor and terms_give(news, Quote(None, None), news.r_factor):
        # An announced R may be cut off, and the terms suffice.
        news = news.model_copy(update={"r_factor": None})
    _tell_doubts(placed, news)
    if placed.doubt and (page.denial or page.head.date or page.stated_date or placed.options.ex_date):
        placed.warn(
            f"{placed.doubt}. So the action has no date, and changes no product. Give its ex date once it is certain"
        )
    placed.action = _with_news(on_file, news)
    warn_of_unused(placed, placed.action)
    if on_file:
        news = _without_known_terms(on_file, news, whole)
    placed.state(news)
    return Taken(whole.name, figures)


def _tell_doubts(placed: PlacedPage, news: Action) -> None:
    """Say why terms are missing, unless both the ledger and the page can do without them."""
    doubts = joined("; ", placed.page.doubts)
    has_terms = placed.on_file is not None and not placed.on_file.terms
    if not doubts or (has_terms and news.r_factor):
        return
    if news.r_factor:
        placed.note(Message("its terms are not certain, and R is enough: ", doubts))
    elif has_terms:
        placed.warn(Message("its terms are not certain, and those on record stay: ", doubts))
    else:
        placed.warn(Message("its terms are not certain, and they are awaited: ", doubts))


def _stated_action(placed: PlacedPage, *, correct: bool) -> Action:
    """Return all that the page's head and prose say of the action."""
    page, on_file = placed.page, placed.on_file
    isin = (on_file and on_file.underlying) or placed.isin
    day = _ex_date(placed, correct=correct)
    values = {"company": page.head.company, **page.values, **_new_identity(placed, isin), "underlying": isin}
    if values.get("method") != "basket":
        values["new_codes"] = None
    if values.get("booked_out") and not (day and day < values["booked_out"]):
        values["booked_out"] = None
    if on_file:
        values |= {"id": on_file.name, "ex_date": day}
        if on_file.company:
            values["company"] = None
    elif day:
        values |= {"id": placed.options.action, "ex_date": day}
    else:
        values |= {"id": placed.options.action or _undated_id(placed), "ex_date": UNKNOWN}
    reading = facts_from(placed.name, [RawRow("action", as_row(values), None)], placed.options)
    if reading.problems:
        raise Refused(*reading.problems)
    action = cast(Action, reading.facts[0].fact)
    # The result's figures name the action before it is merged, so it needs its final id now.
    if not action.id and default_id(action, placed.dossier) != action.name:
        return action.model_copy(update={"id": default_id(action, placed.dossier)})
    return action


def _new_identity(placed: PlacedPage, isin: str) -> dict[str, Any]:
    page, on_file = placed.page, placed.on_file
    if page.kind == "early_settlement":
        return {}  # it moves no product, so a sentence with a new ISIN is quoted as not used
    try:
        values = new_identity(page.prose, isin, page.codes, page.kind or "", page.head.company)
    except Unsure as doubt:
        placed.warn(f"{doubt}, so no new ISIN is taken")
        return {}
    changes_nothing_else = page.kind == "identity_change" and not values["new_name"]
    is_promised = changes_nothing_else or _PROMISES_AN_ISIN.search(page.head.label + page.prose)
    if is_promised and not (values["new_underlying"] or (on_file and on_file.new_underlying)):
        placed.warn("it speaks of a new ISIN, which was not found. Give new_underlying")
    return values


def _ex_date(placed: PlacedPage, *, correct: bool) -> dt.date | None:
    """Return the ex date to state. None where there is none yet, or where that on record stays."""
    page, day, on_file = placed.page, placed.ex_date, placed.on_file
    if not (day or on_file or page.is_undated or placed.doubt):
        refuse(placed.name, Message("has no date. Give the day ", With("ex_date"), "."), key="ex_date")
    heads_ex_date = None if page.head.is_newsboard else page.head.date
    if day:
        for other in sorted(filter(None, {page.stated_date, heads_ex_date} - {day})):
            placed.warn(f"the ex date is taken to be {day}, though the page also has the date {other}")
    if not (on_file and on_file.day and day) or day == on_file.day:
        return day
    is_firm = placed.options.ex_date or page.stated_date or (page.head.has_section and heads_ex_date)
    if is_firm and (correct or not placed.options.action):
        return day
    if placed.summary and placed.summary.last_cum_day != page.head.date:
        placed.warn(f"its date gives the ex date {day}, but {on_file} stays on {on_file.day}")
    return None


def _undated_id(placed: PlacedPage) -> str:
    """Return the first id for an action without a date that no action on record has."""
    name = stem = undated_id(placed.isin, placed.page.kind or "")
    number = 1
    while action_name(name) in placed.dossier:
        number += 1
        name = f"{stem}-{number}"
    return name


def _without_known_terms(on_file: Action, news: Action, whole: Action) -> Action:
    """Return the news without terms that add nothing to those on record.

    Terms that say the same in other words are no conflict, and unknown ones take nothing away.
    """
    is_alike = are_alike(on_file.kind, news.kind)
    if on_file.terms and not on_file.day and not is_alike:
        return news  # all that was on record is that something will come
    if news.regular_dividend in (UNKNOWN, 0) and on_file.amount and on_file.regular_dividend is None:
        news = news.model_copy(update={"regular_dividend": None})
    is_same = _effect(on_file) is not None and _effect(on_file) == _effect(news)
    has_other_form = on_file.then or (on_file.kind != news.kind and whole.r_factor)
    if news.terms or (is_alike and (is_same or has_other_form)):
        return news.model_copy(update=dict.fromkeys(_TERM_KEYS))
    return news


def _effect(action: Action) -> Fraction | None:
    """Return the exact R at a made-up close, to tell whether two sets of terms mean the same."""
    if not action.kind:
        return None
    currency = "GBX" if action.cash_currency == "GBP" else action.cash_currency
    return exact_factor(CorporateAction.of(action), Quote(Decimal(100_000), currency))
