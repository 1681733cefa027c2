"""A page that has been placed on its share and its action, and the facts that it has given so far."""

import datetime as dt
from dataclasses import dataclass, field

from exday.domain.advice import Message
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.lists import Action, Fact, Stated
from exday.domain.facts.page import Page
from exday.domain.fold import periods, state_on
from exday.domain.lifecycle.decision import ActionSummary, Decision
from exday.domain.rules.calendar import trading_day_before
from exday.domain.state import ProductStatus, ProductType
from exday.readers.formats.document import ReadOptions
from exday.readers.reading import Reading


@dataclass
class PlacedPage:
    name: str
    page: Page
    options: ReadOptions
    isin: str
    dossier: Dossier
    decision: Decision
    summary: ActionSummary | None = None  # the action on record
    ex_date: dt.date | None = None  # as the page or the option gives it
    markets: list[str] = field(default_factory=list)
    listed_types: dict[str, ProductType] = field(default_factory=dict)  # by the list of products on record
    reading: Reading = field(default_factory=Reading)
    action: Action | None = None  # with the page's news, once they are taken
    unused: list[str] = field(default_factory=list)  # sentences that were quoted in a warning

    @property
    def doubt(self) -> str | None:
        """Return why the action cannot be given a day. The user can overrule that only for a page with an R."""
        if self.page.called_off or (self.options.ex_date and self.page.results.r_factors):
            return None
        if self.page.denial:
            return f"it says {self.page.denial[:300]!r}"
        if self.page.is_pending:
            return "no sentence says outright that the offer has come to its end"
        return None

    @property
    def on_file(self) -> Action | None:
        return self.summary.action.filed if self.summary else None

    def states(self, day: dt.date) -> dict[str, ProductStatus]:
        """Return the family's products on a day, but for those that have ended."""
        states = (state_on(periods(code, events), day) for code, events in self.decision.events.items())
        return {state.code: state for state in states if state and state.status != "discontinued"}

    def cum_day(self, ex_date: dt.date) -> dt.date:
        """Return the last cum day on record, if products or the user have settled it. Else the calendar's."""
        summary = self.summary
        is_settled = summary and (summary.products or summary.action.filed.last_cum_day)
        if summary and is_settled and summary.action.ex_date == ex_date and summary.last_cum_day:
            return summary.last_cum_day
        return trading_day_before(ex_date, self.markets)

    def warn(self, message: str) -> None:
        self.reading.warnings.append(Message(f"{self.name}: ", message, "."))

    def note(self, message: str) -> None:
        self.reading.notes.append(Message(f"{self.name}: ", message, "."))

    def state(self, *facts: Fact, line: int | None = None) -> None:
        self.reading.facts += [Stated(fact, self.name, f"line {line}" if line else None) for fact in facts]
