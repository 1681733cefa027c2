"""A what-if's values. Each is entered as `exday enter --correct` would, into a copy of the facts.

What is on record about the real action would win over an assumed one, so it is moved along or overruled.
Each such change gets a sentence.
"""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from exday.domain.actions.catalogue import TERMS
from exday.domain.advice import Message, Option, With
from exday.domain.entered import DECLARED
from exday.domain.errors import Problem, Refused
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Dossier, Folder, facts_of, shares
from exday.domain.facts.keys import action_name, close_folder, folder_key, folder_of, series_folder
from exday.domain.facts.lists import Action, Close, Fact, Introduction, ProductFact, Stated, Successor
from exday.domain.facts.merge import merge
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import MarketData, has_open_interest, interest_rows
from exday.domain.rules.calendar import DAY
from exday.domain.rules.markets import currency_of_country
from exday.intake.entering.draft import Draft, state_before
from exday.intake.entering.futures import futures_of, named_future
from exday.intake.entering.product_terms import lacking_terms, likely_currency, new_terms
from exday.intake.entering.run_off import futures_that_end
from exday.intake.entering.successors import replaces
from exday.intake.entering.values import enter_value
from exday.readers.facts.rows import one_value
from exday.uses.what_if.aftermath import Aftermath
from exday.uses.what_if.scenario import Scenario
from exday.uses.what_if.setting_aside import OwnFacts, without

_NO_FUTURE_ENDS = "The action adjusts no future, so none is taken to its end."


class Assumed(NamedTuple):
    dossier: Dossier
    facts: list[Fact]  # those that the values became
    sentences: list[str]
    warnings: list[str]


def assume(dossier: Dossier, action_id: str, scenario: Scenario) -> Assumed:
    """Return the facts with the scenario's values assumed for one action, and a sentence for each assumption."""
    values = scenario.given()
    draft = Draft(dict(dossier), action_id, wins=True, given={*values, "size"})
    if scenario.product:
        draft.limit_to(scenario.product)
    assuming = _Assuming(draft, has_sizes="size" in values)
    for name in DECLARED:
        if name in values:
            _WAYS.get(name, partial(_Assuming.as_entered, name=name))(assuming, values[name])
        if name == "size":
            assuming.standard_sizes()
    return Assumed(draft.dossier, assuming.facts, assuming.sentences, draft.warnings)


