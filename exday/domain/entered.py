"""The values that can be given for one action without a file.

They are declared here once. `exday enter` records them and a what-if assumes them; the options of both commands,
their request bodies and their forms all come from this declaration.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from exday.domain.advice import Option


@dataclass(frozen=True)
class Declaration:
    """`label` and `hint` are a form's words. `help` is the command's, and tells its syntax too."""

    option: Option
    metavar: str
    label: str
    hint: str
    help: str
    takes: Literal["price", "date", "yes_or_no", "code", "terms", "size", "currency"]
    meets: tuple[str, ...]  # the needs of a next step that it supplies
    may_repeat: bool = False

    @property
    def flag(self) -> str:
        return str(self.option)


def _day(option: Option, label: str, hint: str, need: str) -> Declaration:
    return Declaration(option, "DATE", label, hint, f"{label}: {hint}.", "date", (need,))


# The action's own values and its products' terms come first, since the last cum day follows from them.
DECLARED = {
    "ex_date": _day(Option("ex_date"), "Ex date", "the first day without the entitlement", "ex_date"),
    "terms": Declaration(
        Option("set"),
        "TERM=VALUE",
        "Terms",
        "",
        "A term of the action, such as amount=2.",
        "terms",
        (
            "terms",
            "regular_dividend",
            "fx_rate",
            "price_fx_rate",
            "bidder_price",
            "distributed_price",
            "new_isin",
        ),
        may_repeat=True,
    ),
    "currency": Declaration(
        Option("currency"),
        "CURRENCY",
        "Currency",
        "of the products, if the notice leaves it open",
        "The products' currency, such as EUR or GBX. Default: the one that the notice points to.",
        "currency",
        (),
    ),
    "size": Declaration(
        Option("size"),
        "SIZE",
        "Contract size",
        "before the action",
        "The contract size before the action; for one product CODE=SIZE.",
        "size",
        ("product",),
        may_repeat=True,
    ),
    "close": Declaration(
        Option("close"),
        "PRICE",
        "Closing price",
        "of the share on the last cum day",
        "The share's close on the last cum day; a basket's as ISIN=PRICE.",
        "price",
        ("closing_price",),
        may_repeat=True,
    ),
    "official_price": Declaration(
        Option("official_price"),
        "PRICE",
        "Official price",
        "of the last cum day, for group IT21",
        "That day's official price, for group IT21.",
        "price",
        ("official_price",),
    ),
    "open_interest": Declaration(
        Option("open_interest"),
        "YES_OR_NO",
        "Open interest",
        "at the close of the last cum day",
        "Whether there was any on that day; for one product CODE=yes, CODE=no or CODE=COUNT.",
        "yes_or_no",
        ("open_interest",),
        may_repeat=True,
    ),
    "successor": Declaration(
        Option("successor"),
        "CODE",
        "Successor",
        "the new future's code",
        "The new future; as CODE=SIZE if its size is not that of the old one.",
        "code",
        ("introduction",),
        may_repeat=True,
    ),
    "successor_starts": _day(
        Option("successor_starts"), "Successor starts", "its first trading day", "introduction"
    ),
    "open_interest_ends": _day(
        Option("open_interest_ends"),
        "Open interest ends",
        "the first close without any",
        "open_interest_ends",
    ),
    "discontinued": _day(
        Option("discontinued"), "Discontinued", "the day in Eurex's circular", "discontinuation"
    ),
}


@dataclass(frozen=True, kw_only=True)
class ActionValues:
    """The declared values, as Python programs give them. One that may repeat takes a list too."""

    ex_date: dt.date | str | None = None
    terms: Mapping[str, object] = field(default_factory=dict)
    currency: str | None = None
    size: Decimal | int | str | Sequence[str] | None = None
    close: Decimal | str | Sequence[str] | None = None
    official_price: Decimal | str | None = None
    open_interest: bool | str | Sequence[str] | None = None
    successor: str | Sequence[str] | None = None
    successor_starts: dt.date | str | None = None
    open_interest_ends: dt.date | str | None = None
    discontinued: dt.date | str | None = None

    def given(self) -> dict[str, Any]:
        """Return the values that are there, by name, in the order of their declaration."""
        values = {name: getattr(self, name) for name in DECLARED}
        return {name: value for name, value in values.items() if value not in (None, "", [], (), {})}


@dataclass(frozen=True)
class NeededValue:
    """One value that a next step asks for. `of` is the term, the product or the ISIN that it is for."""

    name: str
    of: str | None = None
    offered: str | None = field(default=None, compare=False)  # a likely value, for the user to confirm
