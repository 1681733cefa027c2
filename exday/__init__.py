"""exday: the lifecycle of Eurex equity derivatives through corporate actions.

The names here are the public surface. They are imported on first use, to keep the command quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exday.domain.errors import ExdayError, LedgerUnavailable, NotFound, Problem, Refused
    from exday.domain.events import (
        ActionAnnounced,
        ActionCancelled,
        Adjusted,
        BasketChanged,
        Discontinued,
        Event,
        FiguresCompared,
        Halted,
        InputAwaited,
        LastCumDayClosed,
        Listed,
        NewContractIntroduced,
        OrdersDeleted,
        Renamed,
        Resumed,
        RunOffBegan,
        SeriesAdjusted,
        Settled,
        SizeReported,
        SuccessorDropped,
        Superseded,
        Suspended,
        TermsRestated,
        Waived,
    )
    from exday.domain.product import ProductAggregate, StreamEvent
    from exday.domain.state import ProductStatus
    from exday.ledger.api import Ledger
    from exday.ledger.following import EventMapper
    from exday.ledger.simulating.scenario import Scenario
    from exday.projections.plain import plain
    from exday.readers.formats.document import Document, ReadOptions

__all__ = [
    "ActionAnnounced",
    "ActionCancelled",
    "Adjusted",
    "BasketChanged",
    "Discontinued",
    "Document",
    "Event",
    "EventMapper",
    "ExdayError",
    "FiguresCompared",
    "Halted",
    "InputAwaited",
    "LastCumDayClosed",
    "Ledger",
    "LedgerUnavailable",
    "Listed",
    "NewContractIntroduced",
    "NotFound",
    "OrdersDeleted",
    "Problem",
    "ProductAggregate",
    "ProductStatus",
    "ReadOptions",
    "Refused",
    "Renamed",
    "Resumed",
    "RunOffBegan",
    "Scenario",
    "SeriesAdjusted",
    "Settled",
    "SizeReported",
    "StreamEvent",
    "SuccessorDropped",
    "Superseded",
    "Suspended",
    "TermsRestated",
    "Waived",
    "plain",
]

# Every other name is an event.
_HOMES = {
    **dict.fromkeys(("ExdayError", "LedgerUnavailable", "NotFound", "Problem", "Refused"), "domain.errors"),
    **dict.fromkeys(("ProductAggregate", "StreamEvent"), "domain.product"),
    **dict.fromkeys(("Document", "ReadOptions"), "readers.formats.document"),
    "EventMapper": "ledger.following",
    "Ledger": "ledger.api",
    "ProductStatus": "domain.state",
    "Scenario": "ledger.simulating.scenario",
    "plain": "projections.plain",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'exday' has no attribute {name!r}")
        return getattr(import_module(f"exday.{_HOMES.get(name, 'domain.events')}"), name)
