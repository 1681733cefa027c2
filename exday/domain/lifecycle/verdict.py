"""What one action does to one product. It is worked out before any event of that day takes effect."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from exday.domain.events import Event
from exday.domain.lifecycle.evidence import Findings
from exday.domain.rules.basket import Basket, Shares
from exday.domain.rules.factor import Factor
from exday.domain.state import Input

Outcome = Literal["adjusted", "waived", "pending", "settled", "renamed"]


class BasketChange(NamedTuple):
    """Each share of `isin` in a basket `becomes` other shares. A `published` basket wins over that."""

    isin: str
    becomes: Shares
    factor: Factor | None
    published: Basket | None = None


@dataclass
class Verdict:
    """Each of the `warnings` continues a sentence that starts with the action."""

    outcome: Outcome
    events: list[Event] = field(default_factory=list)
    awaiting: tuple[Input, ...] = ()
    warnings: list[str] = field(default_factory=list)
    basket_change: BasketChange | None = None
    findings: Findings | None = None  # where Eurex has published figures for the product


def waits_for(*awaiting: Input, warning: str | None = None) -> Verdict:
    return Verdict("pending", awaiting=awaiting, warnings=[warning] if warning else [])
