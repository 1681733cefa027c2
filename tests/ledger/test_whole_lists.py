"""Eurex's whole lists, row by row of docs/keeping.md. All codes, ISINs, prices and days are made up."""

from itertools import permutations

import pytest
from stdnum import isin

from exday import Document, Ledger, ReadOptions, Refused, plain
from tests import support as s
from tests.uses.audit.test_verify import resealed

HEAD = "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;CURRENCY;PRODUCT_ISIN;UNDERLYING_ISIN;CONTRACT_SIZE\n"
MAY, JUNE, JULY, SEPTEMBER = "2019-05-02", "2019-06-03", "2019-07-01", "2019-09-02"


def made_up(number):
    stem = f"DE{number:09}"
    return stem + isin.calc_check_digit(stem)


def row(code, size="", own=1, kind="FSTK", share=s.ISIN):
    return f"{code};{kind};Altwerk;EUR;{made_up(own) if own else ''};{share};{size}\n"


def others(count=30):
    """Products to which nothing happens, so that one which ends is no tenth of the list."""
    kinds = ("FSTK", "OSTK")
    return [row(f"Z{n:02}", 10, 100 + n, kinds[n % 2], made_up(200 + n)) for n in range(count)]


def record(ledger, day, *rows, rest=None, **more):
    text = HEAD + "".join([*rows, *(others() if rest is None else rest)])
    options = ReadOptions(as_of=day, whole_list=True)
    return ledger.record(Document("list.csv", text.encode()), options=options, **more)


def seen(ledger, code, day, **when):
    states = ledger.status(code, on=day, **when)
    return (states[0].status, plain(states[0].contract_size)) if states else None


def is_whole(ledger):
    """Whether the stored events are those of all facts, and `verify` agrees."""
    return ledger.verify().problems == () and ledger.upgrade(dry_run=True).products == []


OLD, NEW = row("ABCF", "101.1552"), row("ABCG", 100, 2)
LIFE = [
    lambda ledger: ledger.record(s.ADJUSTED),
    lambda ledger: record(ledger, MAY, row("ABCF", 100)),
    lambda ledger: record(ledger, JUNE, OLD, NEW),
    lambda ledger: record(ledger, SEPTEMBER, NEW),
]


@pytest.mark.parametrize("order", list(permutations(range(4)))[::5])
def test_lists_alone_lead_a_future_to_its_end_in_any_order(ledger, order):
    for step in order:
        LIFE[step](ledger)
    assert seen(ledger, "ABCG", "2019-05-31") == ("planned", "100")
    assert seen(ledger, "ABCG", JUNE) == ("active", "100")
    assert seen(ledger, "ABCF", "2019-08-30") == ("run_off", "101.1552")
    assert ledger.status("ABCF", on=JUNE)[0].evidence == "confirmed"
    assert seen(ledger, "ABCF", SEPTEMBER) == ("discontinued", "101.1552")
    assert ledger.history("ABCF")[-1].summary.endswith(f"lacks it; last seen on {JUNE}")
    assert ledger.work(on=SEPTEMBER) == []
    assert is_whole(ledger)


@pytest.fixture
def ledger_of_june(ledger):
    for step in LIFE[:3]:
        step(ledger)
    return ledger


def test_a_list_that_repeats_adds_no_event_but_moves_the_day_last_seen(ledger_of_june):
    ledger = ledger_of_june
    record(ledger, SEPTEMBER, NEW)
    receipt = record(ledger, JULY, OLD, NEW)
    assert [change.code for change in receipt.products] == ["ABCF"]
    assert ledger.history("ABCF")[-1].summary.endswith(JULY)
    assert record(ledger, "2019-09-03", NEW).products == []
    assert record(ledger, "2019-09-03", NEW).entry is None
    assert is_whole(ledger)


def test_a_list_that_keeps_the_old_size_across_an_ex_date_opens_a_break(ledger):
    record(ledger, MAY, row("ABCF", 100))
    record(ledger, JUNE, row("ABCF", 100))
    ledger.record(s.ADJUSTED)
    (found,) = ledger.breaks()
    assert (found.action, str(found.date)) == (s.ACTION, JUNE)
    assert seen(ledger, "ABCF", JUNE) == ("run_off", "100")
    assert is_whole(ledger)


