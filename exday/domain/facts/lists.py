"""What the outside world said.

Only a fact's identity is required here, since a later file may bring just one more value.
`completeness` says what a fact needs once all that is known of it is put together.
"""

import datetime as dt
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, NamedTuple, TypeVar, get_args

from pydantic import Field

from exday.domain.actions.catalogue import effect_of, missing_terms
from exday.domain.actions.kinds import Effect, Kind
from exday.domain.actions.terms import Terms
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
    Price,
    Reason,
    SharePrice,
    Strike,
    Text,
    Version,
)


class ListRow(Frozen):
    """A code with its terms, as a whole list has it. It has no type if that is one which exday passes over."""

    code: Code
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


class _CodeAndDay(Frozen):
    """Apart only so that these keys are stored before the terms."""

    code: Code
    as_of: Day | None = None


class ProductFact(ListRow, _CodeAndDay):
    """A code with its terms as of a day. Without a day, they hold from before every action."""

    list_name: ClassVar[str] = "product"

    def __str__(self) -> str:
        if self.as_of:
            return f"product {self.code} as of {self.as_of}"
        return f"product {self.code}"


class Listing(Frozen):
    """A row of a list of products that has no sizes. It changes no product, and serves to find a page's share."""

    list_name: ClassVar[str] = "listing"

    code: Code
    type: ProductType | None = None
    name: Text | None = None
    isin: Isin | None = None  # an option's is that of its share

    def __str__(self) -> str:
        return f"listing of {self.code}"


class WholeList(Frozen):
    """Eurex's list of all its products on one day, of the types that the list has."""

    list_name: ClassVar[str] = "whole_list"

    date: Day
    rows: tuple[ListRow, ...] = ()  # by code

    @property
    def types(self) -> frozenset[ProductType]:
        return frozenset(row.type for row in self.rows if row.type)

    def by_code(self) -> dict[str, ListRow]:
        return {row.code: row for row in self.rows}

    def __str__(self) -> str:
        return f"whole list of {self.date}"


class Sighting(Frozen):
    """What the whole lists say of one code from a day on. It is worked out from them, and never stated."""

    list_name: ClassVar[str] = "sighting"

    code: Code
    date: Day
    row: ListRow | None = None  # None: the list lacks the code
    previous: Day | None = None  # the day of the list before, which said something else

    def __str__(self) -> str:
        return f"row of {self.code} in the whole list of {self.date}"


class ListDays(Frozen):
    """The days of the whole lists that have each type. Every family's dossier has it, and it is never stored."""

    list_name: ClassVar[str] = "list_days"

    by_type: dict[ProductType, tuple[Day, ...]] = {}


class Successor(Frozen):
    """The contract that follows an adjusted future. Of type option: the new standard size."""

    type: ProductType
    contract_size: Positive
    code: Code | None = None
    replaces: tuple[Code, ...] | None = None

    def order(self) -> tuple[str, tuple[str, ...]]:
        """Return the key by which successors are filed, so that two statements of them can be matched."""
        return self.type, self.replaces or ()


class _Kind(Frozen):
    """Apart only so that the kind is stored before the terms."""

    kind: Kind | None = None


class FiledStep(Terms, _Kind):
    """A kind with its terms, as they are filed. A filed action holds its first step itself."""

    @property
    def missing_terms(self) -> list[str]:
        """Return the terms that R needs and this step lacks."""
        return missing_terms(self.kind, self) if self.kind else []


class _Heading(Frozen):
    """Apart only so that these keys come before the terms."""

    id: Text | None = Field(
        default=None, description="a name for the action; needed only while it has no date"
    )
    kind: Kind | None = None
    underlying: Isin | None = Field(default=None, description="the share's ISIN")
    company: Text | None = Field(default=None, description="the company's name")
    ex_date: Day | Literal["unknown"] | None = Field(
        default=None, description='the first day without the entitlement, or "unknown"'
    )
    announced: Day | None = None
    last_cum_day: Day | None = None
    products: tuple[Code, ...] | None = None
    product_types: dict[Code, ProductType] | None = None


class Action(FiledStep, _Heading):
    """An action as it is filed and merged. The rules work on a `CorporateAction`, which is made from it."""

    list_name: ClassVar[str] = "action"

    then: Annotated[tuple[FiledStep, ...], Field(max_length=10)] | None = None
    r_factor: Positive | None = Field(
        default=None, description="Eurex's published R; with it no terms are needed"
    )
    basket: dict[Isin, Positive] | None = None
    booked_out: Day | None = Field(
        default=None, description="the day on which the positions end, if it is later"
    )
    new_underlying: Isin | None = Field(default=None, description="the new ISIN, if it changes")
    new_name: Text | None = Field(default=None, description="the new name, if it changes")
    new_product_isins: dict[Code, Isin] | None = None
    new_codes: dict[Code, Code] | None = None
    successors: tuple[Successor, ...] | None = None
    suspend_months: bool | None = None

    @property
    def name(self) -> str:
        return self.id or f"{self.underlying}-{self.ex_date}"

    @property
    def day(self) -> dt.date | None:
        """Return the ex date, once it is announced."""
        return self.ex_date if isinstance(self.ex_date, dt.date) else None

    @property
    def due(self) -> dt.date:
        """Return the ex date. One that is not announced yet comes after all others."""
        return self.ex_date if isinstance(self.ex_date, dt.date) else dt.date.max

    @property
    def stated_steps(self) -> tuple[FiledStep, ...]:
        return (self, *(self.then or ()))

    @property
    def effects(self) -> set[Effect]:
        """Return what its steps do, as far as they have a kind."""
        return {effect_of(step.kind, step.method) for step in self.stated_steps if step.kind}

    @property
    def makes_basket(self) -> bool:
        return Effect.BASKET in self.effects

    @property
    def has_factor(self) -> bool:
        return self.effects.isdisjoint({Effect.RENAMING, Effect.SETTLEMENT, Effect.BASKET})

    @property
    def missing_isins(self) -> list[str]:
        """Return the keys that an exchange or a basket lacks, to say which shares it leads to."""
        if not (self.makes_basket or Effect.EXCHANGE in self.effects):
            return []
        is_one_company = self.method == "basket" and not (self.distributed or self.basket)
        keys = ["distributed_isin", "new_underlying"] if is_one_company else ["new_underlying"]
        return [key for key in keys if getattr(self, key) is None]

    def __str__(self) -> str:
        return f"action {self.name}"


