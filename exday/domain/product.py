"""The product: the aggregate that moves through the seven events. Read this file first.

A future gets from `active` to `discontinued` like this:

    verb                   event                    status after   when
    announce               ActionAnnounced          active         Eurex's notice comes
    close_last_cum_day     LastCumDayClosed         active         the last day with the entitlement ends
    delete_orders          OrdersDeleted            active         that evening
    adjust                 Adjusted                 run_off        the ex date: the size is divided by R
    introduce_successor    NewContractIntroduced    run_off        a future of the standard size starts beside it
    halt                   Halted                   halted         it has no open interest left
    discontinue            Discontinued             discontinued   Eurex takes it off its list

Every event of a life is made here, by a verb of `Product`, and nothing else changes a product. A rule has three parts:

- *Whether and when* something happens is decided in `lifecycle/`, which then calls the verb.
- *The figures*, such as R and the new sizes, are worked out in `rules/`.
- *What may follow what* is in `TRANSITIONS`, below. `fold.py` turns the events into the status on each day.

So a new rule goes into `lifecycle/` or `rules/`. Only a new kind of happening needs a verb and a row here.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from exday.domain import events as ev
from exday.domain.evidence import SizeEvidence, overall
from exday.domain.facts.lists import SeriesKey
from exday.domain.fold import evolve
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.adjusting import Adjustment
from exday.domain.rules.basket import Basket
from exday.domain.rules.calendar import DAY
from exday.domain.rules.comparing import Cause, Comparison
from exday.domain.rules.factor import Factor
from exday.domain.rules.markets import inferred_market
from exday.domain.state import Evidence, Input, ProductStatus, TradingStatus

# From the status before an event to the status after it. None is "no product": before its life, or once dropped.
Moves = Mapping[TradingStatus | None, TradingStatus | None]


def _stays(*statuses: TradingStatus) -> Moves:
    return {status: status for status in statuses}


_IN_ANY_STATUS = _stays("unknown", "planned", "active", "run_off", "halted")

# What may follow what. A status that an event's row lacks is one in which that event never happens.
# The laws in the tests hold every decision against this. The fold does not, since it must read older editions.
TRANSITIONS: dict[type[ev.Event], Moves] = {
    # The seven events.
    ev.ActionAnnounced: _IN_ANY_STATUS,
    ev.LastCumDayClosed: _IN_ANY_STATUS,
    ev.OrdersDeleted: _stays("unknown", "planned", "active", "run_off"),
    ev.Adjusted: {"active": "run_off", "run_off": "run_off", "planned": "run_off", "unknown": "run_off"},
    ev.NewContractIntroduced: {"run_off": "run_off", "planned": "active"},  # the old future, and the new one
    # A future in run-off is halted for want of open interest. Any product is halted by a settlement or its end.
    ev.Halted: {"run_off": "halted", "active": "halted", "planned": "halted", "unknown": "halted"},
    ev.Discontinued: {"halted": "discontinued"},
    # The other events that change the status.
    # A notice also puts a future into run-off that is not adjusted itself, if it shares the successor of one that is.
    ev.RunOffBegan: {"active": "run_off", "run_off": "run_off"},
    ev.SuccessorDropped: {"planned": None},
    ev.TermsRestated: {**_IN_ANY_STATUS, "unknown": "active"},
    # Those that leave it as it is. A suspension lies over the status, and the life goes on underneath.
    ev.ActionCancelled: _stays("unknown", "planned", "active", "run_off"),
    ev.InputAwaited: _stays("unknown", "planned", "active", "run_off"),
    ev.SeriesAdjusted: _stays("run_off"),
    ev.Waived: _IN_ANY_STATUS,
    ev.BasketChanged: _IN_ANY_STATUS,
    ev.Settled: _IN_ANY_STATUS,
    ev.Renamed: _IN_ANY_STATUS,
    ev.SizeReported: _IN_ANY_STATUS,
    ev.FiguresCompared: _IN_ANY_STATUS,
    ev.Suspended: _IN_ANY_STATUS,
    ev.Resumed: _IN_ANY_STATUS,
}

# An option has no run-off and no successor. Its new contract is a new version 0, beside the adjusted versions.
OPTION_TRANSITIONS = TRANSITIONS | {
    ev.Adjusted: _stays("unknown", "active"),
    ev.SeriesAdjusted: _stays("unknown", "active"),
    ev.NewContractIntroduced: _stays("unknown", "active"),
    ev.RunOffBegan: {},
}


@dataclass(frozen=True)
class Closing:
    """A product's figures at the close of the last cum day."""

    day: dt.date
    price: Decimal | None
    official_price: Decimal | None
    open_interest: int | None
    settlement_prices: dict[str, Decimal]  # a future's, by expiry


