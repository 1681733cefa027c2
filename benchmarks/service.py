"""Status requests to one `exday serve` process on loopback, on each store."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from random import Random
from statistics import quantiles

from benchmarks import exchange
from benchmarks.timing import heading, row, shown
from exday import Ledger
from tests.postgres_server import PostgresServer, missing_postgres
from tests.web.serving import serving

CLIENTS = 4


def _ask(port: int, shares: int, requests: int, seed: int) -> list[float]:
    connection, rng, times = http.client.HTTPConnection("127.0.0.1", port), Random(seed), []
    for _ in range(requests):
        started = time.perf_counter()
        connection.request("GET", f"/api/products/{exchange.future(rng.randrange(shares))}?on=2022-06-01")
        answer = connection.getresponse()
        assert (answer.status, bool(answer.read())) == (200, True)
        times.append(time.perf_counter() - started)
    return times


def ask_together(port: int, shares: int, requests: int) -> list[float]:
    """Each client makes so many requests. Gives the time of each."""
    with ThreadPoolExecutor(CLIENTS) as pool:
        return [t for times in pool.map(partial(_ask, port, shares, requests), range(CLIENTS)) for t in times]


def _measure(store: str, db: str, shares: int) -> None:
    with serving(db) as client:
        ask_together(client.base_url.port, shares, 20)
        started = time.perf_counter()
        times = ask_together(client.base_url.port, shares, shares)
        row(store, f"{len(times) / (time.perf_counter() - started):,.0f}", shown(quantiles(times, n=100)[98]))


def run(db: Path, export: Path, shares: int) -> None:
    heading("store", "status requests a second", "99th percentile")
    _measure("SQLite", str(db), shares)
    if reason := missing_postgres():
        row("PostgreSQL", f"not measured: {reason}", "")
        return
    with PostgresServer() as server:
        address = server.new_database()
        with Ledger(address) as ledger:
            ledger.import_from(export)
        _measure("PostgreSQL", address, shares)
