import copy
import gc
import pickle
from decimal import Decimal
from unittest import mock

import pytest
from eventsourcing.application import AggregateNotFoundError, Application, Repository
from eventsourcing.dispatch import singledispatchmethod
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore
from eventsourcing.system import Follower
from eventsourcing.utils import get_topic

import exday as public
from examples.follower import catch_up
from exday import Adjusted, Ledger, ProductAggregate, Refused, StreamEvent
from exday.domain.events import EVENTS
from tests.support import ADJUSTED, EX, close


def test_the_repository_gives_product_aggregates_whatever_the_environment_says(ledger, monkeypatch):
    for name, value in {
        "PERSISTENCE_MODULE": "nowhere",
        "CIPHER_KEY": "x",
        "EXDAY_MAPPER_TOPIC": "no:such",
    }.items():
        monkeypatch.setenv(name, value)
    ledger.record(ADJUSTED)
    repository = ledger.application().repository
    product = repository.get("ABCF")
    assert isinstance(product, ProductAggregate)
    assert [e.sizes[0].after for e in product.events if isinstance(e, Adjusted)] == [Decimal("101.1552")]
    assert repository.get("product/ABCF", version=1).version == 1
    with pytest.raises(AggregateNotFoundError):
        repository.get("NONE")


def test_the_application_never_writes(ledger):
    ledger.record(ADJUSTED)
    application = ledger.application()
    with pytest.raises(Refused, match="only reads"):
        application.save(next(application.events.get("product/ABCF")))


@pytest.mark.parametrize("env", [{}, {"MAPPER_TOPIC": "exday:EventMapper"}])
def test_a_stock_follower_reads_what_the_feed_has(ledger, env):
    ledger.record(ADJUSTED)
    ledger.record(close("153.10"), correct=True, reason="made up")
    seen = []

    class Listener(Follower):
        def policy(self, told, processing):
            seen.append((processing.tracking.notification_id, told.code, told.entry, type(told.event)))

    listener = Listener(env)
    listener.follow("exday", ledger.application().notification_log)
    listener.pull_and_process("exday")
    assert seen == [
        (item.cursor, item.code, item.entry, getattr(public, item.event)) for item in ledger.feed()
    ]


def test_the_example_resumes_after_a_restart_and_drops_what_is_superseded(ledger):

    ledger.record(ADJUSTED)
    with catch_up(ledger, "ours.db") as office:
        assert list(office.adjustments("ABCF").sizes.values()) == [f"{EX} 101.1552"]
    ledger.record(close("153.75"), correct=True, reason="made up")  # R = 148.50 / 150
    for _ in range(2):
        with catch_up(ledger, "ours.db") as office:
            kept = office.adjustments("ABCF")
            assert (list(kept.sizes.values()), kept.version) == ([f"{EX} 101.0101"], 4)


def test_every_event_is_exported():
    assert all(getattr(public, name) is event for name, event in EVENTS.items())


def test_the_librarys_own_recorder_reads_the_table():
    with Ledger("a.db") as ledger:
        ledger.record(ADJUSTED)
    store = SQLiteDatastore("a.db", originator_id_type="text")
    assert SQLiteApplicationRecorder(store).select_events("product/ABCF")[0].topic == "Listed"
    store.close()


def test_an_entry_loads_from_the_repository_and_stores_through_save(ledger):
    ledger.record(ADJUSTED)
    with (
        mock.patch.object(Application, "save", autospec=True, side_effect=Application.save) as save,
        mock.patch.object(Repository, "get", autospec=True, side_effect=Repository.get) as get,
    ):
        entry = ledger.record(close("153.10"), correct=True, reason="made up").entry
    saved = [(told.code, told.event.name) for call in save.call_args_list for told in call.args[1:]]
    assert saved == [(item.code, item.event) for item in ledger.feed() if item.entry == entry]
    assert ("ABCF", "Adjusted") in saved
    assert "ABCF" in [call.args[1] for call in get.call_args_list]


def test_without_the_librarys_save_no_event_is_stored(ledger):
    with mock.patch.object(Application, "save", side_effect=OSError), pytest.raises(OSError):
        ledger.record(ADJUSTED)
    ledger.create()
    assert (ledger.log(), ledger.feed()) == ([], [])


@pytest.mark.parametrize("env", [{}, {"MAPPER_TOPIC": "exday:EventMapper"}])
@pytest.mark.parametrize("wanted", [[], ["Adjusted"], [get_topic(Adjusted)]])
def test_a_follower_can_filter_by_topic_and_register_its_policy_by_class(ledger, env, wanted):
    ledger.record(ADJUSTED)
    sizes, others = [], []

    class Listener(Follower):
        topics = wanted

        @singledispatchmethod
        def policy(self, told, processing):
            others.append(told.name)

        @policy.register(Adjusted)
        def _(self, told, processing):
            sizes.append((told.code, told.sizes[0].after, isinstance(told, StreamEvent)))

    listener = Listener(env)
    listener.follow("exday", ledger.application().notification_log)
    listener.pull_and_process("exday")
    assert sizes == [("ABCF", Decimal("101.1552"), True)]
    assert ("Listed" in others) == (not wanted)


def test_a_call_leaves_the_garbage_collector_on(db):
    seen = set()
    with Ledger(db, progress=lambda *_: seen.add(gc.isenabled())) as ledger:
        ledger.record(ADJUSTED)
        ledger.verify()
    assert seen == {True}


def followed(ledger, wanted, env=None):
    seen = []

    class Listener(Follower):
        topics = wanted

        def policy(self, event, processing):
            seen.append(event)

    listener = Listener(env)
    listener.follow("exday", ledger.application().notification_log)
    listener.pull_and_process("exday")
    return seen


@pytest.mark.parametrize("env", [{}, {"MAPPER_TOPIC": "exday:EventMapper"}])
def test_what_a_follower_gets_can_be_dumped_copied_and_pickled(ledger, env):
    ledger.record(ADJUSTED)
    (event,) = followed(ledger, ["Adjusted"], env)
    assert event.model_dump()["sizes"][0]["after"] == Decimal("101.1552")
    assert "101.1552" in event.model_dump_json()
    assert event.model_copy(update={"sizes": ()}).sizes == ()
    for twin in (
        copy.copy(event),
        copy.deepcopy(event),
        pickle.loads(pickle.dumps(event)),
        event.model_copy(),
    ):
        assert twin.originator_version == event.originator_version
        assert isinstance(twin, Adjusted)
        assert twin == event
        assert twin.sizes[0].after == Decimal("101.1552")


def test_topics_as_a_set_work_or_are_refused(ledger):
    ledger.record(ADJUSTED)
    assert len(followed(ledger, {"Adjusted"})) == 1
    with pytest.raises(Refused, match="list or a tuple"):
        followed(ledger, {get_topic(Adjusted)})
