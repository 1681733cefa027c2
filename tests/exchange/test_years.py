"""The laws of a ledger that is kept for years, on simulated exchanges. `make soak` tries 500.

A law is a function of a `World`. Building a world takes most of the time, so one test tries all laws on it.
"""

from dataclasses import replace
from random import Random

import pytest

from exday import Document, Ledger
from tests.exchange import files
from tests.exchange.world import World, record

QUICK_WORLDS, ALL_WORLDS = 3, 500
LAWS = []
# In these worlds a code goes to another share, no list shows it in time, and a law fails. docs/keeping.md has
# these limits. They are held to fail, so that a better rule is noticed.
BEYOND_THE_RULES = {
    # No list had the old product, so there is no ISIN to tell the two apart. The new size is a break.
    431: {"no_break_is_open", "no_task_is_left"},
    # The price file came before the list, and its size was no news then. The size is unknown for a while.
    433: {"each_size_and_share_is_the_truth"},
    # A price file shows an option's sizes under an ended future's code. The old size stays, as disputed.
    454: {"a_size_is_true_unknown_or_older_than_the_next_file"},
}


def law(check):
    LAWS.append(check)
    return check


@pytest.mark.parametrize(
    "seed",
    [
        *range(QUICK_WORLDS),
        *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(QUICK_WORLDS, ALL_WORLDS)),
    ],
)
def test_the_laws_hold(seed, tmp_path):
    world = World(seed, tmp_path)
    for check in LAWS:
        if check.__name__ in BEYOND_THE_RULES.get(seed, ()):
            with pytest.raises(AssertionError):
                check(world)
        else:
            check(world)


def size_in(states, code, version):
    """Return the size that the ledger gives, or None if it gives none."""
    state = states.get(code)
    if state is None or state.contract_size is None or state.status in ("planned", "discontinued"):
        return None
    return state.sizes().get(version)


# With every file


@law
def each_status_is_the_truth(world):
    for day in world.exchange.days:
        states = world.final.states[day.date]
        statuses = {code: state.status for code, state in states.items() if state.status != "discontinued"}
        truth = {code: product.status for code, product in day.products.items()}
        for code, product in day.products.items():
            may_be_late = product.status == "halted" and not is_shown_empty(world, product, day.date)
            if may_be_late and statuses.get(code) == "run_off":
                truth[code] = "run_off"
        assert statuses == truth | dict.fromkeys(day.planned, "planned"), day.date


def is_shown_empty(world, future, before):
    """Return whether a report of all its months has shown the future without open interest."""
    days = {day.date: day for day in world.exchange.days}
    return any(
        file.content == files.open_interest(days[file.date]).content
        for file in world.files
        if file.kind == "interest"
        and future.emptied_on <= file.date < before
        and not days[file.date].products[future.code].has_open_interest  # it may have some on its expiry day
    )


@law
def each_size_and_share_is_the_truth(world):
    for day in world.exchange.days:
        states = world.final.states[day.date]
        for code, product in day.products.items():
            # No file says that a version has expired, so the ledger may have more.
            sizes = {version: size_in(states, code, version) for version in product.sizes}
            assert sizes == product.sizes, (day.date, code)
            assert states[code].underlying == product.share.isin, (day.date, code)


@law
def each_adjusted_size_is_confirmed(world):
    for action in world.exchange.actions:
        for code, product in action.after.items():
            state = world.final.states[action.ex_date][code]
            assert state.evidence == "confirmed", (action.id, code)
            for version in product.sizes.keys() - {0}:
                assert state.version_evidence[version] == "confirmed", (action.id, code, version)


@law
def no_break_is_open(world):
    assert world.final.breaks == []


@law
def no_task_is_left(world):
    """Only a successor that is yet to come may be awaited, and that raises no alarm."""
    today = world.exchange.days[-1]
    with world.complete() as ledger:
        tasks = ledger.work(on=today.date)
    for task in tasks:
        assert not task.raises_alarm, task
        assert is_about_a_living_run_off(task, today), task


