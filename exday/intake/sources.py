"""From users' files to facts. A price file or a page is set against what is on record."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import Close, Series, WholeList
from exday.domain.facts.merge import Merged
from exday.domain.facts.page import MarkedPage, Page
from exday.intake.introductions import with_their_actions
from exday.intake.price_file import from_price_file
from exday.intake.so_far import FactsSoFar
from exday.ledger import planning
from exday.ledger.families import families
from exday.ledger.planning import Plan
from exday.progress import Progress, log, tracked
from exday.projections.questions import lookup
from exday.projections.times import business_day
from exday.projections.views.differences import Reconciliation
from exday.projections.views.page_report import PageFigures, page_report
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import Document, ReadOptions, Source, load_all
from exday.readers.reading import Reading
from exday.readers.recognise import Content, read
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger

MAX_WARNED = 20


@dataclass
class Intake:
    """Files that are read, but not yet set against a ledger."""

    options: ReadOptions
    contents: list[tuple[Document, Content]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    drafts: list[str] = field(default_factory=list)
    # A page's name, figures and action.
    results: list[tuple[str, PageFigures, str]] = field(default_factory=list)
    pages: list[MarkedPage] = field(default_factory=list)
    taken_back: Merged = field(default_factory=Merged)

    @classmethod
    def of(cls, sources: Sequence[Source], options: ReadOptions | None, progress: Progress) -> "Intake":
        intake = cls(options or ReadOptions())
        documents, intake.problems = load_all(sources)
        for document in tracked(documents, progress, "Reading files", len(documents)):
            try:
                content = read(document, intake.options)
            except Refused as refused:
                intake.problems += refused.problems
                intake.drafts += filter(None, [refused.draft])
                continue
            log("file_read", file=document.name, bytes=len(document.content))
            intake.contents.append((document, content))
        return intake

    def facts(
        self, known: KnownLedger, *, correct: bool = True
    ) -> tuple[Reading, list[tuple[SourceFile, bytes]]]:
        """All facts with the problems found so far, and the evidence to keep."""
        total, kept = Reading(problems=list(self.problems)), {}
        self.results, self.pages = [], []
        so_far = FactsSoFar(known, total.facts)
        self.taken_back = so_far.taken_back
        # Each kind of file needs what the kinds before it say.
        for document, content in sorted(self.contents, key=lambda pair: _turn(pair[1])):
            try:
                if isinstance(content, PriceFile):
                    dossier = so_far.dossier(also=lookup.adjusting_on(known.tx, content.date))
                    content, kept[document] = from_price_file(known, document.name, content, dossier)
                elif isinstance(content, Page):
                    content = self._take_page(so_far, document.name, content, correct=correct)
                total.extend(content)
            except Refused as refused:
                total.problems += refused.problems
        if self.options.whole_list and not any(isinstance(stated.fact, WholeList) for stated in total.facts):
            total.notes.append(
                Message("No file is a table of products, so ", Option("whole_list"), " has no effect.")
            )
        total.facts[:] = with_their_actions(so_far, total.notes)
        return total, [evidence(document, kept.get(document)) for document, _ in self.contents]

    def _take_page(self, so_far: FactsSoFar, name: str, page: Page, *, correct: bool) -> Reading:
        # Only now are the patterns of prose compiled.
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
            self.results.append((name, figures, action_id))
        self.pages.append(marked(placed))
        return placed.reading

    @property
    def draft(self) -> str | None:
        return "\n".join(self.drafts) or None

    def plan(self, known: KnownLedger, progress: Progress, *, correct: bool) -> Plan:
        reading, sources = self.facts(known, correct=correct)
        plan = planned(
            known, reading, sources, progress, correct=correct, draft=self.draft, replaced=self.taken_back
        )
        plan.pages = self.pages
        for name, figures, action_id in self.results:
            _reconcile(plan, name, figures, action_id)
        return plan


def evidence(document: Document, excerpt: bytes | None = None) -> tuple[SourceFile, bytes]:
    """A source as it is kept: whole, or just the excerpt that was used."""
    part = None if excerpt is None else sha256(excerpt).hexdigest()
    file = SourceFile(document.name, sha256(document.content).hexdigest(), len(document.content), part)
    return file, document.content if excerpt is None else excerpt


def planned(
    known: KnownLedger,
    reading: Reading,
    sources: list[tuple[SourceFile, bytes]],
    progress: Progress,
    *,
    correct: bool,
    draft: str | None = None,
    replaced: Merged | None = None,
) -> Plan:
    """What an entry with these facts would store. Raises `Refused` with all that is wrong."""
    changes = planning.changes(
        known,
        families(known, reading.facts, correct=correct, replaced=replaced, spare_the_idle=True),
        progress,
    )
    if problems := [*reading.problems, *(problem for change in changes for problem in change.problems)]:
        raise Refused(*problems, draft=draft)
    warnings = [*reading.warnings, *_from_the_future(changes)]
    return Plan(changes, sources, reading.notes, reading.passed_over, warnings)


def _from_the_future(changes: Iterable[planning.FamilyChange]) -> list[str]:
    """A market figure for a day to come is a slip or a guess, yet it would clear its task from the work list."""
    today, found = business_day(None), []
    for change in changes:
        for fact in (
            stated.fact for key in change.merged.folders for stated in change.merged.stated.get(key, ())
        ):
            if isinstance(fact, Close) and fact.date > today:
                found.append(f"The close of {fact.underlying} on {fact.date}")
            elif isinstance(fact, Series) and fact.date > today and fact.is_open is not None:
                found.append(f"The open interest of {fact.product} on {fact.date}")
            elif isinstance(fact, WholeList) and fact.date > today:
                found.append(f"The {fact}")
    return [
        f"{what} is dated after today, so it cannot be known yet. Check the day."
        for what in dict.fromkeys(found)
    ][:MAX_WARNED]


def _turn(content: Content) -> tuple[bool, bool, bool]:
    """Facts come first, then pages that name their kind, then other pages, and last the price file."""
    is_page = isinstance(content, Page)
    return isinstance(content, PriceFile), is_page, isinstance(content, Page) and content.kind is None


def _reconcile(plan: Plan, name: str, figures: PageFigures, action_id: str) -> None:
    for decision in (change.decision for change in plan.changes):
        for summary in (summary for summary in decision.actions if summary.action.name == action_id):
            found = page_report(figures, summary, decision.events, is_recorded=True)
            plan.reconciled = (plan.reconciled or Reconciliation()) + found
            plan.warnings += [f"{name}: {cause}" for cause in found.causes]
            plan.warnings += [f"{name}, line {d.line}: {d}." for d in found.differences[:MAX_WARNED]]
