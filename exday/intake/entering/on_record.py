"""What is on record of the values that can be entered for an action, so that a correction can start from them."""

from collections.abc import Iterator
from dataclasses import dataclass

from exday.domain.actions.kinds import Kind
from exday.domain.entered import NeededValue
from exday.domain.facts.combining import shown
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Close
from exday.domain.lifecycle.market_data import MarketData, close_isins, has_open_interest
from exday.intake.entering.draft import Draft, products_of, state_before
from exday.intake.entering.futures import futures_of
from exday.projections.questions import lookup
from exday.projections.views.impact import Impact
from exday.store.database import Transaction
from exday.store.records import folders
from exday.store.records.known import KnownLedger


@dataclass(frozen=True)
class OnRecord:
    """`values` has each value that can be entered, with "" for one that is not on record."""

    kind: Kind
    futures: list[str]
    values: dict[NeededValue, str]
    close_currency: str | None = None


def on_record(tx: Transaction, action_id: str) -> OnRecord:
    dossier = folders.load_dossier(KnownLedger(tx), [action_name(action_id)], every_report=False)
    draft = Draft(dossier, action_id)
    if action_name(action_id) not in draft.dossier:
        raise lookup.unknown_action(tx, action_id)
    values = {key: "" if value is None else shown(value) for key, value in values_on_record(draft).items()}
    close = _close(draft)
    currency = (close and close.currency) or values[NeededValue("currency")] or None
    return OnRecord(draft.summary.action.kind, list(futures_of(draft)), values, currency)


def values_on_record(draft: Draft) -> dict[NeededValue, object]:
    """Return each value that can be entered for the draft's action, with None for one that is not on record."""
    action = draft.summary.action
    values: dict[NeededValue, object] = {NeededValue("ex_date"): action.ex_date}
    values |= {NeededValue("terms", key): value for key, value in action.filed}
    values.update(_last_cum_day(draft))
    values.update(_product_terms(draft))
    for code in futures_of(draft):
        values.update(_way_to_the_end(draft.impact(code)))
    return values


def _product_terms(draft: Draft) -> Iterator[tuple[NeededValue, object]]:
    currencies = set()
    for code in products_of(draft):
        state = state_before(draft, code)
        yield NeededValue("size", code), state.contract_size if state else None
        if state and state.currency:
            currencies.add(state.currency)
    yield NeededValue("currency"), currencies.pop() if len(currencies) == 1 else None


def _close(draft: Draft) -> Close | None:
    day = draft.summary.last_cum_day
    if day is None:
        return None
    isins = close_isins(draft.summary.action.underlying, day, draft.dossier)
    return MarketData(draft.dossier).close(isins, day)


def _last_cum_day(draft: Draft) -> Iterator[tuple[NeededValue, object]]:
    summary, market = draft.summary, MarketData(draft.dossier)
    day = summary.last_cum_day
    close = _close(draft)
    yield NeededValue("close"), close and close.price
    yield NeededValue("official_price"), close and close.official_price
    for isin in summary.baskets:
        baskets_close = market.close([isin], day) if day else None
        yield NeededValue("close", isin), baskets_close and baskets_close.price
    for code in summary.products:
        yield NeededValue("open_interest", code), has_open_interest(market.report(code, day)) if day else None


def _way_to_the_end(impact: Impact) -> Iterator[tuple[NeededValue, object]]:
    code, introduced = impact.code, impact.successor_introduced
    halted, ended = impact.halted, impact.discontinued
    yield NeededValue("successor", code), impact.successor
    yield NeededValue("successor_starts", code), introduced.date if introduced else None
    yield NeededValue("open_interest_ends", code), halted.report_date if halted else None
    yield NeededValue("discontinued", code), ended.date if ended else None