class Close(Frozen):
    list_name: ClassVar[str] = "close"

    underlying: Isin
    date: Day
    price: SharePrice | None = None
    official_price: SharePrice | None = None
    currency: Currency | None = None

    def __str__(self) -> str:
        return f"close of {self.underlying} on {self.date}"


LEPO_STRIKE = Decimal("0.01")
_NO_FIGURE = Decimal(0)  # stands for None in a key, so that keys sort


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
        # Quicker than `cls(…)`, and every series of a price file comes through here.
        return tuple.__new__(cls, (expiry or "", call_put or "", strike or _NO_FIGURE, version, flex))


def _series_words(
    expiry: str | None, call_put: str | None, strike: Decimal | None, version: int
) -> list[str]:
    words = [str(part) for part in (expiry, call_put, strike) if part]
    if version:
        words.append(f"version {version}")
    return words


class Series(Frozen):
    list_name: ClassVar[str] = "series"

    date: Day
    product: Code
    expiry: Expiry | None = None
    call_put: Literal["C", "P"] | None = None
    strike: Strike | None = None
    version: Version = 0
    flex: bool = False
    lepo: bool | None = None
    contract_size: Positive | None = None
    open_interest: Count | None = None
    has_open_interest: bool | None = None
    settlement_price: Price | None = None

    @property
    def is_open(self) -> bool | None:
        """Return whether there is open interest, if the row says so in either way."""
        return self.has_open_interest if self.open_interest is None else self.open_interest > 0

    @property
    def key(self) -> SeriesKey:
        return SeriesKey.of(self.expiry, self.call_put, self.strike, self.version, self.flex)

    def __str__(self) -> str:
        series = _series_words(self.expiry, self.call_put, self.strike, self.version)
        return " ".join(["series", self.product, *series, f"on {self.date}"])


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


PublishedFigure = Literal["contract_size", "strike", "settlement_price", "equalization"]


class Published(Frozen):
    """One figure of an adjustment, as Eurex printed it. Its series is named as it was before the action."""

    list_name: ClassVar[str] = "published"

    action: Text
    product: Code
    figure: PublishedFigure = "contract_size"
    new: Decimal | None = None
    old: NotNegative | None = None
    version: Version = 0
    lepo: bool | None = None
    expiry: Expiry | None = None
    call_put: Literal["C", "P"] | None = None
    strike: Strike | None = None

    @property
    def old_strike(self) -> Decimal | None:
        if self.figure == "strike" and self.old:
            return self.old
        return self.strike

    @property
    def is_lepo(self) -> bool:
        if self.lepo is None:
            return self.old_strike == LEPO_STRIKE
        return self.lepo

    @property
    def key(self) -> tuple[str, int, bool, str, str, Decimal]:
        """Return what tells this figure from the others of its product and action, in a form that sorts."""
        if self.figure == "contract_size":
            return self.figure, self.version, self.is_lepo, "", "", _NO_FIGURE
        # Some pages print a price without its month, and then only the old price tells it from the others.
        old_figure = self.old if self.figure == "settlement_price" and not self.expiry else self.old_strike
        return (
            self.figure,
            self.version,
            False,
            self.expiry or "",
            self.call_put or "",
            old_figure or _NO_FIGURE,
        )

    def __str__(self) -> str:
        words = [self.figure.replace("_", " "), "of", self.product]
        if self.lepo:
            words.append("LEPO")
        words += _series_words(self.expiry, self.call_put, self.old_strike, self.version)
        return f"published {' '.join(words)} for action {self.action}"


class Acceptance(Frozen):
    """Someone accepts one difference of a break. It holds for just these two figures, on one occasion."""

    list_name: ClassVar[str] = "acceptance"

    product: Code
    action: Text | None = None
    difference: Text | None = None  # the figure's name
    published: Decimal | None = None
    computed: Decimal | None = None
    reason: Reason | None = None
    date: Day | None = None  # the occasion, where no action is

    @property
    def key(self) -> tuple[str, str, Decimal, Decimal, dt.date]:
        return (
            self.action or "",
            self.difference or "",
            self.published or _NO_FIGURE,
            self.computed or _NO_FIGURE,
            self.date or dt.date.min,
        )

    def __str__(self) -> str:
        return f"acceptance of the {self.difference or 'break'} of {self.product}"


StatedFact = (
    ProductFact
    | Action
    | Close
    | Series
    | Introduction
    | Discontinuation
    | Suspension
    | Cancellation
    | Published
    | Acceptance
    | Listing
)

Fact = StatedFact | WholeList | Sighting | ListDays
F = TypeVar("F", bound=Fact)

# The lists of a facts file, and those of the ledger.
LISTS: dict[str, type[Fact]] = {model.list_name: model for model in get_args(StatedFact)}
STORED_LISTS: dict[str, type[Fact]] = LISTS | {WholeList.list_name: WholeList, Sighting.list_name: Sighting}


class Stated(NamedTuple):
    """A fact as one file states it."""

    fact: Fact
    file: str
    place: str | None = None
