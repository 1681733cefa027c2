"""Working out an entry before anything is stored: the facts that change, and the events that follow."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exday.domain.decide import decide
from exday.domain.errors import LedgerUnavailable, Problem
from exday.domain.events import Event
from exday.domain.facts.dossier import Dossier, Kinship, codes_of, names_in
from exday.domain.facts.keys import action_name, folder_key, home_name
from exday.domain.facts.lists import Series, Stated
from exday.domain.facts.merge import Merged, merge
from exday.domain.lifecycle.timeline import Decision, Remark
from exday.domain.product import ProductAggregate
from exday.ledger import folders
from exday.ledger.mapper import Filed, load_product
from exday.store.database import Transaction


class Family(NamedTuple):
    on_file: dict[str, Filed]
    incoming: list[Stated]


@dataclass
class FamilyChange:
    on_file: dict[str, Filed]
    merged: Merged
    decision: Decision = field(default_factory=Decision)
    amendments: list[tuple[ProductAggregate, list[Event]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def families(tx: Transaction, incoming: Sequence[Stated], known_at: int) -> list[Family]:
    """The incoming facts, each with the folders on file that it has a bearing on."""
    by_folder: dict[str, list[Stated]] = defaultdict(list)
    for stated in incoming:
        by_folder[folder_key(stated.fact)].append(stated)
    groups = [_names(key, stated) for key, stated in by_folder.items()]
    on_file = folders.load(tx, {name for names in groups for name in names}, known_at)
    kin = Kinship([*groups, *(names_in(filed.folder) for filed in on_file.values())])
    found: dict[str, Family] = {}
    for key, stated_here in by_folder.items():
        found.setdefault(kin.root(home_name(key)), Family({}, [])).incoming.extend(stated_here)
    for key, filed in on_file.items():
        if family := found.get(kin.root(home_name(key))):
            family.on_file[key] = filed
    return [family for _, family in sorted(found.items())]


def _names(key: str, incoming: list[Stated]) -> set[str]:
    if isinstance(incoming[0].fact, Series):
        return {home_name(key)}
    return {home_name(key)} | names_in(tuple(stated.fact for stated in incoming))


def merged_change(tx: Transaction, family: Family, known_at: int, *, correct: bool) -> FamilyChange:
    merged = merge(folders.dossier_of(family.on_file), family.incoming, correct=correct)
    return change(tx, family.on_file, merged, known_at)


def change(tx: Transaction, on_file: dict[str, Filed], merged: Merged, known_at: int) -> FamilyChange:
    """Decide again for a family whose folders change, and compare with its products' streams."""
    if merged.problems:
        return FamilyChange(on_file, merged, problems=merged.problems)
    before = folders.dossier_of(on_file)
    after = before | merged.folders
    decision = decide(after)
    if decision.refusals:
        return FamilyChange(on_file, merged, decision, problems=list(placed(decision.refusals, merged)))
    if not merged.folders:
        return FamilyChange(on_file, merged, decision)
    found = amendments(before, decision, lambda code: load_product(tx, code, known_at))
    named = {event.action for product, _ in found for event in product.standing.values() if event.action}
    if lost := sorted(action for action in named if action_name(action) not in before):
        raise LedgerUnavailable(
            f"The projections have lost the action {lost[0]}. Nothing was stored. Run `exday rebuild`."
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
