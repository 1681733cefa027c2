"""What is on record of the values that can be entered for an action, so that a correction can start from them."""

from collections.abc import Iterator
from dataclasses import dataclass

from exday.domain import events as ev
from exday.domain.actions.kinds import Kind
from exday.domain.entered import NeededValue
from exday.domain.facts.combining import shown
from exday.domain.facts.keys import action_name
from exday.domain.lifecycle.market_data import MarketData, close_isins, has_open_interest
from exday.intake.entering.draft import Draft
from exday.intake.entering.run_off import present_codes
from exday.projections.questions import lookup
from exday.store.database import Transaction
from exday.store.records import folders


@dataclass(frozen=True)
class OnRecord:
    """`values` has each value that can be entered, with "" for one that is not on record."""

    kind: Kind
    futures: list[str]
    values: dict[NeededValue, str]


def on_record(tx: Transaction, action_id: str) -> OnRecord:
    draft = Draft(folders.load_dossier(tx, [action_name(action_id)], tx.head()[0]), action_id)
    if action_name(action_id) not in draft.dossier:
        raise lookup.unknown_action(tx, action_id)
    action, futures = draft.summary.action, present_codes(draft)
    values: dict[NeededValue, object] = {NeededValue("ex_date"): action.ex_date}
    values |= {NeededValue("terms", key): value for key, value in action.filed}
    values.update(_last_cum_day(draft))
    for code in futures:
        values.update(_way_to_the_end(code, draft.decision.events.get(code, [])))
    return OnRecord(
        action.kind, futures, {key: "" if own is None else shown(own) for key, own in values.items()}
    )


def _last_cum_day(draft: Draft) -> Iterator[tuple[NeededValue, object]]:
    summary, market = draft.summary, MarketData(draft.dossier)
    day = summary.last_cum_day
    close = market.close(close_isins(summary.action.underlying, day, draft.dossier), day) if day else None
    yield NeededValue("close"), close and close.price
    yield NeededValue("official_price"), close and close.official_price
    for isin in summary.baskets:
        own = market.close([isin], day) if day else None
        yield NeededValue("close", isin), own and own.price
    for code in summary.products:
        yield NeededValue("open_interest", code), has_open_interest(market.report(code, day)) if day else None


def _way_to_the_end(code: str, events: list[ev.Event]) -> Iterator[tuple[NeededValue, object]]:
    found: dict[str, object] = dict.fromkeys(
        ("successor", "successor_starts", "open_interest_ends", "discontinued")
    )
    for event in events:
        if isinstance(event, ev.RunOffBegan) and event.successor:
            found["successor"] = event.successor
        elif isinstance(event, ev.NewContractIntroduced) and event.code != code:
            found["successor_starts"] = event.date
        elif isinstance(event, ev.Halted) and event.report_date:
            found["open_interest_ends"] = event.report_date
        elif isinstance(event, ev.Discontinued):
            found["discontinued"] = event.date
    return ((NeededValue(name, code), value) for name, value in found.items())
