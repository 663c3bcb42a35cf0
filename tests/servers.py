"""A real Neo4j for tests: in a container where a Docker engine answers, else the local server."""

import os
import secrets
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from graphrel.store.local.launch import LONG_TERM, Release
from graphrel.store.local.server import LocalServer

LATEST = Release(
    Path(__file__).with_name("latest-jars.lock"),
    "org.neo4j.server.Neo4jCommunity",
    {
        "server.fleet_discovery.enabled": "false",
        "dbms.fleet_manager.enabled": "false",
        "db.query.default_language": "CYPHER_25",
    },
)
RELEASE = LATEST if os.environ.get("GRAPHREL_TEST_NEO4J") == "latest" else LONG_TERM


def scratch_server(home):
    """A local server that leaves the usual ports to the user's own."""
    return LocalServer(home, RELEASE, usual_ports=None)


def settings(uri, password):
    return {"NEO4J_URI": uri, "NEO4J_USERNAME": "neo4j", "NEO4J_PASSWORD": password}


@contextmanager
def real_neo4j(home):
    with ExitStack() as running:
        found = None
        if RELEASE is LONG_TERM and _docker_answers():
            try:
                found = running.enter_context(in_container(secrets.token_hex(16)))
            except Exception as error:  # no image to be had, Windows containers, a remote engine
                print(f"No container started, so the tests use the local server: {error!r}")
        if found is None:
            server = scratch_server(home)
            running.callback(server.stop)
            found = settings(server.start().uri, server.password)
        yield found


@contextmanager
def in_container(password):
    from testcontainers.community.neo4j import Neo4jContainer

    container = Neo4jContainer("neo4j:5.26-community", username="neo4j", password=password)
    container.with_env("NEO4J_dbms_usage__report_enabled", "false")
    # with_bind_ports takes no address, and Docker would publish the port on all of them.
    container.ports = {f"{container.port}/tcp": ("127.0.0.1", None)}
    with container:
        yield settings(container.get_connection_url(), password)


def _docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
