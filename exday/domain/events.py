"""What follows from the facts for one product. An event holds its inputs and its results.

They are made in `product.py`, which says how they follow each other. Seven of them are a product's life:
ActionAnnounced, LastCumDayClosed, OrdersDeleted, Adjusted, NewContractIntroduced, Halted and Discontinued.

The class names are the stored names, and the fields are the stored format: neither may change.
"""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Literal, get_args

from exday.domain.actions.kinds import Kind
from exday.domain.rules.adjusting import Adjustment, Contract
from exday.domain.rules.comparing import Cause, Comparison
from exday.domain.rules.factor import Factor
from exday.domain.state import Evidence, Input, ProductType, TradingStatus
from exday.domain.values import Frozen


class Event(Frozen):
    """`date` is the business day. Only terms that hold from the start have none."""

    # The lists that it comes from.
    rests_on: ClassVar[tuple[str, ...]] = ("action", "close", "series", "published")

    date: dt.date | None
    action: str | None = None

    @property
    def name(self) -> str:
        return type(self).__name__


# Where Eurex's figures come from, in the order in which they count within a day.
ComparedWith = Literal["result", "terms", "list", "report", "old_sizes"]


class ProductTerms(Frozen):
    type: ProductType | None = None
    contract_size: Decimal | None = None
    versions: dict[int, Decimal] = {}
    lepo_versions: dict[int, Decimal] = {}
    currency: str | None = None
    underlying: str | None = None
    isin: str | None = None
    name: str | None = None
    group: str | None = None
    market: str | None = None
    decimals: int | None = None
    basket: dict[str, Decimal] = {}


class Listed(Event):
    """A life of the code begins: with its terms, or with the action that brings or first names it."""

    rests_on = ("product", "action", "sighting")
    status: TradingStatus
    terms: ProductTerms
    evidence: Evidence | None = None  # that of the old code, where a product goes on under a new one
    replaces: bool = False  # an earlier life of the code ends on the same day


class TermsRestated(Event):
    """A later table or list gives the terms anew."""

    rests_on = ("product", "sighting")
    terms: ProductTerms
    source: ComparedWith = "terms"
    shows_trading: bool = False  # they are the first terms of a product whose status was unknown


class SizeReported(Event):
    """The exchange reports another size than the ledger had derived. With an `action`, it is that one's old size."""

    rests_on = ("series", "published")
    version: int
    derived: Decimal | None
    reported: Decimal
    source: ComparedWith | None = None  # None before edition 4


class ActionAnnounced(Event):
    rests_on = ("action",)
    kind: Kind
    ex_date: dt.date | None
    last_cum_day: dt.date | None
    announced: dt.date | None
    pending_from: dt.date | None
    awaiting: tuple[Input, ...] = ()  # only where no InputAwaited follows to say it


class ActionCancelled(Event):
    rests_on = ("cancellation",)


class LastCumDayClosed(Event):
    rests_on = ("close", "series")
    price: Decimal | None
    official_price: Decimal | None
    open_interest: int | None
    settlement_prices: dict[str, Decimal]  # a future's, by expiry; an option's are in SeriesAdjusted


class OrdersDeleted(Event):
    pass


class InputAwaited(Event):
    """The ex date comes, and the action cannot be applied yet."""

    awaiting: tuple[Input, ...]
    likely_ended: bool = False  # it was in run-off already, and Eurex's result does not name it


WaiverReason = Literal["no_open_interest", "worthless_right", "total_return"]


class Waived(Event):
    reason: WaiverReason


@dataclass(frozen=True, slots=True)
class SizeChange:
    version: int
    before: Decimal | None  # None if only Eurex's new size is known
    after: Decimal


class Adjusted(Event):
    """`sizes` are those that hold, be they the rules' or Eurex's.

    There is no factor under the basket method, where sizes stay. Nor is there one if the product is adjusted
    `as_published`: the rules give no size, and Eurex printed one.
    """

    factor: Factor | None
    adjustment: Adjustment | None
    sizes: tuple[SizeChange, ...]
    lepo_versions: dict[int, Decimal] = {}
    basket: dict[str, Decimal] = {}
    as_published: bool = False
    against_terms: bool = False  # Eurex's R gives these sizes, and the action's terms give others


class FiguresCompared(Event):
    """Eurex's figures beside the ledger's. Those that differ are a break, until they are accepted."""

    rests_on = ("published", "series", "product", "sighting", "acceptance")

    source: ComparedWith
    figures: tuple[Comparison, ...]
    evidence: Evidence | None  # what the product's size rests on from now on
    cause: Cause | None = None
    version_evidence: dict[int, Evidence] = {}  # only where the versions differ in it


