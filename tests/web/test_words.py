"""Every page and every form's refusal is in the analyst's words, and none is a dead end."""

import re

import httpx
import lxml.html
import pytest

from exday import Ledger
from exday.domain.advice import Command, Message, Option, With
from exday.writers.wording import worded
from tests.readers.pages import ANNOUNCEMENT, GERMAN, PAGE, RESULT, page
from tests.readers.samples import notice
from tests.support import ACTION, ISIN, NEW_ISIN, OTHER_ISIN, close, dividend, interest, product
from tests.web.sample_desk import BASKET, COMING, PAGES, STEPS, fill
from tests.web.serving import serving

COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]\S*|\b[a-z]+(?:_[a-z]+)+\b|\w=\w+|`")
NOT_THERE = [
    *("/products/NONE", "/actions/none", "/entries/99", "/proposals/99", "/sources/zz", "/enter?name=none"),
    *("/?on=never", "/products/ABCF?known_at=99", "/products/ABCF?known_at=0", "/actions?known_at=soon"),
    *("/products/KLMF?known_at=1", "/verify?run=true&digest=zz", "/accept?name=none", "/new?kind=none"),
    *(
        "/what-if?action=",
        "/what-if?action=none",
        "/what-if?action=ABCF&close=abc",
        "/what-if?action=ABCF&close=1",
    ),
    *(
        f"/what-if?action={COMING}&{more}"
        for more in ("successor_starts=2036-06-02", "amount=2", "open_interest=maybe")
    ),
    *(
        f"/what-if?action=ABCF&sweep_from=9{more}"
        for more in ("", "&sweep_to=1&sweep_step=1", "&sweep_to=x&sweep_step=1")
    ),
]
CIRCULAR = (
    "Eurex Circular 012/19\nIntroduction of futures with effect from 3 June 2019, as in the attachment."
)
SENT = [
    *(
        ("/record", {"text": text})
        for text in ("", "hello", CIRCULAR, RESULT, GERMAN, PAGE.replace("1.50", "1.60"))
    ),
    ("/record", {"text": ANNOUNCEMENT.replace("Müller", "Unknown")}),
    ("/record", {"text": ANNOUNCEMENT.replace("May 09", "May 14")}),
    ("/record", {"text": PAGE, "underlying": OTHER_ISIN}),
    ("/record", {"text": PAGE, "underlying": "DE1", "correct": "true"}),
    ("/record", {"text": page("Müller Werke AG: Takeover", "The offer has failed.")}),
    ("/record", {"text": notice("Bonus Issue", "issues bonus shares at 1:10.")}),
    ("/record", {"text": f"underlying;date;price\n{ISIN};05/08/2019;1.250"}),
    ("/record", {"text": "code,type,contract_size,colour\nQQQF,futur,-1,red"}),
    ("/record", {"text": "hello", "each": "true"}),
    ("/terms", {}),
    ("/terms", {"code": "ABCF", "contract_size": "10"}),
    ("/new", {"kind": "split"}),
    ("/new", {"kind": "rights_issue", "underlying": ISIN, "ex_date": "2020-05-07", "held_shares": "x"}),
    ("/new", {"kind": "spin_off", "underlying": NEW_ISIN, "ex_date": "2022-05-09", "method": "basket"}),
    ("/new", {"kind": "special_dividend", "underlying": ISIN, "ex_date": "2019-05-10", "amount": "1.50"}),
    (
        "/new",
        {
            "kind": "special_dividend",
            "underlying": ISIN,
            "ex_date": "2023-05-10",
            "amount": "2",
            "cash_currency": "USD",
        },
    ),
    *(
        ("/enter", {"name": ACTION, **more})
        for more in (
            {},
            {"close": "abc"},
            {"close": "140"},
            {"close": "140", "correct": "true"},
            {"regular_dividend": "200", "correct": "true", "reason": "why"},
            {"open_interest:ABCF": "maybe"},
            {"open_interest:ABCF": "no"},
            {"product": "A2BC", "successor": "A3BC"},
            {"product": "A2BC", "successor_starts": "2019-06-03"},
            {"product": "ABCF", "open_interest_ends": "2019-01-02"},
            {"product": "NONE", "discontinued": "2019-09-02"},
        )
    ),
    ("/enter", {"name": BASKET, "distributed_isin": "none"}),
    *(
        ("/retract", more)
        for more in ({}, {"what": ACTION}, {"what": "close", "code": "ABCF", "reason": "why"})
    ),
    ("/retract", {"what": "series", "code": "ABCF", "date": "2001-01-02", "reason": "why"}),
    ("/retract", {"what": ACTION, "only": "amount", "reason": "why"}),
    *(
        ("/accept", {"name": name, "reason": reason})
        for name, reason in ((STEPS, ""), (STEPS, "why"), (ACTION, "why"))
    ),
    *(("/four-eyes", {"switch": "off", "reason": reason}) for reason in ("", "why")),
    *(
        (path, {})
        for path in ("/pull", "/upgrade", "/books", "/reconcile", "/confirm", "/sign-in", "/proposals/2")
    ),
    ("/proposals/1", {"decision": "approve"}),
    *(
        ("/reconcile", {"text": text})
        for text in ("hello", PAGE, ANNOUNCEMENT.replace("2019", "2015") + RESULT)
    ),
    *(
        ("/books", {"text": f"product,expiry,call_put,strike,quantity\n{row}", "from": "2019-05-08", **more})
        for row, more in (
            ("ABCF,2019-06,,,3\nABC,2019-12,X,1,1\nNONE,,,,1", {}),
            ("ABCF,2019-06,,,3\nKLMF,2037-06,,,1", {"ahead": "true"}),
            ("ABCF,2019-06,,,3", {"to": "2018-01-02"}),
            ("ABCF,2019-06,,,3", {"from": ""}),
        )
    ),
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    fill(db := str(tmp_path_factory.mktemp("desk") / "desk.db"))
    with serving(db) as client:
        client.get(client.sign_in)
        yield client


def parsed(answer):
    assert answer.status_code < 500
    return lxml.html.fromstring(answer.text)


def words_of(answer):
    """Return what the page itself says. What a user pasted or typed is shown as it is."""
    tree = parsed(answer)
    for typed in tree.xpath("//textarea | //*[@class='source']"):
        typed.drop_tree()
    text = " ".join([*tree.itertext(), *tree.xpath("//@title | //@placeholder | //@aria-label")])
    return re.sub(r"(?<!\w)'[^']*'(?!\w)", "", text)


def test_no_page_has_an_option_or_a_key(client):
    slips = {path: COMMAND_LINE.findall(words_of(client.get(path))) for path in (*PAGES, *NOT_THERE)}
    assert {path: words for path, words in slips.items() if words} == {}
    assert {client.get(path).status_code for path in NOT_THERE} == {404, 422}


def test_no_refusal_or_preview_has_an_option_or_a_key(client):
    (key,) = set(parsed(client.get("/")).xpath("//*[@name='form_key']/@value"))
    answers = [client.post(path, data=values | {"form_key": key}) for path, values in SENT]
    slips = {
        str(sent): COMMAND_LINE.findall(words_of(answer)) for sent, answer in zip(SENT, answers, strict=True)
    }
    assert {sent: words for sent, words in slips.items() if words} == {}
    assert {answer.status_code for answer in answers} == {200, 404, 422}


def test_a_term_is_explained_once_and_titles_name_the_company(client):
    for path in PAGES:
        terms = parsed(client.get(path)).xpath("//dfn/text()")
        assert len(terms) == len(set(terms)), path
    assert (
        parsed(client.get(f"/actions/{ACTION}")).findtext(".//title")
        == "Müller Werke AG: special dividend · exday"
    )


def test_someone_who_may_only_read_sees_no_form_that_stores(client):
    with httpx.Client(base_url=client.base_url, trust_env=False) as reader:
        forms = {
            form
            for path in PAGES
            for form in parsed(reader.get(path)).xpath("//form[@method='post']/@action")
        }
    assert {form.rpartition("/")[2] for form in forms} == {"books#result", "reconcile#result", "sign-in"}


def shown(client, path, xpath):
    return [" ".join(element.text_content().split()) for element in parsed(client.get(path)).xpath(xpath)]


def test_the_work_list_has_its_headings_and_its_search_filters_it(client):
    headings = [text.split()[0] for text in shown(client, "/", "//main//h2")]
    assert headings == ["Open", "Overdue", "Waiting", "Coming", "Awaiting"]
    assert set(
        shown(client, "/?q=invented", "//main//h3 | //*[@aria-label='Awaiting Eurex']//tbody//th")
    ) == {
        "Invented Foods NV: capital repayment",
        "Invented Foods NV: split",
    }


def test_entries_say_what_they_were_about_and_can_be_filtered(client):
    def numbers(query):
        return [int(text.split()[1]) for text in shown(client, f"/entries?{query}", "//tbody/tr/th")]

    assert shown(client, "/entries?before=6", "//tbody/tr/td[1]")[0] == "Müller Werke AG: closing price"
    assert numbers("q=invented") == [3]
    assert numbers("q=mueller&by=DESK") == [4, 3]
    assert numbers("on=2019-05-09") == []
    today = shown(client, "/entries", "//tbody/tr/td[3]")[0][:10]
    assert numbers(f"on={today}")[0] == 9


def test_the_list_of_proposals_names_the_company(client):
    assert "Made-Up Holding SE: action" in client.get("/proposals?all=true").text


def test_a_what_if_finds_its_action_and_compares_on_the_ex_date(client):
    assert shown(client, "/what-if?action=müller&close=21", "//h2[starts-with(., 'On')]") == [
        "On 2019-05-09 R = 0.91304348"
    ]
    assert "109.5238" in client.get("/what-if?action=müller&close=21").text
    assert len(shown(client, "/what-if?action=KLMF", "//*[@id='result']//li")) == 2
    drawn = shown(client, "/what-if?action=ABCF&sweep_from=21&sweep_to=41&sweep_step=10", "//svg/circle")
    assert len(drawn) == 3
    assert drawn[0] == "21: 1095.2381"


@pytest.mark.parametrize(
    ("message", "in_words"),
    [
        (Message("Give the day ", With("ex_date"), "."), "Give the day under “Ex date”."),
        (
            Message("No such close. ", Command("log"), " shows them."),
            "No such close. The page “Entries” shows them.",
        ),
        (
            "has regular_dividend 'cash_per --x' in cash_currency.csv",
            "has regular dividend 'cash_per --x' in cash_currency.csv",
        ),
        ("a file named --close or `exday log`", "a file named --close or `exday log`"),
        (
            Message(
                "Use ",
                Command(
                    "enter", "ACTION", Option("successor", "CODE"), Option("successor_starts", "2019-06-03")
                ),
            ),
            "Use the page “Actions” to fill in “Successor” and “Successor starts” with 2019-06-03",
        ),
        (Message("Give it ", With("size", "MUW=SIZE")), "Give it under “Contract size of MUW”"),
        (
            Message("Write one with ", Command("new", "product")),
            "Write one with the page “A product's terms”",
        ),
        ('record id = "merger-2027" and the new ex_date', "record the id “merger-2027” and the new ex date"),
        ("Made_Up AG and my_own_words", "Made_Up AG and my_own_words"),
    ],
)
def test_only_exdays_own_options_and_keys_are_put_into_words(message, in_words):
    assert worded(message) == in_words


@pytest.mark.soak
def test_the_advice_on_a_successors_size_names_its_field_also_on_a_stored_proposal(tmp_path):
    with Ledger(db := str(tmp_path / "desk.db")) as ledger:
        ledger.record(product(), dividend(successors=None), close(), interest())
        ledger.four_eyes(True, reason="our policy")
        (note,) = ledger.enter(ACTION, successor="ABCG").notes
    assert note.endswith("If not, give it with --successor ABCG=SIZE.")
    assert worded(note).endswith("If not, give it under “Its contract size”.")
    with serving(db) as client:
        text = words_of(client.get("/proposals/1"))
    assert "ABCG is taken to have the size that the old future had." in text
    assert COMMAND_LINE.findall(text) == []
