"""Working in the browser, with scripts switched off."""

import json
import re
from urllib.parse import urljoin

import openpyxl
import pytest

from exday import Ledger
from tests.readers.pages import ANNOUNCEMENT, PAGE
from tests.support import ACTION, CUM, EX, ISIN, OTHER_ISIN, dividend, exday, option, product, saved
from tests.web.serving import TOKEN, WRITER, serving


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).first.click()


def store(page, button="Preview", **fields):
    for label, value in fields.items():
        field = page.get_by_label(label.replace("_", " "), exact=True)
        field.select_option(value) if label.startswith("Open_interest_of") else field.fill(value)
    press(page, button)
    press(page, "Confirm and store")
    assert "Stored as entry" in page.inner_text("h1")


def test_an_action_goes_from_a_pasted_page_to_its_discontinuation(browser):
    with (
        serving("desk.db") as client,
        browser.new_context(base_url=str(client.base_url), java_script_enabled=False) as context,
    ):
        page = context.new_page()
        page.set_default_timeout(15_000)
        page.goto(client.sign_in)
        page.goto("/record")
        page.get_by_label("Paste Eurex's page").fill(ANNOUNCEMENT)
        press(page, "Show what would change")
        assert (page.locator("[aria-invalid]").get_attribute("name"), page.input_value("textarea")) == (
            "underlying",
            ANNOUNCEMENT.strip(),
        )
        page.set_input_files("[type=file]", saved(product()))
        store(page, "Show what would change", **{"Share's ISIN": ISIN})

        page.goto("/")
        store(page, Closing_price="153.10", Open_interest_of_ABCF="yes")
        page.goto("/reconcile")
        page.get_by_label("Paste Eurex's page").fill(PAGE)
        press(page, "Compare")
        assert "another close" in page.inner_text(".alarm")
        page.goto(f"/actions/{ACTION}")
        page.get_by_role("link", name="Correct").click()
        store(page, "Show what would change", Closing_price="135.10", Reason="digits swapped")

        page.goto("/books")
        page.set_input_files("[type=file]", saved("product,expiry,quantity\nABCF,JUN19,3\n", "book.csv"))
        page.get_by_label("From").fill(CUM)
        page.get_by_label("To", exact=True).fill(EX)
        press(page, "Restate")
        assert "101.1552" in page.inner_text("[aria-label=Positions]")
        page.get_by_label("Result").select_option("xlsx")
        with page.expect_download() as download:
            page.get_by_role("button", name="Restate").click()
        download.value.save_as("restated.xlsx")
        assert 101.1552 in list(openpyxl.load_workbook("restated.xlsx").active.values)[1]

        for fields in (
            {"Successor": "ABCG", "Successor_starts": "2019-06-03"},
            {"Open_interest_ends": "2019-06-21"},
            {"Discontinued": "2019-07-01"},
        ):
            page.goto("/")
            store(page, **fields)
        page.goto("/")
        assert page.locator(".task").count() == 0
        page.goto("/verify")
        press(page, "Verify")
        with Ledger("desk.db") as ledger:
            assert ledger.verify().digest in page.inner_text("[role=status]")
            assert [s.status for s in ledger.status(on="2019-07-01")] == ["discontinued", "active"]
            assert [entry.kind for entry in ledger.log()].count("correct") == 1


def sign_in(client, token=TOKEN):
    answer = client.post("/sign-in", data={"token": token})
    return answer, {"form_key": hidden(client.get("/"), "form_key")}


def hidden(answer, name):
    return re.search(f'name="{name}" value="([^"]+)"', answer.text)[1]


FORMS = ("/record", "/new", "/enter", "/retract", "/pull", "/upgrade", "/confirm")
ROUTES = ("/api/entries", "/api/files", "/api/retractions", "/api/enter", "/api/pulls", "/api/upgrades")


