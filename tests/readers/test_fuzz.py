"""Damaged files end in a result or a clear refusal. The runner's time limit catches a parser that hangs."""

import contextlib
import os
from random import Random

import pytest

from exday import Document, Ledger, Refused, plain
from tests.intake.pages.test_pages import CIRCULAR
from tests.readers import pages, samples
from tests.readers.eurex.test_notices import ALL
from tests.readers.formats.test_as_saved import JSON, TOML
from tests.support import ACTION, ADJUSTED, CUM, EX, interest, option
from tests.uses.books import test_books as books

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
PIECES = [
    *";,.:\"'\t\n -/|[]{}<>~=#%0159",
    "\0",
    "\x1b",
    "é",
    "€",
    "²",
    "٣",
    "\u2028",
    "->",
    "1e999999",
    "NaN",
    "-1",
    "0",
    "9" * 400,
    "0.000000001",
    "0000",
    "9999",
    "1:0",
    "null",
    "[]",
    "{}",
    "\\ud800",
    "<del>",
    "EUR",
    "Version 1",
]
SEEDS = {
    "toml": [TOML],
    "json": [JSON],
    "table": [samples.SERIES_TABLE],
    "notice": [text for text, _ in ALL],
    "annex": [samples.ANNEX],
    "prices": [samples.PRICE_FILE],
    "page": [pages.PAGE, samples.RESULT_PAGE, pages.GERMAN],
    "html": [pages.as_html(pages.PAGE)],
    "mail": [pages.as_mail(pages.PAGE), pages.as_mail(pages.PAGE, html=True)],
    "circular": [CIRCULAR],
    "positions": [samples.POSITIONS, books.CLEARING_17, books.FLEX_CSV, books.FLEX_XML, books.DEGIRO],
    "zip": [samples.zipped(samples.PRICE_FILE)],
    "pdf": [samples.pdf(samples.notice())],
    "workbook": [samples.workbook(a=[line.split(",") for line in samples.SERIES_TABLE.splitlines()])],
}


def damaged(rng, content):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 10, 80])
        data[start:end] = rng.choice(
            [b"", rng.choice(PIECES).encode(), rng.choice(PIECES).encode(), data[start:end] * 2]
        )
    return bytes(data)


@pytest.fixture
def use():
    with Ledger("fuzz.db") as ledger:
        ledger.record(ADJUSTED, option(), interest(1, "ABC"))

        def used(kind, content):
            document = Document("fuzz", content)
            if kind == "positions":
                return list(ledger.restate(document, start=CUM, end=EX))
            if kind in ("page", "prices"):
                with contextlib.suppress(Refused):
                    ledger.reconcile(document, action=ACTION)
            return ledger.record(document, dry_run=True, correct=True, reason="fuzz")

        yield used


def ends_well(use, kind, content):
    try:
        return plain(use(kind, content)) is not None
    except Refused as refusal:
        return all(problem.message for problem in refusal.problems)


@pytest.mark.parametrize("kind", SEEDS)
@pytest.mark.parametrize("rounds", [30, pytest.param(ROUNDS, marks=pytest.mark.soak)])
def test_a_damaged_file_ends_in_a_result_or_a_refusal(use, kind, rounds):
    rng = Random(kind)
    for _ in range(rounds):
        assert ends_well(use, kind, damaged(rng, rng.choice(SEEDS[kind])))


@pytest.mark.parametrize("kind", [kind for kind, seeds in SEEDS.items() if isinstance(seeds[0], str)])
@pytest.mark.soak
def test_long_runs_of_one_thing_do_not_hang_a_parser(use, kind):
    text = SEEDS[kind][0]
    for piece in (
        " ",
        "\n",
        "1",
        "1,",
        "1 ",
        "a",
        "a.",
        "- ",
        "for each ",
        "<u>",
        "Corporate Action ",
        "EUR 1 ",
        "1 0 -> 1 1 ",
        "ABC, ",
        "no adjustment ",
        "Closing price ",
        "Update on 1 May 2019 ",
        '"',
    ):
        for at in (0, len(text) * 2 // 3, len(text)):
            assert ends_well(use, kind, (text[:at] + piece * (45_000 // len(piece)) + text[at:]).encode())
