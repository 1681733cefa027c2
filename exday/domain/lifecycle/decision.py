"""What `decide` returns."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.factor import Factor
from exday.domain.state import Input


class Remark(NamedTuple):
    """A warning or a refusal, with the folders of the facts that it is about."""

    message: str
    about: tuple[str, ...]


@dataclass(frozen=True)
class ActionSummary:
    """What came of one action, for receipts and worksheets. It is not stored."""

    action: CorporateAction
    last_cum_day: dt.date | None
    factor: Factor | None
    products: tuple[str, ...]
    awaiting: dict[str, tuple[Input, ...]]  # by product; under "" when none is known
    cancelled: bool = False
    inferred_markets: tuple[str, ...] = ()
    baskets: tuple[str, ...] = ()  # the ISINs of baskets whose closes it needs, too


@dataclass
class Decision:
    """All that follows from a family's facts. With a refusal, its events count for nothing."""

    events: dict[str, list[ev.Event]] = field(default_factory=lambda: defaultdict(list))
    actions: list[ActionSummary] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    refusals: list[Remark] = field(default_factory=list)

    @property
    def standing_actions(self) -> list[CorporateAction]:
        """Return the actions that were not cancelled."""
        return [summary.action for summary in self.actions if not summary.cancelled]

    def named(self, name: str) -> list[ActionSummary]:
        """Return the action with this id; else those that have it in capitals, or as their share and ex date."""
        exact = [summary for summary in self.actions if summary.action.name == name]
        if exact:
            return exact
        return [summary for summary in self.actions if name.upper() in _spellings(summary.action)]


def _spellings(action: CorporateAction) -> tuple[str, str]:
    return action.name, f"{action.underlying}-{action.filed.ex_date}"
