"""Working in the browser, with scripts switched off."""

import json
import re
from urllib.parse import urljoin

import openpyxl
import pytest

from exday import Ledger
from tests.readers.pages import ANNOUNCEMENT, PAGE
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    EXAMPLES,
    ISIN,
    OTHER_ISIN,
    dividend,
    exday,
    option,
    product,
    saved,
)
from tests.web.desk_user import hidden, paste, press, sign_in, signed_in, store
from tests.web.serving import TOKEN, WRITER, serving


def open_from_the_work_list(page):
    page.goto("/")
    page.get_by_role("region", name="Awaiting Eurex").get_by_role("link").first.click()


def test_one_paste_and_one_answer_lead_from_an_empty_ledger_to_a_confirmed_size(browser):
    with serving("desk.db") as client, signed_in(browser, client) as page:
        page.get_by_role("link", name="Paste a page").click()
        paste(page, PAGE + "The company will be renamed next year.")
        assert page.locator(".refusal, [aria-invalid]").count() == 0
        page.get_by_label("What is the share's ISIN?").fill(ISIN)
        press(page, "Continue")
        assert "R = 0.98858013" in page.inner_text(".lead")
        assert {"135.10", "3.75", "101.1552"} < set(page.locator(".source mark").all_inner_texts())
        assert page.inner_text(".source .unused") == "The company will be renamed next year"
        press(page, "Confirm and store")
        page.get_by_role("link", name="Müller Werke AG: special dividend").click()
        row = page.get_by_role("row").filter(has_text="ABCF future").first
        assert row.locator("td").all_inner_texts() == ["adjusted", "100", "101.1552", "confirmed"]


@pytest.mark.soak
def test_a_notice_leads_to_a_discontinued_future_and_its_replay(browser):
    """The closes and the circulars' days are made up."""
    with serving("desk.db") as client, signed_in(browser, client) as page:
        page.get_by_role("link", name="Paste a page").click()
        paste(page, (EXAMPLES / "itv-notice.txt").read_text())
        press(page, "Confirm and store")

        page.goto("/what-if")
        page.get_by_label("Action", exact=True).fill("ITV")
        press(page, "Continue")
        assumed = {
            "Closing price": "210",
            "Successor starts": "2017-05-15",
            "Open interest ends": "2017-09-15",
            "Discontinued": "2017-09-29",
        }
        for label, value in assumed.items():
            page.get_by_label(label, exact=True).fill(value)
        for code in ("ITVG", "ITVH"):
            page.get_by_label(f"Open interest of {code}").select_option("yes")
        press(page, "Simulate")
        assert "ITVG has size 1000" in page.inner_text("#result")
        assert page.locator(".wide-rows .discontinued .size").all_text_contents() == ["1024.9750"] * 2

        page.goto("/")
        sizes = {f"Contract_size_of_{code}": "1000" for code in ("ITVG", "ITVH")}
        store(page, Closing_price="211.40", Open_interest_of_ITVG="yes", Open_interest_of_ITVH="yes", **sizes)
        for label in ("Successor starts", "Open interest ends", "Discontinued"):
            open_from_the_work_list(page)
            row = page.get_by_role("form", name="Next step of ITVG")
            row.get_by_label(label, exact=True).fill(assumed[label])
            press(page, "Preview", row)
            press(page, "Confirm and store")

        page.goto("/actions")
        page.get_by_role("link", name="ITV PLC").first.click()
        assert "1024.8016" in page.inner_text(".lead")  # 1000 / (201.60 / 206.60)
        end = page.get_by_role("row").filter(has_text="by circular")
        assert end.locator("td").all_inner_texts() == [
            "2017-09-29",
            "discontinued",
            "ITVG",
            "by circular",
            "5",
        ]
        for width, layout in ((1280, "wide"), (390, "narrow")):
            page.set_viewport_size({"width": width, "height": 800})
            box = page.locator(f".{layout}-rows .discontinued").bounding_box()
            assert box["x"] + box["width"] <= width


