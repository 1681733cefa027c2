"""What the outside world said.

Only a fact's identity is required here, since a later file may bring just one more value.
`completeness` says what a fact needs once all that is known of it is put together.
"""

import datetime as dt
from decimal import Decimal
from typing import Annotated, ClassVar, Final, Literal, NamedTuple

from pydantic import Field

from exday.domain.state import ProductType
from exday.domain.values import (
    Code,
    Count,
    Currency,
    Day,
    Expiry,
    Frozen,
    Isin,
    NotNegative,
    Positive,
    Text,
    Version,
)

UNKNOWN: Final = "unknown"

Kind = Literal[
    "special_dividend",
    "capital_repayment",
    "split",
    "consolidation",
    "bonus_issue",
    "rights_issue",
    "share_exchange",
    "spin_off",
    "identity_change",
    "early_settlement",
]


class Product(Frozen):
    list_name: ClassVar[str] = "product"

    code: Code
    as_of: Day | None = None
    type: ProductType | None = None
    currency: Currency | None = None
    contract_size: Positive | None = None
    underlying: Isin | None = None
    name: Text | None = None
    isin: Isin | None = None
    group: Code | None = None
    market: Code | None = None
    decimals: Annotated[int, Field(ge=0, le=8)] | None = None
    versions: dict[Version, Positive] | None = None

    def __str__(self) -> str:
        return f"product {self.code}" + (f" as of {self.as_of}" if self.as_of else "")


class Successor(Frozen):
    """The contract that follows an adjusted future. Of type option: the new standard size."""

    type: ProductType
    contract_size: Positive
    code: Code | None = None
    replaces: tuple[Code, ...] | None = None


CASH_KINDS = ("special_dividend", "capital_repayment")
COUNT_KINDS = ("split", "consolidation", "bonus_issue")  # only the number of shares changes


class Distributed(Frozen):
    """One of the companies that a spin-off hands out."""

    isin: Isin | None = None
    held_shares: Positive | None = None
    distributed_shares: Positive | None = None
    price: NotNegative | None = None
    price_currency: Currency | None = None
    price_fx_rate: Positive | None = None


class FiledStep(Frozen):
    """A kind with its terms. An action is its own first step."""

    kind: Kind | None = None
    terms: Literal["unknown"] | None = None
    amount: NotNegative | None = None
    regular_dividend: NotNegative | Literal["unknown"] | None = None
    cash_currency: Currency | None = None
    fx_rate: Positive | None = None
    cash_per: Literal["old_share", "new_share"] | None = None
    old_shares: Positive | None = None
    new_shares: Positive | None = None
    held_shares: Positive | None = None
    bonus_shares: Positive | None = None
    offered_shares: Positive | None = None
    subscription_price: NotNegative | None = None
    dividend_disadvantage: NotNegative | None = None
    bidder_price: Positive | None = None
    distributed_shares: Positive | None = None
    distributed_price: NotNegative | None = None
    distributed_isin: Isin | None = None
    distributed: tuple[Distributed, ...] | None = None
    price_currency: Currency | None = None
    price_fx_rate: Positive | None = None
    method: Literal["ratio", "basket"] | None = None

    @property
    def companies(self) -> tuple[Distributed, ...]:
        """What a spin-off hands out, whichever keys say it."""
        return self.distributed or (
            Distributed(
                isin=self.distributed_isin,
                held_shares=self.held_shares,
                distributed_shares=self.distributed_shares,
                price=self.distributed_price,
            ),
        )

    @property
    def priced(self) -> "tuple[FiledStep | Distributed, ...]":
        """All in it that can name a currency for another share's price."""
        return (self, *(self.distributed or ()))


class _Heading(Frozen):
    """Apart only so that these keys come before the terms."""

    id: Text | None = None
    kind: Kind | None = None
    underlying: Isin | None = None
    company: Text | None = None
    ex_date: Day | Literal["unknown"] | None = None
    announced: Day | None = None
    last_cum_day: Day | None = None
    products: tuple[Code, ...] | None = None
    product_types: dict[Code, ProductType] | None = None


