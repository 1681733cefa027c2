"""Carrying a position across the actions between two days. All but a multiplication is the same for a whole series."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeVar

from exday.domain.errors import Impossible
from exday.domain.facts.lists import SeriesKey
from exday.domain.rounding import EXACT, rounded, trimmed
from exday.domain.rules.adjusting import Adjustment, Contract, cash_places, is_lepo
from exday.domain.rules.calendar import expiry_day
from exday.domain.rules.holdings import AdjustmentOnPath, Holding, ProductPath, check_fits, version_of

ROUNDED_ONCE_FROM = dt.date(2023, 11, 20)  # Eurex Clearing's release C7 10.0; before, for each contract

Flag = Literal[
    "run_off",
    "suspended",
    "halted",
    "discontinued",
    "waiting",
    "expired",
    "no_price",
    "version_assumed",
    "unplaced",
]

T = TypeVar("T")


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


# The fields of a restated position that grow with its quantity.
Amounts = tuple[int | None, Decimal | None, Decimal | None, Decimal | None, dict[str, Decimal]]
AMOUNTS = ("shares_delivered", "fraction_in_cash", "equalization", "variation_margin", "delivers")


@dataclass(eq=False)
class Carried:
    """One contract of a series after the actions. `series` has all but the row's own fields and the amounts."""

    series: RestatedPosition
    delivery: tuple[int, Decimal] | None = None  # whole shares, and the fraction
    equalization: Sequence[Decimal] = ()  # one for each ex date, not rounded
    variation_margin: Sequence[Decimal] = ()
    basket: Mapping[str, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._places = cash_places(self.series.currency)

    def amounts(self, quantity: int) -> Amounts:
        contracts, delivery = abs(quantity), self.delivery
        return (
            delivery[0] * contracts if delivery else None,
            EXACT.multiply(delivery[1], contracts) if delivery else None,
            self._cash(self.equalization, quantity) if self.equalization else None,
            self._cash(self.variation_margin, quantity) if self.variation_margin else None,
            {isin: trimmed(EXACT.multiply(n, contracts)) for isin, n in self.basket.items()}
            if self.basket
            else {},
        )

    def _cash(self, per_contract: Sequence[Decimal], quantity: int) -> Decimal | None:
        total = None
        for amount in per_contract:
            paid = rounded(EXACT.multiply(amount, quantity), self._places)
            total = paid if total is None else EXACT.add(total, paid)
        return total

    @cached_property
    def is_incomplete(self) -> bool:
        return "no_price" in self.series.flags or "waiting" in self.series.flags


def carry(holding: Holding, path_of: Callable[[str], ProductPath | str]) -> Carried:
    """`path_of` gives a code's path, or the reason why it has none."""
    h = holding
    given = RestatedPosition("", None, h.product, h.expiry, h.call_put, h.strike, h.version or 0, None)
    path = h.problem or path_of(h.product)
    try:
        if isinstance(path, str):
            raise Impossible(path)
        return _Carry(h, path).carried(given)
    except Impossible as error:
        return Carried(replace(given, flags=("unplaced",), problem=str(error)))


def has_expired(holding: Holding, ex_date: dt.date) -> bool:
    return holding.expiry is not None and expiry_day(holding.expiry) < ex_date


class _Carry:
    def __init__(self, holding: Holding, path: ProductPath) -> None:
        self.holding, self.path = holding, path
        start = path.start
        self.is_option = start.type == "option"
        self.lepo = self.is_option and is_lepo(holding.strike, start.currency, holding.lepo)
        check_fits(holding, path, lepo=self.lepo)
        version = version_of(holding, path, lepo=self.lepo)
        self.flags: list[Flag] = ["version_assumed"] if version is None else []
        self.version = version or 0
        self.size = holding.contract_size or start.size_of(self.version, self.lepo)
        if self.size is None and start.contract_size is not None:
            raise Impossible(
                f"the size of {start.code} {'LEPO ' if self.lepo else ''}version {version} is not known; "
                "give the product's versions, or a contract_size column"
            )
        self.contract = Contract(holding.strike, self.version, self.size, holding.price)
        self.has_own_size = self.lepo or holding.contract_size is not None  # not its version's
        self.actions: list[str] = []
        self.payments: dict[str, list[Decimal | None]] = defaultdict(list)

    def _find(self, series: Mapping[SeriesKey, T], contract: Contract) -> T | None:
        h = self.holding
        key = SeriesKey.of(h.expiry, h.call_put, contract.strike, contract.version, h.flex)
        # Some futures end on another day than the third Friday, and are still their month's.
        return series.get(
            key if key in series or self.is_option or h.flex else key._replace(expiry=key.expiry[:7])
        )

    def _cross(self, adjusted: AdjustmentOnPath, adjustment: Adjustment, is_last: bool) -> None:
        before = self.contract
        on_record = self._find(adjusted.cum_series, before)
        # The book's own price is the last cum day's only if the book is of that day.
        own = self.holding.price if adjusted.last_cum_day <= self.path.start_day else None
        price = own if own is not None or on_record is None else on_record.settlement_price
        size = before.contract_size
        if not self.has_own_size:
            size = adjusted.sizes.get(before.version, size)
        if on_record and on_record.contract_size not in (None, size) and not self.holding.contract_size:
            size, self.has_own_size = on_record.contract_size, True
        before = Contract(
            before.strike, before.version, size, before.settlement_price if price is None else price
        )
        after = self.contract = adjustment.contract(before, flex=self.holding.flex, lepo=self.lepo)
        if adjustment.equalization_places is not None:
            paid = None if price is None else adjustment.exact_equalization(before, after)
            self._pay("equalization", adjusted, None if paid is None else EXACT.minus(paid))
        if not (self.is_option or adjustment.keeps_price):
            ex_price = self.holding.ex_price if is_last else None
            ex_price = self._find(adjusted.ex_prices, after) if ex_price is None else ex_price
            self._pay("variation_margin", adjusted, None if price is None else _margin(ex_price, after))

    def _pay(self, name: str, adjusted: AdjustmentOnPath, amount: Decimal | None) -> None:
        if amount is not None and adjusted.ex_date < ROUNDED_ONCE_FROM:
            amount = rounded(amount, cash_places(self.path.start.currency))
        self.payments[name].append(amount)

    def _known(self, name: str) -> list[Decimal]:
        """A sum with an unknown part is unknown."""
        amounts = [amount for amount in self.payments[name] if amount is not None]
        return amounts if len(amounts) == len(self.payments[name]) else []

    def carried(self, given: RestatedPosition) -> Carried:
        adjustments, end = self.path.adjustments, self.path.end
        for adjusted in adjustments:
            if has_expired(self.holding, adjusted.ex_date):
                self.flags.append("expired")
                break
            self.actions.append(adjusted.action)
            if adjusted.adjustment:
                self._cross(adjusted, adjusted.adjustment, adjusted is adjustments[-1])
        waits = [pending.due for pending in end.pending if end.contract_size is None]
        if waits and "expired" not in self.flags and has_expired(self.holding, min(waits)) and self.size:
            self.flags.append("expired")
        is_expired = "expired" in self.flags
        if end.status in ("run_off", "suspended", "halted", "discontinued"):
            self.flags.append(end.status)
        contract = self.contract if is_expired else self._on_last_day(self.contract)
        if any(None in amounts for amounts in self.payments.values()):
            self.flags.append("no_price")
        size = contract.contract_size
        series = replace(
            given,
            version=self.version if self.is_option else given.version,
            contract_size=self.size,
            new_product=end.code,
            new_strike=contract.strike,
            new_version=None if "waiting" in self.flags else contract.version,
            new_contract_size=size,
            reference_price=contract.settlement_price,
            currency=end.currency,
            actions=(*self.actions, *(() if is_expired else self.path.other_actions)),
            flags=tuple(self.flags),
        )
        return Carried(
            series,
            (int(size), EXACT.subtract(size, int(size))) if size and self.is_option else None,
            self._known("equalization"),
            self._known("variation_margin"),
            {
                isin: EXACT.multiply(weight, size)
                for isin, weight in end.basket.items()
                if size and not is_expired
            },
        )

    def _on_last_day(self, contract: Contract) -> Contract:
        end = self.path.end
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
