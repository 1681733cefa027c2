import re
from contextlib import suppress
from random import Random

import pytest

from exday import Document, Ledger, ReadOptions, Refused, plain
from exday.domain.rounding import trimmed
from tests.readers.pages import ANNOUNCEMENT, GERMAN, PAGE, RESULT, SIZES, as_html, as_mail, page
from tests.readers.samples import pdf
from tests.support import (
    ACTION,
    CUM,
    EX,
    EXAMPLES,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    close,
    dividend,
    facts,
    interest,
    option,
    product,
    size,
    successor,
)

NAMED = facts(product(name="FUT ON MUELLER WERKE"), interest())
ON_RECORD = facts(
    product(), option(versions={"1": "101.3204"}), product("A2BC", type="dividend_future", contract_size=1000)
)


@pytest.fixture
def ledger():
    with Ledger("pages.db") as opened:
        yield opened


def record(ledger, content, *, correct=False, dry_run=False, **options):
    document = Document("page", content.encode() if isinstance(content, str) else content)
    return ledger.record(
        document, options=ReadOptions(**options), correct=correct, reason="test", dry_run=dry_run
    )


def sizes(ledger, day=EX):
    return {s.code: [f"{trimmed(n):f}" for n in s.sizes().values()] for s in ledger.status(on=day)}


def stated(receipt):
    return {change.fact: change.values for change in receipt.facts}


def terms(ledger, text, **options):
    values = next(iter(stated(record(ledger, text, dry_run=True, underlying=ISIN, **options)).values()))
    return {key: value for key, value in values.items() if key != "underlying"}


@pytest.mark.parametrize("text", [PAGE, GERMAN], ids=["english", "german"])
def test_one_page_into_an_empty_ledger_gives_every_figure(ledger, text):
    receipt = record(ledger, text, underlying=ISIN)
    assert (sizes(ledger), receipt.warnings, receipt.waiting) == (SIZES, [], [])
    assert (receipt.reconciled.compared >= 8, receipt.reconciled.differences) == (True, [])
    assert [state.type for state in ledger.status(on=EX)] == ["dividend_future", "option", "future"]
    assert (record(ledger, text).entry, ledger.verify().ok) == (None, True)


@pytest.mark.parametrize(
    "alter",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("cp1252"),
        lambda text: text.replace(" ", "\xa0 ").replace("\n", " \n\n\t"),
        lambda text: " ".join(text.split()),
        lambda text: text.replace(" ", "\n"),
        lambda text: (
            text.replace(".\n", ".").replace("\nVersion", "Version").replace("\nAdjusted", "Adjusted")
        ),
        lambda text: f"Markets\nTrade\nFind\n{text}\nMarket Status\nXEUR\n3:24:54 AM -> 5",
        as_html,
        lambda text: as_html(text).replace("<html>", '<html><meta charset="cp850">').encode("cp850"),
        as_mail,
        lambda text: as_mail("".join(f"> {line}\n" for line in text.split("\n"))),
        lambda text: as_mail(text, html=True),
        lambda text: as_mail("See the file.", attached=pdf(text, 99)),
        lambda text: pdf(
            text.replace("Future: ABCF", "https://example.org/a 1/2\n5/8/19, 6:02 PM Müller\nFuture: ABCF"),
            99,
        ),
    ],
)
def test_a_page_gives_the_same_facts_however_it_was_saved(ledger, alter):
    clean, altered = (record(ledger, text, dry_run=True, underlying=ISIN) for text in (PAGE, alter(PAGE)))
    assert (stated(altered), altered.warnings) == (stated(clean), [])


def test_a_page_that_has_grown_adds_to_its_action_and_finds_the_share_by_name(ledger):
    ledger.record(NAMED)
    record(ledger, page("Müller Werke AG: Special Dividend", "The sum is not known yet.", "to be announced"))
    assert (size(ledger), ledger.status("ABCF", on=EX)[0].pending[0].awaiting) == (
        "100",
        ("ex_date", "terms"),
    )
    assert [item.awaiting for item in record(ledger, ANNOUNCEMENT).waiting] == [("closing_price",)]
    record(ledger, PAGE)
    assert (sizes(ledger), len(ledger.replay(ISIN))) == (SIZES, 1)


