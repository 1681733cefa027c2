"""Working out an entry before anything is stored: the facts that change, and the events that follow."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from exday.domain.advice import Command, Message
from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable, Problem
from exday.domain.events import ActionAnnounced, Event, Listed
from exday.domain.facts.dossier import Dossier, codes_of
from exday.domain.facts.keys import action_name
from exday.domain.facts.merge import Merged
from exday.domain.facts.page import MarkedPage
from exday.domain.lifecycle.decision import Decision, Remark
from exday.domain.stream import ProductAggregate
from exday.ledger.application import EntryApplication
from exday.ledger.families import Family
from exday.progress import Progress, silent, tracked
from exday.projections.views.differences import Reconciliation
from exday.store.database import Row
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


@dataclass
class FamilyChange:
    """What an entry does to one family. With a problem, nothing is stored."""

    family: Family
    decision: Decision = field(default_factory=Decision)
    amendments: list[tuple[ProductAggregate, list[Event]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def on_file(self) -> dict[str, Filed]:
        return self.family.on_file

    @property
    def merged(self) -> Merged:
        return self.family.merged


@dataclass
class Plan:
    changes: list[FamilyChange]
    sources: list[tuple[SourceFile, bytes]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reconciled: Reconciliation | None = None
    pages: list[MarkedPage] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # those of four eyes

    @property
    def has_news(self) -> bool:
        return bool(self.rows) or any(change.merged.folders or change.amendments for change in self.changes)


def changes(
    known: KnownLedger, families: Sequence[Family], progress: Progress = silent
) -> list[FamilyChange]:
    """Return what an entry does to each of its families."""
    product_of = EntryApplication(known.tx).product
    return [change(family, product_of) for family in tracked(families, progress, "Deciding", len(families))]


def change(family: Family, product_of: Callable[[str], ProductAggregate]) -> FamilyChange:
    """Decide again for a family, and compare with its products' streams."""
    merged = family.merged
    if merged.problems or family.is_idle:
        return FamilyChange(family, problems=merged.problems)
    decision = decide(family.dossier)
    if decision.refusals and (merged.folders or not family.is_relisted):
        return FamilyChange(family, decision, problems=list(placed(decision.refusals, merged)))
    if decision.refusals or not (merged.folders or family.is_relisted):
        return FamilyChange(family, decision)
    before = family.before
    amended = amendments(before, decision, product_of)
    named = {event.action for product, _ in amended for event in product.standing.values() if event.action}
    if lost := sorted(action for action in named if action_name(action) not in before):
        raise LedgerUnavailable(
            Message(
                f"The projections have lost the action {lost[0]}. Nothing was stored. Run ",
                Command("rebuild"),
                ".",
            )
        )
    return FamilyChange(family, decision, amended)


def amendments(
    before: Dossier, decision: Decision, product_of: Callable[[str], ProductAggregate]
) -> list[tuple[ProductAggregate, list[Event]]]:
    """What must be appended to each stream of a family, so that just the decided events stand."""
    products = map(product_of, sorted(codes_of(before) | set(decision.events)))
    pairs = ((product, product.amendments(decision.events.get(product.code, ()))) for product in products)
    return [(product, events) for product, events in pairs if events]


def placed(refusals: Iterable[Remark], merged: Merged) -> Iterator[Problem]:
    """Point each refusal at the first new fact that it is about."""
    for refusal in refusals:
        stated = next((merged.stated[key][0] for key in refusal.about if key in merged.stated), None)
        yield Problem(refusal.message, stated and stated.file, stated and stated.place)


def lost_products(events_before: Mapping[str, Iterable[Event]], decision: Decision) -> Iterator[str]:
    """A warning for each product that an action reached before, and that has no terms on its ex date now."""
    actions = {s.action.name: s for s in decision.actions if s.action.ex_date and not s.cancelled}
    for code, events in events_before.items():
        for event in events:
            summary = actions.get(event.action or "") if isinstance(event, ActionAnnounced) else None
            if summary is None or code in summary.products:
                continue
            listed = next((e for e in decision.events.get(code, ()) if isinstance(e, Listed)), None)
            if listed and listed.date and listed.date >= summary.action.due and not listed.action:
                yield (
                    f"The {summary.action} no longer reaches {code}, whose first terms are as of {listed.date}. "
                    f"Record its terms as of {summary.last_cum_day} or earlier."
                )
