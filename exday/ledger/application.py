"""The ledger as `eventsourcing` applications: one that stores an entry, and one that only reads."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from uuid import UUID

from eventsourcing.application import AggregateNotFoundError, Application, ProjectorFunction, Repository
from eventsourcing.persistence import (
    ApplicationRecorder,
    JSONTranscoder,
    Notification,
    StoredEvent,
    Subscription,
)
from eventsourcing.utils import Environment, EnvType

from exday.domain.errors import Refused
from exday.domain.stream import ProductAggregate, project
from exday.ledger.following import EventMapper, StreamMapper, Topic, register_events, stored_names
from exday.store import queries
from exday.store.chain import Sealer
from exday.store.database import STREAM_PREFIX, Row, Store, Transaction

Reading = Callable[[], AbstractContextManager[Transaction]]


class _Recorder(ApplicationRecorder):
    """The product events in exday's own table, numbered as in the feed: without gaps, and alike on both stores."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading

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
        with self._reading() as tx:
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
        names = stored_names(topics)
        after = start or 0
        if inclusive_of_start:
            after -= 1
        with self._reading() as tx:
            rows = queries.trail_after(tx, after, limit, stop, names)
        return [
            Notification(stream, version, Topic(topic), state, cursor)
            for cursor, _, stream, version, topic, state in rows
        ]

    def max_notification_id(self) -> int | None:
        with self._reading() as tx:
            return queries.last_cursor(tx) or None

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError(
            "A ledger has no subscriptions. Let a follower pull from its notification log."
        )


class _EntryRecorder(_Recorder):
    """Works within an entry's transaction. The library's own recorders would commit each call by itself."""

    def __init__(self, tx: Transaction) -> None:
        super().__init__(lambda: nullcontext(tx))
        self._tx = tx

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        sealer: Sealer = kwargs["sealer"]
        rows = [
            Row(str(event.originator_id), event.originator_version, event.topic, event.state)
            for event in stored_events
        ]
        sealer.append(self._tx, rows)


class _Products(Repository[str]):
    def get(
        self, aggregate_id: str, *, projector_func: ProjectorFunction[Any, Any] = project, **more: Any
    ) -> Any:
        """Return a product's aggregate, by its code or its stream's name."""
        return super().get(aggregate_id, projector_func=projector_func, **more)


class _ProductApplication(Application[str]):
    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        return Environment(name)  # the process's settings are for other applications

    def construct_repository(self) -> Repository[str]:
        return _Products(self.events)


class EntryApplication(_ProductApplication):
    """An entry loads its products from this repository, and stores their events with `save(…, sealer=…)`."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        super().__init__()

    def construct_mapper(self) -> StreamMapper:
        return StreamMapper(JSONTranscoder())

    def construct_recorder(self) -> ApplicationRecorder:
        return _EntryRecorder(self._tx)

    def product(self, code: str) -> ProductAggregate:
        """Return a code's aggregate; an empty one if it has no events yet."""
        try:
            product: Any = self.repository.get(code)
        except AggregateNotFoundError:
            return ProductAggregate(STREAM_PREFIX + code)
        assert isinstance(product, ProductAggregate)
        return product


class LedgerApplication(_ProductApplication):
    """For others' repositories and followers. It only reads."""

    name = "exday"
    log_section_size = 1_000

    def __init__(self, store: Store) -> None:
        register_events()
        self._store = store
        super().__init__()

    def construct_mapper(self) -> EventMapper:
        return EventMapper(JSONTranscoder())

    def construct_recorder(self) -> ApplicationRecorder:
        return _Recorder(self._store.read)
