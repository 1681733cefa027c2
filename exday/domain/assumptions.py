"""The common what-if questions, turned into other facts. Each step says what it assumed."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, cast

from exday.domain.actions.catalogue import TERMS
from exday.domain.decide import decide
from exday.domain.errors import Refused
from exday.domain.events import Listed
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Dossier, facts_of, shares
from exday.domain.facts.keys import action_name, close_folder, folder_key, list_of, series_folder
from exday.domain.facts.lists import Action, Close, Fact, Introduction, Product, Stated
from exday.domain.facts.merge import merge
from exday.domain.lifecycle.market_data import MarketData, Report, has_open_interest, interest_rows
from exday.domain.lifecycle.timeline import ActionSummary


class Assuming:
    """A copy of a dossier, changed step by step around one action."""

    def __init__(self, dossier: Dossier, action_id: str) -> None:
        self.dossier = dict(dossier)
        self.key = action_name(action_id)
        self.said: list[str] = []

    @property
    def action(self) -> Action:
        return cast(Action, self.dossier[self.key][0])

    def _summary(self) -> ActionSummary:
        # Without market data no figure can be impossible, and the assumption may be what mends one.
        decision = decide({k: v for k, v in self.dossier.items() if list_of(k) != "close"})
        if decision.refusals:
            raise Refused(*(refusal.message for refusal in decision.refusals))
        return next(summary for summary in decision.actions if summary.action.name == self.action.name)

    def _cum_day(self) -> dt.date:
        if (day := self._summary().last_cum_day) is None:
            raise Refused(f"The {self.action} has no ex date yet. Give one with --ex-date.")
        return day

    def _state(self, *facts: Fact) -> None:
        merged = merge(self.dossier, [Stated(fact, "assumption") for fact in facts], correct=True)
        if merged.problems:
            raise Refused(*merged.problems)
        self.dossier |= merged.folders

    def _amend(self, **values: Any) -> None:
        self.dossier[self.key] = (self.action.model_copy(update=values),)

    def _isins(self) -> list[str]:
        return shares(self.dossier).kin(self.action.underlying or "")

    def _forget_reported_sizes(self, since: dt.date) -> None:
        """A size that the exchange reported after the real action would win over the assumed one."""
        codes = self._summary().products
        reports = [
            (code, day, rows)
            for code, days in MarketData(self.dossier).reports.items()
            for day, rows in days.items()
        ]
        stale = [
            rows
            for code, day, rows in reports
            if code in codes and day >= since and any(r.contract_size for r in rows)
        ]
        for rows in stale:
            self.dossier[folder_key(rows[0])] = tuple(
                row.model_copy(update={"contract_size": None}) for row in rows
            )
        if stale:
            self.said.append(f"The sizes that the exchange reported from {since} on are set aside.")

    def ex_date(self, day: dt.date) -> None:
        was, before = self.action.due, self._summary()
        self._amend(ex_date=day, last_cum_day=None)
        if before.last_cum_day is None:
            self.said.append(f"The ex date is {day}.")
            return
        cum_day = self._cum_day()
        keys = [close_folder(isin, before.last_cum_day) for isin in (*self._isins(), *before.baskets)]
        keys += [series_folder(code, before.last_cum_day) for code in before.products]
        folders = [self.dossier.pop(key) for key in keys if self.dossier.get(key)]
        self._forget_reported_sizes(min(was, day))
        for folder in folders:
            carried = tuple(fact.model_copy(update={"date": cum_day}) for fact in folder)
            self.dossier[folder_key(carried[0])] = carried
        self.said.append(
            f"The ex date is {day}, not {was}; the market data of {before.last_cum_day} hold on {cum_day}."
        )

    def terms(self, news: Action) -> None:
        self._state(news.model_copy(update={"id": self.action.name}))
        given = {key: value for key, value in vars(news).items() if value is not None and key != "id"}
        self.said += [f"{key} is {shown(value)}." for key, value in given.items()]
        self._forget_reported_sizes(self.action.due)
        if "r_factor" not in given and set(given) & set(TERMS):
            self._compute_r()

    def close(self, price: Decimal) -> None:
        day = self._cum_day()
        it21 = any(product.group == "IT21" for product in facts_of(self.dossier, Product))
        on_file = [isin for isin in self._isins() if self.dossier.get(close_folder(isin, day))]
        for isin in on_file or [self.action.underlying or ""]:
            self._state(Close(underlying=isin, date=day, price=price, official_price=price if it21 else None))
        what = "closes, and has its official price," if it21 else "closes"
        self.said.append(f"The share {what} at {price:f} on {day}.")
        self._forget_reported_sizes(self.action.due)
        self._compute_r()

    def _compute_r(self) -> None:
        """A published R would win over whatever is assumed."""
        if (published := self.action.r_factor) is None:
            return
        if missing := [term for step in self.action.stated_steps for term in step.missing_terms]:
            self.said.append(
                f"R stays at the published {published:f}: the action has no {', '.join(missing)}."
            )
        else:
            self._amend(r_factor=None)
            self.said.append(f"R comes from the terms, not from the published {published:f}.")

    def open_interest(self, exists: bool) -> None:
        day, products = self._cum_day(), self._summary().products
        if not exists:
            self._forget_reported_sizes(self.action.due)
        market = MarketData(self.dossier)
        for code in products:
            self._report(code, day, market.report(code, day), exists)
        self.said.append(
            f"There is {'' if exists else 'no '}open interest on {day} in "
            f"{', '.join(products) or 'no product on record'}."
        )

    def _report(self, code: str, day: dt.date, report: Report, exists: bool) -> None:
        if has_open_interest(report) is not exists:
            self._state(*interest_rows(code, day, report, exists))

    def successor_starts(self, day: dt.date) -> None:
        action = self.action
        successors = [s for s in action.successors or () if s.type != "option"]
        if not successors:
            raise Refused(f"The {action} names no successor. Give it one in a scenario file.")
        circulars = [i for i in facts_of(self.dossier, Introduction) if i.action == action.name]
        for number, successor in enumerate(successors, 1):
            named = [i.code for i in circulars if i.type in (None, successor.type)]
            code = successor.code or (named[0] if named else f"NEW{number}")
            self._state(Introduction(code=code, date=day, action=action.name, type=successor.type))
            stand_in = "" if successor.code or named else " (a stand-in: the notice gives no code)"
            self.said.append(f"The successor {code}{stand_in} starts on {day}.")

    def open_interest_ends(self, day: dt.date) -> None:
        self._cum_day()
        if day < self.action.due:
            raise Refused(f"Open interest cannot end on {day}, before the ex date {self.action.due}.")
        market = MarketData(self.dossier)
        futures = self._futures(self._summary().products)
        for code in futures:
            reports = {day: (), **market.reports.get(code, {})}
            for reported, report in reports.items():
                if reported == day or (reported >= self.action.due and has_open_interest(report) is not None):
                    self._report(code, reported, report, reported < day)
        self.said.append(f"Open interest in {', '.join(futures) or 'the futures'} ends on {day}.")

    def _futures(self, codes: Iterable[str]) -> list[str]:
        events = decide(self.dossier).events
        return [
            c for c in codes if any(isinstance(e, Listed) and e.terms.type != "option" for e in events[c])
        ]
