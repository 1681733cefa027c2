"""The service beside another on one host, and behind a real nginx, all on loopback."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from tests.readers.pages import PAGE
from tests.support import ISIN, skip_unless_ci
from tests.web.serving import TOKEN, serving

NGINX = """daemon off; master_process off; pid nginx.pid; events {{}}
http {{
  access_log off;
  client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  server {{
    listen 127.0.0.1:{port};
    location /desk/ {{ proxy_pass {service}/; proxy_set_header Host $host; }}
  }}
}}
"""


@pytest.mark.soak
def test_signing_in_to_a_second_service_keeps_the_first_signed_in():
    with serving("a.db") as one, serving("b.db") as other, httpx.Client(trust_env=False) as browser:
        for service in (one, other):
            browser.get(service.sign_in)
        for service in (one, other):
            assert "Sign out" in browser.get(service.base_url).text


@contextmanager
def behind_nginx(service):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        skip_unless_ci("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    Path("nginx.conf").write_text(NGINX.format(port=port, service=service))
    with subprocess.Popen([nginx, "-p", str(Path.cwd()), "-c", "nginx.conf", "-e", "nginx.log"]) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}/desk"
        finally:
            process.terminate()


@pytest.mark.soak
def test_forms_work_behind_a_proxy_that_drops_the_port(browser):
    with serving("a.db") as client, behind_nginx(client.base_url) as desk, browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(10_000)
        page.goto(f"{desk}/sign-in")
        page.get_by_label("Token").fill(TOKEN)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Paste a page").click()
        page.get_by_label("Paste Eurex's page").fill(PAGE)
        page.get_by_role("button", name="Show what would change").click()
        page.get_by_label("What is the share's ISIN?").fill(ISIN)
        for name in ("Continue", "Confirm and store"):
            page.get_by_role("button", name=name).click()
        page.get_by_role("heading", name="Stored as entry 1").wait_for()
        for origin in ("http://127.0.0.1.example", "http://localhost:80"):
            answer = httpx.post(
                f"{desk}/sign-in", data={"token": TOKEN}, headers={"Origin": origin}, trust_env=False
            )
            assert answer.status_code == 403