@dataclass
class _Assuming:
    draft: Draft
    has_sizes: bool
    facts: list[Fact] = field(default_factory=list)
    sentences: list[str] = field(default_factory=list)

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
        self.facts += facts
        return facts

    def as_entered(self, given: object, name: str) -> None:
        self.enter(name, given)
        value = tuple(given) if isinstance(given, list) else given
        self.sentences.append(f"{DECLARED[name].label}: {shown(value)}.")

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
            self.sentences.append(f"The ex date is {day}.")
            return
        cum_day = self.draft.cum_day
        self._move_cum_day(before, before.last_cum_day, cum_day)
        self.sentences.append(
            f"The ex date is {day}, not {was}; the market data of {before.last_cum_day} hold on {cum_day}."
        )

    def _move_cum_day(self, before: ActionSummary, old: dt.date, new: dt.date) -> None:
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
        self._put({folder_key(folder[0]): folder for folder in moved})

    def terms(self, given: Mapping[str, object]) -> None:
        (news,) = self.enter("terms", given)
        values = {key: value for key, value in vars(news).items() if value is not None and key != "id"}
        self.sentences += [f"{key} is {shown(value)}." for key, value in values.items()]
        if "r_factor" not in values and values.keys() & TERMS:
            self._set_aside_published_r()

    def currency(self, given: object) -> None:
        self.enter("currency", given)
        if self.has_sizes or lacking_terms(self.draft):
            return
        self.draft.given = ()  # no size follows, so the currency is for the terms on record
        self.as_entered(given, "currency")

    def size(self, given: object) -> None:
        for terms in self.enter("size", given):
            assert isinstance(terms, ProductFact)
            currency = f", in {terms.currency}" if terms.currency else ""
            self.sentences.append(
                f"{terms.code} has size {terms.contract_size:f} before the action{currency}."
            )

    def standard_sizes(self) -> None:
        """Give each product that lacks terms the standard size that the notice names for its successor."""
        draft = self.draft
        new_facts = []
        for code in lacking_terms(draft):
            if code not in draft.summary.products:
                continue
            size = _standard_size(draft, code)
            currency = (
                draft.currency
                or likely_currency(draft)
                or currency_of_country(draft.summary.action.underlying)
            )
            if size is None or currency is None:
                advice = With("size", f"{code}=SIZE") if size is None else With("currency")
                draft.warnings.append(
                    Message(f"The terms of {code} are not on record. Assume them ", advice, ".")
                )
                continue
            new_facts.append(new_terms(draft, code, size, currency))
            self.sentences.append(
                f"{code} has size {size:f}, in {currency}: its terms are not on record, "
                "and this is the notice's standard size."
            )
        self._state(*new_facts)
        self.facts += new_facts

    def close(self, given: object) -> None:
        has_it21 = any(product.group == "IT21" for product in facts_of(self.draft.dossier, ProductFact))
        kin = shares(self.draft.dossier).kin(self.draft.summary.action.underlying)
        sentences = []
        for close in (fact for fact in self.enter("close", given) if isinstance(fact, Close)):
            what, verb = ("The share" if close.underlying in kin else close.underlying), "closes"
            if has_it21 and close.underlying in kin:
                self._state(close.model_copy(update={"official_price": close.price}))
                verb = "closes, and has its official price,"
            sentences.append(f"{what} {verb} at {close.price:f} on {close.date}.")
        self.sentences += dict.fromkeys(sentences)
        self._set_aside_published_r()

    def open_interest(self, given: object) -> None:
        self.enter("open_interest", given)
        day, market = self.draft.cum_day, MarketData(self.draft.dossier)
        codes = [self.draft.code] if self.draft.code else self.draft.summary.products
        for exists, words in ((True, "open interest"), (False, "no open interest")):
            if such := [code for code in codes if has_open_interest(market.report(code, day)) is exists]:
                self.sentences.append(f"There is {words} on {day} in {', '.join(such)}.")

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
            if code is None and self._is_meant(successor):
                stand_ins.add(code := f"NEW{number}")
            coded.append(successor.model_copy(update={"code": code}))
            if code and self._is_meant(successor):
                self.draft.successors.append(code)
        self._amend(successors=(*coded, *(s for s in action.successors if s.type == "option")))
        for fact in self.enter("successor_starts", given):
            assert isinstance(fact, Introduction)
            aside = " (a stand-in: the notice gives no code)" if fact.code in stand_ins else ""
            self.sentences.append(f"The successor {fact.code}{aside} starts on {fact.date}.")

    def _is_meant(self, successor: Successor) -> bool:
        code = named_future(self.draft)
        return code is None or replaces(successor, futures_of(self.draft)[code])

    def open_interest_ends(self, given: object) -> None:
        day, cum_day = one_value(Close, "date", given, Option("open_interest_ends")), self.draft.cum_day
        if day < self.action.due:
            raise Refused(f"Open interest cannot end on {day}, before the ex date {self.action.due}.")
        futures = self._futures_that_end()
        for code in futures:
            # The reports on record must agree: there is open interest until that day, and none from then on.
            for reported, report in MarketData(self.draft.dossier).reports.get(code, {}).items():
                if reported > cum_day and has_open_interest(report) is (reported >= day):
                    self._state(*interest_rows(code, reported, report, exists=reported < day))
            self._enter_for(code, "open_interest_ends", day)
            self._set_aside_end_before(code, day)
        if futures:
            self.sentences.append(f"Open interest in {', '.join(futures)} ends on {day}.")

    def _set_aside_end_before(self, code: str, day: dt.date) -> None:
        """A future that is assumed to have open interest until a day has not ended before it."""
        end = self.draft.impact(code).discontinued
        if end and end.date and end.date <= day:
            aftermath = Aftermath("end", code, end.date, end.date + DAY, end.date)
            self.draft.replace(without(aftermath, self.draft.dossier, self.draft.decision, OwnFacts(())))
            self.sentences.append(str(aftermath))

    def discontinued(self, given: object) -> None:
        day = one_value(Close, "date", given, Option("discontinued"))
        futures = self._futures_that_end()
        for code in futures:
            self._enter_for(code, "discontinued", day)
        if futures:
            self.sentences.append(f"Eurex discontinues {', '.join(futures)} on {day}.")

    def _futures_that_end(self) -> list[str]:
        if code := named_future(self.draft):
            return [code]
        futures = futures_that_end(self.draft)
        if not futures and _NO_FUTURE_ENDS not in self.sentences:
            self.sentences.append(_NO_FUTURE_ENDS)
        return futures

    def _enter_for(self, code: str, name: str, given: object) -> None:
        named, self.draft.code = self.draft.code, code
        self.enter(name, given)
        self.draft.code = named

    def _set_aside_published_r(self) -> None:
        if (published := self.action.r_factor) is None:
            return
        if missing := [term for step in self.action.stated_steps for term in step.missing_terms]:
            self.sentences.append(
                f"R stays at the published {published:f}: the action has no {', '.join(missing)}."
            )
        else:
            self._amend(r_factor=None)
            self.sentences.append(f"R comes from the terms, not from the published {published:f}.")


def _standard_size(draft: Draft, code: str) -> Decimal | None:
    """Return the size that the action gives the product's successor, if it gives just one."""
    state = state_before(draft, code)
    if state is None or state.type is None:
        return None
    sizes = {
        successor.contract_size for successor in draft.summary.action.successors if replaces(successor, state)
    }
    return sizes.pop() if len(sizes) == 1 else None


def _product_keys(summary: ActionSummary) -> list[str]:
    return [folder_of(ProductFact, code) for code in summary.products]


def _terms_moved(folder: Folder, old: dt.date, new: dt.date) -> Folder:
    """Return a product's terms, with the last of those from between the two days dated back to the earlier one."""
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
    "currency": _Assuming.currency,
    "size": _Assuming.size,
    "close": _Assuming.close,
    "open_interest": _Assuming.open_interest,
    "successor_starts": _Assuming.successor_starts,
    "open_interest_ends": _Assuming.open_interest_ends,
    "discontinued": _Assuming.discontinued,
}
