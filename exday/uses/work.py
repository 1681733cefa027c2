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
        """The most urgent first."""
        found = [*map(self._of_break, self.breaks), *map(self._of_proposal, self.proposals)]
        found += [task for line in (*self.dated, *self.undated) for task in _of_steps(line)]
        return sorted(found, key=lambda task: get_args(TaskUrgency).index(task.urgency))

    def _of_break(self, found: Break) -> Task:
        command = f"exday breaks {shlex.quote(found.product)}"
        what = str(found.differences[0])
        return Task(
            found.action, "break", self.company_of(found.action), what, (found.product,), command, found.date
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
    """With a text, only what concerns that company, code or ISIN."""
    lines, search = Lines(known, day), actions.Search(known, text)

    def open_among(names: set[str]) -> Iterator[ActionLine]:
        announced = filter(lines.is_announced, search.latest_first(names))
        return (line for line in map(lines.line, announced) if line.next)

    waiting = list(open_among(actions.may_wait(known)))
    dated = sorted((line for line in waiting if _first_day(line) < dt.date.max), key=_first_day)
    others = actions.may_await_eurex(known.tx) - {action_name(line.action) for line in waiting}
    undated = [line for line in waiting if line not in dated]
    undated += islice(open_among(others), most_undated)
    undated.sort(key=lambda line: (line.ex_date or dt.date.max, line.action), reverse=True)

    found, proposed = (
        breaks.listed(known, None, accepted_too=False),
        list(proposals.waiting(known.tx)),
    )
    about = {own.action for own in found if own.action} | {
        name for own in proposed for name in own.actions[:1]
    }
    if text.strip():
        names = {action_name(name) for name in about}
        about = {action.name for action in search.latest_first(names)}
        found = [own for own in found if own.action in about or own.product in search.codes]
        proposed = [own for own in proposed if about.intersection(own.actions) or _mentions(own, text)]
    named = {name: line for name in about if (line := lines.named(name))}
    return WorkList(found, proposed, dated, undated[:most_undated], named)


def _mentions(proposal: Proposal, text: str) -> bool:
    """A proposal's action or product may not be on record yet."""
    preview = proposal.preview
    names = [*(change.code for change in preview.products), *(sheet.company for sheet in preview.sheets)]
    return lookup.holds_words(text, *names, *proposal.actions)
