"""Changes to facts and products, laid out for a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

from exday.cli.output.formats import write, write_table, write_text
from exday.cli.output.states import size_of
from exday.domain.state import ProductStatus
from exday.projections.views.breaks import Break
from exday.projections.views.changes import FactChange, ProductChange, Waiting
from exday.projections.views.next_steps import NextStep, due_together
from exday.projections.views.trail import words
from exday.writers.cells import cell

MAX_ROWS = 40


class RowLimit(NamedTuple):
    """How many rows of a list are shown, with None for all, and what shows the rest."""

    rows: int | None = MAX_ROWS
    full_listing: str = "--format json"


_USUAL = RowLimit()


def _more(items: Sequence[object], what: str, limit: RowLimit = _USUAL) -> None:
    if limit.rows is not None and len(items) > limit.rows:
        write(f"... and {len(items) - limit.rows} more {what}; {limit.full_listing} lists all.")


def brief(state: ProductStatus | None) -> str:
    """An option's standard size seldom changes, so its newest version is told as well."""
    if state is None:
        return "not listed"
    newest = [f"v{version} {size:f}" for version, size in state.versions.items() if version][:1]
    return ", ".join([state.status, cell(size_of(state)), *newest])


def show_changes(
    facts: Sequence[FactChange], products: Sequence[ProductChange], limit: RowLimit = _USUAL
) -> None:
    for change in facts[: limit.rows]:
        write_text(_in_words(change), "  ")
    _more(facts, "facts", limit)
    if products:
        write()
    rows = [
        (p.code, brief(p.before) if p.before else "", brief(p.after), _new_events(p))
        for p in products[: limit.rows]
    ]
    write_table(["Code", "~Last state was", "~Last state is", "~New events"], rows)
    _more(products, "products", limit)


def _in_words(change: FactChange) -> str:
    values = []
    for key, value in change.values.items():
        values.append(f"{key} {value} (was {change.was[key]})" if key in change.was else f"{key} {value}")
    values += [f"{key} {value} taken back" for key, value in change.was.items() if key not in change.values]
    if change.change == "retracted" or not values:
        return f"{change.change} {change.fact}"
    return f"{change.change} {change.fact}: {'; '.join(values)}"


def _new_events(product: ProductChange) -> str:
    names = list(dict.fromkeys(line.event for line in product.added))
    if product.superseded:
        names.append(f"{len(product.superseded)} superseded")
    return ", ".join(names)


def show_waiting(items: Sequence[Waiting]) -> None:
    if items:
        write()
    rows = [(item.action, item.code or "?", item.last_cum_day, item.awaiting) for item in items[:MAX_ROWS]]
    write_table(["Waiting action", "Code", "Last cum day", "~Waits for"], rows)
    _more(items, "that wait")


def show_next(steps: Sequence[NextStep]) -> None:
    """Commands stand unbroken on lines of their own, to be pasted."""
    if steps:
        write("", "Next:")
    groups = due_together(steps)
    for group, command in groups[:MAX_ROWS]:
        write_text(_needs_in_words(group), "  ")
        write(f"    {command}")
    _more(groups, "steps")


def _needs_in_words(steps: list[NextStep]) -> str:
    text = ", ".join("size" if step.need == "product" and step.inputs else words(step.need) for step in steps)
    if codes := sorted({code for step in steps for code in step.codes}):
        text += f" for {', '.join(codes)}"
    if steps[0].due:
        text += f", on {steps[0].due}"
    return text


def show_breaks(found: Sequence[Break], limit: RowLimit = _USUAL) -> None:
    for own in found[: limit.rows]:
        state = "Accepted break" if own.accepted else "Open break"
        write("", f"{state}: {own.product} on {own.date}" + (f", action {own.action}" if own.action else ""))
        rows = [(line.figure, line.published, line.computed) for line in own.differences[: limit.rows]]
        write_table(["~Figure", ">Eurex", ">Ours"], rows)
        _more(own.differences, "differences", limit)
        write_text(f"The likely cause is {own.cause}.")
        if not own.accepted:
            write_text(f"{own.remedy} To let it stand:")
            write(f"    exday accept {own.product} --reason TEXT")
    _more(found, "breaks", limit)
