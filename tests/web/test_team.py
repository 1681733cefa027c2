"""Two service processes on one PostgreSQL, which goes away and comes back."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from exday import Ledger
from tests.support import exday, product
from tests.web.serving import WRITER, serving

WRITERS, EACH = 4, 15


@pytest.mark.soak
def test_racing_writers_and_a_database_crash_lose_and_double_nothing(postgres):
    db, under_way, reported = postgres.new_database(), threading.Event(), []

    def write(client, writer):
        for number in range(EACH):
            facts = product(f"W{writer}N{number}", underlying=None)
            for _ in range(100):
                answer = client.post("/api/entries", json=facts, headers=WRITER)
                if answer.status_code != 503:
                    break
                time.sleep(0.2)
            assert answer.status_code in (200, 201)
            reported.append(answer.json()["entry"])
            if number == 4:
                under_way.set()

    with serving(db) as one, serving(db) as other, ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(write, (one, other)[n % 2], n) for n in range(WRITERS)]
        assert under_way.wait(60)
        postgres.stop()
        try:
            assert [one.get("/api/products").status_code, other.get("/healthz").status_code] == [503, 503]
            assert exday("status", "--db", db).returncode == 3
        finally:
            postgres.start()
        for writer in writers:
            writer.result()
        feed = other.get("/api/events?limit=1000").json()["items"]

    numbers = list(range(1, WRITERS * EACH + 1))
    assert [item["cursor"] for item in feed] == numbers
    assert [item["entry"] for item in feed] == numbers
    assert len({item["code"] for item in feed}) == WRITERS * EACH
    stored = list(filter(None, reported))
    assert len(set(stored)) == len(stored)
    with Ledger(db) as ledger:
        assert ledger.verify().ok
