"""What someone who comes every morning looks for on the desk's pages. All figures are made up."""

import csv
import io
import json
from urllib.parse import urljoin

import lxml.html
import openpyxl
import pytest

from exday import Ledger
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    action,
    close,
    dividend,
    exday,
    fact,
    interest,
    introduction,
    option,
    product,
    saved,
    series,
    split,
)
from tests.web.serving import serving

NAME = '<b>Söhne</b> & "Co"'
WAITING, WITHOUT_PRODUCTS = f"{OTHER_ISIN}-{EX}", f"{NEW_ISIN}-{EX}"


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    db = str(tmp_path_factory.mktemp("desk") / "desk.db")
    with Ledger(db) as ledger:
        ledger.record(
            ADJUSTED,
            fact("product", code="ABCF", name=f"Müller {NAME}"),
            option(),
            interest(4, "ABC"),
            series(expiry="2019-06", settlement_price="131.20"),
            introduction(),
            fact("published", action=ACTION, product="ABCF", old=100, new="101.1552"),
            fact("published", action=ACTION, product="ABC", old=100, new="104.5000"),
            product("XYZF", underlying=OTHER_ISIN, currency="GBX", contract_size=1000, name="Invented PLC"),
            action("special_dividend", underlying=OTHER_ISIN, amount=5),
            split(underlying=NEW_ISIN, company=f"Lone {NAME}"),
        )
    with serving(db) as client:
        client.get(client.sign_in)
        client.db = db
        yield client


def parsed(answer):
    assert answer.status_code == 200, answer.text
    page = lxml.html.fromstring(answer.text, base_url=str(answer.url))
    assert page.xpath("//b") == []
    return page


def get(client, path):
    return parsed(client.get(path, follow_redirects=True))


def texts(page, xpath):
    return [" ".join(element.text_content().split()) for element in page.xpath(xpath)]


def follow(client, page, text):
    (address,) = page.xpath("//a[normalize-space() = $text]/@href", text=text)
    return get(client, urljoin(page.base_url, address))


def submit(client, page, files=None, **values):
    """Send the page's last form as a browser would, with these values changed."""
    form = page.xpath("//main//form")[-1]
    values = dict(form.form_values()) | values
    if form.method == "GET":
        return client.get(form.action.partition("#")[0], params=values)
    return client.post(form.action, data=values, files=files)


def test_what_awaits_eurex_is_a_line_that_leads_to_its_form(desk):
    page = get(desk, "/")
    (section,) = page.xpath("//section[starts-with(h2, 'Awaiting Eurex')]")
    assert section.xpath(".//form") == []
    assert texts(section, ".//tbody/tr/td") == [EX, "the end of open interest for ABCF"]
    (address,) = section.xpath(".//tbody//a/@href")
    assert address.endswith("#next")
    assert get(desk, urljoin(page.base_url, address)).xpath("//*[@id='next']//*[@name='open_interest_ends']")


def test_a_products_terms_have_a_form_that_knows_the_share(desk):
    form = follow(desk, get(desk, "/"), "Type a product's terms")
    assert form.xpath("//*[@name='underlying']/@value") == [NEW_ISIN]
    assert form.xpath("//input[@name='name']/@value") == [f"Lone {NAME}"]
    refused = submit(desk, form, code="LONF", type="future", currency="CHF", contract_size="ten")
    assert lxml.html.fromstring(refused.text).xpath("//*[@aria-invalid]/@name") == ["contract_size"]
    preview = parsed(submit(desk, form, code="LONF", type="future", currency="CHF", contract_size="10"))
    assert texts(preview, "//*[@aria-label='Products']//tbody//th") == ["LONF"]


def test_a_reissued_action_can_be_moved_from_the_form_that_refused_it(desk):
    typed = {"underlying": OTHER_ISIN, "ex_date": "2019-05-10", "amount": "5"}
    refused = submit(desk, get(desk, "/new?kind=special_dividend"), **typed)
    form = lxml.html.fromstring(refused.text, base_url=str(refused.url))
    assert f"record the id “{WAITING}”" in form.text_content()
    assert form.xpath("//*[@name='correct']")
    preview = parsed(submit(desk, form, id=WAITING, correct="true", reason="a reissue"))
    assert "It takes effect on 2019-05-10" in texts(preview, "//*[@class='lead']")[0]