def is_about_a_living_run_off(task, today):
    in_run_off = {code for code, product in today.products.items() if product.status in ("run_off", "halted")}
    return task.due is None and bool(task.codes) and set(task.codes) <= in_run_off | today.planned


@law
def a_night_on_which_nothing_happened_adds_no_event(world):
    with world.complete() as ledger:
        receipt = record(ledger, *files.whole_night(world.exchange.days[-1]))
        assert receipt.products == []
        assert ledger.log(limit=1)[0].events == 0 or receipt.entry is None


# With files missing


def showings(world, product, version, until):
    """Return the days on which a file that arrived prints this size, in this life of the code."""
    return [
        day
        for file in world.post.arrived
        for day, code, shown_version in file.shows
        if (code, shown_version) == (product.code, version) and product.listed_on <= day <= until
    ]


def has_missed_an_action(world, product, after, until):
    """Return whether the ledger cannot know of an action between the two days, or that it was called off."""
    for action in world.exchange.actions:
        if action.company == product.share.company and after < action.ex_date <= until:
            arrived = {file.kind for file in world.post.arrived if file.action is action}
            if action.cancelled and arrived == {"notice"}:
                return True
            if not action.cancelled and "page" not in arrived:
                return True
    return False


@law
def a_size_is_true_unknown_or_older_than_the_next_file(world):
    for day in world.exchange.days:
        for code, product in day.products.items():
            for version, true_size in product.sizes.items():
                size = size_in(world.early.states[day.date], code, version)
                last_shown = max(showings(world, product, version, day.date), default=None)
                if last_shown == day.date and had_its_list_first(world, product, day.date):
                    assert size == true_size, (day.date, code, version)
                elif last_shown and not has_missed_an_action(world, product, last_shown, day.date):
                    assert size in (true_size, None), (day.date, code, version)


def is_on_record(world, product, by):
    """Return whether a list that arrived has this life of the code. A price file alone lists no product."""
    return any(file.kind == "list" and product.listed_on <= file.date <= by for file in world.post.arrived)


def had_its_list_first(world, product, day):
    """Return whether no price file of the day came before this life's first list, to be taken as no news."""
    for delivery in world.post.first:
        if any(file.kind == "list" and product.listed_on <= file.date <= day for file in delivery.files):
            return True
        if any(file.kind == "prices" and file.date == day for file in delivery.files):
            return False
    return False


@law
def a_size_is_put_right_with_a_break(world):
    """An action that waits has no size to hold Eurex's against, so its ex date shows no break."""
    disputed = {one.product for one in world.early.breaks}
    for before, day in zip(world.exchange.days, world.exchange.days[1:], strict=False):
        for code, product in day.products.items():
            if product.type != "future" or not is_on_record(world, product, before.date):
                continue
            old, new = (size_in(world.early.states[when.date], code, 0) for when in (before, day))
            was_wrong = old not in (None, before.products[code].sizes[0])
            pending = world.early.states[before.date][code].pending if was_wrong else ()
            waits = any(action.ex_date == day.date and action.awaiting for action in pending)
            if was_wrong and new == product.sizes[0] and not waits:
                assert code in disputed, (day.date, code)


@law
def a_fact_that_says_nothing_of_sizes_changes_no_size_and_no_break(world):
    """A last cum day is left out, since an action waits for its open interest. A month at zero may halt."""
    rows = [
        row
        for day in world.exchange.days
        if day.occasion in ("ex", "listing")
        for row in files.open_interest(day).content["series"]
        if row["open_interest"]
    ]
    with world.with_gaps() as ledger:
        ledger.record({"series": rows})
        answers = world.answers(ledger)
    assert sizes_in(answers) == sizes_in(world.early)
    assert answers.breaks == world.early.breaks


def sizes_in(answers):
    return {
        (day, code): (state.contract_size, state.versions, state.evidence, state.version_evidence)
        for day, states in answers.states.items()
        for code, state in states.items()
    }


