"""The product is the aggregate: its events are made in one file, and follow each other as its table says."""

import ast
import re
import sys
from contextlib import suppress
from functools import cache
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


SOURCES = sorted((ROOT / "exday").rglob("*.py"))


@cache
def source_nodes():
    trees = {
        path.relative_to(ROOT / "exday").as_posix(): ast.parse(path.read_text("utf-8")) for path in SOURCES
    }
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def test_only_the_product_makes_events():
    calls = ((path, ast.unparse(node.func)) for path, node in source_nodes() if isinstance(node, ast.Call))
    makers = {(path, name == "Superseded") for path, name in calls if name.rpartition(".")[2] in ev.EVENTS}
    assert makers == {("domain/product.py", False), ("domain/stream.py", True)}


def changed_attribute(node):
    """The attribute that a node assigns to, or whose contents it changes."""
    if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
        return node.value
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in (
        "add",
        "append",
        "update",
        "clear",
        "pop",
    ):
        return node.func.value
    return node if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) else None


def test_only_the_product_changes_its_fields():
    fields = set(vars(Product([], "ABCF", None, "active", ev.ProductTerms())))
    sources = {path.relative_to(ROOT / "exday").as_posix(): path.read_text("utf-8") for path in SOURCES}
    with_products = {
        path for path, text in sources.items() if re.search(r"domain\.(product|lifecycle\.timeline)\b", text)
    }
    changers = set()
    for path, node in source_nodes():
        is_private = getattr(node, "attr", "") in ("_record", "_stream")
        is_changed = getattr(changed_attribute(node), "attr", "") in fields
        if (is_private or is_changed) and (path in with_products or path.startswith("domain/")):
            changers.add(path)
    assert changers == {"domain/product.py"}


def test_the_domain_opens_no_file_and_reads_no_clock():
    calls = {
        ast.unparse(node.func)
        for path, node in source_nodes()
        if path.startswith("domain/") and isinstance(node, ast.Call)
    }
    assert {call for call in calls if call.rpartition(".")[2] in ("open", "today", "now", "print")} == set()


def test_the_products_docstring_shows_a_way_through_the_table():
    rows = re.findall(r"(?m)^    (\w+) +([A-Z]\w+) +(\w+)", sys.modules[Product.__module__].__doc__)
    assert [event for _, event, _ in rows] == SEVEN
    status = "active"
    for verb, event, after in rows:
        assert callable(getattr(Product, verb))
        assert TRANSITIONS[ev.EVENTS[event]][status] == after
        status = after


def test_the_table_never_leads_back():
    order = [*get_args(TradingStatus), None]
    for moves in (*TRANSITIONS.values(), *OPTION_TRANSITIONS.values()):
        assert all(order.index(before) <= order.index(after) for before, after in moves.items())
    assert TRANSITIONS[ev.Discontinued] == {"halted": "discontinued"}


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