def test_changed_terms_and_a_moved_date_need_a_correction(ledger):
    record(ledger, ANNOUNCEMENT, underlying=ISIN)
    for old, new in (("1.50", "1.60"), ("May 09", "May 10")):
        with pytest.raises(Refused, match="--correct"):
            record(ledger, ANNOUNCEMENT.replace(old, new))
    record(ledger, ANNOUNCEMENT.replace("May 09", "May 10"), correct=True)
    assert [str(sheet.ex_date) for sheet in ledger.replay(ISIN)] == ["2019-05-10"]


def test_a_newsboard_result_in_parts_is_dated_the_last_cum_day(ledger):
    first, second = RESULT.split("Future: ABCF")
    title = "XEUR : Adjustment result : Müller Werke : SPECIAL DIV : Part"
    record(
        ledger,
        page(f"{title} 2", f"Future: ABCF{second}", "08 May 2019", "Trade"),
        underlying=ISIN,
        currency="EUR",
    )
    record(ledger, page(f"{title} 1", first, "08 May 2019", "Trade"))
    assert (sizes(ledger), sizes(ledger, CUM)["ABCF"]) == (SIZES, ["100"])


@pytest.mark.parametrize(
    ("text", "options", "named"),
    [
        (PAGE, {}, "--underlying"),
        (PAGE.split("\n", 4)[4], {"underlying": ISIN}, "--ex-date"),
        (PAGE.replace("EUR ", ""), {"underlying": ISIN}, "--currency"),
        (
            page("Müller Werke AG: Annual report", "It was a good year."),
            {"underlying": ISIN},
            "no kind of corporate action",
        ),
        ("<html><body>" + "<div>" * 300 + PAGE, {}, "nests"),
        (PAGE + "1 0 -> 1 1 " * 100_000, {}, "1,000,000 characters"),
    ],
    ids=["share", "date", "currency", "no action", "nesting", "size"],
)
def test_a_refusal_names_what_settles_it(ledger, text, options, named):
    with pytest.raises(Refused, match=named):
        record(ledger, text, **options)


def test_codes_on_record_and_the_option_must_agree(ledger):
    ledger.record(product())
    with pytest.raises(Refused, match=f"ABCF is on {ISIN}"):
        record(ledger, PAGE, underlying=OTHER_ISIN)


@pytest.mark.parametrize(
    ("ratio", "r", "held", "bonus"),
    [("1:10", "0.90909091", "10", "1"), ("1:2", "0.33333333", "1", "2"), ("1:5", "0.20000000", "1", "4")],
)
def test_only_r_settles_a_bare_bonus_ratio(ledger, ratio, r, held, bonus):
    text = page("Müller Werke AG - Bonus shares", f"It issues bonus shares at a ratio of {ratio}.")
    assert terms(ledger, text)["terms"] == "unknown"
    found = terms(ledger, f"{text}R-Factor: {r}")
    assert (found["held_shares"], found["bonus_shares"]) == (held, bonus)


@pytest.mark.parametrize("is_above", [True, False])
def test_the_newest_update_counts(ledger, is_above):
    first = "It pays a special dividend of EUR 1.00 per share, effective 2 May 2019."
    updates = [
        "Update as of 20 April 2019\nThe special dividend is raised from EUR 1.20 to EUR 1.50 per share.",
        "Update on 1 April 2019\nThe special dividend is EUR 1.20 per share.",
    ]
    parts = [*updates, first] if is_above else [first, *reversed(updates)]
    found = terms(ledger, page("Special Dividend: Müller Werke AG", "\n\n".join(parts)))
    assert (found["amount"], found["ex_date"], found["company"]) == ("1.50", EX, "Müller Werke AG")


def test_an_update_can_call_an_action_off(ledger):
    ledger.record(NAMED)
    record(ledger, ANNOUNCEMENT)
    record(ledger, f"{ANNOUNCEMENT}\nUpdate on 2 May 2019\nThe payout has been cancelled.")
    assert (size(ledger), ledger.status("ABCF", on=EX)[0].pending) == ("100", ())


