"""A table of products that the user calls whole, as one fact."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from exday.domain.advice import Message, With
from exday.domain.errors import Problem
from exday.domain.facts.lists import ListRow, ProductFact, Stated, WholeList
from exday.readers.formats import cells
from exday.readers.reading import Reading


def row_of(product: ProductFact) -> ListRow:
    return ListRow.model_construct(**{key: getattr(product, key) for key in ListRow.model_fields})


def passed_over_row(code: object, isin: object) -> ListRow | None:
    """Return the row of a product whose type exday passes over. It only shows that the code is in use."""
    try:
        row = ListRow(code=cells.code(code))
    except ValueError:
        return None
    with suppress(ValueError):
        return row.model_copy(update={"isin": cells.isin(isin)})
    return row


def whole_list_of(day: dt.date, rows: Iterable[ListRow]) -> WholeList:
    """Return the list of these rows. Of two with one code, the later counts."""
    by_code = {row.code: row for row in rows}
    return WholeList(date=day, rows=tuple(by_code[code] for code in sorted(by_code)))


def make_whole(name: str, reading: Reading, others: list[ListRow]) -> None:
    """Replace a table's products by the whole list of their day. `others` are the rows of other types."""
    by_day: dict[dt.date | None, dict[str, Stated]] = defaultdict(dict)
    for stated in reading.facts:
        product = stated.fact
        assert isinstance(product, ProductFact)
        first = by_day[product.as_of].setdefault(product.code, stated)
        if first.fact != product:
            message = (
                f"{product.code} stands in the list twice, here and in {first.place}. Keep the right row."
            )
            reading.problems.append(Problem(message, name, stated.place))
    reading.facts = []
    if reading.problems:
        return
    if not any(
        isinstance(s.fact, ProductFact) and s.fact.type for of_day in by_day.values() for s in of_day.values()
    ):
        message = "names no stock future or option by its type, so it is no whole list. Give it a column for the type."
        reading.problems.append(Problem(message, name))
    elif None in by_day or len(by_day) > 1:
        message = Message(
            "is called a whole list, so it needs one day for all its rows. Give it ", With("as_of"), "."
        )
        reading.problems.append(Problem(message, name, key="as_of"))
    else:
        ((day, products),) = by_day.items()
        assert day is not None
        rows = [row_of(stated.fact) for stated in products.values() if isinstance(stated.fact, ProductFact)]
        reading.facts = [Stated(whole_list_of(day, [*others, *rows]), name)]
