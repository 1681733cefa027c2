"""What a reader hands back."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NoReturn

from exday.domain.errors import Problem
from exday.domain.facts.lists import Stated
from exday.readers.formats.document import refuse

MAX_PROBLEMS = 1_000  # of one file; reading stops there
# An entry is decided in memory, and these keep it under 2 GB.
MAX_SERIES = 300_000
MAX_OTHER_FACTS = 50_000
MAX_ROWS = MAX_SERIES + MAX_OTHER_FACTS


def check_count(file: str, list_names: Iterable[str]) -> None:
    """Takes the list of each fact or row."""
    counts = Counter(list_names)
    if counts.pop("series", 0) > MAX_SERIES or counts.total() > MAX_OTHER_FACTS:
        refuse_count(file)


def refuse_count(file: str) -> NoReturn:
    limit = f"{MAX_SERIES:,} rows of series and {MAX_OTHER_FACTS:,} other facts"
    refuse(file, f"passes the limit of {limit} in one entry. Split it, and record the parts one by one.")


@dataclass
class Reading:
    facts: list[Stated] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def extend(self, other: "Reading") -> None:
        self.facts += other.facts
        self.problems += other.problems
        self.notes += other.notes
        self.warnings += other.warnings
        self.passed_over += other.passed_over

    def check_count(self, file: str) -> None:
        if len(self.facts) > MAX_OTHER_FACTS:
            check_count(file, (stated.fact.list_name for stated in self.facts))
