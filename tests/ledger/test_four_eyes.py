"""Four eyes. With a made-up close of 21, R is (21 − 3.75 − 1.50) / (21 − 3.75), and the size 109.5238."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import pytest

from exday import Document, Ledger, ReadOptions, Refused
from tests.readers.pages import PAGE
from tests.support import (
    ACTION,
    ADJUSTED,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    action,
    close,
    exday,
    exday_process,
    fact,
    facts,
    interest,
    product,
    saved,
    size,
    split,
)


@pytest.fixture
def ledger(ledger):
    ledger.record(ADJUSTED)
    ledger.four_eyes(True, reason="our policy", by="maker")
    return ledger


def correct(ledger, price="21", by="maker"):
    return ledger.record(close(price), correct=True, reason="keyed wrongly", by=by)


def test_a_change_counts_once_another_person_approves_it(ledger):
    receipt, events = correct(ledger), ledger.feed()
    assert (receipt.proposal, receipt.entry, str(receipt.products[0].after.contract_size)) == (
        1,
        None,
        "109.5238",
    )
    assert (size(ledger), ledger.proposal(1).actions) == ("101.1552", (ACTION,))
    assert ledger.proposals()[0].preview.products == receipt.products
    assert ledger.approve(1, by="checker", dry_run=True).entry is None
    assert ledger.feed() == events

    entry = ledger.changes(ledger.approve(1, by="checker").entry).entry
    assert (entry.kind, entry.recorded_by, entry.approved_by) == ("correct", "maker", "checker")
    assert (entry.reason, size(ledger), ledger.proposals()) == ("keyed wrongly", "109.5238", [])
    assert size(ledger, known_at=entry.entry - 1) == "101.1552"
    assert ledger.verify().ok


def test_every_kind_of_write_gives_what_it_would_have_given_at_once(new_db):
    published = fact("published", action=ACTION, product="ABCF", figure="contract_size", old=100, new="101.2")
    writes = [
        lambda own: own.record(ADJUSTED, product("XYZF", underlying=OTHER_ISIN), by="maker"),
        lambda own: own.enter(ACTION, successor_starts="2019-06-03", by="maker"),
        lambda own: own.record(published, by="maker"),
        lambda own: own.accept("ABCF", reason="a misprint", by="maker"),
        lambda own: own.record(
            action(
                "share_exchange", ex_date="2020-03-02", old_shares=2, new_shares=3, new_underlying=OTHER_ISIN
            ),
            by="maker",
        ),
        lambda own: own.retract(f"{ISIN}-2020-03-02", reason="a double", by="maker"),
    ]
    with Ledger(new_db()) as direct, Ledger(new_db()) as checked:
        checked.four_eyes(True, reason="our policy")
        for number, write in enumerate(writes, 1):
            expected = write(direct)
            assert write(checked).proposal == number
            assert checked.approve(number, by="checker").products == expected.products
        assert [(e.event, e.files, e.details) for e in checked.feed()] == [
            (e.event, e.files, e.details) for e in direct.feed()
        ]
        assert checked.verify().ok


@pytest.mark.parametrize("name", ["maker", "MAKER", " Maker ", "\uff4daker"])
def test_nobody_approves_their_own(ledger, name):
    correct(ledger)
    with pytest.raises(Refused, match="another person"):
        ledger.approve(1, by=name)


def test_a_proposal_ends_once(ledger):
    correct(ledger)
    correct(ledger, "22")
    ledger.approve(1, by="checker")
    ledger.reject(2, reason="the first is right", by="checker")
    for number, told in (
        (1, "approved already"),
        (2, "rejected already"),
        (3, "no proposal 3"),
        (10**30, "no proposal"),
    ):
        with pytest.raises(Refused, match=told):
            ledger.approve(number, by="third")
        with pytest.raises(Refused, match=told):
            ledger.reject(number, reason="no", by="third")
    assert [(p.state, p.decided_by, p.rejected_because) for p in ledger.proposals(all=True)] == [
        ("approved", "checker", None),
        ("rejected", "checker", "the first is right"),
    ]


@pytest.mark.parametrize(
    ("meanwhile", "still_holds"),
    [
        (close("22"), False),
        (close("21"), False),
        (action("special_dividend", amount="2"), False),
        (facts(split(ex_date="2018-05-09"), interest(date="2018-05-08")), False),
        (product("XYZF", underlying=NEW_ISIN), True),
        (close("50", "2019-01-08"), True),
    ],
    ids=["another close", "the same close", "a term", "an earlier action", "another share", "another day"],
)
def test_approval_needs_the_result_that_was_proposed(ledger, meanwhile, still_holds):
    correct(ledger)
    ledger.approve(ledger.record(meanwhile, correct=True, reason="news", by="other").proposal, by="checker")
    if still_holds:
        assert ledger.approve(1, by="checker").entry
    else:
        entries = ledger.log()
        with pytest.raises(Refused, match="another result"):
            ledger.approve(1, by="checker")
        assert (ledger.log(), len(ledger.proposals())) == (entries, 1)


def test_a_repeated_request_is_one_proposal_and_old_news_is_none(ledger):
    assert [correct(ledger).proposal, correct(ledger).proposal, correct(ledger, by="other").proposal] == [
        1,
        1,
        2,
    ]
    assert ledger.record(ADJUSTED).proposal is None


def test_switching_off_needs_approval_too(ledger):
    assert ledger.four_eyes(False, reason="we are two no more", by="maker").proposal == 1
    assert ledger.four_eyes_are_on()
    ledger.approve(1, by="checker")
    assert (ledger.four_eyes_are_on(), correct(ledger).proposal, size(ledger)) == (False, None, "109.5238")
    assert ledger.verify().ok


def test_the_setting_the_proposals_and_their_sources_survive_export_and_import(ledger, new_db):
    page = Document("page", PAGE.encode())
    shown = ledger.record(page, options=ReadOptions(underlying=ISIN), by="maker")
    ledger.export_to("all.jsonl")
    with Ledger(new_db()) as copy:
        copy.import_from("all.jsonl")
        (proposal,) = copy.proposals()
        assert (copy.four_eyes_are_on(), copy.source(proposal.sources[0].sha256)) == (True, page.content)
        assert proposal.preview.pages == shown.pages
        copy.approve(1, by="checker")
        assert (copy.status("ABCF", on=EX)[0].evidence, copy.verify().ok) == ("confirmed", True)


def test_a_rejection_is_under_the_hash_chain(ledger, new_db):
    correct(ledger)
    ledger.reject(1, reason="no", by="checker")
    ledger.export_to("all.jsonl")
    lines = [line for line in Path("all.jsonl").read_text().splitlines(True) if "ProposalEnded" not in line]
    with Ledger(new_db()) as copy, pytest.raises(Refused, match="Entry 4 does not match its hash"):
        copy.import_from(saved("".join(lines), "cut.jsonl"))


def test_the_commands():
    exday("record", saved(ADJUSTED))
    assert exday("four-eyes", "on").returncode == 2
    exday("four-eyes", "on", "--reason", "our policy")
    assert exday("four-eyes").stdout == "Four eyes are on.\n"
    assert (
        "Proposal 1 waits"
        in exday("record", saved(close("21")), "--correct", "--reason", "why", "--by", "a").stdout
    )
    assert "price 21 (was 135.10)" in exday("proposals").stdout
    assert [exday("approve", 1, "--by", name).returncode for name in "Abb"] == [2, 0, 2]
    assert json.loads(exday("log", "--format", "json").stdout)[-1]["approved_by"] == "b"
    assert "approved by b" in exday("proposals", "--all").stdout


def test_of_racing_approvals_one_is_stored(ledger, db):
    correct(ledger)
    with ThreadPoolExecutor(3) as pool:
        done = pool.map(lambda name: exday_process("approve", 1, "--by", name, "--db", db).returncode, "abc")
        assert sorted(done) == [0, 2, 2]
    assert ([entry.kind for entry in ledger.log(limit=2)], ledger.verify().ok) == (
        ["correct", "propose"],
        True,
    )


# Approves what waits and proposes 40 more products, for ever.
BOTH_PERSONS = """
import itertools, sys
from exday import Ledger
ledger = Ledger(sys.argv[1])
for n in itertools.count():
    for waiting in ledger.proposals():
        print(ledger.approve(waiting.proposal, by="checker").entry, flush=True)
    codes = [f"W{sys.argv[2]}N{n}P{p}" for p in range(40)]
    products = [dict(code=code, type="future", currency="EUR", contract_size=1) for code in codes]
    ledger.record({"product": products}, by="maker")
"""


@pytest.mark.soak
def test_a_kill_leaves_all_of_a_proposal_or_an_approval_or_nothing(ledger, db):
    chance = Random(21)
    for turn in range(6):
        with subprocess.Popen(
            [sys.executable, "-c", BOTH_PERSONS, db, str(turn)], stdout=subprocess.PIPE
        ) as process:
            assert process.stdout.readline()
            time.sleep(chance.uniform(0, 0.15))
            process.kill()
        approved = sum(proposal.state == "approved" for proposal in ledger.proposals(all=True))
        assert (ledger.verify().ok, len(ledger.status(on=EX))) == (True, 2 + 40 * approved)