@pytest.mark.parametrize(("first", "last"), [("2019-05-27", "2019-08-19"), ("2019-06-05", "2019-09-04")])
def test_a_circulars_day_wins_over_a_lists(ledger_of_june, first, last):
    ledger = ledger_of_june
    record(ledger, SEPTEMBER, NEW)
    ledger.record(s.introduction(first), s.discontinuation(last))
    days = {item.event: str(item.date) for item in ledger.history("ABCF")}
    assert days["NewContractIntroduced"] == first
    assert days["Discontinued"] == last
    assert is_whole(ledger)


def test_a_list_does_not_revive_what_a_circular_ended(ledger_of_june):
    ledger_of_june.record(s.discontinuation("2019-06-20"))
    receipt = record(ledger_of_june, JULY, OLD, NEW)
    assert seen(ledger_of_june, "ABCF", JULY)[0] == "discontinued"
    assert "ABCF was discontinued on 2019-06-20, but a later list" in receipt.warnings[0]


def test_a_successor_is_dropped_once_its_forerunner_has_ended(ledger):
    ledger.record(s.ADJUSTED)
    record(ledger, JUNE, OLD)
    assert seen(ledger, "ABCG", JUNE) == ("planned", "100")
    record(ledger, SEPTEMBER)
    assert seen(ledger, "ABCG", SEPTEMBER) is None
    assert is_whole(ledger)


def test_a_successor_that_is_listed_before_the_ex_date_counts_from_it(ledger):
    ledger.record(s.ADJUSTED)
    record(ledger, s.CUM, row("ABCF", 100), NEW)
    record(ledger, s.EX, OLD, NEW)
    assert [seen(ledger, "ABCG", day)[0] for day in (s.CUM, s.EX)] == ["planned", "active"]
    assert is_whole(ledger)


def test_a_code_without_a_size_is_active_and_no_task(ledger):
    record(ledger, JUNE, row("ABCF"))
    assert seen(ledger, "ABCF", JUNE) == ("active", None)
    assert ledger.work(on=JUNE) == []


@pytest.mark.parametrize(
    ("before", "after", "lives"),
    [
        (row("ABC", 50), row("ABC", own=7), 2),  # a future under another ISIN
        (row("ABC", 50), row("ABC", own=0, kind="OSTK"), 2),
        (row("ABC", 50, kind="OSTK"), row("ABC", own=7, kind="OSTK"), 1),
        (row("ABC", 50), row("ABC", own=0), 1),
    ],
)
def test_a_list_tells_a_codes_lives_apart(ledger, before, after, lives):
    record(ledger, JUNE, after)
    record(ledger, MAY, before)
    assert [item.event for item in ledger.history("ABC")].count("Listed") == lives
    assert seen(ledger, "ABC", "2019-05-31") == ("active", "50")
    assert seen(ledger, "ABC", JUNE) == ("active", "50" if lives == 1 else None)
    assert ledger.breaks() == []
    assert is_whole(ledger)


def test_a_size_published_since_the_old_isin_was_last_seen_goes_with_the_new_life(ledger):
    record(ledger, MAY, row("ABCF", 100))
    result = s.fact("published", action=s.ACTION, product="ABCF", old=100, new="101.1552")
    ledger.record(s.dividend(successors=None), s.close(), result)
    record(ledger, SEPTEMBER, row("ABCF", own=7))
    (state,) = ledger.status("ABCF", on=SEPTEMBER)
    assert (plain(state.contract_size), state.isin, state.evidence) == ("101.1552", made_up(7), "confirmed")


@pytest.mark.parametrize(("own", "status"), [(1, "active"), (7, "discontinued")])
def test_a_type_that_is_passed_over_ends_a_product_only_under_another_isin(ledger, own, status):
    record(ledger, MAY, row("ABC", 50, kind="OSTK"))
    record(ledger, JUNE, row("ABC", 50, own, kind="OFIX"), row("FDAX", 25, 9, kind="FINX"))
    assert seen(ledger, "ABC", JUNE)[0] == status
    assert "FDAX" not in [state.code for state in ledger.status(on=JUNE)]


