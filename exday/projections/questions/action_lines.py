"""An action as a line of a list: its company, its R, and what it needs next."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Action
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Factor, is_worthless_right, pricing, quote_of
from exday.projections.projector import reach_rows
from exday.projections.questions import lookup
from exday.projections.questions.likely_successors import likely_successor
from exday.projections.views.breaks import breaks_of
from exday.projections.views.impact import Impact
from exday.projections.views.next_steps import NextStep, steps_of, with_likely_successors
from exday.store import queries
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import load_outline

Urgency = Literal["overdue", "due today", "coming"]


@dataclass(frozen=True)
class ActionLine:
    """An action in a list, with what it needs next."""

    action: str
    company: str | None
    kind: str
    underlying: str
    last_cum_day: dt.date | None
    ex_date: dt.date | None
    r_factor: Decimal | None
    codes: tuple[str, ...]
    next: tuple[NextStep, ...]
    urgency: Urgency | None  # None if nothing is left to do
    cancelled: bool = False
    open_breaks: int = 0  # how many of its products have one under this action


class Lines:
    """Works out the actions' lines as of an entry, for a day.

    The stored events, without their series, mostly suffice. A family is decided only where they do not.
    """

    def __init__(self, known: KnownLedger, day: dt.date) -> None:
        self.known, self.day = known, day
        self._decisions: dict[str, Decision] = {}

    def is_announced(self, action: Action) -> bool:
        return not action.announced or action.announced <= self.day

    def named(self, action_id: str) -> ActionLine | None:
        names = [action_name(action_id)] if action_id.isprintable() else []
        return next(map(self.line, folders.actions(self.known, names)), None)

    def _decision(self, action: Action) -> Decision:
        from exday.domain.decide import decide  # slow, and seldom needed

        if action.name not in self._decisions:
            dossier = folders.load_dossier(self.known, [action_name(action.name)], every_report=False)
            decision = decide(dossier)
            self._decisions[action.name] = decision
            for summary in decision.actions:
                self._decisions[summary.action.name] = decision
        return self._decisions[action.name]

    def _summary(self, action: Action) -> ActionSummary | None:
        summaries = self._decision(action).actions
        return next((summary for summary in summaries if summary.action.name == action.name), None)

    def _codes(self, action: Action) -> Sequence[str]:
        """Return the products that the action reaches. The projection knows only today's."""
        name = action_name(action.name)
        if self.known.is_latest:
            return queries.codes_named(self.known.tx, [name])
        streams = sorted(self._decision(action).events.items())
        return [code for code, events in streams if (name, code) in reach_rows(code, events)]

    def _impact(self, code: str, action: CorporateAction) -> Impact:
        return Impact(code, load_outline(self.known, code, action.name, action.due), action.name)

    def _under_new_codes(self, impacts: list[Impact], action: CorporateAction) -> list[Impact]:
        """Return the impacts on the codes to which the action has moved its products."""
        new_codes = {impact.renamed.new_code for impact in impacts if impact.renamed}
        new_codes -= {impact.code for impact in impacts}
        return [self._impact(code, action) for code in new_codes if code]

    def _needs_deciding(self, action: CorporateAction, impacts: list[Impact]) -> bool:
        """Return whether the events leave open what R is, or which closes a basket lacks."""
        if not impacts:
            return True
        awaited = {need for impact in impacts if impact.awaited for need in impact.awaiting}
        if awaited and self._may_have_a_basket(impacts):
            return True
        if _shares_factor(impacts) or not action.has_factor:
            return False
        # No event has the share's R. Deciding finds it, unless a product waits for something that R needs.
        needed_for_r = pricing(action, quote_of(None, None)).awaiting
        return awaited.isdisjoint(needed_for_r)

    def _may_have_a_basket(self, impacts: list[Impact]) -> bool:
        if not self.known.is_latest:  # the projection knows only today's baskets
            return True
        codes = [impact.code for impact in impacts]
        return any(state.basket for state in lookup.last_states(self.known.tx, codes))

    def _with_offers(self, step: NextStep, action: CorporateAction) -> NextStep:
        """Return the step with the likely successor offered, where it asks for one."""
        likely = {}
        for value in step.inputs:
            if value.name == "successor" and value.of:
                successor = likely_successor(self.known, value.of, action.due)
                if successor:
                    likely[value.of] = successor
        return with_likely_successors(step, likely) if likely else step

    def line(self, filed: Action) -> ActionLine:
        """Return the action's line from its stored events. A decision fills in what they leave open."""
        action, codes = CorporateAction.of(filed), self._codes(filed)
        impacts = [self._impact(code, action) for code in codes]
        impacts = [impact for impact in impacts if impact.events]
        factor = _shares_factor(impacts)
        cum_day = next((impact.announced.last_cum_day for impact in impacts if impact.announced), None)
        cancelled = any(impact.cancelled for impact in impacts)
        summary = self._summary(filed) if self._needs_deciding(action, impacts) else None
        if summary:
            factor = factor or summary.factor
            cum_day = cum_day or summary.last_cum_day
            cancelled = cancelled or summary.cancelled
        steps: list[NextStep] = []
        if not cancelled:
            steps = steps_of(filed, impacts + self._under_new_codes(impacts, action), summary)
        return ActionLine(
            action=action.name,
            company=filed.company or lookup.name_before(self.known, codes, action.due),
            kind=action.kind,
            underlying=action.underlying,
            last_cum_day=cum_day,
            ex_date=action.ex_date,
            r_factor=factor.r if factor and not is_worthless_right(action, factor) else None,
            codes=tuple(codes),
            next=tuple(self._with_offers(step, action) for step in steps),
            urgency=_urgency(steps, action.due, self.day),
            cancelled=cancelled,
            open_breaks=sum(map(_has_open_break, impacts)),
        )


def _has_open_break(impact: Impact) -> bool:
    return any(not a_break.accepted for a_break in breaks_of(impact.code, impact.compared))


def _shares_factor(impacts: list[Impact]) -> Factor | None:
    """Return the R of the share itself. Group IT21, basket futures and total return futures may have another."""
    for impact in impacts:
        event = impact.adjusted
        if event and event.factor and event.adjustment:
            may_differ = (
                event.factor.it21 or event.factor.rule == "basket_future" or event.adjustment.keeps_price
            )
            if not may_differ:
                return event.factor
    return None


def _urgency(steps: list[NextStep], ex_date: dt.date, today: dt.date) -> Urgency | None:
    if not steps:
        return None
    if not any(step.due and step.due <= today for step in steps):
        return "coming"
    return "overdue" if ex_date <= today else "due today"
