"""A page says the same however it was saved, and ends nothing once a sentence denies it."""

from random import Random

import pytest

from exday import Document, Ledger, ReadOptions, Refused
from tests.readers import pages
from tests.readers.pages import SAMPLES
from tests.readers.samples import pdf
from tests.support import CUM, EX, ISIN, close, interest, product

WRAPPINGS = {
    "html": lambda text, _: pages.as_html(text).encode(),
    "site": lambda text, _: pages.as_site(text).encode(),
    "copied from the site": lambda text, _: pages.as_copied_from_the_site(text).encode(),
    "single file": lambda text, _: pages.as_single_file(text),
    "mail": lambda text, chance: pages.as_mail(text, html=chance.random() < 0.5),
    "mail with a picture": lambda text, chance: pages.as_mail_with_a_picture(
        text, chance.randrange(4, text.count("\n"))
    ),
    "attached mail": lambda text, _: pages.as_attached_mail(text),
    "mislabelled mail": lambda text, _: pages.as_mislabelled_mail(text),
    "encoding": lambda text, chance: text.replace("\n", chance.choice(["\r\n", "\r"])).encode(
        chance.choice(["utf-16", "utf-8-sig", "cp1252"])
    ),
    "print": lambda text, chance: pdf(text, chance.randrange(8, 50)),
}
DENIALS = [
    "The bidder has withdrawn its offer.",
    "The general meeting rejected the proposal.",
    "The transaction will not take place.",
    "The contracts will therefore not be adjusted.",
    "The minimum acceptance threshold was not reached.",
    "The plan has been abandoned.",
    "Trading in the contracts continues unchanged.",
    "Die Transaktion wurde abgesagt.",
]


@pytest.fixture
def ledger():
    with Ledger("pages.db") as opened:
        yield opened


def record(ledger, content, **how):
    return ledger.record(Document("page", content), options=ReadOptions(underlying=ISIN), **how)


def facts_of(ledger, content):
    return [(change.fact, change.values) for change in record(ledger, content, dry_run=True).facts]


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_wrapping_gives_the_facts_of_the_plain_text(ledger, sample):
    chance, text = Random(sample), SAMPLES[sample]
    expected = facts_of(ledger, text.encode())
    assert expected
    for name, wrap in WRAPPINGS.items():
        assert facts_of(ledger, wrap(text, chance)) == expected, name


@pytest.mark.parametrize("sample", SAMPLES)
def test_no_sample_opens_a_break_in_an_empty_ledger(ledger, sample):
    record(ledger, SAMPLES[sample].encode())
    assert ledger.breaks() == []


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_denial_anywhere_is_quoted_and_only_a_result_outweighs_it(sample):
    chance, lines = Random(sample), SAMPLES[sample].split("\n")
    for number, denial in enumerate(chance.sample(DENIALS, 4)):
        place = chance.choice([index for index, line in enumerate(lines) if index > 3 and not line])
        text = "\n".join([*lines[:place], denial, *lines[place:]])
        with Ledger(f"{number}.db") as ledger:
            ledger.record(product(), interest(), close())
            receipt = record(ledger, text.encode())
            (before,), (after,) = (ledger.status("ABCF", on=day) for day in (CUM, "2019-12-02"))
            if sample in ("result", "german"):
                assert str(after.contract_size) == "101.1552", text
            else:
                assert after.status == before.status, text
                assert after.contract_size == 100, text
            assert denial[:-1] in " ".join(receipt.warnings), text


def test_without_the_denial_the_settlement_does_end_the_product(ledger):
    ledger.record(product())
    record(ledger, pages.SETTLEMENT.encode())
    assert [ledger.status("ABCF", on=day)[0].status for day in (CUM, EX)] == ["active", "discontinued"]


def test_a_message_of_outlook_is_named(ledger):
    with pytest.raises(Refused, match="Outlook"):
        record(ledger, b"\xd0\xcf\x11\xe0" + bytes(600) + "__substg1.0_1000".encode("utf-16-le"))
