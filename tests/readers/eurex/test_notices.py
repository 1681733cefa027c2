import pytest

from exday import Refused, plain
from tests.readers.samples import LETTERHEAD, PROCEDURE, german_notice, notice, pdf
from tests.support import EX, ISIN, NEW_ISIN, OTHER_ISIN, facts_in

HEAD = {
    "company",
    "underlying",
    "ex_date",
    "announced",
    "products",
    "product_types",
    "successors",
    "suspend_months",
}


def terms(content, **options):
    (action,) = facts_in(content, **options)
    return " ".join(f"{key}={value}" for key, value in plain(action).items() if value and key not in HEAD)


ENGLISH = [
    (
        "Special Dividend",
        "pays a special dividend of GBp 5.00 as well as a regular dividend of GBP 0.048 per share.",
        "kind=special_dividend amount=5.00 regular_dividend=4.800 cash_currency=GBX",
    ),
    (
        "Special Dividend",
        "pays an ordinary dividend of CHF 3 and an extraordinary dividend of CHF 2 per share.",
        "kind=special_dividend amount=2 regular_dividend=3 cash_currency=CHF",
    ),
    (
        "Special Dividend",
        "pays a EUR 2 special dividend and a EUR 1 regular dividend per share.",
        "kind=special_dividend amount=2 regular_dividend=1 cash_currency=EUR",
    ),
    (
        "Special Dividend",
        "pays a special dividend of 29.80 pence per share, besides its regular dividend.",
        "kind=special_dividend amount=29.80 regular_dividend=unknown cash_currency=GBX",
    ),
    (
        "Special Dividend",
        "pays a special dividend of 45 euro cents per share.",
        "kind=special_dividend amount=0.45 cash_currency=EUR",
    ),
    (
        "Capital Repayment",
        "makes a capital repayment of EUR 9.05 per share.",
        "kind=capital_repayment amount=9.05 cash_currency=EUR",
    ),
    (
        "Capital Repayment / Share Consolidation",
        "makes a capital repayment of EUR 1.29 per new share. Holders get 16 new shares for every 17 existing shares.",
        "kind=capital_repayment amount=1.29 cash_currency=EUR cash_per=new_share old_shares=17 new_shares=16",
    ),
    (
        "Special Dividend",
        "pays a special dividend of GBP 0.61 per share, with a share consolidation at a ratio of 25:26.",
        "kind=special_dividend amount=0.61 cash_currency=GBP old_shares=26 new_shares=25",
    ),
    ("Stock Split", "plans a stock split at a ratio of 3:1.", "kind=split old_shares=1 new_shares=3"),
    (
        "Stock Split",
        "plans a 20-for-1 stock split on 9 May 2019, as 99.5% voted.",
        "kind=split old_shares=1 new_shares=20",
    ),
    (
        "Stock Split",
        "plans a split. Each share will be split into five new shares.",
        "kind=split old_shares=1 new_shares=5",
    ),
    (
        "Stock Split",
        "plans a split: holders get 2 additional shares for each share held.",
        "kind=split old_shares=1 new_shares=3",
    ),
    (
        "Stock Split",
        "plans a reverse stock split at a ratio of 1:10.",
        "kind=consolidation old_shares=10 new_shares=1",
    ),
    (
        "Share Consolidation",
        "says that every 5 existing shares will be consolidated into 1 new share.",
        "kind=consolidation old_shares=5 new_shares=1",
    ),
    (
        "Bonus Issue",
        "gives one bonus share for every ten shares held.",
        "kind=bonus_issue held_shares=10 bonus_shares=1",
    ),
    (
        "Rights Issue",
        "lets holders buy 2 new shares for every 15 shares held, at a subscription price of EUR 15.31 per new share.",
        "kind=rights_issue cash_currency=EUR held_shares=15 offered_shares=2 subscription_price=15.31",
    ),
    (
        "Takeover",
        "is bought. For each share, holders receive 0.192 shares of the bidder and EUR 172 in cash.",
        "kind=share_exchange amount=172 cash_currency=EUR old_shares=1 new_shares=0.192",
    ),
    (
        "Spin-off",
        "hands out 1 share of its unit for every 10 shares held.",
        "kind=spin_off held_shares=10 distributed_shares=1 method=ratio",
    ),
    (
        "Takeover",
        "is bought for EUR 30 in cash per share.",
        "kind=early_settlement amount=30 cash_currency=EUR",
    ),
    (
        "Stock Split",
        "splits at a ratio of 3:1. For each share, holders get two additional shares.",
        "kind=split old_shares=1 new_shares=3",
    ),
    *(
        ("Merger", f"merges with Other S.A. {wording}", "kind=share_exchange old_shares=5 new_shares=4")
        for wording in (
            "Every 5 shares will be exchanged for 4 Other S.A. shares.",
            "Five shares will be converted into four Nokia shares.",
            "Holders get 4 Other shares in exchange for 5 shares.",
            "Holders may exchange 5 shares for 4 Other shares.",
            "The ratio is 4 Other shares per 5 shares tendered.",
            "In exchange for 5 shares, holders get 4 newly issued share(s).",
            "5 shares entitle to 4 shares of Other S.A.",
        )
    ),
    ("ISIN Change", f"gets the new ISIN {NEW_ISIN}.", f"kind=identity_change new_underlying={NEW_ISIN}"),
    ("Name Change", "will be renamed to Other Works S.A.", "kind=identity_change new_name=Other Works S.A."),
]
GERMAN = [
    (
        "Sonderdividende",
        "zahlt eine Sonderdividende von EUR 1,50 je Aktie neben einer regulären Dividende von 3,75 EUR.",
        "kind=special_dividend amount=1.50 regular_dividend=3.75 cash_currency=EUR",
    ),
    (
        "Sonderdividende",
        "zahlt eine außerordentliche Dividende von EUR 1,250 pro Aktie.",
        "kind=special_dividend amount=1.250 cash_currency=EUR",
    ),
    (
        "Kapitalrückzahlung",
        "leistet eine Kapitalrückzahlung in Höhe von CHF 2,00 je Aktie.",
        "kind=capital_repayment amount=2.00 cash_currency=CHF",
    ),
    ("Aktiensplit", "plant einen Aktiensplit im Verhältnis 1:4.", "kind=split old_shares=1 new_shares=4"),
    (
        "Aktienzusammenlegung",
        "teilt mit: 10 alte Aktien werden zu einer neuen Aktie zusammengelegt.",
        "kind=consolidation old_shares=10 new_shares=1",
    ),
    (
        "Kapitalerhöhung aus Gesellschaftsmitteln",
        "gibt für je 10 Aktien eine Gratisaktie aus.",
        "kind=bonus_issue held_shares=10 bonus_shares=1",
    ),
    (
        "Bezugsrechtsausgabe",
        "bietet 2 neue Aktien für je 21 alte Aktien zum Bezugspreis von EUR 53,94 an.",
        "kind=rights_issue cash_currency=EUR held_shares=21 offered_shares=2 subscription_price=53.94",
    ),
    (
        "Übernahme",
        "wird übernommen. Für 149 Aktien gibt es 74 Aktien des Bieters.",
        "kind=share_exchange old_shares=149 new_shares=74",
    ),
    (
        "Abspaltung",
        "gibt für je 2 Aktien 1 Aktie der Tochter aus.",
        "kind=spin_off held_shares=2 distributed_shares=1 method=ratio",
    ),
    ("ISIN-Änderung", f"erhält die neue ISIN {NEW_ISIN}.", f"kind=identity_change new_underlying={NEW_ISIN}"),
]
ALL = [(notice(a, b), c) for a, b, c in ENGLISH] + [(german_notice(a, b), c) for a, b, c in GERMAN]
IDS = [f"{number} {label}" for number, (label, _, _) in enumerate(ENGLISH + GERMAN)]


