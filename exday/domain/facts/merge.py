"""Putting new facts together with those on file: a repeat, news, or a conflict."""

import datetime as dt
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum, auto
from itertools import pairwise
from typing import Any

from exday.domain.advice import AsCorrection, Message, Option
from exday.domain.errors import Problem
from exday.domain.facts.combining import combined, same_terms, shown
from exday.domain.facts.completeness import faults, lacking_key
from exday.domain.facts.correcting import making_way, without_other_open_interest
from exday.domain.facts.dossier import Dossier, Folder, facts_in, facts_of, shares, stands
from exday.domain.facts.keys import action_name, folder_key, folder_of, list_of
from exday.domain.facts.lists import (
    Acceptance,
    Action,
    Discontinuation,
    Fact,
    FiledStep,
    Introduction,
    ProductFact,
    Published,
    Series,
    Sighting,
    Stated,
    Suspension,
)

REISSUE_DAYS = 60


@dataclass
class Merged:
    """The folders that change, as they then are, and where each was stated."""

    folders: Dossier = field(default_factory=dict)
    stated: dict[str, list[Stated]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def merge(dossier: Dossier, incoming: Iterable[Stated], *, correct: bool) -> Merged:
    """Put new facts together with those on file. With `correct` they win over those, but never over each other."""
    merger = _Merger(dossier, correct)
    for stated in sorted(incoming, key=lambda stated: _turn(stated.fact)):
        merger.add(stated)
    return merger.result()


class _Turn(IntEnum):
    """A fact's identity can depend on other facts, so those are merged first."""

    OWN_IDENTITY = auto()
    ACTION_BY_ITS_DAY = auto()
    DATED_IN_A_LIFE = auto()
    UNDATED_IN_A_LIFE = auto()


def _turn(fact: Fact) -> _Turn:
    if isinstance(fact, Action) and not fact.id:
        return _Turn.ACTION_BY_ITS_DAY
    if not isinstance(fact, Introduction | Discontinuation):
        return _Turn.OWN_IDENTITY
    return _Turn.DATED_IN_A_LIFE if fact.date else _Turn.UNDATED_IN_A_LIFE


class _Merger:
    def __init__(self, dossier: Dossier, correct: bool) -> None:
        self.dossier = dossier
        self.correct = correct
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.news: dict[str, dict[Hashable, Stated]] = {}
        self.stated: dict[str, list[Stated]] = {}
        self.actions = {action.name: action for action in facts_of(dossier, Action)}
        standing = [action for action in self.actions.values() if stands(dossier, action)]
        self.by_day = {(action.underlying, action.ex_date): action.name for action in standing}
        self.unnamed: set[str] = set()

    def refuse(self, stated: Stated, message: str, key: str | None = None) -> None:
        self.problems.append(
            Problem(Message(f"{stated.fact} ", message, "."), stated.file, stated.place, key)
        )

    def add(self, stated: Stated) -> None:
        if isinstance(stated.fact, Action):
            if lack := _lack_of_identity(stated.fact):
                self.problems.append(Problem(lack, stated.file, stated.place))
                return
            stated = stated._replace(fact=self._named(stated.fact))
        key = folder_key(stated.fact)
        self.stated.setdefault(key, []).append(stated)
        news = self.news.setdefault(key, {})
        identity = identity_of(stated.fact)
        earlier = news.setdefault(identity, stated)
        if earlier is not stated:
            news[identity] = self._joined(earlier, stated)

    def _joined(self, earlier: Stated, stated: Stated) -> Stated:
        fact, clashes = combined(earlier.fact, stated.fact)
        if self._refused_as_second(earlier.fact, stated):
            return earlier
        where = ", ".join(filter(None, [earlier.file, earlier.place]))
        for name, old, new in clashes:
            self.refuse(stated, f"has {name} {new} here, but {old} in {where}. Keep the right one")
        return earlier._replace(fact=fact)

    def _named(self, action: Action) -> Action:
        """Return the action with an id. Without one, it is its share's action of that day, else a new one."""
        name = action.id or self.by_day.get((action.underlying, action.ex_date))
        name = name or default_id(action, self.dossier)
        self.by_day.setdefault((action.underlying, action.ex_date), name)
        if not action.id and name not in self.actions and action_name(name) not in self.news:
            self.unnamed.add(name)
        return action.model_copy(update={"id": name})

    def result(self) -> Merged:
        folders: Dossier = {}
        for key, news in self.news.items():
            on_file = self.dossier.get(key, ())
            folder = {identity_of(fact): fact for fact in on_file}
            if list_of(key) in ("introduction", "discontinuation"):
                news = self._by_life(news, folder)
            for identity, stated in news.items():
                old = folder.get(identity)
                folder[identity] = fact = stated.fact if old is None else self._amended(old, stated)
                for fault in faults(fact):
                    self.refuse(stated, fault, key=lacking_key(fact))
            facts = tuple(folder[identity] for identity in sorted(folder))
            if facts != on_file:
                folders[key] = facts
                self._refuse_contradicting_rows(facts, news)
        if not self.problems:
            self._refuse_reissues({**self.dossier, **folders})
        return Merged(folders, {key: self.stated[key] for key in folders}, self.problems, self.notes)

    def _refused_as_second(self, old: Fact, stated: Stated) -> bool:
        """Refuse an action of another kind on the same day, and return whether it was refused.

        It is likelier a second action than a mistake, and a correction would erase the first.
        """
        new = stated.fact
        if not (isinstance(old, Action) and isinstance(new, Action)):
            return False
        if not old.kind or not new.kind or old.kind == new.kind:
            return False
        values = {key: getattr(new, key) for key in FiledStep.model_fields if key != "kind"}
        terms = "".join(f", {key} = {shown(value)}" for key, value in values.items() if value is not None)
        self.refuse(
            stated,
            f"has kind {new.kind} here, but is already a {old.kind}. A share has one action per ex date. If both "
            f'happen, leave the kind out and give the later one as a step: [[action.then]] with kind = "{new.kind}"'
            f"{terms}. Only if the {old.kind} is wrong, replace it as a correction",
        )
        return True

    def _refuse_contradicting_rows(self, facts: Folder, news: dict[Hashable, Stated]) -> None:
        whole = facts[0]  # a row without an expiry sorts first
        if not (isinstance(whole, Series) and whole.expiry is None and whole.has_open_interest is False):
            return
        for row in facts[1:]:
            if not (isinstance(row, Series) and row.is_open):
                continue
            stated = news.get(row.key) or news.get(whole.key)
            if stated:
                self.refuse(
                    stated,
                    f"contradicts another row: {whole.product} has no open interest, but {row} "
                    f"has. Correct the wrong one",
                )

    def _amended(self, old: Fact, stated: Stated) -> Fact:
        """Return the fact on file, with the news that `stated` brings."""
        new = stated.fact
        if isinstance(old, Action) and isinstance(new, Action):
            is_provisional = old.terms and not old.day  # all that was announced is that something will come
            if self.correct or (is_provisional and new.kind):
                old = making_way(old, new, self.notes)
            elif self._refused_as_second(old, stated):
                return old
        if isinstance(old, Series) and isinstance(new, Series) and self.correct:
            old = without_other_open_interest(old, new)
        fact, clashes = combined(old, new)
        if not self.correct:
            for name, was, now in clashes:
                advice = Message("If the new value is right, record it ", AsCorrection())
                self.refuse(
                    stated, Message(f"has {name} {now} here, but {was} on record. ", advice), key=name
                )
        return fact

    def _by_life(self, news: dict[Hashable, Stated], folder: dict[Any, Fact]) -> dict[Hashable, Stated]:
        """A code is introduced and discontinued once in each life: find the life that each date is in."""
        lives: dict[Any, Stated] = {}
        for stated in news.values():
            fact, day = stated.fact, identity_of(stated.fact)
            life = _life_of(day, sorted({*folder, *lives}), self._life_marks(fact))
            lives[life] = self._joined(lives[life], stated) if life in lives else stated
        return lives

    def _life_marks(self, fact: Fact) -> list[dt.date]:
        """Return the days which, if they lie between two such facts, put them into different lives of the code."""
        if isinstance(fact, Introduction):
            keys = [folder_of(Discontinuation, fact.code)]
        else:
            assert isinstance(fact, Discontinuation)
            keys = [folder_of(ProductFact, fact.product), folder_of(Introduction, fact.product)]
        others = [other for key in keys for other in self.dossier.get(key, ())]
        others += [stated.fact for key in keys for stated in self.stated.get(key, ())]
        return [*map(identity_of, others), *self._changes_of_life_in_lists(fact)]

    def _changes_of_life_in_lists(self, fact: Introduction | Discontinuation) -> Iterator[dt.date]:
        """Yield the days on which the whole lists show a code's end, or for a discontinuation its new life."""
        code = fact.code if isinstance(fact, Introduction) else fact.product
        sightings = facts_in(self.dossier, Sighting, code)
        for before, after in pairwise(sightings):
            has_another_isin = before.row and after.row and before.row.isin != after.row.isin
            is_end, is_return = after.row is None, before.row is None
            if has_another_isin or (is_end if isinstance(fact, Introduction) else is_return):
                yield after.date

    def _refuse_reissues(self, dossier: Dossier) -> None:
        if not self.unnamed:
            return
        actions = [action for action in facts_of(dossier, Action) if action.day and stands(dossier, action)]
        share = shares(dossier)
        for action in (action for action in actions if action.name in self.unnamed):
            for other in actions:
                is_first = other.name in self.actions or (
                    other.name in self.unnamed and other.due < action.due
                )
                if (
                    is_first
                    and 0 < abs((action.due - other.due).days) <= REISSUE_DAYS
                    and share.root(action.underlying or "") == share.root(other.underlying or "")
                    and same_terms(action, other)
                ):
                    self.refuse(
                        self.stated[folder_key(action)][0],
                        Message(
                            f"on {action.due} has the kind and terms of {other} on {other.due}, so it looks like a "
                            f'reissue. To move the date, record id = "{other.name}" and the new ex_date ',
                            AsCorrection(),
                            ". If it is a second action, give it its own id. A notice takes its id from ",
                            Option("action"),
                        ),
                    )


def default_id(action: Action, dossier: Dossier) -> str:
    """Return the id for an action that has none: its share and ex date.

    An action keeps its id when its date moves. Another action on the day that it left gets a number as well.
    """
    on_file = {other.name: other for other in facts_of(dossier, Action)}
    name, number = action.name, 1
    while name in on_file and _takes_vacated_day(action, on_file[name]):
        number += 1
        name = f"{action.name}-{number}"
    return name


def _takes_vacated_day(action: Action, holder: Action) -> bool:
    """Return whether the holder of the id has moved away, and the action is not just that one, stated again."""
    if holder.ex_date == action.ex_date or action.kind is None:
        return False
    has_no_terms_to_compare = bool(action.missing_terms or holder.missing_terms)
    return not (same_terms(holder, action) or (action.kind == holder.kind and has_no_terms_to_compare))


def _lack_of_identity(action: Action) -> str | None:
    """Return why it cannot be told which action is meant, or None if it can."""
    if action.id or (action.underlying and action.day):
        return None
    if action.underlying and action.ex_date:
        return 'an action needs an id while its ex_date is unknown, such as id = "merger-2027".'
    return "an action needs its id, or its underlying and ex_date. Add what is missing."


def _life_of(day: dt.date, known: list[dt.date], marks: list[dt.date]) -> dt.date:
    """Return the known date in the same life of the code as `day`, else `day`. No date means the last life."""
    if day in known:
        return day
    if known and day == dt.date.min:
        return known[-1]
    same = (other for other in known if not any(min(day, other) < mark <= max(day, other) for mark in marks))
    return next(same, day)


def identity_of(fact: Fact) -> Any:
    """Return what tells a fact from the others in its folder."""
    match fact:
        case Series() | Published() | Acceptance():
            return fact.key
        case ProductFact():
            return fact.as_of or dt.date.min
        case Introduction() | Discontinuation() | Suspension() | Sighting():
            return fact.date or dt.date.min
        case _:
            return 0
