"""Changes to facts and products, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_table, write_text
from exday.cli.output.limits import USUAL_LIMIT, RowLimit, write_rest
from exday.cli.output.states import brief
from exday.projections.views.changes import FactChange, ProductChange


def show_changes(
    facts: Sequence[FactChange], products: Sequence[ProductChange], limit: RowLimit = USUAL_LIMIT
) -> None:
    for change in facts[: limit.rows]:
        write_text(_in_words(change), "  ")
    write_rest(facts, "facts", limit)
    if products:
        write()
    rows = [
        (
            product.code,
            brief(product.before) if product.before else "",
            brief(product.after),
            _new_events(product),
        )
        for product in products[: limit.rows]
    ]
    write_table(["Code", "~Last state was", "~Last state is", "~New events"], rows)
    write_rest(products, "products", limit)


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
