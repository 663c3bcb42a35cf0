"""Whether a request takes longer the more results are stored."""

import random
import time

from support.measure import against, duration, print_table, timed

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.jobs.worker import Served, serve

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
