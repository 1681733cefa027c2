"""Who makes an entry, and what is told of it."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from exday.domain.advice import Message, Option, With
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.page import MarkedPage
from exday.projections.views.breaks import Break
from exday.projections.views.changes import FactChange, ProductChange, Waiting
from exday.projections.views.differences import Reconciliation
from exday.projections.views.next_steps import NextStep
from exday.projections.views.worksheet import Worksheet
from exday.store.records.entries import EntryKind

MAX_REASON = 1_000
_NEEDS_A_REASON = {
    "correct": "correct a record",
    "retract": "retract a record",
    "accept": "accept a break",
    "reject": "reject a proposal",
    "four_eyes_on": "switch four eyes on",
    "four_eyes_off": "switch four eyes off",
}


@dataclass
class Receipt:
    """What a call changed. `entry` is None if there was nothing new, on a dry run, and while it awaits approval."""

    entry: int | None = None
    dry_run: bool = False
    facts: list[FactChange] = field(default_factory=list)
    products: list[ProductChange] = field(default_factory=list)
    waiting: list[Waiting] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    reconciled: Reconciliation | None = None  # a recorded page's figures against the ledger's
    next: list[NextStep] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)  # the open ones of the products that it concerns
    proposal: int | None = None  # the one that the call made, approved or rejected
    # These two are for showing a preview, and are left out of JSON: each page with what was read from it, and
    # what the first few actions come to.
    pages: list[MarkedPage] = field(default_factory=list, repr=False, compare=False)
    sheets: list[Worksheet] = field(default_factory=list, repr=False, compare=False)
    # The `Consequences` of a dry run, which `confirms=` compares. A proposal's stored preview has none.
    _effect: Annotated[Any, Field(exclude=True)] = field(default=None, repr=False, compare=False)


class ResultChanged(Refused):
    """The ledger has changed since a dry run, and the entry would now have another result."""


@dataclass(frozen=True)
class Signature:
    """Who makes an entry, and why."""

    kind: EntryKind
    by: str | None
    reason: str | None
    confirms: Receipt | None = None  # the dry run that was agreed to
    approved_by: str | None = None
    proposal: int | None = None

    def __post_init__(self) -> None:
        if self.kind in _NEEDS_A_REASON and not (self.reason or "").strip():
            message = Message(f"To {_NEEDS_A_REASON[self.kind]}, say why ", With("reason"), ".")
            raise Refused(Problem(message, key="reason"))
        _check_plain_text(Option("reason"), self.reason)
        _check_plain_text(Option("by"), self.by)
        _check_plain_text(Option("by"), self.approved_by)


def _check_plain_text(option: Option, text: str | None) -> None:
    if not text:
        return
    in_one_line = " ".join(text.split())
    if len(text) > MAX_REASON or not in_one_line.isprintable():
        raise Refused(
            Message(option, f" is {quoted(text)}; give plain text of at most {MAX_REASON} characters.")
        )