class BasketChanged(Event):
    """A share in the product's basket has an action. `factor` is that share's."""

    before: dict[str, Decimal]
    after: dict[str, Decimal]
    factor: Factor | None = None


@dataclass(slots=True, unsafe_hash=True)  # not frozen, for the reason that Contract is not
class SeriesChange:
    expiry: str
    call_put: str | None
    before: Contract
    after: Contract
    equalization: Decimal | None = None
    flex: bool = False
    lepo: bool = False


class SeriesAdjusted(Event):
    """Apart from Adjusted, so that prices which come in later do not supersede the sizes."""

    rests_on = ("series",)
    series: tuple[SeriesChange, ...]


class Settled(Event):
    """An early settlement, with the fair values that are on record."""

    series: tuple[SeriesChange, ...]


class Renamed(Event):
    rests_on = ("action",)
    underlying: str | None = None
    isin: str | None = None
    new_name: str | None = None
    new_code: str | None = None


class RunOffBegan(Event):
    successor: str | None
    suspended_months: tuple[str, ...] = ()


DropReason = Literal["not_adjusted", "forerunners_ended", "code_taken"]


class SuccessorDropped(Event):
    reason: DropReason = "not_adjusted"


class NewContractIntroduced(Event):
    """In a future's stream and in its successor's. For an option it is the new version 0."""

    rests_on = ("introduction", "sighting")
    code: str
    contract_size: Decimal
    seen_in: ComparedWith | None = None  # with no circular on record: what showed that it trades by this day


class Suspended(Event):
    rests_on = ("suspension",)


class Resumed(Event):
    rests_on = ("suspension",)


HaltReason = Literal["no_open_interest", "discontinued", "early_settlement", "new_life"]
EndReason = Literal["circular", "early_settlement", "new_code", "list", "new_life"]


class Halted(Event):
    rests_on = ("introduction", "series", "discontinuation", "sighting")
    reason: HaltReason
    report_date: dt.date | None = None


class Discontinued(Event):
    """A whole list shows only that a product is gone by its day: it lacks the code, or gives it to a new life."""

    rests_on = ("discontinuation", "sighting")
    reason: EndReason
    last_seen: dt.date | None = None


class Superseded(Event):
    """Earlier events of this stream no longer hold. It has no business day."""

    rests_on = ()
    versions: tuple[int, ...]


# In the order in which they happen within one day.
EVENTS: dict[str, type[Event]] = {
    event.__name__: event
    for event in (
        InputAwaited,
        Waived,
        Adjusted,
        BasketChanged,
        SeriesAdjusted,
        Settled,
        Renamed,
        Listed,
        RunOffBegan,
        SuccessorDropped,
        NewContractIntroduced,
        TermsRestated,
        SizeReported,
        FiguresCompared,
        Resumed,
        Suspended,
        Halted,
        Discontinued,
        ActionAnnounced,
        ActionCancelled,
        LastCumDayClosed,
        OrdersDeleted,
        Superseded,
    )
}
RANK = {event: rank for rank, event in enumerate(EVENTS.values())}


def business_order(event: Event) -> tuple[dt.date, int, int, str]:
    """Return the key that puts a product's events into the order in which they happen."""
    rank, turn = RANK[type(event)], 0
    if type(event) in _WITH_A_TURN:
        rank, turn = _place_in_the_day(event, rank)
    return event.date or dt.date.min, rank, turn, event.action or ""


_WITH_A_TURN = {SizeReported, FiguresCompared, TermsRestated, Halted, Discontinued, SuccessorDropped, Listed}
_SOURCES = {source: turn for turn, source in enumerate(get_args(ComparedWith))}


def _place_in_the_day(event: Event, rank: int) -> tuple[int, int]:
    """Return an event's rank, and its turn among those of that rank."""
    match event:
        # Where a list gives a code to a new product, the lives change over before all else.
        case Halted(reason="new_life"):
            return -1, 0
        case Discontinued(reason="new_life") | SuccessorDropped(reason="code_taken"):
            return -1, 1
        case Listed(replaces=True):
            return -1, 2
        case SizeReported(source="result"):  # it stands for an adjustment
            return RANK[Adjusted], event.version
        case SizeReported():
            return rank, event.version
        case FiguresCompared() | TermsRestated():
            return rank, _SOURCES[event.source]
        case _:
            return rank, 0
