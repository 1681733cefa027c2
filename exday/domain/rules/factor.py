"""The adjustment factor R of each kind of action."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

from exday.domain.facts.completeness import lacks_terms
from exday.domain.facts.lists import CASH_KINDS, COUNT_KINDS, Action, Close, Distributed, FiledStep
from exday.domain.rules.rounding import from_fraction, trimmed
from exday.domain.rules.steps import steps_of
from exday.domain.state import Input
from exday.domain.values import Frozen

R_PLACES = 8
LAST_PLACE = Decimal("1e-8")  # an announced R may be cut off instead of rounded
IT21_R_PLACES = 6
FIGURE_PLACES = 14  # only for showing: R is computed from exact fractions

Rule = Literal[
    "cash",
    "cash_and_consolidation",  # this and the next are in events of edition 1; today they are steps
    "cash_per_new_share",
    "share_ratio",
    "bonus_issue",
    "rights_issue",
    "share_exchange",
    "spin_off",
    "steps",
    "basket_future",
    "published",
]


class Impossible(Exception):
    """The figures allow no adjustment. The message gives them."""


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


def pricing(action: Action, close: Close | None, currency: str | None, *, it21: bool = False) -> Pricing:
    """Price an action whose share is quoted in `currency`; `it21` asks for the Italian rule."""
    if not action.has_factor:
        return Pricing(
            awaiting=("terms",)
            if action.makes_basket and not action.basket and any(s.terms for s in action.stated_steps)
            else ()
        )
    for_cum = _Figures(action, close, currency, it21=False)
    cum = for_cum.cum()
    factor, awaiting = _factor(_chain(action, close, currency, it21), action.r_factor)
    return Pricing(factor, awaiting, None if for_cum.lacking else figure(cum), tuple(for_cum.lacking))


def total_return_pricing(action: Action, close: Close | None, currency: str | None) -> Pricing | None:
    """A total return future passes cash on by itself, so only the other steps count. None if there are none."""
    chain = _chain(action, close, currency, it21=False)
    others = [figures for figures in chain if figures.step.kind not in CASH_KINDS]
    if len(others) == len(chain):
        return pricing(action, close, currency)
    return Pricing(*_factor(others, None)) if others else None


def share_count(
    action: Action, close: Close | None, currency: str | None, r: Decimal | None
) -> Fraction | None:
    """The part of R that is no payout: old shares for one new share. Exact, so that three for one is 3."""
    chain = _chain(action, close, currency, it21=False)
    counts = [figures for figures in chain if figures.step.kind in (*COUNT_KINDS, "share_exchange")]
    exact = math.prod((figures.exact for figures in counts), start=Fraction(1))
    if r and len(counts) == len(chain) and (chain[0].lacking or from_fraction(exact, R_PLACES) != r):
        return Fraction(r)
    return None if chain[0].lacking else exact


def pays_out(action: Action) -> bool:
    return action.has_factor and any(
        step.kind not in (*COUNT_KINDS, "share_exchange") for step in action.stated_steps
    )


def is_worthless_right(action: Action, factor: Factor | None) -> bool:
    """A right to buy at or above the share's price adjusts nothing."""
    return action.kind == "rights_issue" and not action.then and factor is not None and factor.r >= 1


def figure(value: Fraction) -> Decimal:
    return trimmed(from_fraction(value, FIGURE_PLACES))


