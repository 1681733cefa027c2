"""The ledger as an `eventsourcing` application that only reads, for repositories and followers."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar
from uuid import UUID

from eventsourcing.application import Application, ProjectorFunction, Repository
from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription
from eventsourcing.utils import Environment, EnvType, register_topic

from exday.domain.errors import Refused
from exday.domain.events import EVENTS, Event
from exday.domain.product import StreamEvent, project
from exday.ledger.mapper import MAPPER, EventMapper
from exday.store import queries
from exday.store.database import STREAM_PREFIX, Store


class _Reader(ApplicationRecorder):
    """The product events, numbered as in the feed: without gaps, and alike on both stores."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        raise Refused("This application only reads. Events follow from facts: give those to `Ledger.record`.")

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        stream = STREAM_PREFIX + str(originator_id).removeprefix(STREAM_PREFIX)
        with self._store.read() as tx:
            return [StoredEvent(*row) for row in tx.stream(stream, gt, lte, desc, limit)]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        with self._store.read() as tx:
            rows = queries.trail_after(tx, (start or 0) - inclusive_of_start, limit, stop, topics)
        return [
            Notification(stream, version, topic, state, cursor)
            for cursor, _, stream, version, topic, state in rows
        ]

    def max_notification_id(self) -> int | None:
        with self._store.read() as tx:
            return queries.last_cursor(tx) or None

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError(
            "A ledger has no subscriptions. Let a follower pull from its notification log."
        )


class _Products(Repository[str]):
    def get(
        self, aggregate_id: str, *, projector_func: ProjectorFunction[Any, Any] = project, **more: Any
    ) -> Any:
        """A product's aggregate, by its code or its stream's name."""
        return super().get(aggregate_id, projector_func=projector_func, **more)


class LedgerApplication(Application[str]):
    name = "exday"
    log_section_size = 1_000

    def __init__(self, store: Store) -> None:
        self._store = store
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        return Environment(name)  # the process's settings are for other applications

    def construct_mapper(self) -> EventMapper:
        return MAPPER

    def construct_recorder(self) -> ApplicationRecorder:
        return _Reader(self._store)

    def construct_repository(self) -> Repository[str]:
        return _Products(self.events)


class _Followed(StreamEvent):
    """A row as the library's own mapper leaves it. A follower reads with its own mapper, not with ours."""

    topic: ClassVar[str]
    originator_id: str
    data: dict[str, Any]

    @cached_property
    def event(self) -> Event:  # type: ignore[override]
        return EVENTS[self.topic].model_validate(self.data)


for _name in EVENTS:
    register_topic(_name, type(_name, (_Followed,), {"topic": _name}))