@pytest.mark.parametrize(("own", "in_the_gap"), [(1, "active"), (0, "active"), (7, "discontinued")])
def test_a_product_that_a_list_has_again_never_ended(ledger, own, in_the_gap):
    record(ledger, MAY, row("ABC", 50, kind="OSTK"))
    record(ledger, JUNE)
    receipt = record(ledger, JULY, row("ABC", 50, own, kind="OSTK"))
    assert [seen(ledger, "ABC", day)[0] for day in (JUNE, JULY)] == [in_the_gap, "active"]
    assert any("lack ABC" in warning for warning in receipt.warnings) == (in_the_gap == "active")
    assert seen(ledger, "ABC", JUNE, known_at=2)[0] == "discontinued"
    assert is_whole(ledger)


def test_a_list_ends_only_products_of_its_own_types(ledger):
    ledger.record(s.product(), s.option())
    record(ledger, JUNE, rest=others()[::2])
    assert [seen(ledger, code, JUNE)[0] for code in ("ABCF", "ABC")] == ["discontinued", "active"]
    record(ledger, JUNE, rest=others()[1::2])
    assert seen(ledger, "ABC", JUNE)[0] == "discontinued"
    assert seen(ledger, "Z00", JUNE)[0] == "active"
    assert is_whole(ledger)


def test_an_old_list_does_not_end_a_product_that_came_later(ledger):
    ledger.record(s.ADJUSTED)
    record(ledger, "2016-03-01")
    assert seen(ledger, "ABCF", s.EX) == ("run_off", "101.1552")


def test_a_list_that_lacks_over_a_tenth_is_refused_as_cut_off(ledger):
    record(ledger, JUNE)
    assert record(ledger, "2019-06-04", rest=others(27), dry_run=True).products
    with pytest.raises(Refused, match=r"lacks 4 of the 30 products.*cut off"):
        record(ledger, "2019-07-04", rest=others(26))
    assert len(ledger.log()) == 1
    assert record(ledger, "2019-07-05", rest=others(26), dry_run=True).products  # 32 days later
    record(ledger, "2019-06-04", rest=others(26), correct=True, reason="they have ended")
    assert seen(ledger, "Z29", "2019-06-04")[0] == "discontinued"


@pytest.mark.parametrize("way", ["correct", "retract"])
def test_the_products_of_a_wrong_list_come_back(ledger_of_june, way):
    ledger = ledger_of_june
    record(ledger, JULY, NEW, row("ODD", 5, 9))
    if way == "retract":
        ledger.retract("whole_list", {"date": JULY}, reason="wrong file")
    else:
        with pytest.raises(Refused, match="differs from the whole list of 2019-07-01 on record in 2 rows"):
            record(ledger, JULY, OLD, NEW)
        record(ledger, JULY, OLD, NEW, correct=True, reason="wrong file")
    assert seen(ledger, "ABCF", JULY) == ("run_off", "101.1552")
    assert "ODD" not in [state.code for state in ledger.status(on=JULY)]
    assert seen(ledger, "ABCF", JULY, known_at=4)[0] == "discontinued"
    assert is_whole(ledger)


def test_a_whole_list_needs_a_day_and_each_code_once(ledger):
    text = (HEAD + row("ABCF", 100)).encode()
    with pytest.raises(Refused, match="--as-of"):
        ledger.record(Document("list.csv", text), options=ReadOptions(whole_list=True))
    with pytest.raises(Refused, match="ABCF stands in the list twice"):
        record(ledger, JUNE, row("ABCF", 100), row("ABCF", 50))


def test_a_list_waits_for_its_approval(ledger_of_june):
    ledger = ledger_of_june
    ledger.four_eyes(True, reason="audit", by="maker")
    number = record(ledger, SEPTEMBER, NEW, by="maker").proposal
    assert seen(ledger, "ABCF", SEPTEMBER)[0] == "run_off"
    ledger.approve(number, by="checker")
    assert seen(ledger, "ABCF", SEPTEMBER)[0] == "discontinued"
    assert is_whole(ledger)


def test_the_likely_successor_is_offered_and_not_linked(ledger):
    ledger.record(s.product(), s.dividend(successors=None), s.close(), s.interest())
    assert "--successor CODE" in ledger.work(on=JUNE)[0].command
    record(ledger, JUNE, OLD, NEW)
    (task,) = ledger.work(on=JUNE)
    assert task.command == f"exday enter {s.ACTION} --successor ABCG"
    assert ledger.status("ABCF", on=JUNE)[0].successor is None
    ledger.enter(s.ACTION, successor="ABCG")
    assert [task.need for task in ledger.work(on=JUNE)] == ["open_interest_ends"]


