"""Taking from Eurex's reference data what the ledger needs."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import cast

from exday.domain.decide import decide
from exday.domain.errors import NotFound, Refused, near_matches, quoted
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import codes_in
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import ListRow, ProductFact, Series, Stated
from exday.domain.plural import how_many
from exday.domain.rounding import places_of
from exday.domain.state import ProductStatus
from exday.intake.entry_plan import evidence, planned
from exday.intake.so_far import FactsSoFar
from exday.ledger.planning import Plan
from exday.progress import Progress, tracked
from exday.projections.questions import lookup, morning
from exday.readers.eurex.reference_api import ReferenceApi
from exday.readers.eurex.reference_rows import CumAndEx, codes_listed, day_in, products_in, series_in
from exday.readers.facts.whole_list import row_of, whole_list_of
from exday.readers.reading import Reading
from exday.store.database import Store, Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.snapshot import snapshot

# An action is near from so long before its ex date until so long after it.
BEFORE, AFTER = dt.timedelta(14), dt.timedelta(7)


class Pull:
    """All is fetched first, so that no lock waits for the network and a failure stores nothing."""

    def __init__(self, store: Store, api: ReferenceApi, names: Sequence[str], progress: Progress) -> None:
        answer = api.products()
        day = day_in(answer.date)
        if day is None:
            raise Refused("The product list does not say for which day it holds, so nothing was stored.")
        self.day, self.listed = day, products_in(answer, day)
        self.list_name = answer.name
        self.all_codes = None if names else codes_listed(answer)  # without names, the list is whole
        with snapshot(store) as tx:
            if names:
                self.listed.facts = self._chosen({name.strip().upper() for name in names})
            states = self._states(tx)
            new = [stated for stated in self.listed.facts if _is_new(states.get(_product(stated).code))]
            self.actions = self._near_actions(FactsSoFar(KnownLedger(tx), new))
        codes = []  # those whose series are needed
        for product in map(_product, self.listed.facts):
            if names or product.code in self.actions or _has_another_size(product, states.get(product.code)):
                codes.append(product.code)
        asking = tracked(codes, progress, "Asking Eurex", len(codes))
        self.series = {code: api.series(code) for code in asking}
        self.documents = api.documents

    def _chosen(self, names: set[str]) -> list[Stated]:
        """Return the listed products that have one of these codes or ISINs. Refuse a name that none has."""
        chosen, unknown = [], set(names)
        for stated in self.listed.facts:
            product = _product(stated)
            if its_names := names & {product.code, product.underlying, product.isin}:
                chosen.append(stated)
                unknown -= its_names
        if unknown:
            codes = [code for stated in self.listed.facts for code in codes_in(stated.fact)]
            raise NotFound(
                *(
                    f"Eurex lists no product or share {quoted(name)}.{near_matches(name, codes)}"
                    for name in sorted(unknown)
                )
            )
        return chosen

    def _near_actions(self, so_far: FactsSoFar) -> dict[str, list[CumAndEx]]:
        """Return, by code, the last cum day and the ex date of each action that is near or waits."""
        waiting = {due.action for due in morning.due(so_far.known, self.day, 0) if due.awaiting}
        names = {
            action.name
            for action in folders.actions(so_far.known)
            if action.name in waiting or self.day - AFTER <= action.due <= self.day + BEFORE
        }
        days_by_code: dict[str, list[CumAndEx]] = defaultdict(list)
        for summary in decide(so_far.dossier(map(action_name, names))).actions:
            action = summary.action
            if action.name in names and summary.last_cum_day and not summary.cancelled:
                new_codes = action.filed.new_codes or {}
                for code in {*summary.products, *self._codes_on(action.underlying), *new_codes.values()}:
                    days_by_code[code].append(CumAndEx(summary.last_cum_day, action.due))
        return days_by_code

    def _codes_on(self, share: str) -> list[str]:
        return [product.code for product in map(_product, self.listed.facts) if product.underlying == share]

    def _states(self, tx: Transaction) -> dict[str, ProductStatus]:
        return {state.code: state for state in lookup.listed(KnownLedger(tx), self.day, {}, "", None)}

    def _reading(self, stated: Stated, state: ProductStatus | None) -> tuple[Reading, ProductFact]:
        """Return what one product adds besides its row of the list, and what of that row can be taken."""
        product = _product(stated)
        reading = self._series_reading(product, state)
        rows = [cast(Series, row.fact) for row in reading.facts]
        if state is None or _is_new(state):
            first = _first_terms(product, rows, self.actions.get(product.code, []), self.day)
            reading.facts.append(stated._replace(fact=first))
            return reading, product
        taken, warnings = _held_against(product, state, _size_on(self.day, rows))
        reading.warnings.extend(warnings)
        return reading, taken

    def _series_reading(self, product: ProductFact, state: ProductStatus | None) -> Reading:
        """Return the product's series, or an empty reading if they were not asked for."""
        assert product.contract_size is not None
        answers = self.series.get(product.code)
        if not answers:
            return Reading()
        sizes = state.sizes() if state else {}
        actions = self.actions.get(product.code, [])
        return series_in(product.code, answers, actions, sizes or {0: product.contract_size})

    def plan(self, known: KnownLedger, progress: Progress, *, correct: bool) -> Plan:
        """Return the entry that records what was fetched."""
        reading, states = Reading(), self._states(known.tx)
        reading.extend(replace(self.listed, facts=[]))
        rows: list[ListRow] = []
        for stated in self.listed.facts:
            state = states.get(_product(stated).code)
            added, taken = self._reading(stated, state)
            reading.extend(added)
            # A default size would be held against each later adjustment, so only new terms keep it.
            rows.append(row_of(_without(taken, "contract_size")))
            if state and _is_news(taken, state):
                reading.facts.append(stated._replace(fact=taken))
        if self.all_codes is not None and rows:
            reading.facts.append(Stated(whole_list_of(self.day, [*self.all_codes, *rows]), self.list_name))
        reading.notes.append(
            f"Eurex lists {how_many(len(self.listed.facts), 'such product')} on {self.day}; the series of "
            f"{len(self.series)} were asked for."
        )
        sources = [evidence(document) for document in self.documents]
        return planned(known, reading, sources, progress, correct=correct)


