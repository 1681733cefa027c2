"""A code's stream of events as it is stored: what still stands, and what must be appended."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from exday.domain.events import Event, Superseded, business_order


@dataclass
class StreamEvent:
    """An event in its place in a stream, with the entry and the files that brought it."""

    originator_id: str
    originator_version: int
    entry: int
    files: tuple[str, ...]
    event: Event

    @property
    def code(self) -> str:
        return self.originator_id.partition("/")[2]


@dataclass(frozen=True)
class ProductAggregate:
    """The events of a code that still stand, by their version in its stream."""

    id: str
    version: int = 0
    standing: dict[int, Event] = field(default_factory=dict)

    @property
    def code(self) -> str:
        return self.id.partition("/")[2]

    @property
    def events(self) -> list[Event]:
        return sorted(self.standing.values(), key=business_order)

    def amendments(self, decided: Iterable[Event]) -> list[Event]:
        """Return the events to append so that just the decided ones stand."""
        unmatched = defaultdict(list)
        for version, event in self.standing.items():
            unmatched[business_order(event)].append(version)
        added = []
        for event in decided:
            versions = unmatched[business_order(event)]
            same = next((version for version in versions if self.standing[version] == event), None)
            if same is None:
                added.append(event)
            else:
                versions.remove(same)
        gone = sorted(version for versions in unmatched.values() for version in versions)
        return [Superseded(date=None, versions=tuple(gone)), *added] if gone else added


def project(product: ProductAggregate | None, events: Iterable[StreamEvent]) -> ProductAggregate | None:
    """Return the aggregate after these events. `eventsourcing` repositories take this as their projector function."""
    standing = dict(product.standing) if product else {}
    last = None
    for stored in events:
        if isinstance(stored.event, Superseded):
            for version in stored.event.versions:
                standing.pop(version, None)
        else:
            standing[stored.originator_version] = stored.event
        last = stored
    if last is None:
        return product
    return ProductAggregate(last.originator_id, last.originator_version, standing)
