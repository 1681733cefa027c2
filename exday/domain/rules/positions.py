"""Carrying a position across the actions between two days."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple

from exday.domain.facts.lists import SeriesKey
from exday.domain.rules.adjusting import Adjustment, Contract, cash_places, is_lepo
from exday.domain.rules.factor import Impossible
from exday.domain.rules.rounding import EXACT, times, trimmed
from exday.domain.state import ProductStatus

Flag = Literal["run_off", "suspended", "halted", "discontinued", "waiting", "expired", "no_price", "unplaced"]
_ZERO = Decimal(0)


class Position(NamedTuple):
    """A row of a book. `quantity` is negative when short; `problem` is set if the row is unreadable."""

    place: str
    product: str = ""
    expiry: str | None = None
    call_put: str | None = None
    strike: Decimal | None = None
    version: int = 0
    quantity: int | None = None
    flex: bool = False
    lepo: bool | None = None
    contract_size: Decimal | None = None
    price: Decimal | None = None
    ex_price: Decimal | None = None
    account: str | None = None
    problem: str | None = None


@dataclass(frozen=True)
class RestatedPosition:
    """A position after the actions. Payments are for the whole position, and positive when received."""

    place: str
    account: str | None
    product: str
    expiry: str | None
    call_put: str | None
    strike: Decimal | None
    version: int
    quantity: int | None
    contract_size: Decimal | None = None
    new_product: str | None = None
    new_strike: Decimal | None = None
    new_version: int | None = None
    new_contract_size: Decimal | None = None
    reference_price: Decimal | None = None
    shares_delivered: int | None = None
    fraction_in_cash: Decimal | None = None
    equalization: Decimal | None = None
    variation_margin: Decimal | None = None
    currency: str | None = None
    actions: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    problem: str | None = None
    delivers: dict[str, Decimal] = field(default_factory=dict)  # of a basket: the shares of each company


class Crossing(NamedTuple):
    """One adjustment of a product, with what is on record for its series."""

    action: str
    last_cum_day: dt.date
    ex_date: dt.date
    adjustment: Adjustment | None
    sizes: Mapping[int, Decimal]
    cum_series: Mapping[SeriesKey, Contract]
    ex_prices: Mapping[SeriesKey, Decimal]


class Passage(NamedTuple):
    """What a product goes through between the two days."""

    start_day: dt.date
    start: ProductStatus
    steps: tuple[Crossing, ...]
    end: ProductStatus


def restate(position: Position, passage_of: Callable[[str], Passage | str]) -> RestatedPosition:
    """`passage_of` gives a code's passage, or the reason why it has none."""
    p = position
    given = partial(
        RestatedPosition, p.place, p.account, p.product, p.expiry, p.call_put, p.strike, p.version, p.quantity
    )
    passage = p.problem or passage_of(p.product)
    try:
        if isinstance(passage, str):
            raise Impossible(passage)
        return _Carry(p, passage).restated(given)
    except Impossible as error:
        return given(flags=("unplaced",), problem=str(error))


