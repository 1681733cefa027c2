"""Which action on record a scenario means, where it gives a company, a code or an ISIN in place of an id."""

import datetime as dt
from itertools import islice

from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.lists import Action
from exday.projections.questions import actions, companies, lookup
from exday.projections.questions.action_lines import Lines
from exday.store import queries
from exday.store.records.known import KnownLedger

MAX_NAMED = 10  # actions in one message
_MAX_CANDIDATES = 50  # more are not looked through for one that waits


def action_meant_by(known: KnownLedger, text: str) -> str | None:
    """Return the id of the one action that a text finds; of several, the one that awaits an input."""
    name = _code_or_isin(known, text)
    if name is None and companies.may_be_a_mistyped_code(text):
        return None
    fitting = list(islice(actions.Search(known, name or text).latest_first(), _MAX_CANDIDATES + 1))
    if 1 < len(fitting) <= _MAX_CANDIDATES:
        fitting = _awaiting_an_input(known, fitting) or fitting
    if len(fitting) > 1:
        names = ", ".join(action.name for action in fitting[:MAX_NAMED])
        raise Refused(Problem(f"{quoted(text)} fits several actions. Name one: {names}.", key="action"))
    return fitting[0].name if fitting else None


def _code_or_isin(known: KnownLedger, text: str) -> str | None:
    """Return the code or the ISIN on record that a text is, else the ISIN of the company that it names."""
    word = text.strip().upper()
    if lookup.is_name(word) and (queries.streams_naming(known.tx, word) or lookup.by_isin(known, word)):
        return word
    return companies.share_of(known, text)


def _awaiting_an_input(known: KnownLedger, candidates: list[Action]) -> list[Action]:
    lines = Lines(known, dt.date.max)
    return [action for action in candidates if any(step.due for step in lines.line(action).next)]
