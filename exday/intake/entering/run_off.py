"""Entering a future's end: the first close without open interest, and the discontinuation."""

import datetime as dt
from collections.abc import Sequence

from exday.domain import events as ev
from exday.domain.advice import AsCorrection, Message, With
from exday.domain.errors import Refused
from exday.domain.facts.lists import Close, Discontinuation
from exday.domain.lifecycle.market_data import MarketData, has_open_interest, interest_rows
from exday.intake.entering.draft import Draft
from exday.intake.entering.futures import futures_of, needing
from exday.intake.entering.meant import named_future
from exday.projections.views.impact import EndStep
from exday.projections.views.lives import life_on


def futures_that_end(draft: Draft) -> list[str]:
    """Return the action's futures, without those that it leaves as they are."""
    futures = futures_of(draft)
    return [code for code, future in futures.items() if not _is_left_alone(draft, future.code)]


def _is_left_alone(draft: Draft, code: str) -> bool:
    impact = draft.impact(code)
    return bool(impact.waived) and not any(isinstance(event, ev.RunOffBegan) for event in impact.events)


def _futures_meant(draft: Draft, step: EndStep) -> list[str]:
    """Return the future that the user named. Else all of the action for which the step is still to come.

    A correction is for those that have the step behind them.
    """
    if draft.code and draft.action_id is None:
        return [draft.code]
    named = named_future(draft) or draft.code
    if named:
        return [named]
    futures = futures_that_end(draft)
    done = [code for code in futures if _has_taken(draft, code, step)]
    if draft.wins and done:
        return done
    to_come = [code for code in futures if code not in done and not draft.impact(code).discontinued]
    if due := needing(draft, step):
        _note_those_left_out(draft, due, to_come)
        return due
    all_futures = list(futures_of(draft))
    if not futures and len(all_futures) != 1:
        raise Refused(
            "The action sends no future to its end. Name the future instead of the action. "
            f"Its futures are: {', '.join(all_futures) or 'none'}."
        )
    return to_come or futures or all_futures


def _note_those_left_out(draft: Draft, due: list[str], to_come: list[str]) -> None:
    left_out = [code for code in to_come if code not in due]
    if left_out:
        draft.notes.append(
            f"This is taken only for {', '.join(due)}, whose next step it is. "
            f"If it holds for {', '.join(left_out)} too, name that future."
        )


def _has_taken(draft: Draft, code: str, step: EndStep) -> bool:
    impact = draft.impact(code)
    if step == "discontinuation":
        return impact.discontinued is not None
    return impact.halted is not None and impact.halted.report_date is not None


def _life_meant(draft: Draft, code: str, day: dt.date) -> Sequence[ev.Event]:
    """Return the life of a code that has this day. Refuse if the action is of another."""
    life = life_on(draft.decision.events[code], day)
    actions_life = draft.impact(code).life if draft.action_id else ()
    if actions_life and actions_life[0] is not life[0]:
        raise Refused(
            f"{day} is in another life of {code} than the {draft.summary.action}: Eurex has used the code "
            f"again. Check the day. To end that other product, name {code} without the action."
        )
    return life


def open_interest_ends(draft: Draft, given: object) -> None:
    day = draft.value(Close, "date", given)
    for code in _futures_meant(draft, "open_interest_ends"):
        life = _life_meant(draft, code, day)
        ex_dates = [e.date for e in life if isinstance(e, ev.Adjusted | ev.InputAwaited) and e.date]
        if ex_dates and day < ex_dates[0]:
            raise Refused(
                Message(
                    f"Open interest in {code} cannot end on {day}, before the ex date {ex_dates[0]}. "
                    "If it had none on the last cum day, say so ",
                    With("open_interest", f"{code}=no"),
                    ".",
                )
            )
        _take_back_earlier_end(draft, code, life, day)
        report = MarketData(draft.dossier).report(code, day)
        draft.state(*interest_rows(code, day, report, exists=False))


def _take_back_earlier_end(draft: Draft, code: str, life: Sequence[ev.Event], day: dt.date) -> None:
    """If this is the first close without open interest, then those before it had some."""
    ended = next((event.report_date for event in life if isinstance(event, ev.Halted)), None)
    if ended is None or ended >= day:
        return
    if not draft.wins:
        raise Refused(
            Message(
                f"Open interest in {code} ended on {ended} already. If {day} is right, enter it ",
                AsCorrection(),
                ".",
            )
        )
    for reported, report in MarketData(draft.dossier).reports[code].items():
        if ended <= reported < day and has_open_interest(report) is False:
            draft.state(*interest_rows(code, reported, report, exists=True))


def discontinued(draft: Draft, given: object) -> None:
    day = draft.value(Close, "date", given)
    codes = _futures_meant(draft, "discontinuation")
    for code in codes:
        _life_meant(draft, code, day)
    draft.state(*(Discontinuation(product=code, date=day) for code in codes))
