"""What one action finds on its last cum day: the close, the reports, and R."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from exday.domain import events as ev
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Close
from exday.domain.lifecycle import reach
from exday.domain.lifecycle.market_data import Report, has_open_interest, open_interest
from exday.domain.lifecycle.reach import CumDays
from exday.domain.lifecycle.timeline import Life, Timeline
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Pricing, pricing, quote_of, total_return_pricing
from exday.domain.state import Input


@dataclass
class CumDay:
    timeline: Timeline
    action: CorporateAction
    lives: list[Life]
    calendar: CumDays
    announced: dt.date
    baskets: dict[str, None] = field(default_factory=dict)  # whose closes were asked for

    @property
    def day(self) -> dt.date:
        return self.calendar.days[0]

    def close_of(self, isins: Iterable[str]) -> Close | None:
        kin = sorted({other for isin in isins for other in self.timeline.shares.kin(isin)})
        return next(filter(None, (self.timeline.market.close(kin, day) for day in self.calendar.days)), None)

    @cached_property
    def close(self) -> Close | None:
        share = self.action.underlying
        moved = (
            life.state.underlying or ""
            for life in self.lives
            if share in life.exchanged_from and not life.state.basket
        )
        return self.close_of({share, *moved})

    @cached_property
    def currency(self) -> str | None:
        lives = [*self.lives, *reach.lives_on_share(self.timeline, self.action)]
        on_share = [life for life in lives if not reach.component(self.timeline, self.action, life)]
        return reach.share_currency(self.timeline, self.action, on_share or lives, self.close)

    @cached_property
    def pricing(self) -> Pricing:
        return pricing(self.action, quote_of(self.close, self.currency))

    def follows_it21(self, life: Life) -> bool:
        is_of_group = (life.state.type, life.state.group) == ("dividend_future", "IT21")
        return is_of_group and any(step.kind == "special_dividend" for step in self.action.steps)

    def pricing_of(self, life: Life) -> Pricing | None:
        """None if the action leaves that type of product alone."""
        if life.state.type == "total_return_future":
            return total_return_pricing(self.action, quote_of(self.close, self.currency))
        return (
            pricing(self.action, quote_of(self.close, self.currency, it21=True))
            if self.follows_it21(life)
            else self.pricing
        )

    def report(self, life: Life) -> Report:
        reports = [self.timeline.market.report(life.code, day) for day in self.calendar.days]
        if (
            len(reports) > 1
            and has_open_interest(reports[0]) is None
            and has_open_interest(reports[1]) is not None
        ):
            return reports[1]
        return reports[0]

    def warn(self, message: str) -> None:
        self.timeline.warn(f"The {self.action} {message}.", folder_key(self.action.filed))

    def lacking(self, life: Life, awaiting: Iterable[Input]) -> tuple[Input, ...]:
        """What a product waits for, given what its figures lack."""
        state = life.state
        lacking: list[Input] = ["product", *awaiting] if state.currency is None else [*awaiting]
        if self.close and self.close.price and state.currency is None and self.currency is None:
            lacking = [name for name in lacking if name != "closing_price"]  # only its currency is missing
        if state.contract_size is None and any(p.due < self.action.due for p in state.pending):
            lacking.append("earlier_action")
        return tuple(dict.fromkeys(lacking))

    def close_day(self, life: Life, close: Close | None) -> None:
        report = self.report(life)
        prices = {
            row.expiry: row.settlement_price
            for row in (report if life.state.type != "option" else ())
            if row.expiry and row.settlement_price is not None and not row.flex
        }
        event = ev.LastCumDayClosed(
            date=self.day,
            action=self.action.name,
            price=close.price if close else None,
            official_price=close.official_price if close else None,
            open_interest=open_interest(report),
            settlement_prices=prices,
        )
        self.timeline.emit(life, event)
