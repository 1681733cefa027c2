"""What Eurex's whole lists do: they introduce successors, end products, and tell a code's two lives apart.

A list is looked at on the days on which a code's row changes, and as the first list after anything else has
happened in the family. On all other days it says nothing new.
"""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import partial
from operator import attrgetter

from exday.domain.facts.dossier import facts_in, facts_of
from exday.domain.facts.keys import folder_of, series_folder
from exday.domain.facts.lists import Discontinuation, ListRow, ProductFact, Sighting
from exday.domain.facts.reports import is_report
from exday.domain.facts.whole_lists import days_to_look_from
from exday.domain.lifecycle import introducing, listing, observation, reach
from exday.domain.lifecycle.timeline import Phase, Timeline
from exday.domain.product import Product
from exday.domain.rules.calendar import DAY
from exday.domain.state import ProductType

_SOON = dt.timedelta(8)  # after an ex date, so that a few missed nights change nothing


def schedule(timeline: Timeline) -> None:
    if timeline.list_days.by_type:
        _Lists(timeline).schedule()


class _Lists:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.codes = sorted({sighting.code for sighting in facts_of(timeline.dossier, Sighting)})
        # The sighting and the ex date as of which each product was last held against a list.
        self.held: dict[Product, tuple[Sighting, dt.date | None]] = {}

    def schedule(self) -> None:
        timeline = self.timeline
        days = {sighting.date for sighting in facts_of(timeline.dossier, Sighting)}
        for start in self._days_to_look_from():
            days.update(filter(None, (self._next_list(kind, start) for kind in timeline.list_days.by_type)))
        for day in days:
            timeline.at(day, Phase.NEW_LIFE, partial(self._tell_lives_apart, day))
            timeline.at(day, Phase.LIST, partial(self._take_rows, day))
            timeline.at(day, Phase.LACKING, partial(self._end_the_lacking, day))
        timeline.at(dt.date.max, Phase.LACKING, self._end_those_of_undated_actions)

    def _days_to_look_from(self) -> set[dt.date]:
        dossier, reports = self.timeline.dossier, self.timeline.market.reports
        keys = [key for key in dossier if not is_report(key)]
        keys += [series_folder(code, day) for code, of_code in reports.items() for day in of_code]
        first_reports = {min(of_code) + DAY for of_code in reports.values() if of_code}
        return first_reports | {day for key in keys for day in days_to_look_from(dossier[key])}

    def _next_list(self, kind: ProductType, start: dt.date) -> dt.date | None:
        days = self.timeline.list_days.by_type.get(kind, ())
        index = bisect_left(days, start)
        return days[index] if index < len(days) else None

    def _covers(self, day: dt.date, product: Product) -> bool:
        """Return whether that day's list has the product's type. An unknown type takes futures and options."""
        kinds: list[ProductType] = [product.state.type] if product.state.type else ["future", "option"]
        return all(self._next_list(kind, day) == day for kind in kinds)

    def _sightings(self, code: str) -> Sequence[Sighting]:
        return facts_in(self.timeline.dossier, Sighting, code)

    def _sighting(self, code: str, day: dt.date) -> Sighting | None:
        """Return the sighting that holds on a day."""
        sightings = self._sightings(code)
        index = bisect_right(sightings, day, key=attrgetter("date"))
        return sightings[index - 1] if index else None

    def _last_seen(self, product: Product, day: dt.date) -> dt.date | None:
        """Return the last day before this one on which a list or dated terms had the product."""
        days = [product.last_stated]
        before = None
        for sighting in self._sightings(product.code):
            if before and before.row and sighting.date <= day:
                days.append(sighting.previous)
            before = sighting
        return max((seen for seen in days if seen and seen >= product.since), default=None)

    # The code is in the list.

    def _tell_lives_apart(self, day: dt.date) -> None:
        for code in self.codes:
            product, sighting = self.timeline.living(code), self._sighting(code, day)
            if not (product and sighting and sighting.row):
                continue
            if product.state.status == "planned":
                self._replace_if_not_the_successor(product, sighting.row, day)
            elif _is_another_product(sighting.row, product):
                self._replace(product, sighting.row, day)

    def _replace_if_not_the_successor(self, planned: Product, row: ListRow, day: dt.date) -> None:
        """A successor that never came has no ISIN to go by, and its code may go to a future on another share."""
        is_on_another_share = row.underlying and not reach.is_on_share(self.timeline, row.underlying, planned)
        succession = self.timeline.unseen.get(planned.code)
        if succession and row.type and (is_on_another_share or _is_another_product(row, planned)):
            planned.drop(succession.action.name, day, "code_taken")
            terms = listing.terms_with(self.timeline, _as_terms(row, day), None)
            self.timeline.list_product(row.code, day, "active", terms, replaces=True)

    def _replace(self, product: Product, row: ListRow, day: dt.date) -> None:
        timeline = self.timeline
        going_ex = [action for action in timeline.actions if action.due == day and timeline.stands(action)]
        last_seen = self._last_seen(product, day)
        has_gone_ex = max(last_seen or dt.date.min, day - _SOON) < (product.last_ex_date or dt.date.min)
        goes_ex = any(product in reach.products_reached(timeline, action) for action in going_ex)
        # No action makes an option of a future, or a future of an option.
        changes_sides = product.state.type and listing.changes_sides(product, row.type)
        if (has_gone_ex or goes_ex) and not changes_sides:
            return  # the new ISIN is that action's doing, and the product lives on
        if row.type is None:
            product.discontinue(None, day, "list", last_seen)
            return
        terms = listing.terms_with(timeline, _as_terms(row, day), None)
        # A size that Eurex published since the old ISIN was last seen may have been the new product's already.
        is_published_since = (product.last_published or dt.date.min) > (last_seen or dt.date.min)
        keeps_size = is_published_since and self._fits_the_result(row, product, day)
        timeline.begin_anew(product, day, terms, last_seen, keeps_size=keeps_size)

    def _fits_the_result(self, row: ListRow, product: Product, day: dt.date) -> bool:
        """Return whether Eurex shows the code, on that day, with no other type, share or size than its result."""
        state = product.state
        is_on_its_share = not row.underlying or reach.is_on_share(self.timeline, row.underlying, product)
        reported = observation.of_report(state, day, self.timeline.market.report(row.code, day))
        sizes = {row.contract_size, reported.sizes.get(0)} - {None}
        return row.type == state.type and is_on_its_share and sizes <= {state.contract_size}

    def _take_rows(self, day: dt.date) -> None:
        for code in self.codes:
            sighting = self._sighting(code, day)
            if not (sighting and sighting.row and sighting.row.type):
                continue
            # A successor is planned on its action's ex date, which is after that day's lives were told apart.
            if (planned := self.timeline.living(code)) and planned.state.status == "planned":
                self._replace_if_not_the_successor(planned, sighting.row, day)
            if product := self.timeline.living(code):
                introducing.when_seen(self.timeline, code, day, "list")
                self._hold(product, sighting, sighting.row, day)
            elif self._begins_a_life(sighting, sighting.row, day):
                terms = listing.terms_with(self.timeline, _as_terms(sighting.row, day), None)
                product = self.timeline.list_product(code, day, "active", terms)
                self.held[product] = sighting, None

    def _hold(self, product: Product, sighting: Sighting, row: ListRow, day: dt.date) -> None:
        """Hold a row against the product, if either has changed since. An old row only fills gaps in the terms."""
        before, ex_date = self.held.get(product, (None, None))
        has_gone_ex = ex_date != product.last_ex_date
        if before == sighting and not has_gone_ex:
            return
        self.held[product] = sighting, product.last_ex_date
        is_old_row = sighting.date < day
        repeats_sizes = before and before.row and _sizes(before.row) == _sizes(row)
        left_out: set[str] = set()
        if is_old_row:
            known_terms = {name for name, value in product.terms if value}
            left_out = known_terms - {"type", "contract_size", "versions"}
        elif repeats_sizes and not has_gone_ex:
            left_out = {"contract_size", "versions"}
        blanks = dict.fromkeys(left_out & ListRow.model_fields.keys())
        stated = _as_terms(row, day).model_copy(update=blanks)
        self._warn_of_another_share(product, stated)
        shown = listing.observation_of(stated, day, "list", folder_of(Sighting, row.code))
        observation.hold(self.timeline, product, shown, listing.terms_with(self.timeline, stated, product))

    def _warn_of_another_share(self, product: Product, stated: ProductFact) -> None:
        share = product.state.underlying
        if not (share and stated.underlying) or product.basket:
            return
        if not reach.is_on_share(self.timeline, stated.underlying, product):
            self.timeline.warn(
                f"{product.code} is listed on the share {stated.underlying} on {stated.as_of}, but the ledger has "
                f"it on {share}. The listed share is used; is an action missing?",
                folder_of(Sighting, product.code),
            )

    def _begins_a_life(self, sighting: Sighting, row: ListRow, day: dt.date) -> bool:
        """Return whether a row is a product that the ledger lacks, and not one that a circular or an action ended."""
        if introducing.action_bringing(self.timeline, row.code, day):
            return False
        earlier = self.timeline.products.get(row.code)
        if earlier is None or earlier.ended is None:
            return True
        if earlier.has_ended_by_list or earlier.state.status == "planned":
            return True
        if row.isin not in earlier.isins:
            has_another_isin = bool(row.isin and earlier.isins)
            if has_another_isin or self._is_back(sighting, earlier.ended):
                return True
        if day > earlier.ended:
            self.timeline.warn(
                f"{row.code} was discontinued on {earlier.ended}, but a later list of Eurex's still has it. "
                "If it still trades, correct or retract that day.",
                folder_of(Sighting, row.code),
            )
        return False

    def _is_back(self, sighting: Sighting, ended: dt.date) -> bool:
        """Return whether the code's present run in the lists began after its end."""
        before = self._sighting(sighting.code, ended)
        between = [other for other in self._sightings(sighting.code) if ended < other.date <= sighting.date]
        was_always_listed = before and before.row and all(other.row for other in between)
        return sighting.date > ended and not was_always_listed

    # The code is not in the list.

    def _end_the_lacking(self, day: dt.date) -> None:
        lacking = [product for product in self.timeline.products.values() if self._lacks(day, product)]
        for product in lacking:
            if product.state.status != "planned" and self._has_ended(product, day):
                product.discontinue(None, day, "list", self._last_seen(product, day))
        for product in lacking:
            succession = self.timeline.unseen.get(product.code)
            forerunners = succession.forerunners if succession else []
            is_orphan = forerunners and all(old.latest.ended for old in forerunners)
            if succession and is_orphan and product.state.status == "planned":
                product.drop(succession.action.name, day, "forerunners_ended")

    def _lacks(self, day: dt.date, product: Product) -> bool:
        sighting = self._sighting(product.code, day)
        row = sighting.row if sighting else None
        # A type that exday passes over is no successor.
        is_listed = row is not None and (row.type is not None or product.state.status != "planned")
        return not product.ended and not is_listed and self._covers(day, product)

    def _has_ended(self, product: Product, day: dt.date) -> bool:
        """Return whether a product that the list lacks is gone. Later facts may show that it is not."""
        if day <= max(product.since, product.last_stated or dt.date.min):
            return False
        later = (sighting for sighting in self._sightings(product.code) if sighting.date > day)
        comeback = next((sighting for sighting in later if sighting.row), None)
        until = comeback.date if comeback else dt.date.max
        if self._has_a_day_of_its_own(product, day, until) or self._has_yet_to_begin(product, day):
            return False
        if comeback is None or comeback.row is None:
            return True
        if not self._is_the_same(comeback.row, product, day, until):
            return True
        if self._last_seen(product, day):
            self.timeline.warn(
                f"Eurex's lists lack {product.code} before {comeback.date}, and then have it again. It is taken never "
                "to have ended. Was a list cut off?",
                folder_of(Sighting, product.code),
            )
        return False

    def _has_a_day_of_its_own(self, product: Product, day: dt.date, until: dt.date) -> bool:
        """Return whether a circular or a settlement ends the product later. Their day wins over a list's."""
        if product.halted and product.halted.reason == "early_settlement":
            return True
        until = min(until, self._next_life(product.code, day))
        ends = facts_in(self.timeline.dossier, Discontinuation, product.code)
        return any(end.date and day < end.date < until for end in ends)

    def _next_life(self, code: str, day: dt.date) -> dt.date:
        """Return the next ex date on which an action brings the code to life."""
        standing = filter(self.timeline.stands, self.timeline.actions)
        ex_dates = (action.due for action in standing if action.due > day and action.brings(code))
        return next(ex_dates, dt.date.max)

    def _has_yet_to_begin(self, product: Product, day: dt.date) -> bool:
        """Return whether the product is known only from later days. Undated terms do not say when it began."""
        if product.since > dt.date.min or product.last_ex_date or self._last_seen(product, day):
            return False
        report_days = list(self.timeline.market.reports.get(product.code, ()))
        if report_days and report_days[0] < day:
            return False
        ex_dates = [action.due for action in self.timeline.actions]
        listed_days = [sighting.date for sighting in self._sightings(product.code) if sighting.row]
        return any(other_day > day for other_day in report_days + ex_dates + listed_days)

    def _is_the_same(self, row: ListRow, product: Product, day: dt.date, until: dt.date) -> bool:
        """Return whether a later row is this product again. After a gap, an option's ISIN counts too."""
        if self._next_life(product.code, day) <= until or _is_another_product(row, product):
            return False
        return not (row.isin and product.isins) or row.isin in product.isins

    def _end_those_of_undated_actions(self) -> None:
        """Such an action is taken up after all days have run, and only then lists the products that it names."""
        for product in self.timeline.products.values():
            if product.state.status == "unknown" and not product.ended and not self._sightings(product.code):
                day = self._next_list(product.state.type or "future", product.since + DAY)
                if day and self._covers(day, product) and not product.last_ex_date:
                    product.discontinue(None, day, "list")


def _is_another_product(row: ListRow, product: Product) -> bool:
    """Return whether a row has the product's code, but is about another product."""
    if row.isin in product.isins:
        return False
    has_another_isin = bool(row.isin and product.isins)
    if row.type is None:  # a type that exday passes over
        return has_another_isin
    if product.state.type not in (None, row.type):
        return True
    return has_another_isin and row.type != "option"  # an option's ISIN mostly follows its share's


def _sizes(row: ListRow) -> object:
    return row.contract_size, row.versions


def _as_terms(row: ListRow, day: dt.date) -> ProductFact:
    return ProductFact.model_construct(as_of=day, **vars(row))
