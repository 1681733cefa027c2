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

_COUNT_EFFECTS = {Effect.SHARE_COUNT, Effect.EXCHANGE}  # these change the number of shares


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
    """Return the price that the formulas start from: the close, or for group IT21 the official price."""
    if close is None:
        return Quote(None, currency, it21)
    return Quote(close.official_price if it21 else close.price, currency, it21)


def pricing(action: CorporateAction, quote: Quote) -> Pricing:
    """Return R and the cum price of an action. Raises `Impossible` if its figures allow no R."""
    if not action.has_factor:
        has_all_terms = all(step.terms for step in action.steps)
        if action.makes_basket and not action.basket and not has_all_terms:
            return Pricing(awaiting=("terms",))
        return Pricing()
    factor, awaiting = _factor(action.steps, quote, action.r_factor, counted=action.effects)
    if quote.it21:  # only a LEPO needs the cum price, and that group has no options
        return Pricing(factor, awaiting)
    cum, cum_awaiting = _cum_price(action.steps, quote)
    return Pricing(factor, awaiting, cum, cum_awaiting)


def _cum_price(steps: Sequence[ActionStep], quote: Quote) -> tuple[Decimal | None, tuple[Input, ...]]:
    """Return the close less every step's regular dividend, or else None and the inputs that it lacks.

    A later step's dividend is paid on the shares that the earlier steps leave. So it takes the same part of
    the close as it takes of their price.
    """
    first, *later = _workings_of(steps, quote)
    cum = first.cum()
    for workings in later:
        if workings.regular_dividend:
            cum *= workings.cum() / workings.price()
    if first.lacking:
        return None, tuple(first.lacking)
    return figure(cum.amount), ()


def total_return_pricing(action: CorporateAction, quote: Quote) -> Pricing | None:
    """Return the pricing of a total return future, or None if the action only pays cash.

    Such a future passes cash on by itself, so only the other steps count.
    """
    if Effect.CASH not in action.effects:
        return pricing(action, quote)
    other_effects = action.effects - {Effect.CASH}
    if not other_effects:
        return None
    factor, awaiting = _factor(action.steps, quote, published=None, counted=other_effects)
    return Pricing(factor, awaiting)


def share_count(action: CorporateAction, quote: Quote, r: Decimal) -> Fraction | None:
    """Return the part of R that is no payout: old shares for one new share.

    It comes unrounded from the terms, so that three for one gives a weight of 3, and is None while they are
    lacking. But an action without a payout takes all of `r`, if its terms are lacking or give another R.
    """
    calculation = _calculate(action.steps, quote, counted=action.effects & _COUNT_EFFECTS)
    exact = None if calculation.lacking else calculation.exact_r
    terms_give_r = exact is not None and from_fraction(exact, R_PLACES) == r
    changes_only_count = action.effects <= _COUNT_EFFECTS
    if changes_only_count and not terms_give_r:
        return Fraction(r)
    return exact


def exact_factor(action: CorporateAction, quote: Quote) -> Fraction | None:
    """Return what the terms give for R, not rounded. It is None if they lack something, or give no R."""
    try:
        calculation = _calculate(action.steps, quote, action.effects)
    except Impossible:
        return None
    if calculation.lacking or not action.has_factor:
        return None
    return calculation.exact_r


def pays_out(action: CorporateAction) -> bool:
    """Return whether value leaves the share, so that more changes than the number of shares."""
    return action.has_factor and not action.effects <= _COUNT_EFFECTS


def is_worthless_right(action: CorporateAction, factor: Factor | None) -> bool:
    """Return whether the action is a right to buy at or above the share's price, which adjusts nothing."""
    if factor is None or factor.r < 1:
        return False
    # The factor of a total return future leaves out the action's cash.
    counts_only_rights = all(part.rule == "rights_issue" for part in factor.steps or (factor,))
    return counts_only_rights or action.effects == {Effect.RIGHTS}


class _Calculation(NamedTuple):
    """The steps that count towards a factor, each with its workings."""

    steps: list[tuple[ActionStep, Workings]]
    lacking: tuple[Input, ...]

    @property
    def exact_r(self) -> Fraction:
        """Return R, not rounded. A worthless right shows its own figure only where it stands alone."""
        if len(self.steps) == 1:
            _, workings = self.steps[0]
            return workings.run()
        return math.prod((workings.applied() for _, workings in self.steps), start=Fraction(1))


def _workings_of(steps: Sequence[ActionStep], quote: Quote) -> list[Workings]:
    """Return each step's workings, not yet run. Each starts from the price that the steps before it leave."""
    lacking: dict[Input, None] = {}
    chain: list[Workings] = []
    for step in steps:
        workings = Workings(
            quote,
            step.regular_dividend,
            formula=step.terms.factor if step.terms else None,
            may_lapse=step.effect is Effect.RIGHTS,
            before=chain[-1] if chain else None,
            lacking=lacking,
        )
        chain.append(workings)
    return chain


def _calculate(steps: Sequence[ActionStep], quote: Quote, counted: frozenset[Effect]) -> _Calculation:
    """Return the steps whose effect is `counted`, with their formulas run, and the inputs that they lack.

    A step that is not counted is run only if a later one needs the price that it leaves.
    """
    chain = _workings_of(steps, quote)
    counted_steps = []
    for step, workings in zip(steps, chain, strict=True):
        if step.effect in counted:
            workings.run()
            counted_steps.append((step, workings))
    return _Calculation(counted_steps, tuple(chain[0].lacking))


def _factor(
    steps: Sequence[ActionStep], quote: Quote, published: Decimal | None, counted: frozenset[Effect]
) -> tuple[Factor | None, tuple[Input, ...]]:
    """Return R, or else None and the inputs that it lacks. A published R wins, and needs no terms."""
    try:
        calculation = _calculate(steps, quote, counted)
    except Impossible:
        if published is None:
            raise
        return _as_published(published), ()
    if calculation.lacking and published:
        return _as_published(published), ()
    if calculation.lacking:
        return None, calculation.lacking
    computed = _from_terms(calculation, it21=quote.it21)
    if published:
        return computed.model_copy(update={"r": published, "published": True, "from_terms": computed.r}), ()
    if computed.r <= 0:
        figures = "; ".join(str(workings) for _, workings in calculation.steps)
        raise Impossible(f"R would be {computed.r:f}, and it must be above 0 ({figures})")
    return computed, ()


def _as_published(r: Decimal) -> Factor:
    return Factor(r=r, rule="published", published=True)


def _from_terms(calculation: _Calculation, *, it21: bool) -> Factor:
    """Return R, rounded once, with the figures of each step."""
    r = from_fraction(calculation.exact_r, IT21_R_PLACES if it21 else R_PLACES)
    if len(calculation.steps) == 1:
        step, workings = calculation.steps[0]
        return Factor(r=r, rule=_rule_of(step), figures=workings.used, it21=it21)
    parts = tuple(
        Factor(
            r=figure(workings.applied()),
            rule=_rule_of(step),
            figures=workings.used,
            it21=it21,
        )
        for step, workings in calculation.steps
    )
    figures = {f"R{number}": part.r for number, part in enumerate(parts, 1)}
    return Factor(r=r, rule="steps", figures=figures, it21=it21, steps=parts)


def _rule_of(step: ActionStep) -> Rule:
    assert step.terms and step.terms.about.formula, "only steps with a formula give an R"
    return step.terms.about.formula.rule
