import os
import uuid

import pytest
from hypothesis import HealthCheck, Phase, settings

from exday import Ledger
from tests.postgres_server import PostgresServer, missing_postgres
from tests.support import skip_unless_ci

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
    """Tests that are not about storing run on SQLite in `make test`, and on PostgreSQL too in `make soak`."""
    for item in items:
        is_on_postgres = hasattr(item, "callspec") and item.callspec.params.get("new_db") == "postgres"
        if is_on_postgres and item.path.parent.name not in ("store", "ledger"):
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