@dataclass(frozen=True)
class NewTerms:
    """What an adjustment makes of a product. `Adjusted` explains the fields."""

    sizes: tuple[ev.SizeChange, ...]
    factor: Factor | None = None
    adjustment: Adjustment | None = None
    lepo_versions: dict[int, Decimal] = field(default_factory=dict)
    basket: dict[str, Decimal] = field(default_factory=dict)
    as_published: bool = False
    against_terms: bool = False
    series: tuple[ev.SeriesChange, ...] = ()
    standard_size: Decimal | None = None  # at which an option's version 0 starts anew


class Product:
    """One life of a code, from its listing to its end. Eurex uses codes again, so a code can have several.

    `state` is its terms and status so far. Its events go into `stream`, which the code's lives share.
    """

    def __init__(
        self,
        stream: list[ev.Event],
        code: str,
        day: dt.date | None,
        status: TradingStatus,
        terms: ev.ProductTerms,
        action: str | None = None,
        evidence: Evidence | None = None,
        *,
        replaces: bool = False,
    ) -> None:
        """List the product from a day. Without a day, it has been listed from before every action."""
        listed = ev.Listed(
            date=day, action=action, status=status, terms=terms, evidence=evidence, replaces=replaces
        )
        stream.append(listed)
        state = evolve(code, None, listed, {})
        assert state is not None
        self._stream = stream
        self.code = code
        self.state: ProductStatus = state
        self.since = day or dt.date.min
        self.halted: ev.Halted | None = None
        self.ended: dt.date | None = None
        self.has_ended_by_list = False
        # What its actions have left.
        self.last_ex_date: dt.date | None = None
        self.adjusted_by: str | None = None  # the action of its latest adjustment
        self.standard_size: Decimal | None = None  # an option's, which is still known while the option waits
        self.has_successor = False
        self.successor_introduced: ev.NewContractIntroduced | None = None
        self.exchanged_from: set[str] = set()  # the shares that it was on before an exchange
        self.basket_has_isin = False  # else a product on a basket goes by the parent share's ISIN
        self.moved_to: Product | None = None  # where it goes on under a new code
        # What Eurex has shown of it.
        self.isins = {terms.isin} if terms.isin else set()  # every product ISIN that it has had
        self.last_stated: dt.date | None = None  # the last day as of which terms or a circular had it
        self.last_published: dt.date | None = None  # the last ex date whose result gave its size
        self.knows_versions = day is None or len(terms.versions) > 1  # else an option may have further ones
        self.series_sizes: dict[SeriesKey, Decimal] = {}  # of the series that have a size of their own
        self.evidence = SizeEvidence()
        self.disputed_in: str | None = None  # the action of its latest open break

    # The seven events, in the order of a life.

    def announce(
        self,
        action: CorporateAction,
        day: dt.date | None,
        cum_day: dt.date | None,
        *,
        at_the_latest: dt.date = dt.date.max,
        awaiting: tuple[Input, ...] = (),
    ) -> None:
        """Make the action pending on the product, from its issue date or else from the product's previous action."""
        if day and action.filed.announced:
            start = day
        elif self.last_ex_date:
            start = self.last_ex_date + DAY
        else:
            start = self.since
        start = min(start, day or at_the_latest, at_the_latest)
        start = max(start, self.since)
        self._record(
            ev.ActionAnnounced(
                date=day,
                action=action.name,
                kind=action.kind,
                ex_date=action.ex_date,
                last_cum_day=cum_day,
                announced=action.filed.announced,
                pending_from=None if start == dt.date.min else start,
                awaiting=awaiting,
            )
        )

    def close_last_cum_day(self, action: str, closing: Closing) -> None:
        """Keep the figures from which the adjustment starts."""
        self._record(
            ev.LastCumDayClosed(
                date=closing.day,
                action=action,
                price=closing.price,
                official_price=closing.official_price,
                open_interest=closing.open_interest,
                settlement_prices=closing.settlement_prices,
            )
        )

    def delete_orders(self, action: str, cum_day: dt.date) -> None:
        """Delete all orders and quotes, since their prices are those of the old terms."""
        self._record(ev.OrdersDeleted(date=cum_day, action=action))

    def adjust(self, action: str, ex_date: dt.date, new: NewTerms) -> None:
        """Take the new terms. A future goes into run-off, and an option starts a new version 0."""
        self._record(
            ev.Adjusted(
                date=ex_date,
                action=action,
                factor=new.factor,
                adjustment=new.adjustment,
                sizes=new.sizes,
                lepo_versions=new.lepo_versions,
                basket=new.basket,
                as_published=new.as_published,
                against_terms=new.against_terms,
            )
        )
        self._count_as_adjusted(action, "published" if new.against_terms else "derived")
        self.series_sizes = _own_sizes(new.series, self.state)
        if new.series:
            self._record(ev.SeriesAdjusted(date=ex_date, action=action, series=new.series))
        if new.standard_size:
            self.start_trading(action, ex_date, new.standard_size)

    def introduce_successor(
        self, action: str, day: dt.date, code: str, size: Decimal, seen_in: ev.ComparedWith | None = None
    ) -> None:
        """Note that this future's successor trades from that day. So this one can now be halted."""
        event = ev.NewContractIntroduced(
            date=day, action=action, code=code, contract_size=size, seen_in=seen_in
        )
        self.successor_introduced = event
        self._record(event)

    def start_trading(
        self, action: str, day: dt.date, size: Decimal, seen_in: ev.ComparedWith | None = None
    ) -> None:
        """The same event for the new contract itself: a planned successor, or an option's new version 0."""
        if self.state.status == "planned":
            self.last_stated = day
        self._record(
            ev.NewContractIntroduced(
                date=day, action=action, code=self.code, contract_size=size, seen_in=seen_in
            )
        )

    def halt(
        self, action: str | None, day: dt.date, reason: ev.HaltReason, report_date: dt.date | None = None
    ) -> None:
        """Stop trading. Of several causes, the first halts it."""
        if self.state.status != "halted" and not self.ended:
            self.halted = ev.Halted(date=day, action=action, reason=reason, report_date=report_date)
            self._record(self.halted)

    def discontinue(
        self, action: str | None, day: dt.date, reason: ev.EndReason, last_seen: dt.date | None = None
    ) -> None:
        """End the life. A product that still trades is halted on that day too."""
        if self.ended:
            return
        self.halt(action, day, "new_life" if reason == "new_life" else "discontinued")
        self._record(ev.Discontinued(date=day, action=action, reason=reason, last_seen=last_seen))
        self.ended = day
        self.has_ended_by_list = reason == "list"

    # What else an action can do to it.

    def cancel_action(self, action: str, day: dt.date) -> None:
        self._record(ev.ActionCancelled(date=day, action=action))

    def await_inputs(
        self, action: str, ex_date: dt.date, awaiting: tuple[Input, ...], *, likely_ended: bool
    ) -> None:
        """The ex date comes and inputs are lacking, so the size is unknown from then on."""
        self._record(
            ev.InputAwaited(date=ex_date, action=action, awaiting=awaiting, likely_ended=likely_ended)
        )
        self.evidence = SizeEvidence(disputed=self.evidence.disputed)
        self.knows_versions = False

    def waive(self, action: str, ex_date: dt.date, reason: ev.WaiverReason) -> None:
        """Keep the terms, though the action reaches the product."""
        self._record(ev.Waived(date=ex_date, action=action, reason=reason))

    def settle(self, action: str, ex_date: dt.date, fair_values: tuple[ev.SeriesChange, ...]) -> None:
        self._record(ev.Settled(date=ex_date, action=action, series=fair_values))

    def change_basket(self, action: str, ex_date: dt.date, basket: Basket, factor: Factor | None) -> None:
        """Follow an action of a company in the basket. `factor` is that company's."""
        before, after = self.state.basket, dict(basket.weights)
        self._record(ev.BasketChanged(date=ex_date, action=action, before=before, after=after, factor=factor))

    def pass_ex_date(self, ex_date: dt.date) -> None:
        """Remember the day: a later action without an issue date is pending from the next."""
        self.last_ex_date = ex_date

    def rename(
        self,
        action: CorporateAction,
        underlying: str | None,
        name: str | None,
        code: str | None,
        *,
        always: bool = False,
    ) -> None:
        """Take a new share, product ISIN, name or code. The event has only those that change.

        If none does there is no event, unless it is wanted `always`.
        """
        underlying = _if_new(underlying, self.state.underlying)
        isin = _if_new((action.filed.new_product_isins or {}).get(self.code), self.state.isin)
        name = _if_new(name, self.state.name)
        if always or underlying or isin or name or code:
            self._record(
                ev.Renamed(
                    date=action.ex_date,
                    action=action.name,
                    underlying=underlying,
                    isin=isin,
                    new_name=name,
                    new_code=code,
                )
            )

    def leave_share(self, isin: str) -> None:
        """Remember a share that was exchanged for another. Later actions filed under it still reach the product."""
        self.exchanged_from.add(isin)

    def name_basket(self, *, has_isin: bool) -> None:
        """Say whether the underlying's ISIN is the basket's own, and not the parent share's."""
        self.basket_has_isin = has_isin

    def begin_run_off(
        self, action: str, ex_date: dt.date, successor: str | None, suspended_months: tuple[str, ...]
    ) -> None:
        """List no new months. `successor` is None while its code is not known."""
        self._record(
            ev.RunOffBegan(
                date=ex_date, action=action, successor=successor, suspended_months=suspended_months
            )
        )

    def keep_its_successor(self) -> None:
        """Remember that an action has given it a successor, with or without a code. Later ones give it no other."""
        self.has_successor = True

    def drop(self, action: str, day: dt.date, reason: ev.DropReason) -> None:
        """End a planned successor that never comes."""
        self._record(ev.SuccessorDropped(date=day, action=action, reason=reason))
        self.ended = day

    def move_to(self, stream: list[ev.Event], code: str, action: str, ex_date: dt.date) -> "Product":
        """End under this code, and return the same product under the new one, with all that its actions have left."""
        moved = Product(stream, code, ex_date, self.state.status, self.terms, action, self.state.evidence)
        moved.last_ex_date = ex_date
        moved.adjusted_by = self.adjusted_by
        moved.has_successor = self.has_successor
        moved.basket_has_isin = self.basket_has_isin
        moved.evidence = self.evidence
        moved.knows_versions = self.knows_versions
        if self.has_successor or self.state.suspended_months:
            moved.begin_run_off(action, ex_date, self.state.successor, self.state.suspended_months)
        # Another action of that day may still lack an input. It is then pending on the new code too.
        awaited = {e.action: e.awaiting for e in self._stream if isinstance(e, ev.InputAwaited)}
        announcements = [event for event in self._stream if isinstance(event, ev.ActionAnnounced)]
        for event in announcements:
            if event.action in awaited and self._is_pending(event.action):
                news = {"date": ex_date, "pending_from": ex_date, "awaiting": awaited[event.action]}
                moved._record(event.model_copy(update=news))
        self.moved_to = moved
        self.discontinue(action, ex_date, "new_code")
        return moved

    # What Eurex shows of it between actions.

    def begin_anew(
        self, day: dt.date, terms: ev.ProductTerms, last_seen: dt.date | None, *, keeps_size: bool
    ) -> "Product":
        """End, and return the other product that has this code from that day.

        It takes nothing over, unless it `keeps_size`: then the terms, with what their size rests on.
        """
        before = self.state
        self.discontinue(None, day, "new_life", last_seen)
        if not keeps_size:
            return Product(self._stream, self.code, day, "active", terms, replaces=True)
        stated = {key: value for key, value in terms if value and key not in ("contract_size", "versions")}
        status: TradingStatus = "run_off" if before.status == "run_off" else "active"
        terms = self.terms.model_copy(update=stated)
        new = Product(self._stream, self.code, day, status, terms, evidence=before.evidence, replaces=True)
        new.evidence = self.evidence
        new.adjusted_by = self.adjusted_by
        return new

    def restate_terms(self, day: dt.date, terms: ev.ProductTerms, source: ev.ComparedWith) -> None:
        """Take later terms, over those that the ledger has derived. The same terms again are no event."""
        was_unknown = self.state.status == "unknown"
        if terms == self.terms and not was_unknown:
            return
        if self.basket and terms.underlying != self.state.underlying:
            self.basket_has_isin = terms.underlying not in self.state.basket
        self._record(ev.TermsRestated(date=day, terms=terms, source=source, shows_trading=was_unknown))

    def note_stated(self, day: dt.date) -> None:
        """Remember that dated terms show the product on that day."""
        self.last_stated = day

    def take_size(
        self, action: str | None, day: dt.date, source: ev.ComparedWith, figure: Comparison
    ) -> None:
        """Let Eurex's size for a version hold from that day."""
        assert figure.published is not None
        self._record(
            ev.SizeReported(
                date=day,
                action=action,
                version=figure.version or 0,
                derived=figure.computed,
                reported=figure.published,
                source=source,
            )
        )

    def take_series_size(self, series: SeriesKey, size: Decimal) -> None:
        self.series_sizes[series] = size

    def learn_versions(self) -> None:
        """A source has shown all of an option's versions, so a further one now points to a missed action."""
        self.knows_versions = True

    def compare(
        self,
        action: str | None,
        day: dt.date,
        source: ev.ComparedWith,
        figures: Sequence[Comparison],
        evidence: SizeEvidence,
        cause: Cause,
    ) -> None:
        """Keep Eurex's figures beside ours, and the `evidence` that the sizes have from now on."""
        self.evidence = evidence
        if any(figure.result == "differs" for figure in figures):
            self.disputed_in = action
        if source == "result" and any(figure.figure == "contract_size" for figure in figures):
            self.last_published = day
        by_version = evidence.by_version(self.state.sizes())
        of_all = overall(by_version)
        is_usual = by_version == self.state.changed({"evidence": of_all}).usual_version_evidence()
        self._record(
            ev.FiguresCompared(
                date=day,
                action=action,
                source=source,
                figures=tuple(figures),
                evidence=of_all,
                cause=cause if any(figure.is_difference for figure in figures) else None,
                version_evidence={} if is_usual else by_version,
            )
        )

    def list_as_adjusted(self, action: str, ex_date: dt.date) -> None:
        """For a product that is known only from an action's result, and so is listed with its new size."""
        self.last_ex_date = ex_date
        self._count_as_adjusted(action, "derived")

    def suspend(self, day: dt.date) -> None:
        self._record(ev.Suspended(date=day))

    def resume(self, day: dt.date) -> None:
        if not self.ended:
            self._record(ev.Resumed(date=day))

    # Questions. They change nothing.

    @property
    def terms(self) -> ev.ProductTerms:
        values: dict[str, Any] = {name: getattr(self.state, name) for name in ev.ProductTerms.model_fields}
        return ev.ProductTerms(**values)

    @property
    def basket(self) -> Basket | None:
        if not self.state.basket:
            return None
        return Basket(self.state.basket, self.state.underlying if self.basket_has_isin else None)

    @property
    def latest(self) -> "Product":
        """Return this life, or the one in which the product goes on under its newest code."""
        return self.moved_to.latest if self.moved_to else self

    @property
    def markets(self) -> list[str]:
        """Return the markets whose holidays it follows, besides Eurex. Eurex lists none for dividend futures."""
        market = self.state.market
        if market is None and self.state.type != "dividend_future":
            market = inferred_market(self.state)
        return [market] if market else []

    def _count_as_adjusted(self, action: str, basis: Evidence) -> None:
        # An option's version 0 starts anew, unless the versions stay as they are under the basket method.
        versions = [version for version in self.state.sizes() if version] or list(self.state.sizes())
        self.evidence = self.evidence.after_adjustment(versions, basis)
        self.adjusted_by = action

    def _is_pending(self, action: str | None) -> bool:
        return any(pending.action == action for pending in self.state.pending)

    def _record(self, event: ev.Event) -> None:
        self._stream.append(event)
        self.standard_size = self.state.contract_size or self.standard_size
        self.state = evolve(self.code, self.state, event, {}) or self.state
        if self.state.isin:
            self.isins.add(self.state.isin)


def _own_sizes(series: Sequence[ev.SeriesChange], state: ProductStatus) -> dict[SeriesKey, Decimal]:
    """Return the adjusted series whose size is not that of their version."""
    version_sizes = state.sizes()
    series_sizes = {}
    for change in series:
        size, version = change.after.contract_size, change.after.version
        if size and not change.lepo and size != version_sizes.get(version):
            key = SeriesKey.of(change.expiry, change.call_put, change.after.strike, version, change.flex)
            series_sizes[key] = size
    return series_sizes


def _if_new(value: str | None, old: str | None) -> str | None:
    return None if value == old else value
