"""Product events as `eventsourcing` followers expect them: found by their class, and instances of it."""

from functools import cache, cached_property
from typing import Any, ClassVar

from eventsourcing.persistence import Mapper, StoredEvent
from eventsourcing.utils import get_topic, register_topic

from exday.domain.events import EVENTS, Event
from exday.domain.stream import StreamEvent
from exday.store.database import STREAM_PREFIX
from exday.store.records.mapper import event_row, read_event

_NAME_OF_TOPIC = {get_topic(event): name for name, event in EVENTS.items()}


def stored_name(topic: str) -> str:
    """The name under which an event is stored, from that name or from what `get_topic` gives for its class."""
    return _NAME_OF_TOPIC.get(topic, topic)


class Topic(str):
    """An event's stored name. It equals the `get_topic` of its class too, since a follower may filter by either."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and str(self) == stored_name(str(other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class _Followed(StreamEvent):
    """An event in its stream that also has the event's own fields.

    A follower's mapper makes it without calling a constructor, from the stored JSON: `entry`, `files` and `data`.
    """

    event_class: ClassVar[type[Event]]
    originator_id: str

    @cached_property
    def event(self) -> Event:  # type: ignore[override]
        return self.event_class.model_validate(vars(self)["data"])

    @property
    def name(self) -> str:
        return self.event_class.__name__

    def __getattr__(self, name: str) -> Any:
        if name in self.event_class.model_fields:
            return getattr(self.event, name)
        raise AttributeError(name)


@cache
def _followed_class(name: str) -> Any:
    """A subclass of the event's own class, so that `@policy.register(Adjusted)` and `isinstance` find it."""
    event_class = EVENTS[name]
    followed: Any = type(name, (_Followed, event_class), {"__module__": __name__})
    followed.event_class = event_class
    return followed


class StreamMapper(Mapper[str]):
    """Product events under their fixed names. A follower's own events are left to the library's mapper."""

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        s = stored_event
        if str(s.originator_id).startswith(STREAM_PREFIX):
            return read_event(str(s.originator_id), s.originator_version, s.topic, s.state)
        return super().to_domain_event(s)

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        if isinstance(domain_event, StreamEvent):
            return StoredEvent(*event_row(domain_event))
        return super().to_stored_event(domain_event)


class EventMapper(StreamMapper):
    """For a follower that encrypts or compresses its own events, which the ledger's are not."""

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        found = super().to_domain_event(stored_event)
        if not isinstance(found, StreamEvent):
            return found
        followed = object.__new__(_followed_class(found.event.name))
        vars(followed).update(vars(found))
        return followed


for _name in EVENTS:
    register_topic(_name, _followed_class(_name))
