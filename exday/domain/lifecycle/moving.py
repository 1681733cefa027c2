"""What follows an action's verdict: a new ISIN or name, a new code, or the end after a settlement."""

from functools import partial

from exday.domain import events as ev
from exday.domain.errors import Impossible
from exday.domain.lifecycle import reach, successors
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.timeline import Life, Phase, terms_of
from exday.domain.lifecycle.verdict import Outcome, Verdict


def _new_code(cum: CumDay, life: Life, verdict: Verdict | None) -> str | None:
    """A product takes the new code of a basket once it delivers that basket."""
    delivers_it = (
        verdict and not verdict.awaiting and (verdict.outcome == "adjusted" or verdict.basket_change)
    )
    return cum.action.new_codes.get(life.code) if delivers_it else None


def rename(cum: CumDay, life: Life, verdict: Verdict | None) -> None:
    """Give a product the action's new ISINs, name and code. `verdict` is None for one that does not trade."""
    if life in cum.holders:
        _rename_holder(cum, life, verdict)
        return
    action, outcome = cum.action, verdict.outcome if verdict else None
    if action.makes_basket and outcome != "adjusted":
        return  # it stays on the parent share
    underlying = action.new_underlying
    if not (underlying or reach.is_on_share(cum.timeline, action.underlying, life)):
        underlying = action.underlying
    if action.is_exchange and underlying not in (None, life.state.underlying):
        life.exchanged_from.add(action.underlying)
    if action.makes_basket:
        life.basket_has_isin = action.new_underlying is not None
    # An identity change has no other event, so it has this one even if nothing changes.
    _emit(
        cum,
        life,
        underlying,
        action.filed.new_name,
        _new_code(cum, life, verdict),
        always=outcome == "renamed",
    )


def _rename_holder(cum: CumDay, life: Life, verdict: Verdict | None) -> None:
    """A second basket renames the products that it names. A basket without an ISIN goes by its parent's."""
    action = cum.action
    if verdict is None or verdict.awaiting or verdict.basket_change is None:
        return
    if action.makes_basket and life.code in (*action.products, *action.new_codes):
        life.basket_has_isin = life.basket_has_isin or action.new_underlying is not None
        _emit(cum, life, action.new_underlying, action.filed.new_name, _new_code(cum, life, verdict))
    elif not (action.makes_basket or life.basket_has_isin) and life in cum.named_after_it:
        _emit(cum, life, action.new_underlying, None, None)


def _emit(
    cum: CumDay,
    life: Life,
    underlying: str | None,
    name: str | None,
    code: str | None,
    *,
    always: bool = False,
) -> None:
    state = life.state
    isin = (cum.action.filed.new_product_isins or {}).get(life.code)
    event = ev.Renamed(
        date=cum.ex_date,
        action=cum.action.name,
        underlying=underlying if underlying != state.underlying else None,
        isin=isin if isin != state.isin else None,
        new_name=name if name != state.name else None,
        new_code=code,
    )
    if always or event.underlying or event.isin or event.new_name or event.new_code:
        cum.timeline.emit(life, event)


def carry_on(cum: CumDay, verdicts: dict[Life, Verdict]) -> dict[Life, Outcome]:
    """End the lives that are settled or move to a new code. Returns the outcomes that successors depend on."""
    outcomes = {}
    for life, verdict in verdicts.items():
        if verdict.outcome == "settled":
            _end_settled(cum, life)
        elif code := _new_code(cum, life, verdict):
            _move(cum, life, code)
        if life not in cum.holders or life.code in (*cum.action.products, *cum.action.new_codes):
            outcomes[life.latest] = verdict.outcome
    return outcomes


def _end_settled(cum: CumDay, life: Life) -> None:
    timeline, name = cum.timeline, cum.action.name
    last_day = cum.action.filed.booked_out or cum.ex_date
    end = ev.Discontinued(date=last_day, action=name, reason="early_settlement")
    if last_day == cum.ex_date:
        timeline.end(life, end)
        return
    timeline.halt(life, ev.Halted(date=cum.ex_date, action=name, reason="early_settlement"))
    timeline.at(last_day, Phase.DISCONTINUATION, partial(timeline.emit_if_living, life, end))


def _move(cum: CumDay, life: Life, code: str) -> None:
    """The old code ends, and the product goes on under the new one with all that it had."""
    timeline, day, name = cum.timeline, cum.ex_date, cum.action.name
    if timeline.living(code):
        raise Impossible(f"the new code {code} is in use on {day}")
    moved = life.moved_to = timeline.begin(
        code, day, life.state.status, terms_of(life.state), name, life.state.evidence
    )
    moved.last_ex_date, moved.basket_has_isin = day, life.basket_has_isin
    moved.basis, moved.is_disputed, moved.adjusted_by = life.basis, life.is_disputed, life.adjusted_by
    successors.hand_over(timeline, life, moved, day, name)
    _keep_waiting(cum, life, moved)
    timeline.end(life, ev.Discontinued(date=day, action=name, reason="new_code"))


def _keep_waiting(cum: CumDay, old: Life, moved: Life) -> None:
    """Another action of that day may still lack an input. It is then pending on the new code too."""
    events = cum.timeline.decision.events[old.code]
    awaited = {event.action: event.awaiting for event in events if isinstance(event, ev.InputAwaited)}
    pending = {own.action for own in old.state.pending}
    for event in events:
        if isinstance(event, ev.ActionAnnounced) and event.action in pending and event.action in awaited:
            news = {"date": cum.ex_date, "pending_from": cum.ex_date, "awaiting": awaited[event.action]}
            cum.timeline.emit(moved, event.model_copy(update=news))
