"""A result's old figures as facts: products that are not on record, old prices, and who had open interest."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from decimal import Decimal

from exday.domain.facts.lists import Action, Product, Series
from exday.domain.facts.page import Price, Results
from exday.domain.lifecycle.market_data import MarketData, has_open_interest
from exday.domain.rounding import divided, rounded, times, trimmed
from exday.domain.state import ProductType
from exday.ledger.intake.page_figures import is_near
from exday.ledger.intake.placing import Placed

# In July 2026, 344 of the 358 single-stock products with such a code were dividend futures.
_DIVIDEND_CODE = re.compile(r"\w[2-9]\w\w")


class PageProducts:
    def __init__(self, results: Results, placed: Placed, day: dt.date, warn: Callable[[str], None]) -> None:
        self.day, self.warn = day, warn
        self.states, self.market = placed.states(day), MarketData(placed.dossier)
        self.results = results = self._with_the_only_option(results)
        self.new = [
            code
            for code in sorted(results.adjusted)
            if not ((s := self.states.get(code)) and s.contract_size)
        ]

    def _with_the_only_option(self, results: Results) -> Results:
        """Some pages do not name their option. If the share has just one, it is that."""
        options = tuple(
            c for c, s in self.states.items() if s.type == "option" and s.status == "active" and not s.basket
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
            self.warn(
                "it does not say which option its sizes are for. Record that option's terms and open interest"
            )
        return results

    def _old_sizes(self, code: str) -> dict[int, Decimal]:
        found: dict[int, set[Decimal]] = defaultdict(set)
        for size in self.results.sizes:
            if code in size.codes and size.old and not size.lepo:
                found[size.version or 0].add(trimmed(size.old) if size.old == int(size.old) else size.old)
        if doubtful := [sizes for sizes in found.values() if len(sizes) > 1]:
            self.warn(
                f"it gives {code} the old sizes {' and '.join(map(str, sorted(doubtful[0])))}, so none is taken"
            )
            return {}
        return {version: min(sizes) for version, sizes in sorted(found.items())}

    def _prices(self, code: str) -> list[Price]:
        return [price for price in self.results.prices if code in price.codes]

    def _type(self, code: str, close: Decimal | None) -> ProductType | None:
        results, stated = self.results, self.results.types.get(code)
        if (state := self.states.get(code)) and state.type:
            return state.type
        prices = [price.old or price.new for price in self._prices(code)]
        versioned = {c for size in results.sizes if size.version is not None or size.lepo for c in size.codes}
        if stated == "option" and prices:
            return None
        if stated in ("option", "dividend_future", "total_return_future"):
            return stated
        if not prices and not stated:
            if code in versioned or any(code in strike.codes for strike in results.strikes):
                return "option"
            if results.strikes and not versioned and "option" not in results.types.values():
                # The strikes belong to a product without prices. An option's code is the shorter one.
                unpriced = [c for c in results.adjusted if not self._prices(c) and c not in results.types]
                options = unpriced if len(unpriced) == 1 else [c for c in unpriced if len(c) < 4]
                if code in options or not options:
                    return "option" if options else None
        if prices and close:
            return "future" if any(is_near(price, close) for price in prices) else "dividend_future"
        return "dividend_future" if _DIVIDEND_CODE.fullmatch(code) else "future"

    def terms(
        self, action: Action, currency: str | None, close: Decimal | None, r: Decimal | None
    ) -> Iterator[Product]:
        for code in self.new:
            kind, sizes = self._type(code, close), self._old_sizes(code)
            # A product on a basket keeps its size, though R is not 1.
            is_kept = any(
                code in s.codes and s.old == s.new and r and divided(s.new, r, 0) != rounded(s.new, 0)
                for s in self.results.sizes
            )
            if kind is None or 0 not in sizes or is_kept:
                why = (
                    "the standard size that it had"
                    if 0 not in sizes
                    else "what it is on"
                    if kind
                    else "its type"
                )
                self.warn(
                    f"{code} is not on record, and the page does not settle {why}. Record its terms, and it "
                    f"is adjusted too"
                )
                continue
            if kind == "dividend_future" and action.cash_currency not in (None, currency, "GBP"):
                self.warn(
                    f"{code} is taken to be in {currency}, though the dividend is paid in {action.cash_currency}"
                )
            # Eurex gives some dividend futures more or fewer places than the usual three.
            prices = [(p.old, p.new) for p in self._prices(code) if p.old and r and kind == "dividend_future"]
            places = next(
                (n for n in (3, 4, 2) if all(times(old, r or old, n) == new for old, new in prices)), 3
            )
            state = self.states.get(code)
            yield Product(
                code=code,
                as_of=self.day,
                type=kind,
                currency=(state and state.currency) or currency,
                contract_size=sizes[0],
                underlying=action.underlying,
                name=None if state and state.name else action.company,
                decimals=None if places == 3 else places,
                versions={v: size for v, size in sizes.items() if v and kind == "option"} or None,
            )

    def rows(self, *, left_alone: Collection[str]) -> Iterator[Series]:
        """What is on record is only checked. Of `left_alone`, "no adjustment" says nothing about open interest."""
        day, adjusted = self.day, self.results.adjusted
        adjusted |= {
            c
            for s in self.results.strikes
            for c in s.codes
            if c in self.states and self.states[c].type == "option"
        }

        unadjusted = {code for _, code in self.results.not_adjusted if code not in left_alone}
        for code in sorted(adjusted & unadjusted):
            self.warn(f"it has figures for {code}, and also says that it is not adjusted")
        for code in sorted(adjusted ^ unadjusted):
            report, state = self.market.report(code, day), self.states.get(code)
            if has_open_interest(report) is not (code in adjusted):
                yield Series(date=day, product=code, has_open_interest=code in adjusted)
            if state and state.type == "option" and code not in self.new:
                lacking = {v: size for v, size in self._old_sizes(code).items() if v not in state.versions}
                yield from (
                    Series(date=day, product=code, version=v, contract_size=size)
                    for v, size in lacking.items()
                )
            if self._type(code, None) not in ("option", None):
                priced = {row.expiry for row in report if row.settlement_price is not None}
                prices = {(p.expiry, p.old) for p in self._prices(code) if p.expiry and p.old is not None}
                once = Counter(expiry for expiry, _ in prices)
                for expiry, price in sorted(prices):
                    if once[expiry] == 1 and expiry not in priced:
                        yield Series(date=day, product=code, expiry=expiry, settlement_price=price)

    def fair_values(self, day: dt.date) -> Iterator[Series]:
        for price in self.results.prices:
            if len(price.codes) == 1 and price.expiry and price.old is None:
                yield Series(
                    date=day, product=price.codes[0], expiry=price.expiry, settlement_price=price.new
                )
