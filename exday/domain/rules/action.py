"""An action as the rules see it: complete, and as typed steps. It is made once, from the merged fact."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from exday.domain.actions.catalogue import effect_of, missing_terms
from exday.domain.actions.kinds import Effect, Kind, Step, regular_dividend_of, step_class
from exday.domain.actions.money import StatedMoney
from exday.domain.actions.terms import UNKNOWN
from exday.domain.facts.lists import Action, FiledStep, Successor
from exday.domain.state import ProductType


class ActionStep(NamedTuple):
    """A step in its place in an action. `terms` is None until they are all known."""

    kind: Kind
    effect: Effect
    terms: Step | None
    regular_dividend: StatedMoney | None


@dataclass(frozen=True, eq=False)
class CorporateAction:
    """`kind` is the word under which the action is listed. What it does is in its `steps`."""

    filed: Action
    name: str
    kind: Kind
    underlying: str
    ex_date: dt.date | None  # None until it is announced
    steps: tuple[ActionStep, ...]
    r_factor: Decimal | None
    basket: Mapping[str, Decimal]
    products: tuple[str, ...]
    product_types: Mapping[str, ProductType]
    new_underlying: str | None
    new_codes: Mapping[str, str]
    successors: tuple[Successor, ...]

    @classmethod
    def of(cls, filed: Action) -> "CorporateAction":
        assert filed.kind and filed.underlying, "the merge refuses an action without these"
        return cls(
            filed=filed,
            name=filed.name,
            kind=filed.kind,
            underlying=filed.underlying,
            ex_date=filed.day,
            steps=tuple(map(_typed_step, _plain_steps(filed))),
            r_factor=filed.r_factor,
            basket=filed.basket or {},
            products=filed.products or (),
            product_types=filed.product_types or {},
            new_underlying=filed.new_underlying,
            new_codes=filed.new_codes or {},
            successors=filed.successors or (),
        )

    @property
    def due(self) -> dt.date:
        """Return the ex date. One that is not announced yet comes after all others."""
        return self.ex_date or dt.date.max

    @cached_property
    def effects(self) -> frozenset[Effect]:
        return frozenset(step.effect for step in self.steps)

    @property
    def makes_basket(self) -> bool:
        return Effect.BASKET in self.effects

    @property
    def is_exchange(self) -> bool:
        return Effect.EXCHANGE in self.effects

    @property
    def settles(self) -> bool:
        return Effect.SETTLEMENT in self.effects

    @property
    def only_renames(self) -> bool:
        return Effect.RENAMING in self.effects

    @property
    def has_factor(self) -> bool:
        return not (self.makes_basket or self.settles or self.only_renames)

    @property
    def new_futures(self) -> list[Successor]:
        """Return the successors, without the one that only gives the options' new standard size."""
        return [successor for successor in self.successors if successor.type != "option"]

    def brings(self, code: str) -> bool:
        """Return whether the action brings a code to life: as a successor, or as a basket's new code."""
        return code in self.new_codes.values() or any(
            successor.code == code for successor in self.new_futures
        )

    def __str__(self) -> str:
        return f"action {self.name}"


def _typed_step(filed: FiledStep) -> ActionStep:
    """Return the step as the rules see it. It has terms only if a rule can work with them."""
    assert filed.kind, "the merge refuses a step without a kind"
    step_type = step_class(filed.kind, filed.method)
    about = step_type.about
    is_unknown = filed.terms == UNKNOWN
    is_incomplete = about.needs and missing_terms(filed.kind, filed)
    # Older releases took cash beside the basket method, for which there is no rule.
    has_no_rule = about.effect is Effect.BASKET and filed.amount
    terms = None if is_unknown or is_incomplete or has_no_rule else step_type.of(filed)
    return ActionStep(filed.kind, about.effect, terms, regular_dividend_of(filed))


def _plain_steps(action: Action) -> Iterator[FiledStep]:
    """Yield the filed steps, each with its currency, and each doing one thing only."""
    later_steps = [_with_currency_of(action, step) for step in action.then or ()]
    for step in (action, *later_steps):
        if step.kind and effect_of(step.kind) is Effect.CASH and step.has_share_ratio:
            yield from _cash_and_consolidation(step)
        else:
            yield step


def _with_currency_of(action: Action, step: FiledStep) -> FiledStep:
    """Return a later step with the action's cash currency and rate, unless it names its own."""
    currency, rate = step.cash_currency or action.cash_currency, step.fx_rate
    if rate is None and action.cash_currency in (None, currency):
        rate = action.fx_rate
    return step.model_copy(update={"cash_currency": currency, "fx_rate": rate})


def _cash_and_consolidation(step: FiledStep) -> tuple[FiledStep, FiledStep]:
    """Return the two as steps of their own. The cash comes first, unless it is paid for each new share."""
    cash = step.model_copy(update={"old_shares": None, "new_shares": None, "cash_per": None})
    consolidation = FiledStep(kind="consolidation", old_shares=step.old_shares, new_shares=step.new_shares)
    if step.cash_per != "new_share":
        return cash, consolidation
    # The regular dividend is still paid on the old shares.
    regular_dividend = {key: getattr(step, key) for key in ("regular_dividend", "cash_currency", "fx_rate")}
    first = consolidation.model_copy(update=regular_dividend)
    return first, cash.model_copy(update={"regular_dividend": None})