class Action(FiledStep, _Heading):
    list_name: ClassVar[str] = "action"

    then: Annotated[tuple[FiledStep, ...], Field(max_length=10)] | None = None
    r_factor: Positive | None = None
    basket: dict[Isin, Positive] | None = None
    booked_out: Day | None = None
    new_underlying: Isin | None = None
    new_name: Text | None = None
    new_product_isins: dict[Code, Isin] | None = None
    new_codes: dict[Code, Code] | None = None
    successors: tuple[Successor, ...] | None = None
    suspend_months: bool | None = None

    @property
    def name(self) -> str:
        return self.id or f"{self.underlying}-{self.ex_date}"

    @property
    def day(self) -> dt.date | None:
        """The ex date, once it is announced."""
        return self.ex_date if isinstance(self.ex_date, dt.date) else None

    @property
    def ex(self) -> dt.date:
        """The ex date. One that is not announced yet comes after all others."""
        return self.ex_date if isinstance(self.ex_date, dt.date) else dt.date.max

    @property
    def stated_steps(self) -> tuple[FiledStep, ...]:
        return (self, *(self.then or ()))

    @property
    def makes_basket(self) -> bool:
        return self.method == "basket" or any(step.method == "basket" for step in self.then or ())

    @property
    def has_factor(self) -> bool:
        return self.kind not in ("identity_change", "early_settlement") and not self.makes_basket

    def __str__(self) -> str:
        return f"action {self.name}"


class Close(Frozen):
    list_name: ClassVar[str] = "close"

    underlying: Isin
    date: Day
    price: Positive | None = None
    official_price: Positive | None = None
    currency: Currency | None = None

    def __str__(self) -> str:
        return f"close of {self.underlying} on {self.date}"


_NO_STRIKE = Decimal(0)


class SeriesKey(NamedTuple):
    """What tells one series of a product from another, in a form that sorts."""

    expiry: str
    call_put: str
    strike: Decimal
    version: int
    flex: bool

    @classmethod
    def of(
        cls, expiry: str | None, call_put: str | None, strike: Decimal | None, version: int, flex: bool
    ) -> "SeriesKey":
        return tuple.__new__(cls, (expiry or "", call_put or "", strike or _NO_STRIKE, version, flex))


class Series(Frozen):
    list_name: ClassVar[str] = "series"

    date: Day
    product: Code
    expiry: Expiry | None = None
    call_put: Literal["C", "P"] | None = None
    strike: Positive | None = None
    version: Version = 0
    flex: bool = False
    lepo: bool | None = None
    contract_size: Positive | None = None
    open_interest: Count | None = None
    has_open_interest: bool | None = None
    settlement_price: NotNegative | None = None

    @property
    def is_open(self) -> bool | None:
        """Whether there is open interest, if the row says so in either way."""
        return self.has_open_interest if self.open_interest is None else self.open_interest > 0

    @property
    def key(self) -> SeriesKey:
        return SeriesKey.of(self.expiry, self.call_put, self.strike, self.version, self.flex)

    def __str__(self) -> str:
        parts = [self.expiry, self.call_put, self.strike, self.version and f"version {self.version}"]
        return " ".join(["series", self.product, *(str(p) for p in parts if p), f"on {self.date}"])


class Introduction(Frozen):
    list_name: ClassVar[str] = "introduction"

    code: Code
    date: Day | None = None
    action: Text | None = None
    type: ProductType | None = None

    def __str__(self) -> str:
        return f"introduction of {self.code}"


class Discontinuation(Frozen):
    list_name: ClassVar[str] = "discontinuation"

    product: Code
    date: Day | None = None

    def __str__(self) -> str:
        return f"discontinuation of {self.product}"


class Suspension(Frozen):
    list_name: ClassVar[str] = "suspension"

    product: Code
    date: Day
    resumes: Day | None = None

    def __str__(self) -> str:
        return f"suspension of {self.product} from {self.date}"


class Cancellation(Frozen):
    list_name: ClassVar[str] = "cancellation"

    action: Text
    date: Day | None = None

    def __str__(self) -> str:
        return f"cancellation of {self.action}"


Fact = Product | Action | Close | Series | Introduction | Discontinuation | Suspension | Cancellation

LISTS: dict[str, type[Fact]] = {
    model.list_name: model
    for model in (Product, Action, Close, Series, Introduction, Discontinuation, Suspension, Cancellation)
}


class Stated(NamedTuple):
    """A fact as one file states it."""

    fact: Fact
    file: str
    place: str | None = None
