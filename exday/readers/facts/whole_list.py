"""A table of products that the user calls whole, as one fact."""

import datetime as dt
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
    products = _once_each(name, reading)
    reading.facts = []
    if reading.problems:
        return
    days = {product.as_of for product in products}
    day = days.pop() if len(days) == 1 else None
    if not any(product.type for product in products):
        message = "names no stock future or option by its type, so it is no whole list. Give it a column for the type."
        reading.problems.append(Problem(message, name))
    elif day is None:
        message = Message(
            "is called a whole list, so it needs one day for all its rows. Give it ", With("as_of"), "."
        )
        reading.problems.append(Problem(message, name, key="as_of"))
    else:
        reading.facts = [Stated(whole_list_of(day, [*others, *map(row_of, products)]), name)]


def _once_each(name: str, reading: Reading) -> list[ProductFact]:
    """Return the products without their repeats. One that is repeated with other values is added as a problem."""
    first_rows: dict[tuple[dt.date | None, str], tuple[ProductFact, str | None]] = {}
    for stated in reading.facts:
        product = stated.fact
        assert isinstance(product, ProductFact)
        first, place = first_rows.setdefault((product.as_of, product.code), (product, stated.place))
        if first != product:
            message = f"{product.code} stands in the list twice, here and in {place}. Keep the right row."
            reading.problems.append(Problem(message, name, stated.place))
    return [product for product, _ in first_rows.values()]
