"""What one action does to one product. It is worked out before any action of that day takes effect."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from exday.domain import events as ev
from exday.domain.product import Closing, NewTerms
from exday.domain.rules.basket import Basket, Shares
from exday.domain.rules.comparing import Cause, Comparison
from exday.domain.rules.factor import Factor
from exday.domain.state import Input

Outcome = Literal["adjusted", "waived", "pending", "settled", "renamed"]


class BasketChange(NamedTuple):
    """Each share of `isin` in a basket `becomes` other shares. A `published` basket wins over that."""

    isin: str
    becomes: Shares
    factor: Factor | None
    published: Basket | None = None


class Findings(NamedTuple):
    """A result's figures beside the ledger's, and the likely `cause` of a difference.

    `sizes` are the figures of the sizes that hold, by their version after the action.
    """

    figures: list[Comparison]
    sizes: dict[int, Comparison]
    cause: Cause


@dataclass
class Verdict:
    """The outcome, with what the product's verbs need for it."""

    outcome: Outcome
    closing: Closing | None = None  # if it is adjusted or waived
    new_terms: NewTerms | None = None  # if it is adjusted
    waiver: ev.WaiverReason | None = None  # if it is waived
    fair_values: tuple[ev.SeriesChange, ...] = ()  # if it is settled
    awaiting: tuple[Input, ...] = ()  # if it is pending
    basket_change: BasketChange | None = None
    findings: Findings | None = None  # where Eurex has published figures for the product
    warnings: list[str] = field(default_factory=list)  # each continues a sentence that starts with the action


def waits_for(*awaiting: Input, warning: str | None = None) -> Verdict:
    return Verdict("pending", awaiting=awaiting, warnings=[warning] if warning else [])
