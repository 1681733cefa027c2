"""Which share and which action a page is about."""

import datetime as dt
from dataclasses import dataclass

from exday.domain.actions.catalogue import CASH_KINDS, COUNT_KINDS
from exday.domain.decide import decide
from exday.domain.errors import quoted
from exday.domain.facts.dossier import Dossier, Kinship, shares
from exday.domain.facts.keys import action_name, undated_id
from exday.domain.facts.lists import Action, Close
from exday.domain.facts.page import Page
from exday.domain.fold import periods, state_on
from exday.domain.lifecycle.timeline import ActionSummary, Decision
from exday.domain.rules.calendar import DAY, trading_day_from
from exday.domain.rules.markets import inferred_market
from exday.domain.state import ProductStatus
from exday.ledger.intake.so_far import FactsSoFar
from exday.readers.facts.rows import one_value
from exday.readers.formats.document import ReadOptions, refuse

_NEAR = dt.timedelta(7)  # a result may be published days after its ex date
_ALIKE = (CASH_KINDS, COUNT_KINDS)


@dataclass
class Placed:
    isin: str
    dossier: Dossier
    decision: Decision
    summary: ActionSummary | None  # the action on record
    ex_date: dt.date | None  # as the page or the option gives it
    markets: list[str]

    def states(self, day: dt.date) -> dict[str, ProductStatus]:
        found = (state_on(periods(code, events), day) for code, events in self.decision.events.items())
        return {state.code: state for state in found if state and state.status != "discontinued"}


def are_alike(a: str | None, b: str | None) -> bool:
    return a is None or b is None or a == b or any(a in kinds and b in kinds for kinds in _ALIKE)


def place(so_far: FactsSoFar, name: str, page: Page, options: ReadOptions) -> Placed:
    given = (
        one_value(Action, "underlying", options.underlying, "--underlying") if options.underlying else None
    )
    day = one_value(Close, "date", options.ex_date, "--ex-date") if options.ex_date else page.stated_date
    about = day or page.head.date or dt.date.max
    names = [*filter(None, [page.isin, given, options.action and action_name(options.action)]), *page.codes]
    dossier = so_far.dossier(names)
    decision = decide(dossier)
    chosen = next((s for s in decision.actions if s.action.name == options.action), None)
    isin = _share(name, page, decision, about, [given, chosen.action.underlying if chosen else None])
    if isin is None:
        isins = so_far.shares_named(page.head.company or "", about - DAY)
        dossier = so_far.dossier([*names, *isins])
        decision = decide(dossier)
        isin = _one_share(name, page, dossier, decision, isins, about)
    placed = Placed(isin, dossier, decision, chosen, day, [])
    currency = options.currency or next((quote.currency for quote in page.results.closes), None)
    states = [s for s in placed.states(about - DAY).values() if s.underlying == isin and s.currency]
    states = states or [ProductStatus("", None, "unknown", None, currency=currency, underlying=isin)]
    stated = sorted({state.market for state in states if state.market})
    placed.markets = stated or sorted({market for state in states if (market := inferred_market(state))})
    if day is None and page.head.date:
        is_cum_day = page.head.is_newsboard and page.kind != "early_settlement"
        placed.ex_date = (
            trading_day_from(page.head.date + DAY, placed.markets) if is_cum_day else page.head.date
        )
    if not options.action:
        placed.summary = _action(name, page, placed)
    return placed


def _share(name: str, page: Page, decision: Decision, day: dt.date, given: list[str | None]) -> str | None:
    """From the page's ISIN, else its codes on record, else what the user gave. They must not contradict each other."""
    by_code = {}
    for code in sorted(page.codes):
        timeline = periods(code, decision.events.get(code, ()))
        later = (state for since, state in timeline if state and since >= day)
        state = state_on(timeline, day - DAY) or next(later, None)
        if state and state.status != "discontinued" and state.underlying and not state.basket:
            by_code[state.underlying] = f"{code} is on {state.underlying}"
    found = {page.isin: f"it names {page.isin}"} if page.isin else by_code
    found = found | {isin: f"{isin} was given" for isin in given if isin and isin not in found}
    actions = [summary.action for summary in decision.actions]
    kin = Kinship((a.underlying, a.new_underlying) for a in actions if a.new_underlying)
    if len({kin.root(isin) for isin in found}) > 1:
        refuse(
            name,
            f"is not clearly about one share: {', and '.join(found.values())}. Check --underlying, --action "
            f"and the products on record.",
            key="underlying",
        )
    return next(iter(found), None)


def _one_share(
    name: str, page: Page, dossier: Dossier, decision: Decision, isins: set[str], day: dt.date
) -> str:
    actions = [summary.action for summary in decision.actions if not summary.cancelled]
    kin = shares(dossier)
    if len({kin.root(isin) for isin in isins}) != 1:
        found = (
            f"{quoted(page.head.company)} fits {' and '.join(sorted(isins)) or 'no share on record'}"
            if page.head.company
            else "names no company"
        )
        refuse(
            name,
            f"does not say which share it is about: it has no ISIN and no code on record, and {found}. Give "
            f"the share's ISIN with --underlying.",
            key="underlying",
        )
    family = kin.kin(min(isins))
    renamed = [a.new_underlying for a in actions if a.due < day and a.new_underlying in family]
    later = [a.underlying for a in actions if a.underlying in family]
    return (renamed[-1] if renamed else later[0] if later else None) or min(isins)


def _action(name: str, page: Page, placed: Placed) -> ActionSummary | None:
    """The action on record, or None for a new one."""
    kin = shares(placed.dossier).kin(placed.isin)
    own = [
        s
        for s in placed.decision.actions
        if s.action.underlying in kin and (not s.cancelled or page.called_off)
    ]
    alike = [s for s in own if are_alike(s.action.kind, page.kind)]
    undated = [
        s
        for s in own
        if not s.action.ex_date and (s in alike or (s.action.filed.terms and page.kind != "identity_change"))
    ]
    if day := placed.ex_date:
        exact = [
            s
            for s in own
            if s.action.ex_date == day or (page.head.is_newsboard and s.last_cum_day == page.head.date)
        ]
        near = [
            s
            for s in alike
            if s.action.ex_date
            and abs(s.action.ex_date - day) <= _NEAR
            and not _contradicts(page, s.action.filed)
        ]
        fitting = exact or near or undated
    elif page.is_undated:
        # An old copy of a page whose action has its date by now.
        stem = undated_id(placed.isin, "")
        fitting = (
            undated
            or [
                s for s in alike if s.action.name.startswith(stem) and not _contradicts(page, s.action.filed)
            ][-1:]
        )
    else:
        factors = {quote.value for quote in page.results.r_factors}
        same = [s for s in alike if s.factor and s.factor.r in factors and s.action.ex_date]
        fitting = same or [s for s in alike if s.awaiting and not _contradicts(page, s.action.filed)]
        if len(fitting) != 1 or (page.results and not fitting[0].action.ex_date):
            refuse(
                name,
                "has no date, and no one action on record fits it. Give the day with --ex-date, or name "
                "the action with --action.",
                key="ex_date",
            )
    if len(fitting) > 1:
        refuse(
            name,
            f"fits the actions {' and '.join(s.action.name for s in fitting)}. Name one with --action.",
            key="action",
        )
    return next(iter(fitting), None)


def _contradicts(page: Page, action: Action) -> bool:
    factors = {quote.value for quote in page.results.r_factors}
    if factors and action.r_factor:
        return action.r_factor not in factors
    return any(
        page.values.get(key) and getattr(action, key) not in (None, page.values[key])
        for key in ("amount", "subscription_price")
    )
