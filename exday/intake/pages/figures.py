"""Eurex's figures on a page as `published` facts. One whose product is not clear is told, and not stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from exday.domain.facts.completeness import faults
from exday.domain.facts.lists import Published
from exday.domain.facts.page import Payment, Price, Size, Strike
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.rounding import EXACT, divided, places_of, trimmed
from exday.domain.rules.adjusting import usual_strike_places
from exday.domain.state import ProductStatus
from exday.intake.pages.products import PageProducts
from exday.projections.views.differences import Difference, Unchecked
from exday.projections.views.page_report import PageFigures

_WHOSE = "the page does not say which product it is about"
_NOT_REACHED = "the action adjusts no such product in the ledger"


def page_figures(
    products: PageProducts, r: Decimal | None, close: Decimal | None, *, lists_unknown: bool
) -> PageFigures:
    """With `lists_unknown`, a product that is not on record gets its figures too, and so is listed."""
    results = products.results
    sized = {code for size in results.sizes for code in size.codes} if lists_unknown else set()
    unknown = {code for code in sized - products.states.keys() if not products.has_another_r(code, r)}
    placing = _Placing(products, r, close, unknown, PageFigures(results), {})
    for size in results.sizes:
        placing.size(size)
    for price in results.prices:
        placing.price(price)
    for strike in results.strikes:
        placing.strike(strike)
    for payment in results.payments:
        placing.payment(payment)
    for code in sorted(
        {u.product for u in placing.figures.unchecked if u.product and u.reason == _NOT_REACHED} - sized
    ):
        products.placed.warn(f"it has figures for {code}, which the action does not reach")
    return placing.figures


@dataclass
class _Placing:
    products: PageProducts
    r: Decimal | None
    close: Decimal | None
    unknown: set[str]  # known from nothing but their sizes here
    figures: PageFigures
    rows: dict[object, tuple[int, Published]]

    @cached_property
    def _with_figures(self) -> set[str]:
        return self.products.results.adjusted

    def _skip(self, code: str | None, figure: str, reason: str, line: int) -> None:
        self.figures.unchecked.append(Unchecked(code, figure, reason, line))

    def _add(self, line: int, code: str, **values: Any) -> None:
        row = Published(action=self.products.action.name, product=code, **values)
        if any(faults(row)):
            self._skip(code, row.figure.replace("_", " "), "that figure cannot be right", line)
            return
        first_line, earlier = self.rows.setdefault((code, row.key), (line, row))
        if (earlier.new, earlier.old or row.old) != (row.new, row.old or earlier.old):
            self._skip(
                code, row.figure.replace("_", " "), "the page gives it twice, with other figures", line
            )
            self.products.placed.warn(
                f"lines {first_line} and {line} give the {row} differently. The first is taken"
            )
        else:
            self.figures.rows.append((line, row))

    def _is_option(self, code: str) -> bool:
        return self.products.type_of(code, self.close) == "option"

    def _usable(self, codes: Sequence[str], figure: str, line: int) -> list[str]:
        """Those of the codes under a heading that can have such a figure. The others are told."""
        usable = []
        for code in codes:
            state = self.products.states.get(code)
            if state and state.type == "option" and self.products.action.underlying in state.basket:
                self._skip(code, figure, "the action changes only its basket", line)
            elif state or code in self.unknown:
                usable.append(code)
            else:
                self._skip(code, figure, _NOT_REACHED, line)
        return usable

    def _meant(
        self, figure: str, line: int, is_option: bool | None, fits: Callable[[ProductStatus], bool]
    ) -> list[str]:
        """For a figure under no code: the action's only product of its type, else the open ones that it fits."""
        products, summary = self.products, self.products.placed.summary
        left_out = {code for _, code in products.results.not_adjusted}
        candidates = [
            state
            for code, state in sorted(products.states.items())
            if (code in self._with_figures or (summary and code in summary.products))
            and is_option in (None, state.type == "option")
            and not (code in left_out or state.basket or has_open_interest(products.report(code)) is False)
        ]
        if len(candidates) > 1:
            is_open = self._with_figures | {
                s.code for s in candidates if has_open_interest(products.report(s.code))
            }
            candidates = [state for state in candidates if state.code in is_open and fits(state)]
        if not candidates:
            self._skip(None, figure, _WHOSE, line)
        return [state.code for state in candidates]

    def _gives(self, old: Decimal | None, new: Decimal) -> bool:
        return bool(old and self.r and divided(old, self.r, min(places_of(trimmed(new)), 8)) == new)

    def size(self, size: Size) -> None:
        figure, is_options = "contract size", size.lepo or bool(size.version)
        named = {code for other in self.products.results.sizes for code in other.codes}

        def fits(state: ProductStatus) -> bool:
            own = state.sizes().values()
            is_its_size = size.old in own if size.old else any(self._gives(old, size.new) for old in own)
            return state.code not in named and (size.lepo or is_its_size)

        codes = self._usable(size.codes, figure, size.line)
        if not size.codes:
            codes = self._meant(figure, size.line, is_options or None, fits)
        if is_options and codes and not (codes := [code for code in codes if self._is_option(code)]):
            self._skip(None, figure, _WHOSE, size.line)
        for code in codes:
            self._add(
                size.line,
                code,
                new=size.new,
                old=size.old,
                version=self._version(code, size),
                lepo=size.lepo or None,
            )

    def _version(self, code: str, size: Size) -> int:
        """The version that a size had before the action."""
        state = self.products.states.get(code)
        sizes = state.sizes() if state and state.type == "option" else {}
        if size.version is None:
            return next((version for version, own in sizes.items() if own == size.old), 0)
        # A line without an arrow may name the new version.
        names_new = size.old is None and self._gives(sizes.get(size.version - 1), size.new)
        return (
            size.version - 1
            if names_new and not self._gives(sizes.get(size.version), size.new)
            else size.version
        )

    def price(self, price: Price) -> None:
        figure = f"settlement price {price.expiry or ''}".strip()

        def fits(state: ProductStatus) -> bool:
            return any(row.settlement_price == price.old for row in self.products.report(state.code))

        codes = (
            self._usable(price.codes, figure, price.line)
            if price.codes
            else self._meant(figure, price.line, False, fits)
        )
        for code in codes:
            if not self._is_option(code):
                self._add(
                    price.line,
                    code,
                    figure="settlement_price",
                    new=price.new,
                    old=price.old,
                    expiry=price.expiry,
                )

    def _options(self, codes: Sequence[str], figure: str, line: int) -> list[ProductStatus]:
        """The options on record among the codes. All options of a share have one rule, so any will do under no code."""
        states = self.products.states
        named = [code for code in codes if code in states and states[code].type == "option"]
        found = (
            self._usable(named, figure, line)
            if named
            else self._meant(figure, line, True, lambda _: True)[:1]
        )
        return [states[code] for code in found]

    def strike(self, strike: Strike) -> None:
        for option in self._options(strike.codes, f"strike {strike.old}", strike.line):
            places = _strike_places(option) if strike.without_point else 0
            old, new = EXACT.scaleb(strike.old, -places), EXACT.scaleb(strike.new, -places)
            is_lepo = strike.without_point and strike.old == strike.new == 1
            version = strike.versions[0] if strike.versions else 0
            self._add(
                strike.line,
                option.code,
                figure="strike",
                old=old,
                new=new,
                version=version,
                lepo=is_lepo or None,
            )
            if strike.versions and strike.versions[1] != version + 1:
                figure = f"new version of strike {old:f}, version {version}"
                self.figures.odd_versions.append(
                    Difference(option.code, figure, str(strike.versions[1]), str(version + 1), strike.line)
                )

    def payment(self, payment: Payment) -> None:
        p, option = payment, self.products.states.get(payment.code)
        figure = f"equalization {p.expiry} {p.call_put} {trimmed(p.strike):f}"
        if option is None or option.type != "option":
            self._skip(p.code, figure, _NOT_REACHED, p.line)
            return
        # The strike may be printed without its point, and it has no version: the strikes that are known tell.
        known = {
            (row.old, row.version)
            for _, row in self.rows.values()
            if (row.product, row.figure) == (p.code, "strike")
        }
        known |= {(row.strike, row.version) for row in self.products.report(p.code)}
        readings = (
            {p.strike, EXACT.scaleb(p.strike, -_strike_places(option))}
            if places_of(p.strike) == 0
            else {p.strike}
        )
        series = {(strike, version) for strike, version in known if strike in readings}
        if not series and len(readings) == 1 and len(option.versions) <= 1:
            series = {(p.strike, 0)}
        if len(series) != 1:
            self._skip(p.code, figure, "it is not clear which series it is for", p.line)
            return
        strike, version = series.pop()
        self._add(
            p.line,
            p.code,
            figure="equalization",
            new=p.amount,
            expiry=p.expiry,
            call_put=p.call_put,
            strike=strike,
            version=version,
        )


def _strike_places(option: ProductStatus) -> int:
    return usual_strike_places(option.currency) if option.decimals is None else option.decimals