def test_a_missing_input_is_overdue_only_until_eurex_shows_a_later_size(ledger):
    ledger.record(s.product(), s.dividend(), s.interest())
    record(ledger, JUNE, row("ABCF"))
    assert [task.urgency for task in ledger.work(on=JULY) if task.need == "closing_price"] == ["overdue"]
    record(ledger, JULY, OLD)
    assert [task.urgency for task in ledger.work(on=JULY) if task.need == "closing_price"] == ["coming"]
    assert ledger.status("ABCF", on=JULY)[0].evidence == "published"
    book = Document("book.csv", b"product,expiry,quantity\nABCF,2019-12,3\n")
    (position,) = ledger.restate(book, start=s.CUM, end=JULY)
    assert "waiting" in position.flags
    assert plain(position.new_contract_size) == "101.1552"


def test_an_action_before_the_latest_list_that_reaches_no_product_is_no_task(ledger):
    ledger.record(s.split())
    record(ledger, MAY)
    assert [task.urgency for task in ledger.work(on=JUNE)] == ["overdue"]
    record(ledger, JUNE)
    assert ledger.work(on=JUNE) == []
    assert ledger.morning(on=JUNE) == []


def test_verify_finds_a_sighting_that_no_list_gives(tmp_path):
    with Ledger("a.db") as ledger:
        record(ledger, JUNE, row("ABCF", 100))
        ledger.export_to("a.jsonl")
    with Ledger("b.db") as forged:
        forged.import_from(resealed("a.jsonl", '"rows":[{"code":"ABCF', '"rows":[{"code":"ABCX'))
        assert "does not follow from the whole lists" in forged.verify().problems[0]


def test_a_list_before_a_products_first_report_leaves_its_end_to_a_later_list(ledger):
    ledger.record(s.product(), s.interest(date=JULY))
    record(ledger, MAY)
    assert seen(ledger, "ABCF", JULY)[0] == "active"
    record(ledger, SEPTEMBER)
    assert [seen(ledger, "ABCF", day)[0] for day in (JULY, SEPTEMBER)] == ["active", "discontinued"]
    assert is_whole(ledger)


def test_a_new_name_in_a_row_says_nothing_new_of_its_size(ledger):
    record(ledger, MAY, row("ABCF", 100))
    ledger.record(s.series(date=JUNE, contract_size=105))
    record(ledger, JULY, row("ABCF", 100).replace("Altwerk", "Neuwerk"))
    (state,) = ledger.status("ABCF", on=JULY)
    assert (state.name, plain(state.contract_size)) == ("Neuwerk", "105")


@pytest.mark.parametrize(("day", "size"), [(s.EX, "101.1552"), ("2019-05-16", "101.1552"), (JUNE, None)])
def test_an_isin_that_changes_soon_after_an_ex_date_is_that_actions_doing(ledger, day, size):
    ledger.record(s.ADJUSTED)
    record(ledger, MAY, row("ABCF"))
    record(ledger, day, row("ABCF", own=7))
    assert seen(ledger, "ABCF", day)[1] == size


def test_a_future_on_another_share_is_not_the_planned_successor(ledger):
    ledger.record(s.ADJUSTED)
    record(ledger, JUNE, OLD, row("ABCG", own=2, share=s.OTHER_ISIN))
    assert seen(ledger, "ABCG", JUNE) == ("active", None)
    assert "NewContractIntroduced" not in [item.event for item in ledger.history("ABCF")]
    assert is_whole(ledger)


@pytest.mark.parametrize("rows", [[], [row("ABCG", 25, 9, kind="FINX")]])
def test_a_successor_is_dropped_if_its_forerunner_ended_before_the_ex_date(ledger, rows):
    ledger.record(s.product(), s.discontinuation("2019-04-01"), s.dividend())
    record(ledger, JUNE, *rows)
    assert seen(ledger, "ABCG", JUNE) is None


