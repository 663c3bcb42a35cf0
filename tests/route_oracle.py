"""Routes by brute force."""

import math
from functools import lru_cache

import networkx as nx
from networks import events, needs


def all_routes(net, source, target, max_hops=None):
    """Every route, as its link ids."""
    paths = nx.all_simple_edge_paths(net.to_networkx(), source, target, max_hops)
    return [[link for _, _, link in path] for path in paths]


@lru_cache(maxsize=1)
def _model(net):
    return events(net), needs(net)


def needed(net, links):
    return set().union(*(_model(net)[1][link] for link in links))


def reliability(net, links):
    return math.prod(_model(net)[0][event] for event in needed(net, links))
