"""Working out an entry before anything is stored: the facts that change, and the events that follow."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from exday.domain.advice import Command, Message
from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable, Problem, Refused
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


@dataclass
class FamilyChange:
    """What an entry does to one family. With a problem, nothing is stored."""

    family: Family
    decision: Decision = field(default_factory=Decision)
    amendments: list[tuple[ProductAggregate, list[Event]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def merged(self) -> Merged:
        return self.family.merged


@dataclass
class Plan:
    """All that an entry would store, and what is to be told of it."""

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
    return [_change(family, product_of) for family in tracked(families, progress, "Deciding", len(families))]


def problems_in(changes: Iterable[FamilyChange]) -> list[Problem]:
    return [problem for change in changes for problem in change.problems]


def plan_for(known: KnownLedger, families: Sequence[Family]) -> Plan:
    """Return the entry that changes these families. Raises `Refused` with all that is wrong."""
    plan = Plan(changes(known, families))
    if problems := problems_in(plan.changes):
        raise Refused(*problems)
    return plan


def _change(family: Family, product_of: Callable[[str], ProductAggregate]) -> FamilyChange:
    """Decide again for a family, and compare with its products' streams."""
    merged = family.merged
    if merged.problems or family.is_idle:
        return FamilyChange(family, problems=merged.problems)
    decision = decide(family.dossier)
    if decision.refusals:
        if family.is_relisted and not merged.folders:  # its own facts are at fault, and not the list
            return FamilyChange(family, decision)
        return FamilyChange(family, decision, problems=placed(decision.refusals, merged))
    if not family.is_touched:
        return FamilyChange(family, decision)
    before = family.before
    amended = amendments(before, decision, product_of)
    _check_no_action_is_lost(before, [product for product, _ in amended])
    return FamilyChange(family, decision, amended)


def _check_no_action_is_lost(before: Dossier, products: Iterable[ProductAggregate]) -> None:
    """Facts are found through the projections. If those lacked an action, its events would be superseded."""
    actions = {event.action for product in products for event in product.standing.values() if event.action}
    lost = [action for action in actions if action_name(action) not in before]
    if lost:
        raise LedgerUnavailable(
            Message(
                f"The projections have lost the action {min(lost)}. Nothing was stored. Run ",
                Command("rebuild"),
                ".",
            )
        )


def amendments(
    before: Dossier, decision: Decision, product_of: Callable[[str], ProductAggregate]
) -> list[tuple[ProductAggregate, list[Event]]]:
    """Return what must be appended to each stream of a family, so that just the decided events stand."""
    amended = []
    for code in sorted(codes_of(before) | set(decision.events)):
        product = product_of(code)
        if events := product.amendments(decision.events.get(code, ())):
            amended.append((product, events))
    return amended


def placed(refusals: Iterable[Remark], merged: Merged) -> list[Problem]:
    """Return each refusal as a problem of the first new fact that it is about."""
    problems = []
    for refusal in refusals:
        new_facts = [merged.stated[key][0] for key in refusal.about if key in merged.stated]
        if new_facts:
            problems.append(Problem(refusal.message, new_facts[0].file, new_facts[0].place))
        else:
            problems.append(Problem(refusal.message))
    return problems


def lost_products(events_before: Mapping[str, Iterable[Event]], decision: Decision) -> Iterator[str]:
    """Yield a warning for each product that an action reached before, and that has no terms on its ex date now."""
    dated = {
        each.action.name: each for each in decision.actions if each.action.ex_date and not each.cancelled
    }
    for code, events in events_before.items():
        listed = next((event for event in decision.events.get(code, ()) if isinstance(event, Listed)), None)
        if listed is None or listed.date is None or listed.action:
            continue
        for event in events:
            if not (isinstance(event, ActionAnnounced) and event.action in dated):
                continue
            summary = dated[event.action]
            if code not in summary.products and listed.date >= summary.action.due:
                yield (
                    f"The {summary.action} no longer reaches {code}, whose first terms are as of {listed.date}. "
                    f"Record its terms as of {summary.last_cum_day} or earlier."
                )
