"""The laws that hold for any facts. None needs an expected figure. `make soak` tries each on 1,000 markets."""

import datetime as dt
from random import Random

import pytest

from exday import Ledger, Scenario, plain
from exday.domain.actions.terms import Terms
from exday.domain.decide import decide
from exday.domain.fold import periods, state_on
from tests import support as s
from tests.markets import DAYS, EX_DATES, PLAIN_TERMS, SPLIT, Names, actions_in, market, values_of

TERM_KEYS = {*Terms.model_fields, "kind"}


def on_markets(quick):
    """A few markets for every run, and 1,000 for the soak."""
    soak = [
        pytest.param(range(n, n + 100), marks=pytest.mark.soak, id=f"from {n}") for n in range(0, 1_000, 100)
    ]
    return pytest.mark.parametrize("seeds", [pytest.param(range(quick), id="quick"), *soak])


def decided(facts):
    decision = decide(s.book(*facts))
    assert decision.refusals == []
    return decision


def states(facts, days=DAYS):
    lines = [periods(code, events) for code, events in sorted(decided(facts).events.items())]
    return {day: [state for line in lines if (state := state_on(line, day))] for day in days}


def answers(ledger, **when):
    return {day: ledger.status(on=day, **when) for day in DAYS}


def with_an_action(seeds):
    """Each seed's market, one of its actions, and the facts without that one."""
    for seed in seeds:
        facts, rng = market(seed), Random(seed)
        if actions := actions_in(facts):
            action = rng.choice(actions)
            yield seed, facts, values_of(action), [fact for fact in facts if fact is not action]


@on_markets(6)
def test_the_order_of_facts_and_their_cut_into_entries_do_not_matter(seeds):
    for seed in seeds:
        facts = market(seed)
        shuffled = Random(seed).sample(facts, len(facts))
        with Ledger(f"{seed}.db") as ledger:
            for part in range(4):
                ledger.record(s.facts(*shuffled[part::4]))
            assert answers(ledger) == states(facts), seed


@on_markets(6)
def test_a_key_may_come_later_or_be_retracted(seeds):
    for seed, facts, action, others in with_an_action(seeds):
        keys = [
            k for k in ("distributed_isin", "new_underlying", "new_codes", "regular_dividend") if k in action
        ]
        if not keys:
            continue
        key = Random(seed).choice(keys)
        without = s.fact("action", **action | {key: None})
        if decide(s.book(without, *others)).refusals:
            continue  # without its new ISIN, a share may have two closes
        with Ledger(f"{seed}.db") as ledger:
            ledger.record(s.facts(without, *others))
            ledger.record(s.fact("action", id=action["id"], **{key: action[key]}))
            assert answers(ledger) == states(facts), seed
            ledger.retract(action["id"], only=[key], reason="made up")
            assert answers(ledger) == states([without, *others]), seed
            assert ledger.verify().problems == (), seed


def figures(facts, names):
    """Each product's figures on each day, under names that do not depend on the spelling."""

    def of(state):
        basket = {names.plain[isin]: weight for isin, weight in state.basket.items()}
        waits = {(names.plain[pending.action], frozenset(pending.awaiting)) for pending in state.pending}
        share, successor = names.plain[state.underlying], names.plain.get(state.successor)
        return state.status, state.contract_size, state.versions, basket, waits, share, successor

    return {
        (day, names.plain[state.code]): of(state) for day, found in states(facts).items() for state in found
    }


@on_markets(30)
def test_names_do_not_matter(seeds):
    for seed in seeds:
        first, second = Names(1), Names(seed + 2)
        assert figures(market(seed, first), first) == figures(market(seed, second), second), seed


@on_markets(30)
def test_a_corrected_action_gives_what_the_right_one_would_have(seeds):
    for seed, facts, action, others in with_an_action(seeds):
        rng = Random(seed)
        exchange = {
            "kind": "share_exchange",
            "old_shares": 5,
            "new_shares": 7,
            "new_underlying": s.OTHER_ISIN,
        }
        is_cash = action["kind"] in ("special_dividend", "capital_repayment")
        mistakes = [t for t in PLAIN_TERMS if t["kind"] != action["kind"] and not (is_cash and "amount" in t)]
        mistakes += [exchange] if action["kind"] not in ("share_exchange", "spin_off") else []
        head = {key: action[key] for key in ("id", "underlying", "ex_date")}
        wrong = s.book(s.fact("action", **head, **rng.choice(mistakes)), *others)
        corrected = s.book(s.fact("action", **action), onto=wrong, correct=True)
        assert decide(corrected).events == decided(facts).events, seed


