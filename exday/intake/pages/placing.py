"""Which share and which action a page is about."""

import datetime as dt
import re

from exday.domain.actions.catalogue import CASH_KINDS, COUNT_KINDS
from exday.domain.advice import Message, Option, With
from exday.domain.decide import decide
from exday.domain.errors import Refused, quoted
from exday.domain.facts.dossier import Dossier, Kinship, shares
from exday.domain.facts.keys import action_name, undated_id
from exday.domain.facts.lists import Action, Close
from exday.domain.facts.page import Page
from exday.domain.fold import periods, state_on
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.rules.calendar import DAY, trading_day_from
from exday.domain.rules.markets import home_currency, home_markets
from exday.domain.state import ProductStatus
from exday.intake.pages.needs import further_needs
from exday.intake.pages.placed import PlacedPage
from exday.intake.so_far import FactsSoFar
from exday.readers.facts.rows import one_value
from exday.readers.formats.document import ReadOptions, refuse

_NEAR = dt.timedelta(7)  # a result may be published days after its ex date
_ALIKE = (CASH_KINDS, COUNT_KINDS)


def are_alike(a: str | None, b: str | None) -> bool:
    return a is None or b is None or a == b or any(a in kinds and b in kinds for kinds in _ALIKE)


def place(so_far: FactsSoFar, name: str, page: Page, options: ReadOptions) -> PlacedPage:
    """Find the page's share, its ex date and its action on record. Refuse a page that leaves one of them open."""
    day = page.stated_date
    if options.ex_date:
        day = one_value(Close, "date", options.ex_date, Option("ex_date"))
    about = day or page.head.date or dt.date.max
    try:
        placed = _on_its_share(so_far, name, page, options, about)
    except Refused as refused:
        raise Refused(*refused.problems, *further_needs(name, page, options, None, set())) from None
    if page.results:
        placed.listed_types = so_far.types_listed(page.codes, about)
    placed.markets = _home_markets(placed, about - DAY)
    placed.ex_date = day or _ex_date_of_head(page, placed.markets)
    if not options.action:
        try:
            placed.summary = _action(placed)
        except Refused as refused:
            on_record = {code for code, state in placed.states(about - DAY).items() if state.currency}
            needs = further_needs(name, page, options, placed.isin, on_record)
            raise Refused(*refused.problems, *needs) from None
    if placed.doubt:
        placed.ex_date = None
    return placed


def _ex_date_of_head(page: Page, markets: list[str]) -> dt.date | None:
    day = page.day_in_head
    if day is None or page.is_undated:
        return None
    if page.head.is_newsboard and page.kind != "early_settlement":
        return trading_day_from(day + DAY, markets)  # a result is posted on the last cum day
    return day


def _on_its_share(
    so_far: FactsSoFar, name: str, page: Page, options: ReadOptions, day: dt.date
) -> PlacedPage:
    given = None
    if options.underlying:
        given = one_value(Action, "underlying", options.underlying, Option("underlying"))
    names = [*filter(None, [page.isin, given, options.action and action_name(options.action)]), *page.codes]
    dossier = so_far.dossier(names)
    decision = decide(dossier)
    chosen = next((s for s in decision.actions if s.action.name == options.action), None)
    isin = _share(name, page, decision, day, [given, chosen.action.underlying if chosen else None])
    if isin:
        return PlacedPage(name, page, options, isin, dossier, decision, summary=chosen)
    company = page.head.company or ""
    named = so_far.shares_named(company, day - DAY)
    isins = named or so_far.shares_listed(page.codes, company, day)
    dossier = so_far.dossier([*names, *isins])
    decision = decide(dossier)
    isin = _one_share(name, page, dossier, decision, isins, day)
    placed = PlacedPage(name, page, options, isin, dossier, decision, summary=chosen)
    if not named:
        _tell_guessed_share(placed)
    return placed


def _tell_guessed_share(placed: PlacedPage) -> None:
    guess = f"its share is taken to be {placed.isin}, the ISIN of its option in the list of products"
    if placed.isin.startswith("DE"):  # as are the ISINs that Eurex gives its own products
        advice = ". That may be the option's own. If the share has another, give it "
        placed.warn(Message(guess, advice, With("underlying")))
    else:
        placed.note(guess)


def _home_markets(placed: PlacedPage, day: dt.date) -> list[str]:
    """Return the markets that the rules will find for the share, once the page's own products are on record."""
    isin = placed.isin
    states = [state for state in placed.states(day).values() if state.underlying == isin]
    if not any(state.currency for state in states):
        named = [close.currency for close in placed.page.results.closes if close.currency]
        currency = home_currency(isin, named) or next(iter(named), placed.options.currency)
        states.append(ProductStatus("", None, "unknown", None, currency=currency, underlying=isin))
    return home_markets(isin, states)


