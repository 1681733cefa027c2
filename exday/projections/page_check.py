"""Applying the ledger's action to each old figure on a result page."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial

from exday.domain import events as ev
from exday.domain.companies import may_be_one_company
from exday.domain.errors import Impossible
from exday.domain.facts.page import Payment, Price, Quote, Results, Size, Strike
from exday.domain.lifecycle.timeline import ActionSummary
from exday.domain.rounding import EXACT, places_of, times, trimmed
from exday.domain.rules.adjusting import FLEX_STRIKE_PLACES, LEPO_STRIKE, Adjustment, is_lepo
from exday.projections.causes import likely_causes
from exday.projections.differences import Difference, Reconciliation, Unchecked
from exday.projections.worksheet import first, of_action


def against_page(
    page: Results, summary: ActionSummary, streams: Mapping[str, Sequence[ev.Event]]
) -> Reconciliation:
    check = _PageCheck(summary, streams)
    check.closes(page.closes)
    for quote in page.r_factors:
        check.r_factor(quote)
    for size in page.sizes:
        check.size(size)
    for price in page.prices:
        check.price(price)
    for strike in page.strikes:
        check.strike(strike)
    for payment in page.payments:
        check.payment(payment)
    for line, code in page.not_adjusted:
        check.not_adjusted(line, code)
    for line, text in page.unread:
        check.skip(None, text, "this text was not understood", line)
    check.result.differences.sort(key=lambda difference: difference.line or 0)
    check.result.unchecked.sort(key=lambda unchecked: unchecked.line or 0)
    check.result.causes = likely_causes(check.result, page, summary.factor)
    return check.result


class _PageCheck:
    def __init__(self, summary: ActionSummary, streams: Mapping[str, Sequence[ev.Event]]) -> None:
        self.summary, self.streams = summary, streams
        own = {code: of_action(events, summary.action.name) for code, events in streams.items()}
        self.events = {code: events for code, events in own.items() if first(events, ev.ActionAnnounced)}
        self.adjusted = {code: a for code, events in self.events.items() if (a := first(events, ev.Adjusted))}
        self.result = Reconciliation()

    def skip(self, code: str | None, figure: str, reason: str, line: int) -> None:
        self.result.unchecked.append(Unchecked(code, figure, reason, line))

    def check(
        self, code: str | None, figure: str, published: Decimal | str, own: Decimal | str, line: int
    ) -> None:
        self.result.compare(Difference(code, figure, published, own, line))

    def _series(self, code: str) -> tuple[ev.SeriesChange, ...]:
        event = first(self.events.get(code, ()), ev.SeriesAdjusted)
        return event.series if event else ()

    def _products(
        self, codes: Sequence[str], figure: str, line: int, option: bool | None, fits: Callable[[str], bool]
    ) -> Iterator[tuple[str, Adjustment]]:
        """The adjusted products that a figure is about. With no code: the only one, or one that it `fits`."""
        fitting = {
            code: adjusted.adjustment
            for code, adjusted in self.adjusted.items()
            if adjusted.adjustment and option in (None, adjusted.adjustment.strike_places is not None)
        }
        if not codes:
            likely = [code for code in fitting if len(fitting) == 1 or fits(code)]
            if len({fitting[code] for code in likely}) == 1 or (likely and option is None):
                yield likely[0], fitting[likely[0]]
            else:
                self.skip(None, figure, "the page does not say which product it is about", line)
            return
        named = [code for code in codes if code in fitting]
        yield from ((code, fitting[code]) for code in named)
        for code in (code for code in codes if code not in fitting):
            if first(self.events.get(code, ()), ev.BasketChanged):
                self.skip(code, figure, "the action changes only its basket", line)
            elif first(self.events.get(code, ()), ev.Waived):
                self.check(code, figure, "adjusted", "waived", line)
            elif awaited := first(self.events.get(code, ()), ev.InputAwaited):
                self.skip(code, figure, f"the product waits for {', '.join(awaited.awaiting)}", line)
            elif code not in self.adjusted or not named:
                self.skip(code, figure, "the action adjusts no such product in the ledger", line)

    def closes(self, quotes: Sequence[Quote]) -> None:
        action = self.summary.action.filed
        closed = [c for events in self.events.values() if (c := first(events, ev.LastCumDayClosed))]
        own = [price for c in closed[:1] for price in (c.price, c.official_price) if price]
        known = [price for price in (*own, action.bidder_price, action.distributed_price) if price]
        agrees = any(quote.value in own for quote in quotes)
        for quote in quotes:
            is_anothers = "basket" in quote.whose.lower() or (
                action.kind in ("share_exchange", "spin_off")
                and quote.whose
                and not may_be_one_company(quote.whose, action.company or "")
            )
            if quote.value in known:
                self.check(None, "closing price", quote.value, quote.value, quote.line)
            elif own and not agrees and not is_anothers:
                self.check(None, "closing price", quote.value, own[0], quote.line)
            else:
                self.skip(None, f"closing price {quote.value:f}", "the ledger has no such price", quote.line)

    def r_factor(self, quote: Quote) -> None:
        factors = [self.summary.factor, *(adjusted.factor for adjusted in self.adjusted.values())]
        own = [factor.r for factor in factors if factor]
        if own:
            self.check(None, "R", quote.value, quote.value if quote.value in own else own[0], quote.line)
        else:
            self.skip(None, f"R {quote.value:f}", "the action has no R yet", quote.line)

    def size(self, size: Size) -> None:
        version = "" if size.version is None else f", version {size.version}"
        figure = f"{'LEPO ' * size.lepo}contract size{version}"
        option = True if size.lepo or size.version else None
        for code, adjustment in self._products(
            size.codes, figure, size.line, option, partial(self._has_size, size)
        ):
            own = self._old_size(code, size)
            if size.old and own and size.old != own:
                self.check(code, f"old {figure}", size.old, own, size.line)
            old = size.old or own
            try:
                new = old and (self._lepo_size(code, adjustment, old) if size.lepo else adjustment.size(old))
            except Impossible as error:
                self.skip(code, figure, str(error), size.line)
                continue
            if new:
                self.check(code, figure, size.new, new, size.line)
            else:
                self.skip(code, figure, "the old size or the closing price is not on record", size.line)

    def _has_size(self, size: Size, code: str) -> bool:
        return size.lepo or any(
            size.old == s.before or (not size.old and size.new == s.after) for s in self.adjusted[code].sizes
        )

    def _old_size(self, code: str, size: Size) -> Decimal | None:
        sizes = {change.version: change.before for change in self.adjusted[code].sizes}
        if size.lepo and size.version:
            lepos = (s.before for s in self._series(code) if s.lepo and s.before.version == size.version)
            return next((lepo.contract_size for lepo in lepos), None)
        if size.version is None and size.old in sizes.values():
            return size.old
        adjustment = self.adjusted[code].adjustment
        below = sizes.get((size.version or 0) - 1)
        if size.old is None and below and adjustment and adjustment.size(below) == size.new:
            return below  # a line without an arrow may name the new version
        return sizes.get(size.version or 0)

    def _lepo_size(self, code: str, adjustment: Adjustment, old: Decimal) -> Decimal | None:
        strike = next((s.before.strike for s in self._series(code) if s.lepo), None)
        return adjustment.lepo_size(old, strike or LEPO_STRIKE)

    def price(self, price: Price) -> None:
        figure = f"settlement price {price.expiry or ''}".strip()
        having = {
            c for c in self.adjusted if any(s.before.settlement_price == price.old for s in self._series(c))
        }
        for code, adjustment in self._products(
            price.codes, figure, price.line, False, lambda c: not having or c in having
        ):
            befores = (s.before for s in self._series(code) if s.expiry == price.expiry)
            own = next((before.settlement_price for before in befores), None)
            if price.codes and price.old is not None and own is not None and price.old != own:
                self.check(code, f"old {figure}", price.old, own, price.line)
            old = own if price.old is None else price.old
            if old is None:
                self.skip(code, figure, "the old price is neither on the page nor on record", price.line)
            else:
                own, places = adjustment.price(old), places_of(price.new)
                if self._is_dividend_future(code) and 2 <= places <= 4 and own != price.new:
                    own = price.new if times(old, adjustment.r, places) == price.new else own
                self.check(code, figure, price.new, own, price.line)

    def _is_dividend_future(self, code: str) -> bool:
        """Their prices have 2, 3 or 4 places."""
        listed = first(self.streams[code], ev.Listed)
        return listed is not None and listed.terms.type == "dividend_future"

    def strike(self, strike: Strike) -> None:
        # All options of a share have one rule for strikes, so a heading with a strange word does no harm.
        options = [c for c in strike.codes if c in self.events and not self._is_future(c)]
        for code, adjustment in self._products(
            options, f"strike {strike.old}", strike.line, True, lambda _: True
        ):
            places = (adjustment.strike_places or 0) * strike.without_point
            old, new = EXACT.scaleb(strike.old, -places), EXACT.scaleb(strike.new, -places)
            figure = f"strike {old:f}" + (f", version {strike.versions[0]}" if strike.versions else "")
            kept = old == new and (is_lepo(old, None) or (strike.old == 1 and strike.without_point))
            is_flex = not strike.without_point and places_of(new) == FLEX_STRIKE_PLACES
            self.check(code, figure, new, old if kept else adjustment.strike(old, flex=is_flex), strike.line)
            if strike.versions and strike.versions[1] != strike.versions[0] + 1:
                versions = Decimal(strike.versions[1]), Decimal(strike.versions[0] + 1)
                self.check(code, f"new version of {figure}", *versions, strike.line)

    def _is_future(self, code: str) -> bool:
        adjustment = self.adjusted[code].adjustment if code in self.adjusted else None
        return adjustment is not None and adjustment.strike_places is None

    def payment(self, payment: Payment) -> None:
        p = payment
        figure = f"equalization {p.expiry} {p.call_put} {trimmed(p.strike):f}"
        adjusted = self.adjusted.get(p.code)
        places = adjusted.adjustment.strike_places if adjusted and adjusted.adjustment else None
        strikes = (p.strike, EXACT.scaleb(p.strike, -(places or 0)))
        own = [
            s.equalization
            for s in self._series(p.code)
            if (s.expiry, s.call_put) == (p.expiry, p.call_put) and s.before.strike in strikes
        ]
        if len(own) == 1 and own[0] is not None:
            self.check(p.code, figure, p.amount, own[0], p.line)
        else:
            self.skip(p.code, figure, "the option's settlement price is not on record", p.line)

    def not_adjusted(self, line: int, code: str) -> None:
        if code in self.adjusted:
            self.check(code, "outcome", "waived", "adjusted", line)
        elif first(self.events.get(code, ()), ev.Waived):
            self.check(code, "outcome", "waived", "waived", line)
        else:
            self.skip(code, "no adjustment", "the ledger has no outcome for this product", line)
