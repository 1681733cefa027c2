"""PostgreSQL as teams run it: shared, pooled, read-only, and set up for other programs."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from exday import Ledger, LedgerUnavailable
from tests.postgres_server import pgbouncer
from tests.support import ADJUSTED, behind_its_back, exday, option, product, size, skip_unless_ci


@pytest.fixture
def db(postgres):
    return postgres.new_database()


def sql(db, statements):
    with behind_its_back(db) as raw:
        cursor = raw.execute(statements)
        return cursor.fetchall() if cursor.description else None


@pytest.mark.parametrize(
    ("table", "columns"), [("actions", "action, ex_date"), ("names", "name, code"), ("stored_events", "a, b")]
)
def test_another_programs_table_is_never_touched(db, table, columns):
    sql(db, f"CREATE TABLE {table} ({columns}) AS VALUES ('their', 'row')")
    with Ledger(db) as ledger:
        ledger.record(ADJUSTED)
        assert (ledger.rebuild().ok, ledger.verify().ok, size(ledger)) == (True, True, "101.1552")
    assert sql(db, f"SELECT * FROM public.{table}") == [("their", "row")]


def test_rebuild_spares_a_table_that_has_taken_the_place_of_ours(ledger, db):
    ledger.record(ADJUSTED)
    sql(db, "DROP TABLE links; CREATE TABLE links (url) AS VALUES ('theirs')")
    with pytest.raises(LedgerUnavailable, match="links beside the ledger is not exday's"):
        ledger.rebuild()
    assert sql(db, "SELECT * FROM links") == [("theirs",)]


@pytest.mark.parametrize("paths", [("public", "desk"), ("desk", "public"), ("public", "desk,public")])
def test_the_search_path_does_not_split_a_ledger(db, paths):
    sql(db, "CREATE SCHEMA desk")
    for entry, path in enumerate(paths, 1):
        with Ledger(f"{db}?options=-csearch_path%3D{path}") as ledger:
            assert ledger.record(product(f"P{entry}")).entry == entry


def test_a_libpq_string_names_a_database_and_its_password_is_never_shown(ledger, db, postgres):
    ledger.record(ADJUSTED)
    start = f"host=127.0.0.1 port={postgres.port} user=exday password=made-up-secret"
    assert "ABCF" in exday("status", "-v", "--db", f"{start} dbname={db.rpartition('/')[2]}").stdout
    for address in (f"{start} dbname=none", f"{start} no such key", "Server=a;Pwd=made-up-secret"):
        done = exday("status", "-v", "--db", address)
        assert (done.returncode, "secret" in done.stderr, list(Path().iterdir())) == (3, False, [])


def test_an_entry_is_synced_where_the_default_is_not_to(ledger, db):
    ledger.create()
    sql(
        db,
        "CREATE TABLE seen (value text); CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN INSERT INTO seen VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$; "
        "CREATE TRIGGER note AFTER INSERT ON stored_events EXECUTE FUNCTION note()",
    )
    with Ledger(f"{db}?options=-csynchronous_commit%3Doff") as careless:
        careless.record(ADJUSTED)
    assert sql(db, "SELECT DISTINCT value FROM seen") == [("on",)]


def test_an_auditors_role_verifies_and_cannot_write(ledger, db):
    ledger.record(ADJUSTED)
    role = f"auditor_{db[-8:]}"
    sql(db, f"CREATE ROLE {role} LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    sql(db, f"REVOKE TEMPORARY ON DATABASE {db.rpartition('/')[2]} FROM PUBLIC")
    with Ledger(db.replace("exday@", f"{role}@")) as auditor:
        assert auditor.verify() == ledger.verify()
        with pytest.raises(LedgerUnavailable, match="a role with that right"):
            auditor.record(option())


@pytest.mark.parametrize(
    "right", ["GRANT CREATE ON DATABASE {database} TO {role}", "CREATE SCHEMA exday AUTHORIZATION {role}"]
)
def test_a_role_that_may_not_write_to_public_gets_a_schema_of_its_own(db, right):
    role, database = f"desk_{db[-8:]}", db.rpartition("/")[2]
    sql(db, f"CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    with Ledger(db.replace("exday@", f"{role}@")) as ledger:
        with pytest.raises(LedgerUnavailable, match=r"permission denied.*Connect as a role with that right"):
            ledger.record(ADJUSTED)
        sql(db, right.format(database=database, role=role))
        assert (ledger.record(ADJUSTED).entry, size(ledger)) == (1, "101.1552")
    assert sql(db, "SELECT schemaname FROM pg_tables WHERE tablename = 'stored_events'") == [("exday",)]


@pytest.mark.soak
def test_a_standby_verifies(ledger, db, postgres):
    ledger.record(ADJUSTED)
    with postgres.standby(db) as address, Ledger(address) as standby:
        assert standby.verify() == ledger.verify()
        with pytest.raises(LedgerUnavailable, match="Connect to the primary"):
            standby.record(option())


@pytest.mark.timeout(60)
def test_writers_start_a_ledger_together_behind_pgbouncer(db, postgres):
    if not pgbouncer():
        skip_unless_ci("PgBouncer is not installed")

    def record(number):
        with Ledger(address) as ledger:
            return [ledger.record(product(f"P{number}N{n}", underlying=None)).entry for n in range(3)]

    with postgres.pooled(db) as address, ThreadPoolExecutor(4) as pool:
        assert sorted(entry for entries in pool.map(record, range(4)) for entry in entries) == [*range(1, 13)]
        assert sql(db, "SELECT * FROM pg_locks WHERE locktype = 'advisory'") == []


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf8_is_refused_by_name(postgres, encoding):
    db = postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0")
    with Ledger(db) as ledger, pytest.raises(LedgerUnavailable, match=f"encoding {encoding}.*UTF8"):
        ledger.record(product(name="Łódź"))