@pytest.mark.soak
def test_an_action_with_three_futures_goes_to_its_end(browser):
    old, new = ["ABCF", "ABCP", "A2BC"], ["ABCG", "ABCQ", "A3BC"]
    with Ledger("desk.db") as ledger:
        ledger.record(product(), product("ABCP"), product("A2BC", type="dividend_future", contract_size=1000))
    with serving("desk.db") as client, signed_in(browser, client) as page:
        page.goto("/record")
        paste(page, ANNOUNCEMENT)
        page.get_by_label("What is the share's ISIN?").fill(ISIN)
        press(page, "Continue")
        press(page, "Confirm and store")
        page.goto("/")
        store(page, Closing_price="153.10", **{f"Open_interest_of_{code}": "yes" for code in old})

        page.goto(f"/actions/{ACTION}")
        page.get_by_role("link", name="Correct").click()
        assert [
            page.get_by_label(label, exact=True).input_value() for label in ("Closing price", "Amount")
        ] == [
            "153.10",
            "1.50",
        ]
        store(page, "Show what would change", Closing_price="135.10", Reason="digits swapped")

        for code, successor in zip(old, new, strict=True):
            for fields in (
                {"Successor": successor, "Successor starts": "2019-06-03"},
                {"Open interest ends": "2019-06-21"},
                {"Discontinued": "2019-07-01"},
            ):
                open_from_the_work_list(page)
                row = page.get_by_role("form", name=f"Next step of {code}")
                for label, value in fields.items():
                    row.get_by_label(label, exact=True).fill(value)
                press(page, "Preview", row)
                assert page.locator(".ending").count() == ("Successor" not in fields)
                press(page, "Confirm and store")
        page.goto("/")
        assert "There is nothing to do" in page.inner_text("main")
    with Ledger("desk.db") as ledger:
        states = ledger.status(*old, *new, on="2019-07-01")
        assert [state.status for state in states] == ["discontinued"] * 3 + ["active"] * 3
        assert [str(state.contract_size) for state in states[::3]] == ["101.1552", "100"]
        assert [state.successor for state in states[:3]] == new
        correction = next(entry for entry in ledger.log() if entry.kind == "correct")
        assert [change.values for change in ledger.changes(correction.entry).facts] == [{"price": "135.10"}]


@pytest.mark.soak
def test_a_book_is_restated_and_downloaded(browser):
    with Ledger("desk.db") as ledger:
        ledger.record(ADJUSTED, product("XYZF", underlying=OTHER_ISIN))
    with serving("desk.db") as client, signed_in(browser, client) as page:
        page.goto("/books")
        book = "account,product,expiry,quantity\nFund 1,ABCF,JUN19,3\nFund 2,XYZF,JUN19,3\n"
        page.set_input_files("[type=file]", saved(book, "book.csv"))
        page.get_by_label("From").fill(CUM)
        page.get_by_label("To", exact=True).fill(EX)
        press(page, "Restate")
        (changed,) = page.locator("tr.changed").all_inner_texts()
        assert all(part in changed for part in ("Fund 1", "101.1552"))
        with page.expect_download() as download:
            page.get_by_role("button", name="Download for Excel").click()
        download.value.save_as("restated.xlsx")
    sheet = openpyxl.load_workbook("restated.xlsx").active
    assert 101.1552 in list(sheet.values)[1]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.page_setup.fitToHeight == 0


FORMS = (
    "/record",
    "/new",
    "/terms",
    "/enter",
    "/retract",
    "/pull",
    "/upgrade",
    "/confirm",
    "/accept",
    "/four-eyes",
    "/proposals/1",
)
ROUTES = (
    "/api/entries",
    "/api/files",
    "/api/retractions",
    "/api/enter",
    "/api/pulls",
    "/api/upgrades",
    "/api/acceptances",
    "/api/four-eyes",
    "/api/proposals/1/approval",
    "/api/proposals/1/rejection",
)


