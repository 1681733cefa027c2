"""The product is the aggregate: its events are made in one file, and follow each other as its table says."""

import ast
import re
from contextlib import suppress
from typing import get_args

import pytest

from exday import Refused
from exday.domain import events as ev
from exday.domain.decide import decide
from exday.domain.fold import evolve, in_fold_order
from exday.domain.product import OPTION_TRANSITIONS, TRANSITIONS, Product
from exday.domain.state import TradingStatus
from tests.markets import market
from tests.support import ROOT, book
from tests.worlds import world

SEVEN = [
    "ActionAnnounced",
    "LastCumDayClosed",
    "OrdersDeleted",
    "Adjusted",
    "NewContractIntroduced",
    "Halted",
    "Discontinued",
]


def forbidden_transitions(code, events):
    """The events of a code that the table does not allow where they stand."""
    state, forbidden = None, []
    for _, event in in_fold_order(events):
        after = evolve(code, state, event, {})
        if isinstance(event, ev.Listed):
            is_allowed = state is None or state.status == "discontinued"
        elif state is None:
            is_allowed = False
        else:
            table = OPTION_TRANSITIONS if state.type == "option" else TRANSITIONS
            is_allowed = (state.status, after and after.status) in table[type(event)].items()
        if not is_allowed:
            forbidden.append((code, state and state.status, event.name, event.date))
        state = after
    return forbidden


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 1_000), marks=pytest.mark.soak)])
def test_every_transition_is_in_the_table(seeds):
    seen = set()
    for seed in seeds:
        for facts in (market(seed), world(seed), world(seed, wild=True)):
            with suppress(Refused):
                decision = decide(book(*facts))
                for code, events in {} if decision.refusals else decision.events.items():
                    assert forbidden_transitions(code, events) == [], seed
                    seen.update(event.name for event in events)
    assert seen >= set(SEVEN)


def test_an_end_without_a_halt_is_not_in_the_table():
    listed = ev.Listed(date=None, status="active", terms=ev.ProductTerms(type="future"))
    ended = ev.Discontinued(date="2020-01-02", reason="circular")
    assert [name for _, _, name, _ in forbidden_transitions("ABCF", [listed, ended])] == ["Discontinued"]


def test_the_table_has_a_row_for_every_event_of_a_life():
    assert set(ev.EVENTS.values()) - set(TRANSITIONS) == {ev.Listed, ev.Superseded}


def source_nodes():
    for path in sorted((ROOT / "exday").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(ROOT / "exday").as_posix(), node


def test_only_the_product_makes_events_and_changes_its_fields():
    fields = set(vars(Product([], "ABCF", None, "active", ev.ProductTerms())))
    makers, changers = set(), set()
    for path, node in source_nodes():
        if isinstance(node, ast.Call) and ast.unparse(node.func).removeprefix("ev.") in ev.EVENTS:
            makers.add((path, ast.unparse(node.func) == "Superseded"))
        is_set = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_set and path.startswith("domain/") and node.attr in fields:
            changers.add(path)
    assert makers == {("domain/product.py", False), ("domain/stream.py", True)}
    assert changers == {"domain/product.py"}


@pytest.mark.parametrize("page", ["README.md", "docs/architecture.md"])
def test_the_diagram_shows_a_way_through_the_table(page):
    diagram = re.search(r"```text\n( *active\b.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1]
    statuses = get_args(TradingStatus)
    status, events, moved = None, [], None
    for word in (line.replace("|", " ").replace("v ", " ", 1).split()[0] for line in diagram.splitlines()):
        if word in statuses:
            assert moved in (None, word), f"{events[-1]} leads to {moved}"
            status, moved = word, None
        else:
            assert moved in (None, status), f"{events[-1]} leads to {moved}"
            moved = TRANSITIONS[ev.EVENTS[word]][status]
            events.append(word)
    assert events == SEVEN
    assert status == "discontinued"
