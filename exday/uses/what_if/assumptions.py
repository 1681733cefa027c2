"""A what-if's values. Each is entered as `exday enter --correct` would, into a copy of the facts.

What is on record about the real action would win over an assumed one, so it is moved along or set aside.
Each such change is told.
"""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from exday.domain.actions.catalogue import TERMS
from exday.domain.advice import Message, Option, With
from exday.domain.entered import DECLARED, ActionValues
from exday.domain.errors import Problem, Refused
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Dossier, Folder, facts_of, shares
from exday.domain.facts.keys import action_name, close_folder, folder_key, folder_of, series_folder
from exday.domain.facts.lists import Action, Close, Fact, Introduction, ProductFact, Stated
from exday.domain.facts.merge import merge
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import MarketData, has_open_interest, interest_rows
from exday.intake.entering.draft import Draft
from exday.intake.entering.run_off import futures_of
from exday.intake.entering.values import enter_value
from exday.readers.facts.rows import one_value


def assume(dossier: Dossier, action_id: str, values: ActionValues) -> tuple[Dossier, list[str]]:
    """The facts with the values assumed for one action, and a sentence for each assumption."""
    assuming = _Assuming(Draft(dict(dossier), action_id, wins=True))
    for name, given in values.given().items():
        if way := _WAYS.get(name):
            way(assuming, given)
        else:
            assuming.enter(name, given)
            assuming.said.append(
                f"{DECLARED[name].label}: {shown(tuple(given) if isinstance(given, list) else given)}."
            )
    return assuming.draft.dossier, assuming.said


