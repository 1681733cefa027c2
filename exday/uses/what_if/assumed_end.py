"""Assuming a future's way to its end: the successor's first day, the end of open interest, the discontinuation."""

import datetime as dt

from exday.domain.advice import Message, Option, With
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.lists import Close, Introduction, Successor
from exday.domain.lifecycle.market_data import MarketData, has_open_interest, interest_rows
from exday.intake.entering.futures import futures_of
from exday.intake.entering.meant import entered_under, named_future
from exday.intake.entering.run_off import futures_that_end
from exday.intake.entering.successors import replaces
from exday.readers.facts.rows import one_value
from exday.uses.what_if.aftermath import next_life_begins, real_end
from exday.uses.what_if.assuming import Assuming
from exday.uses.what_if.setting_aside import OwnFacts, without

_NO_FUTURE_ENDS = "The action adjusts no future, so none is taken to its end."


def successor_starts(assuming: Assuming, given: object) -> None:
    action = assuming.draft.summary.action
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
    for fact in assuming.enter("successor_starts", given):
        assert isinstance(fact, Introduction)
        aside = " (a stand-in: the notice gives no code)" if fact.code in stand_ins else ""
        assuming.sentences.append(f"The successor {fact.code}{aside} starts on {fact.date}.")


def _code_in_a_circular(assuming: Assuming, successor: Successor) -> str | None:
    for introduction in facts_of(assuming.draft.dossier, Introduction):
        if introduction.action == assuming.action.name and introduction.type in (None, successor.type):
            return introduction.code
    return None


def _is_meant(assuming: Assuming, successor: Successor) -> bool:
    code = named_future(assuming.draft)
    return code is None or replaces(successor, futures_of(assuming.draft)[code])


def open_interest_ends(assuming: Assuming, given: object) -> None:
    day = one_value(Close, "date", given, Option("open_interest_ends"))
    if day < assuming.action.due:
        raise Refused(f"Open interest cannot end on {day}, before the ex date {assuming.action.due}.")
    futures = _futures_that_end(assuming)
    for code in futures:
        _let_reports_agree(assuming, code, day)
        _enter_for(assuming, code, "open_interest_ends", day)
        _set_aside_end_before(assuming, code, day)
    if futures:
        assuming.sentences.append(f"Open interest in {', '.join(futures)} ends on {day}.")


def _let_reports_agree(assuming: Assuming, code: str, day: dt.date) -> None:
    """In this life of the code, there is open interest until that day, and none from then on."""
    draft = assuming.draft
    cum_day, next_life = draft.cum_day, next_life_begins(draft.decision.events[code], assuming.action.due)
    for reported, report in MarketData(draft.dossier).reports.get(code, {}).items():
        if cum_day < reported < next_life and has_open_interest(report) is (reported >= day):
            assuming.state(*interest_rows(code, reported, report, exists=reported < day))


def _set_aside_end_before(assuming: Assuming, code: str, day: dt.date) -> None:
    """A future that is assumed to have open interest until a day has not ended before it."""
    draft = assuming.draft
    if end := real_end(code, draft.decision.events[code], assuming.action.due, day):
        draft.replace(without(end, draft.dossier, draft.decision, OwnFacts(())))
        assuming.sentences.append(str(end))


def discontinued(assuming: Assuming, given: object) -> None:
    day = one_value(Close, "date", given, Option("discontinued"))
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
    named, assuming.draft.named = assuming.draft.named, entered_under(code)
    assuming.enter(name, given)
    assuming.draft.named = named
