"""Taking from a settlement price file just what the actions need."""

import datetime as dt
from collections.abc import Iterator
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
from exday.domain.rounding import places_of
from exday.domain.rules.adjusting import is_lepo, usual_strike_places
from exday.domain.state import ProductStatus, ProductType
from exday.projections.questions import lookup
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.plural import how_many
from exday.readers.reading import Reading
from exday.store import queries
from exday.store.database import WITH_LISTS
from exday.store.records.known import KnownLedger


def _states(summary: ActionSummary, decision: Decision) -> Iterator[ProductStatus]:
    for code in summary.products:
        timeline = periods(code, decision.events[code])
        if state := state_at_action(timeline, summary.last_cum_day, summary.action.due):
            yield state


def from_price_file(
    known: KnownLedger, name: str, file: PriceFile, dossier: Dossier
) -> tuple[Reading, bytes]:
    """Return the facts to keep, and the records that they come from.

    They are those for actions whose last cum day or ex date is the file's day, and the sizes that say
    something new about the products of that day.
    """
    reading = Reading()
    used: dict[str, int] = {}
    on_record: set[str] = set()
    try:
        decision = decide(dossier)
        for summary in decision.actions:
            if not summary.cancelled and file.date in (summary.last_cum_day, summary.action.due):
                facts = _for_action(file, summary, dossier, decision, used, reading.notes)
                reading.facts += [Stated(fact, name, str(fact)) for fact in facts]
        priced = [state for state in _states_on(known, decision, file.date) if state.code in file.products]
        on_record = {state.code for state in priced if state.status != "discontinued"}
        unseen = _options_without_versions(known, priced)
        for state in priced:
            if state.status == "discontinued":
                reading.warnings.append(f"{name} prices {state.code}, which is discontinued by the ledger.")
            if state.code not in used and (
                rows := _telling_sizes(file, state, is_first=state.code in unseen)
            ):
                reading.facts += [Stated(row, name, str(row)) for row in rows]
                used[state.code] = len(rows)
    except Refused as refused:
        reading.problems += refused.problems
    others = [code for code in file.products if code not in used]
    kept = f"kept {sum(used.values())} series of {', '.join(used)}" if used else "no action needs any of it"
    reading.notes.append(
        f"{name} ({file.count} series of {file.date}): {kept}; {how_many(len(others), 'product')} passed over."
    )
    for code in others:
        why = "no action needs it" if code in on_record else "it is not on record"
        reading.passed_over.append(f"{name}: {code}: {why} on {file.date}")
    return reading, file.excerpt(list(used))


def _states_on(known: KnownLedger, decision: Decision, day: dt.date) -> list[ProductStatus]:
    """Return the products of a day: as the call's other files leave them, else as they are on record."""
    states = {state.code: state for state in lookup.listed(known, day, {}, "", None)}
    for code, events in decision.events.items():
        if state := state_on(periods(code, events), day):
            states[code] = state
    return [state for state in states.values() if state.status != "unknown"]


def _options_without_versions(known: KnownLedger, states: list[ProductStatus]) -> set[str]:
    """Return the options of which only a list's standard size is known, and no report has shown the versions."""
    codes = {s.code for s in states if s.type == "option" and s.evidence == "terms" and len(s.versions) < 2}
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


def _for_action(
    file: PriceFile,
    summary: ActionSummary,
    dossier: Dossier,
    decision: Decision,
    used: dict[str, int],
    notes: list[str],
) -> Iterator[Fact]:
    is_cum_day = file.date == summary.last_cum_day
    closes: set[Decimal] = set()
    for state in _states(summary, decision):
        code, kind = state.code, state.type
        if code not in file.products:
            notes.append(f"{file.name} does not list {code}.")
            continue
        rows = file.series(code)
        used[code] = len(rows)
        yield from rows
        if is_cum_day and state.currency is None:
            product = _terms(file, state, rows)
            kind = product.type if product else None
            if product:
                yield product
            else:
                notes.append(f"{file.name} does not settle the terms of {code}; record them.")
        if is_cum_day and kind in ("future", "option") and not state.basket:
            closes |= file.closes(code)
        elif is_cum_day and state.underlying in summary.baskets and state.underlying not in state.basket:
            yield from _close_of_basket(file, state)
    if len(closes) == 1:
        yield close_of(summary.action.underlying, file.date, dossier, closes.pop())
    elif closes:
        notes.append(
            f"{file.name} gives several closes for {summary.action}: {', '.join(map(str, sorted(closes)))}."
        )


def _close_of_basket(file: PriceFile, state: ProductStatus) -> Iterator[Close]:
    """The close that the file gives a product on a basket is the basket's, and not that of a company in it."""
    closes = file.closes(state.code)
    if state.underlying and state.type in ("future", "option") and len(closes) == 1:
        yield Close(underlying=state.underlying, date=file.date, price=closes.pop())


def _terms(file: PriceFile, state: ProductStatus, rows: list[Series]) -> ProductFact | None:
    currency = file.currency(state.code)
    listed = [row for row in rows if not row.flex]
    kind = state.type or _type(listed, file.closes(state.code))
    sizes = observation.of_report(
        state.changed({"type": kind, "currency": currency}), file.date, listed
    ).sizes
    if kind is None or 0 not in sizes:
        return None
    # The strikes in use show whether the product has more places than usual.
    strikes = [row.strike for row in listed if row.strike and not is_lepo(row.strike, currency)]
    places = max((places_of(strike) for strike in strikes), default=0)
    return ProductFact(
        code=state.code,
        as_of=file.date,
        type=kind,
        currency=currency,
        contract_size=sizes[0],
        underlying=state.underlying,
        decimals=min(places, 8) if places > usual_strike_places(currency) else None,
        versions={v: size for v, size in sorted(sizes.items()) if v and kind == "option"} or None,
    )


def _type(rows: list[Series], closes: set[Decimal]) -> ProductType | None:
    """The file does not give the type. A stock future settles near the share's one close."""
    if any(row.call_put for row in rows):
        return "option"
    prices = [row.settlement_price for row in rows if row.settlement_price]
    return "future" if len(closes) == 1 and prices and is_like_price(prices[0], min(closes)) else None
