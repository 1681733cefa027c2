import datetime as dt
import hashlib
from pathlib import Path

import pytest

from exday import Document, Ledger, LedgerUnavailable, NotFound, ReadOptions, Refused, Scenario, plain
from tests.readers.samples import notice
from tests.support import (
    ACTION,
    ADJUSTED,
    CUM,
    EX,
    ISIN,
    NEW_ISIN,
    OTHER_ISIN,
    SECOND,
    action,
    behind_its_back,
    close,
    discontinuation,
    dividend,
    fact,
    facts,
    interest,
    introduction,
    option,
    product,
    saved,
    size,
    split,
)

MISTYPED = facts(product(), dividend(), close("153.10"), interest(), introduction())


def test_one_call_is_one_entry_and_a_repeat_is_none(ledger):
    assert [ledger.record(part).entry for part in (product(), ADJUSTED, ADJUSTED)] == [1, 2, None]
    assert size(ledger) == "101.1552"


def test_a_refused_call_stores_nothing_and_tells_all_its_problems(ledger):
    ledger.record(option())
    with pytest.raises(Refused) as refusal:
        ledger.record(
            facts(product(), dividend(amount=150), close()),
            product("XYZF", underlying=OTHER_ISIN, currency=None),
            "missing.toml",
        )
    assert [problem.file for problem in refusal.value.problems] == ["missing.toml", "python", "python"]
    assert [state.code for state in ledger.status()] == ["ABC"]


def test_a_dry_run_tells_what_is_understood_and_what_is_awaited(ledger):
    ledger.record(product())
    receipt = ledger.record(Document("notice.txt", notice().encode()), dry_run=True)
    assert (receipt.entry, receipt.facts[0].values["amount"]) == (None, "1.50")
    assert {item.code: item.awaiting for item in receipt.waiting}["ABCF"] == (
        "closing_price",
        "open_interest",
    )
    assert len(ledger.log()) == 1


def test_a_correction_flows_through_later_actions_and_keeps_what_was_believed(ledger):
    ledger.record(MISTYPED)
    ledger.record(SECOND)
    receipt = ledger.record(close(), correct=True, reason="digits swapped", by="desk")
    assert plain(receipt.facts) == [
        {
            "fact": f"close of {ISIN} on {CUM}",
            "change": "corrected",
            "values": {"price": "135.10"},
            "was": {"price": "153.10"},
        }
    ]
    assert [size(ledger, "2020-05-07", known_at=entry) for entry in (2, 3, None)] == [
        "102.1650",
        "102.3073",
        "102.3073",
    ]
    gone = [item for item in ledger.history("ABCF", superseded=True) if item.superseded_by]
    assert [(item.event, item.superseded_by, item.superseded_because) for item in gone] == [
        (name, 3, "digits swapped") for name in ("LastCumDayClosed", "Adjusted", "Adjusted")
    ]
    assert not any(item.superseded_by for item in ledger.history("ABCF", superseded=True, known_at=2))
    assert (ledger.changes(3).products, ledger.changes(3).facts) == (receipt.products, receipt.facts)
    assert (ledger.log()[0].kind, ledger.log()[0].recorded_by) == ("correct", "desk")


def test_a_reissued_notice_moves_the_ex_date_of_the_action_that_it_names(ledger):
    ledger.record(Document("first.txt", notice().encode()))
    again = Document("second.txt", notice().replace("09. May", "16. May").encode())
    with pytest.raises(Refused, match="reissue"):
        ledger.record(again)
    ledger.record(again, correct=True, reason="postponed", options=ReadOptions(action=ACTION))
    assert [(sheet.action, str(sheet.ex_date)) for sheet in ledger.replay(ISIN)] == [(ACTION, "2019-05-16")]


def test_a_correction_needs_a_reason(ledger):
    with pytest.raises(Refused, match="--reason"):
        ledger.record(close(), correct=True, reason=" ")


def test_last_years_action_entered_today_gives_the_same(ledger):
    ledger.record(product(), SECOND)
    ledger.record(ADJUSTED, introduction())
    assert (size(ledger, "2020-05-07"), size(ledger, "2020-05-07", "ABCG")) == ("102.3073", "101.1390")


def test_moving_a_product_to_another_share_decides_both_again(ledger):
    ledger.record(ADJUSTED, split(underlying=OTHER_ISIN))
    ledger.record(product(underlying=OTHER_ISIN), correct=True, reason="wrong share")
    assert size(ledger) == "200.0000"
    assert ledger.verify().ok


