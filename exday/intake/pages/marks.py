"""Where each value that was taken stands in a page's text, so that a person can check it there."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import accumulate

from exday.domain.actions.catalogue import TERMS
from exday.domain.facts.lists import Action
from exday.domain.facts.page import Mark, MarkedPage, Results
from exday.intake.pages.placed import PlacedPage
from exday.readers.eurex.results.tokens import number
from exday.readers.eurex.terms.figures import COUNTS
from exday.readers.eurex.terms.prose import DATE, Unsure, day_of

_FIGURE = re.compile(
    rf"(?P<day>{DATE})|(?<![\w.,])\d+(?:[.,']\d+)*(?![\w%])|\b(?:{'|'.join(COUNTS)})\b", re.IGNORECASE
)


def marked(placed: PlacedPage) -> MarkedPage:
    text, results = placed.page.text, placed.page.results
    places = _Places(text)
    for line, value, meaning in _result_figures(results):
        places.figure(value, meaning, line)
    for line, _ in results.unread:
        places.marks.append(Mark(*places.span_of(line), None))
    for sentence in filter(None, [placed.page.denial, *placed.unused]):
        places.words(sentence, None)
    if placed.action:
        _mark_action(places, placed, placed.action)
    return MarkedPage(placed.name, text, sorted(places.marks, key=lambda mark: mark.start))


def _result_figures(results: Results) -> Iterator[tuple[int, Decimal | None, str]]:
    yield from ((quote.line, quote.value, "closing price") for quote in results.closes)
    yield from ((quote.line, quote.value, "R") for quote in results.r_factors)
    yield from ((payment.line, payment.amount, "equalization payment") for payment in results.payments)
    for name, changes in (("size", results.sizes), ("price", results.prices), ("strike", results.strikes)):
        for change in changes:
            yield change.line, change.old, f"old {name}"
            yield change.line, change.new, f"new {name}"


def _mark_action(places: "_Places", placed: PlacedPage, action: Action) -> None:
    places.words(placed.page.head.company, "company")
    places.words(placed.page.head.label, "kind of action")
    places.words(action.underlying, "share")
    places.words(action.new_underlying, "new ISIN")
    places.words(action.new_name, "new name")
    if action.day:
        places.figure(placed.page.stated_date or placed.page.head.date, "date")
    for term in TERMS:
        if placed.page.values.get(term) is not None:
            places.figure(placed.page.values[term], term.replace("_", " "))


class _Places:
    """Marks the first place that has a value and is not marked yet."""

    def __init__(self, text: str) -> None:
        self.text, self.marks = text, list[Mark]()
        self._line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._taken: set[int] = set()
        self._figures: dict[int | None, dict[object, deque[tuple[int, int]]]] = {}

    def span_of(self, line: int) -> tuple[int, int]:
        return self._line_starts[line - 1], self._line_starts[line] - 1

    def words(self, words: str | None, meaning: str | None) -> None:
        parts = re.findall(r"\w+", words or "")
        if not parts:
            return
        if match := re.search(r"\W*".join(parts[:200]), self.text):
            self.marks.append(Mark(*match.span(), meaning))

    def figure(self, value: object, meaning: str, line: int | None = None) -> None:
        if value is None or isinstance(value, list | tuple | dict):
            return
        spans = self._figures_on(line).get(value)
        while spans:
            start, end = spans.popleft()
            if start not in self._taken:
                self._taken.add(start)
                self.marks.append(Mark(start, end, meaning))
                return

    def _figures_on(self, line: int | None) -> dict[object, deque[tuple[int, int]]]:
        """Return each value's places on a line, or in the whole text. A line may have thousands, so it is read once."""
        if line not in self._figures:
            start, end = 0, len(self.text)
            if line:
                start, end = self.span_of(line)
                end += 200  # a figure may run on into the next line
            spans = self._figures.setdefault(line, {})
            for match in _FIGURE.finditer(self.text, start, end):
                spans.setdefault(_value_of(match), deque()).append(match.span())
        return self._figures[line]


def _value_of(figure: re.Match[str]) -> object:
    with suppress(ValueError, Unsure):
        if figure["day"]:
            return day_of(figure[0], "dmy")
        return COUNTS.get(figure[0].lower()) or number(figure[0])
    return None
