"""Eurex's figures on a page as `published` facts. One whose product is not clear is told, and not stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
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

_StrikeAndVersion = tuple[Decimal | None, int | None]

_WHOSE = "the page does not say which product it is about"
_NOT_REACHED = "the action adjusts no such product in the ledger"


def page_figures(
    products: PageProducts, r: Decimal | None, close: Decimal | None, *, lists_unknown: bool
) -> PageFigures:
    """Return the page's figures as rows, each for its product.

    With `lists_unknown`, a product that is not on record gets its figures too, and so is listed.
    """
    results = products.results
    sized = results.sized if lists_unknown else set()
    unknown = {code for code in sized - products.states.keys() if not products.has_another_r(code, r)}
    assigner = _Assigner(products, r, close, unknown, PageFigures(results), {})
    for size in results.sizes:
        assigner.size(size)
    for price in results.prices:
        assigner.price(price)
    for strike in results.strikes:
        assigner.strike(strike)
    for payment in results.payments:
        assigner.payment(payment)
    unreached = {figure.product for figure in assigner.figures.unchecked if figure.reason == _NOT_REACHED}
    for code in sorted(filter(None, unreached - sized)):
        products.placed.warn(f"it has figures for {code}, which the action does not reach")
    return assigner.figures


@dataclass
class _Assigner:
    """Finds each figure's product, and adds it to `figures` as a row or as not checked."""

    products: PageProducts
    r: Decimal | None
    close: Decimal | None
    unknown: set[str]  # known from nothing but their sizes here
    figures: PageFigures
    rows: dict[object, tuple[int, Published]]  # the first of each product and key, with its line

    @cached_property
    def _with_figures(self) -> set[str]:
        return self.products.results.adjusted

    def _skip(self, code: str | None, figure: str, reason: str, line: int) -> None:
        self.figures.unchecked.append(Unchecked(code, figure, reason, line))

    def _add(self, line: int, code: str, **values: Any) -> None:
        row = Published(action=self.products.action.name, product=code, **values)
        figure = row.figure.replace("_", " ")
        if any(faults(row)):
            self._skip(code, figure, "that figure cannot be right", line)
            return
        first_line, earlier = self.rows.setdefault((code, row.key), (line, row))
        has_another_old = earlier.old and row.old and earlier.old != row.old
        if earlier.new != row.new or has_another_old:
            self._skip(code, figure, "the page gives it twice, with other figures", line)
            self.products.placed.warn(
                f"lines {first_line} and {line} give the {row} differently. The first is taken"
            )
        else:
            self.figures.rows.append((line, row))

    def _is_option(self, code: str) -> bool:
        return self.products.type_of(code, self.close) == "option"

    def _usable(self, codes: Sequence[str], figure: str, line: int) -> list[str]:
        """Return those of the codes under a heading that can have such a figure. The others are told."""
        usable = []
        for code in codes:
            state = self.products.states.get(code)
            if state and state.type == "option" and self.products.action.underlying in state.basket:
                self._skip(code, figure, "the action changes only its basket", line)
            elif code in self.products.results.left_alone:
                self._skip(code, figure, "the page also says that it is not adjusted", line)
            elif state or code in self.unknown:
                usable.append(code)
            else:
                self._skip(code, figure, _NOT_REACHED, line)
        return usable

    def _meant(
        self, figure: str, line: int, is_option: bool | None, fits: Callable[[ProductStatus], bool]
    ) -> list[str]:
        """Return whom a figure under no code is for: the only product of its type, else the open ones that it fits."""
        candidates = self._maybe_adjusted()
        if is_option is not None:
            candidates = [state for state in candidates if (state.type == "option") == is_option]
        if len(candidates) > 1:
            candidates = [state for state in candidates if self._is_open(state.code) and fits(state)]
        if not candidates:
            self._skip(None, figure, _WHOSE, line)
        return [state.code for state in candidates]

    def _maybe_adjusted(self) -> list[ProductStatus]:
        """Return the action's products, but for those of which the page or the ledger says that they stay."""
        products, summary = self.products, self.products.placed.summary
        reached = self._with_figures | set(summary.products if summary else ())
        codes = (reached & products.states.keys()) - products.results.left_alone - set(products.on_baskets)
        return [
            products.states[code]
            for code in sorted(codes)
            if has_open_interest(products.report(code)) is not False
        ]

    def _is_open(self, code: str) -> bool:
        return code in self._with_figures or bool(has_open_interest(self.products.report(code)))

    def _gives(self, old: Decimal | None, new: Decimal) -> bool:
        """Return whether R leads from the old size to the new one, as far as that is printed."""
        return bool(old and self.r and divided(old, self.r, min(places_of(trimmed(new)), 8)) == new)

    def _fits_size(self, state: ProductStatus, size: Size) -> bool:
        """Return whether a size under no code can be this product's."""
        if state.code in self.products.results.sized:
            return False
        if size.lepo:
            return True
        if size.old:
            return size.old in state.sizes().values()
        return any(self._gives(old, size.new) for old in state.sizes().values())

    def size(self, size: Size) -> None:
        # A future has version 0 too, but such a size is a future's only where it stands under its code.
        is_by_version = bool(size.version) or (size.version == 0 and not size.codes)
        figure, is_options = "contract size", size.lepo or is_by_version
        if size.codes:
            codes = self._usable(size.codes, figure, size.line)
        else:
            codes = self._meant(figure, size.line, is_options or None, partial(self._fits_size, size=size))
        if is_options and codes:
            codes = [code for code in codes if self._is_option(code)]
            if not codes:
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
        """Return the version that a size had before the action."""
        state = self.products.states.get(code)
        sizes = state.sizes() if state and state.type == "option" else {}
        if size.version is None and self._is_option(code):
            size = size._replace(version=self.products.results.version_of(size, code))
        if size.version is None:
            return next((version for version, old in sizes.items() if old == size.old), 0)
        # A line without an arrow may name the new version.
        names_new = size.old is None and self._gives(sizes.get(size.version - 1), size.new)
        if names_new and not self._gives(sizes.get(size.version), size.new):
            return size.version - 1
        return size.version

    def price(self, price: Price) -> None:
        figure = f"settlement price {price.expiry or ''}".strip()

        def fits(state: ProductStatus) -> bool:
            return any(row.settlement_price == price.old for row in self.products.report(state.code))

        if price.codes:
            codes = self._usable(price.codes, figure, price.line)
        else:
            codes = self._meant(figure, price.line, False, fits)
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
        """Return the options among the codes. All options of a share have one rule, so under no code any will do."""
        states = self.products.states
        named = [code for code in codes if code in states and states[code].type == "option"]
        if named:
            return [states[code] for code in self._usable(named, figure, line)]
        return [states[code] for code in self._meant(figure, line, True, lambda _: True)[:1]]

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
        option = self.products.states.get(payment.code)
        figure = f"equalization {payment.expiry} {payment.call_put} {trimmed(payment.strike):f}"
        if option is None or option.type != "option":
            self._skip(payment.code, figure, _NOT_REACHED, payment.line)
            return
        if not self._usable([payment.code], figure, payment.line):
            return
        series = self._series_with(option, payment.strike)
        if len(series) != 1:
            self._skip(payment.code, figure, "it is not clear which series it is for", payment.line)
            return
        strike, version = series.pop()
        self._add(
            payment.line,
            payment.code,
            figure="equalization",
            new=payment.amount,
            expiry=payment.expiry,
            call_put=payment.call_put,
            strike=strike,
            version=version,
        )

    def _series_with(self, option: ProductStatus, printed: Decimal) -> set[_StrikeAndVersion]:
        """Return the strikes and versions that a payment's strike may mean. It has no version, and maybe no point."""
        known: set[_StrikeAndVersion] = {
            (row.strike, row.version) for row in self.products.report(option.code)
        }
        for _, row in self.rows.values():
            if row.product == option.code and row.figure == "strike":
                known.add((row.old, row.version))
        readings = {printed}
        if places_of(printed) == 0:
            readings.add(EXACT.scaleb(printed, -_strike_places(option)))
        series = {one for one in known if one[0] in readings}
        if not series and len(readings) == 1 and len(option.versions) <= 1:
            return {(printed, 0)}
        return series


def _strike_places(option: ProductStatus) -> int:
    return usual_strike_places(option.currency) if option.decimals is None else option.decimals