@pytest.mark.parametrize(("text", "expected"), ALL, ids=IDS)
def test_each_kind_is_read_from_text_and_from_a_pdf(text, expected):
    assert terms(text) == expected
    assert facts_in(pdf(text)) == facts_in(text)


@pytest.mark.parametrize("text", [notice(), german_notice(*GERMAN[0][:2])], ids=["english", "german"])
def test_the_head_and_the_successor_are_read(text):
    (action,) = plain(facts_in(text))
    assert (action["underlying"], action["announced"], action["ex_date"]) == (ISIN, "2019-03-07", EX)
    assert (action["product_types"]["ABC"], action["product_types"]["ABCF"]) == ("option", "future")
    assert action["successors"] == [
        {"type": "future", "contract_size": "1000", "code": "ABCG", "replaces": None}
    ]


@pytest.mark.parametrize(
    "mangle",
    [
        lambda text: text.replace("\t", "\n"),
        lambda text: " ".join(text.split()),
        lambda text: text.replace("\n", ""),
        lambda text: text.replace("\n", "").replace("\t", ""),
        lambda text: text.replace(" ", "\n"),
        lambda text: text.replace("\t", " | "),
        lambda text: text.replace("EUR ", f"EUR\n{LETTERHEAD}"),
        lambda text: text.replace("Futures contracts on stocks", f"{LETTERHEAD}Futures contracts on stocks"),
        lambda text: text.replace("special dividend of", "special divi-\ndend of"),
        str.upper,
        str.lower,
    ],
)
def test_a_notice_reads_alike_however_its_pdf_became_text(mangle):
    nameless = [
        facts_in(text)[0].model_copy(update={"company": None}) for text in (mangle(notice()), notice())
    ]
    assert nameless[0] == nameless[1]


