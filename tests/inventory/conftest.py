import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy
from inventories import running_netbox


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file, and give its path."""

    def to_file(content, name="links.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture
def netbox(monkeypatch):
    monkeypatch.setenv("NETBOX_TOKEN", "0123456789abcdef")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running_netbox() as server:
        yield server


@pytest.fixture
def closed_port():
    """A port of our own at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="session")
def postgres_server():
    """The URL in GRAPHREL_TEST_POSTGRES, else that of a scratch cluster."""
    if url := os.environ.get("GRAPHREL_TEST_POSTGRES"):
        yield sqlalchemy.make_url(url)
        return
    found = [*Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), shutil.which("pg_ctl")]
    folders = [Path(path).resolve().parent for path in found if path]
    if not (binaries := next((each for each in folders if (each / "postgres").exists()), None)):
        assert not os.environ.get("CI"), "PostgreSQL is not installed"
        pytest.skip("PostgreSQL is not installed")
    port = free_port()
    user = "postgres" if os.name == "posix" and os.geteuid() == 0 else None  # it refuses root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [binaries / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        password = f"p@ss/{uuid.uuid4().hex}"
        Path(folder, "password").write_text(password)
        access = ["-U", "tester", "-A", "scram-sha-256", "--pwfile=password"]
        run("initdb", *access, "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-p {port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "start", "-w", "-l", "log", "-o", options)
        yield sqlalchemy.URL.create(
            "postgresql+psycopg", "tester", password, "127.0.0.1", port, "postgres"
        )
        run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def postgres(postgres_server):
    """An engine on an empty database of its own."""
    with empty_database(postgres_server, "WITH (FORCE)") as engine:
        yield engine


@pytest.fixture(scope="session")
def mariadb_server():
    """The URL of a scratch server."""
    if not (server := shutil.which("mariadbd", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")):
        assert not os.environ.get("CI"), "MariaDB is not installed"
        pytest.skip("MariaDB is not installed")
    port, password = free_port(), f"p@ss/{uuid.uuid4().hex}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data").mkdir()
        options = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=4M"]
        options += ["--user=root"] if os.geteuid() == 0 else []
        subprocess.run(["mariadb-install-db", *options], check=True, capture_output=True)
        Path(folder, "init.sql").write_text(
            f"GRANT ALL ON *.* TO tester@'127.0.0.1' IDENTIFIED BY '{password}';\n"
        )
        options += [f"--port={port}", "--bind-address=127.0.0.1", "--skip-name-resolve"]
        options += [f"--socket={folder}/socket", f"--init-file={folder}/init.sql"]
        with subprocess.Popen([server, *options], stderr=subprocess.PIPE, text=True) as process:
            try:
                assert any("ready for connections" in line for line in process.stderr)
                yield sqlalchemy.URL.create("mysql+pymysql", "tester", password, "127.0.0.1", port)
            finally:
                process.kill()


@pytest.fixture
def mariadb(mariadb_server):
    with empty_database(mariadb_server) as engine:
        yield engine


@contextmanager
def empty_database(server, how_to_drop=""):
    name = f"graphrel_{uuid.uuid4().hex}"
    options = {"isolation_level": "AUTOCOMMIT", "poolclass": sqlalchemy.NullPool}
    with sqlalchemy.create_engine(server, **options).connect() as admin:
        admin.exec_driver_sql(f"CREATE DATABASE {name}")
        yield sqlalchemy.create_engine(server.set(database=name), **options)
        admin.exec_driver_sql(f"DROP DATABASE {name} {how_to_drop}")


def free_port():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]
