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
from exday.domain.rules.calendar import expiry_day, is_month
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

Payment = Literal["equalization", "variation_margin"]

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
    missing_prices: tuple[dt.date, ...] = ()  # the days whose settlement price of this series a payment lacks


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
    payment: Payment = "variation_margin"  # the one that an adjustment brings for its type of product

    def __post_init__(self) -> None:
        self._places = cash_places(self.series.currency)

    def amounts(self, quantity: int) -> Amounts:
        """Return the values of the fields in AMOUNTS, for a position of so many contracts."""
        contracts = abs(quantity)
        shares = fraction = equalization = variation_margin = None
        if self.delivery:
            whole_shares, part_of_a_share = self.delivery
            shares = whole_shares * contracts
            fraction = EXACT.multiply(part_of_a_share, contracts)
        if self.equalization:
            equalization = self._cash(self.equalization, quantity)
        if self.variation_margin:
            variation_margin = self._cash(self.variation_margin, quantity)
        delivers = {isin: trimmed(EXACT.multiply(count, contracts)) for isin, count in self.basket.items()}
        return shares, fraction, equalization, variation_margin, delivers

    def _cash(self, per_contract: Sequence[Decimal], quantity: int) -> Decimal | None:
        """Return the sum of a position's payments, each rounded on its own ex date."""
        total = None
        for amount in per_contract:
            paid = rounded(EXACT.multiply(amount, quantity), self._places)
            total = paid if total is None else EXACT.add(total, paid)
        return total

    @cached_property
    def is_incomplete(self) -> bool:
        return "no_price" in self.series.flags or "waiting" in self.series.flags


def carry(holding: Holding, path_of: Callable[[str], ProductPath | str]) -> Carried:
    """Return one contract after all actions between two days, or flagged as unplaced.

    `path_of` gives a code's path, or says why it has none.
    """
    given = RestatedPosition(
        place="",
        account=None,
        product=holding.product,
        expiry=holding.expiry,
        call_put=holding.call_put,
        strike=holding.strike,
        version=holding.version or 0,
        quantity=None,
    )
    path = holding.problem or path_of(holding.product)
    if isinstance(path, str):
        return _unplaced(given, problem=path)
    try:
        carrying = _Carrying.of(holding, path)
        carrying.cross_all()
        return carrying.result(given)
    except Impossible as error:
        return _unplaced(given, problem=str(error))


def _unplaced(given: RestatedPosition, problem: str) -> Carried:
    return Carried(replace(given, flags=("unplaced",), problem=problem))


def _key(holding: Holding, strike: Decimal | None, version: int) -> SeriesKey:
    """Return the series as a break names it, which does not tell flexible series apart."""
    return SeriesKey.of(holding.expiry, holding.call_put, strike, version, flex=False)


