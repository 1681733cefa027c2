import json
import subprocess
import sys
from pathlib import Path

import pytest

from exday import Ledger, Refused
from exday.web import guard
from exday.web.access import Access, add_token
from tests.readers.samples import notice, pdf
from tests.support import ACTION, ADJUSTED, EX, EXAMPLES, ISIN, close, exday, option, product
from tests.web.serving import TOKEN, WRITER, serving


@pytest.fixture
def client():
    with serving("served.db") as client:
        assert client.post("/api/entries", json=ADJUSTED, headers=WRITER).status_code == 201
        yield client


def test_it_starts_with_no_ledger_and_no_set_up():
    with serving("new.db") as client:
        for path in ("/healthz", "/openapi.json", "/", "/entries", "/what-if"):
            assert client.get(path).status_code == 200, path


def test_questions_give_what_the_command_gives(client):
    for path, command in {
        f"/api/products/ABCF?on={EX}": f"status ABCF --on {EX}",
        "/api/products/ABCF/history": "history ABCF",
        f"/api/replay/{ACTION}": f"replay {ACTION}",
        "/api/entries/1": "log 1",
        "/api/verify": "verify",
    }.items():
        printed = json.loads(exday(*command.split(), "--db", "served.db", "--format", "json").stdout)
        assert client.get(path).json() == (printed[0] if "status" in command else printed)


def test_a_notice_is_enough_and_each_file_stands_alone(client):
    files = [
        ("files", ("lunch.txt", b"Soup.")),
        ("files", ("itv.txt", (EXAMPLES / "itv-notice.txt").read_bytes())),
    ]
    refused, stored = client.post("/api/files/each", files=files, headers=WRITER).json()
    assert refused["file"] == "lunch.txt"
    assert refused["receipt"] is None
    assert stored["receipt"]["entry"] == 2
    values = {"product": "ITVG", "size": 1040.5, "currency": "GBX", "close": 210, "open_interest": True}
    assumed = client.post("/api/what-if", json={"action": "ITV", **values}).json()
    assert assumed["products"][0]["scenario"]["contract_size"] == "1066.4865"  # 1040.5 / (200.2 / 205.2)
    assert client.post("/api/enter", json={"name": "ITV", **values}, headers=WRITER).status_code == 201
    products = client.get("/api/products?name=ITV").json()["items"]
    assert [product["contract_size"] for product in products] == ["1066.4865", None, "1000"]


def test_lists_and_the_feed_come_in_pages(client):
    first = client.get("/api/products?limit=1").json()
    second = client.get(f"/api/products?limit=1&after={first['next']}").json()
    assert [page["items"][0]["code"] for page in (first, second)] == ["ABCF", "ABCG"]
    assert second["next"] is None
    cursor = client.get("/api/events").json()["cursor"]
    assert client.get(f"/api/events?after={cursor}").json() == {"items": [], "cursor": cursor}
    client.post("/api/entries?correct=true&reason=typo", json=close("153.10"), headers=WRITER)
    assert [e["event"] for e in client.get(f"/api/events?after={cursor}").json()["items"]] == [
        "Superseded",
        "LastCumDayClosed",
        "Adjusted",
    ]
    assert client.get(f"/api/products/ABCF?on={EX}&known_at=1").json()["contract_size"] == "101.1552"


def test_a_what_if_takes_bare_numbers_exactly(client):
    body = f'{{"action": "{ACTION}", "close": 153.10000000000000001, "on": "{EX}"}}'
    result = client.post("/api/what-if", content=body).json()
    assert "153.10000000000000001" in result["assumptions"][0]
    assert result["products"][0]["scenario"]["contract_size"] == "101.0145"
    sweep = {"action": ACTION, "first": "100", "last": "102", "step": "1"}
    assert len(client.post("/api/sweeps", json=sweep).json()["rows"]) == 3
    assert client.post("/api/sweeps", json=sweep | {"step": "0.001"}).status_code == 422