@pytest.mark.parametrize(
    ("what", "where", "only", "left"),
    [
        (ACTION, None, (), "100"),
        (ACTION, None, ["regular_dividend"], "101.1228"),  # 100 / (133.60 / 135.10)
        ("close", {"underlying": ISIN, "date": CUM}, (), None),
        ("series", {"product": "ABCF", "date": CUM}, (), None),
    ],
)
def test_any_fact_can_be_retracted_and_recorded_again(ledger, what, where, only, left):
    ledger.record(ADJUSTED)
    assert ledger.retract(what, where, only=only, reason="wrong").entry == 2
    assert (size(ledger), size(ledger, known_at=1)) == (left, "101.1552")
    ledger.record(ADJUSTED)
    assert size(ledger) == "101.1552"
    assert ledger.verify().ok


def test_a_retracted_product_is_gone_but_for_its_trail(ledger):
    ledger.record(product(), discontinuation(EX))
    ledger.retract("discontinuation", {"product": "ABCF"}, reason="wrong")
    ledger.retract("product", {"code": "ABCF"}, reason="wrong")
    assert (ledger.status(), ledger.history("ABCF"), len(ledger.history("ABCF", superseded=True))) == (
        [],
        [],
        3,
    )


def test_retracting_what_is_not_there_or_is_needed_is_refused(ledger):
    ledger.record(ADJUSTED)
    with pytest.raises(NotFound, match=f"Did you mean {ACTION}"):
        ledger.retract(ACTION[:-1], reason="wrong")
    with pytest.raises(Refused, match="lacks amount"):
        ledger.retract(ACTION, only=["amount"], reason="wrong")


def test_a_time_names_the_entry_that_was_last_then(ledger):
    ledger.record(MISTYPED)
    ledger.record(close(), correct=True, reason="digits swapped")
    second, first = (entry.recorded_at for entry in ledger.log())
    tick = dt.timedelta(microseconds=1)
    assert [size(ledger, known_at=at) for at in (first, second - tick, second.isoformat())] == [
        "101.0145",
        "101.0145",
        "101.1552",
    ]
    assert ledger.status(known_at=first - tick) == []
    with pytest.raises(Refused, match="end with 2"):
        ledger.status(known_at=3)


def test_products_are_found_by_old_and_new_isin(ledger):
    ledger.record(product(isin=OTHER_ISIN), option(), dividend(new_underlying=NEW_ISIN), close(), interest())
    for day in (CUM, EX):
        for isin in (ISIN, NEW_ISIN.lower()):
            assert [state.code for state in ledger.status(isin, on=day)] == ["ABC", "ABCF", "ABCG"]
    assert [state.code for state in ledger.status(OTHER_ISIN)] == ["ABCF"]
    assert [sheet.action for name in (NEW_ISIN, "ABCG", OTHER_ISIN) for sheet in ledger.replay(name)] == [
        ACTION
    ] * 3


def test_unknown_names_are_refused_with_near_matches(ledger):
    ledger.record(product())
    with pytest.raises(NotFound, match=r"(?s)'ABCX'. Did you mean ABCF.*DROP"):
        ledger.status("ABCX", "'; DROP TABLE status; --\0")


@pytest.mark.parametrize("known_at", [None, 1])
def test_the_list_can_be_filtered_and_paged(ledger, known_at):
    ledger.record(ADJUSTED, option())

    def codes(**more):
        return [state.code for state in ledger.status(on=EX, known_at=known_at, **more)]

    assert (codes(status="run_off"), codes(type="option"), codes(after="ABC", limit=1)) == (
        ["ABCF"],
        ["ABC"],
        ["ABCF"],
    )


def test_the_morning_view_has_what_is_overdue_and_what_comes(ledger):
    ledger.record(
        product(),
        dividend(),
        close(),
        split(ex_date="2019-05-22"),
        split(ex_date="2019-05-10", underlying=OTHER_ISIN),
        action("early_settlement", ex_date="2019-06-03"),
    )
    assert [(str(d.ex_date), d.code, d.awaiting, d.overdue) for d in ledger.morning(on="2019-05-10")] == [
        (EX, "ABCF", ("open_interest",), True),
        ("2019-05-10", None, ("product",), True),
        ("2019-05-22", "ABCF", ("open_interest", "earlier_action"), False),
    ]


def test_the_morning_view_has_what_goes_ex_that_day(ledger):
    ledger.record(ADJUSTED)
    assert [[due.overdue for due in ledger.morning(on=day)] for day in (CUM, EX, "2019-05-10")] == [
        [False],
        [False],
        [],
    ]


