"""The products of a result page: the terms of those that are not on record, and the rows of the last cum day."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from exday.domain.actions.workings import Quote
from exday.domain.facts.lists import ProductFact, Series
from exday.domain.facts.page import Price, Results
from exday.domain.lifecycle.market_data import MarketData, SeriesRows, has_open_interest
from exday.domain.rounding import divided, rounded, times, trimmed
from exday.domain.rules.action import CorporateAction
from exday.domain.state import ProductStatus, ProductType
from exday.intake.pages.placed import PlacedPage
from exday.intake.pages.quotes import is_like_price
from exday.projections.views.page_report import PageFigures

# In July 2026, 344 of the 358 single-stock products with such a code were dividend futures.
_DIVIDEND_CODE = re.compile(r"\w[2-9]\w\w")


@dataclass
class PageProducts:
    placed: PlacedPage
    action: CorporateAction
    day: dt.date  # the last cum day
    states: dict[str, ProductStatus]  # on that day; the page's new products are added once they have terms
    market: MarketData
    results: Results

    @classmethod
    def of(cls, placed: PlacedPage, action: CorporateAction) -> "PageProducts":
        day = placed.cum_day(action.due)
        states = placed.states(day)
        return cls(
            placed, action, day, states, MarketData(placed.dossier), _with_the_only_option(placed, states)
        )

    @property
    def unknown(self) -> list[str]:
        """The products that have figures on the page, and no size in the ledger."""
        sized = {code for code, state in self.states.items() if state.contract_size}
        return sorted(self.results.adjusted - sized)

    @property
    def on_baskets(self) -> list[str]:
        return [code for code, state in self.states.items() if state.basket]

    def report(self, code: str) -> SeriesRows:
        return self.market.report(code, self.day)

    def _prices(self, code: str) -> list[Price]:
        return [price for price in self.results.prices if code in price.codes]

    def type_of(self, code: str, close: Decimal | None) -> ProductType | None:
        """As on record, else as the page's headings or figures show it. None if they leave it open."""
        if (state := self.states.get(code)) and state.type:
            return state.type
        stated, prices = (
            self.results.types.get(code),
            [price.old or price.new for price in self._prices(code)],
        )
        if stated == "option" and prices:
            return None
        if stated and stated != "future":  # a heading "Futures" stands above dividend futures too
            return stated
        if not (prices or stated) and (options := self._options()) is not None:
            if code in options:
                return "option"
            if not options:
                return None
        if prices and close:
            return "future" if any(is_like_price(price, close) for price in prices) else "dividend_future"
        return "dividend_future" if _DIVIDEND_CODE.fullmatch(code) else "future"

    def _options(self) -> set[str] | None:
        """The codes that the figures show to be options: None if there is none, and empty if it is not clear which."""
        results = self.results
        versioned = {
            code for size in results.sizes if size.version is not None or size.lepo for code in size.codes
        }
        named = versioned | {code for strike in results.strikes for code in strike.codes}
        if not results.strikes or versioned or "option" in results.types.values():
            return named or None
        # The strikes belong to a product without prices. An option's code is the shorter one.
        unpriced = {code for code in results.adjusted if not self._prices(code) and code not in results.types}
        return named | (unpriced if len(unpriced) == 1 else {code for code in unpriced if len(code) < 4})

    def has_another_r(self, code: str, r: Decimal | None) -> bool:
        """Whether the page treats a product otherwise than the share's R would, as it does one on a basket."""
        own = {quote.value for quote in self.results.r_factors if code in quote.whose.split()}
        kept = [size.new for size in self.results.sizes if code in size.codes and size.old == size.new]
        return bool(
            r and ((own and r not in own) or any(divided(size, r, 0) != rounded(size, 0) for size in kept))
        )

    def new_terms(self, quote: Quote, r: Decimal | None) -> list[ProductFact]:
        """The terms of the products that are not on record, from their old sizes."""
        terms = [product for code in self.unknown if (product := self._terms(code, quote, r))]
        for product in terms:
            size = product.contract_size
            versions = {0: size, **(product.versions or {})} if size and product.type == "option" else {}
            self.states[product.code] = ProductStatus(
                product.code,
                product.type,
                "active",
                size,
                versions,
                currency=product.currency,
                underlying=product.underlying,
            )
        return terms

    def _terms(self, code: str, quote: Quote, r: Decimal | None) -> ProductFact | None:
        kind, sizes, action = self.type_of(code, quote.price), self._old_sizes(code), self.action
        if kind != "total_return_future" and self.has_another_r(code, r):
            self.placed.warn(
                f"{code} is not on record, and the page does not settle what it is on. Record its terms"
            )
            return None
        if kind is None or 0 not in sizes:
            what = "its type" if 0 in sizes else "the standard size that it had"
            self.placed.warn(
                f"{code} is not on record, and the page does not settle {what}. Record its terms"
            )
            return None
        if kind == "dividend_future" and action.filed.cash_currency not in (None, quote.currency, "GBP"):
            paid_in = action.filed.cash_currency
            self.placed.warn(
                f"{code} is taken to be in {quote.currency}, though the dividend is paid in {paid_in}"
            )
        state = self.states.get(code)
        versions = {version: size for version, size in sizes.items() if version and kind == "option"}
        return ProductFact(
            code=code,
            as_of=self.day,
            type=kind,
            currency=(state and state.currency) or quote.currency,
            contract_size=sizes[0],
            underlying=action.underlying,
            name=None if state and state.name else action.filed.company,
            decimals=self._unusual_places(code, r) if kind == "dividend_future" and r else None,
            versions=versions or None,
        )

    def _old_sizes(self, code: str) -> dict[int, Decimal]:
        found: dict[int, set[Decimal]] = defaultdict(set)
        for size in self.results.sizes:
            if code in size.codes and size.old and not size.lepo:
                found[size.version or 0].add(trimmed(size.old) if size.old == int(size.old) else size.old)
        if doubtful := [sizes for sizes in found.values() if len(sizes) > 1]:
            both = " and ".join(map(str, sorted(doubtful[0])))
            self.placed.warn(f"it gives {code} the old sizes {both}, so none is taken")
            return {}
        return {version: min(sizes) for version, sizes in sorted(found.items())}

    def _unusual_places(self, code: str, r: Decimal) -> int | None:
        """Eurex gives some dividend futures more or fewer places than the usual three."""
        prices = [(price.old, price.new) for price in self._prices(code) if price.old]
        fitting = [places for places in (3, 4, 2) if all(times(old, r, places) == new for old, new in prices)]
        return fitting[0] if fitting and fitting[0] != 3 else None

    def types_of_unknown(self, figures: PageFigures, close: Decimal | None) -> dict[str, ProductType]:
        """The types of the products that the ledger will know only from these figures."""
        codes = (
            {row.product for _, row in figures.rows} - self.states.keys() - self.action.product_types.keys()
        )
        return {code: kind for code in sorted(codes) if (kind := self.type_of(code, close))}

    def cum_day_rows(self, *, left_alone: Collection[str], correct: bool) -> Iterator[Series]:
        """Who had open interest, and the futures' old prices. What is on record stays, unless this corrects it."""
        options = {code for code, state in self.states.items() if state.type == "option"}
        adjusted = self.results.adjusted | {
            code for s in self.results.strikes for code in s.codes if code in options
        }
        unadjusted = {code for _, code in self.results.not_adjusted if code not in left_alone}
        for code in sorted(adjusted & unadjusted):
            self.placed.warn(f"it has figures for {code}, and also says that it is not adjusted")
        for code in sorted(adjusted ^ unadjusted):
            on_record = has_open_interest(self.report(code))
            # Figures for a product that had none on record are a break, and no conflict.
            is_break = on_record is False and code in adjusted and not correct
            if on_record is not (code in adjusted) and not is_break:
                yield Series(date=self.day, product=code, has_open_interest=code in adjusted)
            if self.type_of(code, None) not in ("option", None) and not is_break:
                yield from self._old_prices(code)

    def _old_prices(self, code: str) -> Iterator[Series]:
        priced = {row.expiry for row in self.report(code) if row.settlement_price is not None}
        prices = {(p.expiry, p.old) for p in self._prices(code) if p.expiry and p.old is not None}
        times_given = Counter(expiry for expiry, _ in prices)
        for expiry, price in sorted(prices):
            if times_given[expiry] == 1 and expiry not in priced:
                yield Series(date=self.day, product=code, expiry=expiry, settlement_price=price)


def _with_the_only_option(placed: PlacedPage, states: dict[str, ProductStatus]) -> Results:
    """Some pages do not name their option. If the share has just one, it is that."""
    results = placed.page.results
    options = tuple(
        c for c, s in states.items() if s.type == "option" and s.status == "active" and not s.basket
    )
    nameless = [size for size in results.sizes if not size.codes and size.version is not None]
    is_named = "option" in results.types.values() or any(
        s.codes and s.version is not None for s in results.sizes
    )
    if len(options) == 1 and options[0] not in results.codes and not is_named:
        sizes = [size._replace(codes=options) if size in nameless else size for size in results.sizes]
        return replace(
            results, sizes=sizes, strikes=[s._replace(codes=s.codes or options) for s in results.strikes]
        )
    if nameless:
        placed.warn(
            "it does not say which option its sizes are for. Record that option's terms and open interest"
        )
    return results