def _share(name: str, page: Page, decision: Decision, day: dt.date, given: list[str | None]) -> str | None:
    """Return the page's ISIN, else that of its codes on record, else the user's. They must not contradict."""
    by_code = {}
    for code in sorted(page.codes):
        timeline = periods(code, decision.events.get(code, ()))
        later = (state for since, state in timeline if state and since >= day)
        state = state_on(timeline, day - DAY) or next(later, None)
        if state and state.status != "discontinued" and state.underlying and not state.basket:
            by_code[state.underlying] = f"{code} is on {state.underlying}"
    may_be_a_baskets = any(given) and re.search("(?i)basket|korb", page.prose)
    clues = by_code  # for each ISIN, what points to it
    if page.isin and not may_be_a_baskets:
        clues = {page.isin: f"it names {page.isin}"}
    for isin in filter(None, given):
        clues.setdefault(isin, f"{isin} was given")
    actions = [summary.action for summary in decision.actions]
    kin = Kinship((a.underlying, a.new_underlying) for a in actions if a.new_underlying)
    if len({kin.root(isin) for isin in clues}) > 1:
        refuse(
            name,
            Message(
                f"is not clearly about one share: {', and '.join(clues.values())}. Check ",
                Option("underlying"),
                ", ",
                Option("action"),
                " and the products on record.",
            ),
            key="underlying",
        )
    return next(iter(clues), None)


def _one_share(
    name: str, page: Page, dossier: Dossier, decision: Decision, isins: set[str], day: dt.date
) -> str:
    actions = decision.standing_actions
    kin = shares(dossier)
    if len({kin.root(isin) for isin in isins}) != 1:
        cause = "names no company"
        if page.head.company:
            cause = f"{quoted(page.head.company)} fits {' and '.join(sorted(isins)) or 'no share on record'}"
        refuse(
            name,
            Message(
                "does not say which share it is about: it has no ISIN, no code of it has a share on record, and "
                f"{cause}. Give the share's ISIN ",
                With("underlying"),
                ".",
            ),
            key="underlying",
        )
    family = kin.kin(min(isins))
    renamed = [a.new_underlying for a in actions if a.due < day and a.new_underlying in family]
    if renamed and renamed[-1]:
        return renamed[-1]
    return next((action.underlying for action in actions if action.underlying in family), min(isins))


def _action(placed: PlacedPage) -> ActionSummary | None:
    """Return the action on record that the page is about, or None for a new one."""
    page, kin = placed.page, shares(placed.dossier).kin(placed.isin)
    on_share = [
        s
        for s in placed.decision.actions
        if s.action.underlying in kin and (not s.cancelled or page.called_off)
    ]
    alike = [
        s for s in on_share if are_alike(s.action.kind, page.kind) and not _contradicts(page, s.action.filed)
    ]
    if placed.doubt:
        fitting = _in_doubt(page, placed.ex_date, on_share, alike)
    elif placed.ex_date:
        fitting = _on_the_day(page, placed.ex_date, on_share, alike) or _undated(page, on_share)
    elif page.is_undated:
        # An old copy of a page whose action has its date by now.
        dated_since = [s for s in alike if s.action.name.startswith(undated_id(placed.isin, ""))]
        fitting = _undated(page, on_share) or dated_since[-1:]
    else:
        fitting = _by_its_figures(placed, on_share, alike)
    if len(fitting) > 1:
        names = " and ".join(s.action.name for s in fitting)
        refuse(
            placed.name, Message(f"fits the actions {names}. Name one ", With("action"), "."), key="action"
        )
    return next(iter(fitting), None)


def _in_doubt(
    page: Page, day: dt.date | None, on_share: list[ActionSummary], alike: list[ActionSummary]
) -> list[ActionSummary]:
    """Return, for a page in doubt, the actions of its day, else those without a date, else the last that is to come."""
    if day is None:
        return _undated(page, on_share) or alike[-1:]
    to_come = [s for s in alike if s.action.due >= day - _NEAR]
    return _on_the_day(page, day, on_share, alike) or _undated(page, on_share) or to_come[-1:]


def _on_the_day(
    page: Page, day: dt.date, on_share: list[ActionSummary], alike: list[ActionSummary]
) -> list[ActionSummary]:
    """Return the share's action of that very day, else those of the page's kind within a week of it."""
    cum_day = (page.head.is_newsboard and page.day_in_head) or dt.date.min
    exact = [s for s in on_share if s.action.ex_date == day or s.last_cum_day == cum_day]
    return exact or [s for s in alike if s.action.ex_date and abs(s.action.ex_date - day) <= _NEAR]


def _undated(page: Page, on_share: list[ActionSummary]) -> list[ActionSummary]:
    """Return those without a date that are of the page's kind, or of which nothing is certain yet."""
    undated = [s for s in on_share if s.action.ex_date is None]
    may_be_any = page.kind != "identity_change"
    return [
        s for s in undated if are_alike(s.action.kind, page.kind) or (s.action.filed.terms and may_be_any)
    ]


def _by_its_figures(
    placed: PlacedPage, on_share: list[ActionSummary], alike: list[ActionSummary]
) -> list[ActionSummary]:
    """Return, for a page without any date, the one action that has its R, else the one that waits."""
    page = placed.page
    factors = {quote.value for quote in page.results.r_factors}
    dated = [s for s in on_share if s.action.ex_date and are_alike(s.action.kind, page.kind)]
    fitting = [s for s in dated if s.factor and s.factor.r in factors] or [s for s in alike if s.awaiting]
    if len(fitting) != 1 or (page.results and not fitting[0].action.ex_date):
        refuse(
            placed.name,
            Message(
                "has no date, and no one action on record fits it. Give the day ",
                With("ex_date"),
                ", or name the action ",
                With("action"),
                ".",
            ),
            key="ex_date",
        )
    return fitting


def _contradicts(page: Page, action: Action) -> bool:
    factors = {quote.value for quote in page.results.r_factors}
    if factors and action.r_factor:
        return action.r_factor not in factors
    return any(
        page.values.get(key) and getattr(action, key) not in (None, page.values[key])
        for key in ("amount", "subscription_price")
    )
