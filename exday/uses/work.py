"""The work list: open breaks, next steps and waiting proposals."""

import datetime as dt
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal, get_args

from exday.domain.facts.keys import action_name
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.questions import actions, breaks, lookup
from exday.projections.questions.action_lines import ActionLine, Lines, Urgency
from exday.projections.views.breaks import Break
from exday.projections.views.next_steps import NEED_WORDS, Need
from exday.projections.views.trail import words
from exday.store.records.known import KnownLedger

TaskUrgency = Literal["break", "overdue", "due today", "approval", "coming"]


@dataclass(frozen=True)
class Task:
    """One thing to do. A step without `due` awaits Eurex, which has named no day for it."""

    action: str | None
    urgency: TaskUrgency
    company: str | None
    what: str
    codes: tuple[str, ...]
    command: str
    due: dt.date | None = None
    need: Need | None = None
    proposal: int | None = None

    @property
    def raises_alarm(self) -> bool:
        return self.urgency in ("break", "overdue")


@dataclass(frozen=True)
class WorkList:
    """`dated` actions have a step with a day, and come by that day. The `undated` ones come latest first."""

    breaks: list[Break]
    proposals: list[Proposal]
    dated: list[ActionLine]
    undated: list[ActionLine]
    lines: dict[str, ActionLine]  # of the actions that the breaks and proposals are about

    def with_urgency(self, urgency: Urgency) -> list[ActionLine]:
        return [line for line in self.dated if line.urgency == urgency]

    def company_of(self, action: str | None) -> str | None:
        line = self.lines.get(action or "")
        return line.company if line else None

    def tasks(self) -> list[Task]:
        """Return all there is to do, the most urgent first."""
        tasks = [*map(self._of_break, self.breaks), *map(self._of_proposal, self.proposals)]
        for line in (*self.dated, *self.undated):
            tasks += _of_steps(line)
        return sorted(tasks, key=lambda task: get_args(TaskUrgency).index(task.urgency))

    def _of_break(self, open_break: Break) -> Task:
        return Task(
            action=open_break.action,
            urgency="break",
            company=self.company_of(open_break.action),
            what=str(open_break.differences[0]),
            codes=(open_break.product,),
            command=f"exday breaks {shlex.quote(open_break.product)}",
            due=open_break.date,
        )

    def _of_proposal(self, proposal: Proposal) -> Task:
        action = next(iter(proposal.actions), None)
        return Task(
            action=action,
            urgency="approval",
            company=self.company_of(action),
            what=f"proposal {proposal.proposal} of {proposal.proposed_by}: {words(proposal.kind)}",
            codes=tuple(change.code for change in proposal.preview.products),
            command=f"exday approve {proposal.proposal}",
            proposal=proposal.proposal,
        )


def _of_steps(line: ActionLine) -> Iterator[Task]:
    for step in line.next:
        urgency = line.urgency if step.due and line.urgency else "coming"
        what = NEED_WORDS[step.need]
        yield Task(line.action, urgency, line.company, what, step.codes, step.command, step.due, step.need)


def _first_day(line: ActionLine) -> dt.date:
    return min((step.due for step in line.next if step.due), default=dt.date.max)


def work_list(known: KnownLedger, text: str, day: dt.date, most_undated: int | None) -> WorkList:
    """Return what there is to do on a day. With a text, only what concerns that company, code or ISIN."""
    lines, search = Lines(known, day), actions.Search(known, text)
    dated, undated = _actions_with_steps(known, lines, search, most_undated)
    open_breaks = breaks.listed(known, None, accepted_too=False)
    waiting = list(proposals.waiting(known.tx))
    action_ids = {each.action for each in open_breaks if each.action}
    action_ids |= {proposal.actions[0] for proposal in waiting if proposal.actions}
    if text.strip():
        action_ids = {action.name for action in search.latest_first(set(map(action_name, action_ids)))}
        open_breaks = [
            each for each in open_breaks if each.action in action_ids or each.product in search.codes
        ]
        waiting = [each for each in waiting if action_ids.intersection(each.actions) or _mentions(each, text)]
    lines_by_action = {}
    for action_id in action_ids:
        if line := lines.named(action_id):
            lines_by_action[action_id] = line
    return WorkList(open_breaks, waiting, dated, undated, lines_by_action)


def _actions_with_steps(
    known: KnownLedger, lines: Lines, search: actions.Search, most_undated: int | None
) -> tuple[list[ActionLine], list[ActionLine]]:
    """Return the actions that have a step with a day, by that day, and the latest of those whose steps have none."""

    def open_among(names: set[str]) -> Iterator[ActionLine]:
        announced = filter(lines.is_announced, search.latest_first(names))
        return (line for line in map(lines.line, announced) if line.next)

    waiting = list(open_among(actions.may_wait(known)))
    dated = sorted((line for line in waiting if _first_day(line) < dt.date.max), key=_first_day)
    others = actions.may_await_eurex(known.tx) - {action_name(line.action) for line in waiting}
    undated = [line for line in waiting if line not in dated]
    undated += islice(open_among(others), most_undated)
    undated.sort(key=lambda line: (line.ex_date or dt.date.max, line.action), reverse=True)
    return dated, undated[:most_undated]


def _mentions(proposal: Proposal, text: str) -> bool:
    """Return whether a proposal's preview has the text. Its action or product may not be on record yet."""
    preview = proposal.preview
    names = [*(change.code for change in preview.products), *(sheet.company for sheet in preview.sheets)]
    return lookup.holds_words(text, *names, *proposal.actions)