def _product(stated: Stated) -> ProductFact:
    return cast(ProductFact, stated.fact)


def _without(product: ProductFact, key: str) -> ProductFact:
    return product.model_copy(update={key: None})


def _held_against(
    product: ProductFact, state: ProductStatus, size_of_series: Decimal | None
) -> tuple[ProductFact, list[str]]:
    """Return a known product's row without what must not replace the ledger's, and warnings of a missed action."""
    warnings = []
    # The product list gives a default size, which may outlive an adjustment. The series know better.
    waits_for_size = state.contract_size is None and bool(state.pending)
    if size_of_series or waits_for_size:
        product = _without(product, "contract_size")
    elif _has_another_default_size(product, state):
        warnings.append(_missed(state.code, "contract size", product.contract_size, state.contract_size))
        product = _without(product, "contract_size")
    if _has_another_share(product, state):
        if not state.basket:
            warnings.append(_missed(state.code, "share", product.underlying, state.underlying))
        product = _without(product, "underlying")
    return product, warnings


def _is_new(state: ProductStatus | None) -> bool:
    return state is None or state.status == "unknown"


def _is_same_life(product: ProductFact, state: ProductStatus) -> bool:
    """Return False where the code may have gone to another product, which the whole list then tells."""
    if state.status == "discontinued":
        return False
    if product.type == "option" or not product.isin:  # an option's ISIN may be its share's, which can change
        return True
    return state.isin in (None, product.isin)


def _is_news(product: ProductFact, state: ProductStatus) -> bool:
    """Return whether a product's terms say something that the ledger lacks, or has otherwise."""
    if _is_new(state) or product.contract_size is None:
        return False
    if state.status == "discontinued":  # under its old ISIN, the whole list tells whether it ever ended
        return None not in (state.isin, product.isin) and state.isin != product.isin
    lacks_share = bool(product.underlying and not state.underlying)
    is_new_life = not _is_same_life(product, state)
    return (
        state.status == "planned"
        or state.contract_size != product.contract_size
        or lacks_share
        or is_new_life
    )


def _has_another_size(product: ProductFact, state: ProductStatus | None) -> bool:
    if state is None or state.status == "discontinued":
        return False
    return state.contract_size not in (None, product.contract_size)


def _has_another_default_size(product: ProductFact, state: ProductStatus) -> bool:
    """Return whether the list has a whole number against a size that rests on more than the product's terms."""
    assert product.contract_size is not None
    is_default = places_of(product.contract_size) == 0 and state.evidence != "terms"
    return is_default and _has_another_size(product, state) and _is_same_life(product, state)


def _has_another_share(product: ProductFact, state: ProductStatus) -> bool:
    if not state.underlying or product.underlying in (None, state.underlying):
        return False
    return _is_same_life(product, state)


def _size_on(day: dt.date, rows: Sequence[Series]) -> Decimal | None:
    """Return the one size that a day's listed series of version 0 have."""
    sizes = {row.contract_size for row in rows if row.date == day and not (row.version or row.flex)} - {None}
    return sizes.pop() if len(sizes) == 1 else None


def _first_terms(
    product: ProductFact, rows: Sequence[Series], actions: Sequence[CumAndEx], today: dt.date
) -> ProductFact:
    """Return a new product's terms, with the size that its series have.

    They are as of a last cum day that the series tell of, so that its action reaches the product. Else as of today.
    """
    for day in sorted({today, *(action.last_cum_day for action in actions if action.ex_date <= today)}):
        if size := _size_on(day, rows):
            return product.model_copy(update={"as_of": day, "contract_size": size})
    return product


def _missed(code: str, what: str, theirs: object, ours: object) -> str:
    return f"{code}: possibly a missed action. Eurex has the {what} {shown(theirs)}, and the ledger {shown(ours)}."
