"""Questions about a kind of action by its name, for the merge, the readers, the forms and the templates."""

from typing import get_args

from exday.domain.actions.kinds import Effect, Formula, Kind, Rule, step_class
from exday.domain.actions.terms import Distributed, Terms

KINDS: tuple[Kind, ...] = get_args(Kind)


def effect_of(kind: Kind, method: str | None = None) -> Effect:
    """Return what a step of this kind does to the holder of a share."""
    return step_class(kind, method).about.effect


def needed_terms(kind: Kind) -> tuple[str, ...]:
    """Return the terms without which a step of this kind has no R."""
    return step_class(kind).about.needs


def terms_of(kind: Kind) -> tuple[str, ...]:
    """Return the terms that a kind needs, and then those that it may have."""
    about = step_class(kind).about
    return (*about.needs, *about.may_have)


def missing_terms(kind: Kind, terms: Terms) -> list[str]:
    """Return the terms that R needs and a step lacks.

    Other shares' prices are not among them, since those are awaited like the close.
    """
    needed = list(needed_terms(kind))
    if terms.distributed:
        return [term for term in needed if _is_missing_for_any(terms.distributed, term)]
    if terms.has_share_ratio:
        needed += ("old_shares", "new_shares")
    return [term for term in dict.fromkeys(needed) if getattr(terms, term) is None]


def _is_missing_for_any(companies: tuple[Distributed, ...], term: str) -> bool:
    return any(vars(company).get(term) is None for company in companies)


def _formulas_by_rule() -> dict[Rule, Formula]:
    formulas = [step_class(kind).about.formula for kind in KINDS]
    return {formula.rule: formula for formula in formulas if formula}


TERMS = tuple(dict.fromkeys(term for kind in KINDS for term in terms_of(kind)))
CASH_KINDS = tuple(kind for kind in KINDS if effect_of(kind) is Effect.CASH)
COUNT_KINDS = tuple(kind for kind in KINDS if effect_of(kind) is Effect.SHARE_COUNT)
FORMULAS = _formulas_by_rule()
