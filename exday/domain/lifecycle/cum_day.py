"""What one action finds on its last cum day: its products, the close, the reports, and R."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from exday.domain.actions.workings import Quote
from exday.domain.errors import Impossible
from exday.domain.facts.keys import action_name, close_folder, folder_of, series_folder
from exday.domain.facts.lists import Close, ProductFact, Published
from exday.domain.facts.reports import SeriesRows
from exday.domain.lifecycle import reach
from exday.domain.lifecycle.market_data import has_open_interest, open_interest
from exday.domain.lifecycle.reach import CumDays
from exday.domain.lifecycle.result import PublishedResult
from exday.domain.lifecycle.timeline import Timeline
from exday.domain.lifecycle.verdict import Verdict
from exday.domain.product import Closing, Product
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Pricing, pricing, quote_of, total_return_pricing
from exday.domain.state import Input


@dataclass(eq=False)
class CumDay:
    """One action at the close of its last cum day. The passes of `ex_date.py` fill the fields in, in this order."""

    timeline: Timeline
    action: CorporateAction
    calendar: CumDays
    announced: dt.date
    products: list[Product] = field(default_factory=list)  # the products that the action reaches
    # Those with the share in their basket, each with the share's ISIN there.
    holders: dict[Product, str] = field(default_factory=dict)
    named_after_it: set[Product] = field(default_factory=set)  # holders whose underlying is the share's ISIN
    other_closes: dict[str, None] = field(default_factory=dict)  # the ISINs whose closes a basket needs
    results: dict[Product, PublishedResult] = field(default_factory=dict)  # where Eurex has published figures
    verdicts: dict[Product, Verdict] = field(default_factory=dict)
    is_stopped: bool = False  # it is cancelled or refused, so the later passes leave it out

    @property
    def day(self) -> dt.date:
        return self.calendar.days[0]

    @property
    def ex_date(self) -> dt.date:
        return self.action.due

    @property
    def published(self) -> Mapping[str, list[Published]]:
        """Return Eurex's figures for this action, by product."""
        return self.timeline.published.get(self.action.name, {})

    def is_open(self, product: Product) -> bool | None:
        """Return whether a product had open interest. It had, if Eurex has published an adjusted figure for it."""
        if product.code in self.published:
            return True
        report = self.report(product)
        exists = has_open_interest(report)
        if exists is False:
            latest = self.timeline.market.latest_open_interest(product.code, report[0].date, product.since)
            if latest and latest.open_until >= self.ex_date:
                return None  # a month that had some is not reported
        return exists

    def close_of(self, isins: Iterable[str]) -> Close | None:
        """Return a share's close on this day, under any of its ISINs."""
        kin = sorted({other for isin in isins for other in self.timeline.shares.kin(isin)})
        for day in self.calendar.days:
            if close := self.timeline.market.close(kin, day):
                return close
        return None

    @cached_property
    def close(self) -> Close | None:
        """Return the close of the action's share. After an exchange, it may be on file under the bidder's ISIN."""
        isins = {self.action.underlying}
        for product in self.products:
            was_exchanged = self.action.underlying in product.exchanged_from
            if was_exchanged and product.state.underlying and not product.basket:
                isins.add(product.state.underlying)
        return self.close_of(isins)

    @cached_property
    def currency(self) -> str | None:
        """Return the currency in which the action's share is quoted."""
        products = [*self.products, *reach.products_on_share(self.timeline, self.action.underlying)]
        on_share = [
            product for product in products if not reach.component(self.timeline, self.action, product)
        ]
        return reach.share_currency(self.timeline, self.action, on_share or products, self.close)

    @property
    def quote(self) -> Quote:
        return quote_of(self.close, self.currency)

    @cached_property
    def pricing(self) -> Pricing:
        return pricing(self.action, self.quote)

    def follows_it21(self, product: Product) -> bool:
        is_of_group = (product.state.type, product.state.group) == ("dividend_future", "IT21")
        return is_of_group and any(step.kind == "special_dividend" for step in self.action.steps)

    def pricing_of(self, product: Product) -> Pricing | None:
        """Return R for one product, or None if the action leaves that type of product alone."""
        if product.state.type == "total_return_future":
            return total_return_pricing(self.action, self.quote)
        if self.follows_it21(product):
            return pricing(self.action, quote_of(self.close, self.currency, it21=True))
        return self.pricing

    def report(self, product: Product) -> SeriesRows:
        """Return a product's rows of this day: the first report that tells its open interest, else the first."""
        reports = [self.timeline.market.report(product.code, day) for day in self.calendar.days]
        if len(reports) == 1:
            return reports[0]
        return next((report for report in reports if has_open_interest(report) is not None), reports[0])

    def warn(self, message: str) -> None:
        self.timeline.warn(f"The {self.action} {message}.", action_name(self.action.name))

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Turn figures that allow no adjustment into a refusal of the facts that they come from."""
        try:
            yield
        except Impossible as error:
            about = [
                close_folder(isin, self.day) for isin in self.timeline.shares.kin(self.action.underlying)
            ]
            for product in self.products:
                about += [folder_of(ProductFact, product.code), series_folder(product.code, self.day)]
            message = f"{self.action} cannot be applied: {error}. Check these figures and their units."
            self.timeline.refuse(message, action_name(self.action.name), *about)
            self.is_stopped = True

    def lacking(self, product: Product, awaiting: Iterable[Input]) -> tuple[Input, ...]:
        """Return all that a product waits for, given the inputs that its figures lack."""
        state, lacking = product.state, list(awaiting)
        waits_already = any(pending.due < self.ex_date for pending in state.pending)
        if state.currency is None or (state.contract_size is None and not waits_already):
            lacking.insert(0, "product")
            if self.close and self.close.price and self.currency is None:  # the close lacks only its currency
                lacking = [name for name in lacking if name != "closing_price"]
        if state.contract_size is None and waits_already:
            lacking.append("earlier_action")
        return tuple(dict.fromkeys(lacking))

    def closing(self, product: Product, close: Close | None) -> Closing:
        """Return a product's figures of this day."""
        report = self.report(product)
        prices = {}
        if product.state.type != "option":
            for row in report:
                if row.expiry and not row.flex and row.settlement_price is not None:
                    prices[row.expiry] = row.settlement_price
        return Closing(
            day=self.day,
            price=close.price if close else None,
            official_price=close.official_price if close else None,
            open_interest=open_interest(report),
            settlement_prices=prices,
        )