@dataclass
class _Assuming:
    draft: Draft
    said: list[str] = field(default_factory=list)

    @property
    def action(self) -> Action:
        return next(
            fact for fact in facts_of(self.draft.dossier, Action) if fact.name == self.draft.action_id
        )

    def enter(self, name: str, given: object) -> list[Fact]:
        """Enter a value, and return the facts that it became."""
        self.draft.facts.clear()
        try:
            enter_value(self.draft, name, given)
        except Refused as refused:
            raise Refused(
                *(Problem(problem.message, key=problem.key) for problem in refused.problems)
            ) from None
        facts = [stated.fact for stated in self.draft.facts]
        self._state(*facts)
        return facts

    def _state(self, *facts: Fact) -> None:
        merged = merge(self.draft.dossier, [Stated(fact, "assumption") for fact in facts], correct=True)
        if merged.problems:
            raise Refused(*merged.problems)
        self._put(merged.folders)

    def _put(self, folders: Mapping[str, Folder]) -> None:
        if folders:
            self.draft.replace(
                {key: folder for key, folder in {**self.draft.dossier, **folders}.items() if folder}
            )

    def _amend(self, **values: Any) -> None:
        self._put({action_name(self.action.name): (self.action.model_copy(update=values),)})

    def ex_date(self, given: object) -> None:
        was, before = self.action.due, self.draft.summary
        day = one_value(Close, "date", given, Option("ex_date"))
        self.enter("ex_date", day)
        if before.last_cum_day is None:
            self.said.append(f"The ex date is {day}.")
            return
        cum_day = self.draft.cum_day
        self._move_cum_day(before, before.last_cum_day, cum_day, min(was, day))
        self.said.append(
            f"The ex date is {day}, not {was}; the market data of {before.last_cum_day} hold on {cum_day}."
        )

    def _move_cum_day(self, before: ActionSummary, old: dt.date, new: dt.date, changed_from: dt.date) -> None:
        """The closes, the reports and the products' terms of the real last cum day hold on the assumed one."""
        dossier = self.draft.dossier
        isins = (*shares(dossier).kin(before.action.underlying), *before.baskets)
        keys = [close_folder(isin, old) for isin in isins] + [
            series_folder(code, old) for code in before.products
        ]
        moved = [
            tuple(fact.model_copy(update={"date": new}) for fact in dossier[key])
            for key in keys
            if key in dossier
        ]
        self._put(dict.fromkeys(keys, ()))
        if new < old:
            self._put({key: _terms_moved(dossier.get(key, ()), old, new) for key in _product_keys(before)})
        self._set_aside_reported_sizes(changed_from)
        self._put({folder_key(folder[0]): folder for folder in moved})

    def terms(self, given: Mapping[str, object]) -> None:
        (news,) = self.enter("terms", given)
        values = {key: value for key, value in vars(news).items() if value is not None and key != "id"}
        self.said += [f"{key} is {shown(value)}." for key, value in values.items()]
        self._set_aside_reported_sizes(self.action.due)
        if "r_factor" not in values and values.keys() & TERMS:
            self._set_aside_published_r()

    def close(self, given: object) -> None:
        has_it21 = any(product.group == "IT21" for product in facts_of(self.draft.dossier, ProductFact))
        kin = shares(self.draft.dossier).kin(self.draft.summary.action.underlying)
        told = []
        for close in (fact for fact in self.enter("close", given) if isinstance(fact, Close)):
            what, verb = ("The share" if close.underlying in kin else close.underlying), "closes"
            if has_it21 and close.underlying in kin:
                self._state(close.model_copy(update={"official_price": close.price}))
                verb = "closes, and has its official price,"
            told.append(f"{what} {verb} at {close.price:f} on {close.date}.")
        self.said += dict.fromkeys(told)
        self._set_aside_reported_sizes(self.action.due)
        self._set_aside_published_r()

    def open_interest(self, given: object) -> None:
        self.enter("open_interest", given)
        day, market = self.draft.cum_day, MarketData(self.draft.dossier)
        found = {code: has_open_interest(market.report(code, day)) for code in self.draft.summary.products}
        for exists, word in ((True, ""), (False, "no ")):
            if codes := [code for code in found if found[code] is exists]:
                self.said.append(f"There is {word}open interest on {day} in {', '.join(codes)}.")
        if False in found.values():
            self._set_aside_reported_sizes(self.action.due)

    def successor_starts(self, given: object) -> None:
        action = self.draft.summary.action
        if not action.new_futures:
            message = Message(
                f"The {action} names no successor. Give it one ", With("successor", "CODE"), "."
            )
            raise Refused(Problem(message, key="successor"))
        circulars = [
            fact for fact in facts_of(self.draft.dossier, Introduction) if fact.action == action.name
        ]
        coded, stand_ins = [], set()
        for number, successor in enumerate(action.new_futures, 1):
            code = successor.code or next(
                (i.code for i in circulars if i.type in (None, successor.type)), None
            )
            if code is None:
                stand_ins.add(code := f"NEW{number}")
            coded.append(successor.model_copy(update={"code": code}))
            self.draft.successors.append(code)
        self._amend(successors=(*coded, *(s for s in action.successors if s.type == "option")))
        for fact in self.enter("successor_starts", given):
            assert isinstance(fact, Introduction)
            aside = " (a stand-in: the notice gives no code)" if fact.code in stand_ins else ""
            self.said.append(f"The successor {fact.code}{aside} starts on {fact.date}.")

    def open_interest_ends(self, given: object) -> None:
        day, cum_day = one_value(Close, "date", given, Option("open_interest_ends")), self.draft.cum_day
        if day < self.action.due:
            raise Refused(f"Open interest cannot end on {day}, before the ex date {self.action.due}.")
        futures = list(futures_of(self.draft))
        for code in futures:
            # The reports on record must agree: there is open interest until that day, and none from then on.
            for reported, report in MarketData(self.draft.dossier).reports.get(code, {}).items():
                if reported > cum_day and has_open_interest(report) is (reported >= day):
                    self._state(*interest_rows(code, reported, report, exists=reported < day))
            self.draft.code = code
            self.enter("open_interest_ends", day)
        self.draft.code = None
        self.said.append(f"Open interest in {', '.join(futures) or 'the futures'} ends on {day}.")

    def _set_aside_reported_sizes(self, since: dt.date) -> None:
        reports = MarketData(self.draft.dossier).reports
        stale = [
            rows
            for code, own in reports.items()
            for day, rows in own.items()
            # The products come last, since finding them decides the family again.
            if day >= since and any(row.contract_size for row in rows) and code in self.draft.summary.products
        ]
        self._put(
            {
                folder_key(rows[0]): tuple(row.model_copy(update={"contract_size": None}) for row in rows)
                for rows in stale
            }
        )
        if stale:
            self.said.append(f"The sizes that the exchange reported from {since} on are set aside.")

    def _set_aside_published_r(self) -> None:
        if (published := self.action.r_factor) is None:
            return
        if missing := [term for step in self.action.stated_steps for term in step.missing_terms]:
            self.said.append(
                f"R stays at the published {published:f}: the action has no {', '.join(missing)}."
            )
        else:
            self._amend(r_factor=None)
            self.said.append(f"R comes from the terms, not from the published {published:f}.")


def _product_keys(summary: ActionSummary) -> list[str]:
    return [folder_of(ProductFact, code) for code in summary.products]


def _terms_moved(folder: Folder, old: dt.date, new: dt.date) -> Folder:
    """A product's terms, with the last of those from between the two days dated back to the earlier one."""
    between = [
        fact for fact in folder if isinstance(fact, ProductFact) and fact.as_of and new <= fact.as_of <= old
    ]
    return tuple(
        fact.model_copy(update={"as_of": new}) if fact in between else fact
        for fact in folder
        if fact not in between[:-1]
    )


# The values that need more than being entered.
_WAYS: dict[str, Callable[[_Assuming, Any], None]] = {
    "ex_date": _Assuming.ex_date,
    "terms": _Assuming.terms,
    "close": _Assuming.close,
    "open_interest": _Assuming.open_interest,
    "successor_starts": _Assuming.successor_starts,
    "open_interest_ends": _Assuming.open_interest_ends,
}