def test_a_regular_dividend_that_is_deducted_but_not_stated_is_unknown():
    assert "regular_dividend=unknown" in terms(
        notice(procedure="S2\tS1 minus regular dividend\n" + PROCEDURE)
    )
    assert "regular_dividend=unknown" in terms(notice(procedure=""))


def test_a_stated_r_settles_the_direction_of_a_ratio():
    text = notice(
        "Reorganisation", "swaps its shares.", "With the ratio 1:30, the R-Factor will be 30.00000000"
    )
    assert terms(text) == "kind=share_exchange old_shares=30 new_shares=1 r_factor=30.00000000"


def test_the_table_of_isins_is_read():
    table = f"""plans a 2:1 split.
ABC\t{ISIN}\t{NEW_ISIN}\t{ISIN}\t{NEW_ISIN}
ABCF\t{ISIN}\t{NEW_ISIN}\t{OTHER_ISIN}\t{OTHER_ISIN}"""
    for text in (
        notice("Split/ISIN change", table),
        notice("Split/ISIN change", table.replace("\n", "").replace("\t", "")),
    ):
        (action,) = facts_in(text)
        assert (action.new_underlying, action.new_product_isins) == (NEW_ISIN, {"ABC": NEW_ISIN})


def test_a_basket_is_read_with_its_new_codes():
    says = f"hands out 1 share of Unit AG ({OTHER_ISIN}) for every 4 shares.\nABC\tABCB\t{ISIN}\t{NEW_ISIN}"
    (action,) = facts_in(notice("Spin-off", says, "The basket method applies."))
    assert (action.method, action.new_codes, action.distributed_isin) == (
        "basket",
        {"ABC": "ABCB"},
        OTHER_ISIN,
    )
    assert (action.held_shares, action.distributed_shares) == (4, 1)