def test_a_takeover_goes_from_its_offer_over_the_tendered_line_to_the_settlement(ledger):
    ledger.record(NAMED)
    title, offer = (
        "Müller Werke AG Takeover",
        "A bidder offers EUR 62.00 per share. If it succeeds, all is settled at fair value.",
    )
    record(ledger, page(title, offer, "to be announced"))
    moved = (
        f"Update as of 8 May 2019\nThe contracts move to the tendered line effective 9 May "
        f"2019.\nABCF\n{ISIN}\n{NEW_ISIN}\n"
    )
    record(ledger, page(title, moved + offer, "to be announced"))
    settled = (
        "Update as of 3 June 2019\nPositions will be settled at fair value, and booked out on 5 June "
        "2019.\nABCF JUN19: 61.98\n"
    )
    record(ledger, page(title, settled, "Jun 03, 2019"))
    states = [ledger.status("ABCF", on=day)[0] for day in (CUM, EX, "2019-06-03", "2019-06-05")]
    assert [(s.status, s.underlying) for s in states] == [
        ("active", ISIN),
        ("active", NEW_ISIN),
        ("halted", NEW_ISIN),
        ("discontinued", NEW_ISIN),
    ]
    assert [sheet.kind for sheet in ledger.replay("ABCF")] == ["identity_change", "early_settlement"]


def test_a_basket_is_read_with_its_table(ledger):
    ledger.record(option(), interest(1, "ABC"))
    text = (
        f"Holders get 1 share of Unit AG ({OTHER_ISIN}) for every 4 shares. The contracts get a basket.\n| "
        f"ABC/ABCB | {ISIN} | {NEW_ISIN} |"
    )
    record(ledger, page("Müller Werke AG: Spin-off", text))
    assert plain(ledger.status("ABCB", on=EX)[0].basket) == {ISIN: "1", OTHER_ISIN: "0.25"}


def test_a_bidders_close_is_not_taken_for_the_shares(ledger):
    # R = 1 / (2 + 1 / 8)
    text = (
        "Holders get 2 Other shares and EUR 1.00 in cash for each share.\nClosing price Other SA: "
        "8.00\nR-Factor: 0.47058824"
    )
    found = stated(record(ledger, page("Müller Werke AG: Takeover", text), underlying=ISIN, dry_run=True))
    assert [values.get("bidder_price") for values in found.values()] == ["8.00"]


def test_a_new_standard_size_is_taken(ledger):
    ledger.record(option(contract_size=10), interest(1, "ABC"))
    text = "It splits 20:1. The options' standard contract size goes from 10 shares to 100 shares."
    record(ledger, page("Müller Werke AG: Stock Split", text), underlying=ISIN)
    assert sizes(ledger) == {"ABC": ["100", "200"]}


def test_the_receipt_says_which_regular_dividend_r_implies(ledger):
    receipt = record(
        ledger, PAGE.replace(", beside a regular dividend of EUR 3.75 per share", ""), underlying=ISIN
    )
    assert (sizes(ledger), "regular dividend of EUR 3.75" in receipt.warnings[0]) == (SIZES, True)


def test_a_misprint_is_a_warning_and_is_never_stored(ledger):
    receipt = record(ledger, PAGE.replace("1011.5518", "1011.5581"), underlying=ISIN)
    assert (sizes(ledger), "misprint" in receipt.warnings[0], "1011.5581" in receipt.warnings[1]) == (
        SIZES,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ([ON_RECORD, dividend(), close("153.10")], "another close"),
        ([ON_RECORD, dividend(regular_dividend=None), close()], "regular dividend of 3.75"),
        ([product(contract_size="98.5"), dividend(), close()], "missed earlier action"),
    ],
)
def test_reconcile_finds_the_action_and_names_the_likely_cause(ledger, parts, cause):
    ledger.record(*parts, interest(), interest(1, "ABC"))
    assert cause in ledger.reconcile(Document("page", PAGE.encode())).causes[0]


def test_strikes_without_versions_are_pairs(ledger):
    ledger.record(option(), dividend(), close(), interest(1, "ABC"))
    found = ledger.reconcile(
        Document("page", b"Adjusted strikes\n800 -> 791 900 -> 890 95 -> 94 99 -> 98"), action=ACTION
    )
    assert (found.compared, found.differences, found.unchecked) == (4, [], [])


