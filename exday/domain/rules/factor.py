"""The adjustment factor R of a whole action, from the formulas of its steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from exday.domain.actions.kinds import Effect, Rule
from exday.domain.actions.workings import Quote, Workings
from exday.domain.errors import Impossible
from exday.domain.facts.lists import Close
from exday.domain.rounding import figure, from_fraction
from exday.domain.rules.action import ActionStep, CorporateAction
from exday.domain.state import Input
from exday.domain.values import Frozen

R_PLACES = 8
LAST_PLACE = Decimal("1e-8")  # an announced R may be cut off instead of rounded
IT21_R_PLACES = 6

_CHANGE_THE_COUNT = {Effect.SHARE_COUNT, Effect.EXCHANGE}


class Factor(Frozen):
    """R, and all that went into it. The factors of `steps` are not rounded; they are cut off only for showing."""

    r: Decimal
    rule: Rule
    figures: dict[str, Decimal] = {}
    it21: bool = False
    published: bool = False
    from_terms: Decimal | None = None
    steps: tuple["Factor", ...] = ()


@dataclass(frozen=True)
class Pricing:
    """What the facts so far give for an action: R or what it lacks, and the same for the cum price."""

    factor: Factor | None = None
    awaiting: tuple[Input, ...] = ()
    cum: Decimal | None = None
    cum_awaiting: tuple[Input, ...] = ()


def quote_of(close: Close | None, currency: str | None, *, it21: bool = False) -> Quote:
    """The price that the formulas start from: the close, or for group IT21 the official price."""
    if close is None:
        return Quote(None, currency, it21)
    return Quote(close.official_price if it21 else close.price, currency, it21)


def pricing(action: CorporateAction, quote: Quote) -> Pricing:
    """R and the cum price of an action. Raises `Impossible` if its figures allow no R."""
    if not action.has_factor:
        lacks_terms = action.makes_basket and not action.basket and not all(s.terms for s in action.steps)
        return Pricing(awaiting=("terms",) if lacks_terms else ())
    factor, awaiting = _factor(action.steps, quote, action.r_factor, counted=action.effects)
    if quote.it21:  # only a LEPO needs the cum price, and that group has no options
        return Pricing(factor, awaiting)
    workings = Workings(quote, action.steps[0].regular_dividend)
    cum = workings.cum()
    if workings.lacking:
        return Pricing(factor, awaiting, None, tuple(workings.lacking))
    return Pricing(factor, awaiting, figure(cum.amount))


def total_return_pricing(action: CorporateAction, quote: Quote) -> Pricing | None:
    """A total return future passes cash on by itself, so only the other steps count. None if there are none."""
    if Effect.CASH not in action.effects:
        return pricing(action, quote)
    others = action.effects - {Effect.CASH}
    return Pricing(*_factor(action.steps, quote, None, counted=others)) if others else None


def share_count(action: CorporateAction, quote: Quote, r: Decimal) -> Fraction | None:
    """The part of R that is no payout: old shares for one new share. None while its terms are lacking.

    It is exact where it can be, so that three for one gives a weight of 3.
    """
    worked = _work(action.steps, quote, counted=action.effects & _CHANGE_THE_COUNT)
    exact = None if worked.lacking else worked.product
    if action.effects <= _CHANGE_THE_COUNT and (exact is None or from_fraction(exact, R_PLACES) != r):
        return Fraction(r)
    return exact


def exact_factor(action: CorporateAction, quote: Quote) -> Fraction | None:
    """What the terms give for R, not rounded. None if they lack something, or give none."""
    try:
        worked = _work(action.steps, quote, action.effects)
    except Impossible:
        return None
    return None if worked.lacking or not action.has_factor else worked.product


def pays_out(action: CorporateAction) -> bool:
    """Whether value leaves the share, so that more changes than the number of shares."""
    return action.has_factor and not action.effects <= _CHANGE_THE_COUNT


def is_worthless_right(action: CorporateAction, factor: Factor | None) -> bool:
    """A right to buy at or above the share's price adjusts nothing."""
    if factor is None or factor.r < 1:
        return False
    # The factor of a total return future leaves out the action's cash.
    counts_only_rights = all(part.rule == "rights_issue" for part in factor.steps or (factor,))
    return counts_only_rights or action.effects == {Effect.RIGHTS}


class _Worked(NamedTuple):
    """The steps that count towards a factor, each with its workings."""

    steps: list[tuple[ActionStep, Workings]]
    lacking: tuple[Input, ...]

    @property
    def product(self) -> Fraction:
        """The exact R. A worthless right shows its own figure only where it stands alone."""
        if len(self.steps) == 1:
            return self.steps[0][1].run()
        return math.prod((workings.applied() for _, workings in self.steps), start=Fraction(1))


def _work(steps: Sequence[ActionStep], quote: Quote, counted: frozenset[Effect]) -> _Worked:
    """Run the formulas in order, each at the price that the steps before it leave.

    A step that is not counted is run only if a later one needs the price that it leaves.
    """
    lacking: dict[Input, None] = {}
    worked, before = [], None
    for step in steps:
        formula = step.terms.factor if step.terms else None
        may_lapse = step.effect is Effect.RIGHTS
        before = Workings(quote, step.regular_dividend, formula, may_lapse, before, lacking)
        if step.effect in counted:
            before.run()
            worked.append((step, before))
    return _Worked(worked, tuple(lacking))


def _factor(
    steps: Sequence[ActionStep], quote: Quote, published: Decimal | None, counted: frozenset[Effect]
) -> tuple[Factor | None, tuple[Input, ...]]:
    """R, or else the inputs that it lacks. A published R wins, and needs no terms."""
    try:
        worked = _work(steps, quote, counted)
    except Impossible:
        if published is None:
            raise
        return _as_published(published), ()
    if worked.lacking and published:
        return _as_published(published), ()
    if worked.lacking:
        return None, worked.lacking
    own = _from_terms(worked, it21=quote.it21)
    if published:
        return own.model_copy(update={"r": published, "published": True, "from_terms": own.r}), ()
    if own.r <= 0:
        figures = "; ".join(str(workings) for _, workings in worked.steps)
        raise Impossible(f"R would be {own.r:f}, and it must be above 0 ({figures})")
    return own, ()


def _as_published(r: Decimal) -> Factor:
    return Factor(r=r, rule="published", published=True)


def _from_terms(worked: _Worked, *, it21: bool) -> Factor:
    """R, rounded once, with the figures of each step."""
    r = from_fraction(worked.product, IT21_R_PLACES if it21 else R_PLACES)
    if len(worked.steps) == 1:
        step, workings = worked.steps[0]
        return Factor(r=r, rule=_rule_of(step), figures=workings.used, it21=it21)
    parts = tuple(
        Factor(
            r=figure(workings.applied()),
            rule=_rule_of(step),
            figures=workings.used,
            it21=it21,
        )
        for step, workings in worked.steps
    )
    figures = {f"R{number}": part.r for number, part in enumerate(parts, 1)}
    return Factor(r=r, rule="steps", figures=figures, it21=it21, steps=parts)


def _rule_of(step: ActionStep) -> Rule:
    assert step.terms and step.terms.about.formula, "only steps with a formula give an R"
    return step.terms.about.formula.rule
