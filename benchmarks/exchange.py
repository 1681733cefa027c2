"""A seeded, made-up exchange: at scale 1, 3,000 products and 10,000 actions on 1,000 shares."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from stdnum import isin

from benchmarks.timing import seconds
from exday import Document, Ledger
from exday.domain.rules.calendar import trading_day_before, trading_day_from

SHARES = 1_000
SHARES_AN_ENTRY = 100
YEARS = range(2016, 2026)  # one action a year
CHAINS_ONE_IN = 5  # actions with the whole option chain on record; the others have its open interest only

_TERMS: list[dict[str, Any]] = [
    *[{"kind": "special_dividend", "amount": "1.50", "regular_dividend": "0.75"}] * 6,
    {"kind": "rights_issue", "held_shares": 7, "offered_shares": 1, "subscription_price": "20"},
    {"kind": "bonus_issue", "held_shares": 10, "bonus_shares": 1},
    {"kind": "split", "old_shares": 1, "new_shares": 2},
    {"kind": "consolidation", "old_shares": 2, "new_shares": 1},
]

Facts = dict[str, list[dict[str, Any]]]


def underlying(share: int) -> str:
    stem = f"DE{share:09}"
    return str(stem + isin.calc_check_digit(stem))


def future(share: int) -> str:
    return f"F{share}"


def ex_date(share: int, year: int) -> dt.date:
    return trading_day_from(dt.date(year, 1, 10) + dt.timedelta(share * 37 % 280))


def _chain(rng: Random, code: str, day: dt.date, price: int) -> Iterator[dict[str, Any]]:
    """64 to 432 series, 248 on average. In the price file of 3 June 2015 a stock option has 249."""
    strikes = rng.randint(8, 54)
    for month in (3, 6, 9, 12):
        for strike in range(price - strikes // 2, price + (strikes + 1) // 2):
            for call_put in "CP":
                row = {
                    "date": day,
                    "product": code,
                    "expiry": f"{day.year + 1}-{month:02}",
                    "call_put": call_put,
                }
                yield row | {
                    "strike": strike,
                    "settlement_price": f"{rng.randint(0, 30)}.{rng.randint(1, 99):02}",
                }


def _add_share(facts: Facts, share: int) -> None:
    """A future, an option and, after the last action, the future's successor."""
    rng, on = Random(share), underlying(share)
    option, successor = f"O{share}", f"N{share}"
    for code, kind in ((future(share), "future"), (option, "option")):
        terms = {"currency": "EUR", "contract_size": 100, "underlying": on, "name": f"Made-Up {share} AG"}
        facts["product"].append({"code": code, "type": kind, **terms})
    for year in YEARS:
        ex, price = ex_date(share, year), rng.randint(40, 400)
        cum = trading_day_before(ex)
        action = {"underlying": on, "ex_date": ex, "announced": ex - dt.timedelta(30), **rng.choice(_TERMS)}
        facts["action"].append(action)
        facts["close"].append({"underlying": on, "date": cum, "price": f"{price}.50"})
        facts["series"].append({"date": cum, "product": option, "open_interest": 500})
        for month in (3, 6, 9):
            row = {"date": cum, "product": future(share), "expiry": f"{year + 1}-{month:02}"}
            facts["series"].append(row | {"open_interest": 20, "settlement_price": f"{price}.{month}123"})
        if rng.randrange(CHAINS_ONE_IN) == 0:
            facts["series"] += _chain(rng, option, cum, price)
    action["successors"] = [{"type": "future", "code": successor, "contract_size": 100}]
    facts["introduction"].append({"code": successor, "date": ex + dt.timedelta(20)})
    facts["series"].append({"date": ex + dt.timedelta(200), "product": future(share), "open_interest": 0})
    facts["discontinuation"].append({"product": future(share), "date": ex + dt.timedelta(230)})


def files(shares: int) -> Iterator[Document]:
    for first in range(0, shares, SHARES_AN_ENTRY):
        facts: Facts = defaultdict(list)
        for share in range(first, min(shares, first + SHARES_AN_ENTRY)):
            _add_share(facts, share)
        yield Document(f"shares-{first}.json", json.dumps(facts, default=str).encode())


def prices_of(ledger: Ledger, shares: int, day: dt.date) -> Document:
    """Return a price file with the ledger's sizes: about 195 series a share, as the real one of 2015 has."""
    sizes = {state.code: state.contract_size for state in ledger.status(on=day)}
    lines = []
    for share in range(shares):
        lines += [f"P;{future(share)};0.0001;0.0001;EUR;F"]
        for month in (3, 6, 9):
            lines += [
                f"E;27;{month};27;{month};19;100.000000",
                f"S;;0.000000;0;A;{sizes[future(share)]};C;;;N;100.123400;100.123400;",
            ]
        lines += [f"P;O{share};0.0100;0.0100;EUR;T"]
        for month in (3, 6, 9, 12):
            lines += [f"E;27;{month};27;{month};19;100.000000"]
            lines += [
                f"S;{c};{k}.000000;0;A;100.0000;S;A;;N;5.250000;5.251234;0.000000"
                for k in range(88, 112)
                for c in "CP"
            ]
    count = sum(line[0] == "S" for line in lines)
    lines.append(f"*EOF*;P;{count};{day:%Y%m%d};EUREX;EUREX;;\n")
    return Document("prices", "\n".join(lines).encode())


def record_in_bulk(db: Path, shares: int) -> float:
    """Record the exchange, and return the seconds that it took."""
    with Ledger(db) as ledger:
        return sum(seconds(partial(ledger.record, file)) for file in files(shares))
