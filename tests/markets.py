"""Seeded, made-up markets whose shares bid for, spin off and hold one another, often on the same day."""

import datetime as dt
from random import Random
from string import ascii_uppercase

from stdnum import isin

from tests import support as s

# Wednesdays, far from any holiday.
EX_DATES = [dt.date(year, month, 8) for year, month in ((2019, 5), (2020, 7), (2021, 9), (2026, 7))]
DAYS = [ex + dt.timedelta(offset) for ex in EX_DATES for offset in (-1, 0, 16)]

DIVIDEND = {"kind": "special_dividend", "amount": "1.50", "regular_dividend": "0.75"}
SPLIT = {"kind": "split", "old_shares": 2, "new_shares": 3}
RIGHTS = {"kind": "rights_issue", "held_shares": 5, "offered_shares": 2, "subscription_price": "30"}
PLAIN_TERMS = [
    DIVIDEND,
    DIVIDEND,
    SPLIT,
    RIGHTS,
    RIGHTS | {"subscription_price": "300"},
    RIGHTS | {"subscription_price": "300", "then": [{"kind": "special_dividend", "amount": "2"}]},
    DIVIDEND | {"regular_dividend": "unknown"},
    DIVIDEND | {"then": [SPLIT]},
    SPLIT | {"then": [DIVIDEND]},
    {"kind": "capital_repayment", "amount": "3", "old_shares": 17, "new_shares": 16},
    {"kind": "bonus_issue", "held_shares": 10, "bonus_shares": 3},
    {"kind": "spin_off", "held_shares": 4, "distributed_shares": 1, "distributed_price": "8"},
]


class Names:
    """Hands out ISINs, codes and ids. Another `spelling` gives the same things other names, in another order."""

    def __init__(self, spelling=0):
        self._rng, self.plain = Random(spelling), {}

    def _fresh(self, make, meaning):
        while (name := make("".join(self._rng.choices(ascii_uppercase, k=4)))) in self.plain:
            pass
        self.plain[name] = meaning
        return name

    def isin(self, meaning):
        return self._fresh(lambda word: f"DE000{word}00" + isin.calc_check_digit(f"DE000{word}00"), meaning)

    def word(self, meaning):
        return self._fresh(str, meaning)


def market(seed, names=None):
    """A list of single facts."""
    return list(_Market(Random(seed), names or Names()).facts())


class _Market:
    def __init__(self, rng, names):
        self.rng, self.names, self.figures = rng, names, Random(rng.getstate()[1][1])
        self.isins = {share: names.isin(share) for share in "ABCD"}  # of the shares that still trade
        self.options = {share: names.word(f"{share} option") for share in "ABC"}
        self.futures = {share: names.word(f"{share} future") for share in "ABC"}
        self.total_return = names.word("A total return")
        self.codes = [*self.options.values(), *self.futures.values(), self.total_return]
        self.baskets, self.held = [], set()  # the baskets' own ISINs, and the companies that were put in one

    def facts(self):
        yield s.product(self.total_return, type="total_return_future", underlying=self.isins["A"])
        for share in "ABC":
            yield s.product(self.futures[share], underlying=self.isins[share])
            yield s.option(self.options[share], underlying=self.isins[share], versions={"1": "101.3204"})
        for ex in EX_DATES:
            yield from self._market_data(ex)
            trading = dict(self.isins)
            for share in trading:
                if self.rng.random() < 0.55:
                    yield from self._action(share, ex, trading)

    def _market_data(self, ex):
        rng, cum = self.rng, ex - dt.timedelta(1)
        for underlying in (*self.isins.values(), *self.baskets):
            price = rng.randint(40, 90) * (9 if underlying in self.baskets else 1)
            if rng.random() < 0.97:
                yield s.close(str(price), cum, underlying=underlying)
        for code in self.codes:
            if rng.random() < 0.98:
                yield s.interest(rng.choice([0, *[5] * 7]), code, cum)
            if rng.random() < 0.1:
                yield s.interest(0, code, ex + dt.timedelta(14))
        for code in self.options.values():
            if rng.random() < 0.3:
                yield s.series(
                    code, cum, expiry="2027-12", call_put="C", strike="48", settlement_price="3.10"
                )

    def _action(self, share, ex, trading):
        rng, label, future = self.rng, f"{share} {ex}", self.futures.get(share)
        others = [trading[other] for other in trading if other != share]
        terms, luck = dict(rng.choice(PLAIN_TERMS)), rng.random()
        if trading[share] in self.held and luck > 0.7:
            terms = dict(DIVIDEND)
        elif luck < 0.15 and others:
            terms = self._exchange(rng.choice(others))
            del self.isins[share]
        elif luck < 0.45 and others:
            terms = self._basket(share, rng.choice(others), label)
        elif luck < 0.55:
            terms = rng.choice([terms, {"kind": "identity_change"}])
            terms["new_underlying"] = self.isins[share] = self.names.isin(f"{label} ISIN")
        name = self.names.word(label)
        if future and rng.random() < 0.3 and terms["kind"] != "identity_change":
            self.codes.append(code := self.names.word(f"{label} successor"))
            terms["successors"] = s.successor(code, replaces=[future])
            yield s.introduction(ex + dt.timedelta(7), code)
        yield s.fact("action", id=name, underlying=trading[share], ex_date=ex, **terms)
        if future and self.figures.random() < 0.25 and terms["kind"] not in ("identity_change", "spin_off"):
            yield self._published(name, future)

    def _published(self, action, code):
        """Made-up figures, so that most differ from the rules' and open a break."""
        sizes = self.figures.choice(
            [{"new": "150"}, {"old": "100", "new": "150"}, {"old": "104", "new": "107.1234"}]
        )
        return s.fact("published", action=action, product=code, **sizes)

    def _exchange(self, bidder):
        exchange = {"kind": "share_exchange", "old_shares": 3, "new_shares": 2}
        terms = self.rng.choice([exchange, DIVIDEND | {"then": [exchange]}])
        return terms | {"new_underlying": bidder}

    def _basket(self, share, company, label):
        terms = {"kind": "spin_off", "method": "basket", "held_shares": 7, "distributed_shares": 2}
        terms["distributed_isin"] = company
        self.held |= {company, self.isins[share]}
        if self.rng.random() < 0.5:
            self.baskets.append(self.names.isin(f"{label} basket"))
            terms["new_underlying"] = self.baskets[-1]
        if share in self.futures and self.rng.random() < 0.5:
            self.codes.append(code := self.names.word(f"{label} basket future"))
            terms["new_codes"] = {self.futures[share]: code}
            self.futures[share] = code
        return terms


def actions_in(facts):
    return [fact for fact in facts if "action" in fact]


def values_of(fact):
    ((values,),) = fact.values()
    return values