def has_expired(holding: Holding, product: ProductStatus, ex_date: dt.date) -> bool:
    """Return whether the series' last day is before the ex date."""
    if holding.expiry is None:
        return False
    italian_day = italian_expiry_day(product, holding.expiry) if is_month(holding.expiry) else None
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
    missing_prices: list[dt.date] = field(default_factory=list)

    @classmethod
    def of(cls, holding: Holding, path: ProductPath) -> "_Carrying":
        """Return the holding as it stands on the first day. Raises `Impossible` if it does not fit its product."""
        start = path.start
        lepo = start.type == "option" and is_lepo(holding.strike, start.currency, holding.lepo)
        check_fits(holding, path, lepo=lepo)
        version = version_of(holding, path, lepo=lepo)
        own_size = holding.contract_size or path.own_sizes_at_start.get(
            _key(holding, holding.strike, version or 0)
        )
        size = own_size or start.size_of(version or 0, lepo)
        if size is None and start.contract_size is not None:
            raise Impossible(
                f"the size of {start.code} {'LEPO ' if lepo else ''}version {version} is not known; "
                "give the product's versions, or a contract_size column"
            )
        contract = Contract(holding.strike, version or 0, size, holding.price)
        flags: list[Flag] = ["version_assumed"] if version is None else []
        has_own_size = lepo or own_size is not None
        return cls(
            holding, path, lepo, at_start=contract, contract=contract, has_own_size=has_own_size, flags=flags
        )

    @property
    def is_option(self) -> bool:
        return self.path.start.type == "option"

    def _look_up(self, by_series: Mapping[SeriesKey, T], contract: Contract) -> T | None:
        """Return what is on record for the contract's series, under its expiry as a month or as a day."""
        holding = self.holding
        key = SeriesKey.of(holding.expiry, holding.call_put, contract.strike, contract.version, holding.flex)
        if key in by_series or holding.flex or not holding.expiry:
            return by_series.get(key)
        month = holding.expiry[:7]
        italian_day = str(italian_expiry_day(self.path.start, month))
        if holding.expiry == month:
            return by_series.get(key._replace(expiry=italian_day))
        # Some futures end on another day than the third Friday, and are still their month's.
        is_monthly = holding.expiry == italian_day or not self.is_option
        return by_series.get(key._replace(expiry=month)) if is_monthly else None

    def cross_all(self) -> None:
        """Take the contract through each adjustment in turn, until it expires."""
        for adjusted in self.path.adjustments:
            if has_expired(self.holding, self.path.start, adjusted.ex_date):
                self.flags.append("expired")
                return
            self.actions.append(adjusted.action)
            if adjusted.adjustment:
                self._cross(adjusted, adjusted.adjustment)
            elif adjusted.published_strikes is not None:
                self._cross_as_published(adjusted, adjusted.published_strikes)
        waiting_from = self.path.waiting_from
        if waiting_from and has_expired(self.holding, self.path.start, waiting_from):
            self.flags.append("expired")
        elif waiting_from:
            self.flags.append("waiting")

    def _on_cum_day(self, adjusted: AdjustmentOnPath) -> tuple[Contract, bool]:
        """Return the contract at the last cum close, and whether that day's price is known.

        Without that price, the contract keeps the one that it had.
        """
        contract = self.contract
        on_record = self._look_up(adjusted.cum_series, contract)

        size = contract.contract_size
        if not self.has_own_size:
            size = adjusted.sizes.get(contract.version, size)
        if on_record and on_record.contract_size not in (None, size) and not self.holding.contract_size:
            size = on_record.contract_size
            self.has_own_size = True

        # The book's own price is the last cum day's only if the book is of that day.
        price = self.holding.price if adjusted.last_cum_day <= self.path.start_day else None
        if price is None and on_record:
            price = on_record.settlement_price
        has_price = price is not None
        if not has_price:
            price = contract.settlement_price
        return Contract(contract.strike, contract.version, size, price), has_price

    def _cross(self, adjusted: AdjustmentOnPath, adjustment: Adjustment) -> None:
        """Adjust the contract by R, and book the payments of that ex date."""
        before, has_price = self._on_cum_day(adjusted)
        after = adjustment.contract(before, flex=self.holding.flex, lepo=self.lepo)
        size = self._new_size(adjusted, before)
        if size:
            after = replace(after, contract_size=size)
        if adjusted.accepted_strikes and before.strike and not self.holding.flex:
            after = replace(
                after, strike=adjusted.accepted_strikes.get((before.version, before.strike), after.strike)
            )
        self.contract = after
        if adjustment.equalization_places is not None:
            paid = adjustment.exact_equalization(before, after) if has_price else None
            self._equalize(adjusted, before, paid)
            if not has_price and self.equalization[-1] is None:
                self.missing_prices.append(adjusted.last_cum_day)
        if not self.is_option and not adjustment.keeps_price:
            ex_price = self._ex_price(adjusted, after)
            if not has_price:
                self.missing_prices.append(adjusted.last_cum_day)
            if ex_price is None:
                self.missing_prices.append(adjusted.ex_date)
            margin = _margin(ex_price, after) if has_price else None
            self.variation_margin.append(self._booked(adjusted, margin))

    def _ex_price(self, adjusted: AdjustmentOnPath, after: Contract) -> Decimal | None:
        """Return the settlement price of the ex date. The book's own counts only for the last adjustment."""
        if self.holding.ex_price is not None and adjusted is self.path.adjustments[-1]:
            return self.holding.ex_price
        return self._look_up(adjusted.ex_prices, after)

    def _cross_as_published(self, adjusted: AdjustmentOnPath, strikes: Mapping[Decimal, Decimal]) -> None:
        """Adjust the contract without an R. Only what Eurex printed for this series is known afterwards."""
        before, _ = self._on_cum_day(adjusted)
        strike = before.strike
        if strike is not None and not self.lepo:
            strike = strikes.get(strike)
        size = None
        if strike or not self.is_option:
            size = self._new_size(adjusted, before)
        if size is None:
            self.has_own_size = True  # so that its version's size does not stand in later
        version = before.version + 1 if self.is_option else before.version
        self.contract = Contract(strike, version, size, settlement_price=None)
        if not self.is_option:
            self.variation_margin.append(None)
        elif adjusted.ex_date >= WHOLE_SHARES_FROM:
            self._equalize(adjusted, before, paid=None)

    def _new_size(self, adjusted: AdjustmentOnPath, before: Contract) -> Decimal | None:
        """Return the new size of the contract's version, which may be Eurex's.

        It is None if the contract has a size of its own.
        """
        if self.lepo:
            if self.holding.contract_size:
                return None
        elif self.has_own_size and before.contract_size != adjusted.sizes.get(before.version):
            return None
        return adjusted.new_sizes.get((before.version, self.lepo))

    def _equalize(self, adjusted: AdjustmentOnPath, before: Contract, paid: Decimal | None) -> None:
        """Book what the holder pays. Where no price gives that, Eurex's rounded payment does."""
        if paid is None:
            paid = self._look_up(adjusted.payments, before)
            if paid is not None:
                self.flags.append("published_equalization")
        received = None if paid is None else EXACT.minus(paid)
        self.equalization.append(self._booked(adjusted, received))

    def _booked(self, adjusted: AdjustmentOnPath, amount: Decimal | None) -> Decimal | None:
        """Return one contract's payment, rounded if the clearing house then still rounded each contract's."""
        if amount is not None and adjusted.ex_date < ROUNDED_ONCE_FROM:
            return rounded(amount, cash_places(self.path.start.currency))
        return amount

    def result(self, given: RestatedPosition) -> Carried:
        """Return the contract as it stands on the last day, or as it stood when it expired."""
        end = self.path.end
        is_expired = "expired" in self.flags
        if is_expired:
            contract, actions = self.contract, tuple(self.actions)
        else:
            contract, actions = self._on_last_day(), (*self.actions, *self.path.other_actions)
        size = contract.contract_size
        flags = self._final_flags(size, is_expired=is_expired)
        series = replace(
            given,
            version=self.at_start.version if self.is_option else given.version,
            contract_size=self.at_start.contract_size,
            new_product=end.code,
            new_strike=contract.strike,
            new_version=None if "waiting" in flags else contract.version,
            new_contract_size=size,
            reference_price=contract.settlement_price,
            currency=end.currency,
            actions=actions,
            flags=flags,
            missing_prices=tuple(dict.fromkeys(self.missing_prices)),
        )
        carried = Carried(
            series,
            equalization=_all_or_none(self.equalization),
            variation_margin=_all_or_none(self.variation_margin),
            payment="equalization" if self.is_option else "variation_margin",
        )
        if size and self.is_option:
            carried.delivery = int(size), EXACT.subtract(size, int(size))
        if size and not is_expired:
            carried.basket = {isin: EXACT.multiply(weight, size) for isin, weight in end.basket.items()}
        return carried

    def _final_flags(self, size: Decimal | None, *, is_expired: bool) -> tuple[Flag, ...]:
        """Return the flags raised on the way and then those of the last day, each once."""
        end = self.path.end
        flags = list(self.flags)
        if end.status in ("run_off", "suspended", "halted", "discontinued"):
            flags.append(end.status)
        # A LEPO can wait alone, since its size needs the close where its product's does not.
        if size is None and not is_expired:
            flags.append("waiting")
        if None in self.equalization or None in self.variation_margin:
            flags.append("no_price")
        if self.path.has_open_break or "disputed" in (self.path.start.evidence, end.evidence):
            flags.append("disputed")
        if end.has_rounded_since(size, self.path.end_day) and not is_expired:
            flags.append("since_rounded")
        return tuple(dict.fromkeys(flags))

    def _on_last_day(self) -> Contract:
        """Return the contract on the last day. Its terms are unknown while its product's size is."""
        contract, end = self.contract, self.path.end
        if end.contract_size is None or (self.path.waiting_from and self.is_option):
            return Contract(None, contract.version, None, None)
        if self.path.waiting_from:  # Eurex has since shown the future's size, but no price follows from that
            return Contract(None, contract.version, end.contract_size, None)
        own_size = self.path.own_sizes_at_end.get(_key(self.holding, contract.strike, contract.version))
        if own_size and not self.holding.contract_size:
            return replace(contract, contract_size=own_size)
        if self.has_own_size:
            return contract
        # A size that the exchange reported after the last action wins.
        size = end.size_of(contract.version) or contract.contract_size
        return contract if size == contract.contract_size else replace(contract, contract_size=size)


def _all_or_none(amounts: list[Decimal | None]) -> list[Decimal]:
    """Return the amounts if all are known, else none: a sum with an unknown part is unknown."""
    known = [amount for amount in amounts if amount is not None]
    return known if len(known) == len(amounts) else []


def _margin(ex_price: Decimal | None, after: Contract) -> Decimal | None:
    """Return one contract's gain from the adjusted price to that of the ex date, if both are known."""
    if ex_price is None or after.settlement_price is None or after.contract_size is None:
        return None
    return EXACT.multiply(EXACT.subtract(ex_price, after.settlement_price), after.contract_size)