def test_history_and_worksheet_say_which_file_gave_what(ledger):
    text = f'[[close]]\nunderlying = "{ISIN}"\ndate = {CUM}\nprice = 135.10\n'.encode("utf-16")
    ledger.record(product(), dividend(regular_dividend="unknown"), interest())
    ledger.record(Document("close.toml", text), fact("action", id=ACTION, regular_dividend="3.75"))
    assert {item.event: item.files for item in ledger.history("ABCF")}["LastCumDayClosed"] == ("close.toml",)
    (sheet,) = plain(ledger.replay(ACTION))
    inputs = {item["name"]: (item["entry"], item["files"]) for item in sheet["inputs"]}
    assert (inputs["amount"][0], inputs["regular_dividend"][0], inputs["close price"]) == (
        1,
        2,
        (2, ["close.toml"]),
    )
    assert [f["value"] for f in sheet["calculation"]["figures"] if f["name"][0] == "S"] == [
        "135.10",
        "131.35",
        "129.85",
    ]
    assert sheet["products"][0]["sizes"] == [
        {
            "version": 0,
            "before": "100",
            "after": "101.1552",
            "value_before": "13135.00",
            "value_after": "13135.00",
        }
    ]
    assert ledger.source(hashlib.sha256(text).hexdigest()[:8]) == text


def test_the_feed_has_every_event_once_in_order(ledger):
    ledger.record(MISTYPED)
    ledger.record(close(), correct=True, reason="digits swapped")
    followed = []
    while page := ledger.feed(after=len(followed), limit=3):
        followed += page
    assert [item.cursor for item in followed] == list(
        range(1, sum(entry.events for entry in ledger.log()) + 1)
    )
    (superseded,) = (item for item in followed if item.event == "Superseded")
    assert superseded.details["versions"] == [item.version for item in followed if item.superseded_by]


def test_a_newer_format_is_refused(db):
    with Ledger(db) as ledger:
        ledger.record(product())
    with behind_its_back(db) as raw:
        raw.execute("UPDATE ledger_format SET version = 5")
    for use in (Ledger.status, lambda ledger: ledger.record(option())):
        with Ledger(db) as ledger, pytest.raises(LedgerUnavailable, match=r"format 5.*upgrade"):
            use(ledger)


def test_only_a_stored_entry_creates_a_file():
    with Ledger("new.db") as ledger:
        for ask in (ledger.status, ledger.verify, ledger.log, ledger.rebuild, ledger.morning):
            with pytest.raises(LedgerUnavailable, match="no ledger"):
                ask()
        with pytest.raises(Refused):
            ledger.record(dividend(amount=150), close())
        ledger.record(ADJUSTED, dry_run=True)
        ledger.what_if(Scenario(files=[ADJUSTED]))
    assert list(Path().iterdir()) == []


def test_a_file_that_is_no_ledger_is_left_as_it_is():
    Path("text.db").write_text("not a database, but long enough to look like the start of one")
    with behind_its_back("other.db") as raw:
        raw.execute("CREATE TABLE theirs (x)")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for path in before:
        with Ledger(path) as ledger, pytest.raises(LedgerUnavailable, match="no exday ledger"):
            ledger.record(product())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("name", ["a?b#c%20.db", ":memory:", "x mode=memory é"])
def test_a_file_name_is_taken_literally_and_the_librarys_settings_are_ignored(name, monkeypatch):
    monkeypatch.setenv("PERSISTENCE_MODULE", "eventsourcing.popo")
    with Ledger(name) as ledger:
        ledger.record(ADJUSTED)
    with Ledger(name) as ledger:
        assert size(ledger) == "101.1552"
    assert Path(name).is_file()


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://u:s3cret@127.0.0.1:{port}/none",
        "postgresql://u:s3cret%zz@127.0.0.1/x",
        "postgresql://u:a@s3cret@127.0.0.1/x",
        "mysql://u:s3cret@127.0.0.1/x",
    ],
)
def test_a_password_never_reaches_a_message(postgres, address):
    with pytest.raises(LedgerUnavailable) as error:
        Ledger(address.format(port=postgres.port)).status()
    assert "s3cret" not in str(error.value)


def test_the_morning_view_keeps_an_action_whose_products_were_retracted(ledger):
    ledger.record(product(), split())
    ledger.retract("product", {"code": "ABCF"}, reason="not ours")
    assert [(due.code, due.awaiting) for due in ledger.morning(on=CUM)] == [(None, ("product",))]


def test_listed_cites_the_file_of_the_products_terms(ledger):
    ledger.record(saved(product(), "terms.json"), saved(split(), "action.json"))
    assert [item.files for item in ledger.history("ABCF") if item.event == "Listed"] == [("terms.json",)]
