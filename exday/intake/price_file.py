"""Taking from a settlement price file just what the actions need."""

import datetime as dt
from collections.abc import Iterable, Iterator
from decimal import Decimal

from exday.domain.decide import decide
from exday.domain.errors import Refused
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.lists import Close, Fact, ProductFact, Series, Stated
from exday.domain.facts.page import is_like_price
from exday.domain.facts.reports import WITH_SIZES
from exday.domain.fold import periods, state_at_action, state_on
from exday.domain.lifecycle import observation
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.lifecycle.market_data import close_of
from exday.domain.plural import how_many
from exday.domain.rounding import places_of
from exday.domain.rules.adjusting import is_lepo, usual_strike_places
from exday.domain.state import ProductStatus, ProductType
from exday.projections.questions import lookup
from exday.readers.eurex.price_file import PriceFile
from exday.readers.reading import Reading
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records.known import KnownLedger


def from_price_file(
    known: KnownLedger, name: str, file: PriceFile, dossier: Dossier
) -> tuple[Reading, bytes]:
    """Return the facts to keep, and the records that they come from.

    They are those for actions whose last cum day or ex date is the file's day, and the sizes that say
    something new about the products of that day.
    """
    taker = _Taker(name, file, dossier)
    try:
        taker.take_for_actions()
        taker.take_sizes(known)
    except Refused as refused:
        taker.reading.problems += refused.problems
    taker.tell_what_is_passed_over()
    return taker.reading, file.excerpt(list(taker.series_kept))


class _Taker:
    """Gathers a price file's facts in `reading`."""

    def __init__(self, name: str, file: PriceFile, dossier: Dossier) -> None:
        self.name, self.file, self.dossier = name, file, dossier
        self.decision = decide(dossier)
        self.reading = Reading()
        self.series_kept: dict[str, int] = {}  # how many, by code
        self.on_record: set[str] = set()  # the file's codes that the ledger has too

    def _keep(self, facts: Iterable[Fact]) -> None:
        self.reading.facts += [Stated(fact, self.name, str(fact)) for fact in facts]

    def _keep_series(self, code: str, rows: list[Series]) -> None:
        self._keep(rows)
        self.series_kept[code] = len(rows)

    def take_for_actions(self) -> None:
        for summary in self.decision.actions:
            if not summary.cancelled and self.file.date in (summary.last_cum_day, summary.action.due):
                self._take_for_action(summary)

    def _take_for_action(self, summary: ActionSummary) -> None:
        """Keep the series of an action's products. On its last cum day, keep missing terms and the close too."""
        file = self.file
        closes: set[Decimal] = set()
        for state in _states_at(summary, self.decision):
            if state.code not in file.products:
                self.reading.notes.append(f"{file.name} does not list {state.code}.")
                continue
            rows = file.series(state.code)
            self._keep_series(state.code, rows)
            if file.date != summary.last_cum_day:
                continue
            product_type = state.type
            if state.currency is None:
                product_type = self._take_terms(state, rows)
            if product_type in ("future", "option") and not state.basket:
                closes |= file.closes(state.code)
            elif state.underlying in summary.baskets and state.underlying not in state.basket:
                self._keep(_close_of_basket(file, state))
        if len(closes) == 1:
            self._keep([close_of(summary.action.underlying, file.date, self.dossier, closes.pop())])
        elif closes:
            prices = ", ".join(map(str, sorted(closes)))
            self.reading.notes.append(f"{file.name} gives several closes for {summary.action}: {prices}.")

    def _take_terms(self, state: ProductStatus, rows: list[Series]) -> ProductType | None:
        """Keep the terms of a product that has none, and return its type. None if the file does not settle them."""
        terms = _terms(self.file, state, rows)
        if terms is None:
            self.reading.notes.append(
                f"{self.file.name} does not settle the terms of {state.code}; record them."
            )
            return None
        self._keep([terms])
        return terms.type

    def take_sizes(self, known: KnownLedger) -> None:
        """Keep the sizes that say something new about the other products on record."""
        states = _states_on(known, self.decision, self.file.date)
        priced = [state for state in states if state.code in self.file.products]
        self.on_record = {state.code for state in priced if state.status != "discontinued"}
        without_versions = _options_without_versions(known, priced)
        for state in priced:
            if state.status == "discontinued":
                self.reading.warnings.append(
                    f"{self.name} prices {state.code}, which is discontinued by the ledger."
                )
            if state.code in self.series_kept:
                continue
            if rows := _telling_sizes(self.file, state, is_first=state.code in without_versions):
                self._keep_series(state.code, rows)

    def tell_what_is_passed_over(self) -> None:
        name, file = self.name, self.file
        others = [code for code in file.products if code not in self.series_kept]
        kept = "no action needs any of it"
        if self.series_kept:
            kept = f"kept {sum(self.series_kept.values())} series of {', '.join(self.series_kept)}"
        self.reading.notes.append(
            f"{name} ({file.count} series of {file.date}): {kept}; {how_many(len(others), 'product')} passed over."
        )
        for code in others:
            why = "no action needs it" if code in self.on_record else "it is not on record"
            self.reading.passed_over.append(f"{name}: {code}: {why} on {file.date}")


