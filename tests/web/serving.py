"""`exday serve` as a process of its own, on a free loopback port."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.support import EXDAY

TOKEN = "made-up-secret"
WRITER = {"Authorization": f"Bearer {TOKEN}"}


@contextmanager
def serving(db, *arguments):
    """Yield a client, with the service's `process`, its `log` file and the link to `sign_in`."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        command = [*EXDAY, "serve", "--port", "0", "--db", db, *arguments]
        with (
            log.open("w") as file,
            subprocess.Popen(
                command,
                stdout=subprocess.PIPE,
                text=True,
                stderr=file,
                env=os.environ | {"EXDAY_TOKEN": TOKEN},
            ) as process,
        ):
            try:
                while not (announced := re.search(r"Serving on (\S+)\n", log.read_text())):
                    assert process.poll() is None, log.read_text()
                    time.sleep(0.05)
                with httpx.Client(base_url=announced[1], timeout=60, trust_env=False) as client:
                    client.log, client.process = log, process
                    if "--allow-host" not in arguments:
                        client.sign_in = process.stdout.readline().split()[-1]
                    yield client
            finally:
                process.terminate()
