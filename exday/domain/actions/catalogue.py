"""Questions about a kind of action by its name, for the merge, the readers, the forms and the templates."""

from typing import get_args

from exday.domain.actions.kinds import Effect, Formula, Kind, Rule, step_class
from exday.domain.actions.terms import Terms

KINDS: tuple[Kind, ...] = get_args(Kind)


def effect_of(kind: Kind, method: str | None = None) -> Effect:
    return step_class(kind, method).about.effect


def needed_terms(kind: Kind) -> tuple[str, ...]:
    return step_class(kind).about.needs


def terms_of(kind: Kind) -> tuple[str, ...]:
    """The terms that a kind needs, and then those that it may have."""
    about = step_class(kind).about
    return (*about.needs, *about.may_have)


def missing_terms(kind: Kind, terms: Terms) -> list[str]:
    """The terms that R needs and a step lacks. Other shares' prices are not among them: they are awaited."""
    needed = list(needed_terms(kind))
    if terms.distributed:
        return [
            term for term in needed if any(vars(company).get(term) is None for company in terms.distributed)
        ]
    if terms.has_share_ratio:
        needed += ("old_shares", "new_shares")
    return [term for term in dict.fromkeys(needed) if getattr(terms, term) is None]


TERMS = tuple(dict.fromkeys(term for kind in KINDS for term in terms_of(kind)))
CASH_KINDS = tuple(kind for kind in KINDS if effect_of(kind) is Effect.CASH)
COUNT_KINDS = tuple(kind for kind in KINDS if effect_of(kind) is Effect.SHARE_COUNT)
FORMULAS: dict[Rule, Formula] = {
    formula.rule: formula for kind in KINDS if (formula := step_class(kind).about.formula)
}