@pytest.mark.soak
@pytest.mark.parametrize("known", [{}, ON_RECORD], ids=["empty ledger", "products on record"])
def test_a_page_with_parts_deleted_or_swapped_stores_no_wrong_size_without_a_warning(ledger, known):
    if known:
        ledger.record(known)
    rng, stored = Random(12), 0
    for _ in range(250):
        # Two new products whose headings are swapped make a sound page, so there whole blocks move.
        is_swap = rng.random() < 0.5
        mark = "\n\n" if is_swap and not known else "\n"
        parts = rng.choice([PAGE, GERMAN if mark == "\n" else PAGE]).split(mark)
        a, b = rng.sample(range(len(parts)), 2)
        parts[a], parts[b] = (parts[b], parts[a]) if is_swap else ("", parts[b])
        with suppress(Refused):
            receipt = record(
                ledger, mark.join(parts), dry_run=True, underlying=ISIN, ex_date=EX, currency="EUR"
            )
            for change in () if receipt.warnings else receipt.products:
                for event in (event for event in change.added if event.event == "Adjusted"):
                    stored += 1
                    r, *after = re.findall(r"(?:R|->) ([\d.]+)", event.summary)
                    assert (r, set(after) <= set(SIZES[change.code])) == ("0.98858013", True), mark.join(
                        parts
                    )
    assert stored > 200


CIRCULAR = """Find
27 May 2019
Eurex Circular 050/19: Introduction of futures; withdrawal of admission
The board took these decisions with effect from 3 June 2019:
  • Introduction of a Single Stock Future on Müller Werke AG (Product ID: ABCG),
  • Withdrawal of admission of the future on Other AG (XYZF),
  • Name change of the option on Third AG (THRD).
The new product is admitted to the Entry Services (TES).
"""


def test_a_circular_gives_the_codes_that_its_text_names(ledger):
    ledger.record(
        product(),
        product("XYZF", underlying=OTHER_ISIN),
        dividend(successors=successor(None)),
        close(),
        interest(),
    )
    record(ledger, CIRCULAR)
    assert {s.code: s.status for s in ledger.status(on="2019-06-03")} == {
        "ABCF": "run_off",
        "ABCG": "active",
        "XYZF": "discontinued",
    }


def test_a_circular_with_its_codes_in_an_attachment_says_so(ledger):
    with pytest.raises(Refused, match=r"attachment.*2019-06-03"):
        record(ledger, re.sub(r"\(.*\)", "as in Attachment 1", CIRCULAR))


def causes_in(sentences):
    return {re.search(r"likely cause is ([^:]*):", text)[1] for text in sentences if "likely cause" in text}


@pytest.mark.parametrize(
    ("misprints", "cause"),
    [
        ({"3420": "3402"}, "a misprint"),
        ({"3420": "3402", "4180": "4108"}, "a misprint"),  # most figures differ, but the size proves R
        ({"105.2632": "105.2623"}, "a misprint"),
    ],
)
def test_a_receipt_and_reconcile_name_the_cause_of_the_break_and_no_other(ledger, misprints, cause):
    text = (EXAMPLES / "made-up/page.html").read_text("utf-8")
    for right, wrong in misprints.items():
        text = text.replace(right, wrong)
    receipt = ledger.record(EXAMPLES / "made-up/products.csv", Document("page", text.encode()))
    (found,) = receipt.breaks
    assert found.cause.startswith(cause)
    assert causes_in(receipt.warnings) == {found.cause}
    assert causes_in(ledger.reconcile(Document("page", text.encode())).causes) == {found.cause}


def test_a_close_that_is_a_little_off_is_the_only_cause_though_the_strikes_agree(ledger):
    ledger.record(option(versions={"1": "101.3204"}), dividend(), close("135.11"), interest(1, "ABC"))
    found = ledger.reconcile(Document("page", PAGE.encode()))
    assert not [difference for difference in found.differences if difference.figure.startswith("strike")]
    assert causes_in(found.causes) == {"another close"}


def test_an_r_that_differs_alone_is_a_misprint(ledger):
    record(ledger, PAGE, underlying=ISIN)
    found = ledger.reconcile(Document("page", PAGE.replace("0.98858013", "0.98858031").encode()))
    assert causes_in(found.causes) == {"a misprint of R"}
