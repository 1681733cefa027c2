"""Four eyes at the desk and through the API. All closes but 135.10 are made up."""

import lxml.html
import pytest

from exday import Document, Ledger
from exday.writers.wording import worded
from tests.readers.pages import PAGE
from tests.support import ADJUSTED, EX, close, dividend, exday, facts, interest, product, series
from tests.web.desk_user import hidden, paste, press, sign_in, signed_in, store
from tests.web.serving import WRITER, serving

HOSTILE = '<script>document.title="x"</script><b>Söhne</b> & "Co"'

pytestmark = pytest.mark.soak  # each starts a service of its own


@pytest.fixture
def tokens():
    return {name: exday("token", name, "--write").stdout.strip() for name in ("maker", "checker")}


@pytest.fixture
def ledger():
    with Ledger("desk.db") as opened:
        opened.record(product(), dividend(company="Altwerk AG"))
        opened.four_eyes(True, reason="our policy")
        yield opened


@pytest.fixture
def client(ledger, tokens):
    with serving("desk.db", "--tokens", "tokens.jsonl") as opened:
        yield opened


def text_of(answer):
    return " ".join(lxml.html.fromstring(answer.text).body.text_content().split())


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_shared_access_proposes_as_no_named_person_and_cannot_approve(ledger, client, tokens):
    client.post("/api/entries", json=close(), headers=bearer(tokens["maker"]))
    refused = client.post("/api/proposals/1/approval", headers=WRITER)
    assert refused.status_code == 403
    assert "corrects that wrong result" in refused.json()["detail"]
    for signing_in in (lambda: client.get(client.sign_in), lambda: sign_in(client)):
        signing_in()
        page = client.get("/proposals/1")
        assert "Approve and store" not in text_of(page)
        decision = {"form_key": hidden(page, "form_key"), "decision": "approve"}
        assert client.post("/proposals/1", data=decision).status_code == 403
    assert ledger.proposal(1).state == "waiting"

    assert client.post("/api/entries", json=interest(), headers=WRITER).status_code == 202
    assert [p["by_shared_access"] for p in client.get("/api/proposals").json()] == [False, True]
    assert "no named person" in text_of(client.get("/proposals/2"))
    assert "no named person" in exday("proposals", 2, "--db", "desk.db").stdout

    checker = bearer(tokens["checker"])
    assert client.post("/api/proposals/1/approval", headers=checker).status_code == 201
    assert client.post("/api/proposals/2/approval", headers=checker).status_code == 422
    assert client.post("/api/proposals/2/approval?as_now=true", headers=checker).status_code == 201
    assert client.get("/api/proposals/2").json()["as_now"]


def test_without_named_tokens_the_shared_one_approves_what_the_link_proposed(ledger):
    with serving("desk.db") as client:
        client.get(client.sign_in)
        key = {"form_key": hidden(client.get("/"), "form_key")}
        preview = client.post("/enter", data=key | {"name": "ABCF", "close": "135.10"})
        client.post("/confirm", data=key | {"key": hidden(preview, "key")})
        assert ledger.proposal(1).by_shared_access
        assert client.post("/api/proposals/1/approval", headers=WRITER).status_code == 201


def test_a_proposals_pages_have_every_fact_and_begin_with_the_correction(ledger, client):
    ledger.approve(ledger.record(ADJUSTED, by="maker").proposal, by="checker")
    calls = [series("ABC", expiry="2019-06", call_put="C", strike=n, lepo=False) for n in range(2, 602)]
    ledger.record(facts(*calls, close("13.51")), correct=True, reason="routine", by="maker")
    first, second = (client.get(f"/proposals/2?skip={skip}") for skip in (0, 500))
    assert "13.51" in lxml.html.fromstring(first.text).xpath("//table")[0].text_content()
    assert "Next page" in text_of(first)
    assert "Next page" not in text_of(second)
    assert (text_of(first) + text_of(second)).lower().count("lepo no") == 600


def test_the_desk_stores_as_now_only_what_it_showed(ledger, client, tokens):
    ledger.record(close(), by="maker")
    ledger.record(interest(), by="maker")
    approve = sign_in(client, tokens["checker"])[1] | {"decision": "approve"}
    client.post("/proposals/1", data=approve)
    assert client.post("/proposals/2", data=approve).status_code == 422
    seen = hidden(client.get("/proposals/2"), "review")
    ledger.approve(ledger.record(close("21"), correct=True, reason="news", by="maker").proposal, by="other")
    again = client.post("/proposals/2", data=approve | {"review": seen})
    assert "no longer the one that you saw" in text_of(again)
    assert "109.5238" in text_of(again)  # 100 × (21 − 3.75) / (21 − 3.75 − 1.50)
    stored = client.post("/proposals/2", data=approve | {"review": hidden(again, "review")})
    assert "109.5238" in text_of(stored)
    assert ledger.proposal(2).state == "approved"


