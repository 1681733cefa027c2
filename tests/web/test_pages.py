"""The pages in headless Chromium."""

import pytest

from exday import Ledger
from tests.support import ACTION, ADJUSTED, EX, OTHER_ISIN, close, fact, interest, introduction, option, split
from tests.web.sample_desk import PAGES, fill
from tests.web.serving import serving

NAME = '<script>document.title="x"</script><b>Söhne</b> & "Co"'

pytestmark = pytest.mark.soak


@pytest.fixture(scope="module")
def site(tmp_path_factory, browser):
    db = str(tmp_path_factory.mktemp("site") / "site.db")
    with Ledger(db) as ledger:
        ledger.record(
            ADJUSTED,
            fact("product", code="ABCF", name=NAME),
            option(),
            interest(1, "ABC"),
            introduction(),
            interest(0, date="2019-06-21"),
            split(underlying=OTHER_ISIN),
            reason=NAME,
        )
        ledger.record(close("153.10"), correct=True, reason=NAME, by=NAME)
    with serving(db) as client:
        yield browser, str(client.base_url)


@pytest.fixture
def page(site):
    browser, url = site
    with browser.new_context(base_url=url) as context:
        yield context.new_page()


def test_a_name_that_holds_html_shows_as_text(page):
    for path in ("/", "/products/ABCF?all=true", "/entries", "/entries/2"):
        page.goto(path)
        assert NAME in page.inner_text("main")
        assert page.locator("script, main b").count() == 0


def test_each_page_fits_a_phone_and_loads_nothing_from_elsewhere(page):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.set_viewport_size({"width": 360, "height": 740})
    fill("desk.db")
    with serving("desk.db") as client:
        page.goto(client.sign_in)
        for path in PAGES:
            assert page.goto(f"{client.base_url}{path}").status == 200
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            assert page.evaluate(
                "[...document.querySelectorAll('.scroll')].every(e => e.scrollWidth <= e.clientWidth)"
            ), path
    assert all(url.startswith(str(client.base_url)) for url in asked)


def test_the_keyboard_leads_from_the_search_to_a_product(page):
    page.goto("/")
    assert "not on record" in page.inner_text(".alarm")
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab"):  # to the content, and past the two downloads
        page.keyboard.press(key)
    page.keyboard.type("söhne")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    for name in ("Search the products", "ABCF"):
        with page.expect_navigation():
            page.get_by_role("link", name=name).press("Enter")
    assert page.locator(".wide-rows g text:not(.size)").all_text_contents()[:3] == [
        "active",
        "run-off",
        "halted",
    ]


def test_the_product_page_has_both_times(page):
    page.goto("/products/ABCF")
    for on, known_at, size in ((EX, "", "101.0145"), (EX, "1", "101.1552"), ("2019-05-08", "1", "100")):
        page.get_by_label("On", exact=True).fill(on)
        page.get_by_label("Known at").fill(known_at)
        with page.expect_navigation():
            page.locator("main button").click()
        assert page.inner_text(".big") == size


def test_the_what_if_form_draws_both_timelines(page):
    page.goto("/what-if")
    page.get_by_label("Action", exact=True).fill(ACTION)
    with page.expect_navigation():
        page.locator("main button").click()
    for price, where, expected in (("18.75", ".wide-rows", "111.1111"), ("1", "[role=alert]", "not below")):
        page.get_by_label("Closing price", exact=True).fill(price)
        with page.expect_navigation():
            page.locator("main button").click()
        assert expected in page.text_content(where)


def test_a_worksheet_prints_with_its_digest_and_without_controls(page):
    page.goto(f"/actions/{ACTION}?known_at=1")
    page.emulate_media(media="print")
    text = page.inner_text("body")
    assert all(part in text for part in ("0.98858013", "129.85", "As known at entry 1, digest"))
    assert not page.locator("form").is_visible()
