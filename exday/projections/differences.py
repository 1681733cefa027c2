"""The ledger's figures against those that Eurex published."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.adjusting import LEPO_STRIKE, Adjustment, is_lepo
from exday.domain.factor import Impossible
from exday.domain.facts import Series
from exday.domain.published import Payment, Price, Quote, ResultPage, Size, Strike
from exday.domain.rounding import EXACT, trimmed
from exday.domain.status import ProductStatus
from exday.domain.timeline import ActionSummary
from exday.projections.worksheet import first, of_action


@dataclass(frozen=True)
class Difference:
    product: str | None
    figure: str
    published: Decimal | str
    computed: Decimal | str
    line: int | None = None


@dataclass(frozen=True)
class Unchecked:
    product: str | None
    figure: str
    reason: str
    line: int | None = None


@dataclass
class Reconciliation:
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)


def _check(result: Reconciliation, candidate: Difference) -> None:
    result.compared += 1
    if candidate.published != candidate.computed:
        result.differences.append(candidate)


def against_sizes(reports: Iterable[tuple[ProductStatus, Sequence[Series]]]) -> Reconciliation:
    """Check each size of a day's price file against the product's state on that day."""
    result = Reconciliation()
    for state, rows in reports:
        option = state.type == "option"
        sizes = {(r.version * option, is_lepo(r.strike, state.currency), r.contract_size) for r in rows}
        for version, lepo, size in sorted({(v, lepo and v > 0, size) for v, lepo, size in sizes if size}):
            figure = "contract size" + (f", {'LEPO ' * lepo}version {version}" if option else "")
            own = state.size_of(version, lepo)
            if state.contract_size is None:
                result.unchecked.append(Unchecked(state.code, figure, "the product waits for an input"))
            elif own is None and lepo:
                result.unchecked.append(Unchecked(state.code, figure, "no such LEPO is on record"))
            else:
                _check(result, Difference(state.code, figure, size, own or "no such version"))
    result.differences = list(dict.fromkeys(result.differences))
    return result


def against_page(
    page: ResultPage, summary: ActionSummary, streams: Mapping[str, Sequence[ev.Event]]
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
    return check.result


class _PageCheck:
    def __init__(self, summary: ActionSummary, streams: Mapping[str, Sequence[ev.Event]]) -> None:
        self.summary = summary
        own = {code: of_action(events, summary.action.name) for code, events in streams.items()}
        self.events = {code: events for code, events in own.items() if first(events, ev.ActionAnnounced)}
        self.adjusted = {code: a for code, events in self.events.items() if (a := first(events, ev.Adjusted))}
        self.result = Reconciliation()

    def skip(self, code: str | None, figure: str, reason: str, line: int) -> None:
        self.result.unchecked.append(Unchecked(code, figure, reason, line))

    def check(
        self, code: str | None, figure: str, published: Decimal | str, own: Decimal | str, line: int
    ) -> None:
        _check(self.result, Difference(code, figure, published, own, line))

    def _series(self, code: str) -> tuple[ev.SeriesChange, ...]:
        event = first(self.events.get(code, ()), ev.SeriesAdjusted)
        return event.series if event else ()

    def _products(
        self, codes: Sequence[str], figure: str, line: int, *, option: bool | None
    ) -> Iterator[tuple[str, Adjustment]]:
        """The adjusted products that a figure is about. With no code, all of that type must agree."""
        fitting = {
            code: adjusted.adjustment
            for code, adjusted in self.adjusted.items()
            if adjusted.adjustment and option in (None, adjusted.adjustment.strike_places is not None)
        }
        if not codes:
            if len(set(fitting.values())) == 1 and (len(fitting) == 1 or "strike" in figure):
                yield next(iter(fitting.items()))
            else:
                self.skip(None, figure, "the page does not say which product it is about", line)
            return
        named = [code for code in codes if code in fitting]
        yield from ((code, fitting[code]) for code in named)
        for code in (code for code in codes if code not in fitting):
            if first(self.events.get(code, ()), ev.Waived):
                self.check(code, figure, "adjusted", "waived", line)
            elif awaited := first(self.events.get(code, ()), ev.InputAwaited):
                self.skip(code, figure, f"the product waits for {', '.join(awaited.awaiting)}", line)
            elif code not in self.adjusted or not named:
                self.skip(code, figure, "the action adjusts no such product in the ledger", line)

    def closes(self, quotes: Sequence[Quote]) -> None:
        action = self.summary.action
        closed = [c for events in self.events.values() if (c := first(events, ev.LastCumDayClosed))]
        own = [price for c in closed[:1] for price in (c.price, c.official_price) if price]
        known = [price for price in (*own, action.bidder_price, action.distributed_price) if price]
        agrees = any(quote.value in own for quote in quotes)
        for quote in quotes:
            if quote.value in known:
                self.check(None, "closing price", quote.value, quote.value, quote.line)
            elif own and not agrees:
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
        for code, adjustment in self._products(size.codes, figure, size.line, option=option):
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
        for code, adjustment in self._products(price.codes, figure, price.line, option=False):
            befores = (s.before for s in self._series(code) if s.expiry == price.expiry)
            own = next((before.settlement_price for before in befores), None)
            if price.old is not None and own is not None and price.old != own:
                self.check(code, f"old {figure}", price.old, own, price.line)
            old = own if price.old is None else price.old
            if old is None:
                self.skip(code, figure, "the old price is neither on the page nor on record", price.line)
            else:
                self.check(code, figure, price.new, adjustment.price(old), price.line)

    def strike(self, strike: Strike) -> None:
        for code, adjustment in self._products(
            strike.codes, f"strike {strike.old}", strike.line, option=True
        ):
            places = adjustment.strike_places or 0
            old, new = (EXACT.scaleb(Decimal(digits), -places) for digits in (strike.old, strike.new))
            figure = f"strike {old:f}, version {strike.old_version}"
            kept = old == new and (strike.old == 1 or is_lepo(old, None))
            self.check(code, figure, new, old if kept else adjustment.strike(old), strike.line)
            if strike.new_version != strike.old_version + 1:
                versions = Decimal(strike.new_version), Decimal(strike.old_version + 1)
                self.check(code, f"new version of {figure}", *versions, strike.line)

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