def test_no_write_passes_without_a_writing_token_or_from_another_origin():
    reader = exday("token", "auditor").stdout.strip()
    with serving("a.db", "--tokens", "tokens.jsonl") as client:

        def statuses(paths, **more):
            return {client.post(path, **more).status_code for path in paths}

        assert statuses(FORMS) == {403}
        assert statuses(FORMS, headers=WRITER) == {403}
        assert statuses(FORMS, auth=("a", TOKEN)) == {403}
        assert statuses(FORMS, data=sign_in(client, reader)[1]) == {403}
        answer, key = sign_in(client)
        assert {"httponly", "samesite=strict"} <= set(answer.headers["set-cookie"].lower().split("; "))
        assert statuses(ROUTES) == {401}
        assert statuses(FORMS) == {403}
        assert statuses(FORMS, data={"form_key": "guessed"}) == {403}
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
    assert client.head(client.sign_in).status_code == 200
    assert client.get(client.sign_in).status_code == 303
    client.cookies.clear()
    assert client.get(client.sign_in).status_code == 422
    assert client.sign_in[-20:] not in client.log.read_text()


@pytest.mark.soak
def test_a_result_that_has_changed_meanwhile_is_shown_again(client):
    key = sign_in(client)[1]
    preview = client.post("/enter", data=key | {"name": "ABCF", "close": "135.10"})
    client.post("/api/enter", json={"name": "ABCF", "open_interest": True}, headers=WRITER)
    again = client.post("/confirm", data=key | {"key": hidden(preview, "key")})
    assert again.status_code == 409
    assert "101.1552" in again.text
    assert len(client.get("/api/entries").json()) == 2
    client.post("/api/entries", json=option("XYZ", underlying=OTHER_ISIN), headers=WRITER)
    assert "Stored as entry 4" in client.post("/confirm", data=key | {"key": hidden(again, "key")}).text


@pytest.mark.soak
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
    assert "Why is this needed?" in retraction.text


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
    assert client.get(source).json() == product()
    assert client.get("/export").text.startswith('{"exday_ledger"')


@pytest.mark.soak
def test_the_api_lists_steps_and_takes_pages_and_books(client):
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


@pytest.mark.soak
def test_the_api_proposes_approves_and_tells_what_is_to_do(client):
    client.post("/api/four-eyes", json={"on": True, "reason": "our policy"}, headers=WRITER)
    answer = client.post("/api/enter", json={"name": "ABCF", "close": "135.10"}, headers=WRITER)
    assert answer.status_code == 202
    assert answer.json()["proposal"] == 1
    assert client.post("/api/proposals/1/approval", headers=WRITER).status_code == 422
    assert [task["urgency"] for task in client.get("/api/work").json()] == ["overdue", "overdue", "approval"]
    assert (
        client.post("/api/proposals/1/rejection", json={"reason": "mine"}, headers=WRITER).status_code == 201
    )
    assert [proposal["state"] for proposal in client.get("/api/proposals?all=true").json()] == ["rejected"]
    for path in ("/api/actions?format=ics", "/actions?format=ics"):
        assert "DTSTART;VALUE=DATE:20190509" in client.get(path).text
    for path in (f"/api/replay/{ACTION}?format=zip", f"/actions/{ACTION}?format=zip"):
        assert client.get(path).content.startswith(b"PK")
    assert "/api/proposals" in client.get("/openapi.json").json()["paths"]


@pytest.mark.soak
def test_after_signing_out_a_new_link_is_printed(client):
    client.get(client.sign_in)
    client.post("/sign-out", data={"form_key": hidden(client.get("/"), "form_key")})
    assert "Sign out" not in client.get("/").text
    assert "Sign out" in client.get(client.process.stdout.readline().split()[-1], follow_redirects=True).text


@pytest.mark.soak
def test_the_template_is_a_list_of_products_once_it_is_filled(client):
    filled = (
        client.get("/template?format=csv").text + f"XYZF,dividend future,EUR,1000,{OTHER_ISIN},Made-Up AG\n"
    )
    assert client.post("/api/files", files={"files": filled}, headers=WRITER).status_code == 201
    assert client.get("/api/products/XYZF").json()["type"] == "dividend_future"


@pytest.mark.soak
def test_a_fact_is_retracted_through_its_fields(client):
    key = sign_in(client)[1]
    client.post("/api/enter", json={"name": "ABCF", "close": "135.10"}, headers=WRITER)
    preview = client.post(
        "/retract", data=key | {"what": "close", "underlying": ISIN, "date": CUM, "reason": "wrong"}
    )
    assert f"This takes back the close of {ISIN} on {CUM}" in re.sub("<.*?>", "", preview.text)