@on_markets(6)
def test_a_retracted_action_leaves_no_trace(seeds):
    for seed, facts, action, others in with_an_action(seeds):
        with Ledger(f"{seed}.db") as ledger:
            ledger.record(s.facts(*facts))
            ledger.retract(action["id"], reason="made up")
            assert answers(ledger) == states(others), seed
            assert action["id"] not in [line.action for line in ledger.actions()], seed


@on_markets(30)
def test_an_action_that_is_cancelled_in_time_does_nothing(seeds):
    for seed, facts, action, others in with_an_action(seeds):
        # A result of a cancelled action is a break, and its sizes hold.
        facts, others = ([fact for fact in side if "published" not in fact] for side in (facts, others))
        day = action["ex_date"] - dt.timedelta(1)
        days = [later for later in DAYS if later >= day]
        cancellation = s.fact("cancellation", action=action["id"], date=day)
        assert states([*facts, cancellation], days) == states(others, days), seed


@on_markets(30)
def test_a_step_does_what_an_action_of_its_kind_does(seeds):
    def terms(found, without):
        kept = ("code", "contract_size", "versions", "basket", "underlying")
        return {
            day: [[getattr(state, key) for key in kept] for state in own if state.type != without]
            for day, own in found.items()
        }

    for seed, facts, action, others in with_an_action(seeds):
        # A step before it that changes nothing still adjusts, so it is no match for an action that is waived.
        is_waived = action.get("subscription_price") == "300"
        if action["kind"] == "identity_change" or is_waived:
            continue
        step = {key: value for key, value in action.items() if key in TERM_KEYS}
        rest = {key: value for key, value in action.items() if key not in TERM_KEYS}
        in_steps = rest | SPLIT | {"new_shares": SPLIT["old_shares"], "then": [step, *action.get("then", ())]}
        if "regular_dividend" in step and seed % 3 == 0:  # it may be given with either step
            in_steps["regular_dividend"] = step.pop("regular_dividend")
        is_only_cash = action["kind"] == "special_dividend" and "then" not in action
        waived = "total_return_future" if is_only_cash else None
        assert terms(states([s.fact("action", **in_steps), *others]), waived) == terms(
            states(facts), waived
        ), seed


@on_markets(6)
def test_no_answer_known_at_an_entry_ever_changes(seeds):
    def asked(ledger, code, share):
        on = {"on": EX_DATES[-1], "known_at": 1}
        lists = [ledger.actions(text, **on) for text in (code, share)]
        return (
            answers(ledger, known_at=1),
            lists,
            ledger.history(code, known_at=1),
            ledger.replay(code, known_at=1),
        )

    for seed, facts, action, _ in with_an_action(seeds):
        product = values_of(Random(seed).choice([fact for fact in facts if "product" in fact]))
        with Ledger(f"{seed}.db") as ledger:
            ledger.record(s.facts(*facts))
            before = asked(ledger, product["code"], product["underlying"])
            ledger.retract(action["id"], reason="made up")
            ledger.record(
                s.fact("product", code=product["code"], contract_size=7), correct=True, reason="made up"
            )
            assert asked(ledger, product["code"], product["underlying"]) == before, seed


@on_markets(6)
def test_a_what_if_gives_what_the_correction_gives(seeds):
    for seed, facts, action, _ in with_an_action(seeds):
        choices = [{"close": "77.7"}, {"open_interest": False}, {"terms": {"r_factor": "0.7"}}]
        has_no_r = action["kind"] == "identity_change" or "method" in action
        values = Random(seed).choice(choices[:2] if has_no_r else choices)
        facts = [fact for fact in facts if "published" not in fact]  # which only a what-if sets aside
        with Ledger(f"{seed}.db") as ledger:
            ledger.record(s.facts(*facts))
            if not ledger.replay(action["id"])[0].products:
                continue
            assumed = ledger.what_if(Scenario(action=action["id"], **values), on=DAYS[-1])
            ledger.enter(action["id"], correct=True, reason="made up", **values)
            for product in assumed.products:
                assert plain(product.scenario_timeline) == plain(ledger.timeline(product.code)), seed
