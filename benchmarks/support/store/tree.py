"""Time and memory for a very large tree, from sync to answer."""

import random
import time
from contextlib import contextmanager
from threading import Event, Thread

import psutil
from support.measure import duration, print_table, timed

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.network import build_network
from graphrel.network.table import Table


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
    timed(lambda: gr.reach(gr.read(GERMANY), ["Berlin"]))  # to leave compiling out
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
