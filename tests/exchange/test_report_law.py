"""The law of the auditor's report, on simulated exchanges: whatever changed an event that it shows is in it.

`make soak` tries 100 worlds. Each check finds out in a way of its own what must be there.
"""

from dataclasses import replace
from hashlib import sha256
from random import Random

import pytest

from exday import NotFound
from exday.domain.decide import decide
from exday.domain.facts.keys import LIST_DAYS, action_name
from exday.projections.views.changes import fact_changes
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from tests.exchange import files
from tests.exchange.days import trading_day
from tests.exchange.world import World, record

WORLDS = 100
# In 16 a late list moves the end of a life, and in 41 a break rests on an earlier price file that changed nothing.
QUICK_WORLDS = (0, 16, 41)


@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=() if seed in QUICK_WORLDS else pytest.mark.soak) for seed in range(WORLDS)],
)
def test_a_report_has_whatever_changed_its_events(seed, tmp_path):
    world = World(seed, tmp_path)
    for opened in (world.with_gaps, world.complete):
        with opened() as ledger:
            ids = [line.action for line in ledger.actions(on="2100-01-01")]
            if not ids:
                continue
            action = Random(seed).choice(ids)
            report = ledger.report(action)
            (part,) = report.actions
            check_the_trail(ledger, report, part)
            check_each_moment(ledger, part)
            check_that_its_facts_suffice(ledger, part)
            if opened == world.complete:
                check_idle_nights(world, ledger, action)
                check_a_retraction(ledger, part)


def entries_in(part):
    return {own.entry.entry: own for own in part.entries}


def check_the_trail(ledger, report, part):
    """Each event's entry is there with the event's files, and so is the entry that superseded it."""
    entries = entries_in(part)
    drawn = {(line.code, event.event, event.date) for line in part.timelines for event in line.events}
    for item in ledger.feed(limit=100_000):
        if item.action != part.sheet.action and (item.code, item.event, item.date) not in drawn:
            continue
        assert item.entry in entries, item
        assert item.superseded_by in (None, *entries), item
        assert set(item.files) <= {source.name for source in entries[item.entry].sources}, item
    for own in part.entries:
        for source in own.sources:
            assert sha256(report.files[source]).hexdigest() == (source.excerpt or source.sha256)


def check_each_moment(ledger, part):
    """An entry after which the worksheet's products read otherwise is there, and so is each break of any moment."""
    action, before = part.sheet.action, ()
    for entry in range(1, ledger.entry_at().entry + 1):
        try:
            (sheet,) = ledger.replay(action, known_at=entry)
        except NotFound:
            continue
        assert sheet.products == before or entry in entries_in(part), entry
        before = sheet.products
        for found in ledger.breaks(action, known_at=entry):
            assert found in [story.found for story in part.breaks], entry


def check_that_its_facts_suffice(ledger, part):
    """The folders that the report tells from first to last give all events that it shows."""
    told = {entry: own.facts for entry, own in entries_in(part).items()}

    def is_told(known, key):
        before = ()
        for filed in folders.filings(known, key):
            if any(change not in told.get(filed.entry, []) for change in fact_changes(before, filed.folder)):
                return False
            before = filed.folder
        return True

    with ledger._store.read() as tx:
        known = KnownLedger(tx)
        dossier = folders.load_dossier(known, [action_name(part.sheet.action)])
        # The lists' rows of a code are one folder for all its lives.
        kept = [
            key for key in dossier if key == LIST_DAYS or key.startswith("sighting/") or is_told(known, key)
        ]
    from_all = decide(dossier).events
    from_told = decide({key: dossier[key] for key in kept}).events
    for line in part.timelines:
        drawn = {(event.event, event.date) for event in line.events}
        for event in from_all[line.code]:
            assert (event.name, event.date) not in drawn or event in from_told[line.code], (line.code, event)


def check_idle_nights(world, ledger, action):
    today = world.exchange.days[-1]
    idle = []
    for later in (30, 31):
        receipt = record(ledger, *files.whole_night(replace(today, date=trading_day(today.date, later))))
        if not receipt.products:
            idle.append(receipt.entry)
    assert idle
    assert entries_in(ledger.report(action).actions[0]).keys().isdisjoint(idle)


def check_a_retraction(ledger, part):
    receipt = ledger.retract(part.sheet.action, reason="made up")
    report = ledger.report(part.sheet.action)
    (retracted,) = report.actions
    assert retracted.retracted.entry == receipt.entry
    assert receipt.entry in entries_in(retracted)
    assert retracted.sheet.r_factor == part.sheet.r_factor
    check_the_trail(ledger, report, retracted)
