"""The keys under which the terms of an action are filed. Forms and templates show these descriptions."""

from typing import Final, Literal

from pydantic import Field

from exday.domain.values import Currency, Frozen, Isin, NotNegative, Positive, Price

UNKNOWN: Final = "unknown"


class Distributed(Frozen):
    """One of the companies that a spin-off hands out."""

    isin: Isin | None = None
    held_shares: Positive | None = None
    distributed_shares: Positive | None = None
    price: Price | None = None
    price_currency: Currency | None = None
    price_fx_rate: Positive | None = None


class Terms(Frozen):
    """The terms of any kind. Each is optional, since a later file may bring just one of them."""

    terms: Literal["unknown"] | None = None
    amount: NotNegative | None = Field(default=None, description="the cash for one share")
    regular_dividend: NotNegative | Literal["unknown"] | None = Field(
        default=None, description='one with the same ex date: 0 if there is none, or "unknown"'
    )
    cash_currency: Currency | None = Field(
        default=None, description="if it is not the share's; GBX for pence"
    )
    fx_rate: Positive | None = Field(
        default=None, description="units of the cash currency for one euro, pound or franc"
    )
    cash_per: Literal["old_share", "new_share"] | None = Field(
        default=None, description="old share or new share, if the shares are consolidated too"
    )
    old_shares: Positive | None = Field(default=None, description="so many shares before")
    new_shares: Positive | None = Field(default=None, description="become so many after")
    held_shares: Positive | None = Field(default=None, description="for so many shares held")
    bonus_shares: Positive | None = Field(default=None, description="so many more are given")
    offered_shares: Positive | None = Field(default=None, description="so many new ones may be bought")
    subscription_price: NotNegative | None = Field(default=None, description="the price of one new share")
    dividend_disadvantage: NotNegative | None = Field(
        default=None, description="a dividend that the new shares lack"
    )
    bidder_price: Positive | None = Field(
        default=None, description="the bidder's close, if there is cash too"
    )
    distributed_shares: Positive | None = Field(
        default=None, description="so many of the other company are handed out"
    )
    distributed_price: NotNegative | None = Field(default=None, description="its price, for the ratio method")
    distributed_isin: Isin | None = Field(default=None, description="its ISIN")
    distributed: tuple[Distributed, ...] | None = None
    price_currency: Currency | None = Field(
        default=None, description="of the other share's price, if it is not this share's"
    )
    price_fx_rate: Positive | None = Field(
        default=None, description="units of that currency for one euro, pound or franc"
    )
    method: Literal["ratio", "basket"] | None = Field(default=None, description="ratio or basket")

    @property
    def companies(self) -> tuple[Distributed, ...]:
        """Return what a spin-off hands out, whether it is filed as one company or as a list."""
        if self.distributed:
            return self.distributed
        company = Distributed(
            isin=self.distributed_isin,
            held_shares=self.held_shares,
            distributed_shares=self.distributed_shares,
            price=self.distributed_price,
        )
        return (company,)

    @property
    def has_share_ratio(self) -> bool:
        """Return whether the terms speak of old and new shares. Beside cash, that is a consolidation."""
        return bool(self.old_shares or self.new_shares or self.cash_per == "new_share")