@pytest.mark.parametrize(
    "path", ["/", f"/actions/{WAITING}", f"/enter?name={WAITING}", f"/what-if?action={WAITING}"]
)
def test_the_field_of_a_close_names_its_currency(desk, path):
    (hint,) = texts(get(desk, path), "//*[contains(@id, 'close-hint')]")
    assert "in GBX (pence)" in hint


def test_the_list_of_actions_shows_an_open_break(desk):
    (row,) = texts(get(desk, "/actions"), "//tr[.//*[contains(@class, 'badge')] = 'open break']/th")
    assert row.startswith("Müller")
    breaks = {line["action"]: line["open_breaks"] for line in desk.get("/api/actions").json()}
    assert breaks == {ACTION: 1, WAITING: 0, WITHOUT_PRODUCTS: 0}


def test_the_list_of_products_shows_an_options_adjusted_versions(desk):
    assert texts(get(desk, "/products"), "//td[@data-label='Adjusted versions']")[:2] == ["v1 104.5000", ""]


def test_figures_that_agree_are_folded_away_and_those_that_differ_are_not(desk):
    page = get(desk, f"/actions/{ACTION}")
    assert page.xpath("//*[@class='badge agrees']")
    assert page.xpath("//*[@class='badge agrees'][not(ancestor::details)]") == []
    assert page.xpath("//*[@class='badge differs']")
    assert page.xpath("//details//*[@class='badge differs']") == []


def test_a_date_in_a_sentence_is_kept_in_one_piece(desk):
    page = get(desk, f"/actions/{ACTION}")
    assert texts(page, "//*[@class='lead']//*[@class='date']") == [EX]
    assert page.xpath("//svg//span") == []
    refused = submit(desk, get(desk, "/record"), text=f"on {EX} or so")
    assert f">on {EX} or so</textarea>" in refused.text


def test_a_companys_name_will_do_for_a_product_and_in_the_form_that_enters(desk):
    assert texts(get(desk, "/products/invented"), "//h1")[0].startswith("XYZF")
    assert texts(get(desk, "/products/müller"), "//tbody//th") == ["ABC", "ABCF", "ABCG"]
    form = get(desk, "/enter?name=müller")
    assert form.xpath("//*[@name='close']/@value") == ["135.10"]
    preview = parsed(submit(desk, get(desk, "/enter?name=invented"), close="210.50"))
    assert "Invented PLC: special dividend" in texts(preview, "//h2")


def test_a_what_if_has_the_fields_of_its_kind_with_the_values_on_record(desk):
    assert texts(get(desk, "/what-if"), "//main//label") == ["Action", "Known at"]
    page = get(desk, "/what-if?action=müller")
    fields = {field.name: field.value for field in page.xpath("//main//form")[-1].inputs}
    assert [fields[name] for name in ("close", "amount", "regular_dividend")] == ["135.10", "1.50", "3.75"]
    assert fields["successor_starts"] == "2019-06-03"
    assert "subscription_price" not in fields
    assert page.xpath("//details[@open]") == []
    assert page.xpath("//details//*[@name='discontinued']") == []


@pytest.mark.soak
def test_a_what_ifs_form_has_a_correction_that_was_recorded_since_it_was_last_shown():
    with Ledger("own.db") as ledger:
        ledger.record(ADJUSTED)
        with serving("own.db") as client:
            form = f"/what-if?action={ACTION}"
            assert get(client, form).xpath("//input[@name='close']/@value") == ["135.10"]
            ledger.record(close("153.10"), correct=True, reason="digits swapped")
            assert get(client, form).xpath("//input[@name='close']/@value") == ["153.10"]


def test_a_what_if_assumes_only_what_was_changed_and_shows_the_result_first(desk):
    page = parsed(submit(desk, get(desk, "/what-if?action=müller"), open_interest_ends="2019-08-12"))
    assert page.xpath("//*[@id='result']/following::form")
    assert texts(page, "//h2[starts-with(., 'On ')]")[0].startswith("On 2019-08-13")
    (assumed,) = texts(page, "//section[h2 = 'Assumed']//li")
    assert "2019-08-12" in assumed


