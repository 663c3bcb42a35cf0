"""A server that refuses, and a user who interrupts."""

import signal
import subprocess
import sys

import neo4j
import pytest
from graphs import dump, ring
from neo4j import exceptions
from servers import wait_for

import graphrel as gr
from graphrel.store.statements import statement


def from_server(code, message="refused"):
    return exceptions.Neo4jError._hydrate_neo4j(code=code, message=message)


@pytest.mark.parametrize(
    "error",
    [
        from_server("Neo.ClientError.Cluster.NotALeader"),
        from_server("Neo.ClientError.General.ForbiddenOnReadOnlyDatabase"),
        exceptions.WriteServiceUnavailable("No write service currently available"),
        exceptions.SessionExpired("Failed to obtain connection towards 'WRITE' server."),
    ],
)
def test_a_cluster_without_a_writer_is_still_read(store, monkeypatch, error):
    def refuse(*_):
        raise error

    store.sync("n", ring(3))
    for method in ("begin_transaction", "execute_write"):
        monkeypatch.setattr(neo4j.Session, method, refuse)
    assert store.load("n").fingerprint() == ring(3).fingerprint()
    with pytest.raises(gr.ServerError, match="takes no writes"):
        store.sync("n", ring(4))


def test_a_memory_error_names_the_servers_setting(store):
    def exhaust(tx):
        code = "Neo.TransientError.General.MemoryPoolOutOfMemoryError"
        raise from_server(code, "dbms.memory.transaction.total.max threshold reached")

    with pytest.raises(gr.ServerError, match=r"dbms\.memory\.transaction\.total\.max"):
        store.database.write(exhaust)


def test_a_plain_index_in_the_way_of_a_constraint_is_named(store):
    store.sync("n", ring(3))
    store.query("DROP CONSTRAINT graphrel_network", write=True)
    store.query("CREATE INDEX mine FOR (n:Network) ON (n.name)", write=True)
    try:
        assert "DROP INDEX mine" in store.sync("n", ring(4)).warnings[0]
        with pytest.raises(gr.ServerError, match="DROP INDEX mine"):
            store.sync("new", ring(3))
    finally:
        store.query("DROP INDEX mine", write=True)
    assert store.sync("new", ring(3)).warnings == []
    constraints = [row for row in store.query(statement("indexes")) if row["is_constraint"]]
    assert "graphrel_network" in [row["name"] for row in constraints]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_does_not_wait_for_the_server(store):
    """A sync that waits for the lock stands for one whose statement runs long."""
    store.sync("n", ring(3))
    before = dump(store)
    script = (  # a job in the background is born deaf to Ctrl-C
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import graphrel as gr; s = gr.connect(); s.sync('n', s.load('other'))"
    )
    store.sync("other", ring(4))
    waiting = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
    with store.database.rolled_back() as holder:
        holder.run(statement("network/lock"), network="n").consume()
        with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
            try:
                wait_for(lambda: store.query(waiting))
                process.send_signal(signal.SIGINT)
                assert process.communicate(timeout=30)[1].strip().endswith(b"KeyboardInterrupt")
            finally:
                process.kill()
    store.drop("other")
    assert dump(store) == before
