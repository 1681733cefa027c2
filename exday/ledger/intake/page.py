"""From a page to facts. Its old figures are facts; its new ones are only checked."""

import datetime as dt
import re
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any, cast

from pydantic import ValidationError

from exday.domain.actions.catalogue import CASH_KINDS, TERMS
from exday.domain.actions.kinds import Effect
from exday.domain.actions.money import needs_rate
from exday.domain.actions.terms import UNKNOWN
from exday.domain.errors import Refused, quoted
from exday.domain.facts.combining import combined
from exday.domain.facts.keys import action_name, undated_id
from exday.domain.facts.lists import Action, Cancellation, Close, Fact, Stated
from exday.domain.facts.page import Page, Quote
from exday.domain.lifecycle.market_data import close_of
from exday.domain.rounding import EXACT
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import trading_day_before
from exday.domain.rules.factor import LAST_PLACE, Pricing, exact_factor, pricing, quote_of
from exday.domain.rules.implied import explanation
from exday.domain.rules.markets import inferred_market
from exday.domain.state import ProductStatus
from exday.ledger.intake.page_figures import closes_of, currency_of, shares_factor
from exday.ledger.intake.page_products import PageProducts
from exday.ledger.intake.placing import are_alike, place
from exday.ledger.intake.so_far import FactsSoFar
from exday.readers.eurex.terms.contracts import new_identity
from exday.readers.eurex.terms.prose import Unsure
from exday.readers.eurex.terms.whole import as_row
from exday.readers.facts.rows import RawRow, facts_from, one_value
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.reading import Reading

_TERM_KEYS = {*TERMS, "kind", "terms", "then"} - {"r_factor", "booked_out"}