def test_files_can_be_uploaded_and_facts_retracted(client):
    retraction = client.post("/api/retractions", json={"what": ACTION, "reason": "wrong"}, headers=WRITER)
    assert retraction.json()["entry"] == 2
    answer = client.post("/api/files", files=[("files", ("notice.pdf", pdf(notice())))], headers=WRITER)
    assert answer.status_code == 201
    assert answer.json()["facts"][0]["values"]["amount"] == "1.50"
    assert client.post("/api/entries", json=product(), headers=WRITER).status_code == 200


def test_errors_are_problem_details(client):
    answers = {
        404: client.get("/api/products/ABCX"),
        422: client.post("/api/entries", json=close("153.10"), headers=WRITER),
        401: client.post("/api/entries", json=option()),
        400: client.get("/api/products", headers={"Host": "other.example"}),
        405: client.delete("/api/entries"),
        413: client.post("/api/what-if", content=iter([bytes(2**20)] * 3)),
    }
    for status, answer in answers.items():
        assert answer.status_code == status
        assert answer.json()["status"] == status
        assert answer.headers["content-type"] == "application/problem+json"
    assert "135.10" in answers[422].json()["problems"][0]["message"]
    assert client.get(f"/api/products/{ISIN}").status_code == 422
    assert client.get("/api/products?limit=0").status_code == 422


@pytest.mark.soak
def test_tokens_are_named_and_read_or_write_and_stay_out_of_the_log():
    secrets = {
        name: exday("token", name, *more).stdout.strip()
        for name, more in (("desk", ["--write"]), ("auditor", []))
    }
    with serving("a.db", "--tokens", "tokens.jsonl", "--log-json") as client:

        def post(secret):
            return client.post("/api/entries", json=product(), headers={"Authorization": f"Bearer {secret}"})

        answers = [post(secret) for secret in ("wrong", secrets["auditor"], secrets["desk"])]
        assert [answer.status_code for answer in answers] == [401, 403, 201]
        assert client.post("/api/entries", json=option(), auth=("x", secrets["desk"])).status_code == 401
        assert client.get("/api/entries").json()[0]["recorded_by"] == "desk"
        log = client.log.read_text()
    recorded = next(json.loads(line) for line in log.splitlines() if "entry_recorded" in line)
    assert recorded["request_id"] == answers[2].headers["x-request-id"]
    assert not any(secret in log + Path("tokens.jsonl").read_text() for secret in (*secrets.values(), TOKEN))


@pytest.mark.soak
def test_beyond_loopback_reads_need_a_token_too():
    with serving("a.db", "--allow-host", "exday.example") as client:
        for path in ("/", "/api/products", "/entries"):
            assert client.get(path).status_code == 401
            assert (
                client.get(path, auth=("anyone", TOKEN), headers={"Host": "exday.example"}).status_code == 200
            )
        assert client.get("/", auth=("anyone", TOKEN), headers={"Host": "other.example"}).status_code == 400
        assert client.get("/healthz").status_code == 200


def test_it_will_not_listen_beyond_loopback_without_a_token():
    with pytest.raises(Refused, match="needs a token"):
        Access.of("0.0.0.0", [], None, " ")
    add_token(Path("tokens.jsonl"), "auditor", writes=False)
    assert Access.of("0.0.0.0", [], Path("tokens.jsonl"), None).reads_need_token


def test_wrong_tokens_are_limited(client):
    statuses = [
        client.post("/api/entries", headers={"Authorization": "Bearer wrong"}).status_code
        for _ in range(guard.MAX_WRONG_TOKENS_A_MINUTE + 1)
    ]
    assert statuses[0] == 401
    assert statuses[-1] == 429
    assert client.post("/api/entries", json=option(), headers=WRITER).status_code == 201


@pytest.mark.soak
def test_schemathesis_finds_no_server_error(db):
    with Ledger(db) as ledger:
        ledger.record(ADJUSTED)
    with serving(db) as client:
        checks = (
            "not_a_server_error,response_schema_conformance,content_type_conformance,status_code_conformance"
        )
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{client.base_url}/openapi.json",
            "--checks",
            checks,
            "--header",
            f"Authorization: Bearer {TOKEN}",
            "--max-examples",
            "25",
            "--seed",
            "1",
            "--phases",
            "examples,coverage,fuzzing",
            "--suppress-health-check",
            "all",
        ]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-4_000:]
        assert "server_error" not in client.log.read_text()
