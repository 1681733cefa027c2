"""Real actions against the figures that Eurex published for them."""

import copy
import re
import tomllib
from decimal import Decimal

import pytest

from exday import Ledger
from tests.support import ROOT

FILES = sorted((ROOT / "evidence").glob("*.toml"))
each_action = pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)


def facts_of(file):
    return tomllib.loads(file.read_text("utf-8"), parse_float=Decimal)


def published_sizes(facts):
    """Eurex's new sizes, and the ledger's name for each: its code, and an option's new version."""
    options = {product["code"] for product in facts["product"] if product["type"] == "option"}
    rows = [row for row in facts["published"] if "figure" not in row and "lepo" not in row]
    return {(row["product"], row.get("version", 0) + (row["product"] in options)): row["new"] for row in rows}


def sizes_in(states, wanted):
    return {(code, version): states[code].sizes().get(version) for code, version in wanted}


def test_there_are_as_many_as_the_readme_says():
    assert f"{len(FILES)} real actions" in " ".join((ROOT / "README.md").read_text("utf-8").split())


@each_action
def test_every_size_is_confirmed_and_nothing_differs(file):
    facts, wanted = facts_of(file), published_sizes(facts_of(file))
    with Ledger("a.db") as ledger:
        ledger.record(file)
        states = {state.code: state for state in ledger.status(on=facts["action"][0]["ex_date"])}
        (sheet,) = ledger.replay(file.stem)
        assert ledger.breaks(all=True) == []
    assert sheet.r_factor == Decimal(re.search(r"Eurex's R is ([\d.]+)\.", file.read_text("utf-8"))[1])
    assert sizes_in(states, wanted) == wanted
    assert {states[code].evidence for code, _ in wanted} == {"confirmed"}
    # To the last digit: no figure agrees only within what the rules are known not to give.
    lines = [line for product in sheet.products for line in product.published]
    assert len(lines) == len(facts["published"])
    assert [line for line in lines if line.published != line.computed] == []


def spoiled(facts):
    """The facts with one input wrong, for each input that has a bearing on the sizes."""
    action = facts["action"][0]
    code = next(
        row["product"] for row in facts["published"] if row.keys().isdisjoint({"figure", "lepo", "version"})
    )
    term = next(key for key in ("r_factor", "amount", "held_shares", "new_shares") if key in action)
    is_consolidation = action["kind"] == "consolidation" and term == "new_shares"
    changes = {"term": ("action", 0, term, action[term] * Decimal("0.5" if is_consolidation else "1.5"))}
    if "r_factor" not in action and action["kind"] in (
        "special_dividend",
        "capital_repayment",
        "rights_issue",
        "spin_off",
    ):
        changes["close"] = ("close", 0, "price", facts["close"][0]["price"] * 3)
    index = [product["code"] for product in facts["product"]].index(code)
    changes["old size"] = ("product", index, "contract_size", facts["product"][index]["contract_size"] + 7)
    changes["open interest"] = ("series", index, "has_open_interest", False)
    for name, (list_name, row, key, value) in changes.items():
        wrong = copy.deepcopy(facts)
        wrong[list_name][row][key] = value
        yield name, wrong


@each_action
def test_with_a_spoiled_input_eurexs_size_holds_and_a_break_is_open(file):
    facts = facts_of(file)
    wanted = published_sizes(facts)
    with Ledger("a.db") as ledger:
        for name, wrong in spoiled(facts):
            receipt = ledger.record(wrong, dry_run=True)
            states = {product.code: product.after for product in receipt.products}
            assert sizes_in(states, wanted) == wanted, name
            assert receipt.breaks, name
            assert {states[found.product].evidence for found in receipt.breaks} == {"disputed"}, name
