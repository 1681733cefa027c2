"""A small, seeded exchange that lives through five years, and knows what was true on each day that matters.

All of it is made up. It imports nothing from exday, so that it cannot share a mistake with the rules.
"""

import datetime as dt
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import count
from random import Random

from stdnum import isin

from tests.exchange.arithmetic import WHOLE_SHARES_FROM, adjusted_size, r_factor, rounded
from tests.exchange.days import december_expiry, trading_day

FIRST_DAY = dt.date(2022, 1, 10)
COMPANIES = {"ALD": "Aldermoor AG", "BRK": "Birkenfeld AG", "CED": "Cedernholm AG"}
TERMS = [
    ("special_dividend", {"amount": "1.70"}),
    ("special_dividend", {"amount": "2.35", "regular_dividend": "0.85"}),
    ("capital_repayment", {"amount": "3.10"}),
    ("split", {"old_shares": 1, "new_shares": 3}),
    ("consolidation", {"old_shares": 7, "new_shares": 2}),
    ("bonus_issue", {"held_shares": 12, "bonus_shares": 1}),
    ("rights_issue", {"held_shares": 9, "offered_shares": 2, "subscription_price": "21.50"}),
]


@dataclass(eq=False)
class Share:
    stem: str  # its products' codes start so, unless they are used again
    isin: str
    standard_size: Decimal
    close: Decimal = Decimal(0)

    @property
    def company(self):
        return COMPANIES[self.stem]


@dataclass(eq=False)
class Product:
    """One life of a code. Its dicts are replaced and never changed, so that a shallow copy keeps a day."""

    life: int
    code: str
    type: str
    isin: str
    share: Share
    status: str
    sizes: dict[int, Decimal]  # by version
    strikes: dict[int, Decimal] = field(default_factory=dict)  # an option has one series of each version
    open_interest: dict[int, int] = field(default_factory=dict)  # by the year of a December expiry
    successor: "Product | None" = None
    listed_on: dt.date | None = None
    emptied_on: dt.date | None = None  # of a future in run-off

    @property
    def has_open_interest(self):
        return any(self.open_interest.values())


@dataclass(eq=False)
class Action:
    """`before` and `after` have the share's products at the last cum close and on the ex date."""

    company: str
    isin: str
    kind: str
    terms: dict[str, object]
    announced: dt.date
    ex_date: dt.date
    new_isin: str | None = None
    option: str | None = None
    forerunner: str | None = None
    successor: Product | None = None
    cancelled: dt.date | None = None
    close: Decimal | None = None
    r: Decimal | None = None
    before: list[Product] = field(default_factory=list)
    after: dict[str, Product] = field(default_factory=dict)  # only those that were adjusted

    @property
    def id(self):
        return f"{self.isin}-{self.ex_date}"

    @property
    def last_cum_day(self):
        return trading_day(self.ex_date, -1)


@dataclass(frozen=True)
class Day:
    """The exchange at one close. Products are listed and ended only on a `listing` day, or on an ex date."""

    date: dt.date
    occasion: str  # listing, announcement, cum, ex or ordinary
    products: dict[str, Product]
    planned: frozenset[str]


