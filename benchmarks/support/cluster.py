"""A Dask cluster of worker processes that listens on this machine's loopback address only."""

import logging

from distributed import Nanny, Scheduler, SpecCluster


def loopback_cluster(workers):
    # Dask serves health pages even without its dashboard, so those need an address too.
    private = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {"cls": Nanny, "options": {**private, "nthreads": 1, "silence_logs": logging.ERROR}}
    return SpecCluster(
        workers=dict.fromkeys(range(workers), worker),
        scheduler={"cls": Scheduler, "options": {**private, "port": 0}},
        silence_logs=logging.ERROR,
    )
