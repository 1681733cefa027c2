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
    """Whether two actions look like one: the same kind, and no term that is known differs."""
    pairs = [(getattr(a, term), getattr(b, term)) for term in (*TERMS, "then")]
    known = [(x, y) for x, y in pairs if not {x, y} & {None, UNKNOWN}]
    if not a.has_factor and (a.new_underlying, a.new_name) != (b.new_underlying, b.new_name):
        return False
    return a.kind == b.kind and all(x == y for x, y in known) and bool(known or not a.has_factor)


def combined(old: M, new: M) -> tuple[M, list[Clash]]:
    """`old` with the values of `new` over it, and each value that this replaces."""
    update: dict[str, Any] = {}
    clashes: list[Clash] = []
    for name, value in vars(new).items():
        if _is_news(name, getattr(old, name), value):
            update[name], found = _combined_value(name, getattr(old, name), value)
            clashes += found
    result = old.model_copy(update=update) if update else old
    if isinstance(result, FiledStep) and _have_come(result, vars(old), vars(new)):
        return result.model_copy(update={"terms": None}), clashes
    return result, clashes


def _is_news(name: str, was: Any, value: Any) -> bool:
    if value is None or value == was:
        return False
    if was is None:
        return True
    if name in _MAY_BE_UNKNOWN:
        return bool(value != UNKNOWN)
    return not (name == "company" and may_be_one_company(was, value))


def _combined_value(name: str, was: Any, value: Any) -> tuple[Any, list[Clash]]:
    if was is None or (name in _MAY_BE_UNKNOWN and was == UNKNOWN):
        return value, []
    if name == "replaces" and set(was) <= set(value):  # one more future has this successor
        return value, []
    if name == "successors":
        return _combined_successors(was, value)
    if name in ("then", "distributed"):
        return _combined_parts(name, was, value)
    if isinstance(value, dict) and name != "basket":  # a basket is stated whole
        clashes = [(f"{name}.{k}", shown(was[k]), shown(v)) for k, v in value.items() if was.get(k, v) != v]
        return dict(sorted({**was, **value}.items())), clashes
    return value, [(name, shown(was), shown(value))]


def _have_come(step: FiledStep, *sides: dict[str, Any]) -> bool:
    """Whether terms that were unknown are all there now, and one of the two statements has them."""
    if not (step.terms and step.kind) or step.missing_terms:
        return False
    keys = (*needed_terms(step.kind), "distributed")
    return any(side["terms"] is None and any(side[key] for key in keys) for side in sides)


def _combined_parts(
    name: str, old: tuple[Any, ...], new: tuple[Any, ...]
) -> tuple[tuple[Any, ...], list[Clash]]:
    """Steps are matched in order, and companies by ISIN, so that a price can come later."""
    if name == "distributed" and not any(company.held_shares for company in new):
        news = {company.isin: company for company in new}
        if news.keys() <= {company.isin for company in old}:
            new = tuple(news.get(company.isin, company) for company in old)
    key = attrgetter("kind" if name == "then" else "isin")
    if list(map(key, old)) != list(map(key, new)):
        return new, [(name, shown(old), shown(new))]
    pairs = list(map(combined, old, new))
    clashes = [(f"{term} of {key(part)}", a, b) for part, found in pairs for term, a, b in found]
    return tuple(part for part, _ in pairs), clashes


def _combined_successors(
    old: tuple[Successor, ...], new: tuple[Successor, ...]
) -> tuple[tuple[Successor, ...], list[Clash]]:
    """The options' standard size is a matter apart: a list that is silent on it does not contradict it."""
    successors: list[Successor] = []
    clashes: list[Clash] = []
    for of_options in (False, True):
        was, now = (tuple(s for s in side if (s.type == "option") == of_options) for side in (old, new))
        if [s.type for s in was] == [s.type for s in now]:
            for successor, found in map(combined, was, now):
                successors.append(successor)
                clashes += [(f"successor's {key}", a, b) for key, a, b in found]
        elif was and [s.type for s in was] == [s.type for s in now if s in was]:  # one more is named
            successors += now
        else:
            successors += now or was
            clashes += [("successors", shown(was), shown(now))] if was and now else []
    return tuple(successors), clashes


def shown(value: object) -> str:
    """A fact's value in a sentence."""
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