def test_no_write_passes_without_a_writing_token_or_from_another_origin():
    reader = exday("token", "auditor").stdout.strip()
    with serving("a.db", "--tokens", "tokens.jsonl") as client:

        def statuses(paths, **more):
            return {client.post(path, **more).status_code for path in paths}

        assert (statuses(FORMS), statuses(FORMS, headers=WRITER), statuses(FORMS, auth=("a", TOKEN))) == (
            {403},
        ) * 3
        assert statuses(FORMS, data=sign_in(client, reader)[1]) == {403}
        answer, key = sign_in(client)
        assert {"httponly", "samesite=strict"} <= set(answer.headers["set-cookie"].lower().split("; "))
        assert (statuses(ROUTES), statuses(FORMS), statuses(FORMS, data={"form_key": "guessed"})) == (
            {401},
            {403},
            {403},
        )
        for headers in (
            {"Origin": "http://localhost:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "same-site"},
        ):
            assert statuses((*FORMS, "/sign-in", "/sign-out"), data=key, headers=headers) == {403}
        preview = client.post("/record", data=key | {"text": json.dumps(product())})
        assert client.get("/api/entries").json() == []
        assert client.post("/confirm", data=key | {"key": hidden(preview, "key")}).status_code == 200
        cookie = dict(client.cookies)
        client.post("/sign-out", data=key)
        client.cookies.update(cookie)
        assert statuses(FORMS, data=key) == {403}
        assert [entry["recorded_by"] for entry in client.get("/api/entries").json()] == ["EXDAY_TOKEN"]


@pytest.fixture
def client():
    with Ledger("served.db") as ledger:
        ledger.record(product(), dividend())
    with serving("served.db") as client:
        yield client


def test_the_link_signs_in_once_and_stays_out_of_the_log(client):
    assert (client.head(client.sign_in).status_code, client.get(client.sign_in).status_code) == (200, 303)
    client.cookies.clear()
    assert (client.get(client.sign_in).status_code, client.sign_in[-20:] in client.log.read_text()) == (
        422,
        False,
    )


def test_a_result_that_has_changed_meanwhile_is_shown_again(client):
    key = sign_in(client)[1]
    preview = client.post("/enter", data=key | {"name": "ABCF", "close": "135.10"})
    client.post("/api/enter", json={"name": "ABCF", "open_interest": True}, headers=WRITER)
    again = client.post("/confirm", data=key | {"key": hidden(preview, "key")})
    assert (again.status_code, "101.1552" in again.text, len(client.get("/api/entries").json())) == (
        409,
        True,
        2,
    )
    client.post("/api/entries", json=option("XYZ", underlying=OTHER_ISIN), headers=WRITER)
    assert "Stored as entry 4" in client.post("/confirm", data=key | {"key": hidden(again, "key")}).text


def test_a_new_action_has_only_its_kinds_terms_and_a_refusal_points_at_the_field(client):
    key = sign_in(client)[1]
    answer = client.post(
        "/new",
        data=key
        | {
            "kind": "split",
            "underlying": ISIN,
            "ex_date": "2020-05-07",
            "old_shares": "1",
            "new_shares": "two",
        },
    )
    assert re.findall(r'name="(\w+)"[^>]*aria-invalid="true" value="(\w+)"', answer.text) == [
        ("new_shares", "two")
    ]
    assert 'name="amount"' not in answer.text
    retraction = client.post("/retract", data=key | {"what": ACTION})
    assert re.findall(r'name="(\w+)"[^>]*aria-invalid', retraction.text) == ["reason"]


def test_every_table_and_source_can_be_downloaded_and_links_hold_under_a_prefix(client):
    for path in (
        "/",
        "/products",
        "/actions",
        "/entries",
        "/entries/1",
        "/products/ABCF",
        f"/actions/{ACTION}",
    ):
        for format in ("xlsx", "csv"):
            assert "attachment" in client.get(path, params={"format": format}).headers["content-disposition"]
        links = re.findall(r'(?:href|action)="(?!#|data:)([^"]+)"', client.get(path).text)
        assert all(
            urljoin(f"http://proxy/desk{path}", link).startswith("http://proxy/desk/") for link in links
        )
    source = re.search(r'href="\.\.(/sources/[^"]+)"', client.get("/entries/1").text)[1]
    assert (
        client.get(source).json() == product(),
        client.get("/export").text.startswith('{"exday_ledger"'),
    ) == (True, True)


def test_the_api_has_the_new_features(client):
    assert client.get("/api/actions?open=true").json()[0]["next"][0]["need"] == "closing_price"
    assert (
        client.post("/api/files", files={"files": PAGE}, headers=WRITER).json()["reconciled"]["differences"]
        == []
    )
    assert client.post("/api/reconcile", files={"file": PAGE}).json()["compared"] > 8
    book = {"file": "product,quantity\nABCF,1"}
    assert (
        client.post(f"/api/restate?from={CUM}", files=book).json()["positions"][0]["new_contract_size"]
        == "101.1552"
    )
    assert client.post(f"/api/ahead?on={CUM}", files=book).json()[0]["action"] == ACTION
