"""A page's text cut at its marks, to show it beside what was read from it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exday.domain.facts.page import Mark, MarkedPage

_MAX_PLAIN = 4_000  # characters in a row without a mark, such as the menus of a saved page
_MAX_MARKS = 2_000


class Passage(NamedTuple):
    text: str
    mark: Mark | None = None


def passages(page: MarkedPage) -> Iterator[Passage]:
    position = 0
    for mark in page.marks[:_MAX_MARKS]:
        if mark.start >= position:  # of two marks that overlap, the first is shown
            yield _plain(page.text[position : mark.start])
            yield Passage(page.text[mark.start : mark.end], mark)
            position = mark.end
    yield _plain(page.text[position:])


def _plain(text: str) -> Passage:
    text = re.sub(r"\n{3,}", "\n\n", text)
    if len(text) > _MAX_PLAIN:
        text = f"{text[: _MAX_PLAIN // 2]}\n[…]\n{text[-_MAX_PLAIN // 2 :]}"
    return Passage(text)
