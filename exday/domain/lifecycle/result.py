"""The result of an adjustment for one product, as Eurex published it."""

from dataclasses import dataclass
from decimal import Decimal

from exday.domain.facts.lists import Published
from exday.domain.state import ProductStatus


@dataclass
class PublishedResult:
    """Eurex's figures for one product, and that product as the ledger alone had it at the last cum close."""

    rows: list[Published]
    before: ProductStatus
    misprints: list[Published]

    @property
    def sizes(self) -> dict[int, Published]:
        """Return the sizes that hold, by their version before the action."""
        return {row.version: row for row in self._size_rows if not row.is_lepo}

    @property
    def lepo_versions(self) -> dict[int, Decimal]:
        """Return the LEPOs' sizes that hold, by their version after the action."""
        if self.before.type != "option":
            return {}
        return {row.version + 1: row.new for row in self._size_rows if row.is_lepo and row.new}

    @property
    def _size_rows(self) -> list[Published]:
        """Return the rows of the sizes that hold, which are all but the misprints."""
        return [row for row in self.rows if row.figure == "contract_size" and row not in self.misprints]
