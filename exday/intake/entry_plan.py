"""From facts to the plan of an entry, whether they were read from files, entered or pulled."""

from collections.abc import Iterable, Iterator
from hashlib import sha256

from exday.domain.errors import Refused
from exday.domain.facts.lists import Close, Fact, Series, WholeList
from exday.domain.facts.merge import Merged
from exday.ledger import planning
from exday.ledger.families import families
from exday.ledger.planning import Plan
from exday.progress import Progress
from exday.projections.times import business_day
from exday.readers.formats.document import Document
from exday.readers.reading import Reading
from exday.store.records.entries import SourceFile
from exday.store.records.known import KnownLedger

MAX_WARNED = 20


def evidence(document: Document, excerpt: bytes | None = None) -> tuple[SourceFile, bytes]:
    """Return a source as it is kept: whole, or just the excerpt that was used."""
    name, digest, size = document.name, sha256(document.content).hexdigest(), len(document.content)
    if excerpt is None:
        return SourceFile(name, digest, size, None), document.content
    return SourceFile(name, digest, size, sha256(excerpt).hexdigest()), excerpt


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
    """Return what an entry with these facts would store. Raises `Refused` with all that is wrong."""
    changed = families(known, reading.facts, correct=correct, replaced=replaced, spare_the_idle=True)
    changes = planning.changes(known, changed, progress)
    if problems := reading.problems + planning.problems_in(changes):
        raise Refused(*problems, draft=draft)
    warnings = [*reading.warnings, *_from_the_future(changes)]
    return Plan(changes, sources, reading.notes, reading.passed_over, warnings)


def _from_the_future(changes: Iterable[planning.FamilyChange]) -> list[str]:
    """Return a warning for each market figure of a day to come.

    It is a slip or a guess, yet it would clear its task from the work list.
    """
    today = business_day(None)
    figures = []
    for fact in _new_facts(changes):
        if isinstance(fact, Close) and fact.date > today:
            figures.append(f"The close of {fact.underlying} on {fact.date}")
        elif isinstance(fact, Series) and fact.date > today and fact.is_open is not None:
            figures.append(f"The open interest of {fact.product} on {fact.date}")
        elif isinstance(fact, WholeList) and fact.date > today:
            figures.append(f"The {fact}")
    first_few = list(dict.fromkeys(figures))[:MAX_WARNED]
    return [
        f"{figure} is dated after today, so it cannot be known yet. Check the day." for figure in first_few
    ]


def _new_facts(changes: Iterable[planning.FamilyChange]) -> Iterator[Fact]:
    """Yield the facts that were stated for the folders that change."""
    for change in changes:
        for key in change.merged.folders:
            for stated in change.merged.stated.get(key, ()):
                yield stated.fact
