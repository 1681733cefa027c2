"""What Eurex's whole lists would have said of one product in a scenario.

A sighting holds until the code's next one. So it is not enough to drop some: the one before would hold on.
"""

import datetime as dt
from collections.abc import Callable

from exday.domain.facts.dossier import Dossier, facts_in, facts_of
from exday.domain.facts.keys import folder_of
from exday.domain.facts.lists import ListDays, ListRow, Sighting
from exday.domain.state import ProductType
from exday.uses.what_if.aftermath import Aftermath


def without_sizes(aftermath: Aftermath, dossier: Dossier, product_type: ProductType | None) -> Dossier:
    return _with_rows(aftermath, dossier, product_type, lambda row: row and _sizeless(row))


def lacking_it(aftermath: Aftermath, dossier: Dossier, product_type: ProductType | None) -> Dossier:
    return _with_rows(aftermath, dossier, product_type, lambda row: None)


def having_it(aftermath: Aftermath, dossier: Dossier, product_type: ProductType | None) -> Dossier:
    bare_row = ListRow(code=aftermath.code, type=product_type)
    return _with_rows(aftermath, dossier, product_type, lambda row: row or bare_row)


def _sizeless(row: ListRow) -> ListRow:
    return row.model_copy(update={"contract_size": None, "versions": None})


def _with_rows(
    aftermath: Aftermath,
    dossier: Dossier,
    product_type: ProductType | None,
    changed: Callable[[ListRow | None], ListRow | None],
) -> Dossier:
    """Return the facts with the product's row changed in each list of the aftermath's days."""
    first_day = _first_list(aftermath, dossier, product_type or "future")
    if first_day is None:
        return dossier
    sightings = {sighting.date: sighting for sighting in facts_in(dossier, Sighting, aftermath.code)}
    earlier = [sighting for day, sighting in sightings.items() if day <= first_day]
    first_row = earlier[-1].row if earlier else None
    # A row that holds on from before the aftermath gets a sighting of its own, so that only this part changes.
    if first_day not in sightings and changed(first_row) != first_row:
        sightings[first_day] = Sighting(code=aftermath.code, date=first_day, row=first_row)
    folder = []
    for day, sighting in sorted(sightings.items()):
        if aftermath.covers(day):
            sighting = sighting.model_copy(update={"row": changed(sighting.row)})
        folder.append(sighting)
    if not folder:
        return dossier
    return dossier | {folder_of(Sighting, aftermath.code): tuple(folder)}


def _first_list(aftermath: Aftermath, dossier: Dossier, product_type: ProductType) -> dt.date | None:
    """Return the first of the aftermath's days that has a whole list of this type."""
    for list_days in facts_of(dossier, ListDays):
        return next(filter(aftermath.covers, list_days.by_type.get(product_type, ())), None)
    return None
