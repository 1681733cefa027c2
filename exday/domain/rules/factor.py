"""The adjustment factor R of each kind of action."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from exday.domain.facts.completeness import missing_terms
from exday.domain.facts.lists import Action, Close
from exday.domain.rules.rounding import from_fraction, trimmed
from exday.domain.state import Input
from exday.domain.values import Frozen, Number

R_PLACES = 8
IT21_R_PLACES = 6
FIGURE_PLACES = 14  # only for showing: R is computed from exact fractions

Rule = Literal[
    "cash",
    "cash_and_consolidation",
    "cash_per_new_share",
    "share_ratio",
    "bonus_issue",
    "rights_issue",
    "share_exchange",
    "spin_off",
    "published",
]


class Impossible(Exception):
    """The figures allow no adjustment. The message gives them."""


class Factor(Frozen):
    """R, and all that went into it."""

    r: Number
    rule: Rule
    figures: dict[str, Number] = {}
    it21: bool = False
    published: bool = False
    from_terms: Number | None = None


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
        return Pricing()
    for_cum = _Figures(action, close, currency, it21=False)
    cum = for_cum.cum()
    factor, awaiting = _factor(action, _Figures(action, close, currency, it21))
    return Pricing(factor, awaiting, None if for_cum.lacking else _figure(cum), tuple(for_cum.lacking))


def is_worthless_right(action: Action, factor: Factor | None) -> bool:
    """A right to buy at or above the share's price adjusts nothing."""
    return action.kind == "rights_issue" and factor is not None and factor.r >= 1


def _figure(value: Fraction) -> Decimal:
    return trimmed(from_fraction(value, FIGURE_PLACES))


class _Figures:
    """Hands out an action's inputs as exact fractions, and notes those used and those lacking."""

    def __init__(self, action: Action, close: Close | None, currency: str | None, it21: bool) -> None:
        self.action, self.close, self.currency, self.it21 = action, close, currency, it21
        self.used: dict[str, Decimal] = {}
        self.lacking: dict[Input, None] = {}

    def _lack(self, name: Input) -> Fraction:
        self.lacking[name] = None
        return Fraction(1)  # lets the formula run on, to find all that it lacks

    def note(self, name: str, value: Fraction) -> Fraction:
        self.used[name] = _figure(value)
        return value

    def term(self, name: str) -> Fraction:
        self.used[name] = getattr(self.action, name)
        return Fraction(self.used[name])

    def other_price(self, name: Literal["bidder_price", "distributed_price"]) -> Fraction:
        return self._lack(name) if getattr(self.action, name) is None else self.term(name)

    def cash(self, name: str) -> Fraction:
        """A cash term in the share's currency."""
        value = getattr(self.action, name)
        if not value:
            return Fraction(0)
        if not isinstance(value, Decimal):
            return self._lack("regular_dividend")
        rate = self._rate()
        return self.term(name) if rate == 1 else self.note(name, Fraction(value) * rate)

    def _rate(self) -> Fraction:
        paid, quoted = self.action.cash_currency, self.currency
        if paid is None or paid == quoted:
            return Fraction(1)
        if quoted is None:
            return self._lack("closing_price")
        if {paid, quoted} == {"GBP", "GBX"}:
            return Fraction(100) if quoted == "GBX" else Fraction(1, 100)
        if self.action.fx_rate is None:
            return self._lack("fx_rate")
        return (100 if quoted == "GBX" else 1) / self.term("fx_rate")

    def price(self) -> Fraction:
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


def _factor(action: Action, figures: _Figures) -> tuple[Factor | None, tuple[Input, ...]]:
    published = action.r_factor
    rule: Rule = "published"
    exact = None
    try:
        if not missing_terms(action):
            rule, exact = _formula(action, figures)
    except Impossible:
        if published is None:
            raise
    places = IT21_R_PLACES if figures.it21 else R_PLACES
    r = None if exact is None or figures.lacking else from_fraction(exact, places)
    if r is None:
        if published is None:
            return None, tuple(figures.lacking)
        return Factor(r=published, rule="published", published=True), ()
    if published is None and r <= 0:
        raise Impossible(f"R would be {r:f}, and it must be above 0 ({figures})")
    factor = Factor(
        r=published or r,
        rule=rule,
        figures=figures.used,
        it21=figures.it21,
        published=published is not None,
        from_terms=None if published is None else r,
    )
    return factor, ()


def _formula(action: Action, f: _Figures) -> tuple[Rule, Fraction]:
    match action.kind:
        case "special_dividend" | "capital_repayment":
            cum, amount = f.cum(), f.cash("amount")
            if action.cash_per == "new_share":
                return "cash_per_new_share", f.term("old_shares") / f.term("new_shares") - amount / cum
            r = f.note("S3", cum - amount) / cum
            if action.old_shares:
                return "cash_and_consolidation", r * f.term("old_shares") / f.term("new_shares")
            return "cash", r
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
            if action.amount:
                received += f.cash("amount") / f.other_price("bidder_price")
            return "share_exchange", 1 / received
        case _:
            price = f.price()
            spun_off = (
                f.term("distributed_shares") / f.term("held_shares") * f.other_price("distributed_price")
            )
            return "spin_off", (price - spun_off - f.cash("amount")) / price