def restated(desk, book, **values):
    files = {"files": ("book.csv", book)}
    return submit(desk, get(desk, "/books"), files, **{"from": CUM, "to": EX} | values)


def test_a_book_says_which_price_is_lacking_and_sums_nothing_that_is_unknown(desk):
    page = parsed(restated(desk, "product,expiry,quantity\nABCF,2019-06,3\nABCF,2019-09,2\n"))
    assert texts(page, "//td[@data-label='Result']") == [
        f"changed, run-off, no settlement price of {EX}",
        f"changed, run-off, no settlement price of {CUM} and {EX}",
    ]
    assert texts(page, "//*[@aria-label='Totals']//td") == ["EUR", "2", "0", "unknown", "2"]


def test_a_books_result_is_downloaded_from_its_page(desk):
    page = parsed(restated(desk, "product,expiry,quantity\nABCF,2019-06,3\n"))
    (form,) = page.xpath("//form[.//button[@value='xlsx']]")
    answer = desk.post(form.action, data=dict(form.form_values()) | {"format": "xlsx"})
    workbook = openpyxl.load_workbook(io.BytesIO(answer.content))
    assert 101.1552 in list(workbook["Positions"].values)[1]
    assert list(workbook["Totals"].values)[1] == ("all accounts", "EUR", 1, 0, None, 1)


def test_the_template_is_a_book_once_it_is_filled(desk):
    (address,) = get(desk, "/books").xpath("//a[. = 'Template as CSV']/@href")
    head = desk.get(address).content.decode("utf-8-sig")
    row = {"product": "ABCF", "expiry": "2019-06", "quantity": "3", "price": "131.20", "ex_price": "130"}
    line = ",".join(row.get(column, "") for column in next(csv.reader([head])))
    page = parsed(restated(desk, head + line))
    assert texts(page, "//td[@data-label='Result']") == ["changed, run-off"]


@pytest.mark.soak
def test_each_file_becomes_an_entry_and_a_refused_one_holds_back_no_other():
    contents = {"a.json": product(), f"{NAME}.json": close("none"), "c.json": dividend()}
    files = [("files", (name, json.dumps(content))) for name, content in contents.items()]
    with serving("each.db") as client:
        client.get(client.sign_in)
        preview = parsed(submit(client, get(client, "/record"), files, each="true"))
        assert texts(preview, "//h2/*[contains(@class, 'badge')]") == ["new", "refused", "new"]
        assert client.get("/api/entries").json() == []
        stored = parsed(submit(client, preview))
        assert texts(stored, "//h2/*[contains(@class, 'badge')]") == ["stored", "refused", "stored"]
        assert len(client.get("/api/entries").json()) == 2
        (kept,) = texts(follow(client, stored, "Try the refused files again"), "//p[starts-with(., 'Kept')]")
    assert "Söhne" in kept
    assert "a.json" not in kept


@pytest.mark.soak
def test_files_whose_result_has_changed_meanwhile_are_shown_again():
    with serving("each.db") as client:
        client.get(client.sign_in)
        files = [("files", ("close.json", json.dumps(close())))]
        preview = parsed(submit(client, get(client, "/record"), files, each="true"))
        with Ledger("each.db") as ledger:
            ledger.record(product(), dividend(), interest())
        assert submit(client, preview).status_code == 409
        assert len(client.get("/api/entries").json()) == 1


@pytest.mark.soak
def test_the_menu_counts_the_proposals_that_wait():
    with Ledger("eyes.db") as ledger:
        ledger.four_eyes(True, reason="our policy")
        for code in ("ABCF", "ABCG", "ABCH"):
            ledger.record(product(code, underlying=ISIN), by="maker")
        ledger.reject(2, reason="a double", by="checker")
    with serving("eyes.db") as client:
        assert "Approvals 2 waiting" in texts(get(client, "/products"), "//nav/a")
        assert "Approvals" in texts(get(client, "/sign-in"), "//nav/a")