class _Figures:
    """Hands out a step's inputs as exact fractions, and notes those used and those lacking."""

    def __init__(
        self,
        step: FiledStep,
        close: Close | None,
        currency: str | None,
        it21: bool,
        before: "_Figures | None" = None,
    ) -> None:
        self.step, self.close, self.currency, self.it21, self.before = step, close, currency, it21, before
        self.used: dict[str, Decimal] = {}
        self.lacking: dict[Input, None] = before.lacking if before else {}
        self.rule: Rule = "published"

    @cached_property
    def exact(self) -> Fraction:
        if lacks_terms(self.step):
            return self._lack("terms")
        self.rule, exact = _formula(self.step, self)
        return exact

    def _lack(self, name: Input) -> Fraction:
        self.lacking[name] = None
        return Fraction(1)  # lets the formula run on, to find all that it lacks

    def note(self, name: str, value: Fraction) -> Fraction:
        self.used[name] = figure(value)
        return value

    def term(self, name: str, value: Decimal | None = None) -> Fraction:
        self.used[name] = getattr(self.step, name) if value is None else value
        return Fraction(self.used[name])

    def other_price(
        self,
        name: Literal["bidder_price", "distributed_price"],
        company: Distributed | None = None,
        label: str = "",
    ) -> Fraction:
        """Another share's price, in this share's currency."""
        step = self.step
        price = company.price if company else step.bidder_price
        paid = (company and company.price_currency) or step.price_currency
        is_shared = step.price_currency in (None, paid)
        rate = (company and company.price_fx_rate) or (step.price_fx_rate if is_shared else None)
        if price is None:
            self._lack(name)
        conversion = self._rate(paid, rate, "price_fx_rate", label)
        if price is None:
            return Fraction(1)
        if conversion == 1:
            return self.term(name + label, price)
        self.used[f"{name}{label} in {paid}"] = price
        return self.note(name + label, Fraction(price) * conversion)

    def cash(self, name: str) -> Fraction:
        """A cash term in the share's currency."""
        value = getattr(self.step, name)
        if not value:
            return Fraction(0)
        if not isinstance(value, Decimal):
            return self._lack("regular_dividend")
        rate = self._rate(self.step.cash_currency, self.step.fx_rate, "fx_rate")
        return self.term(name) if rate == 1 else self.note(name, Fraction(value) * rate)

    def _rate(self, paid: str | None, rate: Decimal | None, name: Input, label: str = "") -> Fraction:
        quoted = self.currency
        if paid is None or paid == quoted:
            return Fraction(1)
        if quoted is None:
            return self._lack("closing_price")
        if not needs_rate(paid, quoted):
            return Fraction(100) if quoted == "GBX" else Fraction(1, 100)
        if rate is None:
            return self._lack(name)
        return (100 if quoted == "GBX" else 1) / self.term(name + label, rate)

    def price(self) -> Fraction:
        """The close, or what the steps before leave of it."""
        if self.before:
            left = self.before.cum() * self.before.exact
            if left <= 0 and not self.lacking:
                raise Impossible(f"a step leaves nothing of the share's price ({self.before})")
            return Fraction(1) if self.lacking else self.note("S1", left)
        close = self.close
        price = (close.official_price if self.it21 else close.price) if close else None
        if price is None:
            return self._lack("official_price" if self.it21 else "closing_price")
        self.used["S1"] = price
        return Fraction(price)

    def cum(self) -> Fraction:
        cum = self.price() - (0 if self.it21 else self.cash("regular_dividend"))
        if self.lacking:
            return Fraction(1)
        if cum <= 0:
            raise Impossible(f"the regular dividend is not below the closing price ({self})")
        return self.note("S2", cum)

    def __str__(self) -> str:
        names = {"S1": "official price" if self.it21 else "closing price"}
        return ", ".join(f"{names.get(k, k)} {v:f}" for k, v in self.used.items() if k not in ("S2", "S3"))


def needs_rate(paid: str, quoted: str) -> bool:
    return paid != quoted and {paid, quoted} != {"GBP", "GBX"}


def _chain(action: Action, close: Close | None, currency: str | None, it21: bool) -> list[_Figures]:
    chain: list[_Figures] = []
    for step in steps_of(action):
        chain.append(_Figures(step, close, currency, it21, chain[-1] if chain else None))
    return chain


def _factor(chain: list[_Figures], published: Decimal | None) -> tuple[Factor | None, tuple[Input, ...]]:
    first, r = chain[0], None
    try:
        exact = [figures.exact for figures in chain]
        if not first.lacking:
            if len(chain) > 1:  # a worthless right adjusts nothing, but the other steps do
                exact = [
                    min(x, Fraction(1)) if f.rule == "rights_issue" else x
                    for f, x in zip(chain, exact, strict=True)
                ]
            r = from_fraction(math.prod(exact[1:], start=exact[0]), IT21_R_PLACES if first.it21 else R_PLACES)
    except Impossible:
        if published is None:
            raise
    if r is None:
        if published is None:
            return None, tuple(first.lacking)
        return Factor(r=published, rule="published", published=True), ()
    if published is None and r <= 0:
        raise Impossible(f"R would be {r:f}, and it must be above 0 ({'; '.join(map(str, chain))})")
    steps = (
        [
            Factor(r=figure(x), rule=f.rule, figures=f.used, it21=f.it21)
            for f, x in zip(chain, exact, strict=True)
        ]
        if len(chain) > 1
        else []
    )
    factor = Factor(
        r=published or r,
        rule="steps" if steps else first.rule,
        figures={f"R{n}": step.r for n, step in enumerate(steps, 1)} or first.used,
        it21=first.it21,
        published=published is not None,
        from_terms=None if published is None else r,
        steps=tuple(steps),
    )
    return factor, ()


def _formula(step: FiledStep, f: _Figures) -> tuple[Rule, Fraction]:
    match step.kind:
        case "special_dividend" | "capital_repayment":
            cum, amount = f.cum(), f.cash("amount")
            return "cash", f.note("S3", cum - amount) / cum
        case "split" | "consolidation":
            return "share_ratio", f.term("old_shares") / f.term("new_shares")
        case "bonus_issue":
            held = f.term("held_shares")
            return "bonus_issue", held / (held + f.term("bonus_shares"))
        case "rights_issue":
            price, held, offered = f.price(), f.term("held_shares"), f.term("offered_shares")
            cost = f.cash("subscription_price") + f.cash("dividend_disadvantage")
            return "rights_issue", (held * price + offered * cost) / ((held + offered) * price)
        case "share_exchange":
            received = f.term("new_shares") / f.term("old_shares")
            if step.amount:
                received += f.cash("amount") / f.other_price("bidder_price")
            return "share_exchange", 1 / received
        case _:
            price, spun_off = f.price(), Fraction(0)
            for company in step.companies:
                label = f" {company.isin}" if step.distributed else ""
                shares = f.term("distributed_shares" + label, company.distributed_shares)
                shares /= f.term("held_shares" + label, company.held_shares)
                spun_off += shares * f.other_price("distributed_price", company, label)
            return "spin_off", (price - spun_off - f.cash("amount")) / price