def _states_at(summary: ActionSummary, decision: Decision) -> Iterator[ProductStatus]:
    """Yield an action's products as it finds them."""
    for code in summary.products:
        timeline = periods(code, decision.events[code])
        if state := state_at_action(timeline, summary.last_cum_day, summary.action.due):
            yield state


def _states_on(known: KnownLedger, decision: Decision, day: dt.date) -> list[ProductStatus]:
    """Return the products of a day: as the call's other files leave them, else as they are on record."""
    states = {state.code: state for state in lookup.listed(known, day, {}, "", None)}
    for code, events in decision.events.items():
        if state := state_on(periods(code, events), day):
            states[code] = state
    return [state for state in states.values() if state.status != "unknown"]


def _options_without_versions(known: KnownLedger, states: list[ProductStatus]) -> set[str]:
    """Return the options of which only a list's standard size is known, and no report has shown the versions."""
    options = [state for state in states if state.type == "option"]
    codes = {option.code for option in options if option.evidence == "terms" and len(option.versions) < 2}
    if known.tx.format() < WITH_LISTS:
        return codes
    return codes - queries.codes_with_signature(known.tx, codes, WITH_SIZES)


def _telling_sizes(file: PriceFile, state: ProductStatus, *, is_first: bool) -> list[Series]:
    """Return a series for each size of a product, if that would change its size, its evidence or its status."""
    rows = file.size_rows(state.code)
    shown = observation.of_report(state, file.date, rows)
    if shown.series_sizes:  # then it matters which series has which size
        rows = file.series(state.code)
    elif not (is_first or state.status == "planned" or observation.is_news(state, shown)):
        return []
    return [row.model_copy(update={"settlement_price": None}) for row in rows]


def _close_of_basket(file: PriceFile, state: ProductStatus) -> Iterator[Close]:
    """The close that the file gives a product on a basket is the basket's, and not that of a company in it."""
    closes = file.closes(state.code)
    if state.underlying and state.type in ("future", "option") and len(closes) == 1:
        yield Close(underlying=state.underlying, date=file.date, price=closes.pop())


def _terms(file: PriceFile, state: ProductStatus, rows: list[Series]) -> ProductFact | None:
    """Return a product's terms as its listed series show them. None if they leave its type or its size open."""
    currency = file.currency(state.code)
    listed = [row for row in rows if not row.flex]
    product_type = state.type or _type(listed, file.closes(state.code))
    typed = state.changed({"type": product_type, "currency": currency})
    sizes = observation.of_report(typed, file.date, listed).sizes
    if product_type is None or 0 not in sizes:
        return None
    later_versions = {}
    if product_type == "option":
        later_versions = {version: size for version, size in sorted(sizes.items()) if version}
    # The strikes in use show whether the product has more places than usual.
    strikes = [row.strike for row in listed if row.strike and not is_lepo(row.strike, currency)]
    places = max((places_of(strike) for strike in strikes), default=0)
    return ProductFact(
        code=state.code,
        as_of=file.date,
        type=product_type,
        currency=currency,
        contract_size=sizes[0],
        underlying=state.underlying,
        decimals=min(places, 8) if places > usual_strike_places(currency) else None,
        versions=later_versions or None,
    )


def _type(rows: list[Series], closes: set[Decimal]) -> ProductType | None:
    """Return the type that the series show, since the file has none. A stock future settles near the one close."""
    if any(row.call_put for row in rows):
        return "option"
    prices = [row.settlement_price for row in rows if row.settlement_price]
    if len(closes) == 1 and prices and is_like_price(prices[0], min(closes)):
        return "future"
    return None