@pytest.mark.parametrize(
    ("label", "says", "cause"),
    [
        ("Reorganisation", "swaps its shares at a ratio of 1:10.", "never guesses"),
        ("Bonus Issue", "gives bonus shares at a ratio of 1:10.", "never guesses"),
        ("Bonus Issue", "gives 1 bonus share for every twenty shares.", "not understood"),
        ("Bonus Issue", "gives 1 bonus share for every two hundred shares.", "not understood"),
        ("Bonus Issue", "gives 1/2 bonus share for each share.", "not understood"),
        ("Stock Split", "gives 1 new share for every 10 shares.", "seems to give"),
        ("Special Dividend", "pays a special dividend of 1.50 per share.", "with its currency"),
        ("Special Dividend", "pays a special dividend of 50 cents per share.", "unit"),
        ("Special Dividend", "pays a special dividend of $ 1 per share.", "unit"),
        ("Special Dividend", "pays a special dividend of GBP 5 pence per share.", "unit"),
        ("Special Dividend", "pays a special dividend of EUR 1,250 per share.", "--decimal"),
        ("Special Dividend", "pays a special dividend of EUR 2 million.", "with its currency"),
        ("Special Dividend", "pays a special dividend of EUR 1 for every 10 shares.", "one share"),
        ("Special Dividend", "pays a special dividend of EUR 1 and EUR 2 per share.", "not clear what"),
        (
            "Special Dividend",
            "pays a special dividend of EUR 5 per share, including a regular dividend of EUR 1.",
            "one share",
        ),
        (
            "Special Dividend",
            "pays a special dividend of USD 1 and a regular dividend of EUR 1 per share.",
            "EUR and USD",
        ),
        ("Special Dividend and Rights Issue", "does both.", "several kinds"),
        (
            "Takeover",
            "is bought. Holders get 2 shares for every 3 shares, plus 1.50 in cash.",
            "what 1.50 is",
        ),
        (
            "Rights Issue",
            "offers 1 new share for every 2 shares at a price of EUR 5, without dividend.",
            "disadvantage",
        ),
        ("Annual meeting", "meets.", "kind of action"),
        ("Stock Split", "splits 4:1, with one additional share for each share.", "does not fit"),
        ("Stock Split", f"plans a 2:1 split. See {OTHER_ISIN}.", OTHER_ISIN),
    ],
)
def test_what_is_not_certain_is_refused_with_a_draft(label, says, cause):
    with pytest.raises(Refused, match=cause) as refusal:
        facts_in(notice(label, says))
    (draft,) = facts_in(refusal.value.draft)
    assert (draft.underlying, str(draft.ex_date), draft.products) == (ISIN, EX, ("ABC", "ABC1", "ABCF"))


def test_two_notices_in_one_file_are_refused():
    with pytest.raises(Refused, match="several notices"):
        facts_in(notice() + notice().replace(ISIN, OTHER_ISIN))


def test_a_scan_is_refused_as_such():
    with pytest.raises(Refused, match="scan"):
        facts_in(pdf(""))


def test_a_pdf_has_at_most_100_pages():
    with pytest.raises(Refused, match="101 pages"):
        facts_in(pdf("line\n" * 101, lines_a_page=1))


def test_rows_for_total_return_and_stock_tracking_futures_are_read():
    rows = "Equity Total Return Futures\tTABC\nStock Tracking Futures\t1ABC\n\nThe company"
    (action,) = facts_in(notice().replace("\nThe company", rows))
    assert (action.product_types["TABC"], action.product_types["1ABC"]) == ("total_return_future", "future")


def test_a_phone_number_before_an_address_is_no_sum():
    assert facts_in(notice().replace("Procedure", "F 211-1 17 01\neurextrading@\nProcedure")) == facts_in(
        notice()
    )


def test_a_notice_without_a_date_is_pending():
    (action,) = facts_in(notice().replace("09. May 2019", "to be announced"))
    assert (action.id, action.ex_date) == (f"{ISIN}-special-dividend", "unknown")
