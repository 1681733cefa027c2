"""Carrying a proposal's changes over to a folder that has changed since.

A proposal stores each folder whole. What it asks for is only the difference from the folder of that time, so an
approval applies that difference, value by value, and leaves all else as it is by now.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Any, TypeVar

from exday.domain.facts.combining import combined, shown
from exday.domain.facts.dossier import Folder
from exday.domain.facts.lists import Discontinuation, Fact, Introduction, ListRow, WholeList
from exday.domain.facts.merge import identity_of

T = TypeVar("T")


class Conflict(Exception):
    """The proposal and a later entry have changed the same thing in different ways. The message says what."""


def rebased(then: Folder, proposed: Folder, now: Folder) -> Folder:
    """Return the folder `now` with the changes that lead from `then` to `proposed`, or raise `Conflict`."""
    return _settled(then, proposed, now, _joined_folders)


def rebased_over(then: Folder, proposed: Folder, since: Sequence[Folder]) -> Folder:
    """Return the proposal rebased on the last of the folder's versions `since`, or raise `Conflict`.

    It must not redo a change that was approved meanwhile and then undone. To see that, it is also rebased on one
    version after the other, which drops each change once a version has it. The two ways differ only in that case.
    """
    now, subject = since[-1], (proposed or then)[0]
    folder = rebased(then, proposed, now)
    for version in since:
        with suppress(Conflict):  # a value that was in the way, and is gone
            then, proposed = version, rebased(then, proposed, version)
    if (then, proposed) != (now, folder):
        raise Conflict(
            f"What it proposes for the {subject} was approved meanwhile, and has been "
            "corrected or taken back since."
        )
    return folder


def _settled(then: T, proposed: T, now: T, join: Callable[[T, T, T], T]) -> T:
    """Return the side that has changed. If both have, and differently, it is up to `join`."""
    if now in (then, proposed):
        return proposed
    if proposed == then:
        return now
    return join(then, proposed, now)


def _settled_parts(
    then: Mapping[Any, T],
    proposed: Mapping[Any, T],
    now: Mapping[Any, T],
    join: Callable[[T | None, T | None, T | None], T | None],
) -> list[T]:
    """Return the parts that are left, in the order of their keys, once each is settled by itself."""
    keys = sorted({*then, *proposed, *now})
    parts = [_settled(then.get(key), proposed.get(key), now.get(key), join) for key in keys]
    return [part for part in parts if part is not None]


def _joined_folders(then: Folder, proposed: Folder, now: Folder) -> Folder:
    first = (proposed or now)[0]
    if isinstance(first, WholeList) and proposed and now:
        return (_joined_lists(first, then, proposed, now),)
    # A date is all that tells one introduction from another, so two that differ may be two accounts of one.
    if isinstance(first, WholeList | Introduction | Discontinuation):
        raise Conflict(f"The {first} has been changed meanwhile.")
    return tuple(_settled_parts(_by_identity(then), _by_identity(proposed), _by_identity(now), _joined_facts))


def _by_identity(folder: Folder) -> dict[Hashable, Fact]:
    return {identity_of(fact): fact for fact in folder}


def _joined_facts(then: Fact | None, proposed: Fact | None, now: Fact | None) -> Fact:
    if now is None:
        raise Conflict(f"The {proposed} has been taken back meanwhile.")
    if proposed is None:
        raise Conflict(f"The {now} has been changed meanwhile.")
    values = {}
    for name, value in vars(proposed).items():
        old, current = getattr(then, name, None), getattr(now, name)
        if current in (old, value):
            values[name] = value
        elif value != old:
            values[name] = _joined_value(now, name, value)
    return now.model_copy(update=values)


def _joined_value(now: Fact, name: str, value: object) -> object:
    """Return what two statements of a value come to, such as two spellings of a company's name."""
    current = getattr(now, name)
    joined, clashes = combined(now, now.model_copy(update={name: value}))
    if clashes or value is None or current is None:
        raise Conflict(
            f"The {now} has {name} {_in_words(current)} by now, and the proposal has {_in_words(value)}."
        )
    return getattr(joined, name)


def _in_words(value: object) -> str:
    return "taken back" if value is None else shown(value)


def _joined_lists(whole: WholeList, then: Folder, proposed: Folder, now: Folder) -> WholeList:
    """Return one list for the day. Lists add up where their types differ."""
    conflict = Conflict(f"The {whole} has other rows by now than the proposal.")

    def refuse(*sides: list[ListRow] | None) -> None:
        """The rows of one type are never joined."""
        raise conflict

    parts = _settled_parts(_by_type(then), _by_type(proposed), _by_type(now), refuse)
    rows = sorted((row for part in parts for row in part), key=attrgetter("code"))
    if len({row.code for row in rows}) < len(rows):
        raise conflict
    return whole.model_copy(update={"rows": tuple(rows)})


def _by_type(folder: Folder) -> dict[str, list[ListRow]]:
    """Return a whole list's rows by their type. A row that has none stands alone."""
    rows = defaultdict(list)
    for whole in folder:
        assert isinstance(whole, WholeList)
        for row in whole.rows:
            rows[row.type or row.code].append(row)
    return rows
