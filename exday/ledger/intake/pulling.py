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
from exday.domain.facts.lists import Product, Series, Stated
from exday.ledger import folders
from exday.ledger.asking import lookup, morning
from exday.ledger.intake.so_far import FactsSoFar
from exday.ledger.intake.sources import evidence, planned
from exday.ledger.progress import Progress, tracked
from exday.ledger.recording.receipt import Plan
from exday.projections.differences import against_sizes
from exday.readers.eurex.reference_api import ReferenceApi
from exday.readers.eurex.reference_rows import day_in, products_in, series_in
from exday.readers.reading import Reading
from exday.store.database import Store, Transaction
from exday.store.snapshot import snapshot

BEFORE, AFTER = (
    dt.timedelta(14),
    dt.timedelta(7),
)  # an action is near from and until so long around its ex date


class Pull:
    """All is fetched first, so that no lock waits for the network and a failure stores nothing."""

    def __init__(self, store: Store, api: ReferenceApi, names: Sequence[str], progress: Progress) -> None:
        answer = api.products()
        day = day_in(answer.date)
        if day is None:
            raise Refused("The product list does not say for which day it holds, so nothing was stored.")
        self.day, self.listed = day, products_in(answer, day)
        with snapshot(store) as tx:
            if names:
                self.listed.facts = self._chosen({name.strip().upper() for name in names})
            self.actions = self._near_actions(FactsSoFar(tx, tx.head()[0], self._products(tx).facts))
        codes = [c for s in self.listed.facts for c in codes_in(s.fact) if names or c in self.actions]
        self.series = {
            code: api.series(code) for code in tracked(codes, progress, "Asking Eurex", len(codes))
        }
        self.documents = api.documents

    def _chosen(self, names: set[str]) -> list[Stated]:
        chosen, unknown = [], set(names)
        for stated in self.listed.facts:
            product = cast(Product, stated.fact)
            if own := names & {product.code, product.underlying, product.isin}:
                chosen.append(stated)
                unknown -= own
        if unknown:
            codes = [code for stated in self.listed.facts for code in codes_in(stated.fact)]
            raise NotFound(
                *(
                    f"Eurex lists no product or share {quoted(name)}.{near_matches(name, codes)}"
                    for name in sorted(unknown)
                )
            )
        return chosen

    def _near_actions(self, so_far: FactsSoFar) -> dict[str, list[tuple[dt.date, dt.date]]]:
        """By code, the last cum day and the ex date of each action that is near or waits."""
        waiting = {due.action for due in morning.due(so_far.tx, self.day, 0) if due.awaiting}
        names = {
            action.name
            for action in folders.actions(so_far.tx, so_far.known_at)
            if action.name in waiting or self.day - AFTER <= action.due <= self.day + BEFORE
        }
        found: dict[str, list[tuple[dt.date, dt.date]]] = defaultdict(list)
        decision = decide(so_far.dossier(map(action_name, names)))
        for summary in decision.actions:
            if summary.action.name in names and summary.last_cum_day and not summary.cancelled:
                products = (cast(Product, stated.fact) for stated in self.listed.facts)
                on_share = [
                    product.code for product in products if product.underlying == summary.action.underlying
                ]
                for code in {*summary.products, *on_share}:
                    found[code].append((summary.last_cum_day, summary.action.due))
        return found

    def _products(self, tx: Transaction) -> Reading:
        """Those whose terms or share the ledger lacks. The others are only checked."""
        states = {state.code: state for state in lookup.listed(tx, self.day, None, {}, "", None)}
        reading = Reading()
        for stated in self.listed.facts:
            product = cast(Product, stated.fact)
            state, size = states.get(product.code), product.contract_size
            if state is None or state.status == "unknown":
                reading.facts.append(stated)
            elif state.status == "planned":
                reading.notes.append(
                    f"Eurex lists {state.code} by now. Enter its first day with --successor-starts."
                )
            elif state.status == "discontinued" or state.contract_size is None:
                continue
            elif state.contract_size != size:
                reading.warnings.append(_missed(state.code, "contract size", size, state.contract_size))
            elif product.underlying and not state.underlying:
                reading.facts.append(stated)
            elif product.underlying not in (None, state.underlying) and not state.basket:
                reading.warnings.append(_missed(state.code, "share", product.underlying, state.underlying))
        return reading

    def plan(self, tx: Transaction, known_at: int, progress: Progress, *, correct: bool) -> Plan:
        reading = self._products(tx)
        reading.extend(replace(self.listed, facts=[]))
        for code, answers in self.series.items():
            reading.extend(series := series_in(code, answers, self.actions.get(code, ())))
            rows = [cast(Series, stated.fact) for stated in series.facts]
            today = [row for row in rows if row.date == day_in(answers["Contracts"].date) and not row.flex]
            states = [
                s
                for since, until, s in lookup.spans(tx, code, None)
                if today and since <= str(today[0].date) < until
            ]
            for found in against_sizes((state, today) for state in states).differences:
                if isinstance(found.computed, Decimal):
                    reading.warnings.append(_missed(code, found.figure, found.published, found.computed))
        reading.warnings = list(dict.fromkeys(reading.warnings))
        reading.notes.append(
            f"Eurex lists {len(self.listed.facts)} such products on {self.day}; the series of "
            f"{len(self.series)} were asked for."
        )
        return planned(
            tx,
            known_at,
            reading,
            [evidence(document) for document in self.documents],
            progress,
            correct=correct,
        )


def _missed(code: str, what: str, theirs: object, ours: object) -> str:
    return f"{code}: possibly a missed action. Eurex has the {what} {shown(theirs)}, and the ledger {shown(ours)}."