@law
def one_size_gives_the_same_from_a_page_a_price_file_or_a_list(world):
    """The ledger has the action's inputs, and the future's standard size, which may be out of date."""
    adjustments = [
        (action, future)
        for action in world.exchange.actions
        for future in action.before
        if future.type == "future" and future.code in action.after
    ]
    if not adjustments:
        return
    action, future = Random(world.seed).choice(adjustments)
    terms = {"type": "future", "currency": "EUR", "contract_size": future.share.standard_size}
    inputs = {
        "product": [{"code": future.code, "underlying": action.isin, **terms}],
        "close": [{"underlying": action.isin, "date": action.last_cum_day, "price": action.close}],
        "series": [{"product": future.code, "date": action.last_cum_day, "open_interest": 5}],
    }
    path = world.new_path()
    with Ledger(path) as ledger:
        ledger.record(inputs, files.notice(replace(action, successor=None, new_isin=None)).content)
    ex_day = next(day for day in world.exchange.days if day.date == action.ex_date)
    adjusted = replace(ex_day.products[future.code], share=future.share)
    ex_day = files.with_only(ex_day, [adjusted])
    was_missed = future.sizes[0] != future.share.standard_size
    expected = (adjusted.sizes[0], "disputed" if was_missed else "confirmed", was_missed)
    page = files.result_page(replace(action, before=[future]))
    for file in (page, files.price_file(ex_day), files.whole_list(ex_day, with_sizes=True)):
        with world.copy_of(path) as ledger:
            record(ledger, file)
            (state,) = ledger.status(future.code, on=action.ex_date)
            assert (state.contract_size, state.evidence, bool(ledger.breaks())) == expected, file.name


# With or without


def both_ledgers(world):
    yield world.with_gaps, world.early
    yield world.complete, world.final


@law
def a_book_gets_the_sizes_of_status_and_the_flags_of_breaks_and_work(world):
    start, end = sorted(Random(world.seed).choices(world.exchange.days, k=2), key=lambda day: day.date)
    lasting = [p for code, p in end.products.items() if p.listed_on <= start.date]
    rows = [f"{p.code},2030-12,{'C,48' if p.type == 'option' else ','},0,3\n" for p in lasting]
    book = Document(
        "book.csv", "".join(["product,expiry,call_put,strike,version,quantity\n", *rows]).encode()
    )
    if not rows:
        return
    for opened, answers in both_ledgers(world):
        with opened() as ledger:
            positions = list(ledger.restate(book, start=start.date, end=end.date))
            tasks = ledger.work(on=end.date)
        for position in positions:
            if answers is world.final:
                assert position.problem is None, position
            if position.problem is None and "discontinued" not in position.flags:
                check_position(position, answers, start.date, end.date)
            # A product that a list gives without a size is no task, and neither is one that has ended since.
            waits = "waiting" in position.flags and position.contract_size
            if waits and still_trades(world, answers, position.product, start.date):
                assert any(position.product in task.codes for task in tasks), position


def still_trades(world, answers, code, since):
    product = world.exchange.days[-1].products.get(code)
    last_state = answers.states[world.exchange.days[-1].date][code]
    return product and product.listed_on <= since and last_state.status != "discontinued"


def check_position(position, answers, start, end):
    state = answers.states[end][position.product]
    break_days = [one.date for one in answers.breaks if one.product == position.product]
    if "disputed" in position.flags:
        assert break_days, position
    if any(start < day <= end for day in break_days):
        assert "disputed" in position.flags, position
    if "waiting" not in position.flags:
        assert position.new_contract_size == state.sizes().get(position.new_version), position


@law
def no_answer_known_at_an_entry_ever_changes(world):
    days = Random(world.seed).choices(world.exchange.days, k=3)
    if not world.early_entry:
        return
    with world.complete() as ledger:
        answers = world.answers(ledger, days, known_at=world.early_entry)
    assert answers.states == {day.date: world.early.states[day.date] for day in days}
    assert answers.breaks == world.early.breaks


@law
def the_ledger_verifies(world):
    with world.complete() as ledger:
        assert ledger.verify().problems == ()


@law
def deciding_all_facts_anew_changes_nothing(world):
    for opened, _ in both_ledgers(world):
        with opened() as ledger:
            assert ledger.upgrade(dry_run=True).products == []