def test_users_text_stays_text_and_a_conflict_has_no_button(ledger, client, tokens):
    for company in (HOSTILE, "Neuwerk AG", "Drittwerk AG"):
        ledger.record(dividend(company=company), correct=True, reason=HOSTILE, by="maker")
    ledger.approve(1, by=HOSTILE)
    ledger.reject(2, reason=HOSTILE, by=HOSTILE)
    sign_in(client, tokens["checker"])
    conflict = text_of(client.get("/proposals/3"))
    assert "It can no longer be approved" in conflict
    assert "Approve and store" not in conflict
    sign_in(client, tokens["maker"])
    for path in ("/proposals", "/proposals?all=true", "/proposals/1", "/proposals/2", "/proposals/3"):
        answer = client.get(path)
        assert HOSTILE in text_of(answer)
        assert lxml.html.fromstring(answer.text).xpath("//script | //b") == []


def test_a_morning_of_a_maker_and_a_checker(browser, ledger, client, tokens):
    with (
        signed_in(browser, client, tokens["maker"]) as maker,
        signed_in(browser, client, tokens["checker"]) as checker,
    ):
        maker.goto("/")
        maker.get_by_label("Closing price").fill("135.10")
        press(maker, "Preview")
        press(maker, "Send for approval")
        maker.goto("/")
        maker.get_by_label("Open interest of ABCF").select_option("yes")
        press(maker, "Preview")
        press(maker, "Send for approval")

        checker.goto("/proposals")
        row = checker.get_by_role("row").filter(has_text="proposal 1").inner_text()
        assert "Altwerk AG" in row
        assert "R 0.98858013" in row
        checker.get_by_role("link", name="proposal 1").click()
        checker.get_by_label("Why do you reject it?").fill("Where is this close from?")
        press(checker, "Reject")
        checker.get_by_role("link", name="Next: proposal 2").click()
        press(checker, "Approve and store")

        maker.goto("/proposals")
        assert "Where is this close from?" in maker.inner_text(".alarm")
        maker.get_by_role("link", name="proposal 1").click()
        maker.get_by_label("Why is it right?").fill("It is Xetra's closing auction.")
        press(maker, "Send it again")
        maker.goto("/proposals")
        assert maker.locator(".alarm").count() == 0

        checker.goto("/proposals")
        checker.get_by_role("link", name="proposal 3").click()
        assert "Xetra's closing auction" in checker.inner_text("main")
        assert "101.1552" in checker.inner_text(".lead")
        press(checker, "Approve and store")
    assert [proposal.state for proposal in ledger.proposals(all=True)] == ["rejected", "approved", "approved"]
    assert str(ledger.status("ABCF", on=EX)[0].contract_size) == "101.1552"
    assert ledger.verify().ok


def test_a_page_goes_from_one_persons_proposal_to_anothers_approval(browser, tokens):
    with Ledger("desk.db") as ledger:
        ledger.record(product())
    with (
        serving("desk.db", "--tokens", "tokens.jsonl") as client,
        signed_in(browser, client, tokens["maker"]) as maker,
        signed_in(browser, client, tokens["checker"]) as checker,
    ):
        maker.goto("/proposals")
        maker.get_by_role("link", name="Switch four eyes on").click()
        store(maker, "Show what would change", Reason="our policy")
        maker.goto("/record")
        paste(maker, PAGE)
        seen = maker.locator(".source, .lead").all_inner_texts()
        press(maker, "Send for approval")
        maker.get_by_role("link", name="The proposal").click()
        assert maker.get_by_role("button", name="Approve and store").count() == 0
        assert client.get(f"/api/products/ABCF?on={EX}").json()["contract_size"] == "100"

        checker.goto("/")
        checker.get_by_role("link", name="Proposal 1").click()
        assert checker.locator(".source, .lead").all_inner_texts() == seen
        press(checker, "Approve and store")
        assert client.get(f"/api/products/ABCF?on={EX}").json()["contract_size"] == "101.1552"
        entry = client.get("/api/entries").json()[0]
        assert entry["recorded_by"] == "maker"
        assert entry["approved_by"] == "checker"


def test_the_checker_reads_every_remark_in_the_desks_words(ledger, client):
    table = "code,type,name,underlying,currency,contract_size\nXYZF,future,Müller,DE0007164600,EUR,100\n"
    receipt = ledger.record(Document("list -- May.csv", table.encode("cp1252")), by="maker")
    (remark,) = receipt.notes + receipt.warnings
    assert "list -- May.csv" in remark
    assert "--encoding" in remark
    text = text_of(client.get("/proposals/1"))
    assert worded(remark) in text
    assert "--encoding" not in text


def test_the_next_proposal_to_check_may_be_beyond_the_first_page(ledger, client):
    for number in range(1, 54):
        ledger.record(product(f"P{number}"), by="maker")
    assert "Next: proposal 52" in text_of(client.get("/proposals/51"))
