"""From users' files to facts. A price file or a result page gives only what the actions need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from exday.domain.decide import decide
from exday.domain.errors import Problem, Refused
from exday.domain.facts.book import Book, codes_of
from exday.domain.facts.keys import action_name, home_name
from exday.domain.facts.lists import Action, Stated
from exday.domain.facts.merge import merge
from exday.domain.facts.published import ResultPage
from exday.domain.lifecycle.timeline import Decision
from exday.ledger import folders
from exday.ledger.asking import lookup
from exday.ledger.progress import Progress, log, tracked
from exday.ledger.recording import planning, published
from exday.ledger.recording.receipt import Plan
from exday.projections.trail import SourceFile
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import Document, ReadOptions, Source, load_all, printable
from exday.readers.reading import Reading
from exday.readers.recognise import read
from exday.store.database import Transaction


@dataclass
class Intake:
    """Files that are read, but not yet set against a ledger."""

    options: ReadOptions
    contents: list[tuple[Document, Reading | PriceFile | ResultPage]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    drafts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sources: Sequence[Source], options: ReadOptions | None, progress: Progress) -> "Intake":
        intake = cls(options or ReadOptions())
        documents, intake.problems = load_all(sources)
        for document in tracked(documents, progress, "Reading files", len(documents)):
            try:
                intake.contents.append((document, read(document, intake.options)))
                log("file_read", file=document.name, bytes=len(document.content))
            except Refused as refused:
                intake.problems += refused.problems
                intake.drafts += filter(None, [refused.draft])
        return intake

    def facts(self, tx: Transaction, known_at: int) -> tuple[Reading, list[tuple[SourceFile, bytes]]]:
        """All facts with the problems found so far, and the evidence to keep."""
        total = Reading(problems=list(self.problems))
        for _, content in self.contents:
            if isinstance(content, Reading):
                total.extend(content)
        evidence = []
        for document, content in self.contents:
            kept = None
            if isinstance(content, PriceFile):
                decided = _decided(tx, total.facts, lookup.adjusting_on(tx, content.date), known_at)
                reading, kept = published.from_price_file(document.name, content, decided)
                total.extend(reading)
            elif isinstance(content, ResultPage):
                action = self.options.action
                names = [action_name(printable(action))] if action else sorted(content.codes)
                decided = _decided(tx, total.facts, names, known_at)
                total.extend(published.from_result_page(document.name, content, decided, self.options.action))
            excerpt = None if kept is None else sha256(kept).hexdigest()
            file = SourceFile(
                document.name, sha256(document.content).hexdigest(), len(document.content), excerpt
            )
            evidence.append((file, document.content if kept is None else kept))
        return total, evidence

    def refuse(self, problems: Sequence[Problem]) -> None:
        if problems:
            raise Refused(*problems, draft="\n".join(self.drafts) or None)

    def plan(self, tx: Transaction, known_at: int, progress: Progress, *, correct: bool) -> Plan:
        reading, evidence = self.facts(tx, known_at)
        families = planning.families(tx, reading.facts, known_at)
        changes = [
            planning.merged_change(tx, family, known_at, correct=correct)
            for family in tracked(families, progress, "Deciding", len(families))
        ]
        self.refuse([*reading.problems, *(problem for change in changes for problem in change.problems)])
        return Plan(changes, evidence, reading.notes, reading.passed_over)


def _decided(
    tx: Transaction, incoming: list[Stated], names: list[str], known_at: int
) -> list[tuple[Book, Decision]]:
    """The families of these names and of the incoming facts, as they would be with those facts."""
    books = list(_with_incoming(tx, incoming, known_at))
    seen = {name for book in books for name in (*map(home_name, book), *codes_of(book))}
    for name in names:
        if name not in seen:
            books.append(book := folders.book_of(folders.load(tx, [name], known_at)))
            seen.update(map(home_name, book), codes_of(book))
    return [(book, decide(book)) for book in books if any(isinstance(f[0], Action) for f in book.values())]


def _with_incoming(tx: Transaction, incoming: list[Stated], known_at: int) -> Iterator[Book]:
    for family in planning.families(tx, incoming, known_at):
        book = folders.book_of(family.on_file)
        merged = merge(book, family.incoming, correct=True)
        yield book if merged.problems else book | merged.folders
