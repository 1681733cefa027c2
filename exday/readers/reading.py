"""What a reader hands back."""

from dataclasses import dataclass, field

from exday.domain.errors import Problem
from exday.domain.facts.lists import Stated

MAX_PROBLEMS = 1_000  # of one file; reading stops there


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
