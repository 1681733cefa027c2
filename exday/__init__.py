"""exday: the lifecycle of Eurex equity derivatives through corporate actions.

The names here are the public surface. They are imported on first use, to keep the command quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exday.domain.errors import ExdayError, LedgerUnavailable, NotFound, Problem, Refused
    from exday.domain.state import ProductStatus
    from exday.ledger.api import Ledger
    from exday.ledger.simulating.scenario import Scenario
    from exday.projections.plain import plain
    from exday.readers.formats.document import Document, ReadOptions

__all__ = [
    "Document",
    "ExdayError",
    "Ledger",
    "LedgerUnavailable",
    "NotFound",
    "Problem",
    "ProductStatus",
    "ReadOptions",
    "Refused",
    "Scenario",
    "plain",
]

_HOMES = {
    "Document": "readers.formats.document",
    "Ledger": "ledger.api",
    "ProductStatus": "domain.state",
    "ReadOptions": "readers.formats.document",
    "Scenario": "ledger.simulating.scenario",
    "plain": "projections.plain",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'exday' has no attribute {name!r}")
        return getattr(import_module(f"exday.{_HOMES.get(name, 'domain.errors')}"), name)
