"""A real PostgreSQL on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path


def _programs():
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)]
    return next((Path(path).resolve().parent for path in found if path), None)


def missing_postgres():
    if not find_spec("psycopg"):
        return "the extra `postgres` is not installed"
    return None if _programs() else "PostgreSQL (initdb) is not installed"


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


class PostgresServer:
    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="exday-postgres-", dir="/tmp"))
        self.user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(self.folder, self.user)
        self.port = _free_port()
        self._run(
            "initdb", "-D", "data", "-U", "exday", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"
        )
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [_programs() / program, *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, capture_output=True)

    def start(self, data="data", port=None):
        settings = (
            f"-p {port or self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        )
        self._run("pg_ctl", "start", "-w", "-D", data, "-l", "log", "-o", settings)

    def stop(self, data="data"):
        """As a crash would."""
        self._run("pg_ctl", "stop", "-w", "-D", data, "-m", "immediate")

    @contextmanager
    def standby(self, address):
        """The address of that database on a standby of this server."""
        port = _free_port()
        self._run(
            "pg_basebackup", "-d", self.address("postgres"), "-D", "standby", "-R", "-c", "fast", "--no-sync"
        )
        self.start("standby", port)
        try:
            yield address.replace(f":{self.port}/", f":{port}/")
        finally:
            self.stop("standby")

    @contextmanager
    def pooled(self, address):
        """The address of that database behind PgBouncer, which hands out its connections in turn."""
        port = _free_port()
        (self.folder / "users").write_text('"exday" ""\n')
        (self.folder / "pool.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {port}\nunix_socket_dir =\nauth_type = trust\nauth_file = users\n"
            "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 3\nlog_connections = 0\n"
        )
        command = [pgbouncer(), "pool.ini"]
        with subprocess.Popen(
            command, cwd=self.folder, user=self.user, stderr=subprocess.PIPE, text=True
        ) as pooler:
            try:
                assert any("process up" in line for line in pooler.stderr)
                yield address.replace(f":{self.port}/", f":{port}/")
            finally:
                pooler.kill()

    def address(self, database):
        return f"postgresql://exday@127.0.0.1:{self.port}/{database}"

    def new_database(self, settings=""):
        import psycopg

        name = f"t{uuid.uuid4().hex}"
        with psycopg.connect(self.address("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {settings}")
        return self.address(name)

    def drop_databases(self):
        """Files that were never written out are much quicker to delete."""
        import psycopg

        with psycopg.connect(self.address("postgres"), autocommit=True) as connection:
            for (name,) in connection.execute(
                "SELECT datname FROM pg_database WHERE length(datname) > 30"
            ).fetchall():
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
