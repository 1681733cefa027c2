"""The products of a result page: the terms of those that are not on record, and the rows of the last cum day."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from exday.domain.actions.workings import Quote
from exday.domain.facts.lists import ProductFact, Series
from exday.domain.facts.page import Price, Results, is_like_price
from exday.domain.facts.reports import SeriesRows
from exday.domain.lifecycle.market_data import MarketData, has_open_interest
from exday.domain.rounding import divided, rounded, times, trimmed
from exday.domain.rules.action import CorporateAction
from exday.domain.state import ProductStatus, ProductType
from exday.intake.pages.placed import PlacedPage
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
    guessed_types: dict[str, ProductType | None] = field(default_factory=dict)

    @classmethod
    def of(cls, placed: PlacedPage, action: CorporateAction) -> "PageProducts":
        day = placed.cum_day(action.due)
        states = placed.states(day)
        return cls(
            placed, action, day, states, MarketData(placed.dossier), _with_the_only_option(placed, states)
        )

    @property
    def unknown(self) -> list[str]:
        """Return the products that have figures on the page, and no size or no currency in the ledger."""
        sized = {code for code, state in self.states.items() if state.contract_size and state.currency}
        return sorted(self.results.adjusted - sized)

    @property
    def on_baskets(self) -> list[str]:
        return [code for code, state in self.states.items() if state.basket]

    def report(self, code: str) -> SeriesRows:
        return self.market.report(code, self.day)

    def _prices(self, code: str) -> list[Price]:
        return [price for price in self.results.prices if code in price.codes]

    def type_of(self, code: str, close: Decimal | None) -> ProductType | None:
        """Return a product's type: as on record, else as the page shows it, else as its code suggests."""
        return self._known_type(code, close) or self._guessed_type(code)

    def _known_type(self, code: str, close: Decimal | None) -> ProductType | None:
        """Return the type that the ledger, the list on record, a heading or a figure gives."""
        state = self.states.get(code)
        if state and state.type:
            return state.type
        prices = [price.old or price.new for price in self._prices(code)]
        listed, headed = self.placed.listed_types.get(code), self.results.types.get(code)
        if (listed or headed) == "option" and prices:
            return None  # only futures have such prices
        if listed and headed != "option":  # a list of another day may have another product under this code
            return listed
        if headed and headed != "future":  # a heading "Futures" stands above dividend futures too
            return headed
        if prices and close:
            return "future" if any(is_like_price(price, close) for price in prices) else "dividend_future"
        if not (prices or headed) and code in self._shown_options:
            return "option"
        return None

    def _guessed_type(self, code: str) -> ProductType | None:
        """Return the type that a code suggests. None if the page leaves open whether it is an option."""
        stated = self.placed.listed_types.get(code) or self.results.types.get(code)
        if stated == "option":
            return None
        if not (stated or self._prices(code)):
            options = self._shown_options | self._likely_options()
            if code in options:
                return "option"
            if self.results.strikes and not options and not self._names_an_option:
                return None
        return "dividend_future" if _DIVIDEND_CODE.fullmatch(code) else "future"

    @cached_property
    def _versioned(self) -> set[str]:
        """Return the codes whose sizes have versions. Eurex has printed those for a dividend future too."""
        sizes = (size for size in self.results.sizes if size.version is not None or size.lepo)
        return {code for size in sizes for code in size.codes if not _DIVIDEND_CODE.fullmatch(code)}

    @cached_property
    def _shown_options(self) -> set[str]:
        """Return the codes that have versions or strikes."""
        return self._versioned | {code for strike in self.results.strikes for code in strike.codes}

    @property
    def _names_an_option(self) -> bool:
        return bool(self._versioned) or "option" in self.results.types.values()

    def _likely_options(self) -> set[str]:
        """Return whom strikes under no code are for: a product without prices, of several those with short codes."""
        results = self.results
        if not results.strikes or self._names_an_option:
            return set()
        unpriced = {code for code in results.adjusted if not self._prices(code) and code not in results.types}
        if len(unpriced) == 1:
            return unpriced
        return {code for code in unpriced if len(code) < 4}

    def tell_guessed_types(self, figures: PageFigures, close: Decimal | None) -> None:
        """Say which products get a type that only their code suggests."""
        for code in sorted({row.product for _, row in figures.rows} - self.action.product_types.keys()):
            if code not in self.guessed_types and not self._known_type(code, close):
                self.guessed_types[code] = self._guessed_type(code)
        guesses = [
            f"{code} as {kind.replace('_', ' ')}" for code, kind in sorted(self.guessed_types.items()) if kind
        ]
        if guesses:
            self.placed.warn(
                f"it does not give each product's type, so exday guesses {', '.join(guesses)}. "
                "A list of products that has these codes would settle it"
            )

    def has_another_r(self, code: str, r: Decimal | None) -> bool:
        """Return whether the page treats a product otherwise than the share's R would, as it does one on a basket."""
        if not r:
            return False
        labelled = {quote.value for quote in self.results.r_factors if code in quote.whose.split()}
        if labelled and r not in labelled:
            return True
        kept = [size.new for size in self.results.sizes if code in size.codes and size.old == size.new]
        return any(divided(size, r, 0) != rounded(size, 0) for size in kept)

    def new_terms(self, quote: Quote, r: Decimal | None) -> list[ProductFact]:
        """Return the terms of the products that are not on record, from their old sizes."""
        terms = list(filter(None, (self._terms(code, quote, r) for code in self.unknown)))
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
        kind, action = self.type_of(code, quote.price), self.action
        sizes = self._old_sizes(code, is_option=kind == "option")
        if kind != "total_return_future" and self.has_another_r(code, r):
            self._ask_for_terms(code, "what it is on")
            return None
        if 0 not in sizes:
            self._ask_for_terms(code, "the standard size that it had")
            return None
        if kind is None:
            self._ask_for_terms(code, "its type")
            return None
        if kind == "dividend_future" and action.filed.cash_currency not in (None, quote.currency, "GBP"):
            paid_in = action.filed.cash_currency
            self.placed.warn(
                f"{code} is taken to be in {quote.currency}, though the dividend is paid in {paid_in}"
            )
        if not self._known_type(code, quote.price):
            self.guessed_types[code] = kind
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

    def _ask_for_terms(self, code: str, lacking: str) -> None:
        self.placed.warn(f"{code} is not on record, and the page does not settle {lacking}. Record its terms")

    def _old_sizes(self, code: str, *, is_option: bool) -> dict[int, Decimal]:
        """Return a product's old sizes by version, or none if the page contradicts itself."""
        by_version: dict[int, set[Decimal]] = defaultdict(set)
        for size in self.results.sizes:
            if code in size.codes and size.old and not size.lepo:
                version = self.results.version_of(size, code) if is_option else size.version
                by_version[version or 0].add(trimmed(size.old) if size.old == int(size.old) else size.old)
        for sizes in by_version.values():
            if len(sizes) > 1:
                both = " and ".join(map(str, sorted(sizes)))
                self.placed.warn(f"it gives {code} the old sizes {both}, so none is taken")
                return {}
        return {version: min(sizes) for version, sizes in sorted(by_version.items())}

    def _unusual_places(self, code: str, r: Decimal) -> int | None:
        """Return a dividend future's decimal places, if Eurex gives it more or fewer than the usual three."""
        prices = [(price.old, price.new) for price in self._prices(code) if price.old]
        fitting = [places for places in (3, 4, 2) if all(times(old, r, places) == new for old, new in prices)]
        return fitting[0] if fitting and fitting[0] != 3 else None

    def types_of_unknown(self, figures: PageFigures, close: Decimal | None) -> dict[str, ProductType]:
        """Return the types of the products that the ledger will know only from these figures."""
        codes = (
            {row.product for _, row in figures.rows} - self.states.keys() - self.action.product_types.keys()
        )
        types = {code: self.type_of(code, close) for code in sorted(codes)}
        return {code: kind for code, kind in types.items() if kind}

    def cum_day_rows(self, *, left_alone: Collection[str], correct: bool) -> Iterator[Series]:
        """Yield who had open interest, and the futures' old prices. What is on record stays, unless corrected."""
        options = {code for code, state in self.states.items() if state.type == "option"}
        adjusted = self.results.adjusted | {
            code for s in self.results.strikes for code in s.codes if code in options
        }
        unadjusted = self.results.left_alone.difference(left_alone)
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
    """Return the results with the share's only option as the one that the page does not name."""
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