def test_a_list_that_turns_out_cut_off_gets_a_warning(ledger):
    record(ledger, "2019-06-04", rest=others(4))
    (warning,) = record(ledger, JUNE).warnings
    assert warning.startswith("The whole list of 2019-06-04 lacks 26 of the 30 products")


def test_a_correction_replaces_the_days_list_with_all_its_types(ledger):
    ledger.record(s.option())
    futures = others()[::2]
    record(ledger, JUNE, row("ODD", 5, 9, kind="OSTK"), rest=futures)
    record(ledger, JUNE, rest=futures, correct=True, reason="a stray row")
    assert seen(ledger, "ABC", JUNE)[0] == "active"
    assert is_whole(ledger)


def test_a_list_that_moves_a_product_to_another_share_warns(ledger):
    record(ledger, MAY, row("ABCF", 100))
    (warning,) = record(ledger, JUNE, row("ABCF", 100, share=s.OTHER_ISIN)).warnings
    assert f"on the share {s.OTHER_ISIN}" in warning


def test_terms_of_a_lists_own_day_keep_a_product_that_it_lacks_until_the_next_list(ledger):
    record(ledger, MAY)
    new_option = row("ABC", 100, 3, "OSTK")  # so that June's list has news of the share
    record(ledger, JUNE, new_option)
    record(ledger, JULY, new_option)
    ledger.record(s.product(as_of=JUNE))
    assert seen(ledger, "ABCF", JUNE) == ("active", "100")
    assert seen(ledger, "ABCF", JULY) == ("discontinued", "100")
    assert is_whole(ledger)


def test_a_list_ends_a_product_that_only_an_undated_action_names(ledger):
    ledger.record(s.split(id="A", ex_date="unknown", announced=MAY, products=["ABCF"]))
    record(ledger, MAY)
    record(ledger, JUNE)
    assert seen(ledger, "ABCF", MAY) == ("unknown", None)
    assert seen(ledger, "ABCF", JUNE) == ("discontinued", None)
    assert is_whole(ledger)


def test_a_list_that_keeps_a_settled_product_after_its_last_day_is_a_warning(ledger):
    ledger.record(s.product(), s.action("early_settlement", booked_out=JUNE))
    record(ledger, MAY, row("ABCF", 100))
    assert record(ledger, JUNE, row("ABCF", 100)).warnings == []
    assert "a later list of Eurex's still has it" in record(ledger, JULY, row("ABCF", 100)).warnings[0]


def test_a_list_without_isins_does_not_bring_back_what_a_circular_ended(ledger):
    ledger.record(s.product(isin=made_up(1)), s.discontinuation(JUNE))
    record(ledger, MAY, row("ABCF", 100, own=None))
    record(ledger, JULY, row("ABCF", 100, own=None))
    assert seen(ledger, "ABCF", JULY) == ("discontinued", "100")


@pytest.mark.parametrize("day", [s.EX, "2019-05-10"])
@pytest.mark.parametrize("code", ["ABCF", "ABCG"])
def test_a_code_that_is_another_shares_option_just_after_an_ex_date_begins_a_life_without_a_size(
    ledger, code, day
):
    ledger.record(s.ADJUSTED)
    record(ledger, MAY, row("ABCF", 100))
    rows = {"ABCF": OLD, code: row(code, own=7, kind="OSTK", share=s.OTHER_ISIN)}
    record(ledger, day, *rows.values())
    (state,) = ledger.status(code, on=day)
    assert (state.type, state.status, state.underlying) == ("option", "active", s.OTHER_ISIN)
    assert (state.contract_size, state.evidence) == (None, None)
    assert [item.event for item in ledger.history(code)].count("Listed") == 2
    assert is_whole(ledger)


@pytest.mark.parametrize(("was", "kind"), [("future", "OSTK"), ("option", "FSTK")])
def test_an_option_never_inherits_a_futures_size_nor_a_future_an_options(ledger, was, kind):
    ledger.record(s.product(type=was, contract_size=70, isin=made_up(1)))
    record(ledger, MAY, row("ABCF", kind=kind))
    (state,) = ledger.status("ABCF", on=MAY)
    assert (state.contract_size, state.versions, state.evidence) == (None, {}, None)
    assert ledger.record(s.split(), s.interest()).waiting[0].awaiting == ("product",)
    assert is_whole(ledger)
