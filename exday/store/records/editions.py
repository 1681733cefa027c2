"""Which rules decided a ledger's last entry. Free of pydantic, since every question asks this."""

import json
from contextlib import suppress
from typing import NamedTuple

from exday.domain.rules import edition
from exday.store.database import ENTRIES, Transaction


class Rules(NamedTuple):
    edition: int

    @property
    def are_older(self) -> bool:
        return self.edition < edition.EDITION


def rules_of(tx: Transaction) -> Rules:
    """Return the rules of the last entry.

    An empty ledger has today's. So has one whose last header is damaged: that is for `verify` to tell.
    """
    for _, _, _, state in tx.stream(ENTRIES, desc=True, limit=1):
        with suppress(ValueError, TypeError, AttributeError):
            return Rules(int(json.loads(state).get("edition", 1)))
    return Rules(edition.EDITION)