class _Carry:
    def __init__(self, position: Position, passage: Passage) -> None:
        self.position, self.passage = position, passage
        start = passage.start
        self.is_option = start.type == "option"
        if start.type and self.is_option != (position.strike is not None):
            needs = "needs a strike" if self.is_option else "has no strike"
            raise Impossible(f"{start.code} is of type {start.type}, which {needs}")
        self.lepo = self.is_option and is_lepo(position.strike, start.currency, position.lepo)
        version = position.version if self.is_option else 0
        self.size = position.contract_size or start.size_of(version, self.lepo)
        if self.size is None and start.contract_size is not None:
            raise Impossible(
                f"the size of {start.code} {'LEPO ' if self.lepo else ''}version {version} is not known; "
                "give the product's versions, or a contract_size column"
            )
        self.contract = Contract(position.strike, version, self.size, position.price)
        self.has_own_size = self.lepo or position.contract_size is not None  # not its version's
        self.flags: list[Flag] = []
        self.actions: list[str] = []
        self.payments: dict[str, Decimal | None] = {}

    def _key(self, contract: Contract) -> SeriesKey:
        p = self.position
        return SeriesKey.of(p.expiry, p.call_put, contract.strike, contract.version, p.flex)

    def _expired_before(self, day: dt.date) -> bool:
        expiry = self.position.expiry
        return expiry is not None and expiry < day.isoformat()[: len(expiry)]

    def _cross(self, step: Crossing, adjustment: Adjustment, is_last: bool) -> None:
        before = self.contract
        on_record = step.cum_series.get(self._key(before))
        # The book's own price is the last cum day's only if the book is of that day.
        own = self.position.price if step.last_cum_day <= self.passage.start_day else None
        price = own if own is not None or on_record is None else on_record.settlement_price
        size = before.contract_size
        if not self.has_own_size:
            size = step.sizes.get(before.version, size)
        if on_record and on_record.contract_size not in (None, size) and not self.position.contract_size:
            size, self.has_own_size = on_record.contract_size, True
        before = Contract(
            before.strike, before.version, size, before.settlement_price if price is None else price
        )
        after = self.contract = adjustment.contract(before, flex=self.position.flex, lepo=self.lepo)
        if adjustment.equalization_places is not None:
            paid = None if price is None else adjustment.equalization(before, after)
            self._add("equalization", None if paid is None else EXACT.minus(paid))
        if not (self.is_option or adjustment.keeps_price):
            ex_price = self.position.ex_price if is_last else None
            ex_price = step.ex_prices.get(self._key(after)) if ex_price is None else ex_price
            self._add("variation_margin", None if price is None else _margin(ex_price, after))

    def _add(self, name: str, per_contract: Decimal | None) -> None:
        """A sum with an unknown part is unknown."""
        so_far = self.payments.get(name, _ZERO)
        if per_contract is None or so_far is None:
            self.payments[name] = None
            return
        places = cash_places(self.passage.start.currency)
        amount = times(per_contract, Decimal(self.position.quantity or 0), places)
        self.payments[name] = EXACT.add(so_far, amount)

    def restated(self, given: Callable[..., RestatedPosition]) -> RestatedPosition:
        steps, end = self.passage.steps, self.passage.end
        for step in steps:
            if self._expired_before(step.ex_date):
                self.flags.append("expired")
                break
            self.actions.append(step.action)
            if step.adjustment:
                self._cross(step, step.adjustment, step is steps[-1])
        contract = self.contract
        if end.status in ("run_off", "suspended", "halted", "discontinued"):
            self.flags.append(end.status)
        if "expired" not in self.flags:
            contract = self._on_last_day(contract)
        if None in self.payments.values():
            self.flags.append("no_price")
        size = contract.contract_size if self.is_option else None
        contracts = abs(self.position.quantity or 0)
        return given(
            contract_size=self.size,
            new_product=end.code,
            new_strike=contract.strike,
            new_version=None if end.contract_size is None else contract.version,
            new_contract_size=contract.contract_size,
            reference_price=contract.settlement_price,
            shares_delivered=None if size is None else int(size) * contracts,
            fraction_in_cash=size and EXACT.multiply(EXACT.subtract(size, int(size)), contracts),
            equalization=self.payments.get("equalization"),
            variation_margin=self.payments.get("variation_margin"),
            currency=end.currency,
            actions=tuple(self.actions),
            flags=tuple(self.flags),
            delivers={
                isin: trimmed(EXACT.multiply(EXACT.multiply(weight, contract.contract_size), contracts))
                for isin, weight in end.basket.items()
                if contract.contract_size and "expired" not in self.flags
            },
        )

    def _on_last_day(self, contract: Contract) -> Contract:
        end = self.passage.end
        if end.contract_size is None:
            self.flags.append("waiting")
            return Contract(None, contract.version, None, None)
        if self.has_own_size:
            return contract
        # A size that the exchange reported after the last action wins.
        size = end.size_of(contract.version) or contract.contract_size
        return contract if size == contract.contract_size else replace(contract, contract_size=size)


def _margin(ex_price: Decimal | None, after: Contract) -> Decimal | None:
    if ex_price is None or after.settlement_price is None or after.contract_size is None:
        return None
    return EXACT.multiply(EXACT.subtract(ex_price, after.settlement_price), after.contract_size)
