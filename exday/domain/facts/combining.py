"""Two statements of one fact, put together value by value."""

from decimal import Decimal
from operator import attrgetter
from typing import Any, TypeVar

from exday.domain.actions.catalogue import TERMS, needed_terms
from exday.domain.actions.terms import UNKNOWN, Distributed
from exday.domain.companies import may_be_one_company
from exday.domain.facts.lists import Action, FiledStep, Successor
from exday.domain.values import Frozen

M = TypeVar("M", bound=Frozen)
Clash = tuple[str, str, str]  # a key, its old value and its new one
_MAY_BE_UNKNOWN = ("regular_dividend", "ex_date")


def same_terms(a: Action, b: Action) -> bool:
    """Return whether two actions look like one: the same kind, and no term that both know differs."""
    if a.kind != b.kind:
        return False
    pairs = [(getattr(a, term), getattr(b, term)) for term in (*TERMS, "then")]
    known_to_both = [pair for pair in pairs if None not in pair and UNKNOWN not in pair]
    if any(of_a != of_b for of_a, of_b in known_to_both):
        return False
    if a.has_factor:
        return bool(known_to_both)
    return (a.new_underlying, a.new_name) == (b.new_underlying, b.new_name)


def combined(old: M, new: M) -> tuple[M, list[Clash]]:
    """Return `old` with the values of `new` over it, and a clash for each value that this replaces."""
    update: dict[str, Any] = {}
    clashes: list[Clash] = []
    for name, value in vars(new).items():
        if _is_news(name, getattr(old, name), value):
            update[name], its_clashes = _combined_value(name, getattr(old, name), value)
            clashes += its_clashes
    result = old.model_copy(update=update) if update else old
    if isinstance(result, FiledStep) and _have_terms_come(result, vars(old), vars(new)):
        return result.model_copy(update={"terms": None}), clashes
    return result, clashes


def _is_news(name: str, was: Any, value: Any) -> bool:
    """Return whether `value` says something that `was` does not."""
    if value is None or value == was:
        return False
    if was is None:
        return True
    if name in _MAY_BE_UNKNOWN:
        return bool(value != UNKNOWN)
    return not (name == "company" and may_be_one_company(was, value))


def _combined_value(name: str, was: Any, value: Any) -> tuple[Any, list[Clash]]:
    """Return what one key holds afterwards, and its clashes."""
    if was is None or (name in _MAY_BE_UNKNOWN and was == UNKNOWN):
        return value, []
    if name == "replaces" and set(was) <= set(value):  # one more future has this successor
        return value, []
    if name == "successors":
        return _combined_successors(was, value)
    if name == "then":
        return _combined_parts(name, was, value, matched_by="kind")
    if name == "distributed":
        return _combined_parts(name, was, _with_unnamed_companies(was, value), matched_by="isin")
    if isinstance(value, dict) and name != "basket":  # a basket is stated whole
        return _combined_dicts(name, was, value)
    return value, [(name, shown(was), shown(value))]


def _combined_dicts(
    name: str, old: dict[Any, Any], new: dict[Any, Any]
) -> tuple[dict[Any, Any], list[Clash]]:
    clashes = [
        (f"{name}.{key}", shown(old[key]), shown(value))
        for key, value in new.items()
        if key in old and old[key] != value
    ]
    return dict(sorted((old | new).items())), clashes


def _have_terms_come(step: FiledStep, *statements: dict[str, Any]) -> bool:
    """Return whether terms that were unknown are all there now, and one of the statements has them."""
    if not (step.terms and step.kind) or step.missing_terms:
        return False
    keys = (*needed_terms(step.kind), "distributed")
    not_unknown = [statement for statement in statements if statement["terms"] is None]
    return any(statement[key] for statement in not_unknown for key in keys)


def _with_unnamed_companies(
    old: tuple[Distributed, ...], new: tuple[Distributed, ...]
) -> tuple[Distributed, ...]:
    """Return `new`, filled up from `old` if it only adds to companies on file. So a price can come later."""
    if any(company.held_shares for company in new):
        return new
    by_isin = {company.isin: company for company in new}
    if not by_isin.keys() <= {company.isin for company in old}:
        return new
    return tuple(by_isin.get(company.isin, company) for company in old)


def _combined_parts(
    name: str, old: tuple[M, ...], new: tuple[M, ...], *, matched_by: str
) -> tuple[tuple[M, ...], list[Clash]]:
    """Return the steps or companies, combined in pairs. If they do not pair up, the new replace the old."""
    label = attrgetter(matched_by)
    if list(map(label, old)) != list(map(label, new)):
        return new, [(name, shown(old), shown(new))]
    parts: list[M] = []
    clashes: list[Clash] = []
    for part, its_clashes in map(combined, old, new):
        parts.append(part)
        clashes += [(f"{key} of {label(part)}", was, now) for key, was, now in its_clashes]
    return tuple(parts), clashes


def _combined_successors(
    old: tuple[Successor, ...], new: tuple[Successor, ...]
) -> tuple[tuple[Successor, ...], list[Clash]]:
    """Return the successors of both statements, and their clashes.

    The options' standard size is a matter apart: a list that is silent on it does not contradict it.
    """
    old_futures, old_options = _futures_and_options(old)
    new_futures, new_options = _futures_and_options(new)
    futures, futures_clashes = _combined_group(old_futures, new_futures)
    options, options_clashes = _combined_group(old_options, new_options)
    return futures + options, futures_clashes + options_clashes


def _futures_and_options(
    successors: tuple[Successor, ...],
) -> tuple[tuple[Successor, ...], tuple[Successor, ...]]:
    futures = tuple(successor for successor in successors if successor.type != "option")
    options = tuple(successor for successor in successors if successor.type == "option")
    return futures, options


def _combined_group(
    old: tuple[Successor, ...], new: tuple[Successor, ...]
) -> tuple[tuple[Successor, ...], list[Clash]]:
    """Return the futures' successors, or the options', and their clashes."""
    if not (old and new):
        return old or new, []
    old_types = [successor.type for successor in old]
    if old_types == [successor.type for successor in new]:
        successors: list[Successor] = []
        clashes: list[Clash] = []
        for successor, its_clashes in map(combined, old, new):
            successors.append(successor)
            clashes += [(f"successor's {key}", was, now) for key, was, now in its_clashes]
        return tuple(successors), clashes
    if old_types == [successor.type for successor in new if successor in old]:  # one more is named
        return new, []
    return new, [("successors", shown(old), shown(new))]


def shown(value: object) -> str:
    """Return a fact's value as a sentence shows it."""
    match value:
        case Decimal():
            return format(value, "f")
        case bool():
            return "yes" if value else "no"
        case Successor():
            return f"{value.code or 'a new'} {value.type} of size {value.contract_size:f}"
        case FiledStep() | Distributed():
            given = (f"{key} {shown(item)}" for key, item in vars(value).items() if item is not None)
            return f"({', '.join(given)})"
        case tuple():
            return ", ".join(map(shown, value))
        case dict():
            return ", ".join(f"{key}: {shown(item)}" for key, item in value.items())
        case _:
            return str(value)
