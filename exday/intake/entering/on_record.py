"""What is on record of the values that can be entered for an action, so that a correction can start from them."""

from collections.abc import Iterator
from dataclasses import dataclass

from exday.domain.actions.kinds import Kind
from exday.domain.entered import NeededValue
from exday.domain.facts.combining import shown
from exday.domain.facts.keys import action_name
from exday.domain.lifecycle.market_data import MarketData, close_isins, has_open_interest
from exday.intake.entering.draft import Draft
from exday.intake.entering.run_off import present_codes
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


def on_record(tx: Transaction, action_id: str) -> OnRecord:
    draft = Draft(folders.load_dossier(KnownLedger(tx), [action_name(action_id)]), action_id)
    if action_name(action_id) not in draft.dossier:
        raise lookup.unknown_action(tx, action_id)
    action, futures = draft.summary.action, present_codes(draft)
    values: dict[NeededValue, object] = {NeededValue("ex_date"): action.ex_date}
    values |= {NeededValue("terms", key): value for key, value in action.filed}
    values.update(_last_cum_day(draft))
    for code in futures:
        values.update(_way_to_the_end(Impact(code, draft.decision.events.get(code, []), action_id)))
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


def _way_to_the_end(impact: Impact) -> Iterator[tuple[NeededValue, object]]:
    code, introduced, halted, ended = (
        impact.code,
        impact.successor_introduced,
        impact.halted,
        impact.discontinued,
    )
    yield NeededValue("successor", code), impact.successor
    yield NeededValue("successor_starts", code), introduced.date if introduced else None
    yield NeededValue("open_interest_ends", code), halted.report_date if halted else None
    yield NeededValue("discontinued", code), ended.date if ended else None
