"""One action's course for the products that it reaches, from announcement to ex date."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from exday.domain import events as ev
from exday.domain.facts.keys import close_folder, folder_key, folder_of, series_folder
from exday.domain.facts.lists import Action, Close, Product
from exday.domain.lifecycle import reach, successors
from exday.domain.lifecycle.adjustment import adjusted_events, needs_cum_price, settled_series
from exday.domain.lifecycle.market_data import Report, open_interest
from exday.domain.lifecycle.successors import Outcome
from exday.domain.lifecycle.timeline import ActionSummary, Life, Timeline, terms_of
from exday.domain.rules.calendar import DAY
from exday.domain.rules.factor import Impossible, Pricing, is_worthless_right, pricing
from exday.domain.rules.rounding import divided, trimmed
from exday.domain.state import Input


def go_ex(timeline: Timeline, action: Action) -> None:
    cancelled = reach.cancelled_on(timeline, action)
    if cancelled and cancelled >= action.ex:
        message = f"The {action} was cancelled on {cancelled}, not before its ex date, so it stands."
        timeline.warn(message, folder_key(action))
        cancelled = None
    cum_day = reach.last_cum_day(timeline, action, cancelled=cancelled is not None)
    if action.announced and action.announced > action.ex:
        message = f"The {action} is announced on {action.announced}, after its ex date."
        timeline.warn(message, folder_key(action))
    announced = min(action.announced or cum_day, cum_day, cancelled or cum_day)
    named = reach.named_lives(timeline, action, announced)
    lives = named if action.products else reach.lives_on_share(timeline, action)
    course = _Course(timeline, action, lives, cum_day, announced)
    try:
        if cancelled:
            course.cancel(cancelled)
        else:
            course.apply()
    except Impossible as error:
        closes = [close_folder(isin, cum_day) for isin in timeline.shares.kin(action.underlying or "")]
        others = [
            key
            for life in lives
            for key in (folder_of(Product, life.code), series_folder(life.code, cum_day))
        ]
        message = f"{action} cannot be applied: {error}. Check these figures and their units."
        timeline.refuse(message, folder_key(action), *closes, *others)


@dataclass
class _Course:
    timeline: Timeline
    action: Action
    lives: list[Life]
    cum_day: dt.date
    announced: dt.date

    def cancel(self, day: dt.date) -> None:
        lives = [life for life in self.lives if life.since <= day and self._takes_part(life)]
        for life in lives:
            self._announce(life, latest=day)
            self.timeline.emit(life, ev.ActionCancelled(date=day, action=self.action.name))
        codes = tuple(life.code for life in lives)
        self.timeline.decision.actions.append(
            ActionSummary(self.action, self.cum_day, None, codes, {}, cancelled=True)
        )

    def apply(self) -> None:
        action = self.action
        if self._is_second_of_the_day():
            return
        factor = self.pricing.factor
        if factor and factor.from_terms not in (None, factor.r):
            self._warn(
                f"has the published R {factor.r:f}, which is used; its terms give {factor.from_terms:f}"
            )
        outcomes: dict[Life, Outcome] = {}
        awaiting: dict[str, tuple[Input, ...]] = {}
        for life in filter(self._takes_part, self.lives):
            self._announce(life)
            outcomes[life], lacking = self._decide(life)
            life.last_ex_date = action.ex
            if lacking:
                awaiting[life.code] = lacking
                self.timeline.emit(
                    life, ev.InputAwaited(date=action.ex, action=action.name, awaiting=lacking)
                )
        if not self.lives and not action.products and not reach.has_products(self.timeline, action):
            awaiting[""] = ("product", *self.pricing.awaiting)
        for life in self.lives:
            self._rename(life, outcomes.get(life))
        codes = tuple(life.code for life in outcomes)
        outcomes = {self._carry_on(life, outcome): outcome for life, outcome in outcomes.items()}
        if action.kind != "early_settlement":
            successors.follow(self.timeline, action, outcomes, self.cum_day, self.announced)
        self.timeline.decision.actions.append(ActionSummary(action, self.cum_day, factor, codes, awaiting))

    @cached_property
    def close(self) -> Close | None:
        isins = {self.action.underlying or ""}
        isins.update(life.state.underlying or "" for life in self.lives if self._moved_away(life))
        kin = sorted({other for isin in isins for other in self.timeline.shares.kin(isin)})
        return self.timeline.market.close(kin, self.cum_day)

    def _moved_away(self, life: Life) -> bool:
        return self.action.underlying in life.exchanged_from

    @cached_property
    def currency(self) -> str | None:
        lives = [*self.lives, *reach.lives_on_share(self.timeline, self.action)]
        return reach.share_currency(self.timeline, self.action, lives, self.close)

    @cached_property
    def pricing(self) -> Pricing:
        return self._price(it21=False)

    def _price(self, *, it21: bool) -> Pricing:
        return pricing(self.action, self.close, self.currency, it21=it21)

    def _warn(self, message: str) -> None:
        self.timeline.warn(f"The {self.action} {message}.", folder_key(self.action))

    def _report(self, life: Life) -> Report:
        return self.timeline.market.report(life.code, self.cum_day)

    def _is_second_of_the_day(self) -> bool:
        root, codes = self.timeline.shares.root, {life.code for life in self.lives}
        for other in reversed(self.timeline.decision.actions):
            if other.action.ex != self.action.ex:
                break
            same_share = root(other.action.underlying or "") == root(self.action.underlying or "")
            # A bidder may have an action of its own on the day of the exchange.
            apart = codes and other.products and codes.isdisjoint(other.products)
            linked = other.action.underlying == self.action.new_underlying and not apart
            if not other.cancelled and (same_share or linked or codes.intersection(other.products)):
                self.timeline.refuse(
                    f"{self.action} and {other.action} are both on {self.action.ex}, and a share has one "
                    "action per ex date. Put the terms into one action, or retract the wrong one.",
                    folder_key(self.action),
                    folder_key(other.action),
                )
                return True
        return False

    def _takes_part(self, life: Life) -> bool:
        """Products that do not trade are only renamed or settled."""
        if life.state.status == "planned" and self.action.kind != "early_settlement":
            return bool(self.action.products or open_interest(self._report(life)))
        return life.state.status != "halted" or self.action.kind == "early_settlement"

    def _announce(self, life: Life, latest: dt.date = dt.date.max) -> None:
        action = self.action
        assert action.kind is not None
        # With no issue date, nothing says that the action was unknown on an earlier day.
        after_last = life.last_ex_date + DAY if life.last_ex_date else life.since
        start = max(
            life.since, min(self.announced if action.announced else after_last, self.announced, latest)
        )
        event = ev.ActionAnnounced(
            date=self.announced,
            action=action.name,
            kind=action.kind,
            ex_date=action.ex,
            last_cum_day=self.cum_day,
            announced=action.announced,
            pending_from=None if start == dt.date.min else start,
        )
        self.timeline.emit(life, event)

    def _decide(self, life: Life) -> tuple[Outcome, tuple[Input, ...]]:
        action, state, report = self.action, life.state, self._report(life)
        if action.kind == "early_settlement":
            series = settled_series(state, self.timeline.market.report(life.code, action.ex), report)
            self.timeline.emit(life, ev.Settled(date=action.ex, action=action.name, series=series))
            return "settled", ()
        if action.kind == "identity_change":
            return "renamed", ()
        it21 = action.kind == "special_dividend" and (state.type, state.group) == ("dividend_future", "IT21")
        priced = self._price(it21=True) if it21 else self.pricing
        count = open_interest(report)
        if count == 0 and any(row.open_interest for row in report):
            self._warn(
                f"follows the row for all of {life.code}, with no open interest, though a series has some"
            )
        if count == 0 or is_worthless_right(action, priced.factor):
            self._close(life, report, count)
            reason: ev.WaiverReason = "no_open_interest" if count == 0 else "worthless_right"
            self.timeline.emit(life, ev.Waived(date=action.ex, action=action.name, reason=reason))
            return "waived", ()
        if lacking := self._lacking(life, priced, report, count):
            return "pending", lacking
        if state.status == "planned":
            self._warn(f"adjusts {life.code}, whose introduction before {action.ex} is not on record")
        if it21 and action.r_factor:
            self._warn(f"applies its published R to {life.code} too, though group IT21 has its own R")
        self._close(life, report, count)
        self.timeline.emit(life, ev.OrdersDeleted(date=self.cum_day, action=action.name))
        events, warnings = adjusted_events(action, state, priced, report, self._basket(), it21=it21)
        for event in events:
            self.timeline.emit(life, event)
        for warning in warnings:
            self._warn(warning)
        return "adjusted", ()

    def _lacking(self, life: Life, priced: Pricing, report: Report, count: int | None) -> tuple[Input, ...]:
        lacking: list[Input] = ["product"] if life.state.currency is None else []
        lacking += priced.awaiting
        if needs_cum_price(life.state, report):
            lacking += priced.cum_awaiting
        if self.close and self.close.price and life.state.currency is None and self.currency is None:
            lacking = [name for name in lacking if name != "closing_price"]  # only its currency is missing
        if count is None:
            lacking.append("open_interest")
        if life.state.contract_size is None and any(p.ex_date < self.action.ex for p in life.state.pending):
            lacking.append("earlier_action")
        return tuple(dict.fromkeys(lacking))

    def _close(self, life: Life, report: Report, count: int | None) -> None:
        prices = {
            row.expiry: row.settlement_price
            for row in (report if life.state.type != "option" else ())
            if row.expiry and row.settlement_price is not None and not row.flex
        }
        event = ev.LastCumDayClosed(
            date=self.cum_day,
            action=self.action.name,
            price=self.close.price if self.close else None,
            official_price=self.close.official_price if self.close else None,
            open_interest=count,
            settlement_prices=prices,
        )
        self.timeline.emit(life, event)

    def _basket(self) -> dict[str, Decimal]:
        """What is delivered for each share of the contract size."""
        action = self.action
        if action.method != "basket":
            return {}
        basket = {action.underlying or "": Decimal(1)}
        if action.distributed_shares and action.held_shares:
            ratio = trimmed(divided(action.distributed_shares, action.held_shares, 8))
            basket[action.distributed_isin or "distributed share"] = ratio
        return basket

    def _new_code(self, life: Life, outcome: Outcome | None) -> str | None:
        return (self.action.new_codes or {}).get(life.code) if outcome == "adjusted" else None

    def _rename(self, life: Life, outcome: Outcome | None) -> None:
        action, state = self.action, life.state
        on_share = reach.is_on_share(self.timeline, action, life)
        underlying = action.new_underlying or (None if on_share else action.underlying)
        isin = (action.new_product_isins or {}).get(life.code)
        event = ev.Renamed(
            date=action.ex,
            action=action.name,
            underlying=underlying if underlying != state.underlying else None,
            isin=isin if isin != state.isin else None,
            new_name=action.new_name if action.new_name != state.name else None,
            new_code=self._new_code(life, outcome),
        )
        if event.underlying or event.isin or event.new_name or event.new_code or outcome == "renamed":
            if action.kind == "share_exchange" and action.underlying and event.underlying:
                life.exchanged_from.add(action.underlying)
            self.timeline.emit(life, event)

    def _carry_on(self, life: Life, outcome: Outcome) -> Life:
        """End a life that is settled, or that goes on under a new code; give the one that follows."""
        day, name = self.action.ex, self.action.name
        if outcome == "settled":
            self.timeline.end(life, ev.Discontinued(date=day, action=name, reason="early_settlement"))
        elif new_code := self._new_code(life, outcome):
            if self.timeline.living(new_code):
                raise Impossible(f"the new code {new_code} is in use on {day}")
            moved = self.timeline.begin(new_code, day, life.state.status, terms_of(life.state), name)
            moved.last_ex_date = day
            self.timeline.end(life, ev.Discontinued(date=day, action=name, reason="new_code"))
            return moved
        return life
