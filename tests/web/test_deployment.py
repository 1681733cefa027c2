"""The service as it is run: stopped by a signal, probed, and kept waiting."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from exday import Ledger
from tests.support import ADJUSTED, behind_its_back, product
from tests.web.serving import WRITER, serving


@pytest.mark.soak
def test_after_sigterm_a_copy_of_the_file_has_every_entry():
    with serving("a.db") as client:
        client.post("/api/entries", json=ADJUSTED, headers=WRITER)
        client.process.terminate()
        client.process.wait()
    with Ledger(shutil.copy("a.db", "copy.db")) as copy:
        assert copy.verify().entries == 1


@pytest.mark.soak
def test_probes_are_answered_while_writes_wait():
    with serving("a.db") as client, ThreadPoolExecutor(60) as pool:
        with behind_its_back("a.db") as raw:
            raw.execute("BEGIN IMMEDIATE")
            writes = [
                pool.submit(
                    client.post, "/api/entries", json=product(f"P{n}", underlying=None), headers=WRITER
                )
                for n in range(60)
            ]
            time.sleep(1)  # for them to arrive: more than the server has threads
            assert client.get("/healthz", timeout=20).json() == {"ok": True}
        assert {write.result().status_code for write in writes} == {201}
        for path in ("/healthz", "/", "/api/products/P1", "/static/exday.css"):
            head, get = client.head(path), client.get(path)
            assert head.status_code == 200
            assert head.content == b""
            assert head.headers["content-length"] == str(len(get.content))
