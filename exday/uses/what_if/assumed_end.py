"""Assuming a future's way to its end: the successor's first day, the end of open interest, the discontinuation."""

import datetime as dt

from exday.domain import events as ev
from exday.domain.advice import Message, With
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.lists import Introduction, Successor
from exday.domain.lifecycle.market_data import MarketData, has_open_interest, interest_rows
from exday.intake.entering.futures import futures_of
from exday.intake.entering.meant import entered_under, named_future
from exday.intake.entering.run_off import futures_that_end
from exday.intake.entering.successors import replaces
from exday.projections.views.impact import Impact
from exday.uses.what_if.aftermath import Aftermath
from exday.uses.what_if.assuming import Assuming, day_given
from exday.uses.what_if.life import Life, life_with
from exday.uses.what_if.setting_aside import OwnFacts, without

_NO_FUTURE_ENDS = "The action adjusts no future, so none is taken to its end."


def successor(assuming: Assuming, given: object) -> None:
    """Assume a successor. One that only gets another code keeps its real first day, and all that followed."""
    draft = assuming.draft
    before = [draft.impact(code) for code in futures_of(draft)]
    assuming.as_entered("successor", given)
    if "successor_starts" in draft.given:
        return
    for impact in before:
        real, new_code = impact.successor_introduced, draft.impact(impact.code).successor
        if real and real.date and new_code and not draft.impact(impact.code).successor_introduced:
            introduction = Introduction(code=new_code, date=real.date, action=real.action)
            assuming.state(introduction)
            assuming.facts.append(introduction)
            assuming.sentences.append(f"The successor {new_code} starts on {real.date}, as {real.code} did.")


def successor_starts(assuming: Assuming, given: object) -> None:
    """Assume the successors' first day. One that has no code gets a stand-in."""
    day, action = day_given(given, "successor_starts"), assuming.draft.summary.action
    if not action.new_futures:
        message = Message(f"The {action} names no successor. Give it one ", With("successor", "CODE"), ".")
        raise Refused(Problem(message, key="successor"))
    coded, stand_ins = [], set()
    for number, successor in enumerate(action.new_futures, 1):
        code = successor.code or _code_in_a_circular(assuming, successor)
        if _is_meant(assuming, successor):
            if code is None:
                code = f"NEW{number}"
                stand_ins.add(code)
            assuming.draft.successors.append(code)
        coded.append(successor.model_copy(update={"code": code}))
    of_options = [successor for successor in action.successors if successor.type == "option"]
    assuming.amend(successors=(*coded, *of_options))
    if not _any_comes(assuming):
        return
    for fact in assuming.enter("successor_starts", day):
        assert isinstance(fact, Introduction)
        aside = " (a stand-in: the notice gives no code)" if fact.code in stand_ins else ""
        assuming.sentences.append(f"The successor {fact.code}{aside} starts on {fact.date}.")


def _any_comes(assuming: Assuming) -> bool:
    """Take the successors that are dropped out of those that are to start. Return whether any is left."""
    draft = assuming.draft
    dropped = {code for code in draft.successors if _is_dropped(draft.impact(code))}
    for code in sorted(dropped):
        assuming.sentences.append(f"The successor {code} does not start, since no future is adjusted for it.")
    draft.successors = [code for code in draft.successors if code not in dropped]
    return bool(draft.successors) or not dropped


def _is_dropped(impact: Impact) -> bool:
    return any(isinstance(event, ev.SuccessorDropped) for event in impact.events)


def _code_in_a_circular(assuming: Assuming, successor: Successor) -> str | None:
    for introduction in facts_of(assuming.draft.dossier, Introduction):
        if introduction.action == assuming.action.name and introduction.type in (None, successor.type):
            return introduction.code
    return None


def _is_meant(assuming: Assuming, successor: Successor) -> bool:
    code = named_future(assuming.draft)
    return code is None or replaces(successor, futures_of(assuming.draft)[code])


def open_interest_ends(assuming: Assuming, given: object) -> None:
    day = day_given(given, "open_interest_ends")
    if day < assuming.action.due:
        raise Refused(f"Open interest cannot end on {day}, before the ex date {assuming.action.due}.")
    futures = _futures_that_end(assuming)
    for code in futures:
        _let_reports_agree(assuming, code, day)
        _enter_for(assuming, code, "open_interest_ends", day)
        _set_aside_end_before(assuming, code, day)
    if futures:
        assuming.sentences.append(f"Open interest in {', '.join(futures)} ends on {day}.")


def _life_at_the_ex_date(assuming: Assuming, code: str) -> Life | None:
    return life_with(code, assuming.draft.decision.events[code], assuming.action.due)


def _let_reports_agree(assuming: Assuming, code: str, day: dt.date) -> None:
    """Let this life of the code have open interest until that day, and none from then on."""
    life = _life_at_the_ex_date(assuming, code)
    cum_day, until = assuming.draft.cum_day, life.until if life else dt.date.max
    for report_day, report in MarketData(assuming.draft.dossier).reports.get(code, {}).items():
        should_have_some = report_day < day
        says_otherwise = has_open_interest(report) not in (should_have_some, None)
        if cum_day < report_day < until and says_otherwise:
            assuming.state(*interest_rows(code, report_day, report, exists=should_have_some))


def _set_aside_end_before(assuming: Assuming, code: str, day: dt.date) -> None:
    """Set aside a future's real end, if it comes by the day until which there is open interest."""
    draft, life = assuming.draft, _life_at_the_ex_date(assuming, code)
    if life and life.end and life.end.date and life.end.date <= day:
        end = Aftermath("end", code, assuming.action.due, life.until, life.end.date)
        draft.replace(without(end, draft.dossier, draft.decision, OwnFacts(())))
        assuming.sentences.append(str(end))


def discontinued(assuming: Assuming, given: object) -> None:
    day = day_given(given, "discontinued")
    futures = _futures_that_end(assuming)
    for code in futures:
        _enter_for(assuming, code, "discontinued", day)
    if futures:
        assuming.sentences.append(f"Eurex discontinues {', '.join(futures)} on {day}.")


def _futures_that_end(assuming: Assuming) -> list[str]:
    if code := named_future(assuming.draft):
        return [code]
    futures = futures_that_end(assuming.draft)
    if not futures and _NO_FUTURE_ENDS not in assuming.sentences:
        assuming.sentences.append(_NO_FUTURE_ENDS)
    return futures


def _enter_for(assuming: Assuming, code: str, name: str, given: object) -> None:
    """Enter a value for one future, whichever product the scenario names."""
    named = assuming.draft.named
    assuming.draft.named = entered_under(code)
    assuming.enter(name, given)
    assuming.draft.named = named