def test_the_commands_tell_of_breaks_missing_prices_and_unknown_sums_too(desk):
    assert "open break" in exday("actions", "--db", desk.db).stdout
    book = saved("product,expiry,quantity\nABCF,2019-06,3\n", "book.csv")
    lines = exday("restate", book, "--from", CUM, "--to", EX, "--db", desk.db).stdout.splitlines()
    assert ["2", EX] in map(str.split, lines)
    assert ["EUR", "1", "0", "unknown", "1"] in map(str.split, lines)


@pytest.mark.soak
def test_a_retraction_leads_to_the_evidence_on_its_action():
    with Ledger("retracted.db") as ledger:
        ledger.record(ADJUSTED)
        ledger.retract(ACTION, reason="a double")
    with serving("retracted.db") as client:
        (address,) = get(client, "/entries/2").xpath("//a[starts-with(., 'Download the evidence')]/@href")
        assert client.get(address.removeprefix("..")).content.startswith(b"PK")


@pytest.mark.soak
def test_a_retracted_action_has_a_page_that_says_so_and_leads_to_its_report():
    with Ledger("retracted.db") as ledger:
        ledger.record(ADJUSTED)
        ledger.retract(ACTION, reason=NAME, by="clerk")
    with serving("retracted.db") as client:
        for name in (ACTION, "ABCF"):
            page = get(client, f"/actions/{name}")
            (notice,) = texts(page, "//main//p[@class = 'notice']")
            assert "retracted with entry 2, recorded by clerk" in notice
            assert NAME in notice
            (address,) = page.xpath("//a[. = 'Download the evidence']/@href")
            assert client.get(urljoin(page.base_url, address)).content.startswith(b"PK")
        assert "101.1552" in texts(follow(client, page, "Show it as it stood before"), "//main")[0]
        assert client.get(f"/actions/{ISIN}-2019-05-10").status_code == 404


@pytest.mark.soak
def test_the_record_form_takes_a_table_as_eurexs_whole_list():
    def whole_list(codes):
        rows = [f"{code},future,EUR,100,{ISIN}" for code in codes]
        return "\n".join(["code,type,currency,contract_size,underlying", *rows])

    codes = [f"AB{number}" for number in range(20)]
    with serving("lists.db") as client:
        client.get(client.sign_in)
        for day, listed in (("2019-03-01", codes), ("2019-03-04", codes[1:])):
            form = get(client, "/record")
            preview = parsed(submit(client, form, text=whole_list(listed), as_of=day, whole_list="true"))
            parsed(submit(client, preview))
        assert client.get("/api/products/AB0?on=2019-03-04").json()["status"] == "discontinued"
        assert client.get("/api/products/AB1?on=2019-03-04").json()["status"] == "active"


@pytest.mark.soak
def test_a_successor_that_was_dropped_or_retracted_has_a_page_with_its_history():
    with Ledger("gone.db") as ledger:
        ledger.record(product(), dividend(), close(), interest(0))
        ledger.retract(ACTION, reason="a double")
    with serving("gone.db") as client:
        dropped = get(client, "/products/ABCG?known_at=1")
        retracted = get(client, "/products/abcg?all=true")
    assert "SuccessorDropped" in texts(dropped, "//td[@data-label='Event']")
    assert texts(retracted, "//h1") == ["ABCG"]
    assert retracted.xpath("//tr[@class='gone']")


@pytest.mark.parametrize(
    ("what", "field"),
    [("whole_list", "date"), ("cancellation", "action"), ("close", "underlying"), ("series", "code")],
)
def test_an_empty_retraction_points_at_the_field_that_its_kind_of_fact_needs(desk, what, field):
    answer = submit(desk, get(desk, "/retract"), what=what, reason="wrong")
    assert lxml.html.fromstring(answer.text).xpath("//*[@aria-invalid='true']/@name") == [field]


def test_a_shares_page_downloads_the_products_that_it_shows(desk):
    answer = desk.get(f"/products/{ISIN}?on={EX}&format=csv")
    rows = csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig")))
    assert {row["code"]: row["status"] for row in rows} == {
        "ABC": "active",
        "ABCF": "run_off",
        "ABCG": "planned",
    }