class PageFacts:
    """`reading` has the facts, and `action_id` names their action."""

    def __init__(
        self, so_far: FactsSoFar, name: str, page: Page, options: ReadOptions, *, correct: bool
    ) -> None:
        self.name, self.page, self.options, self.correct = name, page, options, correct
        self.placed = place(so_far, name, page, options)
        self.on_file = self.placed.summary.action.filed if self.placed.summary else None
        self.reading = Reading(notes=[f"{name}: {note}." for note in page.notes if not self.on_file])
        for warning in page.warnings:
            self.warn(warning)
        if not (self.on_file or (page.kind and not page.called_off)):
            what = (
                "says that an action is called off"
                if page.called_off
                else "names no kind of corporate action that Eurex adjusts for"
            )
            refuse(
                name,
                f"{what}, and no action on record fits it. If it is about one, name that with --action.",
                key="action",
            )
        try:
            self.action_id = self._read()
        except ValidationError as error:
            refuse(
                name,
                f"has a figure that cannot be right: {quoted(error.errors()[0]['input'])}. Check it against the page.",
            )

    def warn(self, message: str) -> None:
        self.reading.warnings.append(f"{self.name}: {message}.")

    def note(self, message: str) -> None:
        self.reading.notes.append(f"{self.name}: {message}.")

    def state(self, *facts: Fact, line: int | None = None) -> None:
        self.reading.facts += [Stated(fact, self.name, f"line {line}" if line else None) for fact in facts]

    def _read(self) -> str:
        page, on_file = self.page, self.on_file
        if on_file:
            self.note(f"it is taken to be about {on_file}")
        if on_file and page.called_off:
            self.state(Cancellation(action=on_file.name, date=page.called_off))
            return on_file.name
        news = self._action()
        whole = combined(on_file, news)[0] if on_file else news
        if whole.day and page.results:
            news = self._result(news, whole, whole.day)
        elif news.r_factor and _gives(news, None, None, news.r_factor):
            news = news.model_copy(
                update={"r_factor": None}
            )  # an announced R may be cut off, and the terms suffice
        if page.doubts and not (on_file and not on_file.terms and news.r_factor):
            tell = self.note if news.r_factor else self.warn
            outcome = (
                "R is enough"
                if news.r_factor
                else "those on record stay"
                if on_file and not on_file.terms
                else "they are awaited"
            )
            tell(f"its terms are not certain, and {outcome}: {'; '.join(page.doubts)}")
        self.state(self._without_known_terms(news, whole))
        return whole.name

    def _action(self) -> Action:
        page, placed, on_file = self.page, self.placed, self.on_file
        values = {"company": page.head.company, **page.values}
        isin = (on_file and on_file.underlying) or placed.isin
        try:
            values |= new_identity(page.prose, isin, page.codes, page.kind or "")
        except Unsure as doubt:
            self.warn(f"{doubt}, so no new ISIN is taken")
        else:
            is_promised = re.search("(?i)ISIN.?(?:change|.nderung)", page.head.label + page.prose) or (
                page.kind == "identity_change" and not values["new_name"]
            )
            if is_promised and not (values["new_underlying"] or (on_file and on_file.new_underlying)):
                self.warn("it speaks of a new ISIN, which was not found. Give new_underlying")
        if values.get("method") != "basket":
            values["new_codes"] = None
        day = placed.ex_date
        said = page.stated_date or (None if page.head.is_newsboard else page.head.date)
        for other in {said, None if page.head.is_newsboard else page.head.date} - {None, day}:
            self.warn(f"the ex date is taken to be {day}, though the page also has the date {other}")
        if on_file and on_file.day and day and day != on_file.day:
            is_firm = (
                self.options.ex_date
                or page.stated_date
                or (page.head.has_section and not page.head.is_newsboard)
            )
            if not (is_firm and (self.correct or not self.options.action)):
                if placed.summary and placed.summary.last_cum_day != page.head.date:
                    self.warn(f"its date gives the ex date {day}, but {on_file} stays on {on_file.day}")
                day = None
        if not (day or on_file or page.is_undated):
            refuse(self.name, "has no date. Give the day with --ex-date.", key="ex_date")
        if values.get("booked_out") and not (day and day < values["booked_out"]):
            values["booked_out"] = None
        name = on_file.name if on_file else self.options.action or (None if day else self._undated_id())
        if on_file and on_file.company:
            values["company"] = None
        row = as_row(
            values | {"id": name, "underlying": isin, "ex_date": day or (None if on_file else UNKNOWN)}
        )
        reading = facts_from(self.name, [RawRow("action", row, None)], self.options)
        if reading.problems:
            raise Refused(*reading.problems)
        return cast(Action, reading.facts[0].fact)

    def _undated_id(self) -> str:
        stem = undated_id(self.placed.isin, self.page.kind or "")
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        return next(name for name in names if action_name(name) not in self.placed.dossier)

    def _result(self, news: Action, whole: Action, ex_date: dt.date) -> Action:
        """States the old figures, and gives the action with what they add to it."""
        results, summary = self.page.results, self.placed.summary
        is_settled = (
            summary and summary.action.ex_date == ex_date and (summary.products or whole.last_cum_day)
        )
        day = (summary and is_settled and summary.last_cum_day) or trading_day_before(
            ex_date, self.placed.markets
        )
        products = PageProducts(results, self.placed, day, self.warn)
        if whole.kind == "early_settlement":
            self.state(*products.fair_values(ex_date))
            return news
        states = products.states.values()
        baskets = {state.code: state for state in states if state.basket}
        factor = shares_factor(results, baskets, self.warn) if whole.has_factor else None
        r = factor.value if factor else None
        quote, others = closes_of(self.page, whole)
        kept = {
            s.currency for s in states if s.underlying == whole.underlying and s.type != "dividend_future"
        } - {None}
        labelled = quote and currency_of(quote, results)
        if quote and quote.currency and (not labelled or (kept and labelled not in kept)):
            self.warn(
                f"its close of {quote.currency} {quote.value:f} is not taken, since the products have another unit"
            )
            quote = labelled = None
        currency = labelled or (
            min(filter(None, kept)) if len(kept) == 1 else self._currency(whole, products)
        )
        close = quote and close_of(
            whole.underlying or self.placed.isin, day, self.placed.dossier, quote.value
        )
        if quote and close:
            self.state(
                close.model_copy(update={"currency": currency if len(kept) > 1 else None}), line=quote.line
            )
        for other in others:
            isins = {s.underlying for s in baskets.values() if s.underlying and s.underlying not in s.basket}
            if "basket" in other.whose.lower() and len(isins) == 1:
                self.state(Close(underlying=isins.pop(), date=day, price=other.value), line=other.line)
        self.state(*products.terms(whole, currency, quote and quote.value, r))
        passes_cash_on = CorporateAction.of(whole).effects == {Effect.CASH}
        alone = [
            s.code
            for s in states
            if (s.basket and s.type == "option") or (passes_cash_on and s.type == "total_return_future")
        ]
        self.state(*products.rows(left_alone=alone))
        for line, text in results.unread:
            if ">" in text:
                self.warn(f"line {line} was not understood: {quoted(text)}")
        news = news.model_copy(update={"r_factor": r})
        return (
            self._checked(news, close or None, currency, others, r)
            if r and news.kind and not news.terms
            else news
        )

    def _currency(self, action: Action, products: PageProducts) -> str | None:
        if self.options.currency:
            return cast(str, one_value(Close, "currency", self.options.currency, "--currency"))
        # The cash or the bidder's price is in the currency of the share's home.
        for currency in (action.cash_currency, *(quote.currency for quote in self.page.results.closes)):
            home = ProductStatus("", None, "unknown", None, currency=currency, underlying=action.underlying)
            if inferred_market(home):
                return "GBX" if currency == "GBP" else currency
        if any(size.old and set(size.codes) & set(products.new) for size in self.page.results.sizes):
            refuse(
                self.name,
                f"does not say in which currency {', '.join(products.new)} trade. Give it with --currency.",
                key="currency",
            )
        return None

    def _checked(
        self, news: Action, close: Close | None, currency: str | None, others: list[Quote], r: Decimal
    ) -> Action:
        """What the page leaves unsaid is taken where it makes the terms give R to the last digit."""
        readings: list[dict[str, Any]] = [
            {"regular_dividend": Decimal(0)} if news.regular_dividend == UNKNOWN else {}
        ]
        if news.kind in CASH_KINDS and news.old_shares:
            readings += [reading | {"cash_per": "new_share"} for reading in readings]
        if key := {"share_exchange": "bidder_price", "spin_off": "distributed_price"}.get(news.kind or ""):
            readings += [{key: quote.value} for quote in others]
        for reading in readings:
            if _gives(candidate := news.model_copy(update=reading), close, currency, r):
                return candidate
        # Where all is known, the rules' own warning says what would explain the difference.
        lacks_rate = news.cash_currency and currency and needs_rate(news.cash_currency, currency)
        trial = news.model_copy(update=readings[0] | {"fx_rate": Decimal(1) if lacks_rate else None})
        factor = _pricing(trial, close, currency).factor if readings[0] or lacks_rate else None
        if factor and (why := explanation(factor, currency, of_rate=bool(lacks_rate))):
            tell = self.note if lacks_rate else self.warn
            tell(f"its terms alone do not give its R {r:f}, which is used{why}")
        return news

    def _without_known_terms(self, news: Action, whole: Action) -> Action:
        """Terms that say the same in other words are no conflict, and unknown ones take nothing away."""
        on_file = self.on_file
        if not on_file or (on_file.terms and not on_file.day and not are_alike(on_file.kind, news.kind)):
            return news
        if news.regular_dividend in (UNKNOWN, 0) and on_file.amount and on_file.regular_dividend is None:
            news = news.model_copy(update={"regular_dividend": None})
        is_alike = are_alike(on_file.kind, news.kind)
        is_same = is_alike and _effect(on_file) is not None and _effect(on_file) == _effect(news)
        has_other_form = is_alike and (on_file.then or (on_file.kind != news.kind and whole.r_factor))
        if news.terms or is_same or has_other_form:
            return news.model_copy(update=dict.fromkeys(_TERM_KEYS))
        return news


def _pricing(action: Action, close: Close | None, currency: str | None) -> Pricing:
    return pricing(CorporateAction.of(action), quote_of(close, currency)) if action.kind else Pricing()


def _gives(action: Action, close: Close | None, currency: str | None, r: Decimal) -> bool:
    factor = _pricing(action.model_copy(update={"r_factor": r}), close, currency).factor
    return bool(
        factor
        and factor.from_terms
        and EXACT.abs(EXACT.subtract(factor.from_terms, r)) <= (0 if close else LAST_PLACE)
    )


def _effect(action: Action) -> Fraction | None:
    """The exact R at a made-up close, to tell whether two sets of terms mean the same."""
    currency = "GBX" if action.cash_currency == "GBP" else action.cash_currency
    return (
        exact_factor(
            CorporateAction.of(action), quote_of(Close.model_construct(price=Decimal(100_000)), currency)
        )
        if action.kind
        else None
    )
