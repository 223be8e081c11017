"""A real PostgreSQL on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

# `SECRET` survives any escaping of the password, so it is what tests look for.
SECRET = "hunter2"
PASSWORD = f"p@ss/{SECRET}:?#&' \\é"
SHOP = f"""
CREATE ROLE clerk LOGIN PASSWORD $${PASSWORD}$$;
CREATE TABLE hidden AS SELECT 1 AS salary;
CREATE SCHEMA sales AUTHORIZATION clerk;
GRANT CREATE ON SCHEMA public TO clerk;
SET ROLE clerk;
CREATE TABLE orders AS
    SELECT (ARRAY['North', 'East', 'West'])[n % 3 + 1] AS region, (n * 37 % 101 + 0.25) AS amount
    FROM generate_series(1, 60) n;
CREATE VIEW sales.by_region AS SELECT region, sum(amount) AS total FROM orders GROUP BY 1;
CREATE TABLE sales."Odd ""one"".<b>; --" AS SELECT 1 AS "a ""b"" %s {{0}}";
CREATE TABLE sales.nothing (n int);
CREATE SEQUENCE tickets;
CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM orders RETURNING 1';
CREATE TYPE size AS ENUM ('tiny', 'middling', 'huge');
CREATE DOMAIN price AS money;
CREATE DOMAIN net_price AS price;
CREATE DOMAIN shirt AS size;
"""


def _binaries():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    found = installed[-1] if installed else shutil.which("initdb")
    return found and Path(found).resolve().parent


def missing():
    """Why no server can be started and read, if so."""
    if not _binaries():
        return "PostgreSQL's initdb is not installed"
    return None if find_spec("adbc_driver_postgresql") else "the postgres extra is not installed"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class Postgres:
    folder: str
    port: int
    owner: str | None

    @property
    def place(self):
        return f"127.0.0.1:{self.port}/postgres"

    @property
    def address(self):
        return f"postgresql://clerk:{quote(PASSWORD, safe='')}@{self.place}"

    def run(self, program, *arguments):
        done = subprocess.run(
            [_binaries() / program, *arguments],
            cwd=self.folder,
            user=self.owner,
            env={"PATH": os.defpath, "PGCLIENTENCODING": "UTF8"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def sql(self, script):
        """Run by psql as the superuser, and so independent of what is tested."""
        login = ("-h", "127.0.0.1", "-p", str(self.port), "-U", "postgres")
        return self.run("psql", "-XqAt", *login, "-c", script)


@contextmanager
def running():
    # Not under pytest's folder, which another user cannot enter. PostgreSQL refuses to run as root.
    with tempfile.TemporaryDirectory(prefix="chartfit-postgres-") as folder:
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        server = Postgres(folder, free_port(), "postgres" if is_root else None)
        if is_root:
            shutil.chown(folder, "postgres")
        server.run("initdb", "-N", "-U", "postgres", "-E", "UTF8", "--locale=C", "-D", "data")
        Path(folder, "data", "pg_hba.conf").write_text(
            "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        )
        options = f"-p {server.port} -h 127.0.0.1 -k '' -F -c timezone=Europe/Berlin"
        server.run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")
        try:
            server.sql(SHOP)
            yield server
        finally:
            server.run("pg_ctl", "-D", "data", "-m", "immediate", "stop")


@contextmanager
def silent_port():
    """A port that takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]
