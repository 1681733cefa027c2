"""From users' files to facts. A price file or a page is set against what is on record."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import WholeList
from exday.domain.facts.merge import Merged
from exday.domain.facts.page import MarkedPage, Page
from exday.intake.entry_plan import MAX_WARNED, evidence, planned
from exday.intake.introductions import with_their_actions
from exday.intake.price_file import from_price_file
from exday.intake.so_far import FactsSoFar
from exday.ledger.planning import Plan
from exday.progress import Progress, log, tracked
from exday.projections.questions import lookup
from exday.projections.views.differences import Reconciliation
from exday.projections.views.page_report import PageFigures, page_report
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import Document, ReadOptions, Source, load_all
from exday.readers.reading import Reading
from exday.readers.recognise import Content, read
from exday.store.records.known import KnownLedger


class _Result(NamedTuple):
    """The figures that a page publishes for an action."""

    file: str
    figures: PageFigures
    action_id: str


@dataclass
class BesideTheFacts:
    """What else comes of setting files against a ledger."""

    taken_back: Merged
    excerpts: dict[Document, bytes] = field(default_factory=dict)  # what is kept of each price file
    pages: list[MarkedPage] = field(default_factory=list)
    results: list[_Result] = field(default_factory=list)


@dataclass
class Intake:
    """Files that are read, but not yet set against a ledger."""

    options: ReadOptions
    contents: list[tuple[Document, Content]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    drafts: list[str] = field(default_factory=list)
    call_has_a_list: bool = False  # whether a whole list came with the call, in these files or in others

    @classmethod
    def of(cls, sources: Sequence[Source], options: ReadOptions | None, progress: Progress) -> "Intake":
        intake = cls(options or ReadOptions())
        documents, intake.problems = load_all(sources)
        for document in tracked(documents, progress, "Reading files", len(documents)):
            try:
                content = read(document, intake.options)
            except Refused as refused:
                intake.problems += refused.problems
                if refused.draft:
                    intake.drafts.append(refused.draft)
                continue
            log("file_read", file=document.name, bytes=len(document.content))
            intake.contents.append((document, content))
        intake.call_has_a_list = any(is_whole_list(content) for _, content in intake.contents)
        return intake

    @property
    def draft(self) -> str | None:
        return "\n".join(self.drafts) or None

    def facts(self, known: KnownLedger, *, correct: bool = True) -> tuple[Reading, BesideTheFacts]:
        """Return the facts of all files, with the problems found so far."""
        total = Reading(problems=list(self.problems))
        so_far = FactsSoFar(known, total.facts)
        beside = BesideTheFacts(so_far.taken_back)
        # Each kind of file needs what the kinds before it say.
        for document, content in sorted(self.contents, key=lambda pair: _turn(pair[1])):
            try:
                if isinstance(content, PriceFile):
                    dossier = so_far.dossier(also=lookup.adjusting_on(known.tx, content.date))
                    reading, excerpt = from_price_file(known, document.name, content, dossier)
                    beside.excerpts[document] = excerpt
                elif isinstance(content, Page):
                    reading = self._take_page(so_far, document.name, content, beside, correct=correct)
                else:
                    reading = content
                total.extend(reading)
            except Refused as refused:
                total.problems += refused.problems
        if self.options.whole_list and not self.call_has_a_list:
            total.notes.append(
                Message("No file is a table of products, so ", Option("whole_list"), " has no effect.")
            )
        total.facts[:] = with_their_actions(so_far, total.notes)
        return total, beside

    def _take_page(
        self, so_far: FactsSoFar, name: str, page: Page, beside: BesideTheFacts, *, correct: bool
    ) -> Reading:
        """Return a page's facts. Its marks and its figures go to `beside`."""
        # Only a page waits for these imports.
        from exday.intake.pages.action import take_page
        from exday.intake.pages.marks import marked
        from exday.intake.pages.placing import place
        from exday.intake.taking_back import taken_back

        placed = place(so_far, name, page, self.options)
        if correct and placed.on_file and page.results:
            so_far.taken_back.folders |= taken_back(so_far.known, placed.on_file.name, name, page)
            if so_far.taken_back.folders:
                placed = place(so_far, name, page, replace(self.options, action=placed.on_file.name))
        action_id, figures = take_page(placed, correct=correct)
        if figures:
            beside.results.append(_Result(name, figures, action_id))
        beside.pages.append(marked(placed))
        return placed.reading

    def plan(self, known: KnownLedger, progress: Progress, *, correct: bool) -> Plan:
        """Return the entry that records the files."""
        reading, beside = self.facts(known, correct=correct)
        sources = [evidence(document, beside.excerpts.get(document)) for document, _ in self.contents]
        plan = planned(
            known, reading, sources, progress, correct=correct, draft=self.draft, replaced=beside.taken_back
        )
        plan.pages = beside.pages
        for result in beside.results:
            _reconcile(plan, result)
        return plan


def is_whole_list(content: Content) -> bool:
    return isinstance(content, Reading) and any(
        isinstance(stated.fact, WholeList) for stated in content.facts
    )


def _turn(content: Content) -> int:
    """Return a file's turn: facts come first, then pages that name their kind, other pages, and the price file."""
    if isinstance(content, Reading):
        return 1
    if isinstance(content, Page):
        return 2 if content.kind else 3
    return 4


def _reconcile(plan: Plan, result: _Result) -> None:
    """Add to the plan how a page's figures compare with those that the entry gives."""
    for change in plan.changes:
        for summary in change.decision.actions:
            if summary.action.name != result.action_id:
                continue
            report = page_report(result.figures, summary, change.decision.events, is_recorded=True)
            plan.reconciled = (plan.reconciled or Reconciliation()) + report
            plan.warnings += [f"{result.file}: {cause}" for cause in report.causes]
            for difference in report.differences[:MAX_WARNED]:
                plan.warnings.append(f"{result.file}, line {difference.line}: {difference}.")
