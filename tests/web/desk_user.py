"""What a user does at the desk: in a browser's `page`, or with an HTTP `client`."""

import re
from contextlib import contextmanager

from tests.web.serving import TOKEN


def press(page, name, within=None):
    with page.expect_navigation():
        (within or page).get_by_role("button", name=name, exact=True).first.click()


def store(page, button="Preview", **fields):
    for label, value in fields.items():
        field = page.get_by_label(label.replace("_", " "), exact=True)
        if label.startswith("Open_interest_of"):
            field.select_option(value)
        else:
            field.fill(value)
    press(page, button)
    press(page, "Confirm and store")
    assert "Stored as entry" in page.inner_text("h1")


@contextmanager
def signed_in(browser, client, token=None):
    with browser.new_context(base_url=str(client.base_url), java_script_enabled=False) as context:
        page = context.new_page()
        page.set_default_timeout(15_000)
        page.goto("/sign-in" if token else client.sign_in)
        if token:
            page.get_by_label("Token").fill(token)
            press(page, "Sign in")
        yield page


def paste(page, text):
    page.get_by_label("Paste Eurex's page").fill(text)
    press(page, "Show what would change")


def sign_in(client, token=TOKEN):
    answer = client.post("/sign-in", data={"token": token})
    return answer, {"form_key": hidden(client.get("/"), "form_key")}


def hidden(answer, name):
    return re.search(f'name="{name}" value="([^"]+)"', answer.text)[1]
