"""Working out an entry before anything is stored: the facts that change, and the events that follow."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exday.domain.advice import Command, Message
from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable, Problem
from exday.domain.events import ActionAnnounced, Event, Listed
from exday.domain.facts.dossier import Dossier, Kinship, codes_of, names_in
from exday.domain.facts.keys import action_name, folder_key, home_name
from exday.domain.facts.lists import Stated
from exday.domain.facts.merge import Merged, merge
from exday.domain.lifecycle.decision import Decision, Remark
from exday.domain.stream import ProductAggregate
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


class Family(NamedTuple):
    """The folders on file that some new facts have a bearing on, and what the merge makes of them."""

    on_file: dict[str, Filed]
    merged: Merged

    @property
    def dossier(self) -> Dossier:
        """The family's facts once the new ones are in."""
        return folders.dossier_of(self.on_file) | self.merged.folders


@dataclass
class FamilyChange:
    """What an entry does to one family. With a problem, nothing is stored."""

    on_file: dict[str, Filed]
    merged: Merged
    decision: Decision = field(default_factory=Decision)
    amendments: list[tuple[ProductAggregate, list[Event]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def families(known: KnownLedger, incoming: Sequence[Stated], *, correct: bool) -> list[Family]:
    """The incoming facts, merged into the families that they belong to.

    Only the merge shows all names of a fact: an ISIN means a basket only beside the `method` on file. So
    families are loaded and merged again until no folder leads out of its own.
    """
    by_folder: dict[str, list[Stated]] = defaultdict(list)
    for stated in incoming:
        by_folder[folder_key(stated.fact)].append(stated)
    groups = [{home_name(key), *names_in(tuple(s.fact for s in own))} for key, own in by_folder.items()]
    while True:
        on_file = folders.load(known, set().union(*groups))
        kin = Kinship([*groups, *(names_in(filed.folder) for filed in on_file.values())])
        found = _merged_by_family(kin, by_folder, on_file, correct=correct)
        names = (names_in(folder) for family in found for folder in family.merged.folders.values())
        leading_out = [own for own in names if len(set(map(kin.root, own))) > 1]
        if not leading_out:
            return found
        groups += leading_out


def _merged_by_family(
    kin: Kinship, by_folder: dict[str, list[Stated]], on_file: dict[str, Filed], *, correct: bool
) -> list[Family]:
    incoming: dict[str, list[Stated]] = defaultdict(list)
    filed: dict[str, dict[str, Filed]] = defaultdict(dict)
    for key, stated in by_folder.items():
        incoming[kin.root(home_name(key))] += stated
    for key, folder in on_file.items():
        filed[kin.root(home_name(key))][key] = folder
    return [
        Family(filed[root], merge(folders.dossier_of(filed[root]), incoming[root], correct=correct))
        for root in sorted(incoming)
    ]


def change(family: Family, product_of: Callable[[str], ProductAggregate]) -> FamilyChange:
    """Decide again for a family whose folders change, and compare with its products' streams."""
    on_file, merged = family
    if merged.problems:
        return FamilyChange(on_file, merged, problems=merged.problems)
    decision = decide(family.dossier)
    if decision.refusals:
        return FamilyChange(on_file, merged, decision, problems=list(placed(decision.refusals, merged)))
    if not merged.folders:
        return FamilyChange(on_file, merged, decision)
    before = folders.dossier_of(on_file)
    found = amendments(before, decision, product_of)
    named = {event.action for product, _ in found for event in product.standing.values() if event.action}
    if lost := sorted(action for action in named if action_name(action) not in before):
        raise LedgerUnavailable(
            Message(
                f"The projections have lost the action {lost[0]}. Nothing was stored. Run ",
                Command("rebuild"),
                ".",
            )
        )
    return FamilyChange(on_file, merged, decision, found)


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
