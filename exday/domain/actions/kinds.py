"""Each kind of corporate action in one place: its terms, its formula, and that formula in words.

To add a kind, put its name into `Kind`. The type checker then asks for its line in `step_class`, and for each
member that its class lacks.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import ClassVar, Literal, NamedTuple, Protocol, Self, assert_never

from exday.domain.actions.money import StatedMoney
from exday.domain.actions.terms import UNKNOWN, Terms
from exday.domain.actions.workings import Workings

Kind = Literal[
    "special_dividend",
    "capital_repayment",
    "split",
    "consolidation",
    "bonus_issue",
    "rights_issue",
    "share_exchange",
    "spin_off",
    "identity_change",
    "early_settlement",
]

# The name under which an event stores its formula.
Rule = Literal[
    "cash",
    "share_ratio",
    "bonus_issue",
    "rights_issue",
    "share_exchange",
    "spin_off",
    "steps",
    "basket_future",
    "published",
    "cash_and_consolidation",  # this and the next are only in events of edition 1
    "cash_per_new_share",
]


class Effect(Enum):
    """What a step does to the holder of a share. The rules ask for this, and never for a kind's name."""

    CASH = auto()  # cash is paid out
    RIGHTS = auto()  # a right to buy shares is handed out, and may be worthless
    OTHER_SHARES = auto()  # another company's shares are handed out, and R deducts them
    BASKET = auto()  # they are handed out, and the contract delivers them too
    SHARE_COUNT = auto()  # only the number of shares changes
    EXCHANGE = auto()  # the share becomes another company's
    RENAMING = auto()
    SETTLEMENT = auto()


class Formula(NamedTuple):
    """`mark` says what the formula rests on: stated by Eurex, or derived from its figures."""

    rule: Rule
    words: str
    mark: str


class About(NamedTuple):
    """What is true of every step of one kind."""

    effect: Effect
    needs: tuple[str, ...] = ()  # the terms without which there is no R
    may_have: tuple[str, ...] = ()
    formula: Formula | None = None  # None for a kind without an R


class Step(Protocol):
    """One thing that happens to a share, with all of its terms."""

    about: ClassVar[About]

    @classmethod
    def of(cls, terms: Terms) -> Self:
        """Return the step for filed terms, which hold all that `about.needs`."""

    def factor(self, workings: Workings) -> Fraction:
        """Return the step's exact part of R."""


_CASH_TERMS = ("regular_dividend", "cash_currency", "fx_rate", "r_factor")
_PRICE_TERMS = ("price_currency", "price_fx_rate")


def _given(term: Decimal | None) -> Decimal:
    assert term is not None, "a step is made only from complete terms"
    return term


def _cash(terms: Terms, amount: Decimal | None) -> StatedMoney | None:
    """Return the amount in the step's cash currency, or None if there is no amount."""
    return None if amount is None else StatedMoney(amount, terms.cash_currency, terms.fx_rate)


def regular_dividend_of(terms: Terms) -> StatedMoney | None:
    """Return the regular dividend that goes ex beside a step of any kind, or None if there is none."""
    if terms.regular_dividend == UNKNOWN:
        return StatedMoney(None)
    return _cash(terms, terms.regular_dividend)


@dataclass(frozen=True)
class CashPayout(Step):
    """A special dividend, or a repayment of capital."""

    about: ClassVar[About] = About(
        Effect.CASH,
        needs=("amount",),
        may_have=("old_shares", "new_shares", "cash_per", *_CASH_TERMS),
        formula=Formula("cash", "S3 / S2", "stated"),
    )

    amount: StatedMoney

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(StatedMoney(_given(terms.amount), terms.cash_currency, terms.fx_rate))

    def factor(self, workings: Workings) -> Fraction:
        cum = workings.cum()
        ex = workings.note("S3", cum - workings.cash("amount", self.amount))
        return ex / cum


@dataclass(frozen=True)
class ShareRatio(Step):
    """A split, or a consolidation."""

    about: ClassVar[About] = About(
        Effect.SHARE_COUNT,
        needs=("old_shares", "new_shares"),
        may_have=_CASH_TERMS,
        formula=Formula("share_ratio", "old_shares / new_shares", "stated"),
    )

    old_shares: Decimal
    new_shares: Decimal

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(_given(terms.old_shares), _given(terms.new_shares))

    def factor(self, workings: Workings) -> Fraction:
        return workings.term("old_shares", self.old_shares) / workings.term("new_shares", self.new_shares)


@dataclass(frozen=True)
class BonusIssue(Step):
    """Free shares for those who hold the share."""

    about: ClassVar[About] = About(
        Effect.SHARE_COUNT,
        needs=("held_shares", "bonus_shares"),
        may_have=_CASH_TERMS,
        formula=Formula("bonus_issue", "held_shares / (held_shares + bonus_shares)", "stated"),
    )

    held_shares: Decimal
    bonus_shares: Decimal

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(_given(terms.held_shares), _given(terms.bonus_shares))

    def factor(self, workings: Workings) -> Fraction:
        held = workings.term("held_shares", self.held_shares)
        return held / (held + workings.term("bonus_shares", self.bonus_shares))


