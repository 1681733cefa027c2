import os
import sys
import uuid

import pytest
from hypothesis import HealthCheck, Phase, settings

from exday import Ledger
from exday.domain.advice import Message
from tests.postgres_server import PostgresServer, missing_postgres
from tests.support import is_below_the_front_ends, skip_unless_ci

settings.register_profile(
    "seeded",
    derandomize=True,
    phases=[Phase.generate],  # a seed does not shrink
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that are not about the store run on SQLite in `make test`, and on PostgreSQL too in `make soak`."""
    for item in items:
        is_on_postgres = hasattr(item, "callspec") and item.callspec.params.get("new_db") == "postgres"
        if is_on_postgres and item.path.parent.name != "store":
            item.add_marker(pytest.mark.soak)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """No test sees a user's ledger or settings."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith(("EXDAY_", "EUREX_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.fixture(scope="session")
def postgres():
    if reason := missing_postgres():
        skip_unless_ci(reason)
    with PostgresServer() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def new_db(request, tmp_path):
    """Makes addresses of ledgers that do not exist yet, on each store in turn."""
    if request.param == "sqlite":
        yield lambda: str(tmp_path / f"{uuid.uuid4().hex}.db")
        return
    server = request.getfixturevalue("postgres")
    yield server.new_database
    server.drop_databases()


@pytest.fixture
def db(new_db):
    return new_db()


@pytest.fixture
def ledger(db):
    with Ledger(db) as opened:
        yield opened


@pytest.fixture(autouse=True)
def advice_is_kept(monkeypatch):
    """Fails a test in which code below the front ends makes a plain text of a message that holds advice."""

    def guarded(method):
        def checked(message, argument):
            caller = sys._getframe(1).f_globals.get("__name__", "")
            if is_below_the_front_ends(caller) and not all(isinstance(part, str) for part in message.parts):
                pytest.fail(f"{caller} loses the advice of {message!r}. Put it into a Message.")
            return method(message, argument)

        return checked

    monkeypatch.setattr(Message, "__format__", guarded(str.__format__))
    monkeypatch.setattr(Message, "__add__", guarded(str.__add__))
    monkeypatch.setattr(
        Message, "__radd__", guarded(lambda message, start: str.__add__(start, message)), False
    )
