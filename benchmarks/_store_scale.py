"""The store's benchmarks that have no bare driver to compare with."""

import random
import time
from contextlib import contextmanager
from threading import Event, Thread

import psutil
from _measure import against, duration, print_table, timed

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.jobs.worker import Served, serve
from graphrel.network import build_network
from graphrel.network.table import Table

ASK = """UNWIND $rows AS row CREATE (:Request {network: $network, analysis: 'lightpath',
  name: row[0], source: row[1], target: row[2]})"""


def worker(store, stored, rounds):
    """Requests to two copies of the example in turn, of which one has many results."""
    net, rng = gr.read(GERMANY), random.Random(1)

    def seconds_for(network, names):
        rows = [[name, *rng.sample(net.site_ids, 2)] for name in names]
        store.query(ASK, {"network": network, "rows": rows}, write=True)
        seconds, events = timed(lambda: list(serve(store, 30, once=True)), clock=time.perf_counter)
        assert all(isinstance(event, Served) for event in events), events
        return seconds

    times = {"few": [], "many": []}
    for network in times:
        store.sync(network, net)
    seconds_for("many", [f"stored{number}" for number in range(stored)])
    for number in range(rounds):
        for network, each in times.items():
            each.append(seconds_for(network, [f"{network}{number}"]))
    few, many = (sorted(each)[rounds // 2] for each in times.values())
    row = ["median time", duration(many), duration(few), *against(many / few, at_most=1.25)]
    headers = ["", f"{stored:,} results stored", f"under {rounds}", "ratio", "target", ""]
    print_table("A worker's time for a request", headers, [row])


def large_tree(store, link_count):
    rng, ids = random.Random(1), [f"site{number}" for number in range(link_count + 1)]
    links = {
        "id": [f"link{number}" for number in range(link_count)],
        "source": [ids[rng.randrange(number + 1)] for number in range(link_count)],
        "target": ids[1:],
        "probability": [rng.uniform(0.999, 1) for _ in range(link_count)],
    }
    held = {"net": build_network(Table("links", links))}
    del links, ids
    steps = {
        "sync": lambda: store.sync("tree", held.pop("net")),
        "load": lambda: held.update(net=store.load("tree")),
        "`reach`": lambda: held.update(result=gr.reach(held["net"], ["site0"], time_limit=None)),
    }
    rows = []
    for title, step in steps.items():
        with peaks() as (client, server):
            seconds = timed(step, clock=time.perf_counter)[0]
        rows.append(
            [title, duration(seconds), *(f"{max(x) / 1e9:.2f} GB" for x in (client, server))]
        )
    assert held["result"].exact
    print_table(f"A tree of {link_count:,} links", ["", "time", "graphrel", "Neo4j"], rows)


@contextmanager
def peaks():
    """Samples of the resident memory of this process, and of the server that it has started."""
    client, server, done, own = [], [], Event(), psutil.Process()

    def sample():
        client.append(own.memory_info().rss)
        server.append(sum(child.memory_info().rss for child in own.children()))

    def watch():
        while not done.wait(0.1):
            sample()

    watcher = Thread(target=watch)
    watcher.start()
    try:
        yield client, server
    finally:
        done.set()
        watcher.join()
        sample()