class Exchange:
    def __init__(self, seed):
        self.days: list[Day] = []
        self.actions: list[Action] = []
        self._rng, self._serial = Random(seed), count(1)
        self._shares: list[Share] = []
        self._unlisted_stems = list(COMPANIES)
        self._products: dict[str, Product] = {}  # listed or planned
        self._ended: list[Product] = []
        self._today = FIRST_DAY
        self._list_share()
        self._list_share()
        self._close("listing")
        for year in range(2022, 2027):
            self._live_through(year)

    def _chance(self, probability):
        return self._rng.random() < probability

    def _new_isin(self):
        stem = f"DE000SIM{next(self._serial):03}"
        return stem + isin.calc_check_digit(stem)

    def _products_on(self, share, *statuses):
        products = [product for product in self._products.values() if product.share is share]
        return [product for product in products if not statuses or product.status in statuses]

    # The course of a year

    def _live_through(self, year):
        shares = [share for share in self._shares if self._chance(0.45)]
        if not shares:
            return
        ex_date = self._ex_date_in(year)
        self._open(trading_day(ex_date, -20))
        actions = {share: self._announce(share, ex_date) for share in shares}
        for action in actions.values():
            if self._chance(0.1):
                # By the rules such an action does nothing, so its successor is never planned.
                action.cancelled = trading_day(ex_date, -7)
                self._drop(action.successor)
        self._close("announcement")

        self._open(trading_day(ex_date, -1))
        self._close("cum")

        going_ex = {share: action for share, action in actions.items() if not action.cancelled}
        for share, action in going_ex.items():
            action.close = share.close
            action.before = [p for p in self.days[-1].products.values() if p.share.stem == share.stem]
        self._open(ex_date, trade=False)
        for share, action in going_ex.items():
            self._go_ex(share, action)
        self._close("ex")

        for _ in range(self._rng.choice([1, 2, 2])):
            # With so few products, a list that lost one within 31 days would count as cut off.
            self._open(trading_day(self._today, self._rng.randint(35, 75)))
            self._review_the_listing()
            self._close("listing")
            self._open(trading_day(self._today, 1), trade=False)
            self._close("ordinary")

    def _ex_date_in(self, year):
        if year == 2025 and self._chance(0.5):
            return self._rng.choice([WHOLE_SHARES_FROM, trading_day(WHOLE_SHARES_FROM, -1)])
        first = dt.date(year, 6, 1) if year == 2026 else dt.date(year, 2, 15)
        return trading_day(first, self._rng.randrange(30 if year == 2026 else 120))

    def _open(self, day, trade=True):
        self._today = day
        for product in self._products.values():
            if product.status in ("run_off", "halted"):
                self._expire_months(product)
            elif product.status == "active" and trade:
                self._trade(product)
        if trade:
            for share in self._shares:
                share.close = Decimal(self._rng.randint(4_000, 6_000)) / 100

    def _trade(self, product):
        years = [year for year in range(2022, 2031) if december_expiry(year) >= self._today]
        counts = [0, 0] if self._chance(0.15) else [self._rng.choice([0, 40]), self._rng.randint(1, 900)]
        product.open_interest = dict(zip([years[0], self._rng.choice(years[1:4])], counts, strict=True))
        if product.type == "future":
            # A month stays listed until it expires.
            product.open_interest = dict.fromkeys(years[:4], 0) | product.open_interest

    def _expire_months(self, future):
        open_years = [year for year, contracts in future.open_interest.items() if contracts]
        future.open_interest = {
            year: contracts
            for year, contracts in future.open_interest.items()
            if december_expiry(year) >= self._today
        }
        if open_years and not future.has_open_interest:
            future.emptied_on = december_expiry(max(open_years))

    def _close(self, occasion):
        for future in self._products.values():
            is_empty = future.emptied_on and future.emptied_on < self._today
            if is_empty and future.successor and future.successor.listed_on:
                future.status = "halted"
        listed = {
            code: replace(product, share=replace(product.share))
            for code, product in sorted(self._products.items())
            if product.status != "planned"
        }
        self.days.append(Day(self._today, occasion, listed, frozenset(self._products) - set(listed)))

    # Actions

    def _announce(self, share, ex_date):
        kind, terms = self._rng.choice(TERMS)
        action = Action(share.company, share.isin, kind, terms, self._today, ex_date)
        if kind in ("split", "consolidation") and self._chance(0.5):
            action.new_isin = self._new_isin()
        for product in self._products_on(share, "active"):
            if product.type == "option":
                action.option = product.code
            else:
                action.forerunner = product.code
                action.successor = product.successor = self._plan_future(share, self._next_code(share))
        self.actions.append(action)
        return action

    def _next_code(self, share):
        """Return the first free letter. So a code that has ended comes back, on the same share."""
        codes = [share.stem + letter for letter in "FGHIJKL"]
        return next(code for code in codes if code not in self._products)

    def _go_ex(self, share, action):
        action.r = r_factor(action.kind, action.terms, action.close)
        share.close = rounded(share.close * action.r, 2)
        share.isin = action.new_isin or share.isin
        for product in self._products_on(share, "active", "run_off"):
            if product.type == "option":
                product.isin = share.isin
            if product.has_open_interest:
                self._adjust(product, action)
                action.after[product.code] = replace(product)
        if action.forerunner not in action.after:
            self._drop(action.successor)
        elif self._chance(0.15):
            self._list(action.successor)

    def _adjust(self, product, action):
        sizes = {
            version: adjusted_size(size, action.r, product.type, action.ex_date)
            for version, size in product.sizes.items()
        }
        if product.type == "future":
            product.sizes, product.status = sizes, "run_off"
            return
        product.sizes = {0: product.sizes[0]} | {version + 1: size for version, size in sizes.items()}
        product.strikes = {0: product.strikes[0]} | {
            version + 1: rounded(strike * action.r, 2) for version, strike in product.strikes.items()
        }

    def _drop(self, successor):
        if successor and successor.status == "planned":
            del self._products[successor.code]
            for product in self._products.values():
                if product.successor is successor:
                    product.successor = None

    # Listing and ending

    def _review_the_listing(self):
        for product in list(self._products.values()):
            if product.status == "planned" and self._chance(0.5):
                self._list(product)
            elif product.type == "option" and product.sizes.keys() >= {1, 2} and self._chance(0.3):
                self._expire_oldest_version(product)
        for future in [p for p in self._products.values() if p.status in ("run_off", "halted")]:
            self._wind_down(future)
        if len(self._shares) > 1 and self._chance(0.06):
            self._delist_share(self._rng.choice(self._shares))
        if self._unlisted_stems and self._chance(0.5 if self._free_codes("future") else 0.05):
            self._list_share()
        for share in self._shares:
            futures = [product for product in self._products.values() if product.type == "future"]
            # A list without any future would say nothing of futures.
            if not any(future.share is share for future in futures) and (not futures or self._chance(0.3)):
                self._list(self._plan_future(share, self._next_code(share)))

    def _expire_oldest_version(self, option):
        oldest = max(option.sizes)
        option.sizes = {version: size for version, size in option.sizes.items() if version != oldest}
        option.strikes = {version: strike for version, strike in option.strikes.items() if version != oldest}

    def _wind_down(self, future):
        # One that ends with open interest was emptied and halted on days of which there is no file.
        if self._chance(0.2 if future.has_open_interest else 0.6):
            self._end(future)
        elif future.has_open_interest and self._chance(0.4):
            future.open_interest = dict.fromkeys(future.open_interest, 0)
            future.emptied_on = self._today

    def _end(self, product):
        del self._products[product.code]
        self._ended.append(replace(product, emptied_on=self._today))
        self._drop(product.successor)

    def _delist_share(self, share):
        self._shares.remove(share)
        for product in self._products_on(share, "active", "run_off", "halted"):
            self._end(product)

    def _free_codes(self, product_type):
        """Return the ended codes that a list could tell from a new product's."""
        return [
            product.code
            for product in self._ended
            if product.code not in self._products
            # An option under another ISIN lives on, unless a list in between lacked it.
            and not (product.type == product_type == "option" and product.emptied_on == self._today)
        ]

    def _list_share(self):
        size = Decimal(self._rng.choice([100, 100, 500, 1000]))
        share = Share(self._unlisted_stems.pop(0), self._new_isin(), size, Decimal("48.60"))
        self._shares.append(share)
        self._list(
            self._plan_future(share, self._rng.choice(self._free_codes("future") or [share.stem + "F"]))
        )
        code = self._rng.choice([share.stem, *self._free_codes("option")])
        option = Product(
            next(self._serial), code, "option", share.isin, share, "planned", {0: size}, {0: Decimal(48)}
        )
        self._products[code] = option
        self._list(option)

    def _plan_future(self, share, code):
        sizes = {0: share.standard_size}
        future = Product(next(self._serial), code, "future", self._new_isin(), share, "planned", sizes)
        self._products[code] = future
        return future

    def _list(self, product):
        product.status, product.listed_on = "active", self._today
        self._trade(product)
