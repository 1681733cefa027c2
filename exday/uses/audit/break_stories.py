"""Each break that a product has had: the entry that opened it, and the one that ended it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.projections.questions import history
from exday.projections.views.breaks import Break, breaks_of
from exday.projections.views.trail import Entry
from exday.store.database import Transaction


@dataclass(frozen=True)
class BreakStory:
    """A break as it was opened, and the entry that accepted it or put it right. Without one, it is open."""

    found: Break
    opened: Entry
    ended: Entry | None = None
    is_accepted: bool = False


def break_stories(tx: Transaction, stream: list[StreamEvent]) -> list[BreakStory]:
    """Return each break that a code has had, entry by entry. One whose figures change ends, and another opens."""
    stories: list[BreakStory] = []
    before: list[Break] = []
    for number, product in entry_by_entry(stream):
        now = breaks_of(product.code, product.events)
        if now != before:
            new_breaks = [each for each in now if each not in before]
            stories = _after_entry(stories, history.entry(tx, number), now, new_breaks)
        before = now
    return stories


def _after_entry(
    stories: list[BreakStory], entry: Entry, breaks: list[Break], new_breaks: list[Break]
) -> list[BreakStory]:
    """Return the stories with those ended whose break is gone, and with one more for each break that is new.

    An accepted break takes the place of the open one with its figures. It ends that story, and begins none.
    """
    acceptances = {_figures(each): each for each in new_breaks if each.accepted}
    earlier = []
    for story in stories:
        if story.ended is None and story.found not in breaks:
            acceptance = acceptances.pop(_figures(story.found), None)
            story = replace(story, ended=entry, is_accepted=acceptance is not None)
        earlier.append(story)
    opened = [BreakStory(each, opened=entry) for each in new_breaks if not each.accepted]
    # The acceptances that are left came with the figures or before them.
    never_open = [
        BreakStory(each, opened=entry, ended=entry, is_accepted=True) for each in acceptances.values()
    ]
    return [*earlier, *opened, *never_open]


def _figures(a_break: Break) -> tuple[object, ...]:
    """Return what a break keeps when it is accepted."""
    figures = [(line.figure, line.published, line.computed) for line in a_break.differences]
    return a_break.action, a_break.date, *figures


def entry_by_entry(stream: list[StreamEvent]) -> Iterator[tuple[int, ProductAggregate]]:
    """Yield each entry that has changed a product, with the product as it left it."""
    product = None
    for entry, events in groupby(stream, lambda stored: stored.entry):
        product = project(product, events)
        assert product is not None
        yield entry, product
