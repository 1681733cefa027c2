"""A product on one day. Free of pydantic, so that a status question starts quickly."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

WHOLE_SHARES_FROM = dt.date(2025, 11, 14)  # Eurex circular 101/25

ProductType = Literal["future", "option", "dividend_future", "total_return_future"]
TradingStatus = Literal["unknown", "planned", "active", "run_off", "suspended", "halted", "discontinued"]
Evidence = Literal["terms", "derived", "published", "confirmed", "disputed"]
Input = Literal[
    "ex_date",
    "terms",
    "product",
    "closing_price",
    "official_price",
    "bidder_price",
    "distributed_price",
    "regular_dividend",
    "fx_rate",
    "price_fx_rate",
    "open_interest",
    "earlier_action",
    "published_size",
]


@dataclass(frozen=True)
class Pending:
    """An action that has not taken effect on a product, and the inputs that it lacks."""

    action: str
    kind: str
    ex_date: dt.date | None
    awaiting: tuple[Input, ...] = ()

    @property
    def due(self) -> dt.date:
        """The ex date. One that is not announced yet comes after all others."""
        return self.ex_date or dt.date.max


@dataclass(frozen=True)
class ProductStatus:
    """A product's terms and trading status. The size is None while an action past its ex date waits."""

    code: str
    type: ProductType | None
    status: TradingStatus
    contract_size: Decimal | None
    versions: dict[int, Decimal] = field(default_factory=dict)
    lepo_versions: dict[int, Decimal] = field(default_factory=dict)
    currency: str | None = None
    underlying: str | None = None
    isin: str | None = None
    name: str | None = None
    group: str | None = None
    market: str | None = None
    decimals: int | None = None
    successor: str | None = None
    suspended_months: tuple[str, ...] = ()
    basket: dict[str, Decimal] = field(default_factory=dict)
    new_code: str | None = None
    former_underlyings: tuple[str, ...] = ()
    pending: tuple[Pending, ...] = ()
    evidence: Evidence | None = None  # what the size rests on; None while there is no size
    version_evidence: dict[int, Evidence] = field(default_factory=dict)  # the same for each of its `sizes`

    def changed(self, changes: Mapping[str, object]) -> "ProductStatus":
        """Return a copy with these changes. Every fold makes many, and `replace` takes five times as long."""
        state = object.__new__(ProductStatus)
        vars(state).update(vars(self), **changes)
        return state

    def sizes(self) -> dict[int, Decimal]:
        """Return the contract size of each version. A future has version 0 only."""
        if self.type == "option" or self.contract_size is None:
            return self.versions
        return {0: self.contract_size}

    def usual_version_evidence(self) -> dict[int, Evidence]:
        """Return each version's evidence, where nothing tells them apart. Version 0 is never adjusted."""
        if self.evidence is None:
            return {}
        by_version = dict.fromkeys(self.sizes(), self.evidence)
        if len(by_version) > 1 and 0 in by_version:
            by_version[0] = "terms"
        return by_version

    def size_of(self, version: int, lepo: bool = False) -> Decimal | None:
        return self.lepo_versions.get(version) if lepo and version else self.sizes().get(version)

    def has_rounded_since(self, size: Decimal | None, day: dt.date) -> bool:
        """Return whether Eurex may have turned this size into whole shares by that day. It named no day for that."""
        return self.type == "option" and day >= WHOLE_SHARES_FROM and size is not None and size != int(size)
