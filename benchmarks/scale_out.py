"""All-pairs routes in one process, in two, and on a Dask cluster of two workers."""

import time
from functools import partial

from support.backbones import backbone
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr
from graphrel.cli.executors import open_executor


def main():
    from support.cluster import loopback_cluster  # here, or each of the --jobs would load Dask too

    topology, groups = ("sndlib/polska", 5) if is_quick(__doc__) else ("backbone/europe_nosc", 200)
    net = backbone(topology, groups)

    def route(jobs=None, scheduler=None):
        with open_executor(jobs, scheduler) as executor:
            return gr.all_pairs(net, executor=executor).details["routes"]

    serial_seconds, serial = timed(route, clock=time.perf_counter)
    rows = [["One process", duration(serial_seconds), "", "", "", ""]]

    def compare(where, **options):
        seconds, routes = timed(partial(route, **options), clock=time.perf_counter)
        same = "yes" if routes == serial else "NO"
        rows.append(
            [where, duration(seconds), same, *against(serial_seconds / seconds, at_least=1.5)]
        )

    compare("--jobs 2", jobs=2)
    with loopback_cluster(workers=2) as cluster:
        compare("Dask, two workers", scheduler=cluster.scheduler_address)
    title = f"{len(serial):,} routes on {topology} ({net.size_in_words})"
    print_table(title, ["Where", "Time", "Same routes", "Speed-up", "Target", ""], rows)


if __name__ == "__main__":
    main()
