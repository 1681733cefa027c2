"""What one action finds on its last cum day: its products, the close, the reports, and R."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from exday.domain import events as ev
from exday.domain.actions.workings import Quote
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Close, Published
from exday.domain.lifecycle import reach
from exday.domain.lifecycle.market_data import Report, has_open_interest, open_interest
from exday.domain.lifecycle.reach import CumDays
from exday.domain.lifecycle.timeline import Life, Timeline
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Pricing, pricing, quote_of, total_return_pricing
from exday.domain.state import Input


@dataclass(eq=False)
class CumDay:
    timeline: Timeline
    action: CorporateAction
    calendar: CumDays
    announced: dt.date
    lives: list[Life] = field(default_factory=list)  # the products that the action reaches
    # Those with the share in their basket, each with the share's ISIN there.
    holders: dict[Life, str] = field(default_factory=dict)
    named_after_it: set[Life] = field(default_factory=set)  # holders whose underlying is the share's ISIN
    other_closes: dict[str, None] = field(default_factory=dict)  # the ISINs whose closes a basket needs

    @property
    def day(self) -> dt.date:
        return self.calendar.days[0]

    @property
    def ex_date(self) -> dt.date:
        return self.action.due

    @property
    def published(self) -> Mapping[str, list[Published]]:
        """Eurex's figures for this action, by product."""
        return self.timeline.published.get(self.action.name, {})

    def is_open(self, life: Life) -> bool | None:
        """Whether a product had open interest. A published figure says that Eurex adjusted it, so it had."""
        return life.code in self.published or has_open_interest(self.report(life))

    def close_of(self, isins: Iterable[str]) -> Close | None:
        """A share's close on this day, under any of its ISINs."""
        kin = sorted({other for isin in isins for other in self.timeline.shares.kin(isin)})
        return next(filter(None, (self.timeline.market.close(kin, day) for day in self.calendar.days)), None)

    @cached_property
    def close(self) -> Close | None:
        """The close of the action's share. After an exchange, it may be on file under the bidder's ISIN."""
        isins = {self.action.underlying}
        for life in self.lives:
            if self.action.underlying in life.exchanged_from and life.state.underlying and not life.basket:
                isins.add(life.state.underlying)
        return self.close_of(isins)

    @cached_property
    def currency(self) -> str | None:
        """The currency in which the action's share is quoted."""
        lives = [*self.lives, *reach.lives_on_share(self.timeline, self.action.underlying)]
        on_share = [life for life in lives if not reach.component(self.timeline, self.action, life)]
        return reach.share_currency(self.timeline, self.action, on_share or lives, self.close)

    @property
    def quote(self) -> Quote:
        return quote_of(self.close, self.currency)

    @cached_property
    def pricing(self) -> Pricing:
        return pricing(self.action, self.quote)

    def follows_it21(self, life: Life) -> bool:
        is_of_group = (life.state.type, life.state.group) == ("dividend_future", "IT21")
        return is_of_group and any(step.kind == "special_dividend" for step in self.action.steps)

    def pricing_of(self, life: Life) -> Pricing | None:
        """R for one product. None if the action leaves that type of product alone."""
        if life.state.type == "total_return_future":
            return total_return_pricing(self.action, self.quote)
        if self.follows_it21(life):
            return pricing(self.action, quote_of(self.close, self.currency, it21=True))
        return self.pricing

    def report(self, life: Life) -> Report:
        """A product's rows of this day: the first report that tells its open interest, else the first."""
        reports = [self.timeline.market.report(life.code, day) for day in self.calendar.days]
        if len(reports) == 1:
            return reports[0]
        return next((report for report in reports if has_open_interest(report) is not None), reports[0])

    def warn(self, message: str) -> None:
        self.timeline.warn(f"The {self.action} {message}.", action_name(self.action.name))

    def lacking(self, life: Life, awaiting: Iterable[Input]) -> tuple[Input, ...]:
        """All that a product waits for, given the inputs that its figures lack."""
        state, lacking = life.state, list(awaiting)
        if state.currency is None:
            lacking.insert(0, "product")
            if self.close and self.close.price and self.currency is None:  # the close lacks only its currency
                lacking = [name for name in lacking if name != "closing_price"]
        if state.contract_size is None and any(pending.due < self.ex_date for pending in state.pending):
            lacking.append("earlier_action")
        return tuple(dict.fromkeys(lacking))

    def closed(self, life: Life, close: Close | None) -> ev.LastCumDayClosed:
        """The event that keeps a product's figures of this day."""
        report = self.report(life)
        prices = {}
        if life.state.type != "option":
            listed = (row for row in report if not row.flex)
            prices = {
                r.expiry: r.settlement_price for r in listed if r.expiry and r.settlement_price is not None
            }
        return ev.LastCumDayClosed(
            date=self.day,
            action=self.action.name,
            price=close.price if close else None,
            official_price=close.official_price if close else None,
            open_interest=open_interest(report),
            settlement_prices=prices,
        )
