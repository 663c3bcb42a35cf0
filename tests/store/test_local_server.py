import functools
import hashlib
import json
import os
import socket
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import urlopen

import psutil
import pytest
from graphs import ring
from servers import LONG_TERM, RELEASE, wait_for

import graphrel as gr
from graphrel.store.local.jars import fetch_jars
from graphrel.store.local.server import LocalServer


def test_a_servers_life_with_workers_on_it(cli):
    """One story, since each start of a server takes seconds."""
    with socket.create_server(("127.0.0.1", 0)) as busy, ThreadPoolExecutor(2) as pool:
        busy_port = busy.getsockname()[1]
        server = LocalServer(release=RELEASE, usual_ports=(busy_port, busy_port))
        first, second = pool.map(lambda _: server.start(), range(2))
    assert first == second
    assert busy_port not in (first.bolt_port, first.http_port)
    listening = [each for each in psutil.Process(first.pid).net_connections() if not each.raddr]
    assert {each.laddr.ip.removeprefix("::ffff:") for each in listening} == {"127.0.0.1"}
    assert stat.S_IMODE((server.home / "password").stat().st_mode) == 0o600
    if RELEASE is LONG_TERM:
        with urlopen(first.browser_url("RETURN 1")) as page:
            assert b"Neo4j Browser" in page.read()
    assert first.uri in cli("db", "start").stdout
    assert first.uri in cli("db", "status").stdout
    settings = dict(line.split("=", 1) for line in cli("db", "env").stdout.splitlines())
    assert settings["NEO4J_URI"] == first.uri

    with gr.connect() as store:
        store.sync("n", ring(8))
        with pytest.raises(gr.GraphrelError):
            store.query(f"LOAD CSV FROM '{(server.home / 'password').as_uri()}' AS row RETURN row")
        serve_100_requests(store, settings, restart=lambda: restart(cli, first))
    assert "Stopped" in cli("db", "stop").stdout
    cli("db", "status", exit_code=3)


def restart(cli, before):
    cli("db", "stop")
    after = LocalServer(release=RELEASE, usual_ports=None).start()
    assert (after.uri, after.pid != before.pid) == (before.uri, True)


def serve_100_requests(store, settings, restart):
    def count(status):
        cypher = "RETURN COUNT { (:Request {status: $status}) } AS n"
        return store.query(cypher, {"status": status})[0]["n"]

    def is_caught_holding_a_request(worker):
        worker.suspend()
        if count("running") == 2:
            return True
        worker.resume()
        return False

    store.query(
        "UNWIND range(1, 100) AS n CREATE (:Request {network: 'n', analysis: 'lightpath', "
        "name: 'r' + n, source: 's0', target: 's' + (n % 7 + 1)})",
        write=True,
    )
    command = [sys.executable, "-m", "graphrel", "worker", "--lease", "3"]
    doomed, survivor = (
        psutil.Popen(command, env=os.environ | settings, stdout=subprocess.DEVNULL) for _ in "ab"
    )
    try:
        wait_for(lambda: count("done") >= 40)
        wait_for(lambda: is_caught_holding_a_request(doomed))
        doomed.kill()
        wait_for(lambda: count("done") >= 70)
        restart()
        with gr.connect() as store:
            wait_for(lambda: count("done") + count("failed") == 100)
            served = store.query(
                "MATCH (q:Request {status: 'done'})-[:PRODUCED]->(r:Result) "
                "WHERE r.name = q.name AND r.sites[-1] = q.target RETURN q.name AS name"
            )
        assert sorted(row["name"] for row in served) == sorted(f"r{n}" for n in range(1, 101))
        survivor.terminate()
        assert survivor.wait(30) == 0
    finally:
        for worker in (doomed, survivor):
            if worker.poll() is None:
                worker.kill()
            worker.wait()


def test_another_programs_process_is_never_signalled(cli):
    home = LocalServer().home
    home.mkdir(parents=True)
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        record = {"pid": other.pid, "bolt_port": 1, "http_port": 2}
        (home / "server.json").write_text(json.dumps(record))
        assert "not running" in cli("db", "stop").stdout
        other.communicate(b"\n")
    assert other.returncode == 0


def test_a_first_start_with_no_network(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHREL_CACHE", str(tmp_path / "cache"))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        mirror = f"http://user:secret@127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("GRAPHREL_MAVEN_REPOSITORY", mirror)
        stderr = cli("db", "start", exit_code=3).stderr
    assert stderr.count("Error:") == 1
    assert "The first start needs the network" in stderr
    assert "secret" not in stderr


def test_an_interrupted_download_mends_itself(tmp_path, monkeypatch):
    content = b"a whole jar"
    published = tmp_path / "mirror/org/example/part/1/part-1.jar"
    published.parent.mkdir(parents=True)
    published.write_bytes(content)
    lock = tmp_path / "jars.lock"
    lock.write_text(f"org.example:part:1: {hashlib.sha256(content).hexdigest()}\n")
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        monkeypatch.setenv("GRAPHREL_MAVEN_REPOSITORY", f"http://127.0.0.1:{mirror.server_port}/")
        monkeypatch.setenv("GRAPHREL_CACHE", str(tmp_path / "cache"))
        [jar] = fetch_jars(lock, print)
        jar.write_bytes(content[:4])
        assert fetch_jars(lock, print) == [jar]
        assert jar.read_bytes() == content
        jar.unlink()
        published.write_bytes(b"another jar")
        with pytest.raises(gr.ServerError, match="checksum"):
            fetch_jars(lock, print)
        mirror.shutdown()
