"""Product events as `eventsourcing` followers expect them: found by their class, and instances of it."""

from collections.abc import Collection, Set
from copy import deepcopy
from functools import cache, cached_property
from typing import Any, ClassVar

from eventsourcing.persistence import Mapper, StoredEvent
from eventsourcing.utils import get_topic, register_topic

from exday.domain.errors import Refused
from exday.domain.events import EVENTS, Event
from exday.domain.stream import StreamEvent
from exday.store.database import STREAM_PREFIX
from exday.store.records.mapper import event_row, read_event

_NAME_OF_TOPIC = {get_topic(event): name for name, event in EVENTS.items()}


def stored_name(topic: str) -> str:
    """Return the name under which an event is stored, from that name or from what `get_topic` gives for its class."""
    return _NAME_OF_TOPIC.get(topic, topic)


def stored_names(topics: Collection[str]) -> list[str]:
    """Return the stored names of the topics that a follower asks for."""
    names = [stored_name(topic) for topic in topics]
    # A set finds its members by their hash, and a `Topic` can have only that of its stored name.
    if isinstance(topics, Set) and not topics >= set(names):
        raise Refused("A follower's `topics` must be a list or a tuple. As a set, they would match no event.")
    return names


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

    # Pydantic's own methods look for the fields and its bookkeeping in `__dict__`, where there are none.

    def model_dump(self, **options: Any) -> dict[str, Any]:
        return self.event.model_dump(**options)

    def model_dump_json(self, **options: Any) -> str:
        return self.event.model_dump_json(**options)

    def model_copy(self, **options: Any) -> Any:
        return _followed(self._in_its_place(self.event.model_copy(**options)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _followed, (self._in_its_place(self.event),)

    def _in_its_place(self, event: Event) -> StreamEvent:
        return StreamEvent(self.originator_id, self.originator_version, self.entry, self.files, event)

    def __copy__(self) -> Any:
        return _followed(self)

    def __deepcopy__(self, memo: object = None) -> Any:
        make, arguments = self.__reduce__()
        return make(*deepcopy(arguments))


@cache
def _followed_class(name: str) -> Any:
    """Return a subclass of the event's own class, so that `@policy.register(Adjusted)` and `isinstance` find it."""
    event_class = EVENTS[name]
    followed: Any = type(name, (_Followed, event_class), {"__module__": __name__})
    followed.event_class = event_class
    return followed


def _followed(in_stream: StreamEvent) -> Any:
    """Return the event as a follower's policy gets it."""
    followed = object.__new__(_followed_class(in_stream.event.name))
    vars(followed).update(vars(in_stream))
    return followed


class StreamMapper(Mapper[str]):
    """Product events under their fixed names. A follower's own events are left to the library's mapper."""

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        stream = str(stored_event.originator_id)
        if stream.startswith(STREAM_PREFIX):
            return read_event(stream, stored_event.originator_version, stored_event.topic, stored_event.state)
        return super().to_domain_event(stored_event)

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        if isinstance(domain_event, StreamEvent):
            return StoredEvent(*event_row(domain_event))
        return super().to_stored_event(domain_event)


class EventMapper(StreamMapper):
    """For a follower that encrypts or compresses its own events, which the ledger's are not."""

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        event = super().to_domain_event(stored_event)
        return _followed(event) if isinstance(event, StreamEvent) else event


def register_events() -> None:
    """Let followers find each event's class by its stored name. Making the classes is slow, so an entry does not."""
    for name in EVENTS:
        register_topic(name, _followed_class(name))
