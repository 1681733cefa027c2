"""Each page of the desk, against a page of products. One `exday serve` process answers on loopback."""

import shutil
from functools import partial
from pathlib import Path

import httpx

from benchmarks import exchange
from benchmarks.timing import heading, medians, row, shown
from exday import Ledger
from tests.web.serving import serving

OPEN_ACTIONS = 20
_ACTION = f"{exchange.underlying(0)}-{exchange.ex_date(0, 2020)}"
PAGES = {
    "products": "/products",
    "the work list": "/",
    "the work list, searched": "/?q=made-up+17",
    "products, searched": "/products?q=made-up+17",
    "a product": "/products/O0",
    "actions": "/actions",
    "actions, searched": "/actions?q=made-up+17",
    "open actions": "/actions?open=true",
    "an action": f"/actions/{_ACTION}",
    "entries": "/entries",
    "an entry of 100 shares": "/entries/1",
    "proposals": "/proposals",
}


def with_open_actions(db: Path, shares: int) -> Path:
    """A copy in which some actions still wait for their close, as on any working day."""
    copy = Path(shutil.copy(db, db.with_name("desk.db")))
    terms = {"kind": "special_dividend", "amount": "1.50", "regular_dividend": "0.75"}
    actions = [
        {"underlying": exchange.underlying(share), "ex_date": exchange.ex_date(share, 2027), **terms}
        for share in range(min(shares, OPEN_ACTIONS))
    ]
    with Ledger(copy) as ledger:
        ledger.record({"action": actions})
    return copy


def _get(client: httpx.Client, path: str, _: object) -> None:
    client.get(path).raise_for_status()


def run(db: Path, shares: int) -> None:
    with serving(str(with_open_actions(db, shares))) as client:
        times = medians([partial(_get, client, path) for path in PAGES.values()], range(21))
    heading("page", "time", "times a page of products", "goal")
    for name, time in zip(PAGES, times, strict=True):
        row(name, shown(time), f"{time / times[0]:.1f}", "5")
