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
            stories = _continued(stories, before, now, history.entry(tx, number))
        before = now
    return stories


def _continued(
    stories: list[BreakStory], before: list[Break], now: list[Break], entry: Entry
) -> list[BreakStory]:
    """Return the stories once an entry has changed a product's breaks."""
    new = [found for found in now if found not in before]
    accepted = {_figures(found): found for found in new if found.accepted}
    continued = []
    for story in stories:
        if story.ended or story.found in now:
            continued.append(story)
            continue
        acceptance = accepted.pop(_figures(story.found), None)
        continued.append(replace(story, ended=entry, is_accepted=acceptance is not None))
    continued += [BreakStory(found, entry) for found in new if not found.accepted]
    # These were never open, since their acceptance came with the figures or before them.
    continued += [BreakStory(found, entry, entry, is_accepted=True) for found in accepted.values()]
    return continued


def _figures(found: Break) -> tuple[object, ...]:
    """Return what a break keeps when it is accepted."""
    return (
        found.action,
        found.date,
        *((line.figure, line.published, line.computed) for line in found.differences),
    )


def entry_by_entry(stream: list[StreamEvent]) -> Iterator[tuple[int, ProductAggregate]]:
    """Yield each entry that has changed a product, with the product as it left it."""
    product = None
    for entry, events in groupby(stream, lambda stored: stored.entry):
        product = project(product, events)
        assert product is not None
        yield entry, product