@dataclass(frozen=True)
class RightsIssue(Step):
    """The right to buy new shares at a fixed price."""

    about: ClassVar[About] = About(
        Effect.RIGHTS,
        needs=("held_shares", "offered_shares", "subscription_price"),
        may_have=("dividend_disadvantage", *_CASH_TERMS),
        formula=Formula(
            "rights_issue",
            "(held_shares × S1 + offered_shares × (subscription_price + dividend_disadvantage)) "
            "/ ((held_shares + offered_shares) × S1)",
            "stated; the disadvantage derived",
        ),
    )

    held_shares: Decimal
    offered_shares: Decimal
    subscription_price: StatedMoney
    dividend_disadvantage: StatedMoney | None

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(
            _given(terms.held_shares),
            _given(terms.offered_shares),
            StatedMoney(_given(terms.subscription_price), terms.cash_currency, terms.fx_rate),
            _cash(terms, terms.dividend_disadvantage),
        )

    def factor(self, workings: Workings) -> Fraction:
        price = workings.price()
        held = workings.term("held_shares", self.held_shares)
        offered = workings.term("offered_shares", self.offered_shares)
        cost = workings.cash("subscription_price", self.subscription_price)
        cost += workings.cash("dividend_disadvantage", self.dividend_disadvantage)
        return (price * held + cost * offered) / (price * (held + offered))


@dataclass(frozen=True)
class ShareExchange(Step):
    """The share is exchanged for a bidder's, and perhaps for cash too."""

    about: ClassVar[About] = About(
        Effect.EXCHANGE,
        needs=("old_shares", "new_shares"),
        may_have=("amount", "bidder_price", *_PRICE_TERMS, *_CASH_TERMS),
        formula=Formula("share_exchange", "1 / (new_shares / old_shares + amount / bidder_price)", "stated"),
    )

    old_shares: Decimal
    new_shares: Decimal
    amount: StatedMoney | None
    bidder_price: StatedMoney

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(
            _given(terms.old_shares),
            _given(terms.new_shares),
            _cash(terms, terms.amount or None),
            StatedMoney(terms.bidder_price, terms.price_currency, terms.price_fx_rate),
        )

    def factor(self, workings: Workings) -> Fraction:
        received = workings.term("new_shares", self.new_shares) / workings.term("old_shares", self.old_shares)
        if self.amount:
            cash = workings.cash("amount", self.amount)
            received += cash / workings.other_price("bidder_price", self.bidder_price)
        return 1 / received


class SpunOff(NamedTuple):
    """`distributed_shares` of a company are handed out for `held_shares` of the parent."""

    isin: str | None
    held_shares: Decimal
    distributed_shares: Decimal
    price: StatedMoney
    label: str  # tells its figures from those of the other companies


def _spun_off(terms: Terms) -> tuple[SpunOff, ...]:
    """Return the companies whose ratio is known.

    Each has the step's currency and rate, unless it names its own.
    """
    companies = []
    for company in terms.companies:
        if company.held_shares is None or company.distributed_shares is None:
            continue
        currency, rate = company.price_currency or terms.price_currency, company.price_fx_rate
        if rate is None and terms.price_currency in (None, currency):
            rate = terms.price_fx_rate
        price = StatedMoney(company.price, currency, rate)
        label = f" {company.isin}" if terms.distributed else ""
        companies.append(SpunOff(company.isin, company.held_shares, company.distributed_shares, price, label))
    return tuple(companies)


@dataclass(frozen=True)
class SpinOff(Step):
    """A spin-off by the ratio method: R deducts what the other companies' shares are worth."""

    about: ClassVar[About] = About(
        Effect.OTHER_SHARES,
        needs=("held_shares", "distributed_shares"),
        may_have=(
            *("distributed_price", "amount", "method", "distributed_isin", "distributed"),
            *_PRICE_TERMS,
            *_CASH_TERMS,
        ),
        formula=Formula(
            "spin_off", "(S1 − distributed_shares / held_shares × distributed_price − amount) / S1", "derived"
        ),
    )

    companies: tuple[SpunOff, ...]
    amount: StatedMoney | None

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(_spun_off(terms), _cash(terms, terms.amount))

    def factor(self, workings: Workings) -> Fraction:
        price = workings.price()
        price_left = price
        for company in self.companies:
            shares = workings.term("distributed_shares" + company.label, company.distributed_shares)
            shares /= workings.term("held_shares" + company.label, company.held_shares)
            price_left -= workings.other_price("distributed_price", company.price, company.label) * shares
        return (price_left - workings.cash("amount", self.amount)) / price


@dataclass(frozen=True)
class BasketSpinOff(Step):
    """A spin-off by the basket method: sizes stay, and the contract delivers the other companies too."""

    about: ClassVar[About] = About(Effect.BASKET)

    companies: tuple[SpunOff, ...]

    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls(_spun_off(terms))

    def factor(self, workings: Workings) -> Fraction:
        return Fraction(1)


@dataclass(frozen=True)
class _WithoutTerms:
    @classmethod
    def of(cls, terms: Terms) -> Self:
        return cls()

    def factor(self, workings: Workings) -> Fraction:
        return Fraction(1)


class IdentityChange(_WithoutTerms, Step):
    """Only the ISIN or the name changes."""

    about: ClassVar[About] = About(Effect.RENAMING)


class EarlySettlement(_WithoutTerms, Step):
    """The products end, at fair values that Eurex sets. The offer's price is only for the record."""

    about: ClassVar[About] = About(Effect.SETTLEMENT, may_have=("amount", "cash_currency", "booked_out"))


def step_class(kind: Kind, method: str | None = None) -> type[Step]:
    """Return the class that holds a kind's terms and its formula."""
    match kind:
        case "special_dividend" | "capital_repayment":
            return CashPayout
        case "split" | "consolidation":
            return ShareRatio
        case "bonus_issue":
            return BonusIssue
        case "rights_issue":
            return RightsIssue
        case "share_exchange":
            return ShareExchange
        case "spin_off":
            return BasketSpinOff if method == "basket" else SpinOff
        case "identity_change":
            return IdentityChange
        case "early_settlement":
            return EarlySettlement
        case _:
            assert_never(kind)
