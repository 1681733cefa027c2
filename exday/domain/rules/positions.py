"""Carrying a position across the actions between two days. All but a multiplication is the same for a whole series."""

import datetime as dt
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
from exday.domain.rules.markets import italian_expiry_day
from exday.domain.state import WHOLE_SHARES_FROM, ProductStatus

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
    "disputed",
    "published_equalization",
    "since_rounded",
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
    """One contract after the actions. It is worked out once for all rows of a book that hold that series.

    `series` is the result that those rows share. `amounts` gives the rest for a row's quantity.
    """

    series: RestatedPosition
    delivery: tuple[int, Decimal] | None = None  # whole shares, and the fraction
    equalization: Sequence[Decimal] = ()  # one for each ex date, not rounded
    variation_margin: Sequence[Decimal] = ()
    basket: Mapping[str, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._places = cash_places(self.series.currency)

    def amounts(self, quantity: int) -> Amounts:
        """The values of the fields in AMOUNTS, for a position of so many contracts."""
        contracts, delivery = abs(quantity), self.delivery
        return (
            delivery[0] * contracts if delivery else None,
            EXACT.multiply(delivery[1], contracts) if delivery else None,
            self._cash(self.equalization, quantity) if self.equalization else None,
            self._cash(self.variation_margin, quantity) if self.variation_margin else None,
            {isin: trimmed(EXACT.multiply(n, contracts)) for isin, n in self.basket.items()},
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
    """One contract after all actions between two days. `path_of` gives a code's path, or says why it has none."""
    h = holding
    given = RestatedPosition("", None, h.product, h.expiry, h.call_put, h.strike, h.version or 0, None)
    path = h.problem or path_of(h.product)
    try:
        if isinstance(path, str):
            raise Impossible(path)
        carrying = _Carrying.of(h, path)
        carrying.cross_all()
        return carrying.result(given)
    except Impossible as error:
        return Carried(replace(given, flags=("unplaced",), problem=str(error)))


def has_expired(holding: Holding, product: ProductStatus, ex_date: dt.date) -> bool:
    if holding.expiry is None:
        return False
    is_month = len(holding.expiry) == 7
    italian_day = italian_expiry_day(product, holding.expiry) if is_month else None
    return (italian_day or expiry_day(holding.expiry)) < ex_date


@dataclass
class _Carrying:
    """One contract on its way through a product's adjustments."""

    holding: Holding
    path: ProductPath
    lepo: bool
    at_start: Contract
    contract: Contract  # as the adjustments so far leave it
    has_own_size: bool  # and not that of its version
    flags: list[Flag]
    actions: list[str] = field(default_factory=list)
    equalization: list[Decimal | None] = field(default_factory=list)  # for each ex date; None if not known
    variation_margin: list[Decimal | None] = field(default_factory=list)

    @classmethod
    def of(cls, holding: Holding, path: ProductPath) -> "_Carrying":
        """Place a holding on the first day. Raises `Impossible` if it does not fit its product."""
        start = path.start
        lepo = start.type == "option" and is_lepo(holding.strike, start.currency, holding.lepo)
        check_fits(holding, path, lepo=lepo)
        version = version_of(holding, path, lepo=lepo)
        size = holding.contract_size or start.size_of(version or 0, lepo)
        if size is None and start.contract_size is not None:
            raise Impossible(
                f"the size of {start.code} {'LEPO ' if lepo else ''}version {version} is not known; "
                "give the product's versions, or a contract_size column"
            )
        contract = Contract(holding.strike, version or 0, size, holding.price)
        flags: list[Flag] = ["version_assumed"] if version is None else []
        return cls(holding, path, lepo, contract, contract, lepo or holding.contract_size is not None, flags)

    @property
    def is_option(self) -> bool:
        return self.path.start.type == "option"

    def _find(self, series: Mapping[SeriesKey, T], contract: Contract) -> T | None:
        h = self.holding
        key = SeriesKey.of(h.expiry, h.call_put, contract.strike, contract.version, h.flex)
        if key in series or h.flex or not h.expiry:
            return series.get(key)
        month = h.expiry[:7]
        italian_day = str(italian_expiry_day(self.path.start, month))
        if h.expiry == month:
            return series.get(key._replace(expiry=italian_day))
        # Some futures end on another day than the third Friday, and are still their month's.
        is_monthly = h.expiry == italian_day or not self.is_option
        return series.get(key._replace(expiry=month)) if is_monthly else None

    def cross_all(self) -> None:
        for adjusted in self.path.adjustments:
            if has_expired(self.holding, self.path.start, adjusted.ex_date):
                self.flags.append("expired")
                return
            self.actions.append(adjusted.action)
            if adjusted.adjustment:
                self._cross(adjusted, adjusted.adjustment)
            elif adjusted.published_strikes is not None:
                self._cross_as_published(adjusted, adjusted.published_strikes)
        end = self.path.end
        waits_from = [pending.due for pending in end.pending if end.contract_size is None]
        if (
            waits_from
            and has_expired(self.holding, self.path.start, min(waits_from))
            and self.at_start.contract_size
        ):
            self.flags.append("expired")

    def _on_cum_day(self, adjusted: AdjustmentOnPath) -> tuple[Contract, bool]:
        """The contract at the last cum close, and whether that day's price is known."""
        now, on_record = self.contract, self._find(adjusted.cum_series, self.contract)
        # The book's own price is the last cum day's only if the book is of that day.
        price = self.holding.price if adjusted.last_cum_day <= self.path.start_day else None
        size = now.contract_size if self.has_own_size else adjusted.sizes.get(now.version, now.contract_size)
        if on_record and price is None:
            price = on_record.settlement_price
        if on_record and on_record.contract_size not in (None, size) and not self.holding.contract_size:
            size, self.has_own_size = on_record.contract_size, True
        shown_price = now.settlement_price if price is None else price
        return Contract(now.strike, now.version, size, shown_price), price is not None

    def _cross(self, adjusted: AdjustmentOnPath, adjustment: Adjustment) -> None:
        before, has_price = self._on_cum_day(adjusted)
        after = adjustment.contract(before, flex=self.holding.flex, lepo=self.lepo)
        after = self.contract = replace(
            after, contract_size=self._new_size(adjusted, before) or after.contract_size
        )
        if adjustment.equalization_places is not None:
            self._equalize(
                adjusted, before, adjustment.exact_equalization(before, after) if has_price else None
            )
        if not (self.is_option or adjustment.keeps_price):
            ex_price = self.holding.ex_price if adjusted is self.path.adjustments[-1] else None
            if ex_price is None:
                ex_price = self._find(adjusted.ex_prices, after)
            self.variation_margin.append(
                self._booked(adjusted, _margin(ex_price, after) if has_price else None)
            )

    def _cross_as_published(self, adjusted: AdjustmentOnPath, strikes: Mapping[Decimal, Decimal]) -> None:
        """Without an R, only what Eurex printed for this series is known."""
        before, _ = self._on_cum_day(adjusted)
        strike = before.strike if self.lepo or before.strike is None else strikes.get(before.strike)
        size = self._new_size(adjusted, before) if strike or not self.is_option else None
        self.has_own_size = self.has_own_size or size is None
        self.contract = Contract(strike, before.version + 1 if self.is_option else before.version, size, None)
        if not self.is_option:
            self.variation_margin.append(None)
        elif adjusted.ex_date >= WHOLE_SHARES_FROM:
            self._equalize(adjusted, before, None)

    def _new_size(self, adjusted: AdjustmentOnPath, before: Contract) -> Decimal | None:
        """The size that holds for the contract's version, which may be Eurex's. None if it has one of its own."""
        if self.lepo:
            return None if self.holding.contract_size else adjusted.new_sizes.get((before.version, True))
        is_usual = not self.has_own_size or before.contract_size == adjusted.sizes.get(before.version)
        return adjusted.new_sizes.get((before.version, False)) if is_usual else None

    def _equalize(self, adjusted: AdjustmentOnPath, before: Contract, paid: Decimal | None) -> None:
        """Book what the holder pays. Where no price gives that, Eurex's rounded payment does."""
        if paid is None and (paid := self._find(adjusted.payments, before)) is not None:
            self.flags.append("published_equalization")
        self.equalization.append(self._booked(adjusted, None if paid is None else EXACT.minus(paid)))

    def _booked(self, adjusted: AdjustmentOnPath, amount: Decimal | None) -> Decimal | None:
        """One contract's payment: rounded already, where the clearing house still rounded each contract's."""
        if amount is not None and adjusted.ex_date < ROUNDED_ONCE_FROM:
            return rounded(amount, cash_places(self.path.start.currency))
        return amount

    def result(self, given: RestatedPosition) -> Carried:
        end, is_expired = self.path.end, "expired" in self.flags
        contract = self.contract if is_expired else self._on_last_day()
        size = contract.contract_size
        if end.status in ("run_off", "suspended", "halted", "discontinued"):
            self.flags.append(end.status)
        # A LEPO can wait alone, since its size needs the close where its product's does not.
        if size is None and not is_expired:
            self.flags.append("waiting")
        if None in self.equalization or None in self.variation_margin:
            self.flags.append("no_price")
        if "disputed" in (self.path.start.evidence, end.evidence):
            self.flags.append("disputed")
        if end.has_rounded_since(size, self.path.end_day) and not is_expired:
            self.flags.append("since_rounded")
        series = replace(
            given,
            version=self.at_start.version if self.is_option else given.version,
            contract_size=self.at_start.contract_size,
            new_product=end.code,
            new_strike=contract.strike,
            new_version=None if "waiting" in self.flags else contract.version,
            new_contract_size=size,
            reference_price=contract.settlement_price,
            currency=end.currency,
            actions=(*self.actions, *(() if is_expired else self.path.other_actions)),
            flags=tuple(dict.fromkeys(self.flags)),
        )
        carried = Carried(series, None, _all_or_none(self.equalization), _all_or_none(self.variation_margin))
        if size and self.is_option:
            carried.delivery = int(size), EXACT.subtract(size, int(size))
        if size and not is_expired:
            carried.basket = {isin: EXACT.multiply(weight, size) for isin, weight in end.basket.items()}
        return carried

    def _on_last_day(self) -> Contract:
        contract, end = self.contract, self.path.end
        if end.contract_size is None:
            return Contract(None, contract.version, None, None)
        if self.has_own_size:
            return contract
        # A size that the exchange reported after the last action wins.
        size = end.size_of(contract.version) or contract.contract_size
        return contract if size == contract.contract_size else replace(contract, contract_size=size)


def _all_or_none(amounts: list[Decimal | None]) -> list[Decimal]:
    """A sum with an unknown part is unknown."""
    known = [amount for amount in amounts if amount is not None]
    return known if len(known) == len(amounts) else []


def _margin(ex_price: Decimal | None, after: Contract) -> Decimal | None:
    if ex_price is None or after.settlement_price is None or after.contract_size is None:
        return None
    return EXACT.multiply(EXACT.subtract(ex_price, after.settlement_price), after.contract_size)
