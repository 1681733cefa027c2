"""Facts on file, and which of them belong together.

A folder holds the facts that are stored and changed as one, such as a product's series of one day.
Folders that share a name (a code, an ISIN or an action) form a family. Nothing outside a family
has a bearing on its products, so every decision is made for one family.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from exday.domain.actions.kinds import Effect
from exday.domain.facts.keys import LIST_DAYS, action_name, folder_of, home_name
from exday.domain.facts.lists import (
    Acceptance,
    Action,
    Cancellation,
    Close,
    Discontinuation,
    F,
    Fact,
    Introduction,
    Listing,
    ProductFact,
    Published,
    Series,
    Sighting,
    Suspension,
)

Folder = tuple[Fact, ...]
Dossier = dict[str, Folder]


def codes_in(fact: Fact) -> list[str]:
    """Return the product codes that a fact names."""
    match fact:
        case Series() | Discontinuation() | Suspension() | Published() | Acceptance():
            return [fact.product]
        case ProductFact() | Introduction() | Sighting():
            return [fact.code]
        case Action():
            codes = [*(fact.products or ()), *(fact.new_product_isins or ())]
            for old_code, new_code in (fact.new_codes or {}).items():
                codes += [old_code, new_code]
            for successor in fact.successors or ():
                codes += filter(None, [successor.code, *(successor.replaces or ())])
            return codes
        case _:
            return []


def names_in(folder: Folder) -> set[str]:
    """Return the codes, ISINs and actions that tie a folder to its family."""
    names: set[str | None] = set()
    for fact in folder:
        names.update(codes_in(fact))
        match fact:
            case Series():
                break  # the other rows name the same product
            case Action():
                names |= {action_name(fact.name), fact.underlying, fact.new_underlying}
            case Listing():
                names.add(fact.code)
            case Sighting() if fact.row and fact.row.type:
                if fact.row.underlying:
                    names.add(fact.row.underlying)
                elif fact.row.type == "option":  # its ISIN is that of its share
                    names.add(fact.row.isin)
            case ProductFact() | Close():
                names.add(fact.underlying)
            case Introduction() | Cancellation() | Published() if fact.action:
                names.add(action_name(fact.action))
    return {name for name in names if name} | tacit_names(folder)


def names_of(key: str, folder: Folder) -> set[str]:
    """Return all names of a folder: that of its key, and those in its facts."""
    return {home_name(key), *names_in(folder)}


def tacit_names(folder: Folder) -> set[str]:
    """Return the shares that a folder is about without naming them as underlyings.

    Only a basket ties a share to the companies that it hands out; under the ratio method they stay apart.
    Format 1 has no links for these names.
    """
    names: set[str | None] = set()
    for fact in folder:
        if isinstance(fact, ProductFact):
            if not fact.underlying:
                names.add(fact.isin)
        elif isinstance(fact, Action):
            names.update(fact.basket or ())
            for step in fact.stated_steps:
                if step.method == "basket":
                    names.update(company.isin for company in step.companies)
        else:
            break  # a folder's facts are all of one list
    return {name for name in names if name}


def codes_of(dossier: Dossier) -> set[str]:
    """Return every code that can have events under this dossier."""
    codes: set[str] = set()
    for folder in dossier.values():
        if folder:
            codes.update(codes_in(folder[0]))  # the other facts name the same product
    return codes


def facts_of(dossier: Dossier, model: type[F]) -> Iterator[F]:
    """Yield all facts of one list."""
    for folder in dossier.values():
        if folder and type(folder[0]) is model:
            yield from cast("Sequence[F]", folder)


def facts_in(dossier: Dossier, model: type[F], name: str) -> Sequence[F]:
    """Return the facts of one list about a code or an action."""
    return cast("Sequence[F]", dossier.get(folder_of(model, name), ()))


class Kinship:
    """Names that are joined, directly or through others (union-find)."""

    def __init__(self, groups: Iterable[Iterable[str]] = ()) -> None:
        self._parent: dict[str, str] = {}
        for names in groups:
            self.join(names)

    def join(self, names: Iterable[str]) -> None:
        roots = {self.root(name) for name in names}
        for root in roots:
            self._parent[root] = min(roots)

    def root(self, name: str) -> str:
        """Return the name that stands for all that are joined to this one."""
        parent = self._parent
        while (above := parent.get(name, name)) != name:
            grandparent = parent.get(above, above)
            parent[name] = grandparent  # so the next search takes half the steps
            name = grandparent
        return name

    def kin(self, name: str) -> list[str]:
        """Return the name and all that are joined to it, sorted."""
        root = self.root(name)
        return sorted({name, *(other for other in list(self._parent) if self.root(other) == root)})


def families_in(dossier: Dossier, before: Dossier | None = None) -> list[list[str]]:
    """Return the keys of each family. What was one family `before` a change counts as one."""
    folders = [*dossier.items(), *(before or {}).items()]
    kin = Kinship(names_of(key, folder) for key, folder in folders)
    families: dict[str, list[str]] = defaultdict(list)
    for key in sorted(dossier.keys() - {LIST_DAYS}):
        families[kin.root(home_name(key))].append(key)
    shared_keys = [LIST_DAYS] if LIST_DAYS in dossier else []
    return [keys + shared_keys for keys in families.values()]


def cancelled_on(dossier: Dossier, action: str) -> dt.date | None:
    """Return the day on which an action was called off, if it was."""
    cancellations = facts_in(dossier, Cancellation, action)
    return cancellations[0].date if cancellations else None


def stands(dossier: Dossier, action: Action) -> bool:
    """Return False for an action that was cancelled before its ex date."""
    day = cancelled_on(dossier, action.name)
    return day is None or day >= action.due


def shares(dossier: Dossier) -> Kinship:
    """Return the ISINs, joined where one share has had them. An exchange or a basket gives another share."""
    return Kinship(
        (action.underlying, action.new_underlying)
        for action in facts_of(dossier, Action)
        if action.underlying
        and action.new_underlying
        and action.effects.isdisjoint({Effect.EXCHANGE, Effect.BASKET})
        and stands(dossier, action)
    )
