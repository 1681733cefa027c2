"""Each page of the desk, against a page of products. One `exday serve` process answers on loopback."""

import datetime as dt
import shutil
import time
from collections import defaultdict
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import httpx

from benchmarks import exchange
from benchmarks.timing import heading, row, shown
from exday import Ledger
from exday.domain.rules.calendar import trading_day_before
from tests.web.serving import serving

ROUNDS = 21
OPEN_ACTIONS = 20
RUN_OFFS_A_SHARE = 2.5
_TERMS = {"kind": "special_dividend", "amount": "1.50", "regular_dividend": "0.75"}
PAGES = {
    "products": "/products",
    "the work list": "/",
    "the work list, searched": "/?q=made-up+17",
    "products, searched": "/products?q=made-up+17",
    "a product": "/products/O{share}",
    "actions": "/actions",
    "actions, searched": "/actions?q=made-up+17",
    "open actions": "/actions?open=true",
    "an action": "/actions/{action}",
    "the form of a what-if": "/what-if?action={action}",
    "the result of a what-if": "/what-if?action={action}&close=50",
    "entries": "/entries",
    "an entry of 100 shares": "/entries/1",
    "proposals": "/proposals",
}


def with_open_actions(db: Path, shares: int) -> Path:
    """A copy in which some actions still wait for their close, as on any working day."""
    copy = Path(shutil.copy(db, db.with_name("desk.db")))
    actions = [
        {"underlying": exchange.underlying(share), "ex_date": exchange.ex_date(share, 2027), **_TERMS}
        for share in range(min(shares, OPEN_ACTIONS))
    ]
    with Ledger(copy) as ledger:
        ledger.record({"action": actions})
    return copy


def with_run_offs(db: Path, shares: int) -> Path:
    """Return a copy with more futures, which run off. Each one's successor trades, but nobody has typed it."""
    copy = Path(shutil.copy(db, db.with_name("run-offs.db")))
    facts: exchange.Facts = defaultdict(list)
    for share in range(shares, shares + int(shares * RUN_OFFS_A_SHARE)):
        isin, ex_date = exchange.underlying(share), exchange.ex_date(share, 2016 + share % 10)
        cum_day = trading_day_before(ex_date)
        terms = {"type": "future", "currency": "EUR", "contract_size": 100, "underlying": isin}
        terms["name"] = f"Made-Up {share} AG"
        facts["product"].append({"code": f"R{share}F", **terms})
        facts["product"].append({"code": f"R{share}G", "as_of": ex_date + dt.timedelta(20), **terms})
        facts["action"].append({"underlying": isin, "ex_date": ex_date, **_TERMS})
        facts["close"].append({"underlying": isin, "date": cum_day, "price": "80.50"})
        facts["series"].append({"product": f"R{share}F", "date": cum_day, "open_interest": 20})
    with Ledger(copy) as ledger:
        ledger.record(facts)
    return copy


def _seconds_of(client: httpx.Client, service: int, path: str) -> float:
    """Return the processor time that the service takes for a page. Other work on the machine hardly moves it."""
    clock = _clock_of(service)
    started = time.clock_gettime(clock)
    client.get(path).raise_for_status()
    return time.clock_gettime(clock) - started


def _clock_of(process: int) -> int:
    """Return Linux's id for the processor clock of another process, as `clock_getcpuclockid` makes it."""
    return (~process << 3) | 2


def measure(db: Path, shares: int) -> dict[str, float]:
    """Return each page's median time, for someone who is signed in.

    The pages take turns, and each round is about another share, so that no form is remembered from the round before.
    """
    times: dict[str, list[float]] = {name: [] for name in PAGES}
    with serving(str(db)) as client:
        client.get(client.sign_in)
        for share in islice(cycle(range(shares)), ROUNDS):
            action = f"{exchange.underlying(share)}-{exchange.ex_date(share, 2020)}"
            for name, address in PAGES.items():
                path = address.format(action=action, share=share)
                times[name].append(_seconds_of(client, client.process.pid, path))
    return {name: median(taken) for name, taken in times.items()}


def show(usual: dict[str, float], in_run_off: dict[str, float]) -> None:
    heading("page", "time", "times a page of products", "the same, with the futures in run-off")
    for name in PAGES:
        ratios = (f"{times[name] / times['products']:.1f}" for times in (usual, in_run_off))
        row(name, shown(usual[name]), *ratios)


def run(db: Path, shares: int) -> None:
    usual = with_open_actions(db, shares)
    show(measure(usual, shares), measure(with_run_offs(usual, shares), shares))
