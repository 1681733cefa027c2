"""Seeded, made-up histories of a few shares, with every kind of fact."""

import datetime as dt
from random import Random

from hypothesis import strategies as st
from stdnum import isin

from tests import support as s

# Wednesdays, far from any holiday.
EX_DATES = [
    dt.date(year, month, 8) for year, month in ((2019, 5), (2020, 7), (2021, 9), (2023, 11), (2026, 7))
]
DAYS = sorted(
    {ex + dt.timedelta(offset) for ex in EX_DATES for offset in (-21, -14, -1, 0, 1, 7, 14, 15, 21, 28)}
)

TERMS = [
    {"kind": "special_dividend", "amount": "1.50", "regular_dividend": "0.75"},
    {"kind": "special_dividend", "amount": "2", "regular_dividend": "unknown"},
    {"kind": "capital_repayment", "amount": "3", "old_shares": 17, "new_shares": 16},
    {"kind": "split", "old_shares": 1, "new_shares": 3},
    {"kind": "consolidation", "old_shares": 2, "new_shares": 1},
    {"kind": "bonus_issue", "held_shares": 10, "bonus_shares": 1},
    {"kind": "rights_issue", "held_shares": 5, "offered_shares": 1, "subscription_price": "60"},
    {"kind": "share_exchange", "old_shares": 3, "new_shares": 2},
    {"kind": "spin_off", "held_shares": 4, "distributed_shares": 1, "distributed_price": "8"},
    {"kind": "spin_off", "method": "basket", "held_shares": 4, "distributed_shares": 1},
    {"kind": "identity_change", "new_name": "Renamed AG"},
    {"kind": "early_settlement"},
    {"kind": "split", "terms": "unknown"},
    {
        "kind": "split",
        "old_shares": 1,
        "new_shares": 2,
        "then": [{"kind": "special_dividend", "amount": "1"}],
    },
    {
        "kind": "spin_off",
        "held_shares": 9,
        "distributed_shares": 1,
        "distributed_price": "8",
        "price_currency": "USD",
        "price_fx_rate": "1.1",
    },
]

seeds = st.integers(0, 2**32)


def made_up_isin(share, generation=0):
    stem = f"DE000{share}{generation}WRLD"
    return stem + isin.calc_check_digit(stem)


def world(seed, shares="AB", wild=False):
    """Single facts, each acceptable in any order. A wild world also reuses codes and restates terms."""
    rng = Random(seed)
    return [fact for share in shares for fact in _share(rng, share, wild)]


def _share(rng, share, wild):
    underlying, future, option = made_up_isin(share), f"{share}F", f"{share}O"
    codes = [future, option, f"{share}T"]
    yield s.product(codes[2], type="total_return_future", underlying=underlying)
    yield s.product(future, underlying=rng.choice([underlying, None]))
    yield s.option(option, underlying=underlying, versions={"1": "101.3204"})
    for number, ex in enumerate(sorted(rng.sample(EX_DATES, rng.randint(1, 4))), 1):
        cum, name = ex - dt.timedelta(1), f"{share}-{number}"
        new = f"{share}F{rng.randint(1, 2) if wild else number}"
        terms = rng.choice(TERMS + TERMS[:1] * 4)
        if terms.get("method") and rng.random() < 0.6:
            companies = [
                {"isin": made_up_isin(share, n), "held_shares": n, "distributed_shares": 1} for n in (8, 9)
            ]
            terms = {"kind": "spin_off", "method": "basket", "distributed": companies}
        elif terms["kind"] == "early_settlement":
            terms = terms | {"booked_out": rng.choice([None, ex + dt.timedelta(14)])}
        named = sorted({*rng.sample(codes, rng.randint(1, len(codes)))} - {new}) or None
        more = {
            "id": name,
            "announced": rng.choice([None, ex - dt.timedelta(21)]),
            "products": rng.choice([None, named, named]),
            "successors": rng.choice([None, s.successor(None), s.successor(new), s.successor(new)]),
            "suspend_months": rng.choice([None, True]),
            "new_underlying": made_up_isin(share, number) if rng.random() < 0.25 else None,
            "new_codes": {option: f"{share}B{number}"}
            if terms.get("method") and rng.random() < 0.7
            else None,
        }
        yield s.fact("action", underlying=underlying, ex_date=ex, **terms, **more)
        optional = [
            (0.9, s.close(str(rng.randint(40, 90)), cum, underlying=underlying)),
            (0.8, s.introduction(ex + dt.timedelta(rng.choice([0, 7, 21])), new, action=name)),
            (0.1, s.fact("cancellation", action=name, date=ex + dt.timedelta(rng.choice([-14, 1])))),
            (
                0.5,
                s.series(option, cum, expiry="2027-12", call_put="C", strike="48", settlement_price="3.10"),
            ),
            (0.2, s.series(option, cum, expiry="2027-12", call_put="C", strike="0.01")),
            (0.5, s.series(future, cum, expiry="2027-06", settlement_price="55.1234", open_interest=0)),
            (0.1, s.series(future, ex + dt.timedelta(1), contract_size="99.5")),
            (
                0.15,
                s.fact(
                    "suspension", product=future, date=cum, resumes=rng.choice([None, ex + dt.timedelta(7)])
                ),
            ),
            (0.7, s.close("9", cum, underlying=made_up_isin(share, 8))),
            (0.7, s.close("7", cum, underlying=made_up_isin(share, 9))),
            (0.9, s.series(codes[2], cum, has_open_interest=rng.random() < 0.8)),
            *(
                (0.9, s.interest(rng.choice([0, 5, 5, 5]), code, cum))
                for code in dict.fromkeys(codes)
                if code != codes[2]
            ),
            *(
                (0.5, s.interest(rng.choice([0, 0, 5]), code, ex + dt.timedelta(14)))
                for code in dict.fromkeys(codes)
            ),
        ]
        if wild:
            optional[1] = (0.8 * (new not in codes), optional[1][1])
            optional.append(
                (
                    0.3,
                    s.product(
                        future, as_of=ex + dt.timedelta(rng.choice([-1, 0, 28])), underlying=underlying
                    ),
                )
            )
        yield from (fact for chance, fact in optional if rng.random() < chance)
        codes.append(new)
        underlying = more["new_underlying"] or underlying
    if rng.random() < 0.4:  # an action of a company that a basket may hold
        yield s.split(
            id=f"{share}-child",
            underlying=made_up_isin(share, 8),
            ex_date=rng.choice(EX_DATES) + dt.timedelta(21),
        )
    if rng.random() < 0.3:
        yield s.action(
            "share_exchange", id=f"{share}-later", underlying=underlying, ex_date="unknown", terms="unknown"
        )
    for code in dict.fromkeys(codes):
        if rng.random() < 0.3:
            yield s.discontinuation(rng.choice(DAYS), code)


def mistyped(fact):
    """The same fact with one value wrong, or None if it has no such value."""
    ((name, (values,)),) = fact.items()
    for key in ("price", "open_interest", "contract_size", "amount", "held_shares"):
        if key in values:
            return {
                name: [
                    values
                    | {key: 0 if key == "open_interest" and values[key] else 77 if key == "price" else 7}
                ]
            }
    for key in ("ex_date", "date") if name not in ("series", "suspension") else ():
        if isinstance(values.get(key), dt.date):
            return {name: [values | {key: values[key] + dt.timedelta(7)}]}
    return None
