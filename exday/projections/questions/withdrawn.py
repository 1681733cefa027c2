"""The actions that had a date and have none now, since they were retracted or put off without a new one."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace

from exday.domain.facts.keys import folder_of
from exday.domain.facts.lists import Action
from exday.projections.questions.action_lines import ActionLine, Lines
from exday.projections.questions.actions import Search
from exday.store import queries
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, Filed, read_facts


def withdrawn(known: KnownLedger, text: str, day: dt.date) -> list[ActionLine]:
    """Return each such action that `text` finds, with the days that it last had, as cancelled."""
    lines = []
    for key, filings in _filings_by_action(known).items():
        dated = [index for index, filed in enumerate(filings) if _has_a_date(filed)]
        if not dated or _has_a_date(filings[-1]):
            continue
        withdrawal = filings[dated[-1] + 1]
        before = KnownLedger(known.tx, withdrawal.entry - 1)
        for action in Search(before, text).latest_first({key}):
            lines.append(replace(Lines(before, day).line(action), next=(), urgency=None, cancelled=True))
    return lines


def _filings_by_action(known: KnownLedger) -> dict[str, list[Filed]]:
    """Return the filings of each action that has been changed, oldest first."""
    rows = sorted(queries.streams_starting(known.tx, FACTS_PREFIX + folder_of(Action, "")))
    changed = {stream for stream, version, _ in rows if version > 1}
    filings = defaultdict(list)
    for stream, version, state in rows:
        if stream in changed:
            filed = read_facts(stream, version, state)
            if filed.entry <= known.entry:
                filings[filed.key].append(filed)
    return filings


def _has_a_date(filed: Filed) -> bool:
    return any(isinstance(fact, Action) and fact.day for fact in filed.folder)
