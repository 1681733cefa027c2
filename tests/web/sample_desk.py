"""A made-up ledger with something of everything that the desk can show, and the addresses of its pages."""

from exday import Document, Ledger, ReadOptions
from tests.readers.pages import PAGE
from tests.support import (
    ACTION,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    action,
    close,
    fact,
    interest,
    introduction,
    option,
    product,
    split,
)

BASKET, STEPS, COMING = f"{OTHER_ISIN}-2020-03-02", f"{NEW_ISIN}-2021-03-02", f"{NEW_ISIN}-2036-05-07"
PAGES = [
    *("/", "/?q=müller", "/?q=nobody", "/products", "/products?q=werke", "/actions", "/actions?open=true"),
    *(f"/products/{code}?all=true" for code in ("ABC", "ABCF", "XYZ", "KLMF")),
    *(f"/actions/{name}" for name in (ACTION, BASKET, STEPS, COMING, "KLMF")),
    *(
        "/record",
        "/terms",
        "/products/müller",
        "/enter?name=müller",
        "/new",
        "/new?kind=spin_off",
        "/new?kind=special_dividend",
        "/pull",
        "/upgrade",
    ),
    *(f"/enter?name={name}&correct=true" for name in (ACTION, BASKET, f"{ACTION}&product=ABCF", "ABCF")),
    *("/retract", f"/retract?what={ACTION}", f"/accept?name={STEPS}&product=KLMF", "/four-eyes?switch=off"),
    *(
        "/what-if",
        "/what-if?action=KLMF",
        "/what-if?action=müller",
        "/what-if?action=müller&close=20",
        f"/what-if?action={BASKET}&never=true",
    ),
    "/what-if?action=müller&sweep_from=5&sweep_to=65&sweep_step=5",
    *("/proposals?all=true", "/proposals/1", "/proposals/2", "/entries", "/entries?q=müller&by=clerk"),
    *(f"/entries/{entry}" for entry in range(1, 9)),
    *("/books", "/reconcile", "/verify?run=true", "/sign-in"),
]


def fill(db):
    with Ledger(db) as ledger:
        page = Document("page.txt", PAGE.encode())
        ledger.record(page, options=ReadOptions(underlying=ISIN), by="clerk")
        ledger.enter("ABCF", successor="ABCG", by="clerk")
        ledger.record(
            introduction(),
            option("XYZ", underlying=OTHER_ISIN, name="Made-Up Holding SE"),
            interest(5, "XYZ", "2020-02-28"),
            action(
                "spin_off",
                underlying=OTHER_ISIN,
                ex_date="2020-03-02",
                method="basket",
                held_shares=4,
                distributed_shares=3,
            ),
            product("KLMF", underlying=NEW_ISIN, name="Invented Foods NV"),
            interest(7, "KLMF", "2021-03-01"),
            close("40", "2021-03-01", underlying=NEW_ISIN),
            action(
                "capital_repayment",
                underlying=NEW_ISIN,
                ex_date="2021-03-02",
                amount=2,
                then=[{"kind": "consolidation", "old_shares": 9, "new_shares": 8}],
                successors=[{"type": "dividend_future", "contract_size": 1000}],
            ),
            fact("published", action=STEPS, product="KLMF", old=100, new="93.6"),
            split(underlying=NEW_ISIN, ex_date="2036-05-07"),
            action("rights_issue", underlying=OTHER_ISIN, ex_date="2022-05-09", terms="unknown"),
            by="desk",
        )
        ledger.record(close("153.10"), correct=True, reason="a slip", by="desk")
        ledger.record(close(), correct=True, reason="digits swapped", by="clerk")
        ledger.four_eyes(True, reason="our policy", by="desk")
        ledger.retract(BASKET, reason="a double", by="clerk")
        ledger.reject(1, reason="it is no double", by="desk")
        ledger.enter("ABCF", discontinued="2019-09-02", by="clerk")
